package dev.dbtdiff.lineage.internal.trace;

import dev.dbtdiff.lineage.types.Excerpt;
import dev.dbtdiff.lineage.types.InputColumn;
import dev.dbtdiff.lineage.types.Nondeterminism;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A node in the graph of how a column, or a set of rows, is computed. Two values with one hash are equal on the same
 * inputs, whatever the names, layout and CTEs of their SQL. Not a record, whose equality would walk a graph with many
 * shared parts.
 */
public final class Value {
    final String hash;
    final Set<InputColumn> inputs;
    final Set<Nondeterminism> nondeterminism;
    /** What this step does, leaving out what its parts do. */
    final String shape;

    final List<Value> parts;
    final @Nullable Excerpt excerpt;

    Value(
            String hash,
            Set<InputColumn> inputs,
            Set<Nondeterminism> nondeterminism,
            String shape,
            List<Value> parts,
            @Nullable Excerpt excerpt) {
        this.hash = hash;
        this.inputs = inputs;
        this.nondeterminism = nondeterminism;
        this.shape = shape;
        this.parts = parts;
        this.excerpt = excerpt;
    }

    public Set<InputColumn> inputs() {
        return inputs;
    }

    public Set<Nondeterminism> nondeterminism() {
        return nondeterminism;
    }

    public boolean isComputedLike(Value other) {
        return hash.equals(other.hash);
    }

    /** Whether this is computed from the other value, or from any step in the other's computation. */
    public boolean sharesStepWith(Value other) {
        Set<String> theirs = other.steps(false);
        Value own = other;
        while (own.isCopy() || own.shape.equals(ValueFactory.PLACED)) {
            own = own.parts.get(0);
        }
        theirs.add(own.hash);
        return !Collections.disjoint(steps(true), theirs);
    }

    /** Whether it only names another value. */
    boolean isCopy() {
        return shape.startsWith(ValueFactory.COPY);
    }

    /** This value without the wrappers that {@link ValueFactory#placed} adds. */
    Value unplaced() {
        Value value = this;
        while (value.shape.equals(ValueFactory.PLACED)) {
            value = value.parts.get(0);
        }
        return value;
    }

    private Set<String> steps(boolean withFunctionColumns) {
        Set<String> hashes = new HashSet<>();
        Set<Value> seen = new HashSet<>(Set.of(this));
        Deque<Value> waiting = new ArrayDeque<>(seen);
        while (!waiting.isEmpty()) {
            Value step = waiting.pop();
            if (withFunctionColumns || !step.shape.startsWith(TableFunction.COLUMN)) {
                if (!step.isCopy() && !step.shape.equals(ValueFactory.PLACED)) {
                    hashes.add(step.hash);
                }
                step.parts.stream().filter(seen::add).forEach(waiting::push);
            }
        }
        return hashes;
    }
}
