package dev.dbtdiff.lineage.internal;

import static dev.dbtdiff.lineage.types.Syntax.Rule.ALIASES_HIDE_COLUMNS;
import static dev.dbtdiff.lineage.types.Syntax.Rule.BACKSLASH_ESCAPES;
import static dev.dbtdiff.lineage.types.Syntax.Rule.BACKSLASH_IN_NAMES;
import static dev.dbtdiff.lineage.types.Syntax.Rule.BACKTICK_NAMES;
import static dev.dbtdiff.lineage.types.Syntax.Rule.CONTINUED_COMMENTS;
import static dev.dbtdiff.lineage.types.Syntax.Rule.DASHED_NAMES;
import static dev.dbtdiff.lineage.types.Syntax.Rule.DOLLAR_STRINGS;
import static dev.dbtdiff.lineage.types.Syntax.Rule.DOLLAR_TAGS;
import static dev.dbtdiff.lineage.types.Syntax.Rule.DOTS_SPLIT_QUOTED_NAMES;
import static dev.dbtdiff.lineage.types.Syntax.Rule.DOUBLE_QUOTED_STRINGS;
import static dev.dbtdiff.lineage.types.Syntax.Rule.E_STRINGS;
import static dev.dbtdiff.lineage.types.Syntax.Rule.HASH_COMMENTS;
import static dev.dbtdiff.lineage.types.Syntax.Rule.NESTED_COMMENTS;
import static dev.dbtdiff.lineage.types.Syntax.Rule.PREFIX_ALIASES;
import static dev.dbtdiff.lineage.types.Syntax.Rule.RAW_STRINGS;
import static dev.dbtdiff.lineage.types.Syntax.Rule.SLASH_COMMENTS;
import static dev.dbtdiff.lineage.types.Syntax.Rule.TRIPLE_QUOTED_STRINGS;
import static dev.dbtdiff.lineage.types.Syntax.Rule.UNICODE_SPACES;
import static dev.dbtdiff.lineage.types.Syntax.Rule.USING_KEEPS_PLACE;

import dev.dbtdiff.lineage.SqlText;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.lineage.types.Syntax.Casing;
import dev.dbtdiff.lineage.types.UnreadableSqlException;

/** Enough warehouses to use every rule. */
public enum Syntaxes {
    DUCKDB(Syntax.of(
            Casing.IGNORED,
            E_STRINGS,
            DOLLAR_STRINGS,
            DOLLAR_TAGS,
            NESTED_COMMENTS,
            UNICODE_SPACES,
            PREFIX_ALIASES,
            USING_KEEPS_PLACE)),
    POSTGRES(Syntax.of(Casing.LOWER, E_STRINGS, DOLLAR_STRINGS, DOLLAR_TAGS, NESTED_COMMENTS)),
    SNOWFLAKE(Syntax.of(Casing.UPPER, BACKSLASH_ESCAPES, DOLLAR_STRINGS, SLASH_COMMENTS)),
    BIGQUERY(Syntax.of(
            Casing.RELATIONS_EXACT,
            BACKTICK_NAMES,
            DOTS_SPLIT_QUOTED_NAMES,
            DASHED_NAMES,
            DOUBLE_QUOTED_STRINGS,
            BACKSLASH_ESCAPES,
            BACKSLASH_IN_NAMES,
            TRIPLE_QUOTED_STRINGS,
            HASH_COMMENTS,
            ALIASES_HIDE_COLUMNS)),
    DATABRICKS(Syntax.of(
            Casing.IGNORED,
            BACKTICK_NAMES,
            DOUBLE_QUOTED_STRINGS,
            BACKSLASH_ESCAPES,
            RAW_STRINGS,
            NESTED_COMMENTS,
            CONTINUED_COMMENTS)),
    STANDARD(Syntax.STANDARD);

    @SuppressWarnings("ImmutableEnumChecker")
    public final Syntax syntax;

    Syntaxes(Syntax syntax) {
        this.syntax = syntax;
    }

    public SqlText read(String sql) {
        try {
            return SqlText.of(sql, syntax);
        } catch (UnreadableSqlException e) {
            throw new AssertionError(sql, e);
        }
    }
}
