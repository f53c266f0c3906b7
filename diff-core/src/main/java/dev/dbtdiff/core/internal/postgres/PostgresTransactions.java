package dev.dbtdiff.core.internal.postgres;

import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.Warehouses;
import dev.dbtdiff.core.internal.jdbc.ConnectionSource;
import dev.dbtdiff.core.internal.jdbc.IdleConnections;
import dev.dbtdiff.core.internal.jdbc.Proxies;
import dev.dbtdiff.core.internal.jdbc.Session;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * Gives each request a new transaction, on an idle connection if there is one. A pooler may lend the server's session to others
 * between two transactions, so whatever a request needs is set inside its own.
 */
final class PostgresTransactions implements ConnectionSource {
    private static final String IN_UTC = "SET LOCAL TimeZone = 'UTC'";

    /**
     * The network timeout for BEGIN and ROLLBACK, which no watchdog covers. A firewall may have dropped the connection.
     */
    private static final int LONGEST_WAIT_MILLIS = 5000;

    /** A server allows few connections, so this is short enough that the service holds none between pull requests. */
    private static final Duration LONGEST_IDLE = Duration.ofSeconds(30);

    private final ConnectionSource connections;
    private final AtomicReference<String> setUp = new AtomicReference<>(IN_UTC);
    private final IdleConnections<Connection> idle = new IdleConnections<>(connection -> connection, LONGEST_IDLE);

    /** @param driver makes the source of plain connections, which reads the properties at each sign-in */
    PostgresTransactions(
            Supplier<Map<String, String>> properties,
            Function<Supplier<Map<String, String>>, ConnectionSource> driver) {
        this.connections = driver.apply(() -> {
            Map<String, String> given = properties.get();
            setUp.set(given.getOrDefault(Warehouses.TRANSACTION_SQL, IN_UTC));
            return given;
        });
    }

    /**
     * Closing the connection returns it to the pool, and rolling it back begins another transaction like the first.
     */
    @Override
    public Connection open(QueryControl control) throws SQLException {
        Connection connection = inTransaction(control, true);
        AtomicBoolean reusable = new AtomicBoolean(true);
        AtomicBoolean released = new AtomicBoolean();
        return Proxies.around(Connection.class, connection, (method, call) -> {
            if (method.equals("close")) {
                if (!released.getAndSet(true)) {
                    release(connection, reusable.get());
                }
                return null;
            }
            // A watchdog's abort can come just after the close, when another request may have the connection.
            if (method.equals("abort") && released.get()) {
                return null;
            }
            Object result = call.proceed();
            if (method.equals("rollback")) {
                begin(connection, true);
            }
            return result instanceof Statement statement ? notingCancellation(statement, reusable) : result;
        });
    }

    /**
     * A connection that had a statement cancelled is not reused: the cancellation travels on another socket, and could
     * arrive during the next request.
     */
    private static Statement notingCancellation(Statement statement, AtomicBoolean reusable) {
        return Proxies.around(Statement.class, statement, (method, call) -> {
            if (method.equals("cancel")) {
                reusable.set(false);
            }
            return call.proceed();
        });
    }

    /** It does not ask for READ WRITE, so a role that an administrator has made read-only stays so. */
    @Override
    public Connection openForSession(QueryControl control) throws SQLException {
        return inTransaction(control, false);
    }

    private Connection inTransaction(QueryControl control, boolean readOnly) throws SQLException {
        Optional<Connection> reused = idle.take(each -> succeedsQuickly(each, () -> begin(each, readOnly)));
        if (reused.isPresent()) {
            return reused.get();
        }
        Connection connection = connections.open(control);
        try {
            begin(connection, readOnly);
            return connection;
        } catch (SQLException error) {
            Session.closeQuietly(connection);
            throw error;
        }
    }

    /** The driver fetches rows in parts only with auto-commit off, but would then send a BEGIN of its own first. */
    private void begin(Connection connection, boolean readOnly) throws SQLException {
        connection.setAutoCommit(true);
        try (Statement statement = connection.createStatement()) {
            String access = readOnly || connection.isReadOnly() ? ", READ ONLY" : "";
            statement.execute("BEGIN ISOLATION LEVEL REPEATABLE READ" + access + "; " + setUp.get());
        }
        connection.setAutoCommit(false);
    }

    private void release(Connection connection, boolean reusable) {
        if (reusable && succeedsQuickly(connection, connection::rollback)) {
            idle.keep(connection);
        } else {
            Session.closeQuietly(connection);
        }
    }

    private interface Step {
        void run() throws SQLException;
    }

    private static boolean succeedsQuickly(Connection connection, Step step) {
        try {
            int usual = connection.getNetworkTimeout();
            connection.setNetworkTimeout(Runnable::run, LONGEST_WAIT_MILLIS);
            step.run();
            connection.setNetworkTimeout(Runnable::run, usual);
            return true;
        } catch (SQLException broken) {
            return false;
        }
    }

    @Override
    public void close() {
        idle.close();
        connections.close();
    }
}
