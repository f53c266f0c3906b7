package dev.dbtdiff.core.internal.jdbc;

import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.QueryControl;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Cancels the running statement in the warehouse when its diff is cancelled or runs out of time. If that brings no
 * answer, it cuts the connection: a cancellation travels on another socket, and cannot wake a read on a dead one.
 */
final class Watchdog implements AutoCloseable {
    /** Longer than the two seconds after which the server's own limit ends the statement. */
    static final Duration GRACE = Duration.ofSeconds(4);

    private static final long RETRY_MILLIS = 250;
    private static final Duration LONGEST = Duration.ofDays(365);

    private final Connection connection;
    private final QueryControl control;
    private final long deadline;
    private final CountDownLatch woken = new CountDownLatch(1);
    private final CountDownLatch closed = new CountDownLatch(1);
    private volatile @Nullable Statement running;
    private volatile boolean cut;

    private Watchdog(Connection connection, QueryControl control, long deadline) {
        this.connection = connection;
        this.control = control;
        this.deadline = deadline;
    }

    /** @param deadline by {@link System#nanoTime} */
    static Watchdog start(Connection connection, QueryControl control, long deadline) {
        Watchdog watchdog = new Watchdog(connection, control, deadline);
        DaemonThreads.start("diff-watchdog", watchdog::watch);
        return watchdog;
    }

    static long deadline(Duration limit) {
        return System.nanoTime() + (limit.compareTo(LONGEST) > 0 ? LONGEST : limit).toNanos();
    }

    /** This watchdog, or if its time is nearly up, a new one that allows {@link #GRACE} more. */
    Watchdog withGrace() {
        long later = deadline(GRACE);
        if (cut || deadline - later >= 0) {
            return this;
        }
        close();
        return start(connection, control, later);
    }

    void guard(@Nullable Statement statement) {
        running = statement;
    }

    /** @throws DiffException if the diff has to stop */
    void check() {
        if (control.cancellation().isCancelled() || Thread.currentThread().isInterrupted()) {
            throw Failures.cancelled();
        }
        if (System.nanoTime() - deadline >= 0) {
            throw cut ? Failures.unanswered(control.timeout()) : Failures.timedOut(control.timeout());
        }
    }

    private void watch() {
        try (var unused = control.cancellation().onCancel(woken::countDown)) {
            woken.await(deadline - System.nanoTime(), TimeUnit.NANOSECONDS);
            if (closed.getCount() > 0) {
                // Cancelling can itself block on a dead network.
                DaemonThreads.start("diff-cancel", this::keepCancelling);
                if (!closed.await(GRACE.toMillis(), TimeUnit.MILLISECONDS)) {
                    cutConnection();
                }
            }
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    /** A cancellation that reaches the server just before the statement has no effect, so it is repeated. */
    private void keepCancelling() {
        try {
            do {
                cancelRunning();
            } while (!closed.await(RETRY_MILLIS, TimeUnit.MILLISECONDS));
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    private void cancelRunning() {
        Statement statement = running;
        try {
            if (statement != null && closed.getCount() > 0) {
                statement.cancel();
            }
        } catch (SQLException ignored) {
            // The statement has just ended, or the next round tries again.
        }
    }

    private void cutConnection() {
        try {
            cut = true;
            connection.abort(Runnable::run);
        } catch (SQLException | UnsupportedOperationException cannot) {
            // DeadlineWarehouse soon stops waiting for the request in any case.
        }
    }

    @Override
    public void close() {
        closed.countDown();
        woken.countDown();
    }
}
