package dev.dbtdiff.gate.effect;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.SchemaDiff;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.dbt.Digest;
import dev.dbtdiff.dbt.project.RunContext;
import dev.dbtdiff.gate.change.Pairing;
import dev.dbtdiff.gate.effect.Reason.Code;
import dev.dbtdiff.gate.plan.Judge;
import dev.dbtdiff.gate.plan.PlanStep;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.gate.verdict.Attribution;
import dev.dbtdiff.gate.verdict.Blame;
import dev.dbtdiff.gate.verdict.Diffs;
import dev.dbtdiff.gate.verdict.Effect;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.gate.verdict.Status;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Gives each model its effect and its verdict, from the finished walk and its diff against production. */
public final class Verdicts {
    private final RunFacts facts;
    private final DiffedDag dag;
    private final DriftCauses driftCauses;
    private final Walk.State state;
    private final Set<String> changedInProductionToo;

    /** The root causes that a model already needs review for. */
    private final BitSet shown = new BitSet();

    public Verdicts(Walk walk, Walk.State state) {
        this.facts = walk.context().facts();
        this.dag = walk.context().dag();
        this.driftCauses = new DriftCauses(facts, walk.context().unsteadiness(), state);
        this.state = state;
        changedInProductionToo = walk.context().proof().changedInProductionToo();
        dag.nodes()
                .forEach(node -> state.visit(node.uniqueId())
                        .filter(visit -> visit.unproven().isEmpty())
                        .ifPresent(visit -> dag.comparison(node.uniqueId())
                                .filter(step -> visit.result().judged() != null
                                        && !passes(step, visit.result().judged()))
                                .ifPresent(step -> shown.or(visit.roots()))));
    }

    /** @param plain the model against production, or as the artifacts alone settle it */
    public ModelReport judge(PlanStep step, ModelReport plain) {
        ModelReport model = withEffect(step, plain);
        return model.plus(renaming(model).stream().toList());
    }

    /** It needs review whatever its effect, since those who read its table outside dbt will break. */
    private Optional<Notice> renaming(ModelReport model) {
        Pairing pairing = facts.changes().pairing();
        Node node = facts.pr().node(model.subject().uniqueId());
        Node old = node == null || !pairing.isRenamed(node) ? null : pairing.before(node);
        String table = model.subject().productionRelation();
        if (old == null || table == null) {
            return Optional.empty();
        }
        Effect effect = model.effect();
        boolean same = effect != null && effect.state() == Effect.State.NONE;
        return Optional.of(Notice.review(
                        NoticeCode.RENAMED,
                        (same ? "Renamed; same rows as " : "Renamed from ") + Notice.quote(old.name())
                                + ". dbt will no longer update " + Notice.quote(table)
                                + ", so point whatever reads that table outside dbt at the new name.")
                .identifiedBy(List.of(table)));
    }

    private ModelReport withEffect(PlanStep step, ModelReport plain) {
        String id = step.subject().uniqueId();
        Optional<Visit> visit = state.visit(id)
                .or(() -> facts.pr().nodes().stream()
                        .filter(version -> Pairing.family(version).equals(id)
                                && facts.changes()
                                        .pairing()
                                        .displacedBy(version)
                                        .isPresent())
                        .flatMap(version -> state.visit(version.uniqueId()).stream())
                        .findFirst());
        ModelReport model = step instanceof PlanStep.Settled
                ? plain
                : (facts.isPreview() ? previewed(step, plain, visit) : plain).plus(blockingNotices(id, visit));
        if (facts.isPlanOnly()) {
            return model;
        }
        Node node = Stream.of(facts.pr(), facts.production())
                .flatMap(side -> Stream.ofNullable(side.node(id)))
                .findFirst()
                .orElse(null);
        if (model.status() == Status.REMOVED
                || (model.status() == Status.NEW && !(facts.isPreview() && model.profile() == null))) {
            return model.with(Effect.of(Effect.State.CHANGED, null));
        }
        if (model.status() == Status.ERROR || visit.isEmpty()) {
            return model.with(unproven(Code.NOT_COMPARED, null));
        }
        if (node == null
                || (step instanceof PlanStep.Compare && dag.comparison(id).isEmpty())) {
            ModelReport replaced = model.with(unproven(Code.REPLACES_ANOTHER, null));
            return model.status() != Status.CHANGED
                    ? replaced
                    : replaced.with(
                            new Blame(Attribution.UNKNOWN, List.of(), model.differencesBlock(), null), model.notices());
        }
        Optional<Reason> reason = visit.get().unproven();
        TableDiff effect = visit.get().result().judged();
        if (reason.isPresent()) {
            return unproven(
                    model.with(unproven(reason.get().code(), ReasonWording.words(reason.get()))),
                    node,
                    visit.get(),
                    reason.get());
        }
        return effect == null || effect.identical() || !(step instanceof PlanStep.Compare compare)
                ? unaffected(model.with(Effect.of(Effect.State.NONE, effect)), node)
                : changed(model, compare, visit.get(), effect);
    }

