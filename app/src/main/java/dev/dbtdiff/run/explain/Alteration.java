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
 * What is altered in one node's table, and by which edited columns at the top of the chain.
 *
 * @param rows present if which rows exist is altered, with the edited columns that decide that
 * @param columns by name, in any case
 * @param whyPartial a clause, if more may be altered than is known
 */
record Alteration(Optional<Set<ColumnRef>> rows, Map<String, Set<ColumnRef>> columns, Optional<String> whyPartial) {
    static final Alteration NONE = new Alteration(Optional.empty(), Map.of(), Optional.empty());

    static Alteration unknown(String why) {
        return new Alteration(Optional.empty(), Map.of(), Optional.of(why));
    }

    static Alteration of(Node node, boolean rows, Collection<String> edited) {
        Map<String, Set<ColumnRef>> columns = byName();
        edited.forEach(name -> columns.put(name, Set.of(new ColumnRef(node.uniqueId(), node.name(), name))));
        return new Alteration(rows ? Optional.of(Set.of()) : Optional.empty(), columns, Optional.empty());
    }

    private static Map<String, Set<ColumnRef>> byName() {
        return new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    }

    /** What a node gets from its inputs, by its lineage. */
    static Alteration inherited(NodeLineage node, Function<String, Alteration> inputs, Collection<String> parents) {
        Function<List<InputColumn>, Set<ColumnRef>> tops = read -> read.stream()
                .flatMap(input -> inputs.apply(input.relation()).topsOf(input.column()))
                .collect(Collectors.toCollection(LinkedHashSet::new));
        Map<String, Set<ColumnRef>> columns = byName();
        node.columns().forEach((name, read) -> columns.put(name, tops.apply(read)));
        columns.values().removeIf(Set::isEmpty);
        Set<ColumnRef> deciding = tops.apply(node.rows());
        List<Alteration> above = parents.stream().map(inputs).toList();
        above.forEach(parent -> parent.rows().ifPresent(deciding::addAll));
        boolean rows = !deciding.isEmpty()
                || above.stream().anyMatch(parent -> parent.rows().isPresent());
        return new Alteration(
                rows ? Optional.of(deciding) : Optional.empty(),
                columns,
                node.whyNotTraced()
                        .or(() -> above.stream()
                                .flatMap(parent -> parent.whyPartial().stream())
                                .findFirst()
                                .map(why -> "a model upstream is not traced")));
    }

    /** What unchanged SQL gets from inputs whose columns stand in a new order: each column that now has another of theirs behind it. */
    static Alteration moved(NodeLineage before, NodeLineage after, List<Node> inputs) {
        Map<String, Set<ColumnRef>> columns = byName();
        Set<ColumnRef> deciding = new LinkedHashSet<>();
        after.columns()
                .forEach((name, read) -> before.column(name).ifPresent(earlier -> {
                    List<InputColumn> was = before.columns().getOrDefault(earlier, List.of());
                    for (Node input : inputs) {
                        for (InputColumn now : read) {
                            if (now.relation().equals(input.uniqueId()) && !was.contains(now)) {
                                ColumnRef top = new ColumnRef(input.uniqueId(), input.name(), now.column());
                                columns.computeIfAbsent(name, key -> new LinkedHashSet<>())
                                        .add(top);
                                if (after.rows().contains(now)) {
                                    deciding.add(top);
                                }
                            }
                        }
                    }
                }));
        return new Alteration(
                Optional.of(deciding).filter(tops -> !tops.isEmpty()),
                columns,
                after.whyNotTraced().or(before::whyNotTraced));
    }

    Stream<ColumnRef> topsOf(String column) {
        return column.equals(InputColumn.ALL)
                ? columns.values().stream().flatMap(Set::stream)
                : columns.getOrDefault(column, Set.of()).stream();
    }

    Alteration and(Alteration other) {
        Map<String, Set<ColumnRef>> both = byName();
        both.putAll(columns);
        other.columns.forEach((name, tops) -> both.merge(name, tops, Alteration::union));
        return new Alteration(
                Stream.of(rows, other.rows).flatMap(Optional::stream).reduce(Alteration::union),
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
