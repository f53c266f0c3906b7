package dev.dbtdiff.cli.lineage;

import dev.dbtdiff.dbt.lineage.ColumnGraph;
import dev.dbtdiff.dbt.lineage.NodeLineage;
import dev.dbtdiff.dbt.lineage.ProjectLineage;
import dev.dbtdiff.gate.verdict.Words;
import dev.dbtdiff.lineage.types.InputColumn;
import dev.dbtdiff.manifest.Node;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Lineage for the terminal. */
public final class LineageTree {
    private static final int MAX_DEPTH = 100;

    /** @param column the column whose branches come below this one; null for a leaf */
    private record Branch(String label, @Nullable InputColumn column) {}

    private final ProjectLineage lineage;
    private final ColumnGraph graph;
    private final PrintWriter out;

    public LineageTree(ProjectLineage lineage, ColumnGraph graph, PrintWriter out) {
        this.lineage = lineage;
        this.graph = graph;
        this.out = out;
    }

    /** Each model's columns with their direct inputs. */
    public void printAll() {
        List<Node> nodes = lineage.project().nodes().stream()
                .filter(ProjectLineage::isQuery)
                .toList();
        for (Node node : nodes) {
            NodeLineage traced = lineage.of(node);
            line(node.name() + whyNot(node));
            List<Branch> columns = new ArrayList<>();
            traced.columns().forEach((name, inputs) -> columns.add(new Branch(name + after(" ← ", inputs), null)));
            if (!traced.rows().isEmpty()) {
                columns.add(new Branch("(its rows)" + after(" ← ", traced.rows()), null));
            }
            print(columns, "", column -> List.of(), new HashSet<>());
            line("");
        }
        long traced = nodes.stream()
                .filter(node -> lineage.of(node).whyNotTraced().isEmpty())
                .count();
        line("Traced " + Words.number(traced) + " of " + Words.count(nodes.size(), "model") + ".");
    }

    public void print(LineageSelection selection) {
        if (selection.columns().isEmpty()) {
            line(selection.node().name() + whyNot(selection.node()));
        }
        String gap = "";
        for (InputColumn column : selection.columns()) {
            out.print(gap);
            gap = System.lineSeparator();
            line(name(column) + note(column));
            section("Comes from", column, this::sources);
            section("Is read by", column, this::readers);
        }
    }

    private void section(String title, InputColumn column, Function<InputColumn, List<Branch>> next) {
        List<Branch> branches = next.apply(column);
        if (!branches.isEmpty()) {
            line("  " + title);
            print(branches, "  ", next, new HashSet<>(Set.of(column)));
        }
    }

    private void print(
            List<Branch> branches, String indent, Function<InputColumn, List<Branch>> next, Set<InputColumn> shown) {
        for (int i = 0; i < branches.size(); i++) {
            Branch branch = branches.get(i);
            boolean last = i == branches.size() - 1;
            List<Branch> further = branch.column() == null ? List.of() : next.apply(branch.column());
            String cut = further.isEmpty()
                    ? ""
                    : indent.length() > 3 * MAX_DEPTH
                            ? " (and further)"
                            : shown.add(branch.column()) ? "" : " (as above)";
            line(indent + (last ? "└─ " : "├─ ") + branch.label() + cut);
            if (cut.isEmpty()) {
                print(further, indent + (last ? "   " : "│  "), next, shown);
            }
        }
    }

    private List<Branch> sources(InputColumn column) {
        return graph.madeFrom(column).stream()
                .map(input -> new Branch(name(input) + note(input), input))
                .toList();
    }

    private List<Branch> readers(InputColumn column) {
        List<Branch> branches = new ArrayList<>();
        graph.readBy(column).forEach(reader -> branches.add(new Branch(name(reader), reader)));
        graph.decidesRowsOf(column)
                .forEach(node -> branches.add(new Branch(node.name() + " (decides its rows)", null)));
        graph.mayBeReadBy(column)
                .forEach(node -> branches.add(new Branch("perhaps " + node.name() + whyNot(node), null)));
        return branches;
    }

    private String after(String arrow, List<InputColumn> inputs) {
        return inputs.isEmpty() ? "" : inputs.stream().map(this::name).collect(Collectors.joining(", ", arrow, ""));
    }

    private String name(InputColumn column) {
        return graph.node(column.relation()).map(Node::name).orElse(column.relation()) + "." + column.column();
    }

    /** A label that says why a column has no further inputs, such as " (source)". Empty if it has some. */
    private String note(InputColumn column) {
        Optional<Node> node = graph.node(column.relation());
        if (node.isEmpty()) {
            return " (outside the project)";
        }
        if (!ProjectLineage.isQuery(node.get())) {
            return node.get().kind() == Node.Kind.SEED ? " (seed)" : " (source)";
        }
        if (!graph.madeFrom(column).isEmpty()) {
            return "";
        }
        return lineage.of(node.get()).whyNotTraced().isPresent() ? whyNot(node.get()) : " (made from no column)";
    }

    private String whyNot(Node node) {
        return lineage.of(node)
                .whyNotTraced()
                .map(reason -> " (not traced: " + reason + ")")
                .orElse("");
    }

    private void line(String text) {
        out.print(Words.printable(text));
        out.print(System.lineSeparator());
    }
}
