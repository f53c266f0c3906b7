package dev.dbtdiff.report.html;

import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.gate.verdict.CodeEdit;
import dev.dbtdiff.gate.verdict.ColumnFlow;
import dev.dbtdiff.gate.verdict.ColumnLink;
import dev.dbtdiff.gate.verdict.ColumnRef;
import dev.dbtdiff.gate.verdict.ColumnRole;
import dev.dbtdiff.gate.verdict.Diffs;
import dev.dbtdiff.gate.verdict.Impact;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.RootCause;
import dev.dbtdiff.report.Edits;
import dev.dbtdiff.report.words.SafeText;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The graph along which the PR's changes flow, from each edit through columns to the exposures. A column's path is
 * everything upstream and downstream of it in this graph. The edges between columns come from the report's lineage, and
 * none is inferred here.
 */
final class ChangeGraph {
    private final MeasuredChanges measured;
    private final Map<String, Impact.Node> nodes = new LinkedHashMap<>();
    private final Map<String, List<String>> children = new HashMap<>();
    private final Map<PathStep, List<PathStep>> readers = new HashMap<>();
    private final Map<PathStep, String> spelling = new HashMap<>();
    private final Set<String> withParents = new HashSet<>();
    private final Set<String> untraced = new HashSet<>();
    private final Map<PathStep, List<CodeEdit>> origins = new LinkedHashMap<>();
    private final Map<PathStep, List<PathStep>> next = new LinkedHashMap<>();

    ChangeGraph(Report report) {
        this.measured = new MeasuredChanges(report);
        report.impact().nodes().forEach(node -> nodes.put(node.uniqueId(), node));
        for (Impact.Edge edge : report.impact().edges()) {
            children.computeIfAbsent(edge.from(), id -> new ArrayList<>()).add(edge.to());
            withParents.add(edge.to());
        }
        List<PathStep> starts = new ArrayList<>();
        report.models().forEach(model -> addNode(model.subject().uniqueId(), model.name()));
        report.rootCauses().forEach(cause -> addNode(cause.uniqueId(), cause.name()));
        if (isTraced(report)) {
            measured.nodes().forEach(id -> measured.changedColumns(id).forEach(name -> starts.add(step(id, name))));
            report.rootCauses().forEach(cause -> starts.addAll(addCause(cause)));
            links(report).forEach(this::addLink);
        }
        Graph.reach(starts, step -> next.computeIfAbsent(step, this::successors));
    }

    /** Whether the report has column lineage. Those of {@code compare} and of {@code --no-explain} have none. */
    private static boolean isTraced(Report report) {
        return !report.impact().links().isEmpty()
                || report.models().stream().anyMatch(model -> model.lineage() != null);
    }

    /**
     * The report's column links. A stored report of an earlier release has none, so each changed column is then linked
     * straight to the edited columns that it comes from.
     */
    private static List<ColumnLink> links(Report report) {
        List<ColumnLink> links = new ArrayList<>(report.impact().links());
        for (ModelReport model : report.models()) {
            if (report.impact().links().isEmpty() && model.lineage() != null) {
                for (ColumnRole role : model.lineage().columns()) {
                    ColumnRef to = new ColumnRef(model.subject().uniqueId(), model.name(), role.column());
                    role.from().forEach(from -> links.add(new ColumnLink(from, to, ColumnLink.Kind.VALUE)));
                }
            }
        }
        return links;
    }

    private void addNode(String uniqueId, String name) {
        nodes.putIfAbsent(uniqueId, new Impact.Node(uniqueId, name, "model", false));
    }

    private PathStep step(String node, String column) {
        PathStep step = new PathStep(node, column);
        spelling.putIfAbsent(step, column);
        return step;
    }

    private void addLink(ColumnLink link) {
        addNode(link.from().uniqueId(), link.from().name());
        addNode(link.to().uniqueId(), link.to().name());
        connect(PathStep.of(link.from()), step(link.to().uniqueId(), link.to().column()));
        if (link.kind() == ColumnLink.Kind.UNTRACED) {
            untraced.add(link.to().uniqueId());
        }
    }

    private void connect(PathStep from, PathStep to) {
        readers.computeIfAbsent(from, step -> new ArrayList<>()).add(to);
    }

