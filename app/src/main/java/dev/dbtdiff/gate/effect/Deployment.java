package dev.dbtdiff.gate.effect;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.RowCounts;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.project.Input;
import dev.dbtdiff.dbt.project.NodeSettings;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.change.Change;
import dev.dbtdiff.gate.deploy.ColumnPlan;
import dev.dbtdiff.gate.deploy.MergeSql;
import dev.dbtdiff.gate.deploy.RefreshCommand;
import dev.dbtdiff.gate.effect.Inquiry.Unanswered;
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

/** Works out what the merge does to one table that keeps its rows, once the model's effect is known. */
final class Deployment {
    /**
     * @param gap why the next run was not measured, if it was not
     * @param settled the changes that no build shows, and that {@code findings} now speak for
     * @param findings what needs review in the next run
     */
    record Result(
            Deploy deploy,
            NextRun.@Nullable Result nextRun,
            @Nullable Reason gap,
            List<Change> settled,
            List<Reason> findings) {
        NextRun.Result requireNextRun() throws Unprovable {
            if (nextRun == null) {
                throw new Unprovable(Objects.requireNonNull(gap));
            }
            return nextRun;
        }
    }

    private record Columns(ColumnPlan before, ColumnPlan after) {}

    private final Walk.Context context;
    private final RunFacts facts;
    private final Walk.State state;
    private final Inquiry inquiry;
    private final Queries queries;
    private final Node node;
    private final Node earlier;
    private final List<Change> own;
    private final List<Change> branchEdits;
    private final List<Reason> findings = new ArrayList<>();
    private NextRun.@Nullable Result run;
    private Deploy.@Nullable NextRun counts;
    private @Nullable Reason gap;

    Deployment(Walk.Context context, Walk.State state, Inquiry inquiry, Node node, Node earlier, List<Change> own) {
        this.context = context;
        this.facts = context.facts();
        this.state = state;
        this.inquiry = inquiry;
        this.queries = new Queries(facts, state::evidence);
        this.node = node;
        this.earlier = earlier;
        this.own = own;
        branchEdits = BranchEdits.measurable(facts, node, earlier, own);
    }

    /** dbt builds it afresh if production has only a view, or if it is always refreshed. */
    static boolean applies(Node node, Node earlier) {
        return Project.keepsRows(node)
                && node.kind() == earlier.kind()
                && !Boolean.TRUE.equals(node.config().get("full_refresh"))
                && Project.materialization(earlier).matches("incremental|table|snapshot");
    }

    /**
     * @param obstacle why no SQL can be run for the node, if so
     * @param step present if it is diffed, and its settings have been found fit to run
     */
    Result of(Measurement.Result effect, Optional<Reason> obstacle, Optional<PlanStep.Compare> step) throws Unanswered {
        if (effect.evidence() instanceof Evidence.Different different) {
            inquiry.keep(different.before(), different.after());
        }
        Deploy.SnapshotRows snapshot = null;
        try {
            if (obstacle.isPresent()) {
                throw new Unprovable(obstacle.get());
            }
            if (BranchEdits.writesItsOwnWay(facts.pr(), node)
                    || BranchEdits.writesItsOwnWay(facts.production(), earlier)) {
                throw new Unprovable(Code.OWN_MERGE, node);
            }
            if (storesPartitionTime()) {
                throw new Unprovable(new Reason.OfNames(Code.STRATEGY, node, List.of("time_ingestion_partitioning")));
            }
            if (node.kind() != Node.Kind.SNAPSHOT) {
                measureNextRun(effect.evidence());
            } else if (step.isPresent()) {
                snapshot = effect.evidence() instanceof Evidence.Same && own.isEmpty()
                        ? new Deploy.SnapshotRows(0, 0)
                        : SnapshotRun.measure(facts, queries, inquiry, node, earlier, !own.isEmpty());
            }
        } catch (Unprovable unprovable) {
            gap = unprovable.reason;
        }
        Deploy.NotMeasured why =
                gap == null ? null : new Deploy.NotMeasured(gap.code().key(), ReasonWording.ofNextRun(gap));
        if (node.kind() == Node.Kind.SNAPSHOT) {
            return new Result(Deploy.ofSnapshot(snapshot, why), null, gap, List.of(), List.of());
        }
        if (gap != null && gap.code() == Code.NEXT_RUN_REFUSED) {
            findings.add(gap);
        } else if (gap != null) {
            Reason unmeasured = gap;
            branchEdits.forEach(change -> findings.add(new Reason.OfUnseenChange(node, change, unmeasured)));
        }
        return new Result(incremental(effect, step, why), run, gap, branchEdits, List.copyOf(findings));
    }

