package dev.dbtdiff.core;

import org.jspecify.annotations.Nullable;

/**
 * A second diff of the same two tables, on a key that was found to be unique on both sides. It only explains the
 * difference: the first diff still decides whether the tables differ.
 *
 * @param diff on the key that was found, and without a renumbered column
 * @param renumbered the column of the declared key whose numbers moved from row to row; null if there was no key
 */
public record Rekeyed(TableDiff diff, @Nullable String renumbered) {

    public enum Reason {
        NO_KEY,
        RENUMBERED
    }

    public Reason reason() {
        return renumbered == null ? Reason.NO_KEY : Reason.RENUMBERED;
    }
}
