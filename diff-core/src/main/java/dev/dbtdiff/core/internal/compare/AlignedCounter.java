package dev.dbtdiff.core.internal.compare;

import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.RowCounts;
import dev.dbtdiff.core.SampleRow;
import dev.dbtdiff.core.Sides;
import dev.dbtdiff.core.internal.jdbc.Failures;
import dev.dbtdiff.core.internal.jdbc.QueryBatch;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.jdbc.SharedScan;
import dev.dbtdiff.core.internal.sql.Aggregation;
import dev.dbtdiff.core.internal.sql.DiffSide;
import dev.dbtdiff.core.internal.sql.Sql;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** One read of each side, which compares the rows column by column, counts them and fetches the samples. */
final class AlignedCounter {

    /** Passengers ask about every column of every differing row, before it is known which have changed. */
    private static final int MAX_RIDING_COLUMNS = 100;

    private static final long MAX_RIDING_ROWS = 2_000_000;

    /**
     * @param rows those that were given, with a survey if they needed one
     * @param samples null if the table is too wide for them to come along
     */
    record Counted(
            KeyedRows rows, Differences found, @Nullable List<SampleRow> samples) {}

    private final Session session;
    private final KeyedRows rows;
    private final Comparison comparison;
    private final RowTotals totals;
    private final @Nullable Differences tallied;

    /** @param tallied what a tally found; null to take the key to be unique, and count repeats only to refute that */
    AlignedCounter(Session session, KeyedRows rows, RowTotals totals, @Nullable Differences tallied) {
        this.session = session;
        this.rows = rows;
        this.comparison = rows.comparison();
        this.totals = totals;
        this.tallied = tallied;
    }

    /** @param suspects at most how many rows of both sides differ */
    Counted count(long suspects, ExtraQuestions passenger) {
        try {
            return inOneStatement(suspects, passenger);
        } catch (DiffException failure) {
            if (!Failures.isTooLong(failure) || !comparison.surveyed().isEmpty()) {
                throw failure;
            }
            KeyedRows surveyed = new KeyedRows(ColumnSurvey.take(session, comparison, tallied), false);
            return new AlignedCounter(session, surveyed, totals, tallied).run(null);
        }
    }

    private Counted inOneStatement(long suspects, ExtraQuestions passenger) {
        if (passenger.equals(ExtraQuestions.NOBODY)
                || comparison.columns().size() > MAX_RIDING_COLUMNS
                || suspects > MAX_RIDING_ROWS) {
            return run(null);
        }
        try {
            Counted counted = run(passenger);
            passenger.arrive();
            return counted;
        } catch (DiffException error) {
            if (error.kind() != DiffException.Kind.QUERY_FAILED) {
                throw error;
            }
            return alone(error);
        }
    }

    /** An explanation's failure must not cost the counts. A second failure may be only an effect of the first. */
    private Counted alone(DiffException first) {
        try {
            return run(null);
        } catch (DiffException error) {
            throw error.kind() == DiffException.Kind.QUERY_FAILED ? first : error;
        }
    }

    private Counted run(@Nullable ExtraQuestions passenger) {
        RowLister lister = new RowLister(comparison);
        boolean sampling =
                comparison.options().sampleRows() > 0 && lister.shown().size() <= AlignedRows.MAX_WITH_MASKS;
        WantedColumns wanted = passenger == null
                ? new WantedColumns(comparison.varying(), sampling ? lister.shown() : List.of(), List.of())
                : new WantedColumns(
                        comparison.varying(),
                        comparison.columns(),
                        comparison.key().isEmpty() ? List.of() : comparison.nonKey());
        KeyedRows suspects = rows.within(tallied == null ? null : tallied.where());
        QueryBatch batch = new QueryBatch(comparison.dialect());
        AlignedRows aligned =
                new AlignedRows(batch.with(), suspects, wanted, tallied != null && tallied.loose(comparison));
        String differing = aligned.differing();
        SharedScan scan = batch.scan(
                sampling ? lister.placed(batch.with(), suspects, aligned, differing, totals.larger()) : differing);

        List<String> keys = List.of("@kind", "@side", "@null_key");
        Aggregation recipe = Aggregation.from(null, keys)
                .groupBy(keys)
                .as("@n", "COUNT(*)")
                .answer(Sql.ALWAYS, Sql.each(List.of("@n", "@kind", "@side", "@null_key"), scan::count));
        Supplier<List<QueryBatch.Row>> kinds =
                scan.ask(recipe, Sql.ALWAYS, List.of("kind", "side", Sql.flag(rows.keyHasNull(""))));
        var columns = comparison.mask().count(scan, "kind IN (0, " + AlignedRows.UNCHANGED + ")");
        Supplier<List<SampleRow>> samples = sampling ? lister.askSamples(scan, aligned) : null;
        if (passenger != null) {
            passenger.board(scan);
        }
        batch.run(session);
        return new Counted(rows, found(kinds.get(), columns.get()), samples == null ? null : samples.get());
    }

    private Differences found(List<QueryBatch.Row> kinds, Map<ComparedColumn, ChangeMask.Counts> columns) {
        Function<Predicate<QueryBatch.Row>, Sides> count = picked -> {
            ToLongFunction<DiffSide> of = side -> kinds.stream()
                    .filter(row -> row.count(2) == side.number && picked.test(row))
                    .mapToLong(row -> row.count(0))
                    .sum();
            return new Sides(of.applyAsLong(DiffSide.PRODUCTION), of.applyAsLong(DiffSide.PR));
        };
        Function<SampleRow.Kind, Sides> ofKind = kind -> count.apply(row -> row.count(1) == KeyedPairs.code(kind));
        long added = ofKind.apply(SampleRow.Kind.ADDED).pr();
        long removed = ofKind.apply(SampleRow.Kind.REMOVED).production();
        long modified = ofKind.apply(SampleRow.Kind.MODIFIED).pr();
        boolean unexpectedRepeats =
                count.apply(row -> row.count(1) == AlignedRows.REPEATED).any();
        Sides size = totals.rows();
        RowCounts counts = new RowCounts(
                added,
                removed,
                modified,
                size.production() - removed - modified,
                tallied == null ? count.apply(row -> row.count(3) == 1) : totals.nullKey(),
                tallied == null ? Sides.NONE : tallied.rows().duplicateKey(),
                tallied == null ? size : tallied.rows().distinctKeys());
        if (tallied == null) {
            if (!unexpectedRepeats && counts.pr() != size.pr()) {
                throw Differences.unsteady();
            }
            return new Differences(counts, columns, unexpectedRepeats, null, null);
        }
        // A tally misses only the rows of a repeated key that each side has in place of the other's.
        long missed = added - tallied.rows().added();
        if (unexpectedRepeats || counts.pr() != size.pr() || missed < 0 || (missed > 0 && !tallied.loose(comparison))) {
            throw Differences.unsteady();
        }
        return new Differences(counts, columns, tallied.repeatedKeys(), tallied.where(), tallied.whereSamples());
    }
}
