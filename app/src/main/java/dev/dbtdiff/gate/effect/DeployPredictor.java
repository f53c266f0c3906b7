package dev.dbtdiff.gate.effect;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.RowCounts;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.project.Input;
import dev.dbtdiff.dbt.project.NodeSettings;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.change.Change;
import dev.dbtdiff.gate.deploy.BranchEdits;
import dev.dbtdiff.gate.deploy.ColumnPlan;
import dev.dbtdiff.gate.deploy.MergeSql;
import dev.dbtdiff.gate.deploy.RefreshCommand;
import dev.dbtdiff.gate.effect.NodeQuestions.AnswerPending;
import dev.dbtdiff.gate.effect.Question.Purpose;
import dev.dbtdiff.gate.effect.Reason.Code;
import dev.dbtdiff.gate.plan.PartitionTimes;
import dev.dbtdiff.gate.plan.PlanStep;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.gate.verdict.Deploy;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Predicts what merging the PR does to one table that keeps its rows between runs, which is an incremental model or a
 * snapshot: what production's next run writes, how the columns change, and which rows stay stale. It runs once the
 * model's effect is known.
 */
final class DeployPredictor {
    /**
     * The prediction for one table.
     *
     * @param whyNotMeasured why the next run was not measured, if it was not
     * @param settled the changes that no build shows. {@code findings} replace the reasons that said so
     * @param findings what needs review in the next run
     */
    record Result(
            Deploy deploy,
            NextRunSimulation.@Nullable Result nextRun,
            @Nullable Reason whyNotMeasured,
            List<Change> settled,
            List<Reason> findings) {
        NextRunSimulation.Result requireNextRun() throws Unprovable {
            if (nextRun == null) {
                throw new Unprovable(Objects.requireNonNull(whyNotMeasured));
            }
            return nextRun;
        }
    }

    private record Columns(ColumnPlan before, ColumnPlan after) {}

    private final Walk.Context context;
    private final RunFacts facts;
    private final Walk.State state;
    private final NodeQuestions questions;
    private final Queries queries;
    private final Node node;
    private final Node baseNode;
    private final List<Change> ownChanges;
    private final List<Change> branchEdits;
    private final List<Reason> findings = new ArrayList<>();
    private NextRunSimulation.@Nullable Result run;
    private Deploy.@Nullable NextRun counts;
    private @Nullable Reason whyNotMeasured;

    DeployPredictor(
            Walk.Context context,
            Walk.State state,
            NodeQuestions questions,
            Node node,
            Node baseNode,
            List<Change> ownChanges) {
        this.context = context;
        this.facts = context.facts();
        this.state = state;
        this.questions = questions;
        this.queries = new Queries(facts, state::evidence);
        this.node = node;
        this.baseNode = baseNode;
        this.ownChanges = ownChanges;
        branchEdits = BranchEdits.measurable(facts, node, baseNode, ownChanges);
    }

    /**
     * Whether production's next run adds to an existing table. It does not if production has only a view, or if the
     * model is always fully refreshed.
     */
    static boolean applies(Node node, Node baseNode) {
        return Project.keepsRows(node)
                && node.kind() == baseNode.kind()
                && !Boolean.TRUE.equals(node.config().get("full_refresh"))
                && Project.materialization(baseNode).matches("incremental|table|snapshot");
    }

    /**
     * Makes the prediction.
     *
     * @param obstacle why no SQL can be run for the node, if so
     * @param step present if the node is a diffed model whose settings may be used in a query
     */
    Result of(Measurement.Result effect, Optional<Reason> obstacle, Optional<PlanStep.Compare> step)
            throws AnswerPending {
        if (effect.evidence() instanceof Evidence.Different different) {
            questions.keep(different.before(), different.after());
        }
        Deploy.SnapshotRows snapshot = null;
        try {
            if (obstacle.isPresent()) {
                throw new Unprovable(obstacle.get());
            }
            if (BranchEdits.overridesWriteMacros(facts.pr(), node)
                    || BranchEdits.overridesWriteMacros(facts.production(), baseNode)) {
                throw new Unprovable(Code.OWN_MERGE, node);
            }
            if (storesPartitionTime()) {
                throw new Unprovable(new Reason.OfNames(Code.STRATEGY, node, List.of("time_ingestion_partitioning")));
            }
            if (node.kind() != Node.Kind.SNAPSHOT) {
                measureNextRun(effect.evidence());
            } else if (step.isPresent()) {
                snapshot = effect.evidence() instanceof Evidence.Same && ownChanges.isEmpty()
                        ? new Deploy.SnapshotRows(0, 0)
                        : SnapshotRun.measure(facts, queries, questions, node, baseNode, !ownChanges.isEmpty());
            }
        } catch (Unprovable unprovable) {
            whyNotMeasured = unprovable.reason;
        }
        Deploy.NotMeasured why = whyNotMeasured == null
                ? null
                : new Deploy.NotMeasured(whyNotMeasured.code().key(), ReasonWording.ofNextRun(whyNotMeasured));
        if (node.kind() == Node.Kind.SNAPSHOT) {
            return new Result(Deploy.ofSnapshot(snapshot, why), null, whyNotMeasured, List.of(), List.of());
        }
        if (whyNotMeasured != null && whyNotMeasured.code() == Code.NEXT_RUN_REFUSED) {
            findings.add(whyNotMeasured);
        } else if (whyNotMeasured != null) {
            Reason unmeasured = whyNotMeasured;
            branchEdits.forEach(change -> findings.add(new Reason.OfUnseenChange(node, change, unmeasured)));
        }
        return new Result(incremental(effect, step, why), run, whyNotMeasured, branchEdits, List.copyOf(findings));
    }

