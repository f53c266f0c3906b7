package dev.dbtdiff.core.internal.jdbc;

import dev.dbtdiff.core.Cancellation;
import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.RowSink;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.core.TableProfile;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.core.WarehouseSession;
import dev.dbtdiff.core.totals.TableTotals;
import dev.dbtdiff.core.totals.TotalsRequest;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;

/**
 * Stops waiting for a request that outlives its time limit or its cancellation. On a dead network a driver can block
 * in any call, even in the ones that cancel and close, so each request runs on a thread that can be left behind.
 */
public final class DeadlineWarehouse implements Warehouse {
    /** Leaves the request time to end in good order, by cancelling its statement and then cutting its connection. */
    public static final Duration SHUTDOWN_GRACE = Watchdog.GRACE.multipliedBy(2);

    private final Warehouse warehouse;
    private final Duration shutdownGrace;

    public DeadlineWarehouse(Warehouse warehouse, Duration shutdownGrace) {
        this.warehouse = warehouse;
        this.shutdownGrace = shutdownGrace;
    }

    @Override
    public TableDiff diff(Source production, Source pr, DiffOptions options, QueryControl control) {
        return within(control, own -> warehouse.diff(production, pr, options, own));
    }

    @Override
    public List<Column> columns(Source source, DiffOptions options, QueryControl control) {
        return within(control, own -> warehouse.columns(source, options, own));
    }

    @Override
    public OptionalLong bytesToRead(Source source, DiffOptions options, QueryControl control) {
        return within(control, own -> warehouse.bytesToRead(source, options, own));
    }

    @Override
    public Map<RelationName, List<String>> columnNames(Collection<RelationName> tables, QueryControl control) {
        return within(control, own -> warehouse.columnNames(tables, own));
    }

    @Override
    public Optional<String> location(Source.Table table, QueryControl control) {
        return within(control, own -> warehouse.location(table, own));
    }

    @Override
    public TableTotals totals(
            Source production, Source pr, DiffOptions options, TotalsRequest request, QueryControl control) {
        return within(control, own -> warehouse.totals(production, pr, options, request, own));
    }

    @Override
    public TableProfile profile(Source source, DiffOptions options, QueryControl control) {
        return within(control, own -> warehouse.profile(source, options, own));
    }

    @Override
    public void differingRows(Source production, Source pr, DiffOptions options, QueryControl control, RowSink sink) {
        within(control, own -> {
            warehouse.differingRows(production, pr, options, own, sink);
            return sink;
        });
    }

    /** A session applies the time limit to its own requests. */
    @Override
    public Optional<WarehouseSession> openSession(QueryControl control) {
        return warehouse.openSession(control);
    }

    @Override
    public void close() {
        FutureTask<Boolean> closing = new FutureTask<>(warehouse::close, true);
        DaemonThreads.start("diff-close", closing);
        try {
            result(closing);
        } catch (TimeoutException unanswered) {
            // The server ends an idle session by itself.
        }
    }

    <T> T within(QueryControl control, Function<QueryControl, T> request) {
        Cancellation stop = new Cancellation();
        CountDownLatch woken = new CountDownLatch(1);
        FutureTask<T> task =
                new FutureTask<>(() ->
                        request.apply(new QueryControl(control.timeout(), stop, control.tags(), control.meter()))) {
                    @Override
                    protected void done() {
                        woken.countDown();
                    }
                };
        try (var unused = control.cancellation().onCancel(() -> {
            stop.cancel();
            woken.countDown();
        })) {
            if (Thread.currentThread().isInterrupted()) {
                throw Failures.cancelled();
            }
            DaemonThreads.start("diff-request", task);
            try {
                woken.await(TimeUnit.NANOSECONDS.convert(control.timeout()), TimeUnit.NANOSECONDS);
            } catch (InterruptedException interrupted) {
                Thread.currentThread().interrupt();
                stop.cancel();
            }
            return result(task);
        } catch (TimeoutException unanswered) {
            boolean cancelled = stop.isCancelled();
            stop.cancel();
            task.cancel(true);
            throw cancelled ? Failures.cancelled() : Failures.unanswered(control.timeout());
        }
    }

    /** Waits through an interrupt, so that the statement is cancelled in the warehouse before the process ends. */
    private <T> T result(FutureTask<T> task) throws TimeoutException {
        long deadline = System.nanoTime() + shutdownGrace.toNanos();
        boolean interrupted = false;
        try {
            while (true) {
                try {
                    return task.get(deadline - System.nanoTime(), TimeUnit.NANOSECONDS);
                } catch (InterruptedException e) {
                    interrupted = true;
                }
            }
        } catch (ExecutionException failed) {
            if (failed.getCause() instanceof Error error) {
                throw error;
            }
            throw failed.getCause() instanceof RuntimeException failure ? failure : new IllegalStateException(failed);
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }
}
