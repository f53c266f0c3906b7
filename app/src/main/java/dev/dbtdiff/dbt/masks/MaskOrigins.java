package dev.dbtdiff.dbt.masks;

import dev.dbtdiff.config.Spelling;
import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.lineage.NodeLineage;
import dev.dbtdiff.dbt.lineage.ProjectLineage;
import dev.dbtdiff.lineage.types.InputColumn;
import dev.dbtdiff.manifest.Node;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Passes masks up: each column that a masked one is made from is masked, as far as the sources. */
final class MaskOrigins {
    private final List<ProjectLineage> sides;
    private final ReadGraph graph;
    private final MaskedColumns masked;
    private final Map<String, Set<String>> generated = new HashMap<>();

    MaskOrigins(List<ProjectLineage> sides, ReadGraph graph, MaskedColumns masked) {
        this.sides = sides;
        this.graph = graph;
        this.masked = masked;
    }

    void add(String uniqueId, Collection<String> declared) {
        List<InputColumn> columns = declared.stream()
                .flatMap(mask -> resolve(uniqueId, mask))
                .flatMap(column -> onEachNode(new InputColumn(uniqueId, column)))
                .toList();
        Graph.reach(
                columns,
                column -> masked.add(column.relation(), column.column())
                        ? inputs(column).flatMap(this::onEachNode).toList()
                        : List.of());
    }

    /** The masked columns of a node that its SQL makes from no table. */
    Set<String> generated(String uniqueId) {
        return generated.getOrDefault(uniqueId, Set.of());
    }

    /**
     * The column that a mask means: the one that it names, else one that it nearly names, else none. If the node's
     * columns are not known, the mask is taken as written.
     */
    private Stream<String> resolve(String uniqueId, String mask) {
        return sides.stream()
                .flatMap(side -> side.project().nodes(List.of(uniqueId)).stream()
                        .flatMap(node -> side
                                .columnNames(node)
                                .map(names -> names.stream().anyMatch(mask::equalsIgnoreCase)
                                        ? Optional.of(mask)
                                        : Spelling.nearMiss(mask, names))
                                .orElse(Optional.of(mask))
                                .stream()));
    }

    private Stream<InputColumn> onEachNode(InputColumn column) {
        return graph.tables(column.relation()).stream().map(id -> new InputColumn(id, column.column()));
    }

    private Stream<InputColumn> inputs(InputColumn column) {
        String id = column.relation();
        if (column.column().equals(InputColumn.ALL)) {
            maskAllOf(List.of(id), "a masked column is made from a table whose columns are not known");
            return Stream.empty();
        }
        // A table that nobody declared may be a view or a copy of this one.
        masked.add(TableNames.UNDECLARED, column.column());
        return sides.stream()
                .flatMap(side -> side.project().nodes(List.of(id)).stream()
                        .filter(ProjectLineage::isQuery)
                        .flatMap(node -> inputs(side, node, column.column()).stream()));
    }

    private List<InputColumn> inputs(ProjectLineage side, Node node, String column) {
        String id = node.uniqueId();
        if (side.columnNames(node)
                .filter(names -> names.stream().noneMatch(column::equalsIgnoreCase))
                .isPresent()) {
            return List.of();
        }
        String masks = "the masked column " + node.name() + "." + column;
        maskAllOf(
                graph.reads(id).stream().filter(graph::isRoutine).toList(),
                masks + " may be filled by a function or a hook");
        // A table can have kept a column that its SQL no longer gives, and the other columns can still be traced.
        NodeLineage traced = side.of(node).whyNotTraced().isEmpty() ? side.of(node) : side.ofSqlAlone(node);
        Optional<List<InputColumn>> inputs = traced.column(column).map(traced.columns()::get);
        if (traced.whyNotTraced().isPresent() && inputs.orElse(List.of()).isEmpty()) {
            String why = traced.whyNotTraced().get();
            masked.addAll(id, why);
            maskAllOf(List.of(id), masks + " may be made from it, and that model cannot be traced: " + why);
        } else if (inputs.filter(List::isEmpty).isPresent()) {
            generated.computeIfAbsent(id, key -> new LinkedHashSet<>()).add(column);
        }
        return inputs.orElse(List.of());
    }

    private void maskAllOf(List<String> withAncestors, String why) {
        graph.upstream(withAncestors).stream()
                .filter(id -> !graph.isRoutine(id))
                .forEach(id -> masked.addAll(id, why));
    }
}
