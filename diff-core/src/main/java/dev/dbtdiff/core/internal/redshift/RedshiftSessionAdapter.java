package dev.dbtdiff.core.internal.redshift;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.internal.jdbc.Failures;
import dev.dbtdiff.core.internal.jdbc.Restriction;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.jdbc.SessionAdapter;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The whole session is one transaction that is never committed, so it has one snapshot, and its tables go however it ends.
 * Redshift has no savepoints: any statement that fails loses them all.
 */
final class RedshiftSessionAdapter extends RedshiftAdapter implements SessionAdapter {
    private static final Pattern CLOCK = Pattern.compile("(?i)\\b(getdate|timeofday)\\s*\\(");

    /** The relations that this transaction reads and that were made after it began, but for those that it made itself. */
    private static final String NEWER_THAN = "SELECT 1 FROM pg_locks WHERE pid = pg_backend_pid()"
            + " AND CAST(relation AS BIGINT) > %d GROUP BY relation"
            + " HAVING COUNT(CASE WHEN \"mode\" = 'AccessExclusiveLock' THEN 1 END) = 0";

    private static final String BLOCKS_OTHERS = LockMonitor.BLOCKERS + " AND held.pid = pg_backend_pid()";

    private volatile boolean seesMasks;
    private volatile long newestRelation;

    /**
     * Runs the catalog queries that may be refused before the transaction begins, while a failure loses no temporary
     * table.
     */
    @Override
    public void start(Connection connection, QueryControl control) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.execute(RedshiftPolicies.MASKS);
            seesMasks = true;
        } catch (SQLException unlisted) {
            // A lost connection fails again at the next statement.
        }
        try (Statement statement = connection.createStatement();
                ResultSet row = statement.executeQuery("SELECT MAX(CAST(oid AS BIGINT)) FROM pg_class")) {
            newestRelation = row.next() ? row.getLong(1) : 0;
        } catch (SQLException catalogClosed) {
            newestRelation = 0;
        }
        super.begin(connection, control);
    }

    @Override
    public void begin(Connection connection, QueryControl control) {}

    /** Checks that the transaction has not been aborted, in which case any statement fails. */
    @Override
    public void end(Connection connection) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.execute("SELECT 1");
        }
    }

    /** A rollback would take the tables away in the middle of a request. */
    @Override
    public void recover(Connection connection, QueryControl control) throws SQLException {
        throw new SQLException("Redshift refused a statement, which ends a session with temporary tables.");
    }

    /**
     * No version, since asking for one would end the transaction. {@link #columns} notices a table that was swapped in.
     */
    @Override
    public @Nullable String version(Session session, Source source) {
        return null;
    }

    /** To a snapshot that is older than it, a table that dbt has swapped in would seem empty. */
    @Override
    public List<Column> columns(Session session, Source source) throws SQLException {
        List<Column> columns = super.columns(session, source);
        if (session.attempt(NEWER_THAN.formatted(newestRelation), ResultSet::next)) {
            throw Failures.changed("a table that the diff reads");
        }
        return columns;
    }

    @Override
    public List<Restriction> restrictions(Session session, Source source) throws SQLException {
        return RedshiftPolicies.of(session, source, seesMasks);
    }

    @Override
    public boolean readsStatementClock(String query) {
        return CLOCK.matcher(query).find();
    }

    /** A temporary table's name may have no schema. */
    @Override
    public RelationName tempName(Session session, String table) {
        return RelationName.parse(table);
    }

    /**
     * Creates no table for a user who may not read the catalog and its locks, since that session could neither notice a
     * swapped table nor yield to a writer.
     */
    @Override
    public boolean create(Session session, String table, Source.Query query) throws SQLException {
        if (newestRelation == 0) {
            return false;
        }
        session.execute(BLOCKS_OTHERS);
        session.execute(RedshiftProbes.create(table, dialect().from(query)));
        return true;
    }

    @Override
    public boolean blocksOthers(Session session) throws SQLException {
        return session.attempt(BLOCKS_OTHERS, ResultSet::next);
    }
}
