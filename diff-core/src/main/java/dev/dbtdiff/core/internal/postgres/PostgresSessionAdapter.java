package dev.dbtdiff.core.internal.postgres;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.jdbc.SessionAdapter;
import dev.dbtdiff.core.internal.sql.Dialect;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/**
 * The whole session is one transaction that is never committed. So it has one snapshot and one {@code now()}, a pooler
 * keeps it on one server connection, and its temporary tables vanish however it ends. Between requests the transaction
 * is read-only, inside a savepoint. Rolling back to that savepoint, or releasing it, makes the transaction writable,
 * which is done only to create or drop a table.
 */
final class PostgresSessionAdapter extends PostgresAdapter implements SessionAdapter {
    private static final String SAVEPOINT = "SAVEPOINT dbt_diff";
    private static final String ROLLBACK = "ROLLBACK TO SAVEPOINT dbt_diff";
    private static final String RELEASE = "RELEASE SAVEPOINT dbt_diff";

    /** A smaller table needs no statistics, and takes too little space to be worth dropping before the session ends. */
    private static final int LARGE_TABLE_ROWS = 10_000;

    /** The server's time limit backs up the client's, and is set again once it would be this much longer. */
    private static final Duration TIME_LIMIT_SLACK = Duration.ofSeconds(30);

    /** A table's locks last as long as the transaction, and the server has room for only so many among all its users. */
    private static final String LOCKS_RUN_SHORT = """
            (SELECT 2 * count(*) > CAST(current_setting('max_connections') AS bigint)
            * CAST(current_setting('max_locks_per_transaction') AS bigint) FROM pg_catalog.pg_locks)""";

    private static final String BLOCKS_OTHERS = "SELECT 1 FROM pg_catalog.pg_locks"
            + " WHERE NOT granted AND pg_backend_pid() = ANY (pg_blocking_pids(pid))";

    /** What has been done inside the savepoint. */
    private enum State {
        /** Only reading, with a diff's settings. Rolling back frees the locks of what was read. */
        READING,
        /** A table has been created and filled. Rolling back would lose it, so the savepoint must be released. */
        TABLE_MADE,
        /** Part of a change, or a statement that failed. It has to be rolled back. */
        UNFINISHED,
        /** Rolling back would lose a table, or cannot be done, so the session has to start again. */
        BROKEN
    }

    private final Set<String> largeTables = new HashSet<>();

    /**
     * The columns of the sources described inside this savepoint. They are still locked, so they cannot have changed.
     */
    private final Map<Source, List<Column>> described = new HashMap<>();

    private volatile State state = State.UNFINISHED;

    /** The control of the request whose settings, such as the time limit, are in force. */
    private QueryControl settings = QueryControl.within(Duration.ZERO);

    /** A query that reads a temporary table runs on one core. */
    @Override
    public Dialect dialect() {
        return new PostgresDialect(false);
    }

    @Override
    public void start(Connection connection, QueryControl control) throws SQLException {
        execute(
                connection,
                LocalSettings.forSession(control) + "; " + SAVEPOINT + "; " + LocalSettings.forDiff(control));
        state = State.READING;
        settings = control;
    }

    /** The settings are made by {@link #startReading} or {@link #create}, and only if they are not in force already. */
    @Override
    public void begin(Connection connection, QueryControl control) {}

    @Override
    public void statementFailed() {
        state = state == State.TABLE_MADE || state == State.BROKEN ? State.BROKEN : State.UNFINISHED;
    }

    @Override
    public void end(Connection connection) throws SQLException {
        if (state == State.UNFINISHED || state == State.BROKEN) {
            recover(connection, settings);
        }
    }

    @Override
    public void recover(Connection connection, QueryControl control) throws SQLException {
        if (state == State.BROKEN) {
            throw new SQLException("A statement failed, and took a temporary table with it.");
        }
        described.clear();
        state = State.UNFINISHED;
        execute(connection, ROLLBACK + "; " + LocalSettings.forDiff(control));
        state = State.READING;
        settings = control;
    }

