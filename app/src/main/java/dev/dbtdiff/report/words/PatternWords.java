package dev.dbtdiff.report.words;

import dev.dbtdiff.core.ChangePattern;
import dev.dbtdiff.core.ColumnDiff;
import dev.dbtdiff.gate.verdict.Words;
import java.math.BigDecimal;
import java.math.MathContext;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Words the patterns found in a changed column, such as "100× larger" or "rounded to 2 decimal places". */
public final class PatternWords {
    private PatternWords() {}

    /** What happened to a column's values, to follow "is" or "are": "100× larger". */
    public static String pattern(ChangePattern pattern) {
        BigDecimal amount = pattern.amount();
        return switch (pattern.kind()) {
            case NULL_FILLED -> "no longer NULL";
            case NULLED -> "now NULL";
            case SCALED -> amount == null ? "scaled by one factor" : scaled(amount);
            case SHIFTED -> shifted(amount, pattern.interval());
            case ROUNDED -> "rounded" + places(amount);
            case TRUNCATED -> "truncated" + places(amount);
            case ROUNDED_UP -> "rounded up" + places(amount);
            case CASE_ONLY -> "changed only in letter case";
            case WHITESPACE_ONLY -> "changed only in whitespace";
            case REMAPPED -> amount == null ? "remapped" : "remapped from " + Words.count(amount.longValue(), "value");
        };
    }

    private static String scaled(BigDecimal factor) {
        if (factor.compareTo(BigDecimal.ONE.negate()) == 0) {
            return "flipped in sign";
        }
        if (factor.compareTo(BigDecimal.valueOf(2)) >= 0) {
            return plain(factor) + "× larger";
        }
        if (factor.signum() > 0 && factor.compareTo(BigDecimal.ONE) < 0) {
            BigDecimal divisor =
                    BigDecimal.ONE.divide(factor, new MathContext(6)).stripTrailingZeros();
            if (divisor.scale() <= 0 && divisor.compareTo(BigDecimal.ONE) > 0) {
                return plain(divisor) + "× smaller";
            }
        }
        return "multiplied by " + plain(factor);
    }

    private static String shifted(@Nullable BigDecimal amount, @Nullable Duration interval) {
        if (interval != null) {
            return span(interval.abs()) + (interval.isNegative() ? " earlier" : " later");
        }
        return amount == null
                ? "shifted by one amount"
                : (amount.signum() < 0 ? "lower by " : "higher by ") + plain(amount.abs());
    }

    private static String span(Duration span) {
        List<String> parts = new ArrayList<>();
        if (span.toDays() > 0) {
            parts.add(Words.count(span.toDays(), "day"));
        }
        if (span.toHoursPart() > 0) {
            parts.add(Words.count(span.toHoursPart(), "hour"));
        }
        if (span.toMinutesPart() > 0) {
            parts.add(Words.count(span.toMinutesPart(), "minute"));
        }
        BigDecimal seconds = BigDecimal.valueOf(span.toSecondsPart()).add(BigDecimal.valueOf(span.toNanosPart(), 9));
        if (seconds.signum() > 0) {
            parts.add(plain(seconds) + (seconds.compareTo(BigDecimal.ONE) == 0 ? " second" : " seconds"));
        }
        return String.join(" ", parts);
    }

    private static String places(@Nullable BigDecimal amount) {
        if (amount == null) {
            return "";
        }
        int places = amount.intValue();
        if (places < 0) {
            return " to the nearest " + plain(BigDecimal.ONE.movePointLeft(places));
        }
        return places == 0 ? " to whole numbers" : " to " + Words.count(places, "decimal place");
    }

    private static String plain(BigDecimal number) {
        return number.stripTrailingZeros().toPlainString();
    }

    /**
     * A column's patterns, those with the most rows first. "Remapped" is left out where the values are hidden, since it
     * would say nothing.
     */
    public static List<ChangePattern> informativePatterns(ColumnDiff column) {
        boolean hidden = column.transitions().stream()
                .allMatch(change -> change.from().hidden() || change.to().hidden());
        return column.patterns().stream()
                .filter(pattern -> !hidden || pattern.kind() != ChangePattern.Kind.REMAPPED)
                .toList();
    }

    /** All of a column's patterns with their row counts. */
    public static String patterns(ColumnDiff column) {
        return informativePatterns(column).stream()
                .map(pattern -> pattern(pattern)
                        + (pattern.rows() == column.changed() ? "" : " in " + Words.count(pattern.rows(), "row")))
                .collect(Collectors.joining("; "));
    }
}
