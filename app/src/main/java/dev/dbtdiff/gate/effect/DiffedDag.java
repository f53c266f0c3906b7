package dev.dbtdiff.gate.effect;

import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.change.Dependencies;
import dev.dbtdiff.gate.change.Pairing;
import dev.dbtdiff.gate.plan.PlanStep;
import dev.dbtdiff.gate.plan.RunFacts;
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
    private final Map<String, Integer> places = new HashMap<>();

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
        // A diffed model that CI has disabled is judged by whether a change reaches its parents.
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
            places.put(node.uniqueId(), places.size());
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

    /** Its index in {@link #nodes}. */
    int place(Node node) {
        return Objects.requireNonNull(places.get(node.uniqueId()));
    }

    List<Node> parents(String uniqueId) {
        return parents.getOrDefault(uniqueId, List.of());
    }

    /** All that read it, at any distance. */
    List<Node> below(Node node) {
        return pr.nodes(Graph.reach(readers(node.uniqueId()), this::readers));
    }

    List<String> readers(String uniqueId) {
        return readers.getOrDefault(uniqueId, List.of());
    }

    /** Whether the model is diffed against its own earlier self. */
    public Optional<PlanStep.Compare> comparison(String uniqueId) {
        return Optional.ofNullable(compared.get(uniqueId));
    }

    /** Present for a new model that is diffed. */
    Optional<PlanStep.Inspect> inspection(String uniqueId) {
        return Optional.ofNullable(added.get(uniqueId));
    }
}
