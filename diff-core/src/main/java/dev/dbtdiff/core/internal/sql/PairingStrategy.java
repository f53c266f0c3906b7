package dev.dbtdiff.core.internal.sql;

/** A way to pair the rows whose key occurs at most once on each side. All give the same counts. */
public enum PairingStrategy {
    /**
     * Joins the two sides and compares every column. It takes the key to be unique, and proves that from the size of
     * the join; a LIMIT stops the join as soon as it is larger than unique keys allow.
     */
    ONE_JOIN,

    /**
     * Like {@link #ONE_JOIN}, but the columns in which the first rows showed no change are compared as one hash. Only
     * the pairs whose hashes differ are read again.
     */
    HASH_FIRST,

    /** Compares the sums of the row hashes, which settles identical tables with no join. SUM must not overflow. */
    CHECKSUM_FIRST,

    /** Groups both sides by key, then sorts together the rows whose hashes differ. It reads the tables least often. */
    GROUP_FIRST
}
