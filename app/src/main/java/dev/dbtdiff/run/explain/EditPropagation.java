package dev.dbtdiff.run.explain;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.ColumnDiff;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.lineage.ColumnGraph;
import dev.dbtdiff.dbt.lineage.ProjectLineage;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.change.Changes;
import dev.dbtdiff.gate.change.Dependencies;
import dev.dbtdiff.gate.change.Visibility;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.gate.verdict.ColumnFlow;
import dev.dbtdiff.gate.verdict.ColumnRef;
import dev.dbtdiff.gate.verdict.ColumnRole;
import dev.dbtdiff.gate.verdict.Diffs;
import dev.dbtdiff.gate.verdict.Effect;
import dev.dbtdiff.gate.verdict.ModelLineage;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.RootCause;
import dev.dbtdiff.gate.verdict.SqlReach;
import dev.dbtdiff.lineage.QueryChange;
import dev.dbtdiff.lineage.Trace;
import dev.dbtdiff.lineage.types.InputColumn;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Follows the PR's edits down the DAG, column by column. For each node it keeps what the edited SQL can change ({@code
 * possible}), what the node's own edit did change ({@code edited}), and that together with the changes it inherits
 * ({@code actual}).
 */
final class EditPropagation {
    private final Changes changes;
    private final Project pr;
    private final RunLineage lineage;
    private final RunFacts run;
    private final Map<String, RootCause> rootCauses = new HashMap<>();
    private final Map<String, TableDiff> diffs = new HashMap<>();
    private final Map<String, TracedEdit> versions = new HashMap<>();
    private final Map<String, ChangedParts> possible = new HashMap<>();
    private final Map<String, ChangedParts> edited = new HashMap<>();
    private final Map<String, ChangedParts> actual = new LinkedHashMap<>();

    /** The two traced versions of an edited query, and how they differ. */
    record TracedEdit(Trace.Traced before, Trace.Traced after, QueryChange change) {}

    EditPropagation(BuildFacts facts, RunLineage lineage, Report result) {
        this.changes = facts.changes();
        this.pr = changes.pr();
        this.lineage = lineage;
        this.run = facts.run();
        result.rootCauses().forEach(cause -> rootCauses.put(cause.uniqueId(), cause));
        result.models()
                .forEach(model -> Optional.ofNullable(model.shownDiff())
                        .ifPresent(diff -> diffs.put(model.subject().uniqueId(), diff)));
        List<Node> nodes = pr.nodes(Graph.ancestorsFirst(
                Stream.concat(rootCauses.keySet().stream(), diffs.keySet().stream())
                        .sorted()
                        .toList(),
                pr::parents));
        Set<String> reached = Graph.reach(
                nodes.stream().filter(this::isEdited).map(Node::uniqueId).toList(), pr::children);
        lineage.expect(
                nodes.stream().filter(node -> reached.contains(node.uniqueId())).toList(), this::isEdited);
        nodes.stream()
                .filter(node -> reached.contains(node.uniqueId()) && !node.ephemeral())
                .forEach(this::follow);
    }

    private boolean isEdited(Node node) {
        return Dependencies.isBuilt(node)
                && run.isBuilt(node)
                && !run.ownChanges(node).isEmpty()
                && (changesMoreThanSql(node) || !run.sql().isSame(node).orElse(false));
    }

    private boolean changesMoreThanSql(Node node) {
        return run.ownChanges(node).stream().anyMatch(change -> change.visibility() != Visibility.IN_SQL);
    }

    private void follow(Node node) {
        String id = node.uniqueId();
        ChangedParts reachable = isEdited(node) ? ownReach(node) : ChangedParts.NONE;
        ChangedParts moved = positionalChanges(node);
        possible.put(id, reachable.and(inherited(node, possible)).and(moved));
        edited.put(id, ownEffect(node, reachable));
        actual.put(id, of(edited, id).and(inherited(node, actual)).and(moved));
    }

    /**
     * A query that takes columns by position, such as a union of {@code select *}, reads different columns once the PR
     * reorders those of an input.
     */
    private ChangedParts positionalChanges(Node node) {
        Node earlier = changes.pairing().predecessor(node);
        List<Node> reordered = pr.inputs(node).stream()
                .filter(input -> possible.containsKey(input.uniqueId()) && movesColumns(input))
                .toList();
        return earlier == null || reordered.isEmpty() || isEdited(node)
                ? ChangedParts.NONE
                : ChangedParts.moved(
                        lineage.before().of(earlier), lineage.after().of(node), reordered);
    }

