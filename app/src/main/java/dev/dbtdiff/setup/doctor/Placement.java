package dev.dbtdiff.setup.doctor;

import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.dbt.jinja.JinjaLexer;
import dev.dbtdiff.dbt.jinja.Piece;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.manifest.Node;
import dev.dbtdiff.setup.doctor.NamingMacros.Definition;
import dev.dbtdiff.warehouse.BuildTarget;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * What decides where dbt puts one node.
 *
 * @param settings those of {@link #SETTINGS} that it has, as its manifest's target rendered them
 * @param settingsVary whether another target might render them otherwise
 * @param relation the database, schema and name in its manifest, in lower case; empty if it has none
 */
record Placement(
        String label,
        NamingMacros.Subject subject,
        Map<String, String> settings,
        boolean settingsVary,
        List<String> relation) {
    private static final List<String> MACROS = List.of(NamingMacros.DATABASE, NamingMacros.SCHEMA, NamingMacros.ALIAS);
    private static final List<String> PARTS = List.of("database", "schema", "alias");
    private static final List<String> SETTINGS = List.of(
            "database", "schema", "alias", "target_database", "target_schema", "materialized", "location", "format");
    private static final String PLACEMENT_KEYS =
            "(database|schema|alias|target_database|target_schema|location|enabled)";
    private static final Pattern SETTING = Pattern.compile("'?" + PLACEMENT_KEYS);

    static Placement of(Project project, Node node) {
        Map<String, String> settings = new HashMap<>();
        SETTINGS.forEach(key -> Optional.ofNullable(node.configText(key)).ifPresent(value -> settings.put(key, value)));
        String code = project.written(node.uniqueId()).orElse("");
        boolean vary = node.unrenderedConfig().entrySet().stream()
                        .anyMatch(setting -> setting.getKey().matches(PLACEMENT_KEYS)
                                && String.valueOf(setting.getValue()).contains("{"))
                || isPlacedByJinja(JinjaLexer.pieces(code));
        String version = node.details().version();
        String name = version.isEmpty() ? node.name() : node.name().replaceFirst("\\.v.*", "");
        Map<String, Object> config = new HashMap<>(settings);
        config.put("tags", node.tags());
        Map<String, Object> fields = Map.of(
                "name", name,
                "version", version,
                "resource_type", node.kind().name().toLowerCase(Locale.ROOT),
                "package_name", node.packageName(),
                "unique_id", node.uniqueId(),
                "original_file_path", node.path(),
                "tags", node.tags(),
                "config", config);
        NamingMacros.Subject subject =
                new NamingMacros.Subject(project.owns(node) ? "" : node.packageName(), name, version, fields);
        return new Placement(node.name(), subject, settings, vary, relation(node));
    }

    /** Stands for the models with that {@code schema} setting, in a project that dbt has not parsed yet. */
    static Placement ofModelsIn(String schema) {
        Map<String, Object> fields = Map.of("name", "model", "version", "", "resource_type", "model");
        return new Placement(
                schema.isEmpty() ? "any model" : "+schema: " + schema,
                new NamingMacros.Subject("", "model", "", fields),
                Map.of("schema", schema),
                false,
                List.of());
    }

    /**
     * Marks the settings as depending on the target if their values suggest so: they differ in production, or hold
     * another target's name or schema. dbt keeps no trace of the Jinja in a YAML file's settings.
     */
    Placement varyingIf(boolean differsInProduction, List<String> nonProductionWords) {
        boolean shows = Stream.of("database", "schema", "alias", "target_database", "target_schema", "location")
                .map(key -> asWords(setting(key)))
                .anyMatch(value -> nonProductionWords.stream().anyMatch(word -> value.contains(asWords(word))));
        return new Placement(label, subject, settings, settingsVary || differsInProduction || shows, relation);
    }

    private static String asWords(String text) {
        return " " + text.toLowerCase(Locale.ROOT).replaceAll("[^\\p{L}\\p{N}]+", " ") + " ";
    }

    String setting(String key) {
        return settings.getOrDefault(key, "");
    }

    /** Its database, schema and name under a target, in lower case. Empty if that cannot be worked out. */
    Optional<List<String>> under(BuildTarget target, NamingMacros macros) {
        List<String> parts = new ArrayList<>();
        for (int i = 0; i < PARTS.size(); i++) {
            String macro = MACROS.get(i);
            String inManifest = relation.isEmpty() ? "$" + macro : relation.get(i);
            // A snapshot's target_database and target_schema bypass the naming macros.
            Optional<String> part = Optional.ofNullable(settings.get("target_" + PARTS.get(i)));
            String setting = setting(PARTS.get(i));
            part = part.or(() -> macros.name(macro, setting, subject, target))
                    .or(() -> macros.custom(macro, subject.owner(), target.type())
                            .filter(macros::ignoresTarget)
                            .map(same -> inManifest));
            if (part.isEmpty()) {
                return Optional.empty();
            }
            parts.add(part.get().replaceAll("[\"`]", "").toLowerCase(Locale.ROOT));
        }
        return Optional.of(parts);
    }

    /** The file that it is written to, if it is. */
    Optional<String> file(String root, String alias) {
        if (!setting("materialized").equals("external")) {
            return Optional.empty();
        }
        String byDefault =
                (root.isEmpty() ? "." : root) + "/" + alias + "." + settings.getOrDefault("format", "parquet");
        return Optional.of(settings.getOrDefault("location", byDefault).replaceFirst("^(\\./)+", ""));
    }

    List<Definition> customMacros(NamingMacros macros, String adapter) {
        return Stream.of(1, 0, 2)
                .filter(part -> !settings.containsKey("target_" + PARTS.get(part)))
                .flatMap(part -> macros.custom(MACROS.get(part), subject.owner(), adapter).stream())
                .toList();
    }

    /** Whether its code gives such a setting a computed value, or gives it after a branch or an assignment. */
    private static boolean isPlacedByJinja(List<Piece> code) {
        boolean afterLogic = false;
        boolean sets = false;
        for (Piece tag : code) {
            afterLogic |= tag.keyword().matches("if|set");
            boolean computed = false;
            for (int i = 0; i < tag.tokens().size(); i++) {
                if (SETTING.matcher(tag.token(i)).matches() && tag.token(i + 1).matches("[=:]")) {
                    sets = true;
                    computed |=
                            tag.token(i + 2).contains("{") || !tag.token(i + 3).matches("[,)}]");
                }
            }
            if (sets
                    && (computed || afterLogic)
                    && tag.calls("config").findAny().isPresent()) {
                return true;
            }
        }
        return false;
    }

    private static List<String> relation(Node node) {
        return Project.relation(node).stream()
                .flatMap(name -> Stream.of(name.database(), name.schema(), Optional.of(name.table())))
                .map(part -> part.map(RelationName.Part::text).orElse("").toLowerCase(Locale.ROOT))
                .toList();
    }
}
