package dev.dbtdiff.gate.effect;

import dev.dbtdiff.config.ModelConfig;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.change.Change;
import dev.dbtdiff.gate.effect.NodeQuestions.AnswerPending;
import dev.dbtdiff.gate.effect.Reason.Code;
import dev.dbtdiff.gate.plan.Evaluation;
import dev.dbtdiff.gate.plan.Loosening;
import dev.dbtdiff.gate.plan.PlanStep;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Assesses one node whose parents have been assessed. The node is found unchanged without a query, is measured, or gets
 * a {@link Reason} why its effect cannot be proven.
 *
 * <p>An instance serves one attempt. While the node waits for the warehouse, the {@link Walk} makes a new one after
 * each round of answers.
 */
final class NodeAssessor {
    private static final int MAX_REASONS = 50;

    private final Walk.Context context;
    private final RunFacts facts;
    private final Walk.State state;
    private final NodeQuestions questions;
    private final ProofConditions conditions;
    private final Node node;
    private final @Nullable Node baseNode;
    private final Substitutes substitutes;
    private final List<Assessment> parents;
    private final List<Change> ownChanges;

    /** Whether the node has a change of its own, or a parent propagates one to it. */
    private final boolean reached;

    /** The reasons, from this node or upstream, that need review whatever is measured. */
    private final List<Reason> blocking = new ArrayList<>();

    /** Why CI's table may not be the node's after. These block only if no query can replace that table. */
    private final List<Reason> doubts = new ArrayList<>();

    /** The two sides, once their measurement has started. */
    private @Nullable Versions versions;

    NodeAssessor(Walk.Context context, Walk.State state, Map<Question.Key, Answer> answers, Node node) {
        this.context = context;
        this.facts = context.facts();
        this.state = state;
        this.questions = new NodeQuestions(facts, state, answers, node);
        this.node = node;
        baseNode = facts.changes().pairing().predecessor(node);
        substitutes = new Substitutes(context, state);
        parents = context.dag().parents(node.uniqueId()).stream()
                .flatMap(parent -> state.assessment(parent.uniqueId()).stream())
                .toList();
        ownChanges = facts.needsBuilding(node) ? facts.ownChanges(node) : List.of();
        conditions = new ProofConditions(context, node, ownChanges, parents);
        reached = !ownChanges.isEmpty() || parents.stream().anyMatch(Assessment::propagatesChange);
        blocking.addAll(context.buildChecks().errors(node));
        blocking.addAll(context.buildChecks().notRun(node, ownChanges));
        parents.forEach(parent -> blocking.addAll(parent.blocking()));
        doubts.addAll(reached ? context.buildChecks().doubts(node, state::propagatesChange) : List.of());
        // Only the topmost unbuilt node is reported, since building it with `NAME+` builds those below it too.
        if (reached
                && !facts.isBuilt(node)
                && facts.needsBuilding(node)
                && blocking.stream().noneMatch(reason -> reason.code() == Code.NOT_BUILT)) {
            doubts.add(new Reason.OfNode(Code.NOT_BUILT, node));
        }
    }

    /** Empty if the node has asked a question that is not answered yet. */
    Optional<Assessment> tryAssess() {
        try {
            return Optional.of(assess());
        } catch (AnswerPending waiting) {
            return Optional.empty();
        }
    }

    private Assessment assess() throws AnswerPending {
        Measurement.Result result = effect();
        DeployPredictor.Result deployment = deployment(result);
        if (deployment != null) {
            blocking.removeIf(reason -> reason.node().equals(node)
                    && reason.about().filter(deployment.settled()::contains).isPresent());
            blocking.addAll(deployment.findings());
            if (deployment.nextRun() != null && result.evidence() instanceof Evidence.Same) {
                // Queries have measured the next run in place of CI's table, so doubts about that table no longer
                // matter.
                doubts.clear();
            }
        }
        // The same rows in CI say nothing about a change that CI did not run.
        return toAssessment(
                result.evidence() instanceof Evidence.Same && !blocking.isEmpty() ? unproven(blocking.get(0)) : result,
                deployment);
    }

