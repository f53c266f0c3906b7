package dev.dbtdiff.gate.plan;

import dev.dbtdiff.config.ModelConfig;
import dev.dbtdiff.dbt.masks.ReadGraph;
import dev.dbtdiff.dbt.project.NodeSettings;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.change.Changes;
import dev.dbtdiff.gate.change.CodeDigests;
import dev.dbtdiff.gate.change.Pairing;
import dev.dbtdiff.gate.verdict.Cause;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.gate.verdict.Status;
import dev.dbtdiff.gate.verdict.Subject;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides from the artifacts what to do about each model, seed and snapshot: diff it, inspect it as new, report it with
 * no query, or leave it out.
 */
public final class ModelPlanner {
    private final Changes changes;
    private final RunFacts facts;
    private final Selection selection;
    private final CodeDigests codeDigests;
    private final BuildFailures failures;
    private final ReadGraph reads;

    public ModelPlanner(RunFacts facts) {
        this.reads = facts.readGraph();
        this.facts = facts;
        this.changes = facts.changes();
        this.selection = facts.selection();
        this.codeDigests = new CodeDigests(changes.pr());
        this.failures = new BuildFailures(changes.pr(), facts.outcomes());
    }

    /** A node with its settings, and what the report calls it. */
    record Side(Node node, ModelConfig config, String uniqueId, String name) {
        static Side of(Node node) {
            return new Side(node, ModelConfig.of(node), node.uniqueId(), node.name());
        }
    }

    /** One for each of the PR's nodes that the run concerns. */
    public List<PlanStep> steps() {
        return changes.pr().nodes().stream()
                .filter(Project::isBuildable)
                .flatMap(node -> Stream.concat(
                        step(comparedWith(node), Side.of(node)).stream(), newLatestVersion(node).stream()))
                .toList();
    }

    /**
     * The node of production's to compare with. A renamed model that will not be diffed has none, and its old name
     * shows as deleted.
     */
    private @Nullable Node comparedWith(Node node) {
        return changes.pairing().isRenamed(node) && !isDiffedAsRenamed(node)
                ? null
                : changes.pairing().before(node);
    }

    private boolean isDiffedAsRenamed(@Nullable Node node) {
        return node != null
                && changes.pairing().isRenamed(node)
                && Project.hasTable(node)
                && selection.selects(node)
                && facts.isBuilt(node);
    }

    /**
     * An extra step for a model's new latest version, which compares it with the old latest. Whoever reads the model
     * without naming a version gets those other rows after the merge.
     */
    private Optional<PlanStep> newLatestVersion(Node node) {
        String name = node.name()
                .substring(
                        0,
                        node.name().length()
                                - node.uniqueId().length()
                                + Pairing.family(node).length());
        return changes.pairing()
                .displacedBy(node)
                .flatMap(previous -> step(previous, new Side(node, ModelConfig.of(node), Pairing.family(node), name)));
    }

