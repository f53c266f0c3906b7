package dev.dbtdiff.core.internal.bigquery;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.internal.jdbc.Adapter;
import dev.dbtdiff.core.internal.jdbc.ConnectionSource;
import dev.dbtdiff.core.internal.jdbc.Diagnosis;
import dev.dbtdiff.core.internal.jdbc.Probe;
import dev.dbtdiff.core.internal.jdbc.Restriction;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.sql.Dialect;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.Supplier;

/** Each statement is a job of its own, with its labels and limits. Sources are described by dry runs and metadata. */
public final class BigQueryAdapter implements Adapter {

    @Override
    public String urlPrefix() {
        return BigQuerySettings.URL_PREFIX;
    }

    @Override
    public String driverClass() {
        return "com.google.cloud.bigquery.BigQueryOptions";
    }

    @Override
    public Dialect dialect() {
        return new BigQueryDialect();
    }

    @Override
    public Diagnosis diagnosis() {
        return new BigQueryDiagnosis();
    }

    @Override
    public ConnectionSource connections(String url, Supplier<Map<String, String>> properties) {
        return new BigQueryConnections(url, properties, this);
    }

    @Override
    public Map<String, String> connectionProperties(String url, Map<String, String> given, QueryControl control) {
        return given;
    }

    /** There is no session to set up. */
    @Override
    public void begin(Connection connection, QueryControl control) {}

    @Override
    public List<Column> columns(Session session, Source source) throws SQLException {
        return session.ask(connection -> tables(connection).columns(source));
    }

    @Override
    public String from(Session session, Source source) throws SQLException {
        return session.ask(connection -> tables(connection).from(source));
    }

    @Override
    public String version(Session session, Source source) throws SQLException {
        return session.ask(connection -> tables(connection).version(source));
    }

    /**
     * Only a finished job says for sure whether a policy applied to it. So this finds none, and has each later job
     * checked.
     */
    @Override
    public List<Restriction> restrictions(Session session, Source source) throws SQLException {
        return session.ask(connection -> {
            connection.unwrap(QueryJobs.class).refuseRestrictedResults();
            return List.of();
        });
    }

    /**
     * Enforces {@code require_partition_filter} only if every side is a table. A table that is compared with a query is
     * read whole: the query has chosen its rows, and a filter could hide some.
     */
    @Override
    public void admit(Session session, Collection<Source> sources, DiffOptions options) throws SQLException {
        session.ask(BigQueryAdapter::tables).readWith(options.ingestionTime());
        if (sources.stream().allMatch(Source.Table.class::isInstance)) {
            for (Source source : sources) {
                session.ask(connection -> {
                    tables(connection).requireFilter((Source.Table) source, options);
                    return source;
                });
            }
        }
    }

    @Override
    public OptionalLong bytesToRead(Session session, Source source, DiffOptions options) throws SQLException {
        return OptionalLong.of(session.ask(connection -> tables(connection).bytesToRead(source, options)));
    }

    @Override
    public List<Probe> probes() {
        return BigQueryProbes.all();
    }

    private static BigQueryTables tables(Connection connection) throws SQLException {
        return connection.unwrap(QueryJobs.class).tables();
    }
}