    private Measurement.Result effect() throws AnswerPending {
        try {
            return decide();
        } catch (Unprovable unprovable) {
            if (unprovable.reason.code().level == Notice.Level.ERROR) {
                blocking.add(unprovable.reason);
            }
            return unproven(unprovable.reason);
        }
    }

    /** A doubt about CI's build that blocks is reported in preference to the reason that ended the measurement. */
    private Measurement.Result unproven(Reason found) {
        Reason reason = Stream.concat(doubts.stream(), Stream.of(found))
                .filter(each -> each.code().blocks())
                .findFirst()
                .orElse(found);
        return Measurement.Result.of(new Evidence.Unproven(reason), mayBeACause(reason));
    }

    /**
     * What production's next run does to the node's table. Null unless the table keeps its rows between runs and a
     * change reaches it.
     */
    private DeployPredictor.@Nullable Result deployment(Measurement.Result effect) throws AnswerPending {
        boolean touched = reached
                || parents.stream().anyMatch(parent -> !parent.rootCauses().isEmpty());
        if (baseNode == null
                || !touched
                || facts.isPlanOnly()
                || !facts.isBuilt(node)
                || !DeployPredictor.applies(node, baseNode)) {
            return null;
        }
        Optional<Reason> obstacle = Optional.empty();
        try {
            conditions.requireProvenInputs(blocking);
            CompileLimits.checkSql(facts, node, ownChanges, context.dag().parents(node.uniqueId()), state::evidence);
            conditions.requireEvaluable();
        } catch (Unprovable unprovable) {
            obstacle = Optional.of(unprovable.reason);
        }
        return new DeployPredictor(context, state, questions, node, baseNode, ownChanges)
                .of(effect, obstacle, context.dag().comparison(node.uniqueId()).filter(this::hasCheckedSettings));
    }

    /** Tries the cases that need no diff first, and measures the node only if none applies. */
    private Measurement.Result decide() throws Unprovable, AnswerPending {
        conditions.requireProvenInputs(blocking);
        if (!reached) {
            conditions.requireNoHiddenChange();
            return same(substitutes.unchanged(node), null);
        }
        CompileLimits.check(facts, node, ownChanges, context.dag().parents(node.uniqueId()), state::evidence);
        if (facts.isBuilt(node) && baseNode == null) {
            return ofNewNode();
        }
        if (facts.isBuilt(node) && conditions.compilesAsBefore()) {
            return same(substitutes.unchanged(node), null);
        }
        Measurement.Result result = measure();
        if (result.evidence() instanceof Evidence.Same measured) {
            return same(substitutes.hasHistory(node) ? substitutes.unchanged(node) : measured, result.reportedDiff());
        }
        return result;
    }

    private static Measurement.Result same(Evidence.Same evidence, @Nullable TableDiff reportedDiff) {
        return new Measurement.Result(evidence, reportedDiff, null, null, false);
    }

    /**
     * Whether an unproven node's own change may be a root cause. An edit that keeps the compiled SQL, such as following
     * a parent's new name, is not one if every reason comes from upstream.
     */
    private boolean mayBeACause(Reason unproven) {
        return !ownChanges.isEmpty()
                && (Stream.concat(Stream.of(unproven), blocking.stream())
                                .anyMatch(reason -> reason.node().equals(node))
                        || !conditions.keepsItsSql());
    }