    /** Adds a root cause, and returns the steps at which its change starts, with the edited macros behind them. */
    private List<PathStep> addCause(RootCause cause) {
        String id = cause.uniqueId();
        TableDiff effect = cause.effect() == null ? null : Diffs.onBestKey(cause.effect());
        List<CodeEdit> ofRows = cause.edits().stream().filter(CodeEdit::rows).toList();
        List<PathStep> own = new ArrayList<>();
        Stream.concat(
                        Stream.ofNullable(effect).flatMap(diff -> Diffs.changedOrNewColumns(diff).stream()),
                        cause.flows().stream().map(ColumnFlow::column))
                .filter(column -> measured.mayChange(new PathStep(id, column)))
                .forEach(column -> {
                    // A join or a filter can change a column whose own expression is as it was.
                    List<CodeEdit> edits = Edits.ofColumn(column, cause.edits());
                    own.add(step(id, column));
                    origins.put(step(id, column), edits.isEmpty() ? ofRows : edits);
                });
        // With no key, an edited value also shows as rows that come and go.
        boolean editsRows = !ofRows.isEmpty() || cause.edits().isEmpty();
        boolean startsAtRows = effect == null
                ? (own.isEmpty() || !ofRows.isEmpty())
                : (Diffs.addsOrRemovesRows(effect) && (editsRows || own.isEmpty()));
        if (startsAtRows) {
            own.add(PathStep.whole(id));
            origins.put(PathStep.whole(id), ofRows);
        }
        List<PathStep> started = new ArrayList<>(own);
        for (String behind : cause.cause().nodes()) {
            // An ephemeral model with changed parents is not linked. Its parents' changes pass through it, and would
            // seem to cause this edit.
            if (!behind.equals(id) && nodes.containsKey(behind) && !withParents.contains(behind)) {
                own.forEach(step -> connect(PathStep.whole(behind), step));
                started.add(PathStep.whole(behind));
            }
        }
        return started;
    }

    private List<PathStep> successors(PathStep step) {
        String id = step.node();
        List<PathStep> found = new ArrayList<>(readers.getOrDefault(step, List.of()));
        // An edited macro or ephemeral model leads only to the columns that it was found to change.
        boolean whole = step.isWhole() && (found.isEmpty() || origins.containsKey(step));
        if (whole) {
            measured.changedColumns(id).stream()
                    .map(column -> new PathStep(id, column))
                    .filter(column -> !origins.containsKey(column))
                    .forEach(found::add);
        }
        for (String child : children.getOrDefault(id, List.of())) {
            if (isExposure(child) || (whole && !type(id).equals("macro") && measured.mayChangeRows(id))) {
                found.add(PathStep.whole(child));
            }
        }
        return found.stream().distinct().filter(measured::mayChange).toList();
    }

    private String type(String uniqueId) {
        return nodes.containsKey(uniqueId) ? nodes.get(uniqueId).type() : "";
    }

    boolean isExposure(String uniqueId) {
        return type(uniqueId).equals("exposure");
    }

    /** All nodes, starting with those of the report's {@link Impact} in their order. */
    List<Impact.Node> nodes() {
        return List.copyOf(nodes.values());
    }

    Set<PathStep> steps() {
        return next.keySet();
    }

    List<PathStep> next(PathStep step) {
        return next.getOrDefault(step, List.of());
    }

    /** Where the changes start, each with the edits that were found for it. */
    Map<PathStep, List<CodeEdit>> origins() {
        return origins;
    }

    /** The steps from which a change gets to an exposure. */
    Set<PathStep> feedingExposures() {
        Map<PathStep, List<PathStep>> previous = new HashMap<>();
        next.forEach((from, all) -> all.forEach(
                to -> previous.computeIfAbsent(to, step -> new ArrayList<>()).add(from)));
        return Graph.reach(
                steps().stream().filter(step -> isExposure(step.node())).toList(),
                step -> previous.getOrDefault(step, List.of()));
    }

    /** What a step is called within its node; empty where the node's name says it all. */
    String label(PathStep step) {
        if (!step.isWhole()) {
            return SafeText.visible(spelling.getOrDefault(step, step.column()));
        }
        if (untraced.contains(step.node())) {
            return "not traced";
        }
        boolean isTable = List.of("model", "seed", "snapshot").contains(type(step.node()));
        return isTable && measured.mayChangeRows(step.node()) ? "its rows" : "";
    }

    /** Such as "orders.total" or "rows of orders". */
    String title(PathStep step) {
        String name =
                SafeText.visible(Objects.requireNonNull(nodes.get(step.node())).name());
        return !step.isWhole() ? name + "." + label(step) : label(step).isEmpty() ? name : "rows of " + name;
    }

    /** @param column empty for the node's rows */
    @Nullable
    String link(String uniqueId, String column) {
        PathStep step = new PathStep(uniqueId, column);
        return next.containsKey(step) ? "#" + step.anchor() : null;
    }
}
