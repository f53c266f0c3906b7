package dev.dbtdiff.core.internal.jdbc;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.RowAddresses;
import java.sql.Connection;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** How one warehouse is reached: its URL, driver, session set-up, error codes and dialect. */
public interface Adapter {

    /** What its JDBC URLs start with. */
    String urlPrefix();

    /** Named and not linked, so that an adapter loads without its driver, and nothing loads a driver it will not use. */
    String driverClass();

    Dialect dialect();

    default Diagnosis diagnosis() {
        return new Diagnosis();
    }

    /**
     * Opens the connections. They may wrap a client that is not JDBC: of a result, the engine reads only {@code next},
     * strings, whole numbers, and the columns' names and types.
     */
    default ConnectionSource connections(String url, Supplier<Map<String, String>> properties) {
        return new DriverConnections(url, properties, this);
    }

    /** The user's connection properties, with those that the product needs. */
    Map<String, String> connectionProperties(String url, Map<String, String> given, QueryControl control);

    /** Whether the database lives in this process, and so only while a connection is open. */
    default boolean embedded() {
        return false;
    }

    /** Makes a new connection read-only, on one snapshot and under the control's limit, as far as it can be. */
    void begin(Connection connection, QueryControl control) throws SQLException;

    /**
     * Applies the settings that this warehouse takes only per statement, such as a label or a time limit, and returns
     * the text to send.
     */
    default String prepare(Statement statement, String sql, QueryControl control) throws SQLException {
        return sql;
    }

    /** Called after any statement of a request fails. */
    default void statementFailed() {}

    /**
     * Makes a connection usable again after a statement has failed. It does nothing where a failure aborts no
     * transaction.
     */
    default void recover(Connection connection, QueryControl control) throws SQLException {}

    /**
     * A token that changes whenever the source's rows or columns do, from metadata alone. It is taken before and after
     * each request, which starts again if the two differ. Null where {@link #begin} gives one snapshot, or nothing tells.
     */
    default @Nullable String version(Session session, Source source) throws SQLException {
        return null;
    }

    /** Whether one statement reads each table as of one moment, even while the table is being replaced. */
    default boolean isolatesEachStatement() {
        return true;
    }

    /** The source as it stands in a FROM clause, where that takes more than the dialect knows. */
    default String from(Session session, Source source) throws SQLException {
        return dialect().from(source);
    }

    /**
     * Checks the warehouse's own rules, before any row is read.
     *
     * @throws DiffException if the warehouse has a rule against reading these sources with these options
     */
    default void admit(Session session, Collection<Source> sources, DiffOptions options) throws SQLException {}

    /** What one read of the compared columns would bill, without reading them. Empty unless bytes are billed. */
    default OptionalLong bytesToRead(Session session, Source source, DiffOptions options) throws SQLException {
        return OptionalLong.empty();
    }

    /** The folder that holds a table's files, where users can choose it. */
    default Optional<String> location(Session session, Source.Table table) throws SQLException {
        return Optional.empty();
    }

    /** The policies that may hide part of a readable source from this user. It must read no rows. */
    default List<Restriction> restrictions(Session session, Source source) throws SQLException {
        return List.of();
    }

    /** Null unless the source is a table whose rows each have an address that lasts as long as the session. */
    default @Nullable RowAddresses addresses(Session session, Source.Table table) throws SQLException {
        return null;
    }

    /**
     * A new adapter for one connection with temporary tables. Empty where such tables could outlive a lost connection
     * for long.
     */
    default Optional<SessionAdapter> forSession() {
        return Optional.empty();
    }

    /** What the self-test runs here after the contract cases. */
    default List<Probe> probes() {
        return List.of();
    }

    /**
     * The statement that puts a self-test case's rows in a temporary table, for a warehouse that would run a query of
     * literals on a different engine from a query of tables. Null where the query itself will do.
     */
    default @Nullable String selfTestTable(String name, String query) {
        return null;
    }

    /** Lists the columns, and fails if the source cannot be queried. It must read no rows. */
    default List<Column> columns(Session session, Source source) throws SQLException {
        return session.attempt("SELECT * FROM " + dialect().from(source) + " dbt_diff_source LIMIT 0", results -> {
            ResultSetMetaData metadata = results.getMetaData();
            List<Column> columns = new ArrayList<>();
            for (int i = 1; i <= metadata.getColumnCount(); i++) {
                columns.add(new Column(metadata.getColumnLabel(i), typeName(metadata, i), i));
            }
            return columns;
        });
    }

    /** What {@link #columns} would give, if one statement can tell that for several sources. Those left out are described one by one. */
    default Map<Source, List<Column>> columnsTogether(Session session, List<Source> sources) throws SQLException {
        return Map.of();
    }

    /** As {@link dev.dbtdiff.core.Warehouse#columnNames}. */
    default Map<RelationName, List<String>> columnNames(Session session, Collection<RelationName> tables)
            throws SQLException {
        return Map.of();
    }

    /** A column's type with its size. Two columns have the same type when these are equal. */
    default String typeName(ResultSetMetaData metadata, int column) throws SQLException {
        return metadata.getColumnTypeName(column);
    }
}
