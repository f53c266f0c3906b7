package dev.dbtdiff.lineage.internal.trace;

import dev.dbtdiff.lineage.internal.text.Unsteady;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * How a column, or a set of rows, is worked out. Two with one hash are equal on the same inputs, whatever the names,
 * layout and CTEs of their SQL. Not a record, whose equality would walk a graph with many shared parts.
 */
final class Value {
    final String hash;
    final Set<InputColumn> inputs;
    final Set<Unsteady> unsteady;
    /** What this step does, leaving out what its parts do. */
    final String shape;

    final List<Value> parts;
    final @Nullable Excerpt excerpt;

    Value(
            String hash,
            Set<InputColumn> inputs,
            Set<Unsteady> unsteady,
            String shape,
            List<Value> parts,
            @Nullable Excerpt excerpt) {
        this.hash = hash;
        this.inputs = inputs;
        this.unsteady = unsteady;
        this.shape = shape;
        this.parts = parts;
        this.excerpt = excerpt;
    }

    /** Whether it only names another value. */
    boolean isCopy() {
        return shape.startsWith(ValueFactory.COPY);
    }

    /** Itself, without what says which table of a join, or which rows, it is taken from. */
    Value unplaced() {
        Value value = this;
        while (value.shape.equals(ValueFactory.PLACED)) {
            value = value.parts.get(0);
        }
        return value;
    }
}
