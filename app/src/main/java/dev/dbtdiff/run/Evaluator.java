package dev.dbtdiff.run;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.core.Cell;
import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.RowSink;
import dev.dbtdiff.core.SampleRow;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.core.TableProfile;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.core.totals.TableTotals;
import dev.dbtdiff.core.totals.TotalsRequest;
import dev.dbtdiff.gate.effect.Answer;
import dev.dbtdiff.gate.effect.Reason;
import dev.dbtdiff.gate.effect.Rows;
import dev.dbtdiff.gate.plan.ModelReports;
import dev.dbtdiff.gate.verdict.Diffs;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;

/** Diffs, describes and totals the versions of models, all within one time limit. */
final class Evaluator implements AutoCloseable {

    private final QueryControl run;
    private final TempTables tables;

    /** Failures of {@link #prepare}, each kept for the next request that needs those rows. */
    private final Map<Rows, RuntimeException> failures = new ConcurrentHashMap<>();

    private OptionalLong startedAt = OptionalLong.empty();

    Evaluator(Warehouse warehouse, boolean tempTables, QueryControl run) {
        this.run = run;
        tables = new TempTables(warehouse, tempTables, () -> withTimeLeft(run));
    }

    /** Makes the temporary tables that a later request will need. */
    void prepare(List<Rows> sides, QueryControl control) {
        for (Rows rows : sides) {
            try {
                tables.make(rows, () -> withTimeLeft(control));
            } catch (RuntimeException failure) {
                failures.put(rows, failure);
                return;
            }
        }
    }

    /** In the result's {@code inspectSql}, a side that is a query appears as its {@link Rows.Query#name()}. */
    Answer diff(Rows before, Rows after, DiffOptions options, QueryControl control) {
        return orFailure(
                () -> withTables(
                        List.of(before, after), control, target -> diff(target, before, after, options, control)),
                () -> after instanceof Rows.Query && canEvaluate(before, control) && !canEvaluate(after, control));
    }

    Answer describe(Rows rows, QueryControl control) {
        return askAbout(
                rows,
                control,
                (target, source) -> new Answer.Described(
                        target.columns(source, DiffOptions.builder().build(), withTimeLeft(control))));
    }

    /**
     * Reads the values of a query's one row. The engine returns rows only as differences, so the query is diffed
     * against an empty copy of itself.
     */
    Answer read(Rows.Query query, QueryControl control) {
        return askAbout(query, control, (target, source) -> {
            String relation = source instanceof Source.Query inlined
                    ? "(" + inlined.sql() + ") AS dbt_diff_model"
                    : tables.tableOf(query);
            List<String> cells = new ArrayList<>();
            target.differingRows(
                    new Source.Query("SELECT * FROM " + relation + " WHERE 1 = 0"),
                    source,
                    DiffOptions.builder().build(),
                    withTimeLeft(control),
                    new RowSink() {
                        @Override
                        public void columns(List<String> names) {}

                        @Override
                        public void row(SampleRow row) {
                            row.pr().stream()
                                    .map(Cell::text)
                                    .filter(Objects::nonNull)
                                    .forEach(cells::add);
                        }
                    });
            return new Answer.Values(cells);
        });
    }

    private Answer askAbout(Rows rows, QueryControl control, BiFunction<Warehouse, Source, Answer> request) {
        return orFailure(
                () -> withTables(
                        List.of(rows),
                        control,
                        target -> tables.source(rows)
                                .map(source -> request.apply(target, source))
                                .orElse(new Answer.Failed(Reason.Code.TOO_LARGE, ""))),
                () -> false);
    }

    /** @param refusesAfter whether it is only the pull request's side that the warehouse cannot run */
    private static Answer orFailure(Supplier<Answer> request, BooleanSupplier refusesAfter) {
        try {
            return request.get();
        } catch (DiffException failure) {
            return new Answer.Failed(
                    switch (failure.kind()) {
                        case TIMED_OUT -> Reason.Code.TIME_LIMIT;
                        case OVER_BUDGET -> Reason.Code.BYTES_BUDGET;
                        case UNREADABLE, QUERY_FAILED ->
                            refusesAfter.getAsBoolean() ? Reason.Code.SQL_REFUSED : Reason.Code.QUERY_FAILED;
                        case BAD_OPTIONS, CONNECTION, CANCELLED -> Reason.Code.QUERY_FAILED;
                    },
                    failure.getMessage());
        } catch (RuntimeException failure) {
            return new Answer.Failed(
                    Reason.Code.QUERY_FAILED, ModelReports.notice(failure).message());
        }
    }

