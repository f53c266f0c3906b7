package dev.dbtdiff.core.internal.explain;

import dev.dbtdiff.core.Cell;
import dev.dbtdiff.core.ColumnStats;
import dev.dbtdiff.core.internal.compare.CarriedColumn;
import dev.dbtdiff.core.internal.compare.CountedRows;
import dev.dbtdiff.core.internal.jdbc.QueryBatch;
import dev.dbtdiff.core.internal.jdbc.SharedScan;
import dev.dbtdiff.core.internal.sql.Aggregation;
import dev.dbtdiff.core.internal.sql.ColumnType;
import dev.dbtdiff.core.internal.sql.ColumnType.Family;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.Operand;
import dev.dbtdiff.core.internal.sql.Sql;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A whole column on both sides. Every figure comes from one grouping of the column by value.
 *
 * @param shared how many of its values both sides hold, in whichever rows
 */
record ColumnValues(ColumnStats production, ColumnStats pr, long shared) {

    private static final int FEW_VALUES = 12;
    private static final int HASHES = 1 << 30;

    /**
     * Values that the sampling drops are pooled into this many groups, so that a few rare ones still get a group each.
     */
    private static final int POOLS = 1 << 14;

    /** The last digits of a floating-point sum depend on the order of the rows. */
    private static final MathContext SHOWN_DIGITS = new MathContext(12);

    /** All the rows of both sides, and the SQL for what each adds to production's count of its value and to the PR's. */
    record Rows(SharedScan scan, String inProduction, String inPr) {
        static Rows bySide(SharedScan scan) {
            return new Rows(scan, "1 - side", "side");
        }

        /** @param scan over {@link CountedRows#weighted} */
        static Rows weighted(SharedScan scan) {
            return new Rows(scan, "in0", "in1");
        }
    }

    static Supplier<ColumnValues> describe(Rows rows, CarriedColumn column, WeightedSampling sampling) {
        boolean numbers = column.type().isNumber() && !column.column().masked();
        return new Question(rows, column, sampling, FEW_VALUES, numbers).ask();
    }

    /** Leaves out the sums and the like, and lists the values if there are at most {@code limit}. */
    static Supplier<ColumnValues> count(Rows rows, CarriedColumn column, WeightedSampling sampling, int limit) {
        return new Question(rows, column, sampling, limit, false).ask();
    }

    private static final class Question {

        private final Rows all;
        private final SharedScan scan;
        private final CarriedColumn column;
        private final Dialect dialect;
        private final WeightedSampling sampling;
        private final int few;
        private final boolean numbers;
        private final Map<String, String> cells = new LinkedHashMap<>();

        Question(Rows all, CarriedColumn column, WeightedSampling sampling, int few, boolean numbers) {
            this.all = all;
            this.scan = all.scan();
            this.column = column;
            this.dialect = column.dialect();
            this.sampling = sampling;
            this.few = column.column().masked() ? 0 : few;
            this.numbers = numbers;
        }

        Supplier<ColumnValues> ask() {
            List<String> values = new ArrayList<>(List.of(all.inProduction(), all.inPr(), column.groupKey("")));
            if (column.isText()) {
                values.add(column.name());
            }
            Supplier<List<QueryBatch.Row>> answer = scan.ask(aggregation(), Sql.ALWAYS, values);
            return () -> {
                List<QueryBatch.Row> rows = answer.get();
                return new ColumnValues(
                        stats(rows, 0), stats(rows, 1), rows.isEmpty() ? 0 : count(rows.get(0), "shared"));
            };
        }