    private Optional<PlanStep> step(@Nullable Node before, Side pr) {
        Node node = pr.node();
        Side production = before == null || !Project.hasTable(before) ? null : Side.of(before);
        boolean wasSelected = production != null && selection.selects(production.node());
        if (node.ephemeral() && !wasSelected && selection.names(node)) {
            Notice none = Notice.error(
                    NoticeCode.EPHEMERAL, "It is ephemeral, so it has no table. Select a model that reads it.");
            return settled(production, pr, Status.ERROR, List.of(none));
        }
        if (node.ephemeral() || (!Project.hasTable(node) && wasSelected)) {
            Notice gone = Notice.review(
                    NoticeCode.REMOVED,
                    "This PR makes it "
                            + (node.ephemeral() ? "ephemeral" : "a " + Notice.quote(Project.materialization(node)))
                            + ", so dbt will no longer update its table.");
            return wasSelected && before != null && !changes.pairing().isTakenOver(before)
                    ? settled(production, pr, Status.REMOVED, List.of(gone))
                    : Optional.empty();
        }
        if (!selection.selects(node)) {
            return wasSelected
                    ? settled(production, pr, Status.SKIPPED, List.of(Loosening.switchedOff()))
                    : Optional.empty();
        }
        List<Notice> notices = new ArrayList<>();
        if (production != null && wasSelected) {
            notices.addAll(Loosening.between(production.node(), production.config(), node, pr.config()));
        }
        notices.addAll(failures.failedTests(node));
        BuildOutcomes.State state = facts.state(node);
        List<String> problems = pr.config().problems();
        boolean newProblems =
                production == null || !problems.equals(production.config().problems());
        if (!problems.isEmpty() && (newProblems || state != BuildOutcomes.State.NOT_BUILT)) {
            notices.add(0, Notice.error(NoticeCode.BAD_CONFIG, String.join(" ", problems)));
            return settled(production, pr, Status.ERROR, notices);
        }
        return switch (state) {
            case BUILT -> {
                if (!Project.hasTable(node)) {
                    notices.add(Notice.info(
                            NoticeCode.NO_TABLE,
                            "It is a "
                                    + Project.materialization(node)
                                            .replace('_', ' ')
                                            .replaceAll("[^a-z ]", "")
                                    + ", with no table to compare. Its changes show in the models that read it."));
                    yield settled(production, pr, Status.SKIPPED, notices);
                }

                yield Optional.of(new DiffRequests(facts)
                        .step(subject(production, pr), production, pr, withoutMaskedDetails(production, pr, notices)));
            }
            case FAILED -> {
                notices.add(
                        0,
                        Notice.error(
                                        NoticeCode.BUILD_FAILED,
                                        "dbt could not build it. See the CI log, fix it and push again.")
                                .withDetail(failures.dbtMessage(node.uniqueId())));
                yield settled(production, pr, Status.ERROR, notices);
            }
            case SKIPPED -> {
                notices.add(0, failures.skippedByDbt(node));
                yield settled(production, pr, isEdited(production, node) ? Status.ERROR : Status.SKIPPED, notices);
            }
            case NOT_BUILT -> unbuilt(production, pr, notices);
        };
    }

    /**
     * The step for one of production's nodes that the PR's manifest lacks or disables, if there is anything to report.
     *
     * @param propagatesChange whether a change may reach the children of the node with this unique id
     */
    public Optional<PlanStep> deletion(Node node, Predicate<String> propagatesChange) {
        Side production = Side.of(node);
        if (!Project.hasTable(node)
                || !selection.selects(node)
                || changes.pairing().keepsTableOf(node)
                || isDiffedAsRenamed(changes.pairing().after(node))) {
            return Optional.empty();
        }
        Node disabled = changes.pr().manifest().disabled().get(node.uniqueId());
        if (disabled != null
                && disabled.code().sameAs(node.code())
                && Objects.equals(
                        disabled.unrenderedConfig().get("enabled"),
                        node.unrenderedConfig().get("enabled"))) {
            boolean reached = changes.changesSharedInputOf(node)
                    || node.parents().stream().anyMatch(propagatesChange);
            Notice off = reached
                    ? Notice.review(
                            NoticeCode.CHANGE_NOT_COMPARED,
                            "The PR changes a model, macro or `var` that it depends on, but it is disabled in CI, so it was not compared. Enable it in CI, or approve if it is meant to be off.")
                    : Notice.warning(
                            NoticeCode.DISABLED_IN_CI,
                            "Its code is unchanged, but the target or a `var` disables it in CI, so it was not compared.");
            return settled(production, Side.of(disabled), Status.SKIPPED, List.of(off));
        }
        String how = disabled != null ? "disables" : "deletes or renames";
        Notice notice =
                Notice.review(NoticeCode.REMOVED, "This PR " + how + " it, so dbt will no longer update its table.");
        Cause cause = new Cause(Cause.Kind.EDITED, List.of(node.uniqueId()));
        Subject subject = new Subject(
                node.uniqueId(),
                node.name(),
                node.relationName(),
                null,
                List.of(),
                "none",
                cause,
                List.of(),
                changes.production().owner(node),
                NodeSettings.show(node.meta().get("channel")),
                "");
        return Optional.of(new PlanStep.Settled(ModelReport.of(subject, Status.REMOVED, List.of(notice))));
    }

