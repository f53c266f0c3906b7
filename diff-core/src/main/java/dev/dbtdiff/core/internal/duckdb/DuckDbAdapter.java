package dev.dbtdiff.core.internal.duckdb;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.internal.jdbc.Adapter;
import dev.dbtdiff.core.internal.jdbc.Diagnosis;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.jdbc.SessionAdapter;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.RowAddresses;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** DuckDB runs in this process, on a file that is opened read-only. */
public sealed class DuckDbAdapter implements Adapter permits DuckDbSessionAdapter {

    @Override
    public String urlPrefix() {
        return "jdbc:duckdb:";
    }

    @Override
    public String driverClass() {
        return "org.duckdb.DuckDBDriver";
    }

    @Override
    public Dialect dialect() {
        return new DuckDbDialect();
    }

    @Override
    public Map<String, String> connectionProperties(String url, Map<String, String> given, QueryControl control) {
        Map<String, String> properties = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        properties.putAll(given);
        properties.put("autoinstall_known_extensions", "false");
        properties.putIfAbsent("TimeZone", "UTC");
        // Without this, a query that does not compile would abort a session's transaction, and lose its temporary
        // tables.
        properties.put("default_transaction_invalidation_policy", "SYNTACTIC_ERRORS_DO_NOT_INVALIDATE");
        if (!url.matches("jdbc:duckdb:(:?memory:.*|;.*)?")) {
            properties.remove("access_mode");
            properties.put("duckdb.read_only", "true");
        }
        return properties;
    }

    @Override
    public boolean embedded() {
        return true;
    }

    @Override
    public void begin(Connection connection, QueryControl control) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.execute("BEGIN TRANSACTION READ ONLY");
        }
    }

    /** The driver's metadata leaves out the labels of an enum. */
    @Override
    public List<Column> columns(Session session, Source source) throws SQLException {
        return session.attempt("DESCRIBE SELECT * FROM " + dialect().from(source) + " dbt_diff_source", results -> {
            List<Column> columns = new ArrayList<>();
            while (results.next()) {
                String type = results.getString(2).replaceFirst("^VARCHAR COLLATE \\S+$", "VARCHAR");
                columns.add(new Column(results.getString(1), type, columns.size() + 1));
            }
            return columns;
        });
    }

    /** A user's column named {@code rowid} hides DuckDB's own. */
    @Override
    public @Nullable RowAddresses addresses(Session session, Source.Table table) throws SQLException {
        boolean hidden = columns(session, table).stream()
                .anyMatch(column -> column.name().equalsIgnoreCase("rowid"));
        return !hidden && RowIds.existIn(session, dialect().from(table)) ? new RowIds() : null;
    }

    @Override
    public Optional<SessionAdapter> forSession() {
        return Optional.of(new DuckDbSessionAdapter());
    }

    @Override
    public Diagnosis diagnosis() {
        return new DuckDbDiagnosis();
    }
}
