package dev.dbtdiff.gate.change;

/** Where a change to an input can be seen, from the least to the most hidden. */
public enum Visibility {
    /** The change alters no row: a comment or a grant, for example. */
    NOWHERE,
    /** In the compiled SQL. */
    IN_SQL,
    /** Only in the built table: a change to a seed or a hook, for example. */
    IN_ROWS,
    /** Only in a run that CI does not make, such as an incremental one. */
    IN_PRODUCTION_ONLY
}
