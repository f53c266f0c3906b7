package dev.dbtdiff.gate.effect;

import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.gate.plan.PlanStep;
import dev.dbtdiff.gate.totals.TotalsPlan;
import java.util.List;

/** A request from the gate to the warehouse. The runner gives it an {@link Answer}, which is stored under its key. */
public sealed interface Question {
    Key key();

    /** The tables and queries that must be available to answer it. */
    default List<Rows> reads() {
        return this instanceof Measure measure
                ? List.of(measure.before(), measure.after())
                : this instanceof Profile profile
                        ? List.of(profile.rows())
                        : this instanceof Describe describe
                                ? List.of(describe.rows())
                                : this instanceof Read read ? List.of(read.query()) : List.of();
    }

    record Key(String uniqueId, Purpose purpose) {}

    enum Purpose {
        /** CI's table against production's, counted. */
        PLAIN,
        /** The same diff with its patterns, for a model whose verdict it has to decide. */
        PLAIN_EXPLAINED,
        /** Before against after. */
        EFFECT,
        /** Before against itself, to find what differs between any two runs. */
        REPEAT,
        /** Before against after, without the columns that differ between any two runs. */
        EFFECT_WITHOUT_NOISE,
        /** Before against after, under the model's own settings. */
        EFFECT_AS_CONFIGURED,
        /** The base's SQL against the PR's, both on the PR's inputs: what this node's edit does by itself. */
        OWN_EFFECT,
        /** The sums and measures of before and after. */
        TOTALS,

        // The rest are about production's next run of a model that keeps its rows.
        TABLE_COLUMNS,
        COLUMNS_BEFORE,
        COLUMNS_AFTER,
        NEXT_COLUMNS_BEFORE,
        NEXT_COLUMNS_AFTER,
        /** The rows that the base's code would select, against the PR's. */
        NEXT_RUN,
        /** The tables that those two runs would leave. */
        NEXT_TABLE,
        REPEATED_KEYS,
        STALE_ROWS,
        STALE_PERIOD,
        LOST_ROWS,
        SNAPSHOT_ROWS
    }

    /** The plain diff: CI's table against production's. For a new model, its row count and a check of its key. */
    record Plain(PlanStep step, boolean explain) implements Question {
        @Override
        public Key key() {
            return new Key(step.subject().uniqueId(), explain ? Purpose.PLAIN_EXPLAINED : Purpose.PLAIN);
        }
    }

    /** Counts the rows of a new model that nothing has built, and checks its key. */
    record Profile(PlanStep.Inspect step, Rows rows) implements Question {
        @Override
        public Key key() {
            return new Key(step.subject().uniqueId(), Purpose.PLAIN);
        }
    }

    /**
     * Diffs two versions of a model's rows.
     *
     * @param showsValues whether the answer may hold cell values, which it may only for a model that opted in
     */
    record Measure(Key key, String name, Rows before, Rows after, DiffOptions options, boolean showsValues)
            implements Question {}

    /** Lists the columns, and reads no row. */
    record Describe(Key key, String name, Rows rows) implements Question {}

    /**
     * Fetches the one row of an aggregate query.
     *
     * @param revealed the model's columns whose values the row holds
     */
    record Read(Key key, String name, Rows.Query query, List<String> revealed) implements Question {}

    record Totals(Key key, String name, Rows before, Rows after, List<String> masks, TotalsPlan plan)
            implements Question {
        @Override
        public List<Rows> reads() {
            return List.of(before, after);
        }
    }
}
