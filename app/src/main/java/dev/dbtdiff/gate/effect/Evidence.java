package dev.dbtdiff.gate.effect;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.ColumnDiff;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.gate.verdict.Notice;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What the walk knows about a node's rows, in the form that its readers need: the two sides are the same, they differ,
 * or neither is proven.
 */
sealed interface Evidence {
    /**
     * Whether the readers' tables in CI can serve as their after, as far as this node goes. They cannot if the walk
     * uses other rows for this node than CI built them on.
     */
    boolean matchesCiTable();

    /**
     * No reader can tell before from after.
     *
     * @param substitute what both sides read in place of CI's table, where that lacks production's history or is in doubt
     */
    record Same(@Nullable Rows substitute) implements Evidence {
        @Override
        public boolean matchesCiTable() {
            return substitute == null;
        }
    }

    /**
     * Before and after differ, if only in a way that the diff does not count (see {@link #uncountedChange}).
     *
     * @param volatileParts what can differ through the clock or chance alone
     * @param atOneInstant whether both sides were evaluated together, so that the clock makes no difference
     * @param doubt why the differences may not come from the PR
     */
    record Different(
            Rows before,
            Rows after,
            TableDiff diff,
            Volatility.Parts volatileParts,
            boolean atOneInstant,
            Set<Trait> traits,
            @Nullable Reason doubt)
            implements Evidence {
        @Override
        public boolean matchesCiTable() {
            return after instanceof Rows.Table;
        }

        boolean changesColumns() {
            return !diff.schema().production().equals(diff.schema().pr());
        }

        /**
         * What a reader could notice although no row differs, worded to follow "it", as in "changes the last digits of
         * x".
         */
        Optional<String> uncountedChange() {
            List<String> rounded = diff.columns().stream()
                    .filter(column -> column.withinTolerance() > 0)
                    .map(ColumnDiff::name)
                    .toList();
            Function<List<Column>, List<String>> names =
                    columns -> columns.stream().map(Column::name).toList();
            if (!diff.respelled().isEmpty()) {
                return Optional.of("changes how " + Notice.quote(diff.respelled()) + " is written as text");
            }
            if (!rounded.isEmpty()) {
                return Optional.of("changes the last digits of " + Notice.quote(rounded));
            }
            if (!names.apply(diff.schema().production())
                    .equals(names.apply(diff.schema().pr()))) {
                return Optional.of("changes the order of the columns, or the case of their names");
            }
            return traits.stream()
                    .findFirst()
                    .map(trait -> trait == Trait.COLLATION
                            ? "may change a column's collation"
                            : "may change the order of the rows");
        }
    }

    record Unproven(Reason reason) implements Evidence {
        @Override
        public boolean matchesCiTable() {
            return true;
        }
    }

    /** A property of a result that no diff sees, but that carries through to the models that read it. */
    enum Trait {
        COLLATION,
        ROW_ORDER
    }
}
