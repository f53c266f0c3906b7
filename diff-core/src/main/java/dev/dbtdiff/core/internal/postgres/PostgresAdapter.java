package dev.dbtdiff.core.internal.postgres;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.internal.jdbc.Adapter;
import dev.dbtdiff.core.internal.jdbc.CatalogColumns;
import dev.dbtdiff.core.internal.jdbc.ConnectionSource;
import dev.dbtdiff.core.internal.jdbc.Diagnosis;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.jdbc.SessionAdapter;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.RowAddresses;
import dev.dbtdiff.core.internal.sql.Sql;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Types;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Each diff is one read-only transaction on one snapshot. */
public sealed class PostgresAdapter implements Adapter permits PostgresSessionAdapter {
    private static final int MICROSECOND_DIGITS = 6;

    /** A column of ours that stands before each source's own, where several sources are described at once. */
    private static final String SEPARATOR = "dbt_diff_next_source";

    /**
     * The relations that this transaction has locked, and that were created or rewritten after its snapshot. It has an
     * exclusive lock only on its own temporary tables, which it may have dropped.
     */
    private static final String NEWER_THAN_SNAPSHOT = """
            SELECT 1 FROM pg_catalog.pg_locks l WHERE l.pid = pg_backend_pid() AND l.locktype = 'relation'
            GROUP BY l.relation HAVING NOT bool_or(l.mode = 'AccessExclusiveLock')
            AND (SELECT c.relfilenode IN (0, pg_relation_filenode(c.oid))
                FROM pg_catalog.pg_class c WHERE c.oid = l.relation) IS NOT TRUE""";

    @Override
    public String urlPrefix() {
        return "jdbc:postgresql:";
    }

    @Override
    public String driverClass() {
        return "org.postgresql.Driver";
    }

    @Override
    public Dialect dialect() {
        return new PostgresDialect(true);
    }

    @Override
    public Optional<SessionAdapter> forSession() {
        return Optional.of(new PostgresSessionAdapter());
    }

    @Override
    public Diagnosis diagnosis() {
        return new PostgresDiagnosis();
    }

    @Override
    public ConnectionSource connections(String url, Supplier<Map<String, String>> properties) {
        return new PostgresTransactions(properties, each -> Adapter.super.connections(url, each));
    }

    @Override
    public Map<String, String> connectionProperties(String url, Map<String, String> given, QueryControl control) {
        Map<String, String> properties = new HashMap<>(given);
        properties.putIfAbsent("ApplicationName", "dbt-diff");
        properties.putIfAbsent("tcpKeepAlive", "true");
        // Without these the driver sends a SET and prepares named statements. Behind a pooler, both would outlive the
        // transaction and reach other clients.
        properties.putIfAbsent("assumeMinServerVersion", "10");
        properties.putIfAbsent("prepareThreshold", "0");
        return properties;
    }

    @Override
    public void begin(Connection connection, QueryControl control) throws SQLException {
        execute(connection, LocalSettings.forDiff(control));
    }

    @Override
    public void recover(Connection connection, QueryControl control) throws SQLException {
        connection.rollback();
        begin(connection, control);
    }

