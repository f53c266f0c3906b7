package dev.dbtdiff.report.html;

import dev.dbtdiff.core.Cell;
import dev.dbtdiff.core.ColumnDiff;
import dev.dbtdiff.core.ColumnStats;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.gate.verdict.Words;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A changed column before and after.
 *
 * @param values the rows that hold each value, where there are few values
 */
record Distribution(ColumnDiff column, List<Measure> measures, List<Measure> values) {
    private static final String UNKNOWN = "–";

    /** One figure for each side, with the widths of its two bars. */
    record Measure(Cell label, String production, String pr, String productionWidth, String prWidth) {
        boolean moved() {
            return !production.equals(pr);
        }
    }

    static List<Distribution> of(TableDiff diff) {
        return diff.changedColumns().stream().flatMap(Distribution::ofColumn).toList();
    }

    private static Stream<Distribution> ofColumn(ColumnDiff column) {
        ColumnStats production = column.production();
        ColumnStats pr = column.pr();
        if (production != null && pr != null) {
            return Stream.of(new Distribution(column, measures(production, pr), values(production, pr)));
        }
        return column.transitions().isEmpty()
                ? Stream.empty()
                : Stream.of(new Distribution(column, List.of(), List.of()));
    }

    private static List<Measure> measures(ColumnStats production, ColumnStats pr) {
        List<Measure> measures = new ArrayList<>();
        measures.add(new Measure(
                Cell.of("Null share"),
                Words.percent(production.nulls(), production.rows()),
                Words.percent(pr.nulls(), pr.rows()),
                PageFormats.width(production.nulls(), production.rows()),
                PageFormats.width(pr.nulls(), pr.rows())));
        measures.add(counts(
                Cell.of("Distinct"),
                production.distinct(),
                pr.distinct(),
                Math.max(production.distinct(), pr.distinct())));
        if (production.numbers() != null || pr.numbers() != null) {
            measures.add(numbers("Minimum", ColumnStats.Numbers::min, production, pr));
            boolean estimated = Stream.of(production.numbers(), pr.numbers())
                    .anyMatch(numbers -> numbers != null && numbers.medianEstimated());
            measures.add(
                    numbers(estimated ? "Median, estimated" : "Median", ColumnStats.Numbers::median, production, pr));
            measures.add(numbers("Mean", ColumnStats.Numbers::mean, production, pr));
            measures.add(numbers("Maximum", ColumnStats.Numbers::max, production, pr));
            measures.add(numbers("Sum", ColumnStats.Numbers::sum, production, pr));
        }
        return measures;
    }

    private static Measure numbers(
            String label, Function<ColumnStats.Numbers, String> figure, ColumnStats production, ColumnStats pr) {
        String before = production.numbers() == null ? UNKNOWN : figure.apply(production.numbers());
        String after = pr.numbers() == null ? UNKNOWN : figure.apply(pr.numbers());
        double a = PageFormats.magnitude(before);
        double b = PageFormats.magnitude(after);
        // Bars from a common zero cannot show a change of sign.
        double whole = a * b < 0 ? 0 : Math.max(Math.abs(a), Math.abs(b));
        return new Measure(
                Cell.of(label),
                PageFormats.number(before, after),
                PageFormats.number(after, before),
                PageFormats.width(Math.abs(a), whole),
                PageFormats.width(Math.abs(b), whole));
    }

    private static List<Measure> values(ColumnStats production, ColumnStats pr) {
        Map<Cell, Long> before = rowsByValue(production);
        Map<Cell, Long> after = rowsByValue(pr);
        long most =
                Stream.concat(before.values().stream(), after.values().stream()).reduce(0L, Math::max);
        return Stream.concat(before.keySet().stream(), after.keySet().stream())
                .distinct()
                .map(value -> counts(value, rows(before, value), rows(after, value), most))
                .toList();
    }

    private static Map<Cell, Long> rowsByValue(ColumnStats side) {
        Map<Cell, Long> rows = new LinkedHashMap<>();
        side.values().forEach(count -> rows.merge(count.value(), count.rows(), Long::sum));
        return rows;
    }

    /** A side with too many values lists none, so its count is unknown rather than zero. */
    private static @Nullable Long rows(Map<Cell, Long> side, Cell value) {
        return side.isEmpty() ? null : side.getOrDefault(value, 0L);
    }

    private static Measure counts(Cell label, @Nullable Long production, @Nullable Long pr, long most) {
        return new Measure(
                label,
                production == null ? UNKNOWN : Words.number(production),
                pr == null ? UNKNOWN : Words.number(pr),
                PageFormats.width(production == null ? 0 : production, most),
                PageFormats.width(pr == null ? 0 : pr, most));
    }
}