    /** Its query then has a column that its table does not list, which is no change of schema. */
    private boolean storesPartitionTime() {
        PartitionTimes times = new PartitionTimes(facts.production());
        return times.isStoredBy(earlier) || times.isStoredBy(node);
    }

    private void measureNextRun(Evidence effect) throws Unprovable, Unanswered {
        NextRun next = new NextRun(context, state, inquiry, node, earlier);
        boolean settingsChange = branchEdits.stream().anyMatch(change -> change.is(Input.Kind.SETTING));
        boolean sameSql = next.compilesAlike();
        if (sameSql
                && branchEdits.stream().anyMatch(change -> change.is(Input.Kind.VAR))
                && own.stream().noneMatch(change -> change.is(Input.Kind.TEMPLATE, Input.Kind.MACRO))) {
            throw new Unprovable(Code.NEXT_RUN_SAME_VARS, node);
        }
        if (sameSql && !settingsChange && effect instanceof Evidence.Same) {
            return;
        }
        NextRun.Result measured = next.measure();
        RowCounts selected = measured.selected().rows();
        // An edit outside the branch can change what the branch means, as an `or` in front of its `and` does.
        boolean judged =
                !branchEdits.isEmpty() || (effect instanceof Evidence.Same && !own.isEmpty() && measured.steady());
        boolean selectsOthers = selected.differing() > 0 && Project.keepsRows(earlier);
        RowCounts table = judged
                        && (settingsChange || selectsOthers)
                        && !measured.columns().fails()
                ? next.compareTables(measured).rows()
                : null;
        run = measured;
        counts = new Deploy.NextRun(
                selected, table, !NodeSettings.uniqueKey(node).isEmpty(), Project.keepsRows(earlier));
        if (judged && (selectsOthers || (table != null && table.differing() > 0))) {
            findings.add(new Reason.OfNextRun(node, branchEdits.isEmpty() ? own.get(0) : branchEdits.get(0), counts));
        } else if (selected.pr() == 0 || !next.readClockAlike()) {
            Reason weak = new Reason.OfNode(selected.pr() == 0 ? Code.NEXT_RUN_EMPTY : Code.NEXT_RUN_CLOCK, node);
            branchEdits.stream()
                    .filter(change -> !change.input().name().equals("on_schema_change"))
                    .forEach(change -> findings.add(new Reason.OfUnseenChange(node, change, weak)));
        }
    }