    /** A preview has no table to compare with production's, so the effect stands in its place, and what is unproven needs review. */
    private ModelReport previewed(PlanStep step, ModelReport plain, Optional<Visit> visit) {
        String id = step.subject().uniqueId();
        Optional<Reason> reason = visit.flatMap(Visit::unproven);
        if (plain.status() == Status.ERROR || (step instanceof PlanStep.Inspect && reason.isEmpty())) {
            return plain;
        }
        if (step instanceof PlanStep.Compare compare
                && reason.isEmpty()
                && dag.comparison(id).isPresent()) {
            TableDiff effect = visit.map(found -> found.result().judged()).orElse(null);
            return effect == null
                    ? ModelReport.of(step.subject(), Status.IDENTICAL, plain.notices())
                    : Judge.compared(step.subject(), effect, compare.threshold(), plain.notices());
        }
        ModelReport skipped = ModelReport.of(step.subject(), Status.SKIPPED, plain.notices());
        return reason.filter(found -> found.code().blocks()).isPresent()
                ? skipped
                : skipped.plus(List.of(Notice.review(
                                NoticeCode.UNPROVEN,
                                reason.map(ReasonWording::words)
                                        .orElse(
                                                "It takes the place of another model, and a preview does not compare the two."))
                        .identifiedBy(List.of(reason.map(Reason::code)
                                .orElse(Code.REPLACES_ANOTHER)
                                .key()))));
    }

    private static Effect unproven(Code code, @Nullable String why) {
        return new Effect(Effect.State.UNPROVEN, null, code.key(), why);
    }

    private List<Notice> blockingNotices(String uniqueId, Optional<Visit> visit) {
        List<Notice> notices =
                new ArrayList<>(ReasonWording.notices(visit.map(Visit::blocking).orElse(List.of())));
        if (changedInProductionToo.contains(uniqueId) && !facts.isPreview()) {
            notices.add(Notice.review(
                            NoticeCode.CHANGE_NOT_COMPARED,
                            "It is a view in production, and reads the same file, function or source that the PR changes, so both sides may"
                                    + " already show the change. Review it yourself and approve, or make the model a table first.")
                    .identifiedBy(facts.pr().nodes(List.of(uniqueId)).stream()
                            .map(Node::name)
                            .toList()));
        }
        return notices;
    }

    private ModelReport unaffected(ModelReport model, Node node) {
        if (model.status() != Status.CHANGED) {
            return model;
        }
        return withBlame(
                model,
                new Blame(
                        Attribution.DRIFT,
                        List.of(),
                        facts.request().policy().reviewDrift() && model.differencesBlock(),
                        null),
                driftCauses.of(model, node));
    }

    /** Whether the threshold allows its rows, and the policy its columns. */
    private boolean passes(PlanStep.Compare step, TableDiff diff) {
        SchemaDiff schema = diff.schema();
        return step.threshold().allowsRows(diff)
                && schema.removed().isEmpty()
                && schema.retyped().isEmpty()
                && (schema.added().isEmpty() || facts.request().policy().passAddedColumns());
    }

    private ModelReport changed(ModelReport model, PlanStep.Compare step, Visit visit, TableDiff effect) {
        boolean blocks = !passes(step, effect)
                || (facts.request().policy().reviewDrift()
                        && model.differencesBlock()
                        && !passes(step, Objects.requireNonNull(model.diff())));
        List<Notice> notices = model.notices().stream()
                .filter(notice -> !notice.is(NoticeCode.WITHIN_THRESHOLD))
                .collect(Collectors.toList());
        if (!blocks && effect.schema().changed()) {
            notices.add(Notice.info(
                    NoticeCode.ADDED_COLUMNS,
                    "The PR adds "
                            + Notice.quote(effect.schema().added().stream()
                                    .map(Column::name)
                                    .toList()) + " to it, which the policy lets pass."));
        }
        if (!blocks && effect.rows().differing() > 0) {
            notices.add(Notice.info(
                    NoticeCode.WITHIN_THRESHOLD,
                    "The PR's effect is within its threshold of " + step.threshold() + "."));
        } else if (blocks
                && model.status() == Status.IDENTICAL
                && !visit.doubts().isEmpty()) {
            notices.add(Notice.info(
                    NoticeCode.CI_TABLE_NOT_USED,
                    "CI's table does not show this effect, which was measured by queries. "
                            + ReasonWording.words(visit.doubts().get(0))));
        } else if (blocks && model.status() == Status.IDENTICAL) {
            notices.add(
                    Notice.info(
                            NoticeCode.HIDDEN_BY_DRIFT,
                            "Its table equals production's only because the PR hides changes in the source data since production was built."));
        }
        if (effect.explainFailure() != null) {
            notices.add(Notice.info(NoticeCode.NOT_EXPLAINED, effect.explainFailure()));
        }
        // With no drift in it, the diff against production is the effect, which has been explained.
        TableDiff plain = model.diff();
        TableDiff explained =
                plain != null && Diffs.countAlike(plain, effect) && Objects.equals(plain.scope(), effect.scope())
                        ? Diffs.withSql(effect, plain.inspectSql())
                        : plain;
        List<Node> roots = roots(visit);
        boolean own = visit.result().ownEffect() != null || (visit.result().isRoot() && roots.size() == 1);
        // A var from outside the repository is no input, and shows only in the SQL.
        String digest = Digest.of(
                Diffs.shape(effect),
                roots.stream().map(this::sqlDigest).sorted().toList());
        ModelReport judged = new ModelReport(model.subject(), model.status(), explained, null, !blocks, notices)
                .with(Effect.of(Effect.State.CHANGED, effect));
        return withBlame(
                judged,
                new Blame(
                        own ? Attribution.OWN : Attribution.INHERITED,
                        roots.stream().map(Node::uniqueId).toList(),
                        blocks,
                        digest),
                roots.stream().flatMap(root -> uncounted(root).stream()).toList());
    }

