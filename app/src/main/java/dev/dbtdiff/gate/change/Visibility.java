package dev.dbtdiff.gate.change;

/** Where a change to an input can be seen, from the least to the most hidden. */
public enum Visibility {
    /** It changes no row, as a comment or a grant does not. */
    NOWHERE,
    IN_SQL,
    /** Only in the built table, as a seed or a hook does. */
    IN_ROWS,
    /** Only in a run that CI does not make, such as an incremental one. */
    IN_PRODUCTION_ONLY
}