    private boolean movesColumns(Node node) {
        Node earlier = changes.pairing().predecessor(node);
        List<String> was = earlier == null
                ? List.of()
                : lineage.columnsInProduction(earlier).orElse(List.of());
        List<String> now = lineage.columnsInBuild(node)
                .orElseGet(() -> List.copyOf(lineage.after().of(node).columns().keySet()));
        return IntStream.range(0, Math.min(was.size(), now.size()))
                .anyMatch(i -> !was.get(i).equalsIgnoreCase(now.get(i)));
    }

    private ChangedParts inherited(Node node, Map<String, ChangedParts> known) {
        List<String> inputs = pr.inputs(node).stream().map(Node::uniqueId).toList();
        return inputs.stream().allMatch(input -> of(known, input).isNone())
                ? ChangedParts.NONE
                : ChangedParts.inherited(lineage.after().of(node), input -> of(known, input), inputs);
    }

    private static ChangedParts of(Map<String, ChangedParts> known, String uniqueId) {
        return known.getOrDefault(uniqueId, ChangedParts.NONE);
    }

    private ChangedParts ownReach(Node node) {
        Node before = changes.pairing().predecessor(node);

        if (before == null) {
            // What a new model does shows in the edit of each model that reads it.
            return ChangedParts.NONE;
        }
        if (!ProjectLineage.isQuery(node)) {
            return effect(node)
                    .map(effect -> measured(node, effect, Optional.empty()))
                    .orElse(ChangedParts.unknown("the PR changes more than SQL"));
        }
        Trace after = lineage.after().trace(node);
        Trace earlier = lineage.before().trace(before);
        if (after instanceof Trace.Unknown || earlier instanceof Trace.Unknown) {
            after = lineage.after().traceGenerously(node);
            earlier = lineage.before().traceGenerously(before);
        }
        if (!(earlier instanceof Trace.Traced was) || !(after instanceof Trace.Traced now)) {
            return ChangedParts.unknown(((Trace.Unknown) (after instanceof Trace.Unknown ? after : earlier)).reason());
        }
        QueryChange found = QueryChange.between(was, now).orElse(null);
        if (found == null) {
            return ChangedParts.unknown(
                    now.whyIncomplete().or(was::whyIncomplete).orElse(""));
        }
        versions.put(node.uniqueId(), new TracedEdit(was, now, found));
        boolean otherSource = pr.inputs(node).stream()
                .anyMatch(input -> input.kind() == Node.Kind.SOURCE && changes.couldChangeData(input));
        ChangedParts reach = ChangedParts.of(node, found.rows() || otherSource, found.columns());
        return changesMoreThanSql(node)
                ? reach.and(ChangedParts.unknown("the PR changes more than its compiled SQL"))
                : reach;
    }

    private Optional<TableDiff> effect(Node node) {
        return Optional.ofNullable(rootCauses.get(node.uniqueId())).map(RootCause::effect);
    }

    /**
     * What a node's own edit changes. That is its measured effect if there is one, and nothing if it is no root cause.
     * Otherwise it is what the SQL can reach, or, where that is not known by column, the part of the node's diff that
     * it does not inherit.
     */
    private ChangedParts ownEffect(Node node, ChangedParts reachable) {
        Optional<QueryChange> change =
                Optional.ofNullable(versions.get(node.uniqueId())).map(TracedEdit::change);
        boolean cleared = !rootCauses.containsKey(node.uniqueId());
        if (effect(node).isPresent() || cleared || reachable.isNone()) {
            return effect(node).map(effect -> measured(node, effect, change)).orElse(ChangedParts.NONE);
        }
        TableDiff diff = diffs.get(node.uniqueId());
        if (diff == null
                || (change.isPresent()
                        && !change.get().rows()
                        && reachable.whyPartial().isEmpty())) {
            return reachable;
        }
        ChangedParts echoed = inherited(node, actual);
        return ChangedParts.of(
                node,
                Diffs.addsOrRemovesRows(diff) && echoed.rows().isEmpty(),
                diff.changedColumns().stream()
                        .map(ColumnDiff::name)
                        .filter(name -> !echoed.columns().containsKey(name))
                        .toList());
    }

    /**
     * The parts that a measured effect changes. If the edited SQL cannot add or remove rows, then added and removed
     * rows are really changed values, in an edited key or a table with no key, so the edited columns are listed
     * instead.
     */
    private static ChangedParts measured(Node node, TableDiff effect, Optional<QueryChange> change) {
        boolean unpaired = Diffs.addsOrRemovesRows(effect);
        List<String> columns = new ArrayList<>(
                effect.changedColumns().stream().map(ColumnDiff::name).toList());
        effect.schema().retyped().forEach(column -> columns.add(column.name()));
        if (unpaired) {
            change.ifPresent(known -> columns.addAll(known.columns()));
        }
        return ChangedParts.of(node, unpaired && change.map(QueryChange::rows).orElse(true), columns);
    }