    /**
     * With ingestion-time partitioning, the model's query has a column that its table does not list. That must not be
     * taken for a change of schema.
     */
    private boolean storesPartitionTime() {
        PartitionTimes times = new PartitionTimes(facts.production());
        return times.isStoredBy(baseNode) || times.isStoredBy(node);
    }

    private void measureNextRun(Evidence effect) throws Unprovable, AnswerPending {
        NextRunSimulation next = new NextRunSimulation(context, state, questions, node, baseNode);
        boolean settingsChange = branchEdits.stream().anyMatch(change -> change.is(Input.Kind.SETTING));
        boolean sameSql = next.compilesAlike();
        if (sameSql
                && branchEdits.stream().anyMatch(change -> change.is(Input.Kind.VAR))
                && ownChanges.stream().noneMatch(change -> change.is(Input.Kind.TEMPLATE, Input.Kind.MACRO))) {
            throw new Unprovable(Code.NEXT_RUN_SAME_VARS, node);
        }
        if (sameSql && !settingsChange && effect instanceof Evidence.Same) {
            return;
        }
        NextRunSimulation.Result measured = next.measure();
        RowCounts selected = measured.selected().rows();
        // An edit outside the branch can change what the branch means, as an `or` in front of its `and` does.
        boolean reviewsNextRun = !branchEdits.isEmpty()
                || (effect instanceof Evidence.Same && !ownChanges.isEmpty() && measured.repeatable());
        boolean selectsOtherRows = selected.differing() > 0 && Project.keepsRows(baseNode);
        RowCounts table = reviewsNextRun
                        && (settingsChange || selectsOtherRows)
                        && !measured.columns().fails()
                ? next.compareTables(measured).rows()
                : null;
        run = measured;
        counts = new Deploy.NextRun(
                selected, table, !NodeSettings.uniqueKey(node).isEmpty(), Project.keepsRows(baseNode));
        if (reviewsNextRun && (selectsOtherRows || (table != null && table.differing() > 0))) {
            findings.add(
                    new Reason.OfNextRun(node, branchEdits.isEmpty() ? ownChanges.get(0) : branchEdits.get(0), counts));
        } else if (selected.pr() == 0 || !next.useClockAlike()) {
            Reason inconclusive =
                    new Reason.OfNode(selected.pr() == 0 ? Code.NEXT_RUN_EMPTY : Code.NEXT_RUN_CLOCK, node);
            branchEdits.stream()
                    .filter(change -> !change.input().name().equals("on_schema_change"))
                    .forEach(change -> findings.add(new Reason.OfUnseenChange(node, change, inconclusive)));
        }
    }

    private Deploy incremental(
            Measurement.Result effect, Optional<PlanStep.Compare> step, Deploy.@Nullable NotMeasured why)
            throws AnswerPending {
        // If the effect is not known, the plain diff is used in its place, unless there is a doubt about how CI built
        // the table.
        boolean ciTableServes = effect.evidence() instanceof Evidence.Unproven unproven
                ? !unproven.reason().code().blocks()
                : effect.doubt() != null;
        Optional<TableDiff> plain = ciTableServes
                        && !facts.isPreview()
                        && context.dag().comparison(node.uniqueId()).isPresent()
                ? questions.plainDiff()
                : Optional.empty();
        Columns columns = run != null
                ? new Columns(run.oldColumns(), run.columns())
                : columns(effect.evidence(), plain.isPresent());
        Deploy.SchemaChange change = columns == null
                ? null
                : columns.after().changeSince(columns.before()).orElse(null);

        StaleRowCounter.Counts found = null;
        if (effect.evidence() instanceof Evidence.Different different
                && effect.reportedDiff() != null
                && effect.doubt() == null) {
            found = columns == null || step.isEmpty() || (effect.reportedDiff().identical() && change == null)
                    ? StaleRowCounter.atMost(effect.reportedDiff().rows())
                    : staleRows(different, effect.reportedDiff(), step.get(), columns.after());
        } else if (effect.evidence() instanceof Evidence.Same) {
            found = new StaleRowCounter.Counts(Deploy.StaleRows.NONE, null);
        } else {
            // Rows that production merely lacks are most likely new, and no reason to advise a full refresh.
            found = plain.map(TableDiff::rows)
                    .filter(rows -> rows.added() == 0 || rows.added() < rows.differing())
                    .map(StaleRowCounter::atMost)
                    .orElse(null);
        }
        boolean needed = (change != null && !ColumnPlan.isComplete(change))
                || (found != null && found.stale().rows() > 0);
        Boolean refresh = (needed || found != null) ? Boolean.valueOf(needed) : null;
        return new Deploy(
                refresh,
                RefreshCommand.forbidsFullRefresh(node),
                found == null ? null : found.stale(),
                found == null ? null : found.lost(),
                change,
                counts,
                null,
                why);
    }

