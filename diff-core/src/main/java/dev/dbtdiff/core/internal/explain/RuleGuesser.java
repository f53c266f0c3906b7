package dev.dbtdiff.core.internal.explain;

import dev.dbtdiff.core.ChangePattern.Kind;
import dev.dbtdiff.core.internal.compare.ComparedColumn;
import dev.dbtdiff.core.internal.sql.ColumnType.Family;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Guesses, from a column's commonest changes, the constants by which it may have been scaled, shifted or rounded.
 * Each change allows a range of constants; the guess is the shortest number in the range that most rows allow.
 */
final class RuleGuesser {
    /** A rule that was seen on only one old value merely restates that value's change, and would reveal it. */
    private static final int MIN_DISTINCT_VALUES = 2;

    /** Rounded results fit a factor more easily, so more evidence is needed. */
    private static final int MIN_DISTINCT_VALUES_IF_ROUNDED = 5;

    private static final int MAX_RULES = 3;
    private static final int MAX_PLACES = 8;
    private static final int MIN_PLACES = -6;
    private static final int MAX_DIGITS = 30;
    private static final BigDecimal DOUBLE_NOISE = new BigDecimal("1e-12");
    private static final BigDecimal SINGLE_NOISE = new BigDecimal("1e-5");
    private static final MathContext PRECISION = MathContext.DECIMAL128;

    private record NumericChange(BigDecimal from, BigDecimal to, String origin, long rows) {}

    private record Range(BigDecimal low, BigDecimal high) {
        boolean holds(BigDecimal value) {
            return low.compareTo(value) <= 0 && value.compareTo(high) <= 0;
        }

        static Range around(BigDecimal middle, BigDecimal radius) {
            return new Range(middle.subtract(radius), middle.add(radius));
        }
    }

    private record Guess(ChangeRule rule, List<NumericChange> moves) {}

    private final boolean time;
    private final BigDecimal noise;
    private final int places;
    private final List<NumericChange> moves = new ArrayList<>();

    private RuleGuesser(ComparedColumn column, List<ValueChanges.Change> changes) {
        time = column.type().isTime();
        for (ValueChanges.Change change : changes) {
            BigDecimal from = time ? BigDecimal.ZERO : number(change.from());
            BigDecimal to = number(time ? change.micros() : change.to());
            if (!change.plain() && from != null && to != null) {
                moves.add(new NumericChange(from, to, String.valueOf(change.from()), change.rows()));
            }
        }
        places = moves.stream()
                .mapToInt(move -> Math.max(0, move.to().scale()))
                .max()
                .orElse(0);
        boolean single = Stream.of(column.production(), column.pr())
                .anyMatch(side -> side.type().matches("real|float4|FLOAT"));
        boolean floating = column.type().is(Family.FLOAT) || (!time && places > MAX_PLACES);
        noise = single ? SINGLE_NOISE : floating ? DOUBLE_NOISE : BigDecimal.ZERO;
    }

    static boolean appliesTo(ComparedColumn column) {
        return column.type().isNumber() || column.type().isTime();
    }

    static List<ChangeRule> guess(ComparedColumn column, List<ValueChanges.Change> changes) {
        return appliesTo(column) ? new RuleGuesser(column, changes).guess() : List.of();
    }

    private List<ChangeRule> guess() {
        List<ChangeRule> rules = new ArrayList<>();
        for (int i = 0; i < MAX_RULES; i++) {
            // Of two guesses that cover as many rows, the earlier is simpler and wins.
            Optional<Guess> best = (time
                            ? Stream.of(shift())
                            : Stream.of(scale(BigDecimal.ZERO), shift(), rounding(), roundedScale()))
                    .flatMap(Optional::stream)
                    .reduce((first, second) -> rows(second.moves()) > rows(first.moves()) ? second : first);
            if (best.isEmpty()) {
                break;
            }
            rules.addAll(best.get().rule().withAlternatives());
            moves.removeAll(best.get().moves());
        }
        return rules;
    }

    private Optional<Guess> shift() {
        return fit(
                Kind.SHIFTED,
                BigDecimal.ZERO,
                moves,
                move -> Range.around(move.to().subtract(move.from()), noiseIn(move)));
    }

    private Optional<Guess> scale(BigDecimal slack) {
        List<NumericChange> nonZero = moves.stream()
                .filter(move -> move.from().signum() != 0 && move.to().signum() != 0)
                .toList();
        return fit(
                        Kind.SCALED,
                        slack,
                        nonZero,
                        move -> Range.around(
                                move.to().divide(move.from(), PRECISION),
                                slack.add(move.to().abs().multiply(noise))
                                        .divide(move.from().abs(), PRECISION)))
                .filter(guess -> guess.rule().amount().compareTo(BigDecimal.ONE) != 0);
    }

