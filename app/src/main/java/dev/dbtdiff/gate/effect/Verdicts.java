package dev.dbtdiff.gate.effect;

import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.gate.change.Pairing;
import dev.dbtdiff.gate.effect.Reason.Code;
import dev.dbtdiff.gate.plan.DiffedDag;
import dev.dbtdiff.gate.plan.ModelReports;
import dev.dbtdiff.gate.plan.PlanStep;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.gate.verdict.Attribution;
import dev.dbtdiff.gate.verdict.Blame;
import dev.dbtdiff.gate.verdict.Effect;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.gate.verdict.Status;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Gives each model its effect (none, changed or unproven) and its verdict, from the finished {@link Walk} and the
 * model's plain diff. {@link Attributor} then says what is behind its differences.
 */
public final class Verdicts {
    private final RunFacts facts;
    private final DiffedDag dag;
    private final Attributor attributor;
    private final Walk.State state;
    private final Set<String> changedInProductionToo;

    public Verdicts(Walk walk, Walk.State state) {
        this.facts = walk.context().facts();
        this.dag = walk.context().dag();
        this.attributor = new Attributor(walk.context(), state);
        this.state = state;
        changedInProductionToo = walk.context().buildChecks().changedInProductionToo();
    }

    /**
     * The model's report, with its effect.
     *
     * @param plain the report of its plain diff, or the one that the artifacts alone decide
     */
    public ModelReport judge(PlanStep step, ModelReport plain) {
        ModelReport model = withEffect(step, plain);
        return model.plus(renaming(model).stream().toList());
    }

    /** A renamed model needs review whatever its effect, since whatever reads its table outside dbt will break. */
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
        // A step for a model's latest version has the unversioned id, so it takes the assessment of the new version.
        Optional<Assessment> assessment = state.assessment(id)
                .or(() -> facts.pr().nodes().stream()
                        .filter(version -> Pairing.family(version).equals(id)
                                && facts.changes()
                                        .pairing()
                                        .displacedBy(version)
                                        .isPresent())
                        .flatMap(version -> state.assessment(version.uniqueId()).stream())
                        .findFirst());
        ModelReport model = step instanceof PlanStep.Settled
                ? plain
                : (facts.isPreview() ? previewed(step, plain, assessment) : plain)
                        .plus(blockingNotices(id, assessment));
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
        if (model.status() == Status.ERROR || assessment.isEmpty()) {
            return model.with(unprovenEffect(Code.NOT_COMPARED, null));
        }
        if (node == null
                || (step instanceof PlanStep.Compare && dag.comparison(id).isEmpty())) {
            ModelReport replaced = model.with(unprovenEffect(Code.REPLACES_ANOTHER, null));
            return model.status() != Status.CHANGED
                    ? replaced
                    : replaced.with(
                            new Blame(Attribution.UNKNOWN, List.of(), model.differencesBlock(), null), model.notices());
        }
        Optional<Reason> reason = assessment.get().unproven();
        TableDiff effect = assessment.get().result().reportedDiff();
        if (reason.isPresent()) {
            return attributor.unproven(
                    model.with(unprovenEffect(reason.get().code(), ReasonWording.words(reason.get()))),
                    node,
                    assessment.get(),
                    reason.get());
        }
        return effect == null || effect.identical() || !(step instanceof PlanStep.Compare compare)
                ? attributor.unaffected(model.with(Effect.of(Effect.State.NONE, effect)), node)
                : attributor.changed(model, compare, assessment.get(), effect);
    }

    /**
     * A preview has no plain diff, so the effect takes its place. An unproven effect then needs review, as there is
     * nothing to fall back on.
     */
    private ModelReport previewed(PlanStep step, ModelReport plain, Optional<Assessment> assessment) {
        String id = step.subject().uniqueId();
        Optional<Reason> reason = assessment.flatMap(Assessment::unproven);
        if (plain.status() == Status.ERROR || (step instanceof PlanStep.Inspect && reason.isEmpty())) {
            return plain;
        }
        if (step instanceof PlanStep.Compare compare
                && reason.isEmpty()
                && dag.comparison(id).isPresent()) {
            TableDiff effect =
                    assessment.map(found -> found.result().reportedDiff()).orElse(null);
            return effect == null
                    ? ModelReport.of(step.subject(), Status.IDENTICAL, plain.notices())
                    : ModelReports.compared(step.subject(), effect, compare.threshold(), plain.notices());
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

    private static Effect unprovenEffect(Code code, @Nullable String why) {
        return new Effect(Effect.State.UNPROVEN, null, code.key(), why);
    }

    private List<Notice> blockingNotices(String uniqueId, Optional<Assessment> assessment) {
        List<Notice> notices = new ArrayList<>(
                ReasonWording.notices(assessment.map(Assessment::blocking).orElse(List.of())));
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
}
