package dev.dbtdiff.core.internal.redshift;

import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.internal.jdbc.ConnectionSource;
import dev.dbtdiff.core.internal.jdbc.IdleConnections;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.sql.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

/** A pool that leases connections to diffs, since a sign-in can cost a browser window or a one-time token. */
final class RedshiftConnections implements ConnectionSource {
    private static final int MAX_LABEL_LENGTH = 320;

    /** Shorter than the time after which AWS's own gateways drop an idle connection. */
    private static final Duration LONGEST_IDLE = Duration.ofMinutes(5);

    /** Time enough for a person at a browser. */
    private static final Duration LONGEST_SIGN_IN = Duration.ofMinutes(3);

    private final ConnectionSource driver;
    private final IdleConnections<OpenConnection> idle =
            new IdleConnections<>(OpenConnection::connection, LONGEST_IDLE);
    private final LockMonitor lockMonitor = new LockMonitor(this);
    private final Semaphore signingIn = new Semaphore(1);
    private final BooleanSupplier hasQueryGroup;

    /** @param hasQueryGroup whether the user names one, which is known after the first sign-in */
    RedshiftConnections(ConnectionSource driver, BooleanSupplier hasQueryGroup) {
        this.driver = driver;
        this.hasQueryGroup = hasQueryGroup;
    }

    @Override
    public Connection open(QueryControl control) throws SQLException {
        OpenConnection pooled = take(control);
        try {
            reuse(pooled.connection(), control);
        } catch (SQLException error) {
            Session.closeQuietly(pooled.connection());
            throw error;
        }
        ConnectionLease lease = new ConnectionLease(pooled, control, this);
        lockMonitor.watch(lease);
        return lease.connection();
    }

    @Override
    public Connection reuse(Connection connection, QueryControl control) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            // The server's limit stops a statement whose client has died. The client's own limit comes first.
            long millis =
                    Math.min(Math.max(control.timeout().toSeconds(), 0), Integer.MAX_VALUE / 1000 - 2) * 1000 + 2000;
            statement.execute("SET statement_timeout TO " + millis);
            // A query group of the user's own picks a workload queue, so it stays.
            if (!hasQueryGroup.getAsBoolean()) {
                statement.execute("SET query_group TO '" + label(control) + "'");
            }
        }
        return connection;
    }

    private static String label(QueryControl control) {
        String tags = Sql.join("", control.tags().entrySet(), tag -> " " + tag.getKey() + "=" + tag.getValue());
        String label = ("dbt-diff" + tags).replaceAll("[^\\w ./=-]", "_");
        return label.substring(0, Math.min(label.length(), MAX_LABEL_LENGTH));
    }

    /** A connection that is in no transaction. */
    OpenConnection take(QueryControl control) throws SQLException {
        Optional<OpenConnection> kept = idle.take(OpenConnection::isAlive);
        if (kept.isPresent()) {
            return kept.get();
        }
        // One at a time, since a browser plugin listens on a fixed port.
        boolean myTurn = awaitTurn();
        try {
            Optional<OpenConnection> freed = idle.take(justUsed -> true);
            return freed.isPresent() ? freed.get() : OpenConnection.prepare(driver.open(control));
        } finally {
            if (myTurn) {
                signingIn.release();
            }
        }
    }

    private boolean awaitTurn() throws SQLException {
        try {
            return signingIn.tryAcquire(LONGEST_SIGN_IN.toSeconds(), TimeUnit.SECONDS);
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
            throw new SQLException("Signing in was interrupted.", interrupted);
        }
    }

    void keep(OpenConnection pooled) throws SQLException {
        pooled.waitAtMost(Duration.ZERO);
        idle.keep(pooled);
    }

    @Override
    public void close() {
        idle.close();
        driver.close();
    }
}