    private boolean isEdited(@Nullable Side production, Node node) {
        return production == null || changes.isEdited(node);
    }

    private Optional<PlanStep> unbuilt(@Nullable Side production, Side pr, List<Notice> notices) {
        Node node = pr.node();
        if (changes.pr().isStub(node)) {
            return Optional.empty();
        }
        if (isEdited(production, node)) {
            notices.add(
                    0,
                    Notice.error(
                            NoticeCode.NOT_BUILT,
                            "Its code differs from production's, but dbt did not build it. Build with `--select"
                                    + " state:modified+`, and give dbt and dbt-diff the same production manifest. If the PR does"
                                    + " not touch this model, update the branch from its base."));
            return settled(production, pr, Status.ERROR, notices);
        }
        if (production != null && !production.node().uniqueId().equals(node.uniqueId())) {
            notices.add(
                    0,
                    Notice.error(
                            NoticeCode.NOT_BUILT,
                            "It takes the place of "
                                    + Notice.quote(production.node().name()) + ", but dbt did not build it. Add "
                                    + Notice.quote(node.name()) + " to the build's `--select`."));
            return settled(production, pr, Status.ERROR, notices);
        }
        if (selection.names(node)) {
            notices.add(
                    0,
                    Notice.error(
                            NoticeCode.NOT_BUILT, "`--select` names it, but dbt did not build it. Build it first."));
            return settled(production, pr, Status.ERROR, notices);
        }
        if (changes.affects(node.uniqueId())) {
            notices.add(
                    Notice.info(
                            NoticeCode.NOT_BUILT,
                            changes.selectedByDbt(node.uniqueId())
                                    ? "It is downstream of a change, but dbt did not build it. Select `state:modified+` to diff it."
                                    : "It depends on a change that `state:modified` does not detect, so dbt did not build it."));
        }
        return notices.isEmpty() ? Optional.empty() : settled(production, pr, Status.SKIPPED, notices);
    }

    private Optional<PlanStep> settled(@Nullable Side production, Side pr, Status status, List<Notice> notices) {
        List<Notice> shown = withoutMaskedDetails(production, pr, notices);
        return Optional.of(new PlanStep.Settled(ModelReport.of(subject(production, pr), status, shown)));
    }

    /** Drops dbt's error messages for a model near a masked column, since they may quote any column's value. */
    private List<Notice> withoutMaskedDetails(@Nullable Side production, Side pr, List<Notice> notices) {
        List<String> read = Stream.of(
                        Stream.of(pr.node().uniqueId()),
                        Stream.ofNullable(production).map(side -> side.node().uniqueId()),
                        failures.failingTests(pr.node()).flatMap(test -> test.subjects().stream()))
                .flatMap(ids -> ids)
                .toList();
        boolean masked = notices.stream().anyMatch(notice -> notice.detail() != null) && reads.isNearAMask(read);
        return masked ? notices.stream().map(notice -> notice.withDetail(null)).toList() : notices;
    }

    private Subject subject(@Nullable Side production, Side pr) {
        Node node = pr.node();
        Keys.Key key = Keys.of(changes.pr(), node, pr.config());
        boolean replaces = production != null && !production.node().uniqueId().equals(node.uniqueId());
        return new Subject(
                pr.uniqueId(),
                pr.name(),
                production == null ? null : production.node().relationName(),
                node.relationName(),
                key.columns(),
                key.source(),
                replaces ? new Cause(Cause.Kind.EDITED, List.of(node.uniqueId())) : changes.cause(node.uniqueId()),
                production == null ? List.of() : NodeSettings.changes(production.node(), node),
                changes.pr().owner(node),
                NodeSettings.show(node.meta().get("channel")),
                // Nothing in a plan can be approved, so the costly digest of the model and its ancestors is skipped.
                facts.isPlanOnly() ? "" : codeDigests.of(node),
                facts.dependencies().inputDigest(node));
    }
}
