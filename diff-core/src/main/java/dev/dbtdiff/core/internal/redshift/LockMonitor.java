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
 * Makes a diff give way to whoever waits for one of its locks. Reading a table keeps dbt from renaming, dropping or
 * truncating it, and a single statement can read for many minutes. So a second session watches for a waiter, and ends
 * the diff's session, which then starts again. It runs only while some diff has been going for a moment.
 */
final class LockMonitor {
    static final String BLOCKERS = "SELECT held.pid FROM pg_locks held JOIN pg_locks wanted"
            + " ON wanted.relation = held.relation AND wanted.\"database\" = held.\"database\""
            + " WHERE held.granted AND NOT wanted.granted AND wanted.pid <> held.pid"
            + " AND wanted.\"mode\" = 'AccessExclusiveLock'";

    private static final Duration INTERVAL = Duration.ofMillis(500);
    private static final Duration LONGEST_LOOK = Duration.ofSeconds(30);
    private static final Duration REST_AFTER_FAILING = Duration.ofMinutes(1);

    private final RedshiftConnections connections;
    private final List<ConnectionLease> loans = new ArrayList<>();
    private boolean running;
    private long restUntil = System.nanoTime();

    LockMonitor(RedshiftConnections connections) {
        this.connections = connections;
    }

    synchronized void watch(ConnectionLease loan) {
        loan.unwatched(resting());
        loans.add(loan);
        if (!running) {
            running = true;
            DaemonThreads.start("diff-lock-lookout", this::run);
        }
    }

    private void run() {
        OpenConnection own = null;
        for (List<ConnectionLease> current = next(); !current.isEmpty(); current = next()) {
            List<ConnectionLease> lasting = current.stream()
                    .filter(loan -> loan.ageNanos() >= INTERVAL.toNanos())
                    .toList();
            if (!lasting.isEmpty() && !resting()) {
                own = look(own, lasting);
                // One failure may be a dropped connection.
                own = own != null ? own : look(null, lasting);
                report(own != null);
            }
        }
        if (own != null) {
            release(own);
        }
    }

    /** The open loans after a pause. Once it has returned none, another thread takes over. */
    private List<ConnectionLease> next() {
        try {
            Thread.sleep(INTERVAL.toMillis());
        } catch (InterruptedException interrupted) {
            // Nothing else knows this thread, and it ends with the last loan.
        }
        synchronized (this) {
            loans.removeIf(ConnectionLease::ended);
            running = !loans.isEmpty();
            return List.copyOf(loans);
        }
    }

    private synchronized boolean resting() {
        return System.nanoTime() - restUntil < 0;
    }

    private synchronized void report(boolean saw) {
        restUntil = System.nanoTime() + (saw ? 0 : REST_AFTER_FAILING.toNanos());
        loans.forEach(loan -> loan.unwatched(!saw));
    }

    /** Returns the session to look through next time, or null if looking failed. */
    private @Nullable OpenConnection look(@Nullable OpenConnection kept, List<ConnectionLease> lasting) {
        OpenConnection own = kept;
        try {
            if (own == null) {
                own = connections.take(lasting.get(0).control());
                own.waitAtMost(LONGEST_LOOK);
            }
            Set<Integer> blocking = blocking(own, lasting);
            for (ConnectionLease loan : lasting) {
                if (blocking.contains(loan.pid()) && loan.giveWay()) {
                    own.execute("SELECT pg_terminate_backend(" + loan.pid() + ")");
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

    private static Set<Integer> blocking(OpenConnection own, List<ConnectionLease> lasting) throws SQLException {
        String ours = Sql.list(lasting, loan -> String.valueOf(loan.pid()));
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
