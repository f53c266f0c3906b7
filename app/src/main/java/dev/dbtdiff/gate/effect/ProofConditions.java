package dev.dbtdiff.gate.effect;

import dev.dbtdiff.dbt.files.FileChanges;
import dev.dbtdiff.dbt.project.Input;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.change.Change;
import dev.dbtdiff.gate.change.Visibility;
import dev.dbtdiff.gate.effect.Reason.Code;
import dev.dbtdiff.gate.plan.DiffedDag;
import dev.dbtdiff.gate.plan.Evaluation;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.manifest.Node;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** What must hold before a node's effect can be proven, with or without a query. Each failure gives its reason. */
final class ProofConditions {
    private final RunFacts facts;
    private final DiffedDag dag;
    private final Node node;
    private final List<Change> ownChanges;
    private final List<Assessment> parents;

    ProofConditions(Walk.Context context, Node node, List<Change> ownChanges, List<Assessment> parents) {
        this.facts = context.facts();
        this.dag = context.dag();
        this.node = node;
        this.ownChanges = ownChanges;
        this.parents = parents;
    }

    /**
     * An error, or a parent whose effect is unproven, leaves the node unproven too. So does a cycle, where some parent
     * has no assessment.
     */
    void requireProvenInputs(List<Reason> blocking) throws Unprovable {
        Optional<Reason> reason = Stream.concat(
                        blocking.stream().filter(each -> each.code().level == Notice.Level.ERROR),
                        parents.stream()
                                .filter(parent -> parent.evidence() instanceof Evidence.Unproven)
                                .flatMap(parent -> parent.unproven().stream()))
                .findFirst();
        if (reason.isPresent() || parents.size() < dag.parents(node.uniqueId()).size()) {
            throw new Unprovable(reason.orElse(new Reason.OfNode(Code.NOT_A_QUERY, node)));
        }
    }

    /**
     * For a node none of whose known inputs differs. If CI built it, that proves no effect only if an overlooked input
     * would have been noticed, which takes the base's compiled SQL and, in most cases, the list of changed files.
     */
    void requireNoHiddenChange() throws Unprovable {
        FileChanges files = facts.changes().files();
        if (facts.isBuilt(node)
                && node.kind() != Node.Kind.SEED
                && !Project.isPython(node)
                && facts.sql().before(node).isEmpty()) {
            throw new Unprovable(Code.NO_COMPILED_SQL, node);
        }
        boolean manifestsSuffice = files.listing() instanceof FileChanges.Listing.Absent
                && facts.changes().hasSameDbt()
                && !facts.changes().isEmpty()
                && !node.details().checkedByPath();
        if (facts.isBuilt(node) && !files.isKnown() && !manifestsSuffice) {
            throw new Unprovable(Code.FILES_UNKNOWN, node);
        }
    }

    /** Requires that the node was built, that a query can show its changes, and that its SQL may be run. */
    void requireEvaluable() throws Unprovable {
        Evaluation evaluation = facts.request().evaluation();
        Optional<Change> unmeasurable =
                ownChanges.stream().filter(change -> !change.isMeasurable()).findFirst();
        if (!facts.isBuilt(node)) {
            throw new Unprovable(Code.NOT_BUILT, node);
        }
        if (unmeasurable.isPresent()) {
            throw new Unprovable(new Reason.OfChange(Code.NOT_MEASURABLE, node, unmeasurable.get()));
        }
        if (dag.comparison(node.uniqueId()).isEmpty()
                && Stream.concat(
                                Stream.of(node),
                                Stream.ofNullable(facts.changes().pairing().predecessor(node)))
                        .anyMatch(Queries::isOptedOut)) {
            throw new Unprovable(Code.OPTED_OUT, node);
        }
        if (evaluation.scope() == Evaluation.Scope.NO_SQL || evaluation.scope() == Evaluation.Scope.NO_QUERY) {
            throw new Unprovable(Code.SWITCHED_OFF, node);
        }
    }

    /**
     * Whether no parent propagates a change and the edit leaves the compiled SQL as it was, so that no query is needed.
     *
     * @throws Unprovable if the SQL is the same although a variable that it uses changed, with no edit of the code to
     *     explain that. Both sides were then probably compiled with the same variables
     */
    boolean compilesAsBefore() throws Unprovable {
        boolean same = parents.stream().noneMatch(Assessment::propagatesChange) && keepsItsSql();
        Optional<Change> variable = ownChanges.stream()
                .filter(change ->
                        change.is(Input.Kind.VAR, Input.Kind.ENV_VAR) && change.visibility() == Visibility.IN_SQL)
                .findFirst();
        if (same
                && variable.isPresent()
                && ownChanges.stream().noneMatch(change -> change.is(Input.Kind.TEMPLATE, Input.Kind.MACRO))) {
            throw new Unprovable(new Reason.OfChange(Code.VAR_NOT_IN_SQL, node, variable.get()));
        }
        return same;
    }

    boolean keepsItsSql() {
        return ownChanges.stream()
                        .allMatch(change -> change.visibility() != Visibility.IN_ROWS && change.isMeasurable())
                && facts.sql().isSame(node).orElse(false);
    }
}
