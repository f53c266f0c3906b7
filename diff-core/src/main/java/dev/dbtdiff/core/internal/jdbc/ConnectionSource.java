package dev.dbtdiff.core.internal.jdbc;

import dev.dbtdiff.core.QueryControl;
import java.sql.Connection;
import java.sql.SQLException;

/** Opens a connection for each diff. */
public interface ConnectionSource extends AutoCloseable {

    Connection open(QueryControl control) throws SQLException;

    /** A connection that may make temporary tables. */
    default Connection openForSession(QueryControl control) throws SQLException {
        return open(control);
    }

    /**
     * Gives a session's connection the time limit and the tags of its next request, for a source whose {@link #open}
     * sets those.
     */
    default Connection reuse(Connection connection, QueryControl control) throws SQLException {
        return connection;
    }

    @Override
    default void close() {}
}