    /**
     * The change of columns, worked out from a full refresh because the next run's own SQL was not measured. With an
     * unproven effect, CI's table is all that is known of the new code.
     */
    private @Nullable Columns columns(Evidence effect, boolean hasCiTable) throws AnswerPending {
        if (effect instanceof Evidence.Same
                || (effect instanceof Evidence.Unproven && !hasCiTable)
                || storesPartitionTime()) {
            return null;
        }
        try {
            List<Column> tableColumns = questions.columns(Purpose.TABLE_COLUMNS, queries.productionTable(baseNode));
            List<Column> was = effect instanceof Evidence.Different different
                    ? questions.columns(Purpose.COLUMNS_BEFORE, different.before())
                    : tableColumns;
            List<Column> now = questions.columns(
                    Purpose.COLUMNS_AFTER,
                    effect instanceof Evidence.Different different ? different.after() : queries.ciTable(node));
            return new Columns(
                    ColumnPlan.of(baseNode, facts.production().adapter(), tableColumns, was),
                    ColumnPlan.of(node, facts.production().adapter(), tableColumns, columnsThatArrive(was, now)));
        } catch (Unprovable unreadable) {
            return null;
        }
    }

    /**
     * The columns that the model would select in an ordinary run. A full refresh passes every change of columns
     * downstream, but an ordinary run lacks those that an incremental model upstream does not apply to its table.
     */
    private List<Column> columnsThatArrive(List<Column> was, List<Column> now) {
        List<Deploy.SchemaChange> upstream =
                Graph.reach(facts.pr().parents(node.uniqueId()), facts.pr()::parents).stream()
                        .flatMap(id -> state
                                .assessment(id)
                                .map(Assessment::deployment)
                                .map(above -> above.deploy().schemaChange())
                                .stream())
                        .filter(change ->
                                change.outcome() != Deploy.SchemaChange.Outcome.FAILS && !ColumnPlan.isComplete(change))
                        .toList();
        BiPredicate<Function<Deploy.SchemaChange, List<String>>, Column> isListedUpstream =
                (part, column) -> upstream.stream()
                        .flatMap(change -> part.apply(change).stream())
                        .anyMatch(column.name()::equalsIgnoreCase);
        Stream<Column> passed = now.stream()
                .filter(column -> ColumnPlan.find(was, column.name()).isPresent()
                        || !isListedUpstream.test(Deploy.SchemaChange::ignoredColumns, column))
                .map(column -> isListedUpstream.test(Deploy.SchemaChange::retyped, column)
                        ? ColumnPlan.find(was, column.name()).orElse(column)
                        : column);
        // A model that names a removed column must be edited. An unedited one selected it with `*`, and still gets it.
        Stream<Column> stillThere = was.stream()
                .filter(column -> ownChanges.isEmpty()
                        && ColumnPlan.find(now, column.name()).isEmpty()
                        && isListedUpstream.test(Deploy.SchemaChange::removed, column));
        return Stream.concat(passed, stillThere).toList();
    }

    private StaleRowCounter.Counts staleRows(
            Evidence.Different versions, TableDiff effect, PlanStep.Compare step, ColumnPlan columns)
            throws AnswerPending {
        List<String> added = effect.schema().added().stream()
                .map(Column::name)
                .filter(name -> !columns.fails()
                        && ColumnPlan.find(columns.result(), name).isPresent())
                .toList();

        try {
            Rows.Table current = queries.productionTable(baseNode);
            queries.requirePlainNames(node, columns.result());
            Rows table = run != null
                    ? run.after()
                    : added.isEmpty()
                            ? current
                            : queries.derived(
                                            node,
                                            new MergeSql(facts.production().syntax(), columns, queries.text(current))
                                                    .withoutNewRows(),
                                            List.of())
                                    .inline();
            return new StaleRowCounter(facts, queries, questions, node, step.options(), columns.table())
                    .count(versions, effect, table, added, run != null);
        } catch (Unprovable badName) {
            return StaleRowCounter.atMost(effect.rows());
        }
    }
}
