package dev.dbtdiff.gate.deploy;

import dev.dbtdiff.dbt.project.DbtAdapter;
import dev.dbtdiff.dbt.project.NodeSettings;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.manifest.Node;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/**
 * How dbt puts the rows that an incremental run selects into the table.
 *
 * @param match the unique key, or the partition, as SQL over a row's columns
 * @param predicates further conditions on a row of the table for it to be matched
 * @param updated the only columns that a merge updates, if it has such a list
 * @param kept the columns that a merge leaves as they are
 */
public record Strategy(
        Kind kind, List<String> match, List<String> predicates, List<String> updated, List<String> kept) {
    private static final Pattern READ = Pattern.compile(
            "materialized|unique_key|incremental_(strategy|predicates)|predicates|merge_(update|exclude)_columns|on_schema_change|partition_by");

    /** Adapters' own settings that change what a run writes, and that {@link MergeSql} does not model. */
    private static final Pattern UNSUPPORTED =
            Pattern.compile("merge_.*|.*matched.*|(source|target)_alias|partitions|overwrite_columns");

    public enum Kind {
        APPEND,
        DELETE_INSERT,
        MERGE,
        /** Replaces each partition for which the run selects a row. */
        OVERWRITE,
        /** Replaces the whole table. */
        REPLACE
    }

    /** A setting that makes dbt write in a way that these queries do not model. */
    public static final class UnsupportedSetting extends Exception {
        private static final long serialVersionUID = 1;

        UnsupportedSetting(String setting) {
            super(setting, null, false, false);
        }

        public String setting() {
            return Objects.requireNonNull(getMessage());
        }
    }

    /** Whether a change to this setting shows in the strategy, or in what becomes of the columns. */
    public static boolean reads(String setting) {
        return READ.matcher(setting).matches();
    }

    public static Strategy of(Node node, DbtAdapter adapter) throws UnsupportedSetting {
        if (!Project.keepsRows(node)) {
            return of(Kind.REPLACE, List.of());
        }
        Optional<String> unknown = node.config().entrySet().stream()
                .filter(setting -> !reads(setting.getKey())
                        && UNSUPPORTED.matcher(setting.getKey()).matches())
                .filter(setting ->
                        !Boolean.FALSE.equals(setting.getValue()) && !List.of().equals(setting.getValue()))
                .map(Map.Entry::getKey)
                .sorted()
                .findFirst();
        if (unknown.isPresent()) {
            throw new UnsupportedSetting(unknown.get());
        }
        String name = Objects.requireNonNullElse(node.configText("incremental_strategy"), "default");
        List<String> key = NodeSettings.uniqueKey(node);
        List<String> predicates = strings(node, "predicates").isEmpty()
                ? strings(node, "incremental_predicates")
                : strings(node, "predicates");
        return switch (name.equals("default") ? adapter.defaultStrategy() : name) {
            case "append" -> of(Kind.APPEND, List.of());
            case "delete+insert" ->
                new Strategy(key.isEmpty() ? Kind.APPEND : Kind.DELETE_INSERT, key, predicates, List.of(), List.of());
            case "merge" ->
                new Strategy(
                        key.isEmpty() ? Kind.APPEND : Kind.MERGE,
                        key,
                        predicates,
                        strings(node, "merge_update_columns"),
                        strings(node, "merge_exclude_columns"));
            case "insert_overwrite" -> {
                List<String> partition = adapter.overwrittenPartition(node.config())
                        .orElseThrow(() -> new UnsupportedSetting("partition_by"));
                yield of(partition.isEmpty() ? Kind.REPLACE : Kind.OVERWRITE, partition);
            }
            default -> throw new UnsupportedSetting("incremental_strategy: " + name);
        };
    }

    private static Strategy of(Kind kind, List<String> match) {
        return new Strategy(kind, match, List.of(), List.of(), List.of());
    }

    private static List<String> strings(Node node, String setting) {
        return NodeSettings.strings(node.config().get(setting)).toList();
    }

    boolean updates(String column) {
        Predicate<String> names = listed -> listed.replaceAll("[\"`]", "").equalsIgnoreCase(column);
        return updated.isEmpty()
                ? kept.stream().noneMatch(names)
                : updated.stream().anyMatch(names);
    }
}
