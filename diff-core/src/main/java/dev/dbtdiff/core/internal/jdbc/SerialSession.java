package dev.dbtdiff.core.internal.jdbc;

import dev.dbtdiff.core.Cancellation;
import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.RowSink;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.core.TableProfile;
import dev.dbtdiff.core.WarehouseSession;
import dev.dbtdiff.core.totals.TableTotals;
import dev.dbtdiff.core.totals.TotalsRequest;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * Runs a session's requests one at a time, each retried and bounded as any other request is. A request's time limit starts
 * with its turn. The session ends when it is closed or cancelled, or at its own time limit.
 */
public final class SerialSession implements WarehouseSession {
    private static final Duration HOUSEKEEPING_LIMIT = Duration.ofSeconds(30);
    private static final long POLL_MILLIS = 1000;

    /** The session underneath, which expects one caller at a time and does not retry. */
    public interface Delegate extends WarehouseSession {
        /** Whether the warehouse and the role allow a temporary table. */
        boolean allowsTempTables(QueryControl control);

        void drop(TempTable table, QueryControl control);

        /**
         * Closes the connection if another user is waiting for one of its locks. The next request makes its tables
         * again.
         */
        void releaseIfBlocking(QueryControl control);
    }

    private final Delegate session;
    private final RetryingWarehouse retrying;
    private final DeadlineWarehouse guarded;
    private final QueryControl whole;
    private final long deadline;
    private final Lock turn = new ReentrantLock(true);
    private final Cancellation closing = new Cancellation();
    private final CountDownLatch closed = new CountDownLatch(1);

    private SerialSession(Delegate session, Diagnosis diagnosis, QueryControl whole) {
        this.session = session;
        this.retrying = new RetryingWarehouse(session, diagnosis);
        this.guarded = new DeadlineWarehouse(retrying, DeadlineWarehouse.SHUTDOWN_GRACE);
        this.whole = whole;
        this.deadline = Watchdog.deadline(whole.timeout());
    }

    /** Empty if temporary tables are refused. */
    public static Optional<WarehouseSession> open(Delegate session, Diagnosis diagnosis, QueryControl control) {
        SerialSession serial = new SerialSession(session, diagnosis, control);
        boolean allowed = false;
        try {
            allowed = serial.guardedInTurn(control, session::allowsTempTables);
        } finally {
            if (!allowed) {
                serial.close();
            }
        }
        if (!allowed) {
            return Optional.empty();
        }
        DaemonThreads.start("diff-session", serial::watch);
        return Optional.of(serial);
    }

    @Override
    public Optional<TempTable> createTempTable(String query, QueryControl control) {
        return guardedInTurn(control, own -> session.createTempTable(query, own));
    }

    @Override
    public void drop(TempTable table) {
        housekeeping(control -> session.drop(table, control));
    }

    @Override
    public TableDiff diff(Source production, Source pr, DiffOptions options, QueryControl control) {
        return inTurn(control, own -> guarded.diff(production, pr, options, own));
    }

    @Override
    public TableTotals totals(
            Source production, Source pr, DiffOptions options, TotalsRequest request, QueryControl control) {
        return inTurn(control, own -> guarded.totals(production, pr, options, request, own));
    }

    @Override
    public TableProfile profile(Source source, DiffOptions options, QueryControl control) {
        return inTurn(control, own -> guarded.profile(source, options, own));
    }

    @Override
    public List<Column> columns(Source source, DiffOptions options, QueryControl control) {
        return inTurn(control, own -> guarded.columns(source, options, own));
    }

    @Override
    public OptionalLong bytesToRead(Source source, DiffOptions options, QueryControl control) {
        return inTurn(control, own -> guarded.bytesToRead(source, options, own));
    }

    @Override
    public void differingRows(Source production, Source pr, DiffOptions options, QueryControl control, RowSink sink) {
        inTurn(control, own -> {
            guarded.differingRows(production, pr, options, own, sink);
            return sink;
        });
    }

    /** Cancels the request under way, if there is one. */
    @Override
    public void close() {
        closing.cancel();
        turn.lock();
        try {
            if (closed.getCount() > 0) {
                closed.countDown();
                guarded.close();
            }
        } finally {
            turn.unlock();
        }
    }

    private void watch() {
        try {
            while (!closed.await(POLL_MILLIS, TimeUnit.MILLISECONDS)) {
                if (expired() || whole.cancellation().isCancelled()) {
                    close();
                } else {
                    housekeeping(session::releaseIfBlocking);
                }
            }
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    private void housekeeping(Consumer<QueryControl> work) {
        try {
            inTurn(
                    new QueryControl(HOUSEKEEPING_LIMIT, new Cancellation(), whole.tags()),
                    control -> guarded.within(control, own -> {
                        work.accept(own);
                        return own;
                    }));
        } catch (DiffException failure) {
            // The tables go with the session in any case, and the next request finds out if the connection is lost.
            System.getLogger(SerialSession.class.getName()).log(System.Logger.Level.DEBUG, failure.getMessage());
        }
    }

    private <T> T guardedInTurn(QueryControl control, Function<QueryControl, T> request) {
        return inTurn(control, own -> guarded.within(own, rest -> retrying.retrying(rest, () -> true, request)));
    }

    private <T> T inTurn(QueryControl control, Function<QueryControl, T> request) {
        Cancellation stop = new Cancellation();
        try (var unusedOwn = control.cancellation().onCancel(stop::cancel);
                var unusedWhole = whole.cancellation().onCancel(stop::cancel);
                var unusedClosing = closing.onCancel(stop::cancel)) {
            awaitTurn(stop);
            try {
                Duration left = Duration.ofNanos(deadline - System.nanoTime());
                Duration limit = left.compareTo(control.timeout()) < 0 ? left : control.timeout();
                return request.apply(new QueryControl(limit, stop, control.tags(), control.meter()));
            } finally {
                turn.unlock();
            }
        } catch (DiffException failure) {
            boolean stopped =
                    failure.kind() == DiffException.Kind.CANCELLED || failure.kind() == DiffException.Kind.TIMED_OUT;
            throw stopped && expired() ? Failures.timedOut(whole.timeout()) : failure;
        }
    }

    private void awaitTurn(Cancellation stop) {
        try {
            while (!stop.isCancelled() && !expired()) {
                if (turn.tryLock(POLL_MILLIS, TimeUnit.MILLISECONDS)) {
                    if (!stop.isCancelled() && !expired()) {
                        return;
                    }
                    turn.unlock();
                }
            }
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
        }
        throw Failures.cancelled();
    }

    private boolean expired() {
        return System.nanoTime() - deadline >= 0;
    }
}
