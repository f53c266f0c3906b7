package dev.dbtdiff.core.internal.explain;

import dev.dbtdiff.core.Cell;
import dev.dbtdiff.core.ColumnStats;
import dev.dbtdiff.core.RowCounts;
import dev.dbtdiff.core.SampleRow;
import dev.dbtdiff.core.Segment;
import dev.dbtdiff.core.internal.compare.ChangeMask;
import dev.dbtdiff.core.internal.compare.ComparedColumn;
import dev.dbtdiff.core.internal.compare.Comparison;
import dev.dbtdiff.core.internal.compare.CountedRows;
import dev.dbtdiff.core.internal.compare.Differences;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Looks for a value that all the differing rows share, and the table does not: NULL, or a value of a column that has
 * few. Failing that, for one that all the removed rows share.
 */
final class SegmentFinder {
    private static final int MAX_CANDIDATES = 100;
    static final int MAX_VALUES = 100;

    /** Rows picked at random must be less likely than this to share the value. */
    private static final double CHANCE = 0.05;

    record Found(@Nullable Segment differing, @Nullable Segment removed) {}

    private final Comparison comparison;
    private final Differences counted;
    private final List<ComparedColumn> candidates;
    private final List<ComparedColumn> ofRemoved;

    SegmentFinder(CountedRows rows) {
        comparison = rows.comparison();
        counted = rows.found();
        List<SampleRow> samples = Objects.requireNonNullElse(rows.samples(), List.of());
        RowCounts counts = counted.rows();
        candidates = pick(
                samples,
                column -> counts.differing() > 1
                        && counts.unchanged() > 0
                        && counted.of(column).equals(ChangeMask.Counts.NONE));
        // Without a unique key, a row that counts as removed may really have been modified.
        boolean someRemoved = counts.removed() > 1
                && counts.removed() < Math.min(counts.differing(), counts.production())
                && !counted.lacksUniqueKey(comparison);
        ofRemoved = pick(
                samples.stream()
                        .filter(row -> row.kind() == SampleRow.Kind.REMOVED)
                        .toList(),
                column -> someRemoved);
    }

    /** The samples rule out most columns at no cost. */
    private List<ComparedColumn> pick(List<SampleRow> samples, Predicate<ComparedColumn> possible) {
        return comparison.columns().stream()
                .filter(column -> !column.masked() && possible.test(column))
                .filter(column -> {
                    List<Cell> seen = samples.stream()
                            .map(row -> (row.pr().isEmpty() ? row.production() : row.pr()).get(column.index()))
                            .distinct()
                            .toList();
                    return seen.size() <= 1
                            && seen.stream().allMatch(value -> SharedValues.canBeSegment(column, value));
                })
                .limit(MAX_CANDIDATES)
                .toList();
    }

    /** The columns that may hold a segment. */
    List<ComparedColumn> candidates() {
        return Stream.concat(candidates.stream(), ofRemoved.stream()).distinct().toList();
    }

    /**
     * The candidates in which the rows do share a value. Whether that value is rare in the whole table is still to be
     * checked.
     */
    List<ComparedColumn> toConfirm(SharedValues shared) {
        return Stream.concat(
                        among(candidates, shared.ofAll()).keySet().stream(),
                        among(ofRemoved, shared.ofRemoved()).keySet().stream())
                .distinct()
                .toList();
    }

    Found confirm(SharedValues shared, Function<ComparedColumn, ColumnValues> values) {
        Segment all = rarest(
                among(candidates, shared.ofAll()),
                counted.rows().differing(),
                values.andThen(both -> List.of(both.production(), both.pr())));
        return new Found(
                all,
                all != null
                        ? null
                        : rarest(
                                among(ofRemoved, shared.ofRemoved()),
                                counted.rows().removed(),
                                values.andThen(both -> List.of(both.production()))));
    }

    private static Map<ComparedColumn, Cell> among(List<ComparedColumn> columns, Map<ComparedColumn, Cell> values) {
        Map<ComparedColumn, Cell> kept = new LinkedHashMap<>(values);
        kept.keySet().retainAll(columns);
        return kept;
    }

    /** Of the values that so many rows share, the one that is rarest in the table. */
    private static @Nullable Segment rarest(
            Map<ComparedColumn, Cell> values, long rows, Function<ComparedColumn, Collection<ColumnStats>> stats) {
        ToDoubleFunction<Map.Entry<ComparedColumn, Cell>> share =
                entry -> share(entry.getValue(), stats.apply(entry.getKey()));
        return values.entrySet().stream()
                .min(Comparator.comparingDouble(share))
                .filter(entry -> Math.pow(share.applyAsDouble(entry), (double) rows) < CHANCE)
                .map(entry -> new Segment(entry.getKey().name(), entry.getValue(), rows))
                .orElse(null);
    }

    /** The value's share of the rows; or 1, which rules it out, if it is one of too many values. */
    private static double share(Cell value, Collection<ColumnStats> sides) {
        long all = 0;
        long matching = 0;
        for (ColumnStats side : sides) {
            all += side.rows();
            if (value.equals(Cell.NULL)) {
                matching += side.nulls();
            } else if (side.values().isEmpty() || side.values().size() * 2L > side.rows()) {
                return 1;
            } else {
                matching += side.values().stream()
                        .filter(count -> count.value().equals(value))
                        .mapToLong(ColumnStats.ValueCount::rows)
                        .sum();
            }
        }
        return matching == 0 ? 1 : (double) matching / all;
    }
}
