package dev.dbtdiff.lineage.types;

/** SQL that cannot be split into tokens with certainty. The message is a clause that quotes none of the SQL. */
public final class UnreadableSqlException extends Exception {
    private static final long serialVersionUID = 1;

    public UnreadableSqlException(String reason) {
        super(reason);
    }
}
