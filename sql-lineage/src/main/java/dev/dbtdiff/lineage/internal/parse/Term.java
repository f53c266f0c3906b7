package dev.dbtdiff.lineage.internal.parse;

/**
 * A piece of an expression, and the part that it plays.
 *
 * @param aggregated whether it stands inside an aggregate
 */
public record Term(Role role, TokenRange at, boolean aggregated) {
    public enum Role {
        /** A keyword, symbol, literal or plain function's name. The case of its words means nothing. */
        SYNTAX,
        /** A field, a key or a lambda's parameter. Its case may matter. */
        LABEL,
        /** A dotted name that must be a column. */
        COLUMN,
        /** A column whose name also becomes a key in the value, as in {@code struct(a)}. */
        KEY_COLUMN,
        /** A column if there is one of that name, and otherwise syntax. */
        MAYBE_COLUMN,
        /** A star, with any qualifier. */
        WHOLE_ROW,
        WINDOW_NAME,
        /** The name of an aggregate without a window. */
        AGGREGATE,
        /** The keyword OVER. */
        OVER,
        /** The name of a set-returning function, such as {@code unnest}. */
        SET_RETURNING,
        /** A query, without its brackets. */
        SUBQUERY,
        /** The query of an EXISTS, whose columns do not matter. */
        EXISTS,
        /** A name at the end that is not part of the expression, as in {@code a + 1 total}. */
        ALIAS
    }
}