    /** A factor whose results were rounded, such as an exchange rate. The changes must dwarf the rounding. */
    private Optional<Guess> roundedScale() {
        BigDecimal slack = halfUnit(places);
        Predicate<NumericChange> telling = move ->
                move.to().subtract(move.from()).abs().min(move.to().abs()).compareTo(slack.movePointRight(2)) >= 0;
        return places > MAX_PLACES
                ? Optional.empty()
                : scale(slack)
                        .filter(guess -> distinctValues(
                                        guess.moves().stream().filter(telling).toList())
                                >= MIN_DISTINCT_VALUES_IF_ROUNDED);
    }

    private Optional<Guess> rounding() {
        return IntStream.rangeClosed(MIN_PLACES, MAX_PLACES)
                .boxed()
                .flatMap(digits -> ChangeRule.ROUNDINGS.stream()
                        .flatMap(kind -> accept(
                                kind,
                                BigDecimal.valueOf(digits),
                                halfUnit(digits),
                                moves.stream()
                                        .filter(move -> rounds(move, kind, digits))
                                        .toList())
                                .stream()))
                // Zero is every small number's rounding, so values that were only set to zero show nothing.
                .filter(guess ->
                        guess.moves().stream().anyMatch(move -> move.to().signum() != 0))
                .max(Comparator.comparingLong(guess -> rows(guess.moves())));
    }

    private boolean rounds(NumericChange move, Kind kind, int digits) {
        BigDecimal rise = move.to().subtract(move.from());
        boolean withinUnit = rise.abs().compareTo(BigDecimal.ONE.movePointLeft(digits)) < 0;
        return (move.to().scale() <= digits || move.to().signum() == 0)
                && switch (kind) {
                    case TRUNCATED ->
                        withinUnit && (rise.signum() < 0 || move.from().signum() < 0);
                    case ROUNDED_UP -> withinUnit && rise.signum() > 0;
                    default ->
                        Range.around(move.from(), halfUnit(digits).add(noiseIn(move)))
                                .holds(move.to());
                };
    }

    private Optional<Guess> fit(
            Kind kind, BigDecimal slack, List<NumericChange> candidates, Function<NumericChange, Range> allowed) {
        Map<NumericChange, Range> ranges = new LinkedHashMap<>();
        candidates.forEach(move -> ranges.put(move, allowed.apply(move)));
        Optional<List<NumericChange>> best = ranges.values().stream()
                .map(range -> candidates.stream()
                        .filter(move -> Objects.requireNonNull(ranges.get(move)).holds(range.low()))
                        .toList())
                .filter(agreeing -> distinctValues(agreeing) >= MIN_DISTINCT_VALUES)
                .max(Comparator.comparingLong(RuleGuesser::rows));
        return best.flatMap(agreeing -> agreeing.stream()
                .map(allowed)
                .reduce((a, b) -> new Range(a.low().max(b.low()), a.high().min(b.high())))
                .flatMap(RuleGuesser::shortest)
                .flatMap(amount -> accept(kind, amount, slack, agreeing)));
    }

    private Optional<Guess> accept(Kind kind, BigDecimal amount, BigDecimal slack, List<NumericChange> agreeing) {
        int distinctValues = distinctValues(agreeing);
        return distinctValues < MIN_DISTINCT_VALUES
                ? Optional.empty()
                : Optional.of(new Guess(new ChangeRule(kind, time, amount, slack, noise, distinctValues), agreeing));
    }

    private static Optional<BigDecimal> shortest(Range range) {
        BigDecimal middle = range.low().add(range.high()).divide(BigDecimal.valueOf(2));
        return IntStream.rangeClosed(1, MAX_DIGITS)
                .mapToObj(digits -> middle.round(new MathContext(digits)).stripTrailingZeros())
                .filter(value -> value.signum() != 0 && range.holds(value))
                .findFirst()
                .map(value -> value.setScale(Math.max(0, value.scale()), RoundingMode.UNNECESSARY))
                .filter(value -> value.precision() <= MAX_DIGITS && value.scale() <= MAX_DIGITS);
    }

    private BigDecimal noiseIn(NumericChange move) {
        return move.from().abs().add(move.to().abs()).multiply(noise);
    }

    private static BigDecimal halfUnit(int places) {
        return BigDecimal.valueOf(5).movePointLeft(places + 1);
    }

    private static int distinctValues(List<NumericChange> moves) {
        return (int) moves.stream().map(NumericChange::origin).distinct().count();
    }

    private static long rows(List<NumericChange> moves) {
        return moves.stream().mapToLong(NumericChange::rows).sum();
    }

    /** Null for NULL, NaN and infinity. */
    static @Nullable BigDecimal number(@Nullable String text) {
        try {
            return text == null ? null : new BigDecimal(text).stripTrailingZeros();
        } catch (NumberFormatException notFinite) {
            return null;
        }
    }
}
