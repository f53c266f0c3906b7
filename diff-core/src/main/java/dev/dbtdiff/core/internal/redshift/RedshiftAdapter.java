package dev.dbtdiff.core.internal.redshift;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.Warehouses;
import dev.dbtdiff.core.internal.jdbc.Adapter;
import dev.dbtdiff.core.internal.jdbc.CatalogColumns;
import dev.dbtdiff.core.internal.jdbc.ConnectionSource;
import dev.dbtdiff.core.internal.jdbc.Diagnosis;
import dev.dbtdiff.core.internal.jdbc.DriverSettings;
import dev.dbtdiff.core.internal.jdbc.FoldedNames;
import dev.dbtdiff.core.internal.jdbc.KeepAliveSockets;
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
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Each diff is one transaction, which is never committed and {@linkplain LockMonitor yields} to a writer. */
public sealed class RedshiftAdapter implements Adapter permits RedshiftSessionAdapter {

    @Override
    public String urlPrefix() {
        return "jdbc:redshift:";
    }

    @Override
    public String driverClass() {
        return "com.amazon.redshift.Driver";
    }

    @Override
    public Dialect dialect() {
        return new RedshiftDialect();
    }

    @Override
    public Optional<SessionAdapter> forSession() {
        return Optional.of(new RedshiftSessionAdapter());
    }

    @Override
    public Diagnosis diagnosis() {
        return new RedshiftDiagnosis();
    }

    @Override
    public ConnectionSource connections(String url, Supplier<Map<String, String>> properties) {
        AtomicBoolean hasQueryGroup = new AtomicBoolean();
        ConnectionSource driver = Adapter.super.connections(url, () -> {
            Map<String, String> given = properties.get();
            hasQueryGroup.set(new DriverSettings(url, given).has("queryGroup"));
            return given;
        });
        return new RedshiftConnections(driver, hasQueryGroup::get);
    }

    @Override
    public Map<String, String> connectionProperties(String url, Map<String, String> given, QueryControl control) {
        DriverSettings settings = new DriverSettings(url, given)
                .suggest("ApplicationName", "dbt-diff")
                // A view must be evaluated in the zone that dbt builds in, and the driver would send this machine's.
                .suggest("connectionTimezone", "SERVER")
                // As dbt does, which gives a paused workgroup time to wake.
                .suggest(Warehouses.CONNECT_RETRIES, "1")
                // The driver would read a gigabyte of rows ahead.
                .suggest("fetchRingBufferSize", "8M");
        if (!settings.has("socketFactory")) {
            settings.suggest("socketFactory", KeepAliveSockets.class.getName())
                    .suggest("socketFactoryArg", KeepAliveSockets.DEFAULT_TIMING);
        }
        return settings.properties();
    }

    /** Not READ ONLY: Redshift writes to its own catalog to read a Spectrum, datashare or federated table. */
    @Override
    public void begin(Connection connection, QueryControl control) throws SQLException {
        connection.setAutoCommit(false);
    }

    /**
     * Identifies the table, so that one that was swapped in just as the diff began is noticed: the snapshot covers rows
     * but not the catalog. The two rollbacks keep this query outside the diff's transaction.
     */
    @Override
    public @Nullable String version(Session session, Source source) throws SQLException {
        if (!(source instanceof Source.Table table)) {
            return null;
        }
        session.recover();
        String identity = RedshiftCatalog.identity(session, table.name());
        session.recover();
        return identity;
    }

    @Override
    public boolean isolatesEachStatement() {
        return false;
    }

    @Override
    public List<Restriction> restrictions(Session session, Source source) throws SQLException {
        return RedshiftPolicies.of(session, source, true);
    }

    @Override
    public Map<RelationName, List<String>> columnNames(Session session, Collection<RelationName> tables)
            throws SQLException {
        return CatalogColumns.read(session, dialect(), tables, CatalogColumns.PG_CATALOG);
    }

    @Override
    public List<Probe> probes() {
        return RedshiftProbes.all();
    }

    /** A query that reads no table runs on the leader node alone, whose functions are not the compute nodes'. */
    @Override
    public String selfTestTable(String name, String query) {
        return RedshiftProbes.create(name, query);
    }

    /**
     * Describes a source with an empty select. Unlike any one catalog view, that is quick for late-binding views,
     * external tables and other databases alike, and it fails for a broken late-binding view. Only external tables with
     * nested columns refuse it, and are looked up in the catalog.
     */
    @Override
    public List<Column> columns(Session session, Source source) throws SQLException {
        try {
            return FoldedNames.requireReachable(
                    session, Adapter.super.columns(session, source), "Turn on enable_case_sensitive_identifier.");
        } catch (SQLException error) {
            if (source instanceof Source.Table table && RedshiftCatalog.refusedForNesting(error)) {
                session.recover();
                List<Column> columns = RedshiftCatalog.columns(session, table.name());
                if (!columns.isEmpty()) {
                    return columns;
                }
            }
            throw error;
        }
    }

    @Override
    public String typeName(ResultSetMetaData metadata, int column) throws SQLException {
        String name = standardName(metadata.getColumnTypeName(column));
        int precision = metadata.getPrecision(column);
        boolean sized = precision > 0 && precision < Integer.MAX_VALUE;
        return switch (name) {
            case "numeric" -> name + (sized ? "(" + precision + "," + metadata.getScale(column) + ")" : "");
            case "varchar", "char" ->
                name
                        + (sized ? "(" + precision + ")" : "")
                        + (metadata.isCaseSensitive(column) ? "" : RedshiftDialect.IGNORING_CASE);
            default -> name;
        };
    }

    /** The driver, the catalog and external schemas each have their own names for a type. */
    static String standardName(String name) {
        return switch (name.toLowerCase(Locale.ROOT)) {
            case "int2", "tinyint" -> "smallint";
            case "int", "int4", "serial" -> "integer";
            case "int8", "bigserial" -> "bigint";
            case "decimal" -> "numeric";
            case "float", "float4" -> "real";
            case "double", "float8" -> "double precision";
            case "bool" -> "boolean";
            case "bpchar", "character" -> "char";
            case "text", "string", "name", "character varying" -> "varchar";
            case "timestamp without time zone" -> "timestamp";
            default -> name.toLowerCase(Locale.ROOT);
        };
    }

    @Override
    public void recover(Connection connection, QueryControl control) throws SQLException {
        connection.rollback();
    }
}
