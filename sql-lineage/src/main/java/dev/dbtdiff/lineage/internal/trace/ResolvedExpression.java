package dev.dbtdiff.lineage.internal.trace;

import java.util.List;

/**
 * An expression's value, and what the SELECT around it needs to know.
 *
 * @param acrossRows whether it looks beyond its own row, as aggregates and windows do
 * @param unaggregated the columns that it reads outside any aggregate
 * @param setReturningCalls its calls that multiply rows
 */
record ResolvedExpression(
        Value value, boolean aggregates, boolean acrossRows, List<Value> unaggregated, List<Value> setReturningCalls) {
    static ResolvedExpression column(Value value) {
        return new ResolvedExpression(value, false, false, List.of(value), List.of());
    }
}
