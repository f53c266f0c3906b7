package dev.dbtdiff.core.internal.duckdb;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.jdbc.SessionAdapter;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;

/**
 * The whole session is one read-only transaction, so it has one {@code now()}. Temporary tables are not in the database's
 * file, so such a transaction may make them. DuckDB has no savepoints: a statement that fails on a row loses them all.
 */
final class DuckDbSessionAdapter extends DuckDbAdapter implements SessionAdapter {
    private static final int SMALL_TABLE_ROWS = 10_000;

    @Override
    public void start(Connection connection, QueryControl control) throws SQLException {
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

    @Override
    public RelationName tempName(Session session, String table) {
        return RelationName.parse("temp.main." + table);
    }

    @Override
    public boolean create(Session session, String table, Source.Query query) throws SQLException {
        session.execute("CREATE TEMPORARY TABLE " + table + " AS " + dialect().from(query));
        return true;
    }

    /**
     * Drops a large table's columns first: that frees their space at once, while a dropped table keeps its space until
     * the transaction ends.
     */
    @Override
    public void drop(Session session, String table) throws SQLException {
        if (session.attempt("SELECT 1 FROM " + table + " LIMIT 1 OFFSET " + SMALL_TABLE_ROWS, ResultSet::next)) {
            List<Column> columns = columns(session, new Source.Table(RelationName.parse(table)));
            session.execute("ALTER TABLE " + table + " ADD COLUMN dbt_diff_last_column BOOLEAN");
            for (Column column : columns) {
                session.execute(
                        "ALTER TABLE " + table + " DROP COLUMN " + dialect().quote(column.name()));
            }
        }
        SessionAdapter.super.drop(session, table);
    }
}
