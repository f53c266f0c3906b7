package dev.dbtdiff.dbt.project;

import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads a node's config, and compares it between production and the PR. */
public final class NodeSettings {
    private static final int MAX_SHOWN_CHARS = 200;
    private static final Pattern QUOTED_OR_PUNCTUATION = Pattern.compile("'[^']*+'|\"[^\"]*+\"|`[^`]*+`|[()\\[\\],]");

    /** Settings that cannot change a table's rows or columns. */
    private static final Set<String> COSMETIC = Set.of(
            "access",
            "alias",
            "database",
            "description",
            "docs",
            "enabled",
            "freshness",
            "grants",
            "group",
            "indexes",
            "loaded_at_field",
            "loaded_at_query",
            "persist_docs",
            "query_tag",
            "schema",
            "static_analysis",
            "tags");

    private NodeSettings() {}

    public static List<ConfigChange> changes(Node production, Node pr) {
        List<ConfigChange> changes = new ArrayList<>();
        for (String key : keys(production.unrenderedConfig(), pr.unrenderedConfig())) {
            Object before = production.unrenderedConfig().get(key);
            Object after = pr.unrenderedConfig().get(key);
            // The written form varies between dbt's engines and the rendered form between targets. A real edit changes
            // both.
            if (!Objects.equals(before, after) && !Objects.equals(rendered(production, key), rendered(pr, key))) {
                changes.add(new ConfigChange(key, show(before), show(after)));
            }
        }
        if (!Set.copyOf(production.tags()).equals(Set.copyOf(pr.tags()))) {
            changes.add(new ConfigChange("tags", show(production.tags()), show(pr.tags())));
        }
        for (String key : keys(production.meta(), pr.meta())) {
            Object before = production.meta().get(key);
            Object after = pr.meta().get(key);
            if (!Objects.equals(before, after)) {
                changes.add(new ConfigChange("meta." + key, show(before), show(after)));
            }
        }
        return changes;
    }

    public static boolean affectsData(String key, DbtAdapter adapter) {
        return !COSMETIC.contains(key) && !adapter.cosmeticConfig().contains(key) && !key.startsWith("meta.");
    }

    /** The settings that can change the data, as text that does not depend on their order. */
    public static String dataSettings(Node node, DbtAdapter adapter) {
        Map<String, @Nullable Object> settings = new HashMap<>(node.unrenderedConfig());
        settings.keySet().removeIf(key -> !affectsData(key, adapter));
        return text(settings);
    }

    /** Hooks are written with a hyphen or an underscore, and rendered with a hyphen. */
    public static @Nullable Object rendered(Node node, String key) {
        return node.config().getOrDefault(key, node.config().get(key.replace('_', '-')));
    }

    /** The text in a setting. Of a hook, which dbt stores with its position, only the SQL. */
    public static Stream<String> strings(@Nullable Object value) {
        if (value instanceof Map<?, ?> map) {
            return map.containsKey("sql")
                    ? strings(map.get("sql"))
                    : map.values().stream().flatMap(NodeSettings::strings);
        }
        return value instanceof List<?> list
                ? list.stream().flatMap(NodeSettings::strings)
                : value instanceof String text ? Stream.of(text) : Stream.empty();
    }

    /**
     * The columns or SQL expressions of the node's {@code unique_key}. One text can list several, as in
     * {@code "id, coalesce(day, 0)"}; a comma inside brackets or quotes separates nothing.
     */
    public static List<String> uniqueKey(Node node) {
        return strings(node.config().get("unique_key"))
                .flatMap(text -> splitAtCommas(text).stream())
                .map(String::strip)
                .filter(part -> !part.isEmpty())
                .toList();
    }

    private static List<String> splitAtCommas(String sql) {
        List<String> parts = new ArrayList<>();
        int depth = 0;
        int start = 0;
        for (Matcher mark = QUOTED_OR_PUNCTUATION.matcher(sql); mark.find(); ) {
            String found = mark.group();
            depth += "([".contains(found) ? 1 : ")]".contains(found) ? -1 : 0;
            if (depth == 0 && found.equals(",")) {
                parts.add(sql.substring(start, mark.start()));
                start = mark.end();
            }
        }
        parts.add(sql.substring(start));
        return parts;
    }

    public static Set<String> keys(Map<String, ?> one, Map<String, ?> other) {
        Set<String> keys = new TreeSet<>(one.keySet());
        keys.addAll(other.keySet());
        return keys;
    }

    public static @Nullable String show(@Nullable Object value) {
        if (value == null) {
            return null;
        }
        String text = text(value);
        return text.length() > MAX_SHOWN_CHARS ? text.substring(0, MAX_SHOWN_CHARS) + "…" : text;
    }

    public static String text(@Nullable Object value) {
        if (value instanceof Map<?, ?> map) {
            return map.entrySet().stream()
                    .map(entry -> entry.getKey() + ": " + text(entry.getValue()))
                    .sorted()
                    .collect(Collectors.joining(", ", "{", "}"));
        }
        return value instanceof List<?> list
                ? list.stream().map(NodeSettings::text).collect(Collectors.joining(", ", "[", "]"))
                : String.valueOf(value);
    }

    /** The keys whose values differ, in order. */
    public static Stream<String> differing(Map<String, ?> one, Map<String, ?> other) {
        return keys(one, other).stream().filter(key -> !Objects.equals(one.get(key), other.get(key)));
    }

    /** Whether the setting decides if the node is built, and where. */
    public static boolean decidesPlace(String key) {
        return key.matches("enabled|alias|schema|database");
    }
}
