package dev.dbtdiff.gate.change;

import dev.dbtdiff.dbt.Digest;
import dev.dbtdiff.dbt.jinja.Template;
import dev.dbtdiff.dbt.project.Input;
import dev.dbtdiff.dbt.project.Location;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.manifest.Macro;
import dev.dbtdiff.manifest.Node;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The properties of nodes that Jinja reads through {@code model}, {@code config} and {@code graph}, as inputs. A model
 * that loops over its declared columns, for example, changes when its YAML does.
 */
final class PropertyInputs {
    private static final Property LABELS =
            new Property("columns, meta or tags in YAML", "meta.*|columns|tags", PropertyInputs::labels);
    private static final List<Property> ALL = List.of(
            LABELS,
            new Property("a description", "description", node -> node.details().descriptionsHash()),
            new Property("a `data_type`", "data_type", node -> node.details().declaredTypesHash()),
            new Property("a materialization", "(config\\.)?materialized", Project::materialization),
            new Property(
                    "an alias",
                    "alias|identifier|relation_name",
                    node -> Objects.toString(
                            node.unrenderedConfig().get("alias"), Objects.toString(node.configText("identifier")))));

    private final Project project;
    private final Project other;
    private final Map<String, InputValue> ofGraph = new HashMap<>();

    /** @param words what Jinja must name to read it */
    private record Property(String what, Pattern words, Function<Node, Object> value) {
        Property(String what, String words, Function<Node, Object> value) {
            this(what, Pattern.compile(words), value);
        }
    }

    PropertyInputs(Project project, Project other) {
        this.project = project;
        this.other = other;
    }

    void addTo(Map<Input, InputValue> inputs, Node node) {
        List<Template> query = project.query(node);
        // Hooks often look up their own model, as one that grants by alias does, and that changes no data. So a hook's
        // macros count only where they read columns, meta or tags.
        List<Template> withHooks = Stream.concat(
                        Stream.of(node.uniqueId()),
                        project.macroGraph().of(node).stream().map(Macro::uniqueId))
                .map(project::template)
                .toList();
        if (withHooks.stream().noneMatch(code -> code.refersTo("graph") || code.readsProperties())) {
            return;
        }
        for (Property property : ALL) {
            List<Template> code = property.equals(LABELS) ? withHooks : query;
            if (code.stream().anyMatch(template -> template.names(property.words()))) {
                Input input = new Input(Input.Kind.PROPERTY, property.what());
                if (project.owns(node) && code.stream().anyMatch(template -> template.refersToDbtGlobal("graph"))) {
                    inputs.put(
                            input,
                            ofGraph(property.what(), each -> other.node(each.uniqueId()) != null, property.value()));
                } else if (code.stream().anyMatch(Template::readsProperties)) {
                    inputs.put(
                            input,
                            InputValue.of(
                                    Digest.of(property.value().apply(node)),
                                    Visibility.IN_SQL,
                                    Location.of(node.path())));
                }
            }
        }
        for (String part : List.of("nodes", "sources")) {
            if (project.owns(node) && query.stream().anyMatch(code -> code.listsGraph(part))) {
                String what = "the list of `graph." + part + "`";
                inputs.put(
                        new Input(Input.Kind.PROPERTY, what),
                        ofGraph(what, each -> (each.kind() == Node.Kind.SOURCE) == part.equals("sources"), each -> ""));
            }
        }
    }

    private InputValue ofGraph(String what, Predicate<Node> among, Function<Node, Object> value) {
        return ofGraph.computeIfAbsent(
                what,
                key -> InputValue.of(
                        Visibility.IN_SQL,
                        project.nodes().stream()
                                .filter(among)
                                .sorted(Comparator.comparing(Node::uniqueId))
                                .map(node -> new InputValue.Part(
                                        Location.of(node.path()), Digest.of(node.uniqueId(), value.apply(node))))
                                .toList()));
    }

    /** Meta and columns keep their order, since a Jinja loop over them writes SQL in that order. */
    private static List<Object> labels(Node node) {
        Map<String, @Nullable Object> meta = new LinkedHashMap<>(node.meta());
        meta.remove("dbt_diff");
        return List.of(
                meta,
                new TreeSet<>(node.tags()),
                node.columns().stream()
                        .map(column -> List.of(column.name(), column.meta(), column.tags()))
                        .toList());
    }
}
