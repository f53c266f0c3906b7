package dev.dbtdiff.cli.lineage;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.config.Spelling;
import dev.dbtdiff.dbt.lineage.ColumnGraph;
import dev.dbtdiff.dbt.lineage.NodeLineage;
import dev.dbtdiff.dbt.lineage.ProjectLineage;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.lineage.types.InputColumn;
import dev.dbtdiff.manifest.Node;
import java.util.List;

/** The node, and those of its columns, that someone asked about. */
public record LineageSelection(Node node, List<InputColumn> columns) {

    /** @param text a name or a unique id, perhaps with a dot and a column after it. Both may hold dots of their own. */
    public static LineageSelection of(String text, ProjectLineage lineage, ColumnGraph graph) {
        for (int end = text.length(); end > 0; end = text.lastIndexOf('.', end - 1)) {
            List<Node> nodes = named(text.substring(0, end), lineage);
            if (nodes.size() > 1) {
                throw new InputException(Notice.quote(text.substring(0, end)) + " could be any of "
                        + Notice.quote(nodes.stream().map(Node::uniqueId).toList()) + ". Give one of those.");
            }
            if (nodes.size() == 1) {
                Node node = nodes.get(0);
                List<String> names = end == text.length()
                        ? all(node, lineage, graph)
                        : List.of(column(node, text.substring(end + 1), lineage));
                return new LineageSelection(
                        node,
                        names.stream()
                                .map(name -> new InputColumn(node.uniqueId(), name))
                                .toList());
            }
        }
        String name = text.replaceFirst("\\.[^.]*$", "");
        throw new InputException("The manifest has no model, seed, snapshot or source called " + Notice.quote(name)
                + "."
                + Spelling.didYouMean(
                        name, lineage.project().nodes().stream().map(Node::name).toList()));
    }

    private static List<Node> named(String name, ProjectLineage lineage) {
        List<Node> nodes = lineage.project().nodes().stream()
                .filter(node -> node.kind() != Node.Kind.FUNCTION)
                .filter(node ->
                        node.name().equalsIgnoreCase(name) || node.uniqueId().equals(name) || isLatestOf(name, node))
                .toList();
        List<Node> exact =
                nodes.stream().filter(node -> node.name().equals(name)).toList();
        return exact.isEmpty() ? nodes : exact;
    }

    private static boolean isLatestOf(String name, Node node) {
        return node.name().equalsIgnoreCase(name + ".v" + node.details().latestVersion());
    }

    private static List<String> all(Node node, ProjectLineage lineage, ColumnGraph graph) {
        List<String> own = List.copyOf(lineage.of(node).columns().keySet());
        return own.isEmpty() ? graph.columnsRead(node.uniqueId()) : own;
    }

    private static String column(Node node, String name, ProjectLineage lineage) {
        NodeLineage traced = lineage.of(node);
        boolean listed = traced.whyNotTraced().isEmpty()
                || (!ProjectLineage.isQuery(node) && !traced.columns().isEmpty());
        if (traced.column(name).isEmpty() && (listed || name.isEmpty())) {
            throw new InputException(Notice.quote(node.name()) + " has no column " + Notice.quote(name) + "."
                    + Spelling.didYouMean(name, traced.columns().keySet()));
        }
        return traced.column(name).orElse(name);
    }
}
