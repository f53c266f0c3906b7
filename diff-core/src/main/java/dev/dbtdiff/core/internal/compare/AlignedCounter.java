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

    /** Extra questions cover every column of every differing row, since it is not yet known which columns changed. */
    private static final int MAX_COLUMNS_WITH_EXTRAS = 100;

    private static final long MAX_ROWS_WITH_EXTRAS = 2_000_000;

    /**
     * @param rows the rows that were counted, with the result of a {@link ColumnSurvey} if one was needed
     * @param samples null if the table is too wide to fetch them in the same statement
     */
    record Counted(
            KeyedRows rows, Differences found, @Nullable List<SampleRow> samples) {}

    private final Session session;
    private final KeyedRows rows;
    private final Comparison comparison;
    private final RowTotals totals;
    private final @Nullable Differences fromHashes;

    /**
     * @param fromHashes what {@link KeyHashes} found. If it is null, the key is assumed to be unique, and the result
     *     says whether that proved wrong.
     */
    AlignedCounter(Session session, KeyedRows rows, RowTotals totals, @Nullable Differences fromHashes) {
        this.session = session;
        this.rows = rows;
        this.comparison = rows.comparison();
        this.totals = totals;
        this.fromHashes = fromHashes;
    }

    /** @param suspects at most how many rows of both sides differ */
    Counted count(long suspects, ExtraQuestions extraQuestions) {
        try {
            return inOneStatement(suspects, extraQuestions);
        } catch (DiffException failure) {
            if (!Failures.isTooLong(failure) || !comparison.surveyed().isEmpty()) {
                throw failure;
            }
            KeyedRows surveyed = new KeyedRows(ColumnSurvey.take(session, comparison, fromHashes), false);
            return new AlignedCounter(session, surveyed, totals, fromHashes).run(null);
        }
    }

    private Counted inOneStatement(long suspects, ExtraQuestions extraQuestions) {
        if (extraQuestions.equals(ExtraQuestions.NONE)
                || comparison.columns().size() > MAX_COLUMNS_WITH_EXTRAS
                || suspects > MAX_ROWS_WITH_EXTRAS) {
            return run(null);
        }
        try {
            Counted counted = run(extraQuestions);
            extraQuestions.onAnswered();
            return counted;
        } catch (DiffException error) {
            if (error.kind() != DiffException.Kind.QUERY_FAILED) {
                throw error;
            }
            return retryWithoutExtras(error);
        }
    }

    /**
     * Counts again without the extra questions, whose failure must not cost the counts. If this fails too, the first
     * error is reported, since it may have caused the second.
     */
    private Counted retryWithoutExtras(DiffException first) {
        try {
            return run(null);
        } catch (DiffException error) {
            throw error.kind() == DiffException.Kind.QUERY_FAILED ? first : error;
        }
    }

    private Counted run(@Nullable ExtraQuestions extraQuestions) {
        RowLister lister = new RowLister(comparison);
        boolean sampling =
                comparison.options().sampleRows() > 0 && lister.shown().size() <= AlignedRows.MAX_WITH_MASKS;
        WantedColumns wanted = extraQuestions == null
                ? new WantedColumns(comparison.varying(), sampling ? lister.shown() : List.of(), List.of())
                : new WantedColumns(
                        comparison.varying(),
                        comparison.columns(),
                        comparison.key().isEmpty() ? List.of() : comparison.nonKey());
        KeyedRows suspects = rows.within(fromHashes == null ? null : fromHashes.where());
        QueryBatch batch = new QueryBatch(comparison.dialect());
        AlignedRows aligned = new AlignedRows(
                batch.with(), suspects, wanted, fromHashes != null && fromHashes.lacksUniqueKey(comparison));
        String differing = aligned.differing();
        SharedScan scan = batch.scan(
                sampling ? lister.placed(batch.with(), suspects, aligned, differing, totals.larger()) : differing);

        List<String> keys = List.of("@kind", "@side", "@null_key");
        Aggregation aggregation = Aggregation.from(null, keys)
                .groupBy(keys)
                .as("@n", "COUNT(*)")
                .answer(Sql.ALWAYS, Sql.each(List.of("@n", "@kind", "@side", "@null_key"), scan::count));
        Supplier<List<QueryBatch.Row>> kinds =
                scan.ask(aggregation, Sql.ALWAYS, List.of("kind", "side", Sql.flag(rows.keyHasNull(""))));
        var columns = comparison.mask().count(scan, "kind IN (0, " + AlignedRows.UNCHANGED + ")");
        Supplier<List<SampleRow>> samples = sampling ? lister.askSamples(scan, aligned) : null;
        if (extraQuestions != null) {
            extraQuestions.ask(scan);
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
                fromHashes == null ? count.apply(row -> row.count(3) == 1) : totals.nullKey(),
                fromHashes == null ? Sides.NONE : fromHashes.rows().duplicateKey(),
                fromHashes == null ? size : fromHashes.rows().distinctKeys());
        if (fromHashes == null) {
            if (!unexpectedRepeats && counts.pr() != size.pr()) {
                throw Differences.rowsChanged();
            }
            return new Differences(counts, columns, unexpectedRepeats, null, null);
        }
        // Hashing gives only the net surplus of a repeated key. If one of its rows was replaced by another, that is a
        // removed and an added row which hashing did not count.
        long missed = added - fromHashes.rows().added();
        if (unexpectedRepeats
                || counts.pr() != size.pr()
                || missed < 0
                || (missed > 0 && !fromHashes.lacksUniqueKey(comparison))) {
            throw Differences.rowsChanged();
        }
        return new Differences(
                counts, columns, fromHashes.repeatedKeys(), fromHashes.where(), fromHashes.whereSamples());
    }
}
