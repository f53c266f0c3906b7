package dev.dbtdiff.core.internal.jdbc;

import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.Source;
import java.sql.Connection;
import java.sql.SQLException;

/**
 * An adapter for a connection that is held across requests, so that they share temporary tables. Each request lies between
 * {@link #begin} and {@link #end}.
 */
public interface SessionAdapter extends Adapter {

    /** Sets up a new connection, before its first request. */
    default void start(Connection connection, QueryControl control) throws SQLException {}

    /**
     * Called after each request.
     *
     * @throws SQLException if the connection has lost its temporary tables, or can no longer be used
     */
    void end(Connection connection) throws SQLException;

    /** Called before the connection is closed, to drop its tables where closing does not. */
    default void finish(Connection connection) throws SQLException {}

    /**
     * Whether a query reads a clock that moves from one statement to the next. Such a query gets no temporary table,
     * since two tables made from it would differ by the time alone. Inlined, both sides of a diff read the clock in one
     * statement.
     */
    default boolean readsStatementClock(String query) {
        return false;
    }

    /** Qualifies a new table's name so that it can mean only a temporary table, as far as the warehouse allows. */
    RelationName tempName(Session session, String table) throws SQLException;

    /** Whether {@link #create} itself finds out that a query does not compile, and the warehouse has no policies to check. */
    default boolean diagnosesQueries() {
        return false;
    }

    /**
     * Makes a table of a query, which is known to compile unless {@link #diagnosesQueries}.
     *
     * @param table as it stands in a FROM clause
     * @return false if the warehouse will not keep this table, though the query may be sound
     * @throws SQLException if the query fails on its rows
     * @throws DiffException if the request was stopped
     */
    boolean create(Session session, String table, Source.Query query) throws SQLException;

    default void drop(Session session, String table) throws SQLException {
        session.execute("DROP TABLE IF EXISTS " + table);
    }

    /** Whether someone else is waiting for a lock that this connection has kept from an earlier request. */
    default boolean blocksOthers(Session session) throws SQLException {
        return false;
    }
}
