package dev.dbtdiff.core.totals;

import java.math.BigDecimal;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Both sides' totals. Exact numbers stay exact. A floating-point total keeps twelve digits, and two that differ only beyond those are given as equal.
 *
 * @param timeColumn absent, with the grain, where the totals are not split
 * @param sums one for each column that could be summed
 * @param failedMeasures by name, why each of the measures that are missing could not be worked out. It holds no cell value
 */
public record TableTotals(
        @Nullable String timeColumn,
        @Nullable Grain grain,
        List<Series> sums,
        List<Series> measures,
        Map<String, String> failedMeasures) {

    public static final TableTotals NONE = new TableTotals(null, null, List.of(), List.of(), Map.of());

    public enum Grain {
        DAY,
        /** From Monday. */
        WEEK,
        MONTH,
        QUARTER,
        YEAR
    }

    /** @param periods those with a row on either side, oldest first, and the one with no start last */
    public record Series(String name, Amount production, Amount pr, List<Period> periods) {
        public Series {
            periods = List.copyOf(periods);
        }
    }

    /** @param start in UTC for a time with a zone; absent for the rows whose time is NULL, or outside the years 1 to 9999 */
    public record Period(@Nullable LocalDate start, Amount production, Amount pr) {}

    /** @param value present for a number */
    public record Amount(Kind kind, @Nullable BigDecimal value) {
        /** The sum of two amounts has the later of their kinds: a NUMBER plus a NOT_FINITE is NOT_FINITE. */
        public enum Kind {
            /** As for a side with no rows, or only NULLs. */
            NULL,
            NUMBER,
            /** NaN or infinite. */
            NOT_FINITE,
            OVERFLOW
        }
    }

    public TableTotals {
        sums = List.copyOf(sums);
        measures = List.copyOf(measures);
        failedMeasures = Map.copyOf(failedMeasures);
    }
}
