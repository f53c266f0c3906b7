package dev.dbtdiff.lineage.types;

/**
 * A construct that can give two results for the same data.
 *
 * @param name from a fixed list, such as {@code now} or {@code 'today'}, and so safe to print
 * @param offset where it starts in the SQL
 */
public record Nondeterminism(Cause cause, String name, int offset) {
    public enum Cause {
        CLOCK,
        CHANCE,
        /** Who runs it, and with which settings. */
        SESSION,
        /** The order in which rows happen to come, which matters only where the SQL leaves ties. */
        ROW_ORDER
    }
}