    private Deploy incremental(
            Measurement.Result effect, Optional<PlanStep.Compare> step, Deploy.@Nullable NotMeasured why)
            throws Unanswered {
        // CI's table stands in for an effect that is not known, unless there is a doubt about how it was built.
        boolean ciTableServes = effect.evidence() instanceof Evidence.Unproven unproven
                ? !unproven.reason().code().blocks()
                : effect.doubt() != null;
        Optional<TableDiff> plain = ciTableServes
                        && !facts.isPreview()
                        && context.dag().comparison(node.uniqueId()).isPresent()
                ? inquiry.plainDiff()
                : Optional.empty();
        Columns columns = run != null
                ? new Columns(run.oldColumns(), run.columns())
                : columns(effect.evidence(), plain.isPresent());
        Deploy.SchemaChange change = columns == null
                ? null
                : columns.after().changeSince(columns.before()).orElse(null);

        StaleRows.Found found = null;
        if (effect.evidence() instanceof Evidence.Different different
                && effect.judged() != null
                && effect.doubt() == null) {
            found = columns == null || step.isEmpty() || (effect.judged().identical() && change == null)
                    ? StaleRows.atMost(effect.judged().rows())
                    : staleRows(different, effect.judged(), step.get(), columns.after());
        } else if (effect.evidence() instanceof Evidence.Same) {
            found = new StaleRows.Found(Deploy.StaleRows.NONE, null);
        } else {
            // Rows that production merely lacks are most likely new, and no reason to advise a full refresh.
            found = plain.map(TableDiff::rows)
                    .filter(rows -> rows.added() == 0 || rows.added() < rows.differing())
                    .map(StaleRows::atMost)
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

    /** From a full refresh, where the next run's own SQL was not measured. With an unproven effect, CI's table is all that is known of the new code. */
    private @Nullable Columns columns(Evidence effect, boolean hasCiTable) throws Unanswered {
        if (effect instanceof Evidence.Same
                || (effect instanceof Evidence.Unproven && !hasCiTable)
                || storesPartitionTime()) {
            return null;
        }
        try {
            List<Column> held = inquiry.columns(Purpose.TABLE_COLUMNS, queries.productionTable(earlier));
            List<Column> was = effect instanceof Evidence.Different different
                    ? inquiry.columns(Purpose.COLUMNS_BEFORE, different.before())
                    : held;
            List<Column> now = inquiry.columns(
                    Purpose.COLUMNS_AFTER,
                    effect instanceof Evidence.Different different ? different.after() : queries.ciTable(node));
            return new Columns(
                    ColumnPlan.of(earlier, facts.production().adapter(), held, was),
                    ColumnPlan.of(node, facts.production().adapter(), held, arriving(was, now)));
        } catch (Unprovable unreadable) {
            return null;
        }
    }

    /** A full refresh hands down each change of columns. In an ordinary run, one that an incremental model upstream does not apply never arrives. */
    private List<Column> arriving(List<Column> was, List<Column> now) {
        List<Deploy.SchemaChange> upstream =
                Graph.reach(facts.pr().parents(node.uniqueId()), facts.pr()::parents).stream()
                        .flatMap(id ->
                                state
                                        .visit(id)
                                        .map(Visit::deployment)
                                        .map(above -> above.deploy().schemaChange())
                                        .stream())
                        .filter(change ->
                                change.outcome() != Deploy.SchemaChange.Outcome.FAILS && !ColumnPlan.isComplete(change))
                        .toList();
        BiPredicate<Function<Deploy.SchemaChange, List<String>>, Column> lists = (part, column) -> upstream.stream()
                .flatMap(change -> part.apply(change).stream())
                .anyMatch(column.name()::equalsIgnoreCase);
        Stream<Column> passed = now.stream()
                .filter(column -> ColumnPlan.find(was, column.name()).isPresent()
                        || !lists.test(Deploy.SchemaChange::ignoredColumns, column))
                .map(column -> lists.test(Deploy.SchemaChange::retyped, column)
                        ? ColumnPlan.find(was, column.name()).orElse(column)
                        : column);
        // A model that named a removed column had to be edited, so one that was not got it through a star.
        Stream<Column> stillThere = was.stream()
                .filter(column -> own.isEmpty()
                        && ColumnPlan.find(now, column.name()).isEmpty()
                        && lists.test(Deploy.SchemaChange::removed, column));
        return Stream.concat(passed, stillThere).toList();
    }

    private StaleRows.Found staleRows(
            Evidence.Different versions, TableDiff effect, PlanStep.Compare step, ColumnPlan columns)
            throws Unanswered {
        List<String> added = effect.schema().added().stream()
                .map(Column::name)
                .filter(name -> !columns.fails()
                        && ColumnPlan.find(columns.result(), name).isPresent())
                .toList();

        try {
            Rows.Table table = queries.productionTable(earlier);
            queries.requirePlainNames(node, columns.result());
            Rows held = run != null
                    ? run.after()
                    : added.isEmpty()
                            ? table
                            : queries.derived(
                                            node,
                                            new MergeSql(facts.production().syntax(), columns, queries.text(table))
                                                    .withoutNewRows(),
                                            List.of())
                                    .inline();
            return new StaleRows(facts, queries, inquiry, node, step.options(), columns.table())
                    .count(versions, effect, held, added, run != null);
        } catch (Unprovable badName) {
            return StaleRows.atMost(effect.rows());
        }
    }
}
