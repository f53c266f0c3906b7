package dev.dbtdiff.gate.plan;

import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.manifest.Node;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Which nodes dbt must compile for a preview or for {@code run --compile-base}. It is worked out before the compile, so
 * that dbt is not asked for the whole project.
 */
public final class CompileSelection {
    private final RunFacts facts;
    private final DiffedDag dag;

    public CompileSelection(RunFacts facts, DiffedDag dag) {
        this.facts = facts;
        this.dag = dag;
    }

    /** The unique ids of the nodes whose SQL the walk may need, on either side. */
    public Set<String> nodes() {
        Set<String> reached = dag.nodes().stream()
                .filter(facts::isBuilt)
                .map(Node::uniqueId)
                .collect(Collectors.toCollection(TreeSet::new));
        // Whatever reads an incremental model may need a column that its next run ignores.
        reached.addAll(
                facts
                        .pr()
                        .nodes(Graph.reach(
                                incrementalModels().map(Node::uniqueId).toList(), facts.pr()::children))
                        .stream()
                        .filter(facts::isBuilt)
                        .map(Node::uniqueId)
                        .toList());
        // An input that the PR no longer reads may be evaluated, and so may what it reads in turn.
        List<String> dropped = facts.production().nodes(reached).stream()
                .flatMap(baseNode -> baseNode.parents().stream()
                        .filter(parent ->
                                !facts.pr().parents(baseNode.uniqueId()).contains(parent)
                                        || facts.pr().nodes(List.of(parent)).stream()
                                                .anyMatch(Node::ephemeral)))
                .toList();
        reached.addAll(Graph.reach(dropped, facts.production()::parents));
        facts.pr().nodes(reached).stream()
                .flatMap(node -> Stream.ofNullable(facts.changes().pairing().predecessor(node)))
                .toList()
                .forEach(baseNode -> reached.add(baseNode.uniqueId()));
        if (facts.isPreview()) {
            facts.readGraph().nodesToTrace(reached).stream()
                    .filter(id -> !id.startsWith("seed."))
                    .forEach(reached::add);
        }
        reached.removeIf(id -> !id.startsWith("model.") && !id.startsWith("snapshot.") && !id.startsWith("seed."));
        return reached;
    }

    /** The incremental models whose next run can be measured, under both the base's and the PR's unique id. */
    public Set<String> nextRuns() {
        return incrementalModels()
                .filter(node -> !"microbatch".equals(node.configText("incremental_strategy")))
                .flatMap(node -> Stream.of(
                        node, Objects.requireNonNull(facts.changes().pairing().predecessor(node))))
                .map(Node::uniqueId)
                .collect(Collectors.toSet());
    }

    /** The incremental models whose SQL in CI may be that of an incremental run. */
    public Set<String> fullRefreshes() {
        return incrementalModels()
                .filter(node -> facts.sql()
                        .after(node)
                        .filter(sql -> facts.sql().isIncrementalRun(facts.pr(), node, sql))
                        .isPresent())
                .map(Node::uniqueId)
                .collect(Collectors.toSet());
    }

    private Stream<Node> incrementalModels() {
        return dag.nodes().stream()
                .filter(node -> facts.isBuilt(node)
                        && Project.materialization(node).equals("incremental")
                        && facts.changes().pairing().predecessor(node) != null);
    }
}
