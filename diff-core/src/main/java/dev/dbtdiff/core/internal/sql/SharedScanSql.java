package dev.dbtdiff.core.internal.sql;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Writes the steps that answer many questions while naming their rows once. A warehouse may compute a step again for each
 * mention of it, so each row is instead repeated for each question that wants it, and all go down one chain of steps.
 */
public final class SharedScanSql {

    /** @param values one for each of the recipe's inputs */
    public record Question(Aggregation recipe, String condition, List<String> values) {}

    /**
     * @param cells an answer's cells, whichever question it is to
     * @param from to follow FROM
     */
    public record Answers(List<String> cells, String from) {}

    private final WithClause with;
    private final List<Question> questions;
    private final List<AggregationColumns> lanes = new ArrayList<>();

    public SharedScanSql(WithClause with, List<Question> questions) {
        this.with = with;
        this.questions = questions;
        questions.stream()
                .map(Question::recipe)
                .distinct()
                .forEach(recipe -> lanes.add(new AggregationColumns(recipe)));
    }

    /** A question's number is its place in the list. */
    public Answers over(String from) {
        String step = with.next(inputs(from));
        while (lanes.stream().anyMatch(lane -> lane.next() != null)) {
            boolean computing = lanes.stream().anyMatch(lane -> lane.next() instanceof Aggregation.Compute);
            step = computing ? adding(step, AggregationColumns::compute) : grouping(step);
        }
        step = adding(step, lane -> lane.items(lane.recipe.windows()));
        int width = lanes.stream()
                .mapToInt(lane -> lane.recipe.cells().size())
                .max()
                .orElseThrow();
        return new Answers(
                IntStream.range(0, width).mapToObj(this::cell).toList(),
                step + " WHERE " + Sql.any(Sql.each(lanes, AggregationColumns::keep)));
    }

    private String inputs(String from) {
        List<Integer> numbers = IntStream.range(0, questions.size()).boxed().toList();
        boolean one = numbers.size() == 1;
        List<String> items = new ArrayList<>(List.of(one ? "0 AS " + Aggregation.QUESTION : Aggregation.QUESTION));
        for (AggregationColumns lane : lanes) {
            for (int i = 0; i < lane.recipe.inputs().size(); i++) {
                int input = i;
                IntFunction<String> value =
                        number -> questions.get(number).values().get(input);
                String sql = one
                        ? value.apply(0)
                        : "CASE " + Aggregation.QUESTION
                                + Sql.join(
                                        "", lane.numbers, number -> " WHEN " + number + " THEN " + value.apply(number))
                                + " END";
                items.add(sql + " AS " + lane.own(lane.recipe.inputs().get(i)));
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

    private String adding(String step, Function<AggregationColumns, List<String>> columns) {
        List<String> items = lanes.stream().map(columns).flatMap(List::stream).toList();
        return items.isEmpty() ? step : with.next("SELECT s.*, " + String.join(", ", items) + " FROM " + step + " s");
    }

    private String grouping(String step) {
        List<String> keys = new ArrayList<>(List.of(Aggregation.QUESTION));
        List<String> aggregates = new ArrayList<>();
        lanes.forEach(lane -> lane.group(keys, aggregates));
        return with.next("SELECT " + String.join(", ", keys) + Sql.join("", aggregates, item -> ", " + item) + " FROM "
                + step + " GROUP BY " + String.join(", ", keys));
    }

    private String cell(int index) {
        List<AggregationColumns> filling = lanes.stream()
                .filter(lane -> index < lane.recipe.cells().size())
                .toList();
        Function<AggregationColumns, String> text =
                lane -> lane.own(lane.recipe.cells().get(index));
        return lanes.size() == 1
                ? text.apply(lanes.get(0))
                : "CASE" + Sql.join("", filling, lane -> " WHEN " + lane.mine() + " THEN " + text.apply(lane)) + " END";
    }

    /** One recipe's columns. They are NULL in the rows of every other, and so split none of its groups. */
    private final class AggregationColumns {

        private final Aggregation recipe;
        private final List<Integer> numbers;
        private final String prefix = "r" + lanes.size() + "_";
        private final List<String> columns = new ArrayList<>();
        private int done;

        AggregationColumns(Aggregation recipe) {
            this.recipe = recipe;
            numbers = IntStream.range(0, questions.size())
                    .filter(number -> questions.get(number).recipe().equals(recipe))
                    .boxed()
                    .toList();
        }

        Aggregation.@Nullable Stage next() {
            return done < recipe.stages().size() ? recipe.stages().get(done) : null;
        }

        List<String> compute() {
            if (!(next() instanceof Aggregation.Compute stage)) {
                return List.of();
            }
            done++;
            columns.addAll(stage.columns().keySet());
            return items(stage.columns());
        }

        /** Once its own stages are done, its rows are distinct, and grouping by every column leaves them as they are. */
        void group(List<String> keys, List<String> aggregates) {
            if (next() instanceof Aggregation.Group stage) {
                done++;
                columns.clear();
                columns.addAll(stage.keys());
                columns.addAll(stage.aggregates().keySet());
                keys.addAll(Sql.each(stage.keys(), this::own));
                aggregates.addAll(items(stage.aggregates()));
            } else {
                keys.addAll(Sql.each(columns, this::own));
            }
        }

        List<String> items(Map<String, String> named) {
            return Sql.each(named.entrySet(), item -> {
                String sql = own(item.getValue());
                return (lanes.size() == 1 ? sql : "CASE WHEN " + mine() + " THEN " + sql + " END") + " AS "
                        + own(item.getKey());
            });
        }

        String keep() {
            return lanes.size() == 1 ? own(recipe.keep()) : "(" + mine() + " AND " + own(recipe.keep()) + ")";
        }

        String mine() {
            return Aggregation.QUESTION + " IN (" + Sql.list(numbers, String::valueOf) + ")";
        }

        String own(String sql) {
            return sql.replace("@", prefix);
        }
    }
}
