package dev.dbtdiff.gate.effect;

import dev.dbtdiff.config.ModelConfig;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.dbt.files.FileChanges;
import dev.dbtdiff.dbt.project.Input;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.change.Change;
import dev.dbtdiff.gate.change.Visibility;
import dev.dbtdiff.gate.effect.Question.Purpose;
import dev.dbtdiff.gate.effect.Reason.Code;
import dev.dbtdiff.gate.plan.Evaluation;
import dev.dbtdiff.gate.plan.Loosening;
import dev.dbtdiff.gate.plan.PlanStep;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.Status;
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

/** Decides what one node needs: nothing, a measurement, or a reason why it can have none. */
final class Visitor {
    private static final int MAX_REASONS = 50;

    private final Walk.Context context;
    private final RunFacts facts;
    private final Walk.State state;
    private final Map<Question.Key, Answer> answers;
    private final Node node;
    private final @Nullable Node earlier;
    private final Substitutes substitutes;
    private final List<Visit> above;
    private final List<Change> own;

    /** Whether it has a change of its own, or one comes down to it. */
    private final boolean reached;

    /** What needs review whatever is measured. */
    private final List<Reason> blocking = new ArrayList<>();

    /** Why CI's table may not be its after. These count only if no query can take that table's place. */
    private final List<Reason> doubts = new ArrayList<>();

    private @Nullable Measurement measurement;

    Visitor(Walk.Context context, Walk.State state, Map<Question.Key, Answer> answers, Node node) {
        this.context = context;
        this.facts = context.facts();
        this.state = state;
        this.answers = answers;
        this.node = node;
        earlier = facts.changes().pairing().predecessor(node);
        substitutes = new Substitutes(context, state);
        above = context.dag().parents(node.uniqueId()).stream()
                .flatMap(parent -> state.visit(parent.uniqueId()).stream())
                .toList();
        own = facts.needsBuilding(node) ? facts.ownChanges(node) : List.of();
        reached = !own.isEmpty() || above.stream().anyMatch(Visit::passesOn);
        blocking.addAll(context.proof().errors(node));
        blocking.addAll(context.proof().notRun(node, own));
        above.forEach(parent -> blocking.addAll(parent.blocking()));
        doubts.addAll(reached ? context.proof().doubts(node, state::passesOn) : List.of());
        // Building the topmost one with all below it mends the rest.
        if (reached
                && !facts.isBuilt(node)
                && facts.needsBuilding(node)
                && blocking.stream().noneMatch(reason -> reason.code() == Code.NOT_BUILT)) {
            doubts.add(new Reason.OfNode(Code.NOT_BUILT, node));
        }
    }

    /** Empty while it waits for an answer. */
    Optional<Visit> visit() {
        Optional<Measurement.Result> found = effect();
        if (found.isEmpty()) {
            return Optional.empty();
        }
        Measurement.Result result = found.get();
        Deployment.Result deployment;
        try {
            deployment = deployment(result);
        } catch (Inquiry.Unanswered waiting) {
            return Optional.empty();
        }
        if (deployment != null) {
            blocking.removeIf(reason -> reason.node().equals(node)
                    && reason.about().filter(deployment.settled()::contains).isPresent());
            blocking.addAll(deployment.findings());
            if (deployment.nextRun() != null && result.evidence() instanceof Evidence.Same) {
                // Queries have taken the place of CI's table, so only their findings are left to tell.
                doubts.clear();
            }
        }
        // The same rows in CI say nothing about a change that CI did not run.
        return Optional.of(toVisit(
                result.evidence() instanceof Evidence.Same && !blocking.isEmpty() ? unproven(blocking.get(0)) : result,
                deployment));
    }

    private Optional<Measurement.Result> effect() {
        try {
            return decide();
        } catch (Unprovable unprovable) {
            if (unprovable.reason.code().level == Notice.Level.ERROR) {
                blocking.add(unprovable.reason);
            }
            return Optional.of(unproven(unprovable.reason));
        }
    }

    private Measurement.Result unproven(Reason found) {
        Reason reason = Stream.concat(doubts.stream(), Stream.of(found))
                .filter(each -> each.code().blocks())
                .findFirst()
                .orElse(found);
        return Measurement.Result.of(new Evidence.Unproven(reason), mayBeACause(reason));
    }

