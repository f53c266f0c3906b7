package dev.dbtdiff.core.internal.sql;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Writes one chain of CTEs that answers many questions with one scan. A warehouse may compute a CTE again for each
 * reference to it, so the source is named once, and each row is repeated for each question whose condition it meets.
 */
public final class SharedScanSql {

    /** @param values the SQL for each of the aggregation's inputs */
    public record Question(Aggregation aggregation, String condition, List<String> values) {}

    /**
     * @param cells the SQL for an answer's cells, which serves for every question
     * @param from to follow FROM
     */
    public record Answers(List<String> cells, String from) {}

    private final WithClause with;
    private final List<Question> questions;
    private final List<AggregationColumns> parts = new ArrayList<>();

    public SharedScanSql(WithClause with, List<Question> questions) {
        this.with = with;
        this.questions = questions;
        questions.stream()
                .map(Question::aggregation)
                .distinct()
                .forEach(aggregation -> parts.add(new AggregationColumns(aggregation)));
    }

    /** A question's number is its place in the list. */
    public Answers over(String from) {
        String step = with.next(inputs(from));
        while (parts.stream().anyMatch(part -> part.next() != null)) {
            boolean computing = parts.stream().anyMatch(part -> part.next() instanceof Aggregation.Compute);
            step = computing ? addColumns(step, AggregationColumns::compute) : grouping(step);
        }
        step = addColumns(step, part -> part.items(part.aggregation.windows()));
        int width = parts.stream()
                .mapToInt(part -> part.aggregation.cells().size())
                .max()
                .orElseThrow();
        return new Answers(
                IntStream.range(0, width).mapToObj(this::cell).toList(),
                step + " WHERE " + Sql.any(Sql.each(parts, AggregationColumns::keep)));
    }

    private String inputs(String from) {
        List<Integer> numbers = IntStream.range(0, questions.size()).boxed().toList();
        boolean one = numbers.size() == 1;
        List<String> items = new ArrayList<>(List.of(one ? "0 AS " + Aggregation.QUESTION : Aggregation.QUESTION));
        for (AggregationColumns part : parts) {
            for (int i = 0; i < part.aggregation.inputs().size(); i++) {
                int input = i;
                IntFunction<String> value =
                        number -> questions.get(number).values().get(input);
                String sql = one
                        ? value.apply(0)
                        : "CASE " + Aggregation.QUESTION
                                + Sql.join(
                                        "", part.numbers, number -> " WHEN " + number + " THEN " + value.apply(number))
                                + " END";
                items.add(sql + " AS " + part.prefixed(part.aggregation.inputs().get(i)));
            }
        }
        String select = "SELECT " + String.join(", ", items) + " FROM " + from;
        return one
                ? select + " WHERE " + questions.get(0).condition()
                : select + " CROSS JOIN ("
                        + Sql.join(" UNION ALL ", numbers, n -> "SELECT " + n + " AS " + Aggregation.QUESTION)
                        + ") q WHERE "
                        + Sql.any(Sql.each(
                                numbers,
                                n -> "(" + Aggregation.QUESTION + " = " + n + " AND "
                                        + questions.get(n).condition() + ")"));
    }

    private String addColumns(String step, Function<AggregationColumns, List<String>> columns) {
        List<String> items = parts.stream().map(columns).flatMap(List::stream).toList();
        return items.isEmpty() ? step : with.next("SELECT s.*, " + String.join(", ", items) + " FROM " + step + " s");
    }

    private String grouping(String step) {
        List<String> keys = new ArrayList<>(List.of(Aggregation.QUESTION));
        List<String> aggregates = new ArrayList<>();
        parts.forEach(part -> part.group(keys, aggregates));
        return with.next("SELECT " + String.join(", ", keys) + Sql.join("", aggregates, item -> ", " + item) + " FROM "
                + step + " GROUP BY " + String.join(", ", keys));
    }

    private String cell(int index) {
        List<AggregationColumns> filling = parts.stream()
                .filter(part -> index < part.aggregation.cells().size())
                .toList();
        Function<AggregationColumns, String> text =
                part -> part.prefixed(part.aggregation.cells().get(index));
        return parts.size() == 1
                ? text.apply(parts.get(0))
                : "CASE" + Sql.join("", filling, part -> " WHEN " + part.isOwnRow() + " THEN " + text.apply(part))
                        + " END";
    }

    /**
     * One aggregation's columns. They are NULL in the rows of every other aggregation, and so split none of its groups.
     */
    private final class AggregationColumns {

        private final Aggregation aggregation;
        private final List<Integer> numbers;
        private final String prefix = "r" + parts.size() + "_";
        private final List<String> columns = new ArrayList<>();
        private int done;

        AggregationColumns(Aggregation aggregation) {
            this.aggregation = aggregation;
            numbers = IntStream.range(0, questions.size())
                    .filter(number -> questions.get(number).aggregation().equals(aggregation))
                    .boxed()
                    .toList();
        }

        Aggregation.@Nullable Stage next() {
            return done < aggregation.stages().size() ? aggregation.stages().get(done) : null;
        }

        List<String> compute() {
            if (!(next() instanceof Aggregation.Compute stage)) {
                return List.of();
            }
            done++;
            columns.addAll(stage.columns().keySet());
            return items(stage.columns());
        }

        /**
         * Adds its keys and aggregates to a shared GROUP BY. An aggregation with no stage left has distinct rows, so it
         * groups by all its columns, which leaves those rows as they are.
         */
        void group(List<String> keys, List<String> aggregates) {
            if (next() instanceof Aggregation.Group stage) {
                done++;
                columns.clear();
                columns.addAll(stage.keys());
                columns.addAll(stage.aggregates().keySet());
                keys.addAll(Sql.each(stage.keys(), this::prefixed));
                aggregates.addAll(items(stage.aggregates()));
            } else {
                keys.addAll(Sql.each(columns, this::prefixed));
            }
        }

        List<String> items(Map<String, String> named) {
            return Sql.each(named.entrySet(), item -> {
                String sql = prefixed(item.getValue());
                return (parts.size() == 1 ? sql : "CASE WHEN " + isOwnRow() + " THEN " + sql + " END") + " AS "
                        + prefixed(item.getKey());
            });
        }

        String keep() {
            return parts.size() == 1
                    ? prefixed(aggregation.keep())
                    : "(" + isOwnRow() + " AND " + prefixed(aggregation.keep()) + ")";
        }

        String isOwnRow() {
            return Aggregation.QUESTION + " IN (" + Sql.list(numbers, String::valueOf) + ")";
        }

        String prefixed(String sql) {
            return sql.replace("@", prefix);
        }
    }
}
