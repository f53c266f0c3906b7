package dev.dbtdiff.gate.plan;

import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.change.Dependencies;
import dev.dbtdiff.gate.change.Pairing;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/** The part of the DAG that the walk covers: the diffed models, and the tables and views above them. */
public final class DiffedDag {

    private final Project pr;
    private final Map<String, PlanStep.Compare> compared = new HashMap<>();
    private final Map<String, PlanStep.Inspect> added = new HashMap<>();
    private final List<Node> nodes;
    private final Map<String, List<Node>> parents = new HashMap<>();
    private final Map<String, List<String>> readers = new HashMap<>();
    private final Map<String, Integer> indexes = new HashMap<>();

    public DiffedDag(RunFacts facts, List<PlanStep> steps) {

        this.pr = facts.pr();
        Pairing pairing = facts.changes().pairing();
        for (PlanStep step : steps) {
            Node node = pr.node(step.subject().uniqueId());
            if (step instanceof PlanStep.Compare compare
                    && node != null
                    && Objects.equals(pairing.before(node), pairing.predecessor(node))) {
                compared.put(node.uniqueId(), compare);
            } else if (step instanceof PlanStep.Inspect inspect) {
                added.put(step.subject().uniqueId(), inspect);
            }
        }
        // A diffed model that is disabled in CI is judged by whether a change reaches its parents, so those are walked
        // too.
        Stream<String> aboveDisabled = facts.production().nodes().stream()
                .filter(node -> pr.manifest().disabled().containsKey(node.uniqueId())
                        && facts.selection().selects(node))
                .flatMap(node -> node.parents().stream());
        List<String> wanted = Stream.concat(
                        pr.nodes().stream()
                                .filter(node -> Project.isBuildable(node)
                                        && facts.selection().selects(node))
                                .map(Node::uniqueId),
                        aboveDisabled)
                .toList();
        nodes = pr.nodes(Graph.ancestorsFirst(wanted, facts.dependencies()::parents)).stream()
                .filter(Dependencies::isBuilt)
                .toList();
        for (Node node : nodes) {
            indexes.put(node.uniqueId(), indexes.size());
            List<Node> above = facts.dependencies().builtParents(node);
            parents.put(node.uniqueId(), above);
            above.forEach(parent -> readers.computeIfAbsent(parent.uniqueId(), id -> new ArrayList<>())
                    .add(node.uniqueId()));
        }
    }

    /** Parents first. */
    public List<Node> nodes() {
        return nodes;
    }

    /** The node's index in {@link #nodes}. */
    public int indexOf(Node node) {
        return Objects.requireNonNull(indexes.get(node.uniqueId()));
    }

    public List<Node> parents(String uniqueId) {
        return parents.getOrDefault(uniqueId, List.of());
    }

    /** All nodes that read this one, directly or through others. */
    public List<Node> below(Node node) {
        return pr.nodes(Graph.reach(readers(node.uniqueId()), this::readers));
    }

    public List<String> readers(String uniqueId) {
        return readers.getOrDefault(uniqueId, List.of());
    }

    /**
     * Present if the model is diffed against its own earlier version, and not against another model that it replaces.
     */
    public Optional<PlanStep.Compare> comparison(String uniqueId) {
        return Optional.ofNullable(compared.get(uniqueId));
    }

    /** Present for a new model that is diffed. */
    public Optional<PlanStep.Inspect> inspection(String uniqueId) {
        return Optional.ofNullable(added.get(uniqueId));
    }
}
