package dev.dbtdiff.gate.plan;

import dev.dbtdiff.manifest.Node;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** The columns that dbt adds to a snapshot. */
public final class Snapshots {
    private Snapshots() {}

    /** A snapshot holds its unique_key once for each version of the row. */
    static List<String> versionKey(Node node, List<String> uniqueKey) {
        if (node.kind() != Node.Kind.SNAPSHOT || usesRunTime(node)) {
            return uniqueKey;
        }
        return Stream.concat(uniqueKey.stream(), Stream.of(column(node, "dbt_valid_from")))
                .toList();
    }

    /** The columns that come from the time of the run, and so differ between any two builds. */
    static List<String> clockColumns(Node node) {
        if (node.kind() != Node.Kind.SNAPSHOT || !usesRunTime(node)) {
            return List.of();
        }
        return Stream.of("dbt_scd_id", "dbt_updated_at", "dbt_valid_from", "dbt_valid_to")
                .map(name -> column(node, name))
                .toList();
    }

    private static boolean usesRunTime(Node node) {
        return "check".equals(node.configText("strategy")) && node.configText("updated_at") == null;
    }

    /** The name that this snapshot gives to one of them. */
    public static String column(Node node, String standardName) {
        return node.config().get("snapshot_meta_column_names") instanceof Map<?, ?> names
                        && names.get(standardName) instanceof String name
                ? name
                : standardName;
    }
}
