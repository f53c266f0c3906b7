package dev.dbtdiff.core.internal.explain;

import dev.dbtdiff.core.Cell;
import dev.dbtdiff.core.ChangePattern.Kind;
import dev.dbtdiff.core.ColumnDiff;
import dev.dbtdiff.core.SampleRow;
import dev.dbtdiff.core.internal.compare.AlignedRows;
import dev.dbtdiff.core.internal.compare.CarriedColumn;
import dev.dbtdiff.core.internal.compare.ComparedColumn;
import dev.dbtdiff.core.internal.compare.Comparison;
import dev.dbtdiff.core.internal.jdbc.QueryBatch;
import dev.dbtdiff.core.internal.jdbc.SharedScan;
import dev.dbtdiff.core.internal.sql.Aggregation;
import dev.dbtdiff.core.internal.sql.ColumnType;
import dev.dbtdiff.core.internal.sql.ColumnType.Family;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.Operand;
import dev.dbtdiff.core.internal.sql.Sql;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * How one column's values changed.
 *
 * @param plain the number of rows for each pattern that has no parameter, such as a change of case
 * @param others the remaining rows, which went from one value to another
 * @param commonest the commonest changes; none for a masked column
 */
record ValueChanges(Map<Kind, Long> plain, long others, List<Change> commonest) {
    private static final List<Kind> PLAIN =
            List.of(Kind.NULL_FILLED, Kind.NULLED, Kind.CASE_ONLY, Kind.WHITESPACE_ONLY);
    private static final int FETCHED = 50;
    private static final int SHOWN = 5;
    private static final int TIE_BREAKERS = 1 << 30;

    /**
     * @param plain whether it fits a pattern that has no parameter
     * @param micros how far a time moved
     */
    record Change(
            @Nullable String from,
            @Nullable String to,
            long rows,
            boolean plain,
            @Nullable String micros) {}

    /** @param differing over {@link AlignedRows#differing}, with the column's two values */
    static Supplier<ValueChanges> ask(
            SharedScan differing, Comparison comparison, ComparedColumn column, WeightedSampling sampling) {
        CarriedColumn carried = comparison.carried(column);
        List<String> values = new ArrayList<>(List.of(carried.groupKey(CarriedColumn.BEFORE), carried.groupKey("")));
        if (carried.isText()) {
            values.addAll(List.of(CarriedColumn.BEFORE + carried.name(), carried.name()));
        }
        Supplier<List<QueryBatch.Row>> answer = differing.ask(
                aggregation(differing, carried, sampling),
                AlignedRows.is(SampleRow.Kind.MODIFIED) + " AND "
                        + comparison.mask().changed(column),
                values);
        return () -> read(answer.get());
    }

