package dev.dbtdiff.lineage.internal.trace;

import dev.dbtdiff.lineage.internal.text.Unsteady;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** What one output column's values, or a query's rows, are made from. */
public final class Origin {
    final Value value;

    Origin(Value value) {
        this.value = value;
    }

    /** In the order that the SQL uses them. For a column, these leave out what only decides the query's rows. */
    public Set<InputColumn> inputs() {
        return Collections.unmodifiableSet(value.inputs);
    }

    /** The constructs on its way that can make two runs on the same data differ. */
    public List<Unsteady> unsteady() {
        return List.copyOf(value.unsteady);
    }

    /**
     * Whether this is made from the other, or from a step on the way to it. It relates columns that read no table. A
     * table function's own columns, such as the counter of {@code range()}, are not such a step.
     */
    public boolean sharesAStepWith(Origin other) {
        Set<String> theirs = other.steps(false);
        Value own = other.value;
        while (own.isCopy() || own.shape.equals(ValueFactory.PLACED)) {
            own = own.parts.get(0);
        }
        theirs.add(own.hash);
        return !Collections.disjoint(steps(true), theirs);
    }

    private Set<String> steps(boolean withFunctionColumns) {
        Set<String> hashes = new HashSet<>();
        Set<Value> seen = new HashSet<>(Set.of(value));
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

    /** Whether the two are the same expression over the same inputs, however each is written. */
    public boolean isComputedLike(Origin other) {
        return value.hash.equals(other.value.hash);
    }
}