        /**
         * Each row of the answer has the column's totals and one value: the first, each of a few distinct ones, or one
         * at the median.
         */
        private Aggregation aggregation() {
            Aggregation.Builder aggregation = Aggregation.from(
                            column.column().type(),
                            column.isText()
                                    ? List.of("@in0", "@in1", "@key", "@text")
                                    : List.of("@in0", "@in1", "@key"))
                    .groupBy(List.of("@key"))
                    .as("@n0", "SUM(@in0)")
                    .as("@n1", "SUM(@in1)");
            String value = column.isText() ? "@value" : dialect.ordered("@key", column.type());
            if (column.isText()) {
                aggregation.as(value, "MIN(@text)");
            }
            Map<String, Part> parts = parts(value);
            if (sampling.dropsValues()) {
                poolDroppedValues(aggregation, value, parts);
            }
            Function<String, String> own = name -> sampling.dropsValues()
                    ? "@" + name
                    : Objects.requireNonNull(parts.get(name)).sql();
            String shown = own.apply("one");
            String order = " OVER (PARTITION BY " + Aggregation.QUESTION + " ORDER BY " + shown;
            aggregation.compute().as("@place", "ROW_NUMBER()" + order + ")");
            parts.forEach((name, part) -> {
                if (!name.equals("one")) {
                    aggregation.as(
                            "@all_" + name, part.aggregate() + "(" + own.apply(name) + ")" + Aggregation.OVER_QUESTION);
                    cells.put(name, dialect.text("@all_" + name, part.type()));
                }
            });
            cells.remove("weight0");
            cells.remove("weight1");
            List<String> keep = new ArrayList<>(List.of("@place = 1"));
            for (int side = 0; side < 2 && few > 0; side++) {
                String rows = own.apply("rows" + side);
                String listed = "(@all_values" + side + " <= " + few + " AND " + rows + " > 0 AND "
                        + own.apply("groups") + " = 1)";
                keep.add(listed);
                cells.put("listed" + side, "CASE WHEN " + listed + " THEN " + scan.count(rows) + " END");
                if (numbers) {
                    String weight = own.apply("weight" + side);
                    aggregation.as("@up_to" + side, "SUM(" + weight + ")" + order + " ROWS UNBOUNDED PRECEDING)");
                    String middle = "(" + weight + " > 0 AND @all_weight" + side + " BETWEEN 2 * (@up_to" + side + " - "
                            + weight + ") AND 2 * @up_to" + side + ")";
                    keep.add(middle);
                    cells.put("middle" + side, scan.count(Sql.flag(middle)));
                }
            }
            if (few > 0) {
                cells.put(
                        "one",
                        "CASE WHEN " + Sql.any(keep.subList(1, keep.size())) + " THEN " + column.shortText(shown)
                                + " END");
            }
            return aggregation.answer(Sql.any(keep), List.copyOf(cells.values()));
        }

        /** What one value adds to a figure, and how such parts are put together. */
        private record Part(String aggregate, String sql, ColumnType type) {}

        private Map<String, Part> parts(String value) {
            Map<String, Part> parts = new LinkedHashMap<>();
            BiConsumer<String, String> count = (name, sql) -> parts.put(name, new Part("SUM", sql, ColumnType.BIGINT));
            parts.put("one", new Part("MIN", value, column.type()));
            count.accept("groups", Sql.flag("@n0 + @n1 > 0"));
            count.accept("shared", "LEAST(@n0, @n1)");
            for (int side = 0; side < 2; side++) {
                String n = "@n" + side;
                count.accept("rows" + side, n);
                count.accept("nulls" + side, "CASE WHEN " + value + " IS NULL THEN " + n + " ELSE 0 END");
                count.accept("values" + side, Sql.flag(n + " > 0"));
                if (numbers) {
                    ColumnType type = column.type();
                    String when = "CASE WHEN " + n + " > 0 AND " + value + " IS NOT NULL THEN ";
                    String wide = type.is(Family.FLOAT) ? dialect.widenFloat(value) : dialect.widen(value, type);
                    parts.put("min" + side, new Part("MIN", when + value + " END", type));
                    parts.put("max" + side, new Part("MAX", when + value + " END", type));
                    parts.put("sum" + side, new Part("SUM", when + wide + " * " + n + " END", type));
                    count.accept("weight" + side, when + weight(n) + " ELSE 0 END");
                    if (sampling.dropsValues()) {
                        count.accept("dropped" + side, when + Sql.flag("@heap IS NOT NULL") + " ELSE 0 END");
                    }
                }
            }
            return parts;
        }

        /**
         * A value's weight in finding the median. A rare value that the sampling kept also stands for those that it
         * dropped.
         */
        private String weight(String n) {
            String both = "GREATEST(@n0, @n1)";
            return sampling.dropsValues()
                    ? "CASE WHEN @heap IS NOT NULL THEN 0 WHEN " + both + " >= " + sampling.step() + " THEN " + n
                            + " ELSE " + Sql.cast("FLOOR(" + n + " * " + sampling.step() + " / " + both + ")", "BIGINT")
                            + " END"
                    : n;
        }

