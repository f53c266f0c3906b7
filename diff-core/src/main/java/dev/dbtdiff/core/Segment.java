package dev.dbtdiff.core;

/** A value that all {@code rows} differing rows share, and the table as a whole does not. */
public record Segment(String column, Cell value, long rows) {

    /** Hides the value, unless it is NULL, which reveals no more than the counts of NULLs do. */
    Segment withoutValue() {
        return value.equals(Cell.NULL) ? this : new Segment(column, Cell.HIDDEN, rows);
    }
}
