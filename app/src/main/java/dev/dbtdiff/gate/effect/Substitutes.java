package dev.dbtdiff.gate.effect;

import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.effect.Reason.Code;
import dev.dbtdiff.gate.plan.DiffedDag;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.manifest.Node;
import java.util.List;
import java.util.Optional;

/**
 * Picks the rows that both sides read in place of an unchanged node's table in CI. CI builds an incremental model or a
 * snapshot from scratch, so its copy lacks production's history, and so does every table built on that copy.
 */
final class Substitutes {
    private final RunFacts facts;
    private final DiffedDag dag;
    private final Walk.State state;

    Substitutes(Walk.Context context, Walk.State state) {
        this.facts = context.facts();
        this.dag = context.dag();
        this.state = state;
    }

    /**
     * The evidence for an unchanged node. A node with history is read from production. One downstream of such a node is
     * evaluated on it, or read from production if it cannot be evaluated.
     */
    Evidence.Same unchanged(Node node) throws Unprovable {
        Node baseNode = facts.changes().pairing().predecessor(node);
        if (baseNode == null
                || facts.isPreview()
                || !facts.isBuilt(node)
                || !(hasHistory(node) || !substitutedParents(node.uniqueId()).isEmpty())) {
            return new Evidence.Same(null);
        }
        Queries queries = new Queries(facts, state::evidence);
        try {
            return new Evidence.Same(
                    hasHistory(node) || Queries.isOptedOut(node)
                            ? queries.productionTable(baseNode)
                            : queries.ofBase(node, Queries.Side.AFTER));
        } catch (Unprovable notAQuery) {
            return new Evidence.Same(queries.productionTable(baseNode));
        }
    }

    /** Whether the node keeps its rows between runs, both in production and under the PR. */
    boolean hasHistory(Node node) {
        Node baseNode = facts.changes().pairing().predecessor(node);
        return baseNode != null && Project.keepsRows(baseNode) && Project.keepsRows(node);
    }

    /** Present if CI built the node on other rows than the walk has for its parents, so that its table cannot be its after. */
    Optional<Reason> builtOnOtherRows(Node node) {
        List<String> inputs = facts.isPreview() ? List.of() : substitutedParents(node.uniqueId());
        if (inputs.isEmpty()) {
            return Optional.empty();
        }
        // A snapshot gets a reason that blocks. CI's new snapshot holds only current rows, so an edit to a filter on
        // them would not show even in the plain diff.
        List<String> snapshots = facts.pr().nodes(Graph.reach(inputs, this::substitutedParents)).stream()
                .filter(input -> input.kind() == Node.Kind.SNAPSHOT)
                .map(Node::name)
                .toList();
        return Optional.of(
                snapshots.isEmpty()
                        ? new Reason.OfNames(
                                Code.NEEDS_PR_SQL,
                                node,
                                facts.pr().nodes(inputs).stream()
                                        .map(Node::name)
                                        .toList())
                        : new Reason.OfNames(Code.NO_SNAPSHOT_HISTORY, node, snapshots));
    }

    /** The parents for which the walk uses other rows than CI's build read. */
    private List<String> substitutedParents(String uniqueId) {
        return dag.parents(uniqueId).stream()
                .map(Node::uniqueId)
                .filter(parent -> state.assessment(parent)
                        .filter(assessment -> !assessment.evidence().matchesCiTable())
                        .isPresent())
                .toList();
    }
}