        private void poolDroppedValues(Aggregation.Builder aggregation, String value, Map<String, Part> parts) {
            String hash = dialect.bucket(
                    List.of(new Operand(dialect.comparable(value, column.type()), column.type())), HASHES);
            aggregation
                    .compute()
                    .as(
                            "@heap",
                            "CASE WHEN " + value + " IS NOT NULL AND NOT (" + sampling.keeps(hash, "GREATEST(@n0, @n1)")
                                    + ") THEN MOD(" + hash + ", " + POOLS + ") END")
                    .compute()
                    .as("@kept", "CASE WHEN @heap IS NULL THEN @key END")
                    .groupBy(List.of("@heap", "@kept"));
            parts.forEach((name, part) -> aggregation.as("@" + name, part.aggregate() + "(" + part.sql() + ")"));
        }

        private ColumnStats stats(List<QueryBatch.Row> rows, int side) {
            if (rows.isEmpty()) {
                return new ColumnStats(0, 0, 0, null, List.of());
            }
            QueryBatch.Row totals = rows.get(0);
            long size = count(totals, "rows" + side);
            long nulls = count(totals, "nulls" + side);
            long values = count(totals, "values" + side);
            List<ColumnStats.ValueCount> listed = rows.stream()
                    .filter(row -> count(row, "listed" + side) > 0)
                    .map(row -> new ColumnStats.ValueCount(Cell.of(text(row, "one")), count(row, "listed" + side)))
                    .sorted(Comparator.comparingLong((ColumnStats.ValueCount each) -> -each.rows())
                            .thenComparing(each -> String.valueOf(each.value().text())))
                    .toList();
            return new ColumnStats(
                    size,
                    nulls,
                    values - Long.signum(nulls),
                    numbers && size > nulls ? numbers(rows, side, size - nulls) : null,
                    listed.size() == values ? listed : List.of());
        }

        private ColumnStats.Numbers numbers(List<QueryBatch.Row> rows, int side, long count) {
            Function<String, String> figure = name -> String.valueOf(text(rows.get(0), name + side));
            List<String> middle = rows.stream()
                    .filter(row -> count(row, "middle" + side) == 1)
                    .map(row -> String.valueOf(text(row, "one")))
                    .sorted()
                    .toList();
            BigDecimal sum = RuleGuesser.number(figure.apply("sum"));
            // With only a few values among a great many NULLs, none may have been kept.
            String median = mean(middle.isEmpty() ? List.of(figure.apply("min"), figure.apply("max")) : middle);
            return new ColumnStats.Numbers(
                    figure.apply("min"),
                    figure.apply("max"),
                    sum == null ? figure.apply("sum") : show(sum.divide(BigDecimal.valueOf(count), SHOWN_DIGITS)),
                    median,
                    sum != null && column.type().is(Family.FLOAT) ? show(sum.round(SHOWN_DIGITS)) : figure.apply("sum"),
                    count(rows.get(0), "dropped" + side) > 0);
        }

        private @Nullable String text(QueryBatch.Row row, String name) {
            int index = List.copyOf(cells.keySet()).indexOf(name);
            return index < 0 ? null : row.text(index);
        }

        private long count(QueryBatch.Row row, String name) {
            String text = text(row, name);
            return text == null ? 0 : new BigDecimal(text).longValueExact();
        }
    }

    /** The mean of one or two numbers, or the first of them that is infinite or NaN. */
    private static String mean(List<String> texts) {
        BigDecimal sum = BigDecimal.ZERO;
        for (String text : texts) {
            BigDecimal number = RuleGuesser.number(text);
            if (number == null) {
                return text;
            }
            sum = sum.add(number);
        }
        return show(sum.divide(BigDecimal.valueOf(texts.size())));
    }

    private static String show(BigDecimal number) {
        BigDecimal bare = number.stripTrailingZeros();
        return Math.abs(bare.scale()) > Dialect.MAX_PRECISION ? bare.toString() : bare.toPlainString();
    }
}
