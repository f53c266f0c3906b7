package dev.dbtdiff.core.internal.totals;

import dev.dbtdiff.core.totals.TableTotals.Grain;
import java.time.DayOfWeek;
import java.time.LocalDate;
import java.time.temporal.IsoFields;
import java.util.Collection;
import java.util.Optional;
import java.util.function.ToLongFunction;

/**
 * Chooses a grain that gives a readable number of periods. Only periods with rows count, so that a stray date such as
 * 1900-01-01 does not coarsen the rest.
 */
final class Grains {
    private static final int MIN_MONTHS = 3;
    private static final int MAX_DAYS = 31;
    private static final int MAX_PERIODS = 36;
    private static final int MAX_YEARS = 100;

    private Grains() {}

    /** Empty if there are no days, or too many years. */
    static Optional<Grain> of(Collection<LocalDate> days) {
        ToLongFunction<Grain> periods =
                grain -> days.stream().map(day -> start(grain, day)).distinct().count();
        long months = periods.applyAsLong(Grain.MONTH);
        long years = periods.applyAsLong(Grain.YEAR);
        if (days.isEmpty() || years > MAX_YEARS) {
            return Optional.empty();
        }
        // A table with one date for each month, or for each year, is kept at that grain.
        if (months < MIN_MONTHS && (months == 1 || months < days.size())) {
            boolean weekly = days.size() > 1
                    && days.stream().map(LocalDate::getDayOfWeek).distinct().count() == 1;
            return Optional.of(weekly || days.size() > MAX_DAYS ? Grain.WEEK : Grain.DAY);
        }
        if (years == days.size() && days.stream().allMatch(day -> day.getDayOfYear() == 1)) {
            return Optional.of(Grain.YEAR);
        }
        return Optional.of(
                months <= MAX_PERIODS
                        ? Grain.MONTH
                        : periods.applyAsLong(Grain.QUARTER) <= MAX_PERIODS ? Grain.QUARTER : Grain.YEAR);
    }

    static LocalDate start(Grain grain, LocalDate day) {
        return switch (grain) {
            case DAY -> day;
            case WEEK -> day.with(DayOfWeek.MONDAY);
            case MONTH -> day.withDayOfMonth(1);
            case QUARTER -> day.with(IsoFields.DAY_OF_QUARTER, 1);
            case YEAR -> day.withDayOfYear(1);
        };
    }
}
