package dev.dbtdiff.lineage;

import dev.dbtdiff.lineage.Trace.Traced;
import dev.dbtdiff.lineage.internal.trace.EditFinder;
import dev.dbtdiff.lineage.types.Excerpt;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * What the difference between two versions of a query can reach, on the same inputs.
 *
 * @param rows whether it can change which rows exist, and so any column
 * @param columns otherwise, those of the columns in both versions that it can change, by their new names
 * @param edits the expressions that differ. They are for explaining the change, and the list may be incomplete.
 */
public record QueryChange(boolean rows, List<String> columns, List<Edit> edits) {

    /**
     * @param before in the old SQL, or null for something added
     * @param after in the new SQL, or null for something removed
     * @param columns the output columns whose computation it is part of
     * @param rows whether it is part of what decides the rows
     */
    public record Edit(@Nullable Excerpt before, @Nullable Excerpt after, List<String> columns, boolean rows) {}

    /** Empty if either has columns whose names are not known. */
    public static Optional<QueryChange> between(Traced before, Traced after) {
        if (before.whyIncomplete().isPresent() || after.whyIncomplete().isPresent()) {
            return Optional.empty();
        }

        boolean rows = !before.rows().isComputedLike(after.rows());
        EditFinder finder = new EditFinder(before.sql(), after.sql(), !rows);
        Set<EditFinder.Pair> ofRows = finder.between(before.rows().value, after.rows().value);
        Map<EditFinder.Pair, List<String>> reached = new LinkedHashMap<>();
        List<String> columns = new ArrayList<>();
        Map<String, Origin> oldByCase = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        oldByCase.putAll(before.columns());
        after.columns().forEach((name, origin) -> {
            Origin old = before.columns().getOrDefault(name, oldByCase.get(name));
            if (old != null && !old.isComputedLike(origin)) {
                columns.add(name);
                finder.between(old.value, origin.value)
                        .forEach(pair -> reached.computeIfAbsent(pair, key -> new ArrayList<>())
                                .add(name));
            }
        });
        ofRows.forEach(pair -> reached.putIfAbsent(pair, List.of()));
        List<Edit> edits = new ArrayList<>();
        reached.forEach((pair, names) ->
                edits.add(new Edit(pair.before(), pair.after(), List.copyOf(names), ofRows.contains(pair))));
        return Optional.of(
                new QueryChange(rows, rows ? List.of() : List.copyOf(columns), Collections.unmodifiableList(edits)));
    }
}