    /** Each row of the answer has every pattern's row count and, unless the column is masked, one change. */
    private static Aggregation aggregation(SharedScan scan, CarriedColumn carried, WeightedSampling sampling) {
        Dialect dialect = carried.dialect();
        ComparedColumn column = carried.column();
        List<String> keys = List.of("@a", "@b");
        Aggregation.Builder aggregation = Aggregation.from(
                        column.type(), carried.isText() ? List.of("@a", "@b", "@a_text", "@b_text") : keys)
                .groupBy(keys)
                .as("@n", "COUNT(*)");
        String before = carried.isText() ? "@a_shown" : "@a";
        String after = carried.isText() ? "@b_shown" : "@b";
        if (carried.isText()) {
            aggregation.as(before, "MIN(@a_text)").as(after, "MIN(@b_text)");
        }
        // A hash breaks ties, so that the changes fetched are spread over the values, and the same in every run.
        List<Operand> both = Sql.each(
                List.of(before, after),
                value -> new Operand(dialect.comparable(value, carried.type()), carried.type()));
        aggregation
                .compute()
                .as("@pattern", classify(dialect, before, after, column.type()))
                .as("@tie", dialect.bucket(both, TIE_BREAKERS));
        String rows = "@n";
        String kept = "";
        if (sampling.dropsValues()) {
            kept = "_kept";
            rows = "@all";
            aggregation.compute();
            List<String> keptKeys = new ArrayList<>(List.of("@pattern"));
            for (String name : List.of(before, after, "@n", "@tie")) {
                aggregation.as(name + kept, "CASE WHEN " + sampling.keeps("@tie", "@n") + " THEN " + name + " END");
                keptKeys.add(name + kept);
            }
            aggregation.groupBy(keptKeys).as(rows, "SUM(@n)");
        }
        aggregation
                .compute()
                .as(
                        "@place",
                        "ROW_NUMBER() OVER (PARTITION BY " + Aggregation.QUESTION + " ORDER BY COALESCE(@n" + kept
                                + ", 0) DESC, @tie" + kept + ")");
        List<String> cells = new ArrayList<>();
        for (int i = 0; i <= PLAIN.size(); i++) {
            aggregation.as("@fit" + i, Sql.sumIf("@pattern = " + i, rows) + Aggregation.OVER_QUESTION);
            cells.add(scan.count("@fit" + i));
        }
        if (column.masked()) {
            return aggregation.answer("@place = 1", cells);
        }
        String micros =
                column.type().isTime() ? dialect.microsBetween(before + kept, after + kept, column.type()) : "0";
        cells.addAll(List.of(
                scan.count("@n" + kept),
                carried.shortText(before + kept),
                carried.shortText(after + kept),
                scan.count("@pattern"),
                scan.count(micros)));
        return aggregation.answer("@place <= " + FETCHED, cells);
    }

    private static ValueChanges read(List<QueryBatch.Row> answer) {
        IntFunction<Long> fitting =
                pattern -> answer.isEmpty() ? 0 : answer.get(0).count(pattern);
        Map<Kind, Long> plain = new EnumMap<>(Kind.class);
        PLAIN.forEach(kind -> plain.put(kind, fitting.apply(PLAIN.indexOf(kind))));
        int at = PLAIN.size() + 1;
        return new ValueChanges(
                plain,
                fitting.apply(PLAIN.size()),
                answer.stream()
                        .filter(row -> row.cells().size() > at && row.count(at) > 0)
                        .map(row -> new Change(
                                row.text(at + 1),
                                row.text(at + 2),
                                row.count(at),
                                row.count(at + 3) < PLAIN.size(),
                                row.text(at + 4)))
                        .sorted(Comparator.comparingLong((Change change) -> -change.rows())
                                .thenComparing(change -> change.from() + " " + change.to()))
                        .toList());
    }

    List<ColumnDiff.Transition> transitions() {
        return commonest.stream()
                .limit(SHOWN)
                .map(change -> new ColumnDiff.Transition(Cell.of(change.from()), Cell.of(change.to()), change.rows()))
                .toList();
    }

    /** The place in {@link #PLAIN} of the pattern that a change fits, or the place after the last. */
    private static String classify(Dialect dialect, String before, String after, ColumnType type) {
        List<String> tests = new ArrayList<>(List.of(before + " IS NULL", after + " IS NULL"));
        if (type.is(Family.TEXT)) {
            for (UnaryOperator<String> form :
                    List.<UnaryOperator<String>>of(text -> "LOWER(" + text + ")", ValueChanges::withoutWhitespace)) {
                tests.add(dialect.comparable(form.apply(before), dialect.textType()) + " = "
                        + dialect.comparable(form.apply(after), dialect.textType()));
            }
        }
        return "CASE" + Sql.join("", tests, test -> " WHEN " + test + " THEN " + tests.indexOf(test)) + " ELSE "
                + PLAIN.size() + " END";
    }

    private static String withoutWhitespace(String text) {
        String result = text;
        for (char blank : " \t\n\r".toCharArray()) {
            result = "REPLACE(" + result + ", CHR(" + (int) blank + "), '')";
        }
        // Not every CHR goes beyond ASCII.
        return "REPLACE(" + result + ", '\u00a0', '')";
    }
}