    /** An edit that keeps every value of its own model has no finding, so this says what it does change. */
    private Optional<Notice> uncounted(Node root) {
        if (!(state.visit(root.uniqueId()).map(Visit::evidence).orElse(null) instanceof Evidence.Different different)
                || !different.diff().identical()) {
            return Optional.empty();
        }
        return different
                .uncounted()
                .map(what -> Notice.info(
                        NoticeCode.NOT_ATTRIBUTED,
                        "The edit to " + Notice.quote(root.name()) + " changes no value in that model, but it " + what
                                + ", and that changes this one."));
    }

    private String sqlDigest(Node root) {
        return facts.sql()
                .after(root)
                .filter(sql -> !RunContext.readBy(facts.pr(), root).contains(RunContext.QUERY))
                .flatMap(sql -> facts.sql().digest(facts.sql().withClockAsCall(root, sql)))
                .orElse("");
    }

    /** The diff against production decides. That can miss an edit that drops just the new rows, so rows that were seen to change above it need review somewhere. */
    private ModelReport unproven(ModelReport model, Node node, Visit visit, Reason reason) {
        if (model.diff() == null) {
            return model;
        }
        boolean unshownRows = visit.roots().stream()
                .anyMatch(root -> !shown.get(root)
                        && state.visit(dag.nodes().get(root).uniqueId())
                                .map(found -> found.evidence() instanceof Evidence.Different different
                                        ? different.diff()
                                        : found.result().judged())
                                .filter(diff -> diff.rows().differing() > 0)
                                .isPresent());
        List<String> roots = roots(visit).stream().map(Node::uniqueId).toList();
        String why = reason.code().blocks() ? "" : " " + ReasonWording.words(reason);
        if (model.status() == Status.IDENTICAL) {
            boolean cutOff = EnumSet.of(Code.MAX_EVALUATIONS, Code.TIME_LIMIT, Code.BYTES_BUDGET, Code.TOO_LARGE)
                    .contains(reason.code());
            return unshownRows
                    ? withBlame(
                            model,
                            new Blame(Attribution.UNKNOWN, roots, true, null),
                            List.of(Notice.info(
                                    NoticeCode.NOT_ATTRIBUTED,
                                    "Its table equals production's, but the PR changes rows in it or upstream of it, which may hide changes in the source data since production was built."
                                            + why)))
                    : model.plus(cutOff ? List.of(Notice.info(NoticeCode.NOT_ATTRIBUTED, why.strip())) : List.of());
        }
        List<Notice> notices = new ArrayList<>(driftCauses.of(model, node));
        if (!why.isEmpty()) {
            notices.add(
                    0,
                    Notice.info(
                            NoticeCode.NOT_ATTRIBUTED,
                            "The differences may come from the PR or from newer source data." + why));
        }
        return withBlame(model, new Blame(Attribution.UNKNOWN, roots, model.differencesBlock(), null), notices);
    }

    /** Advice about moved sources stays only where no change of the PR's can be behind the difference. */
    private static ModelReport withBlame(ModelReport model, Blame blame, List<Notice> more) {
        boolean unexplained =
                blame.attribution() == Attribution.UNKNOWN && blame.rootCauses().isEmpty();
        return model.with(
                blame,
                Stream.concat(
                                model.notices().stream()
                                        .filter(notice -> unexplained || !notice.is(NoticeCode.SOURCE_MOVED)),
                                more.stream())
                        .toList());
    }

    private List<Node> roots(Visit visit) {
        return visit.roots().stream().mapToObj(dag.nodes()::get).toList();
    }
}
