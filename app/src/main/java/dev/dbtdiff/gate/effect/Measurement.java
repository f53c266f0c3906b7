package dev.dbtdiff.gate.effect;

import dev.dbtdiff.config.ModelConfig;
import dev.dbtdiff.core.ColumnDiff;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.effect.NodeQuestions.AnswerPending;
import dev.dbtdiff.gate.effect.Question.Purpose;
import dev.dbtdiff.gate.effect.Reason.Code;
import dev.dbtdiff.gate.plan.Keys;
import dev.dbtdiff.gate.plan.PartitionTimes;
import dev.dbtdiff.gate.plan.PlanStep;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.lineage.types.Nondeterminism;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Diffs the before and the after that {@link Versions} picked for one node, and turns the diff into {@link Evidence}.
 * Further diffs are asked for only where they are needed: to rule out noise, to apply the model's settings, and to
 * separate the node's own edit from its parents' changes.
 */
final class Measurement {
    /**
     * The outcome for one node.
     *
     * @param evidence what the node's children start from
     * @param reportedDiff the effect under the model's own settings, which decides its verdict; absent if it was not
     *     diffed
     * @param doubt why the differences in {@code reportedDiff} may not come from the PR
     * @param ownEffect the differences that the node's own change causes by itself; absent if there are none or they
     *     are unproven
     * @param isRootCause whether the node's own change is, or may be, behind a difference
     */
    record Result(
            Evidence evidence,
            @Nullable TableDiff reportedDiff,
            @Nullable Reason doubt,
            @Nullable TableDiff ownEffect,
            boolean isRootCause) {
        static Result of(Evidence evidence, boolean isRootCause) {
            return new Result(evidence, null, null, null, isRootCause);
        }
    }

    /**
     * What the rest of the run needs from this measurement.
     *
     * @param step present if the node is a diffed model whose settings may be used in a query
     * @param hasReaders whether the walk has a node that reads this one
     * @param orderMattersDownstream whether a model downstream can depend on the order of this node's rows
     */
    record Scope(Optional<PlanStep.Compare> step, boolean hasReaders, boolean orderMattersDownstream) {}

    /** How the model's own settings, such as {@code where} and {@code exclude_columns}, enter its diffs. */
    private enum DiffPlan {
        /** No setting leaves anything out, so one diff of all rows and columns serves every purpose. */
        FULL,
        /** The settings leave something out, and nothing else needs that part, so one diff under them is enough. */
        CONFIGURED,
        /**
         * The settings leave something out that still reaches the model's readers, or a snapshot's history. A full
         * diff decides whether the change goes on, and a second one under the settings decides the model's verdict.
         */
        FULL_THEN_CONFIGURED
    }

    private final Versions versions;
    private final Scope scope;
    private final NodeQuestions questions;
    private final DiffPlan plan;
    private final RunFacts facts;
    private final Node node;
    private final boolean edited;
    private final Rows before;
    private final Rows after;
    /** The columns that no diff compares, because they differ between any two runs and the PR cannot change them. */
    private final List<String> leftOut;

    Measurement(Versions versions, Scope scope, NodeQuestions questions) {
        this.versions = versions;
        this.scope = scope;
        this.questions = questions;
        facts = versions.facts;
        node = versions.node;
        edited = versions.edited;
        before = versions.before;
        after = versions.after;
        leftOut = new ArrayList<>(versions.volatileParts.untouchedColumns());
        plan = plan(scope, node);
    }

    private static DiffPlan plan(Scope scope, Node node) {
        if (scope.step().filter(step -> narrows(step.options())).isEmpty()) {
            return DiffPlan.FULL;
        }
        return scope.hasReaders() || node.kind() == Node.Kind.SNAPSHOT
                ? DiffPlan.FULL_THEN_CONFIGURED
                : DiffPlan.CONFIGURED;
    }

    Result result() throws Unprovable, AnswerPending {
        // Patterns are worth finding only in a diff that the report shows, as a root cause's or as a diffed model's.
        boolean explain = onlyOwnEditDiffers() || (scope.step().isPresent() && plan != DiffPlan.FULL_THEN_CONFIGURED);
        TableDiff diff = ask(Purpose.EFFECT, before, after, options().explain(explain));
        Reason doubt = null;
        if (diff.rows().differing() > 0 && before instanceof Rows.Query query && versions.mayBeNoisy()) {
            // Whatever differs between two runs of the base's SQL is noise, and not the PR's doing.
            TableDiff noise =
                    ask(Purpose.REPEAT, query, query.again(), options().findRespelled(false));
            List<String> noisy =
                    noise.changedColumns().stream().map(ColumnDiff::name).toList();
            if (noise.rows().added() + noise.rows().removed() > 0
                    || !noisy.stream().allMatch(versions::isUntouched)) {
                doubt = new Reason.OfNode(Code.NONDETERMINISTIC, node);
            } else if (!noisy.isEmpty()) {
                leftOut.addAll(noisy);
                diff = ask(
                        Purpose.EFFECT_WITHOUT_NOISE, before, after, options().explain(explain));
            }
        }
        if (diff.identical()) {
            return withoutDifferences(diff);
        }
        if (node.kind() == Node.Kind.SNAPSHOT) {
            return new Result(new Evidence.Unproven(new Reason.OfNode(Code.SNAPSHOT, node)), diff, null, null, edited);
        }
        doubt = doubt != null ? doubt : versions.doubtAbout(diff);
        return plan == DiffPlan.FULL_THEN_CONFIGURED ? asConfigured(diff, doubt) : withDifferences(diff, diff, doubt);
    }

