package dev.dbtdiff.cli.lineage;

import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.lineage.ColumnGraph;
import dev.dbtdiff.dbt.lineage.NodeLineage;
import dev.dbtdiff.dbt.lineage.ProjectLineage;
import dev.dbtdiff.lineage.types.InputColumn;
import dev.dbtdiff.manifest.Node;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import tools.jackson.core.JsonGenerator;
import tools.jackson.core.StreamWriteFeature;
import tools.jackson.databind.json.JsonMapper;

/** Lineage as schemas/lineage.schema.json describes it, written one model at a time. */
public final class LineageJson {
    private final ProjectLineage lineage;
    private final ColumnGraph graph;
    private final PrintWriter out;

    public LineageJson(ProjectLineage lineage, ColumnGraph graph, PrintWriter out) {
        this.lineage = lineage;
        this.graph = graph;
        this.out = out;
    }

    public void printAll() {
        Map<String, Collection<String>> columns = new LinkedHashMap<>();
        lineage.project().nodes().stream()
                .filter(ProjectLineage::isQuery)
                .forEach(node ->
                        columns.put(node.uniqueId(), lineage.of(node).columns().keySet()));
        print(columns);
    }

    /** The node asked about comes first. Of the others, only the columns on a path to or from it are given. */
    public void print(LineageSelection selection) {
        Set<InputColumn> downstream = Graph.reach(selection.columns(), graph::readBy);
        List<InputColumn> all = new ArrayList<>(Graph.reach(selection.columns(), graph::madeFrom));
        all.addAll(downstream);
        Map<String, Collection<String>> columns = new LinkedHashMap<>();
        columns.put(selection.node().uniqueId(), new LinkedHashSet<>());
        all.forEach(column -> columns.computeIfAbsent(column.relation(), id -> new LinkedHashSet<>())
                .add(column.column()));
        for (InputColumn column : downstream) {
            graph.decidesRowsOf(column).forEach(node -> columns.putIfAbsent(node.uniqueId(), List.of()));
            graph.mayBeReadBy(column).forEach(node -> columns.putIfAbsent(node.uniqueId(), List.of()));
        }
        print(columns);
    }

    private void print(Map<String, Collection<String>> columns) {
        try (JsonGenerator json = JsonMapper.shared()
                .writerWithDefaultPrettyPrinter()
                .without(StreamWriteFeature.AUTO_CLOSE_TARGET)
                .createGenerator(out)) {
            json.writeStartObject().writeArrayPropertyStart("models");
            columns.forEach((id, names) ->
                    graph.node(id).filter(ProjectLineage::isQuery).ifPresent(node -> model(json, node, names)));
            json.writeEndArray().writeEndObject();
        }
        out.println();
    }

    private void model(JsonGenerator json, Node node, Collection<String> names) {
        NodeLineage traced = lineage.of(node);
        json.writeStartObject()
                .writeStringProperty("unique_id", node.uniqueId())
                .writeBooleanProperty("traced", traced.whyNotTraced().isEmpty());
        traced.whyNotTraced().ifPresent(reason -> json.writeStringProperty("reason", reason));
        json.writeArrayPropertyStart("columns");
        for (String name : names.stream()
                .flatMap(each -> traced.column(each).stream())
                .distinct()
                .toList()) {
            json.writeStartObject().writeStringProperty("name", name);
            inputs(json, "from", traced.columns().getOrDefault(name, List.of()));
            json.writeEndObject();
        }
        json.writeEndArray();
        inputs(json, "rows_from", traced.rows());
        json.writeEndObject();
    }

    private void inputs(JsonGenerator json, String field, List<InputColumn> inputs) {
        List<InputColumn> outside = inputs.stream()
                .filter(input -> graph.node(input.relation()).isEmpty())
                .toList();
        list(
                json,
                field,
                "unique_id",
                inputs.stream()
                        .filter(input -> graph.node(input.relation()).isPresent())
                        .toList());
        if (!outside.isEmpty()) {
            list(json, field + "_outside", "relation", outside);
        }
    }

    private static void list(JsonGenerator json, String field, String owner, List<InputColumn> inputs) {
        json.writeArrayPropertyStart(field);
        inputs.forEach(input -> json.writeStartObject()
                .writeStringProperty(owner, input.relation())
                .writeStringProperty("column", input.column())
                .writeEndObject());
        json.writeEndArray();
    }
}
