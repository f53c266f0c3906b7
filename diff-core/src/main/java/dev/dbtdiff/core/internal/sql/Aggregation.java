package dev.dbtdiff.core.internal.sql;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Boils some rows down to a short answer, in steps that each read the one before just once. Its SQL writes the columns of
 * those steps as {@code @name}, so that several recipes can share a statement. The column {@code question} tells apart the
 * questions that use it, and every grouping is within one of them.
 *
 * @param type that of its inputs, where it varies, since only equal recipes can share columns
 * @param windows columns to add after the last step
 * @param keep the condition on the rows to answer with
 * @param cells the text of each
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
