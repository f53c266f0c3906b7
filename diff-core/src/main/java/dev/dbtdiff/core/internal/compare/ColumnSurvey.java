package dev.dbtdiff.core.internal.compare;

import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.internal.jdbc.Failures;
import dev.dbtdiff.core.internal.jdbc.QueryBatch;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.sql.Sql;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Handles a table too wide for one statement to test every column in full. Several statements each test some of the
 * columns, and note which of them differ and how. The counting statement then needs no test, or a short one, for most
 * columns, and gives the same counts.
 */
public final class ColumnSurvey {

    /** What the pairs of rows hold in a column, besides equal values. */
    public enum Found {
        NOTHING,
        ONLY_WITHIN_TOLERANCE,
        ONLY_CHANGES,
        BOTH;

        static Found of(ChangeMask.Counts counts) {
            if (counts.withinTolerance() == 0) {
                return counts.changed() == 0 ? NOTHING : ONLY_CHANGES;
            }
            return counts.changed() == 0 ? ONLY_WITHIN_TOLERANCE : BOTH;
        }
    }

    private final Session session;
    private final Comparison comparison;
    private final @Nullable RowLocations suspects;
    private final boolean repeats;
    private final Map<ComparedColumn, Found> found = new HashMap<>();

    private ColumnSurvey(Session session, Comparison comparison, @Nullable Differences fromHashes) {
        this.session = session;
        this.comparison = comparison;
        suspects = fromHashes == null ? null : fromHashes.where();
        repeats = fromHashes != null && fromHashes.lacksUniqueKey(comparison);
    }

    static Comparison take(Session session, Comparison comparison, @Nullable Differences fromHashes) {
        ColumnSurvey survey = new ColumnSurvey(session, comparison, fromHashes);
        survey.testOrSplit(comparison.varying());
        return comparison.withSurvey(survey.found);
    }

    private void testOrSplit(List<ComparedColumn> columns) {
        try {
            test(columns);
        } catch (DiffException failure) {
            if (!Failures.isTooLong(failure) || columns.size() < 2) {
                throw failure;
            }
            Sql.batches(columns, (columns.size() + 1) / 2).forEach(this::testOrSplit);
        }
    }

    private void test(List<ComparedColumn> columns) {
        Map<ComparedColumn, Found> others = new HashMap<>();
        comparison.varying().forEach(column -> others.put(column, Found.NOTHING));
        columns.forEach(others::remove);
        Comparison part = comparison.withSurvey(others);
        // Without a unique key, all the columns decide which rows are a pair.
        WantedColumns wanted = new WantedColumns(repeats ? part.varying() : columns, List.of(), List.of());
        QueryBatch batch = new QueryBatch(part.dialect());
        AlignedRows aligned =
                new AlignedRows(batch.with(), new KeyedRows(part, false).within(suspects), wanted, repeats);
        Supplier<Map<ComparedColumn, ChangeMask.Counts>> counts = part.mask().count(batch, aligned.all(Map.of()));
        batch.run(session);
        counts.get().forEach((column, count) -> {
            if (!others.containsKey(column)) {
                found.put(column, Found.of(count));
            }
        });
    }
}
