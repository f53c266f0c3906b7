package dev.dbtdiff.run.explain;

import dev.dbtdiff.dbt.lineage.NodeLineage;
import dev.dbtdiff.gate.verdict.ColumnRef;
import dev.dbtdiff.lineage.types.InputColumn;
import dev.dbtdiff.manifest.Node;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Which parts of one node's table change (its set of rows, or single columns), and the edited columns that each change
 * originates from.
 *
 * @param rows present if rows may be added or removed. It holds the edited columns that decide this, such as one in a
 *     join's condition
 * @param columns the origins of each changed column, by its name, ignoring case
 * @param whyPartial why more may change than is listed here, as a clause
 */
record ChangedParts(Optional<Set<ColumnRef>> rows, Map<String, Set<ColumnRef>> columns, Optional<String> whyPartial) {
    static final ChangedParts NONE = new ChangedParts(Optional.empty(), Map.of(), Optional.empty());

    static ChangedParts unknown(String why) {
        return new ChangedParts(Optional.empty(), Map.of(), Optional.of(why));
    }

    static ChangedParts of(Node node, boolean rows, Collection<String> edited) {
        Map<String, Set<ColumnRef>> columns = byName();
        edited.forEach(name -> columns.put(name, Set.of(new ColumnRef(node.uniqueId(), node.name(), name))));
        return new ChangedParts(rows ? Optional.of(Set.of()) : Optional.empty(), columns, Optional.empty());
    }

    private static Map<String, Set<ColumnRef>> byName() {
        return new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    }

    /** The changes that a node inherits from its inputs, following its column lineage. */
    static ChangedParts inherited(NodeLineage node, Function<String, ChangedParts> inputs, Collection<String> parents) {
        Function<List<InputColumn>, Set<ColumnRef>> origins = read -> read.stream()
                .flatMap(input -> inputs.apply(input.relation()).originsOf(input.column()))
                .collect(Collectors.toCollection(LinkedHashSet::new));
        Map<String, Set<ColumnRef>> columns = byName();
        node.columns().forEach((name, read) -> columns.put(name, origins.apply(read)));
        columns.values().removeIf(Set::isEmpty);
        Set<ColumnRef> deciding = origins.apply(node.rows());
        List<ChangedParts> above = parents.stream().map(inputs).toList();
        above.forEach(parent -> parent.rows().ifPresent(deciding::addAll));
        boolean rows = !deciding.isEmpty()
                || above.stream().anyMatch(parent -> parent.rows().isPresent());
        return new ChangedParts(
                rows ? Optional.of(deciding) : Optional.empty(),
                columns,
                node.whyNotTraced()
                        .or(() -> above.stream()
                                .flatMap(parent -> parent.whyPartial().stream())
                                .findFirst()
                                .map(why -> "a model upstream is not traced")));
    }

    /**
     * The changes to a node whose SQL is the same, but whose inputs' columns were reordered: each column that now reads
     * a different input column.
     */
    static ChangedParts moved(NodeLineage before, NodeLineage after, List<Node> inputs) {
        Map<String, Set<ColumnRef>> columns = byName();
        Set<ColumnRef> deciding = new LinkedHashSet<>();
        after.columns()
                .forEach((name, read) -> before.column(name).ifPresent(earlier -> {
                    List<InputColumn> was = before.columns().getOrDefault(earlier, List.of());
                    for (Node input : inputs) {
                        for (InputColumn now : read) {
                            if (now.relation().equals(input.uniqueId()) && !was.contains(now)) {
                                ColumnRef origin = new ColumnRef(input.uniqueId(), input.name(), now.column());
                                columns.computeIfAbsent(name, key -> new LinkedHashSet<>())
                                        .add(origin);
                                if (after.rows().contains(now)) {
                                    deciding.add(origin);
                                }
                            }
                        }
                    }
                }));
        return new ChangedParts(
                Optional.of(deciding).filter(origins -> !origins.isEmpty()),
                columns,
                after.whyNotTraced().or(before::whyNotTraced));
    }

    Stream<ColumnRef> originsOf(String column) {
        return column.equals(InputColumn.ALL)
                ? columns.values().stream().flatMap(Set::stream)
                : columns.getOrDefault(column, Set.of()).stream();
    }

    ChangedParts and(ChangedParts other) {
        Map<String, Set<ColumnRef>> both = byName();
        both.putAll(columns);
        other.columns.forEach((name, origins) -> both.merge(name, origins, ChangedParts::union));
        return new ChangedParts(
                Stream.of(rows, other.rows).flatMap(Optional::stream).reduce(ChangedParts::union),
                both,
                whyPartial.or(other::whyPartial));
    }

    private static Set<ColumnRef> union(Set<ColumnRef> one, Set<ColumnRef> other) {
        return Stream.concat(one.stream(), other.stream()).collect(Collectors.toCollection(LinkedHashSet::new));
    }

    boolean isNone() {
        return rows.isEmpty() && columns.isEmpty() && whyPartial.isEmpty();
    }
}
