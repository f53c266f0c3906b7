package dev.dbtdiff.lineage.internal.trace;

import dev.dbtdiff.lineage.types.InputColumn;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The columns of a table, or of a table function, whose names are not known.
 *
 * @param relation null for a table function
 * @param whole all of them as one value
 * @param place a digest of their table's place in the joins above it
 * @param hidden the keys of those that were left out on the way
 * @param proven the keys of those that the SQL has shown to exist, shared by all mentions of the table
 * @param byNameOnly whether they most likely do not exist, so that a star leaves them out
 * @param stacked the whole rows of the tables that a set operation puts under them
 */
record UnknownColumns(
        @Nullable String relation,
        Value whole,
        String place,
        Set<String> hidden,
        Set<String> proven,
        boolean byNameOnly,
        List<Value> stacked) {
    static UnknownColumns ofFunction(Value call) {
        return new UnknownColumns(null, call, "", Set.of(), new HashSet<>(), false, List.of());
    }

    static UnknownColumns ofStructFields(Value call) {
        return new UnknownColumns(null, call, "", Set.of(), new HashSet<>(), true, List.of());
    }

    Value column(String name, String key, ValueFactory values) {
        Value value = relation == null
                ? values.step("field " + key, null, whole)
                : values.input(new InputColumn(relation, name), key);
        return placed(value, values);
    }

    Value all(ValueFactory values) {
        values.countSteps(hidden.size());
        return values.placed(
                placed(whole, values),
                values.digest(List.of(place, hidden.stream().sorted().toList().toString())));
    }

    UnknownColumns placed(String further, ValueFactory values) {
        values.countSteps(1);
        return new UnknownColumns(
                relation, whole, values.digest(List.of(place, further)), hidden, proven, byNameOnly, stacked);
    }

    /**
     * These columns as the first branch of a UNION. Which of the other branches' columns lines up with which is not
     * known, so each depends on all of them.
     */
    UnknownColumns over(List<Value> others, ValueFactory values) {
        List<Value> all = new ArrayList<>(stacked);
        all.addAll(others);
        values.countSteps(all.size());
        return new UnknownColumns(relation, whole, place, hidden, proven, byNameOnly, all);
    }

    private Value placed(Value own, ValueFactory values) {
        Value value = stacked.isEmpty()
                ? own
                : values.step("stack", null, own, values.step("any of", null, stacked, List.of()));
        return place.isEmpty() ? value : values.placed(value, place);
    }

    UnknownColumns without(Set<String> keys, ValueFactory values) {
        if (keys.isEmpty()) {
            return this;
        }
        values.countSteps(hidden.size() + keys.size());
        Set<String> more = new HashSet<>(hidden);
        more.addAll(keys);
        return new UnknownColumns(relation, whole, place, more, proven, byNameOnly, stacked);
    }
}
