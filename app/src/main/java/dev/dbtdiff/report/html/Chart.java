package dev.dbtdiff.report.html;

import dev.dbtdiff.gate.verdict.Total;
import dev.dbtdiff.report.words.TotalWords;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A total's periods as bars from a common zero. Widths are shares of the chart's, so that it fits any screen while its
 * text keeps its size.
 *
 * @param zero how far down the zero line is
 * @param high the label of the top of the scale, and {@code low} of its foot
 */
record Chart(String title, List<Bar> bars, double height, double zero, String high, String low) {
    private static final double VALUES_HEIGHT = 96;
    private static final double CHANGE_HEIGHT = 40;
    private static final double THINNEST = 1.5;

    /** Of a period's width. The rest is the gap to the next. */
    private static final double FILLED = 0.8;

    /** @param kind a class of the style sheet */
    record Bar(String kind, String x, String width, double y, double height, String tip) {}

    private record Series(String kind, Function<Total.Movement, @Nullable BigDecimal> value) {}

    /** Before beside after where the values are known, and the change in percent, which shows a move too small to see there. */
    static List<Chart> of(Total total) {
        Total.Grain grain = total.grain();
        if (grain == null || total.periods().isEmpty()) {
            return List.of();
        }
        boolean hasValues = total.periods().stream()
                .map(Total.Period::movement)
                .anyMatch(movement -> movement.before() != null || movement.after() != null);
        Chart change = draw(
                "Change",
                total,
                grain,
                hasValues ? CHANGE_HEIGHT : VALUES_HEIGHT,
                List.of(new Series("modified", Total.Movement::percent)),
                percent -> (percent.signum() > 0 ? "+" : "") + PageFormats.number(percent.toPlainString()) + "%");
        if (!hasValues) {
            return List.of(change);
        }
        List<Series> sides =
                List.of(new Series("before", Total.Movement::before), new Series("after", Total.Movement::after));
        return List.of(
                draw("Total", total, grain, VALUES_HEIGHT, sides, value -> PageFormats.number(value.toPlainString())),
                change);
    }

    private static Chart draw(
            String title,
            Total total,
            Total.Grain grain,
            double height,
            List<Series> series,
            Function<BigDecimal, String> label) {
        List<BigDecimal> values = total.periods().stream()
                .flatMap(period -> series.stream().map(each -> each.value().apply(period.movement())))
                .filter(Objects::nonNull)
                .toList();
        BigDecimal high = values.stream().reduce(BigDecimal.ZERO, BigDecimal::max);
        BigDecimal low = values.stream().reduce(BigDecimal.ZERO, BigDecimal::min);
        BigDecimal range = high.subtract(low);
        double zero = range.signum() == 0 ? height : height * share(high, range);
        double slot = 100.0 / total.periods().size();
        double width = slot * FILLED / series.size();
        List<Bar> bars = new ArrayList<>();
        for (int i = 0; i < total.periods().size(); i++) {
            Total.Movement movement = total.periods().get(i).movement();
            String tip = TotalWords.period(grain, total.periods().get(i).start()) + ": " + TotalWords.brief(movement)
                    + TotalWords.values(movement).map(both -> " (" + both + ")").orElse("");
            for (int side = 0; side < series.size(); side++) {
                BigDecimal value = series.get(side).value().apply(movement);
                String x = percent(slot * (i + (1 - FILLED) / 2) + side * width);
                if (value == null && movement.kind() != Total.Movement.Kind.SAME) {
                    // A rise from zero, a NULL or NaN has no length, and a gap would read as no change.
                    bars.add(new Bar("unsized", x, percent(width), 0, height, tip));
                } else if (value != null && value.signum() != 0) {
                    double length = Math.max(THINNEST, height * share(value.abs(), range));
                    double y = value.signum() > 0 ? zero - length : zero;
                    bars.add(new Bar(series.get(side).kind(), x, percent(width), rounded(y), rounded(length), tip));
                }
            }
        }
        return new Chart(title, bars, height, rounded(zero), label.apply(high), label.apply(low));
    }

    private static double share(BigDecimal part, BigDecimal whole) {
        return part.divide(whole, MathContext.DECIMAL32).doubleValue();
    }

    private static String percent(double share) {
        return rounded(share) + "%";
    }

    private static double rounded(double length) {
        return Math.round(length * 100) / 100.0;
    }

    boolean hasUnsized() {
        return bars.stream().anyMatch(bar -> bar.kind().equals("unsized"));
    }
}
