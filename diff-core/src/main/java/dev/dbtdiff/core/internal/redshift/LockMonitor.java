package dev.dbtdiff.core.internal.redshift;

import dev.dbtdiff.core.internal.jdbc.DaemonThreads;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.sql.Sql;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Ends a diff that holds a lock which a writer is waiting for. Reading a table keeps dbt from renaming, dropping or
 * truncating it, and a single statement can read for many minutes. So a second session polls for a waiter, and
 * terminates the diff's session; the diff is then retried. It polls only while some diff has run for half a second or
 * more.
 */
final class LockMonitor {
    static final String BLOCKERS = "SELECT held.pid FROM pg_locks held JOIN pg_locks wanted"
            + " ON wanted.relation = held.relation AND wanted.\"database\" = held.\"database\""
            + " WHERE held.granted AND NOT wanted.granted AND wanted.pid <> held.pid"
            + " AND wanted.\"mode\" = 'AccessExclusiveLock'";

    private static final Duration INTERVAL = Duration.ofMillis(500);
    private static final Duration POLL_TIMEOUT = Duration.ofSeconds(30);
    private static final Duration BACK_OFF = Duration.ofMinutes(1);

    private final RedshiftConnections connections;
    private final List<ConnectionLease> leases = new ArrayList<>();
    private boolean running;
    private long backOffUntil = System.nanoTime();

    LockMonitor(RedshiftConnections connections) {
        this.connections = connections;
    }

    synchronized void watch(ConnectionLease lease) {
        lease.unwatched(backingOff());
        leases.add(lease);
        if (!running) {
            running = true;
            DaemonThreads.start("diff-lock-monitor", this::run);
        }
    }

    private void run() {
        OpenConnection own = null;
        for (List<ConnectionLease> current = next(); !current.isEmpty(); current = next()) {
            List<ConnectionLease> longRunning = current.stream()
                    .filter(lease -> lease.ageNanos() >= INTERVAL.toNanos())
                    .toList();
            if (!longRunning.isEmpty() && !backingOff()) {
                own = poll(own, longRunning);
                // One failure may be a dropped connection.
                own = own != null ? own : poll(null, longRunning);
                report(own != null);
            }
        }
        if (own != null) {
            release(own);
        }
    }

    /** Sleeps, then returns the open leases. If there are none, this thread ends, and the next lease starts another. */
    private List<ConnectionLease> next() {
        try {
            Thread.sleep(INTERVAL.toMillis());
        } catch (InterruptedException interrupted) {
            // No other code has this thread to interrupt, and it ends with the last lease.
        }
        synchronized (this) {
            leases.removeIf(ConnectionLease::ended);
            running = !leases.isEmpty();
            return List.copyOf(leases);
        }
    }

    private synchronized boolean backingOff() {
        return System.nanoTime() - backOffUntil < 0;
    }

    private synchronized void report(boolean saw) {
        backOffUntil = System.nanoTime() + (saw ? 0 : BACK_OFF.toNanos());
        leases.forEach(lease -> lease.unwatched(!saw));
    }

    /** Polls for waiting writers once. Returns the connection to use next time, or null if polling failed. */
    private @Nullable OpenConnection poll(@Nullable OpenConnection kept, List<ConnectionLease> longRunning) {
        OpenConnection own = kept;
        try {
            if (own == null) {
                own = connections.take(longRunning.get(0).control());
                own.waitAtMost(POLL_TIMEOUT);
            }
            Set<Integer> blocking = blocking(own, longRunning);
            for (ConnectionLease lease : longRunning) {
                if (blocking.contains(lease.pid()) && lease.yieldToWriter()) {
                    own.execute("SELECT pg_terminate_backend(" + lease.pid() + ")");
                }
            }
            return own;
        } catch (SQLException | RuntimeException failure) {
            if (own != null) {
                Session.closeQuietly(own.connection());
            }
            return null;
        }
    }

    private static Set<Integer> blocking(OpenConnection own, List<ConnectionLease> longRunning) throws SQLException {
        String ours = Sql.list(longRunning, lease -> String.valueOf(lease.pid()));
        try (Statement statement = own.connection().createStatement();
                ResultSet rows = statement.executeQuery(BLOCKERS + " AND held.pid IN (" + ours + ")")) {
            Set<Integer> pids = new HashSet<>();
            while (rows.next()) {
                pids.add(rows.getInt(1));
            }
            return pids;
        }
    }

    private void release(OpenConnection own) {
        try {
            connections.keep(own);
        } catch (SQLException broken) {
            Session.closeQuietly(own.connection());
        }
    }
}
