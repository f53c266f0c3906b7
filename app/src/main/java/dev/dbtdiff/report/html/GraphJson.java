package dev.dbtdiff.report.html;

import dev.dbtdiff.gate.verdict.CodeEdit;
import dev.dbtdiff.gate.verdict.Impact;
import dev.dbtdiff.report.words.SafeText;
import java.io.StringWriter;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import tools.jackson.core.JsonGenerator;
import tools.jackson.core.ObjectWriteContext;
import tools.jackson.core.json.JsonFactory;

/**
 * The data that graph.js draws. It holds the graph and the script finds the paths, since the paths of 45,000 columns
 * would make the page too large. Nodes, steps and edits are referred to by their indexes.
 */
final class GraphJson {
    private final ReportView page;
    private final ChangeGraph graph;
    private final Map<String, Integer> nodes;
    private final Map<PathStep, Integer> steps;
    private final Map<CodeEdit, Integer> edits;

    GraphJson(ReportView page) {
        this.page = page;
        this.graph = page.graph();
        this.nodes = places(graph.nodes().stream().map(Impact.Node::uniqueId).toList());
        this.steps = places(graph.steps());
        this.edits =
                places(graph.origins().values().stream().flatMap(List::stream).toList());
    }

    private static <T> Map<T, Integer> places(Collection<T> items) {
        Map<T, Integer> places = new LinkedHashMap<>();
        items.forEach(item -> places.putIfAbsent(item, places.size()));
        return places;
    }

    List<CodeEdit> edits() {
        return List.copyOf(edits.keySet());
    }

    String text() {
        StringWriter text = new StringWriter();
        try (JsonGenerator json = new JsonFactory().createGenerator(ObjectWriteContext.empty(), text)) {
            json.writeStartObject().writeArrayPropertyStart("nodes");
            graph.nodes().forEach(node -> write(json, node));
            json.writeEndArray().writeArrayPropertyStart("edges");
            for (Impact.Edge edge : page.gate().report().impact().edges()) {
                write(json, List.of(edge.from(), edge.to()), nodes);
            }
            json.writeEndArray().writeArrayPropertyStart("steps");
            graph.steps().forEach(step -> write(json, step));
            json.writeEndArray().writeEndObject();
        }
        return text.toString();
    }

    private void write(JsonGenerator json, Impact.Node node) {
        json.writeStartObject()
                .writeStringProperty("name", SafeText.visible(node.name()))
                .writeStringProperty("caption", page.caption(node))
                .writeStringProperty("tone", page.tone(node))
                .writeStringProperty("link", page.link(node.uniqueId()))
                .writeBooleanProperty("edited", node.edited() || page.isCause(node.uniqueId()))
                .writeEndObject();
    }

    /** As [anchor, node, label, whether it is a column, next steps], with its edits after those if a change starts there. */
    private void write(JsonGenerator json, PathStep step) {
        json.writeStartArray()
                .writeString(step.anchor())
                .writeNumber(Objects.requireNonNull(nodes.get(step.node())))
                .writeString(graph.label(step))
                .writeNumber(step.isWhole() ? 0 : 1);
        write(json, graph.next(step), steps);
        if (graph.origins().containsKey(step)) {
            write(json, graph.origins().get(step), edits);
        }
        json.writeEndArray();
    }

    private static <T> void write(JsonGenerator json, List<T> items, Map<T, Integer> places) {
        json.writeStartArray();
        items.stream().map(places::get).filter(Objects::nonNull).forEach(json::writeNumber);
        json.writeEndArray();
    }
}
