package dev.dbtdiff.core.internal.jdbc;

import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.Warehouses;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Connects through the adapter's JDBC driver. */
final class DriverConnections implements ConnectionSource {

    /**
     * How long a failed sign-in is remembered and thrown again, in place of a new attempt for each model. Accounts lock
     * after a few bad passwords, and a silent host is slow to fail.
     */
    private static final Duration REFUSAL_REMEMBERED_FOR = Duration.ofMinutes(1);

    /** Time enough for a person at a browser. A sign-in that takes longer has hung, and must not hold up the next. */
    private static final Duration LONGEST_SIGN_IN = Duration.ofMinutes(3);

    private final Semaphore turn = new Semaphore(1);
    private final String url;
    private final Supplier<Map<String, String>> properties;
    private final Adapter adapter;

    private boolean accepted;
    private @Nullable SQLException refusal;
    private long refusedAt;

    /** Keeps an embedded database, and its cache, alive between diffs. The driver shares it among connections. */
    private @Nullable Connection anchor;

    DriverConnections(String url, Supplier<Map<String, String>> properties, Adapter adapter) {
        this.url = url;
        this.properties = properties;
        this.adapter = adapter;
    }

    @Override
    public Connection open(QueryControl control) throws SQLException {
        // Until the credentials are known to be good, only one thread at a time tries them.
        boolean myTurn = awaitTurn();
        try {
            if (!acceptedSoFar()) {
                Connection first = connect(control);
                if (!keptAsAnchor(first)) {
                    return first;
                }
            }
        } finally {
            if (myTurn) {
                turn.release();
            }
        }
        return connect(control);
    }

    private boolean awaitTurn() {
        try {
            return turn.tryAcquire(LONGEST_SIGN_IN.toSeconds(), TimeUnit.SECONDS);
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
            throw Failures.cancelled();
        }
    }

    private synchronized boolean acceptedSoFar() throws SQLException {
        if (refusal != null && System.nanoTime() - refusedAt < REFUSAL_REMEMBERED_FOR.toNanos()) {
            throw refusal;
        }
        return accepted;
    }

    private synchronized boolean keptAsAnchor(Connection first) {
        accepted = true;
        if (!adapter.embedded() || anchor != null) {
            return false;
        }
        anchor = first;
        return true;
    }

    private Connection connect(QueryControl control) throws SQLException {
        Properties all = new Properties();
        all.putAll(adapter.connectionProperties(url, properties.get(), control));
        Object sessionSql = all.remove(Warehouses.SESSION_SQL);
        int retries = retries(all.remove(Warehouses.CONNECT_RETRIES));
        Driver driver = driver();
        Connection connection;
        try {
            connection = connectWithRetries(driver, all, retries, control);
        } catch (SQLException error) {
            remember(error);
            throw error;
        } catch (DiffException cancelled) {
            throw cancelled;
        } catch (RuntimeException error) {
            throw new SQLException("The driver could not use these settings: " + error + ".", error);
        }
        if (connection == null) {
            throw new SQLException("The driver cannot read the URL.");
        }
        if (sessionSql != null) {
            try (Statement statement = connection.createStatement()) {
                statement.execute(sessionSql.toString());
            } catch (SQLException error) {
                Session.closeQuietly(connection);
                throw error;
            }
        }
        return connection;
    }

    private static int retries(@Nullable Object given) throws SQLException {
        if (given != null && !given.toString().matches("\\d{1,9}")) {
            throw new SQLException(Warehouses.CONNECT_RETRIES + " must be a whole number.");
        }
        return given == null ? 0 : Integer.parseInt(given.toString());
    }

    /** Waits 1, 4, 9 and so on seconds between tries, for as long as the time limit allows. */
    private @Nullable Connection connectWithRetries(Driver driver, Properties all, int retries, QueryControl control)
            throws SQLException {
        long start = System.nanoTime();
        for (long attempt = 1; ; attempt++) {
            try {
                return driver.connect(url, all);
            } catch (SQLException error) {
                Duration pause = Duration.ofSeconds(attempt * attempt);
                boolean retryable = adapter.diagnosis().unreachable(error)
                        || adapter.diagnosis().busy(error);
                if (!retryable
                        || attempt > retries
                        || pause.plusNanos(System.nanoTime() - start).compareTo(control.timeout()) > 0) {
                    throw error;
                }
                RetryingWarehouse.await(pause, control.cancellation());
            }
        }
    }

    private synchronized void remember(SQLException error) {
        if (adapter.diagnosis().refusedSignIn(error) || adapter.diagnosis().unreachable(error)) {
            accepted = false;
            refusal = error;
            refusedAt = System.nanoTime();
        }
    }

    private Driver driver() {
        try {
            return Class.forName(adapter.driverClass())
                    .asSubclass(Driver.class)
                    .getConstructor()
                    .newInstance();
        } catch (ReflectiveOperationException | LinkageError error) {
            throw Failures.missingDriver(adapter, error);
        }
    }

    @Override
    public synchronized void close() {
        if (anchor != null) {
            Session.closeQuietly(anchor);
            anchor = null;
            accepted = false;
        }
    }
}
