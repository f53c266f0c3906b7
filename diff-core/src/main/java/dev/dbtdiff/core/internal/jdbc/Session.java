package dev.dbtdiff.core.internal.jdbc;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.internal.sql.RowAddresses;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One diff's connection: its statements run in turn, under one time limit. */
public final class Session implements AutoCloseable {
    private static final int FETCH_SIZE = 1000;

    public interface Reader<T> {
        T read(ResultSet results) throws SQLException;
    }

    public interface Question<T> {
        T ask(Connection connection) throws SQLException;
    }

    public interface RowReader {
        void read(ResultSet row) throws SQLException;
    }

    private interface Execution<T> {
        T run(Statement statement) throws SQLException;
    }

    private final Connection connection;
    private final Adapter adapter;
    private final QueryControl control;
    private final Failures failures;
    private final Map<Source, List<Column>> described = new HashMap<>();
    private final Map<Source, List<Column>> describedAhead = new HashMap<>();
    private Watchdog watchdog;
    private int queries;
    private int reads;

    private Session(Connection connection, Adapter adapter, QueryControl control, Failures failures, long deadline) {
        this.adapter = adapter;
        this.control = control;
        this.connection = connection;
        this.failures = failures;
        this.watchdog = Watchdog.start(connection, control, deadline);
    }

    /** @param masking whether a column is masked, so that an error must not quote a row */
    public static Session open(ConnectionSource connections, Adapter adapter, QueryControl control, boolean masking) {
        Failures failures = new Failures(adapter.diagnosis(), masking);
        if (control.cancellation().isCancelled()) {
            throw Failures.cancelled();
        }
        long deadline = Watchdog.deadline(control.timeout());
        Connection connection = null;
        try {
            connection = connections.open(control);
            adapter.begin(connection, control);
            return new Session(connection, adapter, control, failures, deadline);
        } catch (SQLException error) {
            if (connection != null) {
                closeQuietly(connection);
            }
            throw failures.connecting(error);
        }
    }

    /**
     * Runs a query, and leaves the driver's error for the caller to explain, unless the diff was cancelled or timed
     * out.
     */
    public <T> T attempt(String sql, Reader<T> reader) throws SQLException {
        return attempt(sql, 0, reader);
    }

    private <T> T attempt(String sql, int fetchSize, Reader<T> reader) throws SQLException {
        return send(statement -> {
            queries++;
            statement.setFetchSize(fetchSize);
            try (ResultSet results = statement.executeQuery(prepare(statement, sql))) {
                T result = reader.read(results);
                // A driver may end a cancelled stream of rows as if it were complete.
                watchdog.check();
                return result;
            }
        });
    }

    private String prepare(Statement statement, String sql) throws SQLException {
        return adapter.prepare(statement, adapter.dialect().statement(sql), control);
    }

    /** As {@link #attempt}, for what the client can find out without a statement, such as metadata. */
    public <T> T ask(Question<T> question) throws SQLException {
        watchdog.check();
        try {
            return question.ask(connection);
        } catch (SQLException error) {
            watchdog.check();
            throw error;
        }
    }

    /** As {@link #attempt}, for a statement that returns no rows. */
    public void execute(String sql) throws SQLException {
        send(statement -> statement.execute(prepare(statement, sql)));
    }

    /** As {@link #execute}, and returns how many rows the statement wrote. */
    public long update(String sql) throws SQLException {
        return send(statement -> statement.executeLargeUpdate(prepare(statement, sql)));
    }

    private <T> T send(Execution<T> execution) throws SQLException {
        watchdog.check();
        try (Statement statement = connection.createStatement()) {
            watchdog.guard(statement);
            return execution.run(statement);
        } catch (SQLException error) {
            adapter.statementFailed();
            watchdog.check();
            throw error;
        } finally {
            watchdog.guard(null);
        }
    }

    /** Makes or fills one of the self-test's temporary tables. */
    public void setUp(String sql) {
        try {
            execute(sql);
        } catch (SQLException error) {
            throw failures.unreadable("the self-test's temporary table", error);
        }
    }

    /** For a small result. */
    public void forEachRow(String sql, RowReader reader) {
        read(sql, 0, reader);
    }

    /** For a result of any size. PostgreSQL runs a query that is fetched in parts on just one core. */
    public void stream(String sql, RowReader reader) {
        read(sql, FETCH_SIZE, reader);
    }

    private void read(String sql, int fetchSize, RowReader reader) {
        int limit = adapter.dialect().maxStatementLength();
        if (sql.length() > limit) {
            throw Failures.tooLong(sql.length(), limit);
        }
        reads++;
        try {
            attempt(sql, fetchSize, results -> {
                while (results.next()) {
                    watchdog.check();
                    reader.read(results);
                }
                return true;
            });
        } catch (SQLException error) {
            throw failures.querying(error);
        }
    }

    /** Spares {@link #columns} a statement for each of these, where the warehouse can describe them at once. */
    public void describeTogether(List<Source> sources) {
        try {
            describedAhead.putAll(adapter.columnsTogether(this, sources));
        } catch (SQLException error) {
            throw failures.unreadable("the two sides", error);
        }
    }

    /** Lists a source's columns without reading its rows. */
    public List<Column> columns(Source source) throws SQLException {
        List<Column> ahead = describedAhead.remove(source);
        List<Column> columns = ahead != null ? ahead : adapter.columns(this, source);
        described.put(source, columns);
        return columns;
    }

    /**
     * The columns of a user's query.
     *
     * @throws dev.dbtdiff.core.DiffException with the line at fault, if it does not compile
     */
    public List<Column> compile(Source.Query query) {
        try {
            return columns(query);
        } catch (SQLException error) {
            throw failures.invalid(query, adapter.dialect(), error);
        }
    }

    /** Whether a statement costs no round trip. */
    public boolean isEmbedded() {
        return adapter.embedded();
    }

    /** The source as it stands in a FROM clause. */
    public String from(Source source) throws SQLException {
        return adapter.from(this, source);
    }

    /** As {@link Adapter#addresses}, for a source that has been described. */
    public @Nullable RowAddresses addresses(Source source) {
        try {
            return source instanceof Source.Table table ? adapter.addresses(this, table) : null;
        } catch (SQLException error) {
            throw failures.querying(error);
        }
    }

    /** What {@link #columns} last found. */
    @Nullable
    List<Column> described(Source source) {
        return described.get(source);
    }

    /** How many statements have read rows. */
    int reads() {
        return reads;
    }

    /** Allows a moment for one last question, even past the time limit. */
    void allowGrace() {
        watchdog = watchdog.withGrace();
    }

    /**
     * Makes the connection usable after a statement has failed. That may take a new snapshot, so call it only before
     * any rows are read.
     */
    public void recover() throws SQLException {
        adapter.recover(connection, control);
    }

    public QueryControl control() {
        return control;
    }

    public Failures failures() {
        return failures;
    }

    public int queries() {
        return queries;
    }

    @Override
    public void close() {
        watchdog.close();
        closeQuietly(connection);
    }

    public static void closeQuietly(Connection connection) {
        try {
            connection.close();
        } catch (SQLException ignored) {
            // Nothing was written, so there is nothing to lose, and the result or the first error matters more.
        }
    }
}
