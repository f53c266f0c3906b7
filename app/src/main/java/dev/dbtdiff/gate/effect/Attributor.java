package dev.dbtdiff.gate.effect;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.SchemaDiff;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.dbt.Digest;
import dev.dbtdiff.dbt.project.RunContext;
import dev.dbtdiff.gate.effect.Reason.Code;
import dev.dbtdiff.gate.plan.DiffedDag;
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
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Says what is behind a model's differences (its own edit, an edit upstream, drift, or something unknown), and whether
 * they need review. There is one method for each state of the model's effect.
 */
final class Attributor {
    private final RunFacts facts;
    private final DiffedDag dag;
    private final DriftCauses driftCauses;
    private final Walk.State state;

    /** The root causes for which some model's proven effect already needs review. */
    private final BitSet rootCausesUnderReview = new BitSet();

    Attributor(Walk.Context context, Walk.State state) {
        this.facts = context.facts();
        this.dag = context.dag();
        this.driftCauses = new DriftCauses(facts, context.volatility(), state);
        this.state = state;
        dag.nodes()
                .forEach(node -> state.assessment(node.uniqueId())
                        .filter(assessment -> assessment.unproven().isEmpty())
                        .ifPresent(assessment -> dag.comparison(node.uniqueId())
                                .filter(step -> assessment.result().reportedDiff() != null
                                        && !passes(step, assessment.result().reportedDiff()))
                                .ifPresent(step -> rootCausesUnderReview.or(assessment.rootCauses()))));
    }

    /** The effect is none, so any difference from production is drift. */
    ModelReport unaffected(ModelReport model, Node node) {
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

    /**
     * The effect is proven and changes the model. It is judged by the model's threshold, and blamed on its root causes.
     */
    ModelReport changed(ModelReport model, PlanStep.Compare step, Assessment assessment, TableDiff effect) {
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
                && !assessment.doubts().isEmpty()) {
            notices.add(Notice.info(
                    NoticeCode.CI_TABLE_NOT_USED,
                    "CI's table does not show this effect, which was measured by queries. "
                            + ReasonWording.words(assessment.doubts().get(0))));
        } else if (blocks && model.status() == Status.IDENTICAL) {
            notices.add(
                    Notice.info(
                            NoticeCode.HIDDEN_BY_DRIFT,
                            "Its table equals production's only because the PR hides changes in the source data since production was built."));
        }
        if (effect.explainFailure() != null) {
            notices.add(Notice.info(NoticeCode.NOT_EXPLAINED, effect.explainFailure()));
        }
        // If the plain diff has the effect's counts, there is no drift in it. The effect has been explained, so it is
        // shown instead.
        TableDiff plain = model.diff();
        TableDiff explained =
                plain != null && Diffs.countAlike(plain, effect) && Objects.equals(plain.scope(), effect.scope())
                        ? Diffs.withSql(effect, plain.inspectSql())
                        : plain;
        List<Node> rootCauses = rootCauses(assessment);
        boolean causedByOwnEdit = assessment.result().ownEffect() != null
                || (assessment.result().isRootCause() && rootCauses.size() == 1);
        // The digest is what an approval rests on. It includes the compiled SQL, because a var that is set outside the
        // repository shows only there.
        String digest = Digest.of(
                Diffs.shape(effect),
                rootCauses.stream().map(this::sqlDigest).sorted().toList());
        ModelReport withEffect = new ModelReport(model.subject(), model.status(), explained, null, !blocks, notices)
                .with(Effect.of(Effect.State.CHANGED, effect));
        return withBlame(
                withEffect,
                new Blame(
                        causedByOwnEdit ? Attribution.OWN : Attribution.INHERITED,
                        rootCauses.stream().map(Node::uniqueId).toList(),
                        blocks,
                        digest),
                rootCauses.stream()
                        .flatMap(root -> uncountedChange(root).stream())
                        .toList());
    }

    /**
     * The effect is unproven, so the plain diff decides. That can miss an edit which drops exactly the rows that are
     * new since production's build. So even an identical table needs review if a root cause was seen to change rows,
     * unless another model already needs review for that root cause.
     */
    ModelReport unproven(ModelReport model, Node node, Assessment assessment, Reason reason) {
        if (model.diff() == null) {
            return model;
        }
        boolean hasUnreviewedChange = assessment.rootCauses().stream()
                .anyMatch(root -> !rootCausesUnderReview.get(root)
                        && state.assessment(dag.nodes().get(root).uniqueId())
                                .map(found -> found.evidence() instanceof Evidence.Different different
                                        ? different.diff()
                                        : found.result().reportedDiff())
                                .filter(diff -> diff.rows().differing() > 0)
                                .isPresent());
        List<String> rootCauses =
                rootCauses(assessment).stream().map(Node::uniqueId).toList();
        String why = reason.code().blocks() ? "" : " " + ReasonWording.words(reason);
        if (model.status() == Status.IDENTICAL) {
            boolean cutOff = EnumSet.of(Code.MAX_EVALUATIONS, Code.TIME_LIMIT, Code.BYTES_BUDGET, Code.TOO_LARGE)
                    .contains(reason.code());
            return hasUnreviewedChange
                    ? withBlame(
                            model,
                            new Blame(Attribution.UNKNOWN, rootCauses, true, null),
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
        return withBlame(model, new Blame(Attribution.UNKNOWN, rootCauses, model.differencesBlock(), null), notices);
    }

    /** Whether the threshold allows its rows, and the policy its columns. */
    private boolean passes(PlanStep.Compare step, TableDiff diff) {
        SchemaDiff schema = diff.schema();
        return step.threshold().allowsRows(diff)
                && schema.removed().isEmpty()
                && schema.retyped().isEmpty()
                && (schema.added().isEmpty() || facts.request().policy().passAddedColumns());
    }

    /**
     * A root cause whose own rows do not differ has no finding of its own, so this notice says what its edit does
     * change.
     */
    private Optional<Notice> uncountedChange(Node root) {
        if (!(state.assessment(root.uniqueId()).map(Assessment::evidence).orElse(null)
                        instanceof Evidence.Different different)
                || !different.diff().identical()) {
            return Optional.empty();
        }
        return different
                .uncountedChange()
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

    /**
     * Adds the blame and the notices. The advice that the source data has changed is kept only if the attribution is
     * unknown and has no root cause.
     */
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

    private List<Node> rootCauses(Assessment assessment) {
        return assessment.rootCauses().stream().mapToObj(dag.nodes()::get).toList();
    }
}
