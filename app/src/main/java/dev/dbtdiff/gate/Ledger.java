package dev.dbtdiff.gate;

import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.change.Dependencies;
import dev.dbtdiff.gate.effect.Answer;
import dev.dbtdiff.gate.effect.DeployReporter;
import dev.dbtdiff.gate.effect.Question;
import dev.dbtdiff.gate.effect.Rows;
import dev.dbtdiff.gate.effect.Verdicts;
import dev.dbtdiff.gate.effect.Walk;
import dev.dbtdiff.gate.effect.WalkSummary;
import dev.dbtdiff.gate.plan.BuildOutcomes;
import dev.dbtdiff.gate.plan.CompileSelection;
import dev.dbtdiff.gate.plan.Compiles;
import dev.dbtdiff.gate.plan.DiffedDag;
import dev.dbtdiff.gate.plan.Evaluation;
import dev.dbtdiff.gate.plan.GateRequest;
import dev.dbtdiff.gate.plan.ImpactTracer;
import dev.dbtdiff.gate.plan.ModelPlanner;
import dev.dbtdiff.gate.plan.PlanStep;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.gate.plan.RunNotices;
import dev.dbtdiff.gate.plan.UnbuiltChanges;
import dev.dbtdiff.gate.verdict.Impact;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.Status;
import dev.dbtdiff.gate.verdict.Verdict;
import dev.dbtdiff.manifest.Manifest;
import dev.dbtdiff.manifest.Metadata;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The state of one run of the gate: which models are diffed, what the warehouse has answered so far, and what is still
 * to be asked. It does no I/O. The caller takes the {@link #questions}, hands the answers to {@link #with} for the next
 * ledger, and calls {@link #close} for the report once no question is left.
 *
 * <p>The questions come in three stages:
 *
 * <ol>
 * <li>The plain diffs that the {@link Walk} needs. A plain diff is CI's table against production's, and as a rule it is
 *     only counted.
 * <li>Whatever the walk needs to measure each model's effect, parents first, together with the other plain diffs.
 * <li>The plain diff again, with its patterns, for the models whose effect is unproven.
 * </ol>
 *
 * <p>{@link Verdicts} then judges each model from the finished walk.
 */
public final class Ledger {
    private final RunFacts facts;
    private final List<PlanStep> steps;
    private final DiffedDag dag;
    private final Walk walk;
    private final Walk.State state;
    private final Map<Question.Key, Answer> answers;

    private Ledger(
            RunFacts facts,
            List<PlanStep> steps,
            DiffedDag dag,
            Walk walk,
            Walk.State state,
            Map<Question.Key, Answer> answers) {
        this.facts = facts;
        this.steps = steps;
        this.dag = dag;
        this.walk = walk;
        this.answers = answers;
        this.state = hasUnusableArtifacts(facts) ? state : walk.advance(state, answers);
    }

    /** Plans the run from its artifacts, and walks as far as is possible with no answer from the warehouse. */
    public static Ledger open(GateRequest request) {
        RunFacts facts = RunFacts.of(request, buildOutcomes(request));

        List<PlanStep> steps = hasUnusableArtifacts(facts) ? List.of() : new ModelPlanner(facts).steps();
        DiffedDag dag = new DiffedDag(facts, steps);
        return new Ledger(facts, steps, dag, new Walk(facts, dag), Walk.State.initial(), Map.of());
    }

    /** A plan with no run results assumes a build of every changed model and all downstream. A run needs results. */
    private static BuildOutcomes buildOutcomes(GateRequest request) {
        if (request.compiles() instanceof Compiles.Preview) {
            return BuildOutcomes.none();
        }
        return request.results().isEmpty() && request.evaluation().scope() == Evaluation.Scope.NO_QUERY
                ? BuildOutcomes.assumed()
                : BuildOutcomes.of(request.pr().manifest(), request.results());
    }

    private static boolean hasUnusableArtifacts(RunFacts facts) {
        return new RunNotices(facts).aboutArtifacts().stream().anyMatch(notice -> notice.level() == Notice.Level.ERROR);
    }

    public RunFacts facts() {
        return facts;
    }

    public List<PlanStep> steps() {
        return steps;
    }

    public boolean hasQuestions() {
        return !questions().isEmpty();
    }

    /** What to ask the warehouse next. The questions are independent, and any that is left unanswered is asked again. */
    public List<Question> questions() {
        if (facts.isPlanOnly()) {
            return List.of();
        }
        List<PlanStep> uncounted = steps.stream()
                .filter(step -> hasTableToCount(step) && plain(step).isEmpty())
                .toList();
        List<PlanStep> first =
                uncounted.stream().filter(this::walkNeedsPlainDiff).toList();
        if (!first.isEmpty()) {
            return plainDiffs(first).toList();
        }
        if (!uncounted.isEmpty() || !state.questions().isEmpty()) {
            return Stream.concat(plainDiffs(uncounted), state.questions().stream())
                    .toList();
        }
        return steps.stream()
                .filter(step -> needsExplaining(step)
                        && plain(step)
                                .filter(model -> model.status() == Status.CHANGED)
                                .isPresent())
                .<Question>map(step -> new Question.Plain(step, true))
                .filter(question -> !answers.containsKey(question.key()))
                .toList();
    }

    private Stream<Question> plainDiffs(List<PlanStep> some) {
        return some.stream().map(step -> new Question.Plain(step, needsExplaining(step)));
    }

    /** The plain diff checks a new filter before it may run, and bounds the stale rows of a table that keeps its rows. */
    private boolean walkNeedsPlainDiff(PlanStep step) {
        return step instanceof PlanStep.Compare compare
                && (!compare.filterColumns().isEmpty()
                        || facts.pr().nodes(List.of(step.subject().uniqueId())).stream()
                                .anyMatch(Project::keepsRows));
    }

    /**
     * Whether the step needs a plain diff. A preview builds no table, but asks for one if the model has a new filter,
     * so that the filter is checked against the columns of production's table.
     */
    private boolean hasTableToCount(PlanStep step) {
        return facts.isPreview()
                ? step instanceof PlanStep.Compare compare
                        && !compare.filterColumns().isEmpty()
                : !(step instanceof PlanStep.Settled);
    }

    /**
     * The unique ids of the nodes whose SQL the walk may need on either side. Manifests that dbt has only parsed are
     * enough to tell.
     */
    public Set<String> nodesToCompile() {
        return new CompileSelection(facts, dag).nodes();
    }

    /** The incremental models to compile as an ordinary run too, under both the base's and the PR's unique id. */
    public Set<String> nextRunsToCompile() {
        return new CompileSelection(facts, dag).nextRuns();
    }

    /**
     * The incremental models to compile as a full refresh, because CI's SQL for them may be that of an incremental run,
     * as it is when CI builds on a clone.
     */
    public Set<String> fullRefreshesToCompile() {
        return new CompileSelection(facts, dag).fullRefreshes();
    }

    /**
     * Whether to look for patterns in the plain diff. That is worth its cost only where the plain diff decides the
     * verdict, because the effect is unproven or the walk does not compare the model.
     */
    private boolean needsExplaining(PlanStep step) {
        return state.isUnproven(step.subject().uniqueId())
                || dag.comparison(step.subject().uniqueId()).isEmpty();
    }

    /** The model's plain diff. The explained one is preferred to the counted one, unless only it failed. */
    private Optional<ModelReport> plain(PlanStep step) {
        return Stream.of(Question.Purpose.PLAIN_EXPLAINED, Question.Purpose.PLAIN)
                .map(purpose -> answers.get(new Question.Key(step.subject().uniqueId(), purpose)))
                .flatMap(answer ->
                        answer instanceof Answer.Compared compared ? Stream.of(compared.model()) : Stream.empty())
                .min(Comparator.comparing(model -> model.status() == Status.ERROR));
    }

    /** The queries whose rows a later question may need. The temporary table of any other can be dropped. */
    public List<Rows.Query> stillNeeded() {
        return walk.stillNeeded(state);
    }

    /** The ledger with these answers added, and the walk advanced as far as they allow. */
    public Ledger with(Map<Question.Key, Answer> more) {
        Map<Question.Key, Answer> all = new HashMap<>(answers);
        all.putAll(more);
        return new Ledger(facts, steps, dag, walk, state, all);
    }

    /** The report, once there are no more questions. */
    public Report close() {
        RunNotices run = new RunNotices(facts);
        List<Notice> notices = new ArrayList<>(run.aboutArtifacts());
        if (hasUnusableArtifacts(facts)) {
            return new Report(dbt(), notices, List.of(), Impact.NONE, 0);
        }
        Verdicts verdicts = new Verdicts(walk, state);
        WalkSummary summary = new WalkSummary(walk, state);
        DeployReporter deployReporter = new DeployReporter(walk, state);
        List<ModelReport> models = Stream.concat(steps.stream(), deletions())
                .map(step -> verdicts.judge(step, plain(step).orElseGet(step::initialReport)))
                .map(this::withTotals)
                .map(deployReporter::addTo)
                .toList();

        Set<String> refused = steps.stream()
                .filter(step ->
                        step instanceof PlanStep.Settled && step.initialReport().verdict() == Verdict.ERROR)
                .map(step -> step.subject().uniqueId())
                .collect(Collectors.toSet());
        List<Notice> uncompared = new ArrayList<>(
                new UnbuiltChanges(facts, state::propagatesChange, node -> refused.contains(node.uniqueId()))
                        .notices());
        uncompared.addAll(run.aboutFiles());
        dag.nodes().forEach(node -> run.aboutUnknownTables(node).ifPresent(uncompared::add));
        notices.addAll(uncompared);
        notices.addAll(run.aboutWhatIsLeftOut(models, !uncompared.isEmpty()));
        notices.addAll(run.aboutConventions());
        notices.addAll(summary.notices(models));
        return new Report(
                dbt(),
                notices,
                models,
                new ImpactTracer(facts.changes(), models).impact(),
                0,
                summary.rootCauses(models),
                null,
                summary.evaluated(),
                summary.lastBuild(),
                deployReporter.refresh());
    }

    /** As {@link DeployReporter#ignoredColumns}. Which models read them is for column lineage to tell. */
    public Map<String, List<String>> ignoredColumns() {
        return new DeployReporter(walk, state).ignoredColumns();
    }

    private ModelReport withTotals(ModelReport model) {
        return answers.get(new Question.Key(model.subject().uniqueId(), Question.Purpose.TOTALS))
                        instanceof Answer.Totalled totalled
                ? totalled.outcome().addTo(model)
                : model;
    }

    /** A step for each diffed model that production has and the PR deletes or disables. */
    private Stream<PlanStep> deletions() {
        ModelPlanner planner = new ModelPlanner(facts);
        // The walk does not assess ephemeral models and sources, so for those their own changes and parents decide.
        Predicate<String> propagatesChange = id -> facts.pr().nodes(List.of(id)).stream()
                .anyMatch(node -> Dependencies.isBuilt(node)
                        ? state.propagatesChange(id)
                        : !facts.changes().ownAndInherited(node).isEmpty()
                                || facts.dependencies().builtParents(node).stream()
                                        .anyMatch(parent -> state.propagatesChange(parent.uniqueId())));
        return facts.production().nodes().stream()
                .filter(node -> Project.isBuildable(node) && facts.pr().node(node.uniqueId()) == null)
                .flatMap(node -> planner.deletion(node, propagatesChange).stream());
    }

    private Report.Dbt dbt() {
        Manifest manifest = facts.pr().manifest();
        Metadata metadata = manifest.metadata();
        String invocation = facts.request().results().stream()
                .map(run -> run.metadata().invocationId())
                .reduce((earlier, later) -> later)
                .orElse(metadata.invocationId());
        return new Report.Dbt(metadata.dbtVersion(), metadata.adapter(), manifest.modelCount(), invocation);
    }

    /** The unique ids of the models whose rows a question may read. */
    public List<String> queried() {
        return Stream.concat(
                        steps.stream()
                                .filter(step -> !(step instanceof PlanStep.Settled))
                                .map(step -> step.subject().uniqueId()),
                        dag.nodes().stream().filter(node -> facts.isBuilt(node)).map(Node::uniqueId))
                .distinct()
                .toList();
    }
}
