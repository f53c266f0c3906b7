package dev.dbtdiff.core.internal.postgres;

import dev.dbtdiff.core.QueryControl;

/** The settings that a request makes for its own transaction. Each method gives one statement that makes them all. */
final class LocalSettings {
    /** The setting came with PostgreSQL 14, and a server on Windows refuses it. */
    private static final String NOTICE_DEAD_CLIENT =
            "CASE WHEN current_setting('client_connection_check_interval', true) = '0' AND version() ~* 'linux|darwin|bsd'"
                    + " THEN " + set("client_connection_check_interval", "2s") + " END";

    /**
     * Rows are fetched by ctid in page order, which is nearly sequential. A cost that an administrator has set is kept.
     */
    private static final String CHEAP_RANDOM_READS = "(SELECT " + set("random_page_cost", "1.1")
            + " FROM pg_catalog.pg_settings WHERE name = 'random_page_cost' AND source = 'default')";

    /**
     * A live session is never idle for long, so this ends only one whose client has vanished. A limit that is already
     * set is kept.
     */
    private static final String LIMIT_IDLING = "CASE WHEN current_setting('idle_in_transaction_session_timeout') = '0'"
            + " THEN " + set("idle_in_transaction_session_timeout", "10min") + " END";

    private static final String READ_ONLY = set("transaction_read_only", "on");

    private LocalSettings() {}

    static String forDiff(QueryControl control) {
        return select(
                control,
                READ_ONLY,
                // Compiling expressions for every column takes longer than it saves.
                set("jit", "off"),
                CHEAP_RANDOM_READS,
                // A table that dbt has just built has no statistics, and a nested loop over it would never end.
                set("enable_nestloop", "off"));
    }

    static String forSession(QueryControl control) {
        return select(control, LIMIT_IDLING);
    }

    /**
     * A model's own query is planned as it is for dbt.
     *
     * @param question a value for the statement to give, in its first column
     */
    static String forModel(QueryControl control, String question) {
        // ANALYZE then samples 3,000 rows and not 30,000, which would take longer than making the table.
        return select(control, question, READ_ONLY, set("default_statistics_target", "10"));
    }

    private static String select(QueryControl control, String... first) {
        // The server's limit stops a statement whose client has died. The client's own limit comes first.
        long millis = Math.min(Math.max(control.timeout().toSeconds(), 0) + 2, Integer.MAX_VALUE / 1000) * 1000;
        return "SELECT "
                + String.join(
                        ", ",
                        String.join(", ", first),
                        set("statement_timeout", Long.toString(millis)),
                        NOTICE_DEAD_CLIENT,
                        // A query then fails where a policy would have hidden rows from it.
                        set("row_security", "off"),
                        set("extra_float_digits", "3"),
                        set("standard_conforming_strings", "on"),
                        // A probe compares each side's first rows, so scans must start at the beginning.
                        set("synchronize_seqscans", "off"));
    }

    private static String set(String name, String value) {
        return "set_config('" + name + "', '" + value + "', true)";
    }
}