    private Deployment.@Nullable Result deployment(Measurement.Result effect) throws Inquiry.Unanswered {
        boolean touched =
                reached || above.stream().anyMatch(parent -> !parent.roots().isEmpty());
        if (earlier == null
                || !touched
                || facts.isPlanOnly()
                || !facts.isBuilt(node)
                || !Deployment.applies(node, earlier)) {
            return null;
        }
        Optional<Reason> obstacle = Optional.empty();
        try {
            requireProvenInputs();
            CompileLimits.checkSql(facts, node, own, context.dag().parents(node.uniqueId()), state::evidence);
            requireEvaluable();
        } catch (Unprovable unprovable) {
            obstacle = Optional.of(unprovable.reason);
        }
        return new Deployment(context, state, new Inquiry(facts, state, answers, node), node, earlier, own)
                .of(effect, obstacle, context.dag().comparison(node.uniqueId()).filter(this::hasCheckedSettings));
    }

    private Optional<Measurement.Result> decide() throws Unprovable {
        requireProvenInputs();
        if (!reached) {
            return Optional.of(same(untouched(), null));
        }
        CompileLimits.check(facts, node, own, context.dag().parents(node.uniqueId()), state::evidence);
        if (facts.isBuilt(node) && earlier == null) {
            return ofNewNode();
        }
        if (facts.isBuilt(node) && compilesAsBefore()) {
            return Optional.of(same(substitutes.unchanged(node), null));
        }
        Optional<Measurement.Result> result = measure();
        if (result.isPresent() && result.get().evidence() instanceof Evidence.Same measured) {
            return Optional.of(same(
                    substitutes.hasHistory(node) ? substitutes.unchanged(node) : measured,
                    result.get().judged()));
        }
        return result;
    }

    private static Measurement.Result same(Evidence.Same evidence, @Nullable TableDiff judged) {
        return new Measurement.Result(evidence, judged, null, null, false);
    }

    private void requireProvenInputs() throws Unprovable {
        Optional<Reason> reason = Stream.concat(
                        blocking.stream().filter(each -> each.code().level == Notice.Level.ERROR),
                        above.stream()
                                .filter(parent -> parent.evidence() instanceof Evidence.Unproven)
                                .flatMap(parent -> parent.unproven().stream()))
                .findFirst();
        if (reason.isPresent()
                || above.size() < context.dag().parents(node.uniqueId()).size()) {
            throw new Unprovable(reason.orElse(new Reason.OfNode(Code.NOT_A_QUERY, node)));
        }
    }

    /** No input differs. For a table that CI built, that is proof only if a missed input would have shown. */
    private Evidence.Same untouched() throws Unprovable {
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
        return substitutes.unchanged(node);
    }

    /** An edit that leaves the compiled SQL as it was changes nothing, and needs no query. */
    private boolean compilesAsBefore() throws Unprovable {
        boolean same = above.stream().noneMatch(Visit::passesOn) && keepsItsSql();
        Optional<Change> variable = own.stream()
                .filter(change ->
                        change.is(Input.Kind.VAR, Input.Kind.ENV_VAR) && change.visibility() == Visibility.IN_SQL)
                .findFirst();
        if (same
                && variable.isPresent()
                && own.stream().noneMatch(change -> change.is(Input.Kind.TEMPLATE, Input.Kind.MACRO))) {
            throw new Unprovable(new Reason.OfChange(Code.VAR_NOT_IN_SQL, node, variable.get()));
        }
        return same;
    }

    private boolean keepsItsSql() {
        return own.stream().allMatch(change -> change.visibility() != Visibility.IN_ROWS && change.isMeasurable())
                && facts.sql().isSame(node).orElse(false);
    }

    /** An edit that keeps the SQL, such as following a parent's new name, is not to blame for a doubt from upstream. */
    private boolean mayBeACause(Reason unproven) {
        return !own.isEmpty()
                && (Stream.concat(Stream.of(unproven), blocking.stream())
                                .anyMatch(reason -> reason.node().equals(node))
                        || !keepsItsSql());
    }

