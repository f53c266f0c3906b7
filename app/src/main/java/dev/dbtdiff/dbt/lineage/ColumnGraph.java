package dev.dbtdiff.dbt.lineage;

import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.lineage.types.InputColumn;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Steps from a column to those that it is made from, and to those that read it. Only the nodes on the way are traced. */
public final class ColumnGraph {
    private final ProjectLineage lineage;
    private final Project project;
    private final Map<String, Readers> readers = new HashMap<>();

    /**
     * The readers of one node. The maps are keyed by the lower-case name of the column that is read.
     *
     * @param rows the nodes whose rows a column decides
     * @param untraced the nodes that may read any of its columns
     */
    private record Readers(Map<String, List<InputColumn>> columns, Map<String, List<Node>> rows, List<Node> untraced) {}

    public ColumnGraph(ProjectLineage lineage) {
        this.lineage = lineage;
        this.project = lineage.project();
    }

    public List<InputColumn> madeFrom(InputColumn column) {
        return node(column.relation())
                .filter(ProjectLineage::isQuery)
                .map(lineage::of)
                .flatMap(node -> node.column(column.column()).map(node.columns()::get))
                .orElse(List.of());
    }

    public List<InputColumn> readBy(InputColumn column) {
        return find(readers(column.relation()).columns(), column);
    }

    public List<Node> decidesRowsOf(InputColumn column) {
        return find(readers(column.relation()).rows(), column);
    }

    public List<Node> mayBeReadBy(InputColumn column) {
        return readers(column.relation()).untraced();
    }

    /** The lower-case names of a node's columns that something reads, for one that has no list of its own. */
    public List<String> columnsRead(String uniqueId) {
        Readers known = readers(uniqueId);
        return Stream.concat(known.columns().keySet().stream(), known.rows().keySet().stream())
                .filter(name -> !name.equals(InputColumn.ALL))
                .distinct()
                .sorted()
                .toList();
    }

    public Optional<Node> node(String uniqueId) {
        return Optional.ofNullable(project.node(uniqueId));
    }

    private static <T> List<T> find(Map<String, List<T>> byColumn, InputColumn column) {
        return Stream.of(lower(column), InputColumn.ALL)
                .flatMap(name -> byColumn.getOrDefault(name, List.of()).stream())
                .distinct()
                .toList();
    }

    private Readers readers(String id) {
        return readers.computeIfAbsent(id, this::findReaders);
    }

    /** An ephemeral model is written into its children's SQL, so they read its parents themselves. */
    private Readers findReaders(String id) {
        Readers found = new Readers(new HashMap<>(), new HashMap<>(), new ArrayList<>());
        for (String child : Graph.reach(
                project.children(id),
                each -> node(each).filter(Node::ephemeral).isPresent() ? project.children(each) : List.of())) {
            node(child).filter(ProjectLineage::isQuery).ifPresent(reader -> add(reader, id, found));
        }
        return found;
    }

    private void add(Node reader, String id, Readers found) {
        NodeLineage traced = lineage.of(reader);
        traced.columns()
                .forEach((name, inputs) -> inputs.stream()
                        .filter(input -> input.relation().equals(id))
                        .forEach(input -> found.columns()
                                .computeIfAbsent(lower(input), key -> new ArrayList<>())
                                .add(new InputColumn(reader.uniqueId(), name))));
        traced.rows().stream()
                .filter(input -> input.relation().equals(id))
                .forEach(input -> found.rows()
                        .computeIfAbsent(lower(input), key -> new ArrayList<>())
                        .add(reader));
        if (traced.whyNotTraced().isPresent()) {
            found.untraced().add(reader);
        }
    }

    private static String lower(InputColumn column) {
        return column.column().toLowerCase(Locale.ROOT);
    }
}
