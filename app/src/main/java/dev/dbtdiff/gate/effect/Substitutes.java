package dev.dbtdiff.gate.effect;

import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.effect.Reason.Code;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.manifest.Node;
import java.util.List;
import java.util.Optional;

/** What both sides read in place of an unchanged node's table in CI, where that lacks production's history or was built on one that does. */
final class Substitutes {
    private final RunFacts facts;
    private final DiffedDag dag;
    private final Walk.State state;

    Substitutes(Walk.Context context, Walk.State state) {
        this.facts = context.facts();
        this.dag = context.dag();
        this.state = state;
    }

    Evidence.Same unchanged(Node node) throws Unprovable {
        Node earlier = facts.changes().pairing().predecessor(node);
        if (earlier == null
                || facts.isPreview()
                || !facts.isBuilt(node)
                || !(hasHistory(node) || !otherParents(node.uniqueId()).isEmpty())) {
            return new Evidence.Same(null);
        }
        Queries queries = new Queries(facts, state::evidence);
        try {
            return new Evidence.Same(
                    hasHistory(node) || Queries.isOptedOut(node)
                            ? queries.productionTable(earlier)
                            : queries.ofBase(node, Queries.Side.AFTER));
        } catch (Unprovable notAQuery) {
            return new Evidence.Same(queries.productionTable(earlier));
        }
    }

    boolean hasHistory(Node node) {
        Node earlier = facts.changes().pairing().predecessor(node);
        return earlier != null && Project.keepsRows(earlier) && Project.keepsRows(node);
    }

    /** Present if CI built the node on other rows than the walk has for its parents, so that its table cannot be its after. */
    Optional<Reason> builtOnOtherRows(Node node) {
        List<String> inputs = facts.isPreview() ? List.of() : otherParents(node.uniqueId());
        if (inputs.isEmpty()) {
            return Optional.empty();
        }
        // A filter on a snapshot's current rows makes no difference to a new snapshot, so not even production's table
        // would give that away.
        List<String> snapshots = facts.pr().nodes(Graph.reach(inputs, this::otherParents)).stream()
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

    private List<String> otherParents(String uniqueId) {
        return dag.parents(uniqueId).stream()
                .map(Node::uniqueId)
                .filter(parent -> state.visit(parent)
                        .filter(visit -> !visit.evidence().isAsInCi())
                        .isPresent())
                .toList();
    }
}