    /**
     * @param effect the PR's effect, if it was measured. A column that is changed in {@code diff} but not in the effect
     *     has only drifted
     */
    ModelLineage of(String uniqueId, TableDiff diff, @Nullable Effect effect) {
        Optional<List<String>> affected = Optional.ofNullable(effect)
                .filter(known -> known.state() != Effect.State.UNPROVEN)
                .map(known -> Stream.ofNullable(known.diff())
                        .flatMap(measured -> measured.changedColumns().stream())
                        .map(ColumnDiff::name)
                        .toList());
        ChangedParts reachable = of(possible, uniqueId);
        ChangedParts own = of(edited, uniqueId);
        ChangedParts all = of(actual, uniqueId);
        List<ColumnRole> roles = Stream.concat(
                        affected.stream().flatMap(List::stream),
                        diff.changedColumns().stream().map(ColumnDiff::name))
                .distinct()
                .map(name -> {
                    if (affected.filter(names -> !names.contains(name)).isPresent()) {
                        return new ColumnRole(name, ColumnRole.Role.UNEXPLAINED, List.of());
                    }
                    List<ColumnRef> direct = all.originsOf(name)
                            .filter(origin -> !origin.uniqueId().equals(uniqueId))
                            .toList();
                    if (own.columns().containsKey(name)) {
                        return new ColumnRole(name, ColumnRole.Role.EDITED, List.of());
                    }
                    Optional<List<ColumnRef>> from = direct.isEmpty()
                            ? all.rows()
                                    .filter(origins -> !origins.isEmpty() || inheritsRows(uniqueId))
                                    .map(List::copyOf)
                            : Optional.of(direct);
                    return new ColumnRole(
                            name,
                            from.isPresent() ? ColumnRole.Role.ECHO : ColumnRole.Role.UNEXPLAINED,
                            from.orElse(List.of()));
                })
                .toList();
        boolean rows = reachable.rows().isPresent();
        if (!rows && reachable.whyPartial().isPresent()) {
            return new ModelLineage(null, roles, reachable.whyPartial().get());
        }
        List<String> shared = diff.schema().pr().stream()
                .map(Column::name)
                .filter(name -> !rows && reachable.columns().containsKey(name))
                .filter(name -> diff.schema().production().stream()
                        .anyMatch(column -> column.name().equalsIgnoreCase(name)))
                .toList();
        return new ModelLineage(new SqlReach(rows, shared), roles, null);
    }

    private boolean inheritsRows(String uniqueId) {
        return pr.nodes(List.of(uniqueId)).stream()
                .flatMap(node -> pr.inputs(node).stream())
                .anyMatch(input -> of(actual, input.uniqueId()).rows().isPresent());
    }

    Optional<TracedEdit> versions(String uniqueId) {
        return Optional.ofNullable(versions.get(uniqueId));
    }

    ChangedParts edited(String uniqueId) {
        return of(edited, uniqueId);
    }

    /**
     * Where each edited column of a node flows. This includes the models that are not diffed, so that the path goes on
     * to the exposures.
     */
    List<ColumnFlow> flows(String uniqueId) {
        ColumnGraph graph = new ColumnGraph(lineage.after());
        return edited(uniqueId).columns().keySet().stream()
                .map(column -> {
                    Set<InputColumn> seen = new LinkedHashSet<>();
                    Deque<InputColumn> queue = new ArrayDeque<>(List.of(new InputColumn(uniqueId, column)));
                    while (!queue.isEmpty()) {
                        InputColumn at = queue.remove();
                        Stream<InputColumn> decided = graph.decidesRowsOf(at).stream()
                                .flatMap(reader -> lineage.after().of(reader).columns().keySet().stream()
                                        .map(name -> new InputColumn(reader.uniqueId(), name)));
                        Stream.concat(graph.readBy(at).stream(), decided)
                                .filter(seen::add)
                                .forEach(queue::add);
                    }
                    return new ColumnFlow(
                            column,
                            seen.stream()
                                    .flatMap(reached -> Stream.ofNullable(pr.node(reached.relation()))
                                            .map(node -> new ColumnRef(node.uniqueId(), node.name(), reached.column())))
                                    .toList());
                })
                .toList();
    }
}
