package dev.dbtdiff.core.internal.explain;

import dev.dbtdiff.core.ChangePattern;
import dev.dbtdiff.core.ChangePattern.Kind;
import dev.dbtdiff.core.internal.sql.ColumnType;
import dev.dbtdiff.core.internal.sql.ColumnType.Family;
import dev.dbtdiff.core.internal.sql.Dialect;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.function.BiFunction;

/**
 * A guess at how a column's new values follow from its old ones, for the warehouse to count.
 *
 * @param amount the factor, the shift (in microseconds for a time), or the decimal places
 * @param slack how far a new value may lie from the rule's, because it was rounded
 * @param noise a further allowance, as a share of the values, because they are floating-point
 * @param distinctValues how many different old values were seen to follow the rule
 */
record ChangeRule(Kind kind, boolean time, BigDecimal amount, BigDecimal slack, BigDecimal noise, int distinctValues) {
    /** Products of numbers with more decimals than this may not fit a decimal type. */
    private static final int MAX_EXACT_SCALE = 18;

    /** The kinds of rounding, which overlap. Of two that cover as many rows, the earlier one is preferred. */
    static final List<Kind> ROUNDINGS = List.of(Kind.ROUNDED, Kind.TRUNCATED, Kind.ROUNDED_UP);

    /** This rule and those that are too like it for a few changes to tell them apart. */
    List<ChangeRule> withAlternatives() {
        return ROUNDINGS.contains(kind)
                ? ROUNDINGS.stream()
                        .map(rival -> new ChangeRule(rival, time, amount, slack, noise, distinctValues))
                        .toList()
                : List.of(this);
    }

    /** This rule without its count of values, so that two guesses of one rule are equal. */
    ChangeRule asTest() {
        return new ChangeRule(kind, time, amount, slack, noise, 0);
    }

    String holds(Dialect dialect, String before, String after, ColumnType type) {
        if (time) {
            return dialect.microsBetween(before, after, type) + " = " + amount.toPlainString();
        }
        boolean floating =
                type.is(Family.FLOAT) || type.scale() + Math.max(amount.scale(), noise.scale()) > MAX_EXACT_SCALE;
        String old = floating ? dialect.widenFloat(before) : dialect.widen(before, type);
        String now = floating ? dialect.widenFloat(after) : dialect.widen(after, type);
        String size = kind == Kind.SCALED ? "ABS(" + now + ")" : "(ABS(" + now + ") + ABS(" + old + "))";
        String allowed = noise.signum() == 0 ? "" : " - " + size + " * " + noise.toPlainString();
        // Comparing a difference with a constant makes NaN and infinity fail.
        BiFunction<String, BigDecimal, String> near =
                (expected, within) -> "ABS(" + now + " - " + expected + ")" + allowed + " <= " + within.toPlainString();
        String constant = "(" + amount.toPlainString() + ")";
        String round = near.apply("ROUND(" + now + ", " + amount + ")", BigDecimal.ZERO) + " AND ";
        String withinUnit =
                "ABS(" + now + " - " + old + ") < " + slack.add(slack).toPlainString() + " AND ";
        return dialect.orNull(
                switch (kind) {
                    case SCALED -> near.apply(old + " * " + constant, slack);
                    case SHIFTED -> near.apply(old + " - " + constant, slack);
                    case TRUNCATED -> round + withinUnit + "(" + now + " < " + old + " OR " + old + " < 0)";
                    case ROUNDED_UP -> round + withinUnit + now + " > " + old;
                    default -> round + near.apply(old, slack);
                });
    }

    ChangePattern pattern(long rows) {
        if (!time) {
            return new ChangePattern(kind, rows, amount, null);
        }
        BigDecimal[] seconds = amount.divideAndRemainder(BigDecimal.valueOf(1_000_000));
        return new ChangePattern(
                kind,
                rows,
                null,
                Duration.ofSeconds(
                        seconds[0].longValue(), seconds[1].movePointRight(3).longValue()));
    }
}
