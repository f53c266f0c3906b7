package dev.dbtdiff.setup.doctor;

import dev.dbtdiff.config.ModelConfig;
import dev.dbtdiff.config.Policy;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.plan.Keys;
import dev.dbtdiff.gate.verdict.Words;
import dev.dbtdiff.manifest.Manifest;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import tools.jackson.databind.json.JsonMapper;

/** Writes a {@code dbt_diff} block for each of the project's own models that has none, and whose key is known. */
public final class Suggestions {
    /** @param path the model's file, from the project's folder */
    public record Suggestion(Keys.Key key, String path) {}

    private Suggestions() {}

    public static void offer(Checkup checkup, Manifest manifest, Policy policy) {
        Map<String, Suggestion> keys = policy.selectAll() ? Map.of() : of(manifest);
        if (keys.isEmpty()) {
            return;
        }
        checkup.section("To diff " + Words.count(keys.size(), "more model")
                + ", merge this into the YAML that describes them:\n");
        List<String> yaml = new ArrayList<>(List.of("models:"));
        keys.forEach((name, found) -> yaml.addAll(List.of(
                "  - name: " + scalar(name),
                "    config:",
                "      meta:",
                "        dbt_diff:",
                "          primary_keys: "
                        + found.key().columns().stream()
                                .map(Suggestions::scalar)
                                .collect(Collectors.joining(", ", "[", "]"))
                        + "  # from its " + found.key().source())));
        checkup.verbatim(yaml);
    }

    /** By the model's name. All versions of a model share one entry, so they must agree on the key. */
    public static Map<String, Suggestion> of(Manifest manifest) {
        Project project = new Project(manifest);
        Map<String, Suggestion> suggestions = new TreeMap<>();
        undecided(manifest).forEach((name, versions) -> {
            List<Keys.Key> keys = versions.stream()
                    .map(node -> Keys.of(project, node, ModelConfig.of(node)))
                    .toList();
            List<String> first = keys.get(0).columns();
            if (!first.isEmpty() && keys.stream().allMatch(key -> key.columns().equals(first))) {
                suggestions.put(
                        name, new Suggestion(keys.get(0), versions.get(0).path()));
            }
        });
        return suggestions;
    }

    /** The models that have no block, and for which none is suggested. */
    public static List<String> keyless(Manifest manifest) {
        Map<String, Suggestion> suggested = of(manifest);
        return undecided(manifest).keySet().stream()
                .filter(name -> !suggested.containsKey(name))
                .toList();
    }

    private static Map<String, List<Node>> undecided(Manifest manifest) {
        String own = manifest.metadata().projectName();
        Map<String, List<Node>> models = ProjectCheck.tables(manifest)
                .filter(node -> node.kind() == Node.Kind.MODEL && (own.isEmpty() || own.equals(node.packageName())))
                .collect(Collectors.groupingBy(
                        node -> node.name().replaceFirst("\\.v.+", ""), TreeMap::new, Collectors.toList()));
        models.values()
                .removeIf(versions -> versions.stream()
                        .anyMatch(node -> ModelConfig.of(node).optIn() != ModelConfig.OptIn.UNSPECIFIED));
        return models;
    }

    /** In quotes unless YAML is sure to read it as the same text. */
    private static String scalar(String name) {
        boolean plain = name.matches("[A-Za-z_]\\w*") && !name.matches("(?i)y|n|yes|no|on|off|true|false|null");
        return plain ? name : JsonMapper.shared().writeValueAsString(name);
    }
}
