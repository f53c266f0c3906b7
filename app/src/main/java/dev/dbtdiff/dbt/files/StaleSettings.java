package dev.dbtdiff.dbt.files;

import static dev.dbtdiff.config.YamlValues.mapping;

import dev.dbtdiff.config.YamlValues;
import dev.dbtdiff.dbt.jinja.Template;
import dev.dbtdiff.dbt.project.Input;
import dev.dbtdiff.dbt.project.NodeSettings;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the settings that the PR changes in YAML although both manifests agree on them, as they do when the PR reverts
 * a change that production's manifest never took in.
 */
final class StaleSettings {
    private final FileVersions files;
    private final Project production;
    private final Project pr;
    private final Declarations before;
    private final Declarations after;

    /** An entry of a properties file, with what it inherits from its source or its model. */
    private record Entry(String path, Map<String, @Nullable Object> fields) {}

    /** @param entries by section and name, from the changed files only */
    private record Declarations(Map<String, @Nullable Object> projectFile, Map<String, Entry> entries) {}

    private StaleSettings(FileVersions files, Project production, Project pr, List<String> paths) {
        this.files = files;
        this.production = production;
        this.pr = pr;
        before = read(paths, files::before);
        after = read(paths, files::after);
    }

    static List<FileInput> changes(FileVersions files, Project production, Project pr) {
        Set<String> folders = pr.nodes().stream()
                .filter(pr::owns)
                .map(node -> files.root() + node.path().replaceFirst("/.*", "/"))
                .collect(Collectors.toSet());
        List<String> paths = files.paths().stream()
                .filter(path -> path.equals(files.root() + FileVersions.PROJECT_FILE)
                        || (path.matches(".*\\.ya?ml")
                                && FileVersions.folders(path).anyMatch(folders::contains)))
                .toList();
        return paths.isEmpty() ? List.of() : new StaleSettings(files, production, pr, paths).find();
    }

    private Declarations read(List<String> paths, Function<String, Optional<String>> side) {
        String projectFile = files.root() + FileVersions.PROJECT_FILE;
        Map<String, Entry> entries = new HashMap<>();
        for (String path : paths) {
            if (!path.equals(projectFile)) {
                FileVersions.yaml(side.apply(path))
                        .orElse(Map.of())
                        .forEach((section, list) -> items(list).forEach(item -> {
                            String name = section + "." + item.get("name");
                            entries.put(name, new Entry(path, item));
                            items(item.get("tables"))
                                    .forEach(table -> entries.put(
                                            name + "." + table.get("name"),
                                            new Entry(
                                                    path,
                                                    mapping(Map.of(
                                                            "place",
                                                            Arrays.asList(
                                                                    item.get("database"),
                                                                    item.getOrDefault("schema", item.get("name")),
                                                                    table.getOrDefault(
                                                                            "identifier", table.get("name"))))))));
                            items(item.get("versions"))
                                    .forEach(version -> entries.put(
                                            name + ".v" + version.get("v"), new Entry(path, versioned(item, version))));
                        }));
            }
        }
        return new Declarations(FileVersions.yaml(side.apply(projectFile)).orElse(Map.of()), entries);
    }

    private static Map<String, @Nullable Object> versioned(
            Map<String, @Nullable Object> model, Map<String, @Nullable Object> version) {
        Map<String, @Nullable Object> config = mapping(model.get("config"));
        config.putAll(mapping(version.get("config")));
        Map<String, @Nullable Object> fields = new HashMap<>(model);
        fields.put("config", config);
        fields.put("defined_in", version.get("defined_in"));
        return fields;
    }

    private static Stream<Map<String, @Nullable Object>> items(@Nullable Object list) {
        return list instanceof List<?> items ? items.stream().map(YamlValues::mapping) : Stream.empty();
    }

    private List<FileInput> find() {
        Map<List<String>, List<Node>> found = new LinkedHashMap<>();
        for (Node node : pr.nodes()) {
            Node known = production.node(node.uniqueId());
            if (known != null && known.path().equals(node.path())) {
                Entry entry = Optional.ofNullable(after.entries().get(key(node)))
                        .orElse(before.entries().get(key(node)));
                Stream.concat(missedConfig(known, node), missedFields(known, node))
                        .forEach(setting -> {
                            boolean inProjectFile = !Objects.equals(
                                    projectConfig(before, node).get(setting),
                                    projectConfig(after, node).get(setting));
                            String path = entry == null || inProjectFile
                                    ? files.root() + FileVersions.PROJECT_FILE
                                    : entry.path();
                            found.computeIfAbsent(List.of(path, setting), key -> new ArrayList<>())
                                    .add(node);
                        });
            }
        }
        return found.entrySet().stream()
                .map(each -> FileInput.ofEdit(
                        Input.Kind.STALE_FILE,
                        "`" + each.getKey().get(1) + "`",
                        files,
                        each.getKey().get(0),
                        each.getValue().stream()))
                .toList();
    }

    private static String section(Node node) {
        return node.kind().name().toLowerCase(Locale.ROOT) + "s";
    }

    private static String key(Node node) {
        return section(node) + "." + node.name();
    }