    /** It has no before. What it does shows in the edit of each model that reads it. */
    private Optional<Measurement.Result> ofNewNode() throws Unprovable {
        substitutes.builtOnOtherRows(node).ifPresent(doubts::add);
        if (!doubts.isEmpty()
                && (facts.request().evaluation().scope() != Evaluation.Scope.ANY_SQL
                        || node.kind() != Node.Kind.MODEL)) {
            throw new Unprovable(doubts.get(0));
        }
        Rows rows = doubts.isEmpty() && !facts.isPreview() ? null : new Queries(facts, state::evidence).ofPr(node);
        Optional<Question> profile = context.dag()
                .inspection(node.uniqueId())
                .filter(step -> facts.isPreview())
                .<Question>map(step -> new Question.Profile(step, Objects.requireNonNull(rows)))
                .filter(question -> !answers.containsKey(question.key()));
        profile.ifPresent(state::ask);
        return profile.isPresent() ? Optional.empty() : Optional.of(same(new Evidence.Same(rows), null));
    }

    private void requireEvaluable() throws Unprovable {
        Evaluation evaluation = facts.request().evaluation();
        Optional<Change> unmeasurable =
                own.stream().filter(change -> !change.isMeasurable()).findFirst();
        if (!facts.isBuilt(node)) {
            throw new Unprovable(Code.NOT_BUILT, node);
        }
        if (unmeasurable.isPresent()) {
            throw new Unprovable(new Reason.OfChange(Code.NOT_MEASURABLE, node, unmeasurable.get()));
        }
        if (context.dag().comparison(node.uniqueId()).isEmpty()
                && Stream.concat(Stream.of(node), Stream.ofNullable(earlier)).anyMatch(Queries::isOptedOut)) {
            throw new Unprovable(Code.OPTED_OUT, node);
        }
        if (evaluation.scope() == Evaluation.Scope.NO_SQL || evaluation.scope() == Evaluation.Scope.NO_QUERY) {
            throw new Unprovable(Code.SWITCHED_OFF, node);
        }
    }

    private Optional<Measurement.Result> measure() throws Unprovable {
        String id = node.uniqueId();
        Evaluation evaluation = facts.request().evaluation();
        Optional<PlanStep.Compare> step = context.dag().comparison(id);
        substitutes.builtOnOtherRows(node).ifPresent(doubts::add);
        requireEvaluable();
        Unsteadiness unsteadiness = context.unsteadiness();
        Measurement.Scope scope = new Measurement.Scope(
                step.filter(this::hasCheckedSettings),
                !context.dag().readers(id).isEmpty(),
                context.dag().below(node).stream().anyMatch(unsteadiness::followsRowOrder));
        Measurement started =
                new Measurement(new Versions(facts, unsteadiness, state::evidence, node, own, doubts), scope, answers);
        if (!state.start(id, evaluation.maxModels())) {
            throw new Unprovable(Code.MAX_EVALUATIONS, node);
        }
        measurement = started;
        Optional<Measurement.Result> result = started.result();
        if (result.isEmpty()) {
            state.ask(started.question());
        }
        return result;
    }

    /** A filter that the PR wrote may run only once the diff against production has held it against the table's columns. */
    private boolean hasCheckedSettings(PlanStep.Compare step) {
        return (facts.isPreview() && step.filterColumns().isEmpty())
                || Stream.of(Purpose.PLAIN, Purpose.PLAIN_EXPLAINED)
                        .anyMatch(purpose ->
                                answers.get(new Question.Key(node.uniqueId(), purpose)) instanceof Answer.Compared plain
                                        && plain.model().status() != Status.ERROR);
    }

    private Visit toVisit(Measurement.Result result, Deployment.@Nullable Result deployment) {
        boolean unproven = result.evidence() instanceof Evidence.Unproven;
        BitSet roots = new BitSet();
        if (!(result.evidence() instanceof Evidence.Same)) {
            above.forEach(parent -> roots.or(parent.roots()));
            roots.set(context.dag().place(node), result.isRoot());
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
        Optional<Versions> measured = Optional.ofNullable(measurement)
                .filter(done -> result.judged() != null)
                .map(Measurement::versions);
        return new Visit(
                result,
                reasons,
                List.copyOf(doubts),
                roots,
                result.evidence() instanceof Evidence.Different || (unproven && reached && !isComparedInFull()),
                measured.map(Versions::evaluated).orElse(Set.of()),
                measured.map(Versions::lastBuild).orElse(Set.of()),
                deployment);
    }

    /** Its diff against production then shows any change that could matter further on. */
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
