package dev.dbtdiff.gate.deploy;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.dbt.project.NodeSettings;
import dev.dbtdiff.gate.plan.Snapshots;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Writes the query that counts the current rows of a snapshot that its next run would close with the pull request's
 * code, and not with the base's.
 */
public final class SnapshotSql {
    private final Syntax syntax;
    private final String table;
    private final List<Column> held;

    /**
     * One version of the snapshot.
     *
     * @param source the relation with the rows that it takes in, as SQL
     */
    public record Version(Node node, String source, List<Column> columns) {}

    public SnapshotSql(Syntax syntax, String table, List<Column> held) {
        this.syntax = syntax;
        this.table = table;
        this.held = held;
    }

    /** The query's one row has two counts: rows that get a new version, and rows that are taken for deleted. */
    public String ended(Version before, Version after) throws Strategy.UnsupportedSetting {
        String id = Snapshots.column(after.node(), "dbt_scd_id");
        return "SELECT COUNT(CASE WHEN dbt_diff_after = 1 AND dbt_diff_before <> 1 THEN 1 END) AS dbt_diff_reopened,"
                + " COUNT(CASE WHEN dbt_diff_after = 2 AND dbt_diff_before <> 2 THEN 1 END) AS dbt_diff_closed"
                + " FROM (SELECT MAX(dbt_diff_before) AS dbt_diff_before, MAX(dbt_diff_after) AS dbt_diff_after FROM (\n"
                + "SELECT dbt_diff_held." + id + ", " + outcome(before) + " AS dbt_diff_before, 0 AS dbt_diff_after"
                + joined(before)
                + "\nUNION ALL SELECT dbt_diff_held." + id + ", 0 AS dbt_diff_before, " + outcome(after)
                + " AS dbt_diff_after" + joined(after)
                + "\n) dbt_diff_fates GROUP BY " + id + ") dbt_diff_versions";
    }

    /** 0 for a row that stays current, 1 for one that gets a new version, and 2 for one that is taken for deleted. */
    private String outcome(Version version) throws Strategy.UnsupportedSetting {
        Node node = version.node();
        boolean closes = Boolean.TRUE.equals(node.config().get("invalidate_hard_deletes"))
                || Objects.toString(node.configText("hard_deletes"), "").matches("invalidate|new_record");
        return "CASE WHEN dbt_diff_new.dbt_diff_matched IS NULL THEN " + (closes ? 2 : 0) + " WHEN " + changed(version)
                + " THEN 1 ELSE 0 END";
    }

    private String changed(Version version) throws Strategy.UnsupportedSetting {
        Node node = version.node();
        String strategy = Objects.toString(node.configText("strategy"), "");
        if (strategy.equals("timestamp")) {
            return "dbt_diff_held." + Snapshots.column(node, "dbt_valid_from") + " < dbt_diff_new."
                    + node.configText("updated_at");
        }
        if (!strategy.equals("check")) {
            throw new Strategy.UnsupportedSetting("strategy: " + strategy);
        }
        List<String> listed = NodeSettings.strings(node.config().get("check_cols"))
                .map(name -> name.replaceAll("[\"`]", ""))
                .toList();
        List<String> tests = new ArrayList<>();
        for (String name : listed.equals(List.of("all"))
                ? version.columns().stream().map(Column::name).toList()
                : listed) {
            String column = syntax.quote(ColumnPlan.find(version.columns(), name)
                    .orElseThrow(() -> new Strategy.UnsupportedSetting("check_cols"))
                    .name());
            // dbt gives every row a new version when it has a new column to check.
            tests.add(
                    ColumnPlan.find(held, name).isEmpty()
                            ? "1 = 1"
                            : "COALESCE(dbt_diff_held.%1$s <> dbt_diff_new.%1$s, dbt_diff_held.%1$s IS NOT NULL OR dbt_diff_new.%1$s IS NOT NULL)"
                                    .formatted(column));
        }
        return String.join(" OR ", tests);
    }

    private String joined(Version version) {
        Node node = version.node();
        String validTo = Snapshots.column(node, "dbt_valid_to");
        String stamp = node.configText("dbt_valid_to_current");
        String deleted = Snapshots.column(node, "dbt_is_deleted");
        String current = "(" + validTo + " IS NULL" + (stamp == null ? "" : " OR " + validTo + " = " + stamp) + ")"
                + (ColumnPlan.find(held, deleted).isPresent()
                        ? " AND COALESCE(" + deleted + ", 'False') <> 'True'"
                        : "");
        List<String> key = NodeSettings.uniqueKey(node);
        String keys = IntStream.range(0, key.size())
                .mapToObj(i -> ", " + key.get(i) + " AS dbt_diff_key_" + i)
                .collect(Collectors.joining());
        String same = IntStream.range(0, key.size())
                .mapToObj(i -> "dbt_diff_held.dbt_diff_key_" + i + " = dbt_diff_new.dbt_diff_key_" + i)
                .collect(Collectors.joining(" AND "));
        return " FROM (SELECT dbt_diff_rows.*" + keys + " FROM " + table + " dbt_diff_rows WHERE " + current
                + ") dbt_diff_held" + " LEFT JOIN (SELECT dbt_diff_rows.*" + keys + ", 1 AS dbt_diff_matched FROM "
                + version.source() + " dbt_diff_rows) dbt_diff_new ON " + same;
    }
}
