package dev.dbtdiff.core.internal.compare;

import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.RowCounts;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What pairing the rows found.
 *
 * @param repeatedKeys whether some key occurs more than once on a side
 * @param where the place of all the differing rows, if they are few
 * @param whereSamples the place of enough of them for the samples, if that is known
 */
public record Differences(
        RowCounts rows,
        Map<ComparedColumn, ChangeMask.Counts> columns,
        boolean repeatedKeys,
        @Nullable RowLocations where,
        @Nullable RowLocations whereSamples) {

    public List<ComparedColumn> changed(Comparison comparison) {
        return comparison.columns().stream()
                .filter(column -> of(column).changed() > 0)
                .toList();
    }

    public ChangeMask.Counts of(ComparedColumn column) {
        return columns.getOrDefault(column, ChangeMask.Counts.NONE);
    }

    /** Whether there is no key, or one that repeats. */
    public boolean lacksUniqueKey(Comparison comparison) {
        return repeatedKeys || comparison.key().isEmpty();
    }

    static DiffException rowsChanged() {
        return new DiffException(
                DiffException.Kind.QUERY_FAILED,
                "The rows changed while they were being compared. Run the diff again when nothing is writing to the"
                        + " tables. If a side is a view or query that uses random values or LIMIT, build it as a table.");
    }
}
