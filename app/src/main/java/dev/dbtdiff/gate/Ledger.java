package dev.dbtdiff.gate;

import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.change.Dependencies;
import dev.dbtdiff.gate.effect.Answer;
import dev.dbtdiff.gate.effect.Deploys;
import dev.dbtdiff.gate.effect.DiffedDag;
import dev.dbtdiff.gate.effect.Question;
import dev.dbtdiff.gate.effect.Rows;
import dev.dbtdiff.gate.effect.Verdicts;
import dev.dbtdiff.gate.effect.Walk;
import dev.dbtdiff.gate.effect.WalkSummary;
import dev.dbtdiff.gate.plan.BuildOutcomes;
import dev.dbtdiff.gate.plan.Compiles;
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
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * One run of the gate: what is to be diffed, what has been measured so far, and what remains to be asked. First each diffed model is counted
 * against production, then the {@link Walk} measures the effects, and last the models whose effect is unproven have their counts explained.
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
        this.state = isSpoilt(facts) ? state : walk.advance(state, answers);
    }

    /** A plan with no run results assumes a build of every changed model and all downstream. For a run, their lack is an error. */
    public static Ledger open(GateRequest request) {
        boolean assumed = request.results().isEmpty() && request.evaluation().scope() == Evaluation.Scope.NO_QUERY;
        RunFacts facts = RunFacts.of(
                request,
                request.compiles() instanceof Compiles.Preview
                        ? BuildOutcomes.none()
                        : assumed
                                ? BuildOutcomes.assumed()
                                : BuildOutcomes.of(request.pr().manifest(), request.results()));
        List<PlanStep> steps = isSpoilt(facts) ? List.of() : new ModelPlanner(facts).steps();
        DiffedDag dag = new DiffedDag(facts, steps);
        return new Ledger(facts, steps, dag, new Walk(facts, dag), Walk.State.initial(), Map.of());
    }

    private static boolean isSpoilt(RunFacts facts) {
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

    /** They do not depend on each other, and can be answered side by side. */
    public List<Question> questions() {
        if (facts.isPlanOnly()) {
            return List.of();
        }
        List<Question> uncounted = steps.stream()
                .filter(step -> hasTableToCount(step) && plain(step).isEmpty())
                .<Question>map(step -> new Question.Plain(step, needsExplaining(step)))
                .toList();
        if (!uncounted.isEmpty() || !state.questions().isEmpty()) {
            return uncounted.isEmpty() ? List.copyOf(state.questions()) : uncounted;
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

    /** A preview has none, but a new filter is still held against production's columns. */
    private boolean hasTableToCount(PlanStep step) {
        return facts.isPreview()
                ? step instanceof PlanStep.Compare compare
                        && !compare.filterColumns().isEmpty()
                : !(step instanceof PlanStep.Settled);
    }

    /** The nodes whose SQL the walk can need on either side, by their unique ids. The request's manifests need only be parsed ones. */
    public Set<String> nodesToCompile() {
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
                .flatMap(earlier -> earlier.parents().stream()
                        .filter(parent ->
                                !facts.pr().parents(earlier.uniqueId()).contains(parent)
                                        || facts.pr().nodes(List.of(parent)).stream()
                                                .anyMatch(Node::ephemeral)))
                .toList();
        reached.addAll(Graph.reach(dropped, facts.production()::parents));
        facts.pr().nodes(reached).stream()
                .flatMap(node -> Stream.ofNullable(facts.changes().pairing().predecessor(node)))
                .toList()
                .forEach(earlier -> reached.add(earlier.uniqueId()));
        if (facts.isPreview()) {
            facts.readGraph().nodesToTrace(reached).stream()
                    .filter(id -> !id.startsWith("seed."))
                    .forEach(reached::add);
        }
        reached.removeIf(id -> !id.startsWith("model.") && !id.startsWith("snapshot.") && !id.startsWith("seed."));
        return reached;
    }

    /** Those of them to compile as an ordinary run too, under both of their unique ids. */
    public Set<String> nextRunsToCompile() {
        return incrementalModels()
                .filter(node -> !"microbatch".equals(node.configText("incremental_strategy")))
                .flatMap(node -> Stream.of(
                        node, Objects.requireNonNull(facts.changes().pairing().predecessor(node))))
                .map(Node::uniqueId)
                .collect(Collectors.toSet());
    }

    /** Those whose SQL in CI may have been that of an incremental run, as it is on a clone. */
    public Set<String> fullRefreshesToCompile() {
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

    /** Drift is counted and not explained, so the diff against production is explained only where it stands in for the effect. */
    private boolean needsExplaining(PlanStep step) {
        return state.isUnproven(step.subject().uniqueId())
                || dag.comparison(step.subject().uniqueId()).isEmpty();
    }

    /** The explained one if there is one, unless only that one failed. */
    private Optional<ModelReport> plain(PlanStep step) {
        return Stream.of(Question.Purpose.PLAIN_EXPLAINED, Question.Purpose.PLAIN)
                .map(purpose -> answers.get(new Question.Key(step.subject().uniqueId(), purpose)))
                .flatMap(answer ->
                        answer instanceof Answer.Compared compared ? Stream.of(compared.model()) : Stream.empty())
                .min(Comparator.comparing(model -> model.status() == Status.ERROR));
    }

    /** The queries whose rows a later question may need. */
    public List<Rows.Query> stillNeeded() {
        return walk.stillNeeded(state);
    }

    public Ledger with(Map<Question.Key, Answer> more) {
        Map<Question.Key, Answer> all = new HashMap<>(answers);
        all.putAll(more);
        return new Ledger(facts, steps, dag, walk, state, all);
    }

    /** The report, once there are no more questions. */
    public Report close() {
        RunNotices run = new RunNotices(facts);
        List<Notice> notices = new ArrayList<>(run.aboutArtifacts());
        if (isSpoilt(facts)) {
            return new Report(dbt(), notices, List.of(), Impact.NONE, 0);
        }
        Verdicts verdicts = new Verdicts(walk, state);
        WalkSummary summary = new WalkSummary(walk, state);
        Deploys deploys = new Deploys(walk, state);
        List<ModelReport> models = Stream.concat(steps.stream(), deletions())
                .map(step -> verdicts.judge(step, plain(step).orElseGet(step::preview)))
                .map(this::withTotals)
                .map(deploys::addTo)
                .toList();

        Set<String> refused = steps.stream()
                .filter(step ->
                        step instanceof PlanStep.Settled && step.preview().verdict() == Verdict.ERROR)
                .map(step -> step.subject().uniqueId())
                .collect(Collectors.toSet());
        List<Notice> uncompared = new ArrayList<>(
                new UnbuiltChanges(facts, state::passesOn, node -> refused.contains(node.uniqueId())).notices());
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
                deploys.refresh());
    }

    /** As {@link Deploys#ignoredColumns}. Which models read them is for column lineage to tell. */
    public Map<String, List<String>> ignoredColumns() {
        return new Deploys(walk, state).ignoredColumns();
    }

    private ModelReport withTotals(ModelReport model) {
        return answers.get(new Question.Key(model.subject().uniqueId(), Question.Purpose.TOTALS))
                        instanceof Answer.Totalled totalled
                ? totalled.outcome().addTo(model)
                : model;
    }

    private Stream<PlanStep> deletions() {
        ModelPlanner planner = new ModelPlanner(facts);
        Predicate<String> passesOn = id -> facts.pr().nodes(List.of(id)).stream()
                .anyMatch(node -> Dependencies.isBuilt(node)
                        ? state.passesOn(id)
                        : !facts.changes().ownAndInherited(node).isEmpty()
                                || facts.dependencies().builtParents(node).stream()
                                        .anyMatch(parent -> state.passesOn(parent.uniqueId())));
        return facts.production().nodes().stream()
                .filter(node -> Project.isBuildable(node) && facts.pr().node(node.uniqueId()) == null)
                .flatMap(node -> planner.deletion(node, passesOn).stream());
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
