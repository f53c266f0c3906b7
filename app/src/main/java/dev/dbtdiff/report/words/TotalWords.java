package dev.dbtdiff.report.words;

import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.Total;
import dev.dbtdiff.gate.verdict.Total.Movement;
import dev.dbtdiff.gate.verdict.Words;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.time.LocalDate;
import java.time.temporal.IsoFields;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Words how a total moves, overall and by period. */
public final class TotalWords {
    private static final BigDecimal TWO = BigDecimal.valueOf(2);

    private TotalWords() {}

    /** All that is known: "`fare` falls 5.4% (4,600 → 4,350, −250), in every month from 2025-01 to 2025-12". */
    public static String sentence(Total total) {
        return Notice.quote(total.name()) + " " + change(total.movement())
                + values(total.movement())
                        .map(both -> " (" + both + difference(total.movement()) + ")")
                        .orElse("")
                + when(total).map(span -> ", " + span).orElse("");
    }

    /** To follow the total's name: "rises 13.3×", "falls 5.4%", "rises from zero". */
    public static String change(Movement movement) {
        return switch (movement.kind()) {
            case SAME -> "keeps its total";
            case RISES -> "rises " + size(movement).orElse("from zero");
            case FALLS -> "falls " + size(movement).orElse("from zero");
            case APPEARS -> "is no longer NULL";
            case DISAPPEARS -> "becomes NULL";
            case NOT_FINITE -> "has a total that is NaN or infinite";
            case OVERFLOW -> "is too large to total";
        };
    }

    /** For a table's cell: "13.3×", "+5.4%", "−5.4%". */
    public static String brief(Movement movement) {
        return switch (movement.kind()) {
            case SAME -> "same";
            case RISES ->
                size(movement)
                        .map(size -> size.endsWith("×") ? size : "+" + size)
                        .orElse("up from 0");
            case FALLS -> size(movement).map(size -> "−" + size).orElse("down from 0");
            case APPEARS -> "was NULL";
            case DISAPPEARS -> "now NULL";
            case NOT_FINITE -> "not finite";
            case OVERFLOW -> "too large";
        };
    }

    /**
     * A factor such as "13.3×" or a percentage. A small change is never rounded to 0%, nor a fall that leaves something
     * to 100%.
     */
    private static Optional<String> size(Movement movement) {
        BigDecimal factor = movement.factor();
        if (factor != null && factor.compareTo(TWO) >= 0) {
            return Optional.of(number(factor.stripTrailingZeros()) + "×");
        }
        return Optional.ofNullable(movement.percent()).map(BigDecimal::abs).map(percent -> {
            if (percent.doubleValue() < 0.01) {
                return "<0.01%";
            }
            if (factor != null && movement.kind() == Movement.Kind.FALLS && percent.doubleValue() >= 99.95) {
                return ">99.9%";
            }
            return number(percent.setScale(percent.doubleValue() < 0.1 ? 2 : 1, RoundingMode.HALF_UP)
                            .stripTrailingZeros())
                    + "%";
        });
    }

    /** Such as "4,600 → 4,350"; empty unless values may be shown and both sides have one. */
    public static Optional<String> values(Movement movement) {
        BigDecimal before = movement.before();
        BigDecimal after = movement.after();
        if (before == null || after == null) {
            return Optional.empty();
        }
        if (movement.kind() == Movement.Kind.SAME) {
            return Optional.of(number(shortened(after)));
        }
        boolean toldApart = shortened(before).compareTo(shortened(after)) != 0;
        return Optional.of(
                toldApart
                        ? number(shortened(before)) + " → " + number(shortened(after))
                        : number(before) + " → " + number(after));
    }

    /** What follows "falls 5.4%": the amounts, where they may be shown, and the periods. */
    public static String details(Total total) {
        Movement movement = total.movement();
        BigDecimal before = movement.before();
        BigDecimal after = movement.after();
        String difference = before == null || after == null || !movement.moves()
                ? ""
                : "by " + ValueWords.number(after.subtract(before).abs().toPlainString(), "0") + ": ";
        return values(movement).map(values -> " (" + difference + values + ")").orElse("")
                + when(total)
                        .map(periods -> (movement.moves() ? ", " : ", but moves ") + periods)
                        .orElse("");
    }

    /** Such as ", −250", to follow the two values. */
    private static String difference(Movement movement) {
        BigDecimal before = movement.before();
        BigDecimal after = movement.after();
        if (before == null || after == null || movement.kind() == Movement.Kind.SAME) {
            return "";
        }
        return (after.compareTo(before) < 0 ? ", −" : ", +")
                + number(shortened(after.subtract(before).abs()));
    }

    /** A long fraction, as of an average, is cut to two places or four digits, whichever shows more. */
    private static BigDecimal shortened(BigDecimal value) {
        int places = Math.max(2, value.round(new MathContext(4)).scale());
        return value.scale() <= places ? value : value.setScale(places, RoundingMode.HALF_UP);
    }

    /** With thousands separators, and every digit that it has. */
    public static String number(BigDecimal value) {
        return String.format(Locale.ROOT, "%,." + Math.max(0, value.scale()) + "f", value);
    }

    /**
     * Which periods move, and whether older ones stay: "in every month from 2025-01 to 2025-12", or "in 2 of the 3 months from 2025-10 to 2025-12;
     * the 9 earlier months do not move". Empty where it is not split, or no period moves.
     */
    public static Optional<String> when(Total total) {
        Total.Grain grain = total.grain();
        List<Total.Period> dated = total.periods().stream()
                .filter(period -> period.start() != null)
                .toList();
        List<Total.Period> moved =
                dated.stream().filter(period -> period.movement().moves()).toList();
        if (grain == null || moved.isEmpty()) {
            return Optional.empty();
        }
        String unit = Phrases.lower(grain);
        int first = dated.indexOf(moved.get(0));
        int last = dated.indexOf(moved.get(moved.size() - 1));
        String from = period(grain, dated.get(first).start());
        String span = " from " + from + " to " + period(grain, dated.get(last).start());
        String preposition = grain == Total.Grain.DAY ? "on " : "in ";
        String which = first == last
                ? preposition + (grain == Total.Grain.WEEK ? "the week of " : "") + from
                : moved.size() == last - first + 1
                        ? preposition + "every " + unit + span
                        : preposition + moved.size() + " of the " + Words.count(last - first + 1L, unit) + span;
        boolean olderStay = first > 0
                && dated.subList(0, first).stream()
                        .allMatch(period -> period.movement().kind() == Movement.Kind.SAME);
        if (!olderStay) {
            return Optional.of(which);
        }
        return Optional.of(which
                + (first == 1
                        ? "; the " + unit + " before does not move"
                        : "; the " + first + " earlier " + unit + "s do not move"));
    }

    /** A period's label: "2025-01-06", "2025-01", "2025-Q1", "2025", or "no date". */
    public static String period(Total.Grain grain, @Nullable LocalDate start) {
        if (start == null) {
            return "no date";
        }
        return switch (grain) {
            case DAY, WEEK -> start.toString();
            case MONTH -> String.format(Locale.ROOT, "%04d-%02d", start.getYear(), start.getMonthValue());
            case QUARTER -> start.getYear() + "-Q" + start.get(IsoFields.QUARTER_OF_YEAR);
            case YEAR -> String.valueOf(start.getYear());
        };
    }
}
