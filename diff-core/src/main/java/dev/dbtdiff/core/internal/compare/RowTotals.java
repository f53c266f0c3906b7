package dev.dbtdiff.core.internal.compare;

import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.RowCounts;
import dev.dbtdiff.core.Scope;
import dev.dbtdiff.core.Sides;
import dev.dbtdiff.core.internal.jdbc.QueryBatch;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.sql.DiffSide;
import dev.dbtdiff.core.internal.sql.Sql;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * How many rows each side has.
 *
 * @param rows those to compare
 * @param nulls per column, if the options ask for them
 */
public record RowTotals(Sides rows, Sides nullKey, Map<ComparedColumn, Sides> nulls) {

    private static final int FIXED_COUNTS = 2;

    static RowTotals take(Session session, Comparison comparison) {
        QueryBatch batch = new QueryBatch(comparison.dialect());
        List<ComparedColumn> counted = countedColumns(comparison);
        Supplier<QueryBatch.Row> production = ask(batch, comparison, DiffSide.PRODUCTION, counted);
        Supplier<QueryBatch.Row> pr = ask(batch, comparison, DiffSide.PR, counted);
        batch.run(session);

        QueryBatch.Row before = production.get();
        QueryBatch.Row after = pr.get();
        IntFunction<Sides> both = index -> new Sides(before.count(index), after.count(index));
        Map<ComparedColumn, Sides> nulls = new HashMap<>();
        counted.forEach(column -> nulls.put(column, both.apply(FIXED_COUNTS + column.index())));
        return new RowTotals(both.apply(0), both.apply(1), nulls);
    }

    static List<ComparedColumn> countedColumns(Comparison comparison) {
        return comparison.options().countNulls() ? comparison.columns() : List.of();
    }

    private static Supplier<QueryBatch.Row> ask(
            QueryBatch batch, Comparison comparison, DiffSide side, List<ComparedColumn> counted) {
        Function<ComparedColumn, String> isNull = column -> comparison.isNull(side, column);
        // A warehouse may answer a count of one column from its statistics.
        Function<ComparedColumn, String> nulls = column -> "COUNT(*) - COUNT(" + comparison.value(side, column) + ")";
        List<ComparedColumn> key = comparison.key();
        List<String> aggregates = new ArrayList<>(List.of(
                "COUNT(*)", key.size() == 1 ? nulls.apply(key.get(0)) : Sql.countIf(Sql.any(Sql.each(key, isNull)))));
        counted.forEach(column -> aggregates.add(nulls.apply(column)));
        return batch.counts(aggregates, comparison.from(side));
    }

    /** Why only part of the rows is compared, if so. Counting the rest reads no column. */
    @Nullable
    Scope scope(Session session, Comparison comparison) {
        if (!comparison.partial()) {
            return null;
        }
        DiffOptions options = comparison.options();
        TimeSpan span = comparison.span();
        Sides all = span != null && options.where() == null ? span.rows() : countAll(session, comparison);
        Sides leftOut = new Sides(all.production() - rows.production(), all.pr() - rows.pr());
        ComparedColumn time = comparison.eventTime();
        if (time != null && span != null && !span.shared() && leftOut.any()) {
            throw new DiffException(
                    DiffException.Kind.BAD_OPTIONS,
                    "Production and the PR have no rows in a shared span of '" + time.name()
                            + "', so nothing could be compared. Build the PR over a span that production holds, or remove event_time.");
        }
        return new Scope(options.where(), options.samplePercent(), time == null ? null : time.name(), leftOut);
    }

    private static Sides countAll(Session session, Comparison comparison) {
        QueryBatch batch = new QueryBatch(comparison.dialect());
        List<Supplier<QueryBatch.Row>> counts = Sql.each(
                List.of(DiffSide.values()),
                side -> batch.counts(
                        List.of("COUNT(*)"), comparison.relation(side).aliased()));
        batch.run(session);
        return new Sides(counts.get(0).get().count(0), counts.get(1).get().count(0));
    }

    /** The counts, where no key repeats. */
    RowCounts onUniqueKey(long added, long removed, long modified, Comparison comparison) {
        Sides keys = comparison.key().isEmpty() ? Sides.NONE : rows;
        return new RowCounts(
                added, removed, modified, rows.production() - removed - modified, nullKey, Sides.NONE, keys);
    }

    public long larger() {
        return Math.max(rows.production(), rows.pr());
    }
}