    /**
     * The settings that the YAML changes and the manifests do not. One counts only if the manifest shows that no more
     * specific config overrides it.
     */
    private Stream<String> missedConfig(Node known, Node node) {
        Map<String, @Nullable Object> was = config(before, node);
        Map<String, @Nullable Object> now = config(after, node);
        Map<String, @Nullable Object> written = withPlainKeys(node.unrenderedConfig());
        return NodeSettings.differing(was, now)
                .filter(key -> NodeSettings.affectsData(key, pr.adapter()) && !key.equals("meta"))
                .filter(key -> !comparableText(was.get(key)).equals(comparableText(now.get(key))))
                // A setting that moves between the SQL file and YAML is the same setting.
                .filter(key -> production.written(known.uniqueId()).orElse("").contains(key)
                        == pr.written(node.uniqueId()).orElse("").contains(key))
                .filter(key ->
                        Objects.equals(withPlainKeys(known.unrenderedConfig()).get(key), written.get(key)))
                .filter(key -> key.endsWith("_hook")
                        || (comparableText(written.get(key)).equals(comparableText(now.get(key)))
                                && !pr.written(node.uniqueId()).orElse("").contains(key)))
                .filter(key -> !key.endsWith("_hook")
                        || pr.hooks(node).stream()
                                .map(Template::source)
                                .toList()
                                .equals(production.hooks(known).stream()
                                        .map(Template::source)
                                        .toList()));
    }

    private Stream<String> missedFields(Node known, Node node) {
        Entry was = before.entries().get(key(node));
        Entry now = after.entries().get(key(node));
        if (was == null
                || now == null
                || !known.details().latestVersion().equals(node.details().latestVersion())
                || !known.details().contractTypes().equals(node.details().contractTypes())
                || !known.code().sameAs(node.code())
                || !Project.signature(known).equals(Project.signature(node))
                || Stream.of("unrendered_schema", "unrendered_database")
                        .anyMatch(key -> !Objects.equals(known.configText(key), node.configText(key)))) {
            return Stream.empty();
        }
        return NodeSettings.differing(fields(was, node), fields(now, node));
    }

    /** What an entry says outside its config that can change data. */
    private static Map<String, @Nullable Object> fields(Entry entry, Node node) {
        Map<String, @Nullable Object> given = entry.fields();
        Map<String, @Nullable Object> fields = new HashMap<>();
        Stream.of("relation", "defined_in").forEach(key -> fields.put(key, given.get(key)));
        fields.put("the source's table", given.get("place"));
        fields.put(
                "latest_version",
                Objects.toString(given.get("latest_version"), node.details().latestVersion()));
        fields.put("returns", mapping(given.get("returns")).get("data_type"));
        fields.put("arguments", types(given.get("arguments")));
        fields.put("data_type", node.details().contractTypes().isEmpty() ? null : types(given.get("columns")));
        return fields;
    }

    private static List<String> types(@Nullable Object columns) {
        return items(columns)
                .map(column -> column.get("name") + " " + column.get("data_type") + " " + column.get("default_value"))
                .toList();
    }

    private static Map<String, @Nullable Object> config(Declarations side, Node node) {
        Map<String, @Nullable Object> config = projectConfig(side, node);
        Entry entry = side.entries().get(key(node));
        if (entry != null) {
            overlay(config, withPlainKeys(mapping(entry.fields().get("config"))));
        }
        return config;
    }

    /** dbt_project.yml nests its settings by package, then by folder, then by name. */
    private static Map<String, @Nullable Object> projectConfig(Declarations side, Node node) {
        Map<String, @Nullable Object> config = new HashMap<>();
        Map<String, @Nullable Object> level = side.projectFile();
        String folders = node.path().replaceFirst("^[^/]*/", "").replaceFirst("[^/]*$", "");
        for (String name : (section(node) + "/" + node.packageName() + "/" + folders
                        + node.name().replace('.', '/'))
                .split("/", -1)) {
            level = mapping(level.get(name));
            Map<String, @Nullable Object> settings = new HashMap<>(level);
            settings.entrySet()
                    .removeIf(entry -> !entry.getKey().startsWith("+")
                            && entry.getValue() instanceof Map
                            && !entry.getKey().equals("column_types"));
            overlay(config, withPlainKeys(settings));
        }
        return config;
    }

    /** Hooks add up, and any other setting replaces the one before. */
    private static void overlay(Map<String, @Nullable Object> config, Map<String, @Nullable Object> closer) {
        closer.forEach((key, value) -> config.put(
                key,
                key.endsWith("_hook")
                        ? Stream.concat(NodeSettings.strings(config.get(key)), NodeSettings.strings(value))
                                .toList()
                        : value));
    }

    private static Map<String, @Nullable Object> withPlainKeys(Map<String, @Nullable Object> settings) {
        Map<String, @Nullable Object> plain = new HashMap<>();
        settings.forEach((key, value) -> plain.put(key.replaceFirst("^\\+", "").replace('-', '_'), value));
        return plain;
    }

    private static String comparableText(@Nullable Object value) {
        return value == null
                ? ""
                : NodeSettings.text(value).toLowerCase(Locale.ROOT).replaceAll("[\\[\\]{}'\"\\s]", "");
    }
}