    static void execute(Connection connection, String sql) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.execute(sql);
        }
    }

    /**
     * Describing a source locks all that it reads. A table that dbt swapped in or refilled since the snapshot was taken,
     * as while this waited for the lock, would seem empty.
     */
    @Override
    public List<Column> columns(Session session, Source source) throws SQLException {
        List<Column> columns = Adapter.super.columns(session, source);
        if (session.attempt(NEWER_THAN_SNAPSHOT, ResultSet::next)) {
            throw new SQLException("It was rebuilt as the diff began.", PostgresDiagnosis.SERIALIZATION_FAILURE);
        }
        return columns;
    }

    /** One statement gives all the columns, and whether anything was rebuilt. */
    @Override
    public Map<Source, List<Column>> columnsTogether(Session session, List<Source> sources) throws SQLException {
        List<Integer> places = IntStream.range(0, sources.size()).boxed().toList();
        String described = "SELECT EXISTS (" + NEWER_THAN_SNAPSHOT + ")"
                + Sql.join("", places, i -> ", 0 AS " + SEPARATOR + ", s" + i + ".*") + " FROM (SELECT 1) one"
                + Sql.join(
                        "",
                        places,
                        i -> " LEFT JOIN (SELECT * FROM " + dialect().from(sources.get(i))
                                + " dbt_diff_source LIMIT 0) s" + i + " ON true");
        // The driver queries the catalog about each result column that comes straight from a table. The empty UNION
        // hides where the columns come from, which saves that round trip.
        String sql = "WITH dbt_diff_described AS (" + described
                + ") SELECT * FROM dbt_diff_described UNION ALL SELECT * FROM dbt_diff_described WHERE false";
        try {
            return session.attempt(
                    sql, row -> row.next() && !row.getBoolean(1) ? split(row.getMetaData(), sources) : Map.of());
        } catch (SQLException error) {
            // Describing them one by one tells which of them is at fault, if any: together they may be just too wide.
            session.failures().throwIfTransient(error);
            session.recover();
            return Map.of();
        }
    }

    private Map<Source, List<Column>> split(ResultSetMetaData metadata, List<Source> sources) throws SQLException {
        List<List<Column>> lists = new ArrayList<>();
        for (int i = 2; i <= metadata.getColumnCount(); i++) {
            if (metadata.getColumnLabel(i).equals(SEPARATOR)) {
                lists.add(new ArrayList<>());
            } else {
                List<Column> columns = lists.get(lists.size() - 1);
                columns.add(new Column(metadata.getColumnLabel(i), typeName(metadata, i), columns.size() + 1));
            }
        }
        Map<Source, List<Column>> found = new HashMap<>();
        for (int i = 0; i < sources.size() && lists.size() == sources.size(); i++) {
            found.put(sources.get(i), lists.get(i));
        }
        return found;
    }

    @Override
    public Map<RelationName, List<String>> columnNames(Session session, Collection<RelationName> tables)
            throws SQLException {
        return CatalogColumns.read(session, dialect(), tables, CatalogColumns.PG_CATALOG);
    }

    @Override
    public @Nullable RowAddresses addresses(Session session, Source.Table table) throws SQLException {
        return TupleIds.existIn(session, dialect().from(table)) ? new TupleIds() : null;
    }

    @Override
    public String typeName(ResultSetMetaData metadata, int column) throws SQLException {
        String name = metadata.getColumnTypeName(column);
        if (metadata.getColumnType(column) == Types.ARRAY) {
            return standardName(name.replaceFirst("^_|(?<=\\.\")_", "")) + "[]";
        }
        int precision = metadata.getPrecision(column);
        int scale = metadata.getScale(column);
        boolean sized = precision > 0 && precision < Integer.MAX_VALUE;
        return standardName(name)
                + switch (name) {
                    case "numeric" -> sized ? "(" + precision + "," + scale + ")" : "";
                    case "varchar", "bpchar", "bit", "varbit" -> sized ? "(" + precision + ")" : "";
                    case "timestamp", "timestamptz", "time", "timetz" ->
                        scale == MICROSECOND_DIGITS ? "" : "(" + scale + ")";
                    default -> "";
                };
    }

    /** The driver calls an integer "serial" when it has a sequence, which is no difference in type. */
    private static String standardName(String name) {
        return switch (name) {
            case "int2", "smallserial" -> "smallint";
            case "int4", "serial" -> "integer";
            case "int8", "bigserial" -> "bigint";
            case "float4" -> "real";
            case "float8" -> "double precision";
            case "bool" -> "boolean";
            case "bpchar" -> "character";
            default -> name;
        };
    }
}
