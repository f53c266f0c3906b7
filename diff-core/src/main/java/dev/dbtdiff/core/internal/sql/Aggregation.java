package dev.dbtdiff.core.internal.sql;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A pipeline of stages that reduces rows to a short answer, each stage reading the one before it once. Its SQL writes
 * the stages' columns as {@code @name}, which gets a prefix so that several aggregations can share a statement. One
 * aggregation can answer several questions, such as one for each column: the column {@code question} tells their rows
 * apart, and every grouping includes it.
 *
 * @param type the type of its inputs, where that varies, so that aggregations of different types never share columns
 * @param windows columns to add after the last stage
 * @param keep the condition that picks the answer's rows
 * @param cells the SQL for the text of each cell in those rows
 */
public record Aggregation(
        @Nullable ColumnType type,
        List<String> inputs,
        List<Stage> stages,
        Map<String, String> windows,
        String keep,
        List<String> cells) {

    public static final String QUESTION = "question";
    public static final String OVER_QUESTION = " OVER (PARTITION BY " + QUESTION + ")";

    public sealed interface Stage {}

    /** Adds columns, by name. */
    public record Compute(Map<String, String> columns) implements Stage {}

    /** Leaves only the keys and the aggregates. */
    public record Group(List<String> keys, Map<String, String> aggregates) implements Stage {}

    public static Builder from(@Nullable ColumnType type, List<String> inputs) {
        return new Builder(type, inputs);
    }

    public static final class Builder {

        private final @Nullable ColumnType type;
        private final List<String> inputs;
        private final List<Stage> stages = new ArrayList<>();
        private Map<String, String> columns = new LinkedHashMap<>();

        private Builder(@Nullable ColumnType type, List<String> inputs) {
            this.type = type;
            this.inputs = inputs;
        }

        /** Starts a stage that groups. */
        public Builder groupBy(List<String> keys) {
            columns = new LinkedHashMap<>();
            stages.add(new Group(keys, columns));
            return this;
        }

        /** Starts a stage that adds columns. If it is the last, they may be windows. */
        public Builder compute() {
            columns = new LinkedHashMap<>();
            stages.add(new Compute(columns));
            return this;
        }

        /** Adds a column to the stage that was started last. */
        public Builder as(String name, String sql) {
            columns.put(name, sql);
            return this;
        }

        public Aggregation answer(String keep, List<String> cells) {
            int last = stages.size() - 1;
            return stages.get(last) instanceof Compute windows
                    ? new Aggregation(type, inputs, stages.subList(0, last), windows.columns(), keep, cells)
                    : new Aggregation(type, inputs, stages, Map.of(), keep, cells);
        }
    }
}
