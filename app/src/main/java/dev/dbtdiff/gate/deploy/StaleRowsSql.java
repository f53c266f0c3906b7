package dev.dbtdiff.gate.deploy;

import dev.dbtdiff.lineage.types.Syntax;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Writes the queries that find stale rows: those that the pull request changes, and that an incremental run would leave
 * different from a full refresh. They compare by grouping, which treats NULLs alike on every warehouse. Relations are
 * given as SQL, and columns by name.
 */
public final class StaleRowsSql {
    private final Syntax syntax;
    private final List<String> key;

    public StaleRowsSql(Syntax syntax, List<String> key) {
        this.syntax = syntax;
        this.key = key;
    }

    /**
     * One row for each key that the pull request changes, and for each that only the table has. A changed row that the table lacks with or
     * without the pull request is left out, since it came too late for any incremental run.
     *
     * @param changed the columns whose values the effect changes
     * @param added new columns that the table gets too
     */
    public String keys(String before, String after, String table, List<String> changed, List<String> added) {
        String differing = "(" + unequal(before, after, changed, "") + ") dbt_diff_unequal";
        List<String> parts = new ArrayList<>(List.of(
                marked(differing, 1, 0, 0, 0),
                marked(before, 0, 1, 0, 0),
                marked(after, 0, 0, 1, 0),
                marked(table, 0, 0, 0, 1)));
        if (!added.isEmpty()) {
            parts.add(marked(after, 1, 0, 0, 0) + " WHERE "
                    + added.stream()
                            .map(name -> syntax.quote(name) + " IS NOT NULL")
                            .collect(Collectors.joining(" OR ")));
        }
        String inEffect = "MAX(dbt_diff_changed) = 1 AND (MAX(dbt_diff_held) = 1 OR MAX(dbt_diff_before) = 0)";
        String inNeither = "MAX(dbt_diff_before) + MAX(dbt_diff_after) = 0";
        return "SELECT " + list(key) + ", CASE WHEN " + inNeither
                + " THEN SUM(dbt_diff_held) ELSE 0 END AS dbt_diff_lost FROM (\n" + String.join("\nUNION ALL ", parts)
                + "\n) dbt_diff_marked GROUP BY " + list(key) + " HAVING (" + inEffect + ") OR " + inNeither;
    }

    private String marked(String relation, int changed, int before, int after, int held) {
        return "SELECT " + list(key) + ", " + changed + " AS dbt_diff_changed, " + before + " AS dbt_diff_before, "
                + after + " AS dbt_diff_after, " + held + " AS dbt_diff_held FROM " + relation;
    }

    /** The relation's rows that are in the effect, by {@link #keys}. */
    public String inEffect(String relation, String keys) {
        String same = key.stream()
                .map(syntax::quote)
                .map(name -> "dbt_diff_rows." + name + " = dbt_diff_keys." + name)
                .collect(Collectors.joining(" AND "));
        return "SELECT dbt_diff_rows.* FROM " + relation + " dbt_diff_rows JOIN " + keys + " dbt_diff_keys ON " + same
                + " WHERE dbt_diff_keys.dbt_diff_lost = 0";
    }

    /** Counts the rows that neither version of the model gives any more, by {@link #keys}. */
    public static String lostRows(String keys) {
        return "SELECT COALESCE(SUM(dbt_diff_lost), 0) AS dbt_diff_count FROM " + keys;
    }

    /** The first and the last time of the rows that differ. */
    public String period(String one, String other, List<String> columns, String timeColumn) {
        return "SELECT MIN(dbt_diff_first) AS dbt_diff_from, MAX(dbt_diff_last) AS dbt_diff_to FROM ("
                + unequal(one, other, columns, timeColumn) + ") dbt_diff_unequal";
    }

    /** @param timeColumn empty for none */
    private String unequal(String one, String other, List<String> columns, String timeColumn) {
        String compared =
                list(Stream.concat(key.stream(), columns.stream()).distinct().toList());
        String time = timeColumn.isEmpty() ? "" : ", " + syntax.quote(timeColumn) + " AS dbt_diff_time";
        return "SELECT " + list(key)
                + (time.isEmpty() ? "" : ", MIN(dbt_diff_time) AS dbt_diff_first, MAX(dbt_diff_time) AS dbt_diff_last")
                + " FROM (SELECT " + compared + time + ", 1 AS dbt_diff_side FROM " + one + " UNION ALL SELECT "
                + compared + time + ", -1 AS dbt_diff_side FROM " + other
                + ") dbt_diff_sides GROUP BY " + compared + " HAVING SUM(dbt_diff_side) <> 0";
    }

    private String list(List<String> columns) {
        return columns.stream().map(syntax::quote).collect(Collectors.joining(", "));
    }
}