    /** Every request that reads starts by describing its sources, and so comes here. */
    private void startReading(Session session) throws SQLException {
        Duration spare = settings.timeout().minus(session.control().timeout());
        if (state != State.READING || spare.isNegative() || spare.compareTo(TIME_LIMIT_SLACK) > 0) {
            session.execute(
                    (state == State.READING ? "" : leaveSavepoint() + "; ") + LocalSettings.forDiff(session.control()));
            state = State.READING;
            settings = session.control();
        }
    }

    /** The statements that end what the savepoint holds, and leave a new and empty one, in which the transaction is writable. */
    private String leaveSavepoint() {
        described.clear();
        return state == State.TABLE_MADE ? RELEASE + "; " + SAVEPOINT : ROLLBACK;
    }

    @Override
    public List<Column> columns(Session session, Source source) throws SQLException {
        startReading(session);
        return super.columns(session, source);
    }

    @Override
    public Map<Source, List<Column>> columnsTogether(Session session, List<Source> sources) throws SQLException {
        startReading(session);
        if (!described.keySet().containsAll(sources)) {
            described.putAll(super.columnsTogether(session, sources));
        }
        Map<Source, List<Column>> known = new HashMap<>(described);
        known.keySet().retainAll(sources);
        return known;
    }

    @Override
    public boolean readsStatementClock(String query) {
        return query.toLowerCase(Locale.ROOT).contains("statement_timestamp");
    }

    @Override
    public RelationName tempName(Session session, String table) {
        return RelationName.parse("pg_temp." + table);
    }

    @Override
    public boolean diagnosesQueries() {
        return true;
    }

    /**
     * A read-only transaction cannot make a temporary table, but it can fill one. So the query runs only once the transaction
     * is read-only again, and cannot do even what a rollback would not undo, such as advancing a sequence. If it read a table that
     * was rebuilt after the snapshot, the next description finds that out.
     */
    @Override
    public boolean create(Session session, String table, Source.Query query) throws SQLException {
        String rows = "SELECT * FROM " + dialect().from(query) + " dbt_diff_source";
        session.execute(leaveSavepoint());
        state = State.UNFINISHED;
        try {
            session.execute("CREATE TEMPORARY TABLE " + table + " AS " + rows + " WITH NO DATA");
        } catch (SQLException refusal) {
            requireValid(session, query, refusal);
            return false;
        }
        if (session.attempt(
                LocalSettings.forModel(session.control(), LOCKS_RUN_SHORT), row -> row.next() && row.getBoolean(1))) {
            return false;
        }
        long inserted;
        try {
            inserted = session.update("INSERT INTO " + table + " " + rows);
        } catch (SQLException error) {
            requireValid(session, query, error);
            throw error;
        }
        if (inserted >= LARGE_TABLE_ROWS) {
            // Autovacuum cannot see a temporary table.
            session.execute("ANALYZE " + table);
            largeTables.add(table);
        }
        state = State.TABLE_MADE;
        return true;
    }

    /**
     * Tells a faulty query from other failures, by rolling back and compiling the query alone.
     *
     * @throws DiffException if the query does not compile, or the role may not run it
     */
    private void requireValid(Session session, Source.Query query, SQLException error) throws SQLException {
        session.failures().throwIfTransient(error);
        session.recover();
        session.compile(query);
    }

    /** DROP frees space only when the transaction ends. TRUNCATE does so at once, but only outside any savepoint. */
    @Override
    public void drop(Session session, String table) throws SQLException {
        if (largeTables.remove(table)) {
            session.execute(leaveSavepoint());
            // If one of these fails, there is no savepoint to roll back to.
            state = State.BROKEN;
            session.execute(String.join("; ", RELEASE, "TRUNCATE " + table, "DROP TABLE " + table, SAVEPOINT));
            state = State.UNFINISHED;
        }
    }

    /**
     * Before it answers yes, it rolls back any reading and asks again. That frees the diffs' locks and loses no table.
     */
    @Override
    public boolean blocksOthers(Session session) throws SQLException {
        boolean blocking = session.attempt(BLOCKS_OTHERS, ResultSet::next);
        if (blocking && state == State.READING) {
            session.recover();
            return session.attempt(BLOCKS_OTHERS, ResultSet::next);
        }
        return blocking;
    }
}
