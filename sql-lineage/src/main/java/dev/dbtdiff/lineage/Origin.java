package dev.dbtdiff.lineage;

import dev.dbtdiff.lineage.internal.trace.Value;
import dev.dbtdiff.lineage.types.InputColumn;
import dev.dbtdiff.lineage.types.Nondeterminism;
import java.util.Collections;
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
        return Collections.unmodifiableSet(value.inputs());
    }

    /** The constructs in its computation that can make two runs on the same data differ. */
    public List<Nondeterminism> nondeterminism() {
        return List.copyOf(value.nondeterminism());
    }

    /**
     * Whether this is computed from the other, or from any expression that the other is computed from. That relates
     * columns that read no table, such as two that use one constant. A table function's own columns, such as the
     * counter of {@code range()}, do not count as such an expression.
     */
    public boolean sharesExpressionWith(Origin other) {
        return value.sharesStepWith(other.value);
    }

    /** Whether the two are the same expression over the same inputs, however each is written. */
    public boolean isComputedLike(Origin other) {
        return value.isComputedLike(other.value);
    }
}
