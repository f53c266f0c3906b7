package dev.dbtdiff.core.internal.snowflake;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.internal.jdbc.Adapter;
import dev.dbtdiff.core.internal.jdbc.CatalogColumns;
import dev.dbtdiff.core.internal.jdbc.ConnectionSource;
import dev.dbtdiff.core.internal.jdbc.Diagnosis;
import dev.dbtdiff.core.internal.jdbc.DriverSettings;
import dev.dbtdiff.core.internal.jdbc.FoldedNames;
import dev.dbtdiff.core.internal.jdbc.Probe;
import dev.dbtdiff.core.internal.jdbc.Restriction;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.jdbc.SessionAdapter;
import dev.dbtdiff.core.internal.sql.Dialect;
import java.sql.Connection;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** All diffs share one sign-in, and each statement carries its own tag and time limit. */
public sealed class SnowflakeAdapter implements Adapter permits SnowflakeSessionAdapter {
    /** The old and the new default length of a VARCHAR. */
    private static final Set<Integer> DEFAULT_LENGTHS = Set.of(16_777_216, 134_217_728);

    @Override
    public String urlPrefix() {
        return "jdbc:snowflake:";
    }

    @Override
    public String driverClass() {
        return "net.snowflake.client.api.driver.SnowflakeDriver";
    }

    @Override
    public Dialect dialect() {
        return new SnowflakeDialect();
    }

    /**
     * The driver sends the upper-case names on as session parameters. Like dbt, it sets none that decides what a view
     * evaluates to, such as TIMEZONE or WEEK_START.
     */
    @Override
    public Map<String, String> connectionProperties(String url, Map<String, String> given, QueryControl control) {
        return new DriverSettings(url, given)
                // Otherwise the first sign-in probes the metadata addresses of three clouds.
                .force("disablePlatformDetection", "true")
                // A limit that is set on the user would cut results short in silence.
                .force("ROWS_PER_RESULTSET", "0")
                .suggest("ABORT_DETACHED_QUERY", "true")
                .suggest("CLIENT_TELEMETRY_ENABLED", "false")
                .suggest("application", "dbt-diff")
                .suggest("loginTimeout", "60")
                .suggest("maxHttpRetries", "3")
                .properties();
    }

    /** Snowflake has no read-only session and no snapshot across statements. {@link SharedSession} sets limits. */
    @Override
    public void begin(Connection connection, QueryControl control) {}

    @Override
    public @Nullable String version(Session session, Source source) throws SQLException {
        return new SnowflakeCatalog(session).version(source);
    }

    @Override
    public List<Restriction> restrictions(Session session, Source source) throws SQLException {
        return new SnowflakeCatalog(session).restrictions(source);
    }

    @Override
    public Map<RelationName, List<String>> columnNames(Session session, Collection<RelationName> tables)
            throws SQLException {
        return CatalogColumns.read(session, dialect(), tables, CatalogColumns.INFORMATION_SCHEMA);
    }

    @Override
    public List<Probe> probes() {
        return SnowflakeProbes.all();
    }

    @Override
    public List<Column> columns(Session session, Source source) throws SQLException {
        return FoldedNames.requireReachable(
                session, Adapter.super.columns(session, source), "Turn off QUOTED_IDENTIFIERS_IGNORE_CASE.");
    }

    @Override
    public String typeName(ResultSetMetaData metadata, int column) throws SQLException {
        String name = metadata.getColumnTypeName(column).toUpperCase(Locale.ROOT);
        int precision = metadata.getPrecision(column);
        int scale = metadata.getScale(column);
        return switch (name) {
            case "NUMBER" -> "NUMBER(" + precision + "," + scale + ")";
            case "VARCHAR" -> DEFAULT_LENGTHS.contains(precision) ? name : name + "(" + precision + ")";
            case "TIME" -> name + "(" + scale + ")";
            case "TIMESTAMPNTZ", "TIMESTAMPLTZ", "TIMESTAMPTZ" ->
                name.replace("TIMESTAMP", "TIMESTAMP_") + "(" + scale + ")";
            default -> name;
        };
    }

    @Override
    public ConnectionSource connections(String url, Supplier<Map<String, String>> properties) {
        return new SharedSession(Adapter.super.connections(url, properties));
    }

    @Override
    public Optional<SessionAdapter> forSession() {
        return Optional.of(new SnowflakeSessionAdapter());
    }

    @Override
    public Diagnosis diagnosis() {
        return new SnowflakeDiagnosis();
    }
}
