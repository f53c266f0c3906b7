package dev.dbtdiff.core.internal.jdbc;

import dev.dbtdiff.core.Cancellation;
import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.RowSink;
import dev.dbtdiff.core.SampleRow;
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
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Function;

/** Starts a request again, from its beginning and within its time limit, when its connection drops or a side changes. */
public final class RetryingWarehouse implements Warehouse {
    private static final List<Duration> PAUSES = List.of(Duration.ofMillis(200), Duration.ofSeconds(2));

    private final Warehouse warehouse;
    private final Diagnosis diagnosis;

    public RetryingWarehouse(Warehouse warehouse, Diagnosis diagnosis) {
        this.diagnosis = diagnosis;
        this.warehouse = warehouse;
    }

    @Override
    public TableDiff diff(Source production, Source pr, DiffOptions options, QueryControl control) {
        return retrying(control, () -> true, rest -> warehouse.diff(production, pr, options, rest));
    }

    @Override
    public List<Column> columns(Source source, DiffOptions options, QueryControl control) {
        return retrying(control, () -> true, rest -> warehouse.columns(source, options, rest));
    }

    @Override
    public OptionalLong bytesToRead(Source source, DiffOptions options, QueryControl control) {
        return retrying(control, () -> true, rest -> warehouse.bytesToRead(source, options, rest));
    }

    @Override
    public Map<RelationName, List<String>> columnNames(Collection<RelationName> tables, QueryControl control) {
        return retrying(control, () -> true, rest -> warehouse.columnNames(tables, rest));
    }

    @Override
    public Optional<String> location(Source.Table table, QueryControl control) {
        return retrying(control, () -> true, rest -> warehouse.location(table, rest));
    }

    @Override
    public TableTotals totals(
            Source production, Source pr, DiffOptions options, TotalsRequest request, QueryControl control) {
        return retrying(control, () -> true, rest -> warehouse.totals(production, pr, options, request, rest));
    }

    @Override
    public TableProfile profile(Source source, DiffOptions options, QueryControl control) {
        return retrying(control, () -> true, rest -> warehouse.profile(source, options, rest));
    }

    /** Once the sink has been written to, a second try would repeat rows. */
    @Override
    public void differingRows(Source production, Source pr, DiffOptions options, QueryControl control, RowSink sink) {
        AtomicBoolean untouched = new AtomicBoolean(true);
        RowSink watched = new RowSink() {
            @Override
            public void columns(List<String> names) {
                untouched.set(false);
                sink.columns(names);
            }

            @Override
            public void row(SampleRow row) {
                sink.row(row);
            }
        };
        retrying(control, untouched::get, rest -> {
            warehouse.differingRows(production, pr, options, rest, watched);
            return watched;
        });
    }

    /** A session retries its own requests. */
    @Override
    public Optional<WarehouseSession> openSession(QueryControl control) {
        return warehouse.openSession(control);
    }

    @Override
    public void close() {
        warehouse.close();
    }

    <T> T retrying(QueryControl control, BooleanSupplier repeatable, Function<QueryControl, T> request) {
        long start = System.nanoTime();
        QueryControl rest = control;
        for (Duration pause : PAUSES) {
            try {
                return request.apply(rest);
            } catch (DiffException failure) {
                Duration left =
                        control.timeout().minusNanos(System.nanoTime() - start).minus(pause);
                if (!Failures.isRetryable(failure, diagnosis) || !repeatable.getAsBoolean() || left.isNegative()) {
                    throw failure;
                }
                await(pause, control.cancellation());
                rest = new QueryControl(left, control.cancellation(), control.tags(), control.meter());
            }
        }
        return request.apply(rest);
    }

    static void await(Duration pause, Cancellation cancellation) {
        CountDownLatch cancelled = new CountDownLatch(1);
        try (var unused = cancellation.onCancel(cancelled::countDown)) {
            if (cancelled.await(pause.toMillis(), TimeUnit.MILLISECONDS)) {
                throw Failures.cancelled();
            }
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
            throw Failures.cancelled();
        }
    }
}