    /**
     * Applies the model's settings in a second diff. If that fails, as when its filter reads a column that the PR
     * drops, only this model is unproven: its readers need just the full diff.
     */
    private Result asConfigured(TableDiff full, @Nullable Reason doubt) throws AnswerPending {
        try {
            TableDiff configured = ask(
                    Purpose.EFFECT_AS_CONFIGURED,
                    before,
                    after,
                    configuredOptions().explain(true).findRespelled(false));
            return withDifferences(full, configured, doubt);
        } catch (Unprovable failure) {
            Result known = withDifferences(full, full, doubt);
            return new Result(known.evidence(), full, failure.reason, known.ownEffect(), known.isRootCause());
        }
    }

    /** Whether the node is edited and no parent differs, so that its whole effect comes from its own edit. */
    private boolean onlyOwnEditDiffers() {
        return edited && versions.differentInputs.isEmpty();
    }

    /**
     * Equal rows stop the change here, unless a reader could still tell the two sides apart, as by {@code 0.5} and
     * {@code 0.50}.
     */
    private Result withoutDifferences(TableDiff diff) throws Unprovable {
        versions.requireConclusiveData(diff);
        Evidence.Different different = different(diff, versions.inheritedDoubt().orElse(null));
        if (different.uncountedChange().isPresent() && scope.hasReaders() && node.kind() != Node.Kind.SNAPSHOT) {
            return new Result(different, diff, null, null, edited);
        }
        // If after is a query, the readers use it on both sides. In a preview they use production's table instead, if
        // there is one.
        boolean inProduction = facts.isPreview()
                && Project.hasTable(
                        Objects.requireNonNull(facts.changes().pairing().predecessor(node)));
        return new Result(
                new Evidence.Same(after instanceof Rows.Query && !inProduction ? after : null),
                diff,
                null,
                null,
                false);
    }

    private Result withDifferences(TableDiff diff, TableDiff reportedDiff, @Nullable Reason doubt)
            throws AnswerPending {
        Reason reportedDoubt = doubt == null && versions.differsInVolatileColumn(reportedDiff)
                ? new Reason.OfNode(Code.CLOCK, node)
                : doubt;
        TableDiff ownEffect = onlyOwnEditDiffers() ? diff : edited && doubt == null ? measureOwnEdit() : null;
        boolean ownEffectIsProven = ownEffect != null
                && !ownEffect.identical()
                && doubt == null
                && !versions.differsInVolatileColumn(ownEffect);
        return new Result(
                different(diff, doubt),
                reportedDiff,
                reportedDoubt,
                ownEffectIsProven ? ownEffect : null,
                edited && (ownEffect == null || !ownEffect.identical()));
    }

    /**
     * What the node's edit does apart from its parents' changes. Null if that cannot be measured, as when the base's SQL
     * reads a column that the PR renames upstream. The node's whole effect is still known then.
     */
    private @Nullable TableDiff measureOwnEdit() throws AnswerPending {
        try {
            return ask(
                    Purpose.OWN_EFFECT,
                    versions.withoutOwnEdit(),
                    after,
                    options().explain(true).findRespelled(false));
        } catch (Unprovable cannotRun) {
            return null;
        }
    }

    private Evidence.Different different(TableDiff diff, @Nullable Reason doubt) {
        SortedMap<String, Volatility.Column> columns = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        columns.putAll(versions.volatileParts.columns());
        leftOut.forEach(
                name -> columns.putIfAbsent(name, new Volatility.Column(Nondeterminism.Cause.CHANCE, true, false)));
        return new Evidence.Different(
                before,
                after,
                diff,
                new Volatility.Parts(
                        columns,
                        versions.volatileParts.rows()
                                && Project.materialization(node).equals("view")),
                versions.isAtOneInstant(),
                versions.traits(scope.orderMattersDownstream()),
                doubt);
    }

    private static boolean narrows(DiffOptions options) {
        return options.where() != null
                || options.samplePercent() != null
                || !options.includeColumns().isEmpty()
                || !options.excludeColumns().isEmpty()
                || !options.tolerances().isEmpty();
    }

    /** The options of every diff but the second one of {@link DiffPlan#FULL_THEN_CONFIGURED}. */
    private DiffOptions.Builder options() {
        return plan == DiffPlan.CONFIGURED
                ? configuredOptions()
                : optionsFrom(DiffOptions.builder().build());
    }

    private DiffOptions.Builder configuredOptions() {
        return optionsFrom(scope.step().orElseThrow().options());
    }

    /**
     * Adds the key, the masks and the columns to leave out. {@code event_time: overlap} is always dropped: it is there
     * to leave out drift, and would hide the rows that an edit loses at either end.
     */
    private DiffOptions.Builder optionsFrom(DiffOptions configured) {
        ModelConfig config = ModelConfig.of(node);
        List<String> key = node.kind() == Node.Kind.SNAPSHOT
                ? List.of()
                : Keys.of(facts.pr(), node, config).columns();
        return configured.toBuilder()
                .overlapColumn(null)
                .ingestionTime(new PartitionTimes(facts.production())
                        .compared(facts.changes().pairing().predecessor(node), node))
                .explain(false)
                .key(
                        key.stream().anyMatch(column -> leftOut.stream().anyMatch(column::equalsIgnoreCase))
                                ? List.of()
                                : key)
                .findKey(edited && scope.step().isEmpty())
                .findRespelled(scope.hasReaders())
                .excludeColumns(Stream.concat(configured.excludeColumns().stream(), leftOut.stream())
                        .distinct()
                        .toList())
                .maskColumns(questions.masks());
    }

    private TableDiff ask(Purpose purpose, Rows one, Rows other, DiffOptions.Builder options)
            throws Unprovable, AnswerPending {
        boolean showsValues = scope.step().isPresent() && purpose != Purpose.REPEAT;
        return questions.measure(purpose, one, other, options.build(), showsValues);
    }
}
