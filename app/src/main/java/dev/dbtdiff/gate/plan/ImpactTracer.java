package dev.dbtdiff.gate.plan;

import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.project.Input;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.change.Changes;
import dev.dbtdiff.gate.verdict.Cause;
import dev.dbtdiff.gate.verdict.Impact;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Status;
import dev.dbtdiff.manifest.Exposure;
import dev.dbtdiff.manifest.Macro;
import dev.dbtdiff.manifest.Node;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Works out who is downstream of the models that differ, and the part of the DAG that links them to the PR's edits. */
public final class ImpactTracer {
    private final Changes changes;
    private final Project project;
    private final Map<String, ModelReport> models = new HashMap<>();

    public ImpactTracer(Changes changes, List<ModelReport> reports) {
        this.changes = changes;
        this.project = changes.pr();
        reports.forEach(model -> models.put(model.subject().uniqueId(), model));
    }

    public Impact impact() {
        List<String> differing = models.keySet().stream()
                .filter(id -> has(id, Status.CHANGED, Status.REMOVED, Status.PLANNED))
                .sorted()
                .toList();
        // A difference goes no further than a model that was found identical.
        Set<String> downstream = Graph.reach(
                differing,
                id -> project.children(id).stream()
                        .filter(child -> !has(child, Status.IDENTICAL))
                        .toList());
        List<String> undiffed = downstream.stream()
                .filter(id -> !has(id, Status.CHANGED, Status.REMOVED, Status.PLANNED, Status.NEW))
                .map(project::node)
                .filter(node -> node != null && !node.ephemeral())
                .map(Node::name)
                .sorted()
                .toList();
        // Production's exposures count too, so that a PR cannot hide one by deleting it.
        Map<String, Exposure> exposures = new TreeMap<>();
        Stream.of(changes.production(), project)
                .flatMap(side -> side.manifest().exposures().values().stream())
                .filter(exposure -> exposure.parents().stream().anyMatch(downstream::contains))
                .forEach(exposure -> exposures.put(exposure.uniqueId(), exposure));

        Set<String> shown = new TreeSet<>(downstream);
        shown.addAll(Graph.reach(
                differing,
                id -> project.parents(id).stream().filter(changes::affects).toList()));
        return graph(shown, undiffed, exposures.values());
    }

    private Impact graph(Set<String> shown, List<String> undiffed, Collection<Exposure> exposures) {
        Map<String, Impact.Node> nodes = new TreeMap<>();
        Set<Impact.Edge> edges = new LinkedHashSet<>();
        for (String id : shown) {
            Node node = project.node(id) == null ? changes.production().node(id) : project.node(id);
            if (node == null) {
                continue;
            }
            Cause cause = changes.ownCause(id);
            boolean edited = cause.nodes().contains(id) || has(id, Status.REMOVED);
            nodes.put(id, new Impact.Node(id, node.name(), node.kind().name().toLowerCase(Locale.ROOT), edited));
            node.parents().stream().filter(shown::contains).forEach(parent -> edges.add(new Impact.Edge(parent, id)));
            for (Macro macro : editedMacros(node)) {
                nodes.put(macro.uniqueId(), new Impact.Node(macro.uniqueId(), macro.name(), "macro", true));
                edges.add(new Impact.Edge(macro.uniqueId(), id));
            }
        }
        for (Exposure exposure : exposures) {
            nodes.put(exposure.uniqueId(), new Impact.Node(exposure.uniqueId(), exposure.label(), "exposure", false));
            exposure.parents().stream()
                    .filter(nodes::containsKey)
                    .forEach(parent -> edges.add(new Impact.Edge(parent, exposure.uniqueId())));
        }
        edges.removeIf(edge -> !nodes.containsKey(edge.from()));
        Map<String, List<String>> parents = edges.stream()
                .collect(Collectors.groupingBy(
                        Impact.Edge::to, Collectors.mapping(Impact.Edge::from, Collectors.toList())));
        return new Impact(
                undiffed,
                exposures.stream()
                        .map(e -> new Impact.Exposure(e.uniqueId(), e.label(), e.type(), e.owner(), e.url()))
                        .toList(),
                Graph.parentsFirst(nodes.keySet(), id -> parents.getOrDefault(id, List.of())).stream()
                        .map(nodes::get)
                        .toList(),
                List.copyOf(edges));
    }

    private List<Macro> editedMacros(Node node) {
        return changes.of(node).stream()
                .filter(change -> change.is(Input.Kind.MACRO, Input.Kind.BUILD_MACRO, Input.Kind.FUNCTION))
                .flatMap(change -> Stream.ofNullable(
                        project.manifest().macros().get(change.input().name())))
                .distinct()
                .toList();
    }

    private boolean has(String uniqueId, Status... statuses) {
        ModelReport model = models.get(uniqueId);
        if (model == null) {
            return false;
        }
        // A model that only drifted is not part of the PR's impact. One whose effect is hidden by drift is.
        Status status =
                model.blame() == null ? model.status() : model.changedByPr() ? Status.CHANGED : Status.IDENTICAL;
        return List.of(statuses).contains(status);
    }
}
