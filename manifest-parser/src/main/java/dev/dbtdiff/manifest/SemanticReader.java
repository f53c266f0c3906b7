package dev.dbtdiff.manifest;

import dev.dbtdiff.manifest.SemanticModel.Measure;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads a manifest's semantic models, and the simple metrics that belong to them. Either may come first. */
final class SemanticReader {
    private record Named(String name, SemanticModel model) {}

    private final Cursor in;
    private final List<Named> models = new ArrayList<>();
    private final Map<String, List<Measure>> metricsBySemanticModel = new HashMap<>();

    SemanticReader(Cursor in) {
        this.in = in;
    }

    void readModel() {
        Map<?, ?> fields = readFields(Set.of("name", "depends_on", "defaults", "dimensions", "entities", "measures"));
        Optional<String> time = text(child(fields, "defaults"), "agg_time_dimension");
        List<Map<?, ?>> times = items(fields, "dimensions").stream()
                .filter(dimension -> text(dimension, "type").orElse("").equalsIgnoreCase("time"))
                .filter(dimension -> time.isEmpty() || time.equals(text(dimension, "name")))
                .toList();
        if (child(fields, "depends_on").get("nodes") instanceof List<?> nodes && !nodes.isEmpty()) {
            models.add(new Named(
                    text(fields, "name").orElse(""),
                    new SemanticModel(
                            String.valueOf(nodes.get(0)),
                            times.size() == 1 ? expression(times.get(0)) : null,
                            items(fields, "entities").stream()
                                    .map(SemanticReader::expression)
                                    .toList(),
                            items(fields, "measures").stream()
                                    .flatMap(measure -> measure(measure, measure, expression(measure)).stream())
                                    .toList())));
        }
    }

    void readMetric() {
        Map<?, ?> fields = readFields(Set.of("name", "filter", "type_params"));
        Map<?, ?> parameters = child(fields, "type_params");
        Map<?, ?> aggregation = child(parameters, "metric_aggregation_params");
        if (items(child(fields, "filter"), "where_filters").isEmpty()) {
            // Some versions of dbt keep the expression beside the aggregation.
            String expression =
                    text(parameters, "expr").or(() -> text(aggregation, "expr")).orElse(expression(fields));
            measure(fields, aggregation, expression)
                    .ifPresent(measure -> metricsBySemanticModel
                            .computeIfAbsent(text(aggregation, "semantic_model").orElse(""), name -> new ArrayList<>())
                            .add(measure));
        }
    }

    List<SemanticModel> models() {
        return models.stream()
                .map(named -> new SemanticModel(
                        named.model().model(),
                        named.model().time(),
                        named.model().entities(),
                        Stream.concat(
                                        named.model().measures().stream(),
                                        metricsBySemanticModel.getOrDefault(named.name(), List.of()).stream())
                                .toList()))
                .toList();
    }

    private Map<?, ?> readFields(Set<String> wanted) {
        Map<String, @Nullable Object> fields = new HashMap<>();
        in.fields(name -> {
            if (wanted.contains(name)) {
                fields.put(name, in.value());
            }
        });
        return fields;
    }

    private static Optional<Measure> measure(Map<?, ?> named, Map<?, ?> aggregation, String expression) {
        return text(aggregation, "agg")
                .filter(agg -> aggregation.get("non_additive_dimension") == null)
                .flatMap(agg ->
                        text(named, "name").map(name -> new Measure(name, agg.toLowerCase(Locale.ROOT), expression)));
    }

    /** With no expression, an element reads the column of its own name. */
    private static String expression(Map<?, ?> element) {
        return text(element, "expr").or(() -> text(element, "name")).orElse("");
    }

    private static Map<?, ?> child(Map<?, ?> parent, String key) {
        return parent.get(key) instanceof Map<?, ?> map ? map : Map.of();
    }

    private static List<Map<?, ?>> items(Map<?, ?> parent, String key) {
        return parent.get(key) instanceof List<?> list
                ? list.stream()
                        .filter(Map.class::isInstance)
                        .<Map<?, ?>>map(item -> (Map<?, ?>) item)
                        .toList()
                : List.of();
    }

    private static Optional<String> text(Map<?, ?> parent, String key) {
        return Optional.ofNullable(parent.get(key))
                .map(value -> value.toString().strip())
                .filter(text -> !text.isEmpty());
    }
}
