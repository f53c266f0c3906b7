package dev.dbtdiff.run.explain;

import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.lineage.ColumnGraph;
import dev.dbtdiff.dbt.lineage.NodeLineage;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.lineage.types.InputColumn;
import dev.dbtdiff.manifest.Node;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Finds the models that still name a column which the PR removes or renames. */
final class RemovedColumnReaders {
    private final BuildFacts facts;
    private final Project pr;
    private final RunLineage lineage;

    RemovedColumnReaders(BuildFacts facts, RunLineage lineage) {
        this.facts = facts;
        this.pr = facts.changes().pr();
        this.lineage = lineage;
    }

    List<Notice> notices() {
        List<Node> edited = pr.nodes().stream()
                .filter(node -> Project.hasTable(node)
                        && facts.built(node)
                        && !pr.children(node.uniqueId()).isEmpty()
                        && !lineage.isUnchanged(node))
                .toList();
        lineage.expect(edited, node -> true);
        return edited.stream().flatMap(this::notices).toList();
    }

    private Stream<Notice> notices(Node node) {
        Node before = facts.changes().pairing().predecessor(node);
        List<String> was = before == null
                ? List.of()
                : lineage.columnsInProduction(before)
                        .or(() -> listed(lineage.before().of(before)))
                        .orElse(List.of());
        List<String> now = lineage.columnsInBuild(node)
                .or(() -> listed(lineage.after().of(node)))
                .orElse(was);
        List<String> lost = was.stream()
                .filter(name -> now.stream().noneMatch(name::equalsIgnoreCase))
                .toList();
        if (lost.isEmpty()) {
            return Stream.empty();
        }
        // The readers are traced as if the columns were still there, and their own tables, built without them, are not
        // asked.
        Set<String> below = Graph.reach(pr.children(node.uniqueId()), pr::children);
        ColumnGraph graph = new ColumnGraph(lineage.with(other -> other.equals(node)
                ? Optional.of(Stream.concat(now.stream(), lost.stream()).toList())
                : below.contains(other.uniqueId()) ? Optional.empty() : lineage.columnsInBuild(other)));
        return lost.stream().flatMap(column -> {
            List<String> readers = new ColumnReaders(pr, lineage).of(graph, new InputColumn(node.uniqueId(), column));
            return readers.isEmpty()
                    ? Stream.empty()
                    : Stream.of(Notice.warning(
                            NoticeCode.COLUMN_STILL_READ,
                            "The PR removes or renames " + Notice.quote(node.name() + "." + column) + ", but "
                                    + Notice.quote(readers)
                                    + (readers.size() == 1 ? " still reads it." : " still read it.")));
        });
    }

    private static Optional<List<String>> listed(NodeLineage traced) {
        return traced.whyNotTraced().isEmpty()
                ? Optional.of(List.copyOf(traced.columns().keySet()))
                : Optional.empty();
    }
}
