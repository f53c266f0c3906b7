package dev.dbtdiff.core.internal.databricks;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.internal.jdbc.Adapter;
import dev.dbtdiff.core.internal.jdbc.ConnectionSource;
import dev.dbtdiff.core.internal.jdbc.Diagnosis;
import dev.dbtdiff.core.internal.jdbc.DriverSettings;
import dev.dbtdiff.core.internal.jdbc.Probe;
import dev.dbtdiff.core.internal.jdbc.Restriction;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Each diff has a session of its own on a SQL warehouse or a cluster, with its labels and its time limit. */
public final class DatabricksAdapter implements Adapter {
    private static final int MAX_TIMEOUT_SECONDS = 172_800;
    private static final int MAX_TAG_VALUE = 128;

    /** DESCRIBE cuts the type of a wide struct short. */
    private static final Pattern CUT_SHORT = Pattern.compile("\\.\\.\\. \\d+ more fields");

    @Override
    public String urlPrefix() {
        return "jdbc:databricks:";
    }

    @Override
    public String driverClass() {
        return "com.databricks.client.jdbc.Driver";
    }

    @Override
    public Dialect dialect() {
        return new DatabricksDialect();
    }

    @Override
    public Diagnosis diagnosis() {
        return new DatabricksDiagnosis();
    }

    @Override
    public ConnectionSource connections(String url, Supplier<Map<String, String>> properties) {
        return new ColdStartConnections(
                new FallbackConnections(properties, each -> Adapter.super.connections(url, each)),
                () -> SessionSettings.statements(url, properties.get()));
    }

    /** The driver sends the upper-case names on as session parameters. */
    @Override
    public Map<String, String> connectionProperties(String url, Map<String, String> given, QueryControl control) {
        String limit = Integer.toString(serverLimit(control));
        DriverSettings settings = new DriverSettings(url, given)
                .force("EnableTelemetry", "0")
                .force("ForceEnableTelemetry", "0")
                .force("telemetryLogLevel", "OFF")
                .force("ANSI_MODE", "true")
                .force("STATEMENT_TIMEOUT", limit)
                // Compute that is starting, or busy, answers with these.
                .suggest("ApiRetriableHttpCodes", "429,503")
                .suggest("ApiRetryTimeout", limit)
                .suggest("socketTimeout", "120")
                // In the other protocol, a request to cancel may fail without a word.
                .suggest("UseThriftClient", "1")
                // Otherwise a large result comes from cloud storage, which a firewall may not let through.
                .suggest("EnableQueryResultDownload", "0")
                .suggest("UserAgentEntry", "dbt-diff");
        SessionSettings.parameters(given).forEach(settings::suggest);
        if (settings.properties().remove(FallbackConnections.WITHOUT_TAGS) != null) {
            settings.properties().remove("QUERY_TAGS");
            return settings.properties();
        }
        String theirs = settings.properties().getOrDefault("QUERY_TAGS", "");
        return settings.force("QUERY_TAGS", (theirs.isBlank() ? "" : theirs + ",") + tags(control))
                .properties();
    }

    /**
     * The server's time limit in seconds, which stops a statement whose client has died. It is a little longer than the
     * client's.
     */
    private static int serverLimit(QueryControl control) {
        return (int) Math.min(control.timeout().toSeconds(), MAX_TIMEOUT_SECONDS - 2) + 2;
    }

    /** The query tags, without any character that would end a tag or a comment. */
    private static String tags(QueryControl control) {
        return "application:dbt-diff"
                + Sql.join(
                        "", control.tags().entrySet(), tag -> "," + plain(tag.getKey()) + ":" + plain(tag.getValue()));
    }

    private static String plain(String text) {
        String plain = text.replaceAll("[^\\w ./-]", "_");
        return plain.substring(0, Math.min(plain.length(), MAX_TAG_VALUE));
    }

    /** Databricks has no read-only session and no snapshot across statements. */
    @Override
    public void begin(Connection connection, QueryControl control) {}

    /** A cluster ignores the session's tags and time limit, so each statement carries its own. */
    @Override
    public String prepare(Statement statement, String sql, QueryControl control) throws SQLException {
        return labelled(statement, sql, control);
    }

    static String labelled(Statement statement, String sql, QueryControl control) throws SQLException {
        statement.setQueryTimeout(serverLimit(control));
        return "/* " + tags(control) + " */ " + sql;
    }

    /** A result's own metadata leaves out collations, and in some versions the members of a nested type. */
    @Override
    public List<Column> columns(Session session, Source source) throws SQLException {
        String select = "SELECT * FROM " + dialect().from(source) + " dbt_diff_source";
        List<Column> described = session.attempt("DESCRIBE QUERY " + select, results -> {
            List<Column> columns = new ArrayList<>();
            while (results.next()) {
                columns.add(new Column(results.getString(1), results.getString(2), columns.size() + 1));
            }
            return columns;
        });
        List<Column> columns = new ArrayList<>();
        for (Column column : described) {
            String type = CUT_SHORT.matcher(column.type()).find() ? wholeType(session, select, column) : column.type();
            columns.add(new Column(column.name(), type.replaceAll(" collate UTF8_BINARY\\b", ""), column.position()));
        }
        return columns;
    }

    private String wholeType(Session session, String select, Column column) throws SQLException {
        return session.attempt(
                "SELECT TYPEOF(FIRST(" + dialect().quote(column.name()) + ")) FROM (" + select + " LIMIT 0) s",
                results -> results.next() ? results.getString(1) : column.type());
    }

    @Override
    public @Nullable String version(Session session, Source source) throws SQLException {
        return new DatabricksCatalog(session).version(source);
    }

    @Override
    public List<Restriction> restrictions(Session session, Source source) throws SQLException {
        return new DatabricksCatalog(session).restrictions(source);
    }

    @Override
    public Optional<String> location(Session session, Source.Table table) throws SQLException {
        return new DatabricksCatalog(session).location(table);
    }

    @Override
    public List<Probe> probes() {
        return DatabricksProbes.all();
    }
}