    /**
     * A new node has no before, so it counts as unchanged. Its rows show in the effect of each model that is edited to
     * read it. Those models read its SQL as a query if CI's table is in doubt or, in a preview, does not exist.
     */
    private Measurement.Result ofNewNode() throws Unprovable, AnswerPending {
        substitutes.builtOnOtherRows(node).ifPresent(doubts::add);
        if (!doubts.isEmpty()
                && (facts.request().evaluation().scope() != Evaluation.Scope.ANY_SQL
                        || node.kind() != Node.Kind.MODEL)) {
            throw new Unprovable(doubts.get(0));
        }
        Rows rows = doubts.isEmpty() && !facts.isPreview() ? null : new Queries(facts, state::evidence).ofPr(node);
        Optional<PlanStep.Inspect> inspection = context.dag().inspection(node.uniqueId());
        if (facts.isPreview() && inspection.isPresent()) {
            // The ledger reads the answer, for the report. The walk only has to wait for it.
            questions.await(new Question.Profile(inspection.get(), Objects.requireNonNull(rows)));
        }
        return same(new Evidence.Same(rows), null);
    }

    private Measurement.Result measure() throws Unprovable, AnswerPending {
        String id = node.uniqueId();
        Evaluation evaluation = facts.request().evaluation();
        Optional<PlanStep.Compare> step = context.dag().comparison(id);
        substitutes.builtOnOtherRows(node).ifPresent(doubts::add);
        conditions.requireEvaluable();
        Volatility volatility = context.volatility();
        Measurement.Scope scope = new Measurement.Scope(
                step.filter(this::hasCheckedSettings),
                !context.dag().readers(id).isEmpty(),
                context.dag().below(node).stream().anyMatch(volatility::dependsOnRowOrder));
        Versions sides = new Versions(facts, volatility, state::evidence, node, ownChanges, doubts);
        if (!state.start(id, evaluation.maxModels())) {
            throw new Unprovable(Code.MAX_EVALUATIONS, node);
        }
        versions = sides;
        return new Measurement(sides, scope, questions).result();
    }

    /**
     * Whether the model's settings may be used in a query. A filter that the PR wrote may run only once the plain diff
     * has checked it against the table's columns.
     */
    private boolean hasCheckedSettings(PlanStep.Compare step) {
        return step.filterColumns().isEmpty() || questions.plainDiffSucceeded();
    }

    private Assessment toAssessment(Measurement.Result result, DeployPredictor.@Nullable Result deployment) {
        boolean unproven = result.evidence() instanceof Evidence.Unproven;
        BitSet rootCauses = new BitSet();
        if (!(result.evidence() instanceof Evidence.Same)) {
            parents.forEach(parent -> rootCauses.or(parent.rootCauses()));
            rootCauses.set(context.dag().indexOf(node), result.isRootCause());
        }
        Set<List<Object>> seen = new HashSet<>();
        List<Reason> reasons = Stream.concat(
                        blocking.stream(),
                        doubts.stream()
                                .filter(reason -> unproven && reason.code().blocks()))
                .filter(reason -> seen.add(List.of(
                        reason.code(),
                        reason.node().uniqueId(),
                        reason.about(),
                        reason instanceof Reason.OfNames of ? of.names() : "")))
                .limit(MAX_REASONS)
                .toList();
        Optional<Versions> measured = Optional.ofNullable(versions).filter(sides -> result.reportedDiff() != null);
        return new Assessment(
                result,
                reasons,
                List.copyOf(doubts),
                rootCauses,
                result.evidence() instanceof Evidence.Different || (unproven && reached && !isComparedInFull()),
                measured.map(Versions::evaluated).orElse(Set.of()),
                measured.map(Versions::lastBuild).orElse(Set.of()),
                deployment);
    }

    /**
     * Whether the node's plain diff covers all of its rows and columns, and so shows any change that could matter
     * downstream.
     */
    private boolean isComparedInFull() {
        Node before = facts.production().node(node.uniqueId());
        return before != null
                && !facts.isPreview()
                && facts.isBuilt(node)
                && Project.hasTable(node)
                && Project.hasTable(before)
                && facts.selection().selects(node)
                && !Loosening.narrows(node, ModelConfig.of(node));
    }
}
