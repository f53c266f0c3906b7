package dev.dbtdiff.lineage.internal.trace;

import dev.dbtdiff.lineage.types.InputColumn;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;

/**
 * Resolves a recursive CTE in one pass, with placeholders for its own columns. Each column then gains the inputs of
 * every column that it reaches through those placeholders.
 */
final class Recursion {
    private final String self;
    private final ValueFactory values;
    private final Map<String, Value> columns = new TreeMap<>();

    private Recursion(String self, ValueFactory values) {
        this.self = self;
        this.values = values;
    }

    /**
     * @param anchor the columns of its first branch
     * @param whole resolves the whole CTE, given what its own name refers to
     */
    static Rowset solve(FieldList anchor, int depth, Function<Rowset, Rowset> whole, ValueFactory values) {
        // A relation id for the placeholders. No real one holds a NUL.
        Recursion recursion = new Recursion("\0" + depth, values);
        List<Field> placeholders = anchor.all().stream()
                .map(field -> field.with(values.input(new InputColumn(recursion.self, field.key()), field.key())))
                .toList();
        Rowset once =
                whole.apply(new Rowset(new FieldList(placeholders, List.of()), values.step("itself", null), List.of()));
        once.fields().all().forEach(field -> recursion.columns.putIfAbsent(field.key(), field.value()));
        List<Field> fields = once.fields().all().stream()
                .map(field -> field.with(recursion.closed(field.value())))
                .toList();
        return new Rowset(
                new FieldList(fields, List.of()),
                recursion.closed(once.rows()),
                once.order().stream().map(recursion::closed).toList());
    }

    private Value closed(Value value) {
        Map<String, Value> reached = new TreeMap<>();
        Deque<Value> pending = new ArrayDeque<>(List.of(value));
        while (!pending.isEmpty()) {
            Set<InputColumn> inputs = pending.pop().inputs;
            values.countSteps(inputs.size());
            for (InputColumn input : inputs) {
                Value column = input.relation().equals(self) ? columns.get(input.column()) : null;
                if (column != null && reached.put(input.column(), column) == null) {
                    pending.push(column);
                }
            }
        }
        List<Value> parts = new ArrayList<>(List.of(value));
        parts.addAll(reached.values());
        Value all = values.step("recursion " + reached.keySet(), null, parts, List.of());
        Set<InputColumn> real = new LinkedHashSet<>(all.inputs);
        real.removeIf(input -> input.relation().equals(self));
        return values.withInputs(all, real);
    }
}