    TableProfile profile(Rows rows, DiffOptions options, QueryControl control) {
        return withTables(
                List.of(rows),
                control,
                target -> target.profile(
                        tables.source(rows)
                                .orElseThrow(
                                        () -> new InputException(
                                                "Its SQL and that of the models above it are too long for one query. Allow temporary tables.")),
                        options,
                        withTimeLeft(control)));
    }

    /** For two versions that have been diffed, so that neither is too long. */
    TableTotals totals(Rows before, Rows after, DiffOptions options, TotalsRequest request, QueryControl control) {
        return withTables(
                List.of(before, after),
                control,
                target -> target.totals(
                        tables.source(before).orElseThrow(),
                        tables.source(after).orElseThrow(),
                        options,
                        request,
                        withTimeLeft(control)));
    }

    /** Whether the warehouse can evaluate this side alone, which tells which side caused a failure. */
    private boolean canEvaluate(Rows rows, QueryControl control) {
        try {
            withTables(
                    List.of(rows),
                    control,
                    target -> tables.source(rows)
                            .map(source ->
                                    target.columns(source, DiffOptions.builder().build(), withTimeLeft(control))));
            return true;
        } catch (DiffException failure) {
            return false;
        }
    }

    private <T> T withTables(List<Rows> sides, QueryControl control, Function<Warehouse, T> request) {
        for (Rows rows : sides) {
            RuntimeException failure = failures.remove(rows);
            if (failure != null) {
                throw failure;
            }
        }
        return tables.reading(sides, () -> withTimeLeft(control), request);
    }

    private Answer diff(Warehouse target, Rows before, Rows after, DiffOptions options, QueryControl control) {
        Optional<Source> one = tables.source(before);
        Optional<Source> other = tables.source(after);
        if (one.isEmpty() || other.isEmpty()) {
            return new Answer.Failed(Reason.Code.TOO_LARGE, "");
        }
        try {
            TableDiff diff = target.diff(one.get(), other.get(), options, withTimeLeft(control));
            String sql = (diff.rekeyed() == null ? diff : diff.rekeyed().diff()).inspectSql();
            return new Answer.Measured(Diffs.withSql(diff, byName(byName(sql, before, one.get()), after, other.get())));
        } catch (DiffException failure) {
            // A key that one version lacks is found before any row is read.
            if (failure.kind() != DiffException.Kind.BAD_OPTIONS
                    || options.key().isEmpty()) {
                throw failure;
            }
            return diff(
                    target, before, after, options.toBuilder().key(List.of()).build(), control);
        }
    }

    /** Puts a query's name in the place of its temporary table or its text. Empty if neither is found. */
    private String byName(String sql, Rows rows, Source source) {
        if (!(rows instanceof Rows.Query query)) {
            return sql;
        }
        String written =
                source instanceof Source.Query inlined ? "(\n" + inlined.sql().strip() + "\n)" : tables.tableOf(query);
        return sql.contains(written) || sql.contains(query.name()) ? sql.replace(written, query.name()) : "";
    }

    /** All the effects of a run share one time limit, since the session holds its snapshot and its locks until they are done. */
    private synchronized QueryControl withTimeLeft(QueryControl control) {
        startedAt = OptionalLong.of(startedAt.orElse(System.nanoTime()));
        Duration left = run.timeout().minusNanos(System.nanoTime() - startedAt.getAsLong());
        if (left.isNegative() || left.isZero()) {
            throw new DiffException(DiffException.Kind.TIMED_OUT, "The time limit was reached.");
        }
        return new QueryControl(left, control.cancellation(), control.tags(), control.meter());
    }

    boolean hasSession() {
        return tables.hasSession();
    }

    void keepOnly(List<Rows.Query> needed) {
        tables.keepOnly(needed);
    }

    @Override
    public void close() {
        tables.close();
    }
}
