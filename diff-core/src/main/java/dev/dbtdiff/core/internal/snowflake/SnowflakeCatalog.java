package dev.dbtdiff.core.internal.snowflake;

import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.internal.jdbc.Restriction;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.sql.Sql;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What Snowflake's metadata says of a side, and of the tables under it. Nothing here scans a table. A role is often not
 * allowed to ask about what lies under a view, so a refused metadata query gives no rows and is not an error.
 */
final class SnowflakeCatalog {
    private static final String ROW_POLICY = " (+ RowAccessPolicy)";
    private static final String EXEMPT = "Use a role that the policy exempts";

    private final Session session;
    private final SnowflakeDialect dialect = new SnowflakeDialect();

    SnowflakeCatalog(Session session) {
        this.session = session;
    }

    /**
     * A view's last change is that of its tables, so its creation time is included too, to show when it was replaced.
     */
    @Nullable
    String version(Source source) throws SQLException {
        List<String> facts = new ArrayList<>();
        if (source instanceof Source.Table table) {
            facts.addAll(lastChange(table.name()));
            facts.addAll(creation(table.name()));
        } else {
            lastChanges(source).forEach((table, token) -> facts.add(table + " " + token));
        }
        return facts.isEmpty() ? null : facts.toString();
    }

    /** For each table that the source scans, a token that moves when its rows do. */
    Map<String, String> lastChanges(Source source) throws SQLException {
        Map<String, String> tokens = new TreeMap<>();
        for (RelationName table : scanned(plan(source))) {
            tokens.put(table.toString(), lastChange(table).toString());
        }
        return tokens;
    }

    static boolean didNotCompile(SQLException error) {
        return String.valueOf(error.getSQLState()).startsWith("42");
    }

    List<Restriction> restrictions(Source source) throws SQLException {
        List<Map<String, String>> plan = plan(source);
        List<Restriction> found = new ArrayList<>();
        for (String object : cells(plan, "objects")) {
            if (object.contains(ROW_POLICY)) {
                String table = object.replace(ROW_POLICY, "").replace("\"", "");
                found.add(new Restriction("row-level security, a row access policy on " + table + ",", null, EXEMPT));
            }
        }
        List<RelationName> beneath = new ArrayList<>(scanned(plan));
        if (source instanceof Source.Table table) {
            for (String column : maskedColumns(table.name())) {
                found.add(new Restriction("a masking policy", column, EXEMPT));
            }
            beneath.removeIf(scanned -> isSame(scanned, table.name()));
        }
        for (RelationName table : beneath) {
            if (!maskedColumns(table).isEmpty()) {
                found.add(new Restriction("a masking policy on " + table, null, EXEMPT));
            }
        }
        return found;
    }

    private List<Map<String, String>> plan(Source source) throws SQLException {
        try {
            return rows("EXPLAIN USING TABULAR SELECT * FROM " + dialect.from(source) + " dbt_diff_source");
        } catch (SQLException error) {
            // A source that does not compile fails again when it is described. Any other failure could hide a policy.
            if (!didNotCompile(error)) {
                throw error;
            }
            return List.of();
        }
    }

    private static List<RelationName> scanned(List<Map<String, String>> plan) {
        List<Map<String, String>> scans = plan.stream()
                .filter(step -> "TableScan".equals(step.get("operation")))
                .toList();
        return cells(scans, "objects").stream()
                .distinct()
                .sorted()
                .flatMap(SnowflakeCatalog::parsed)
                .toList();
    }

    private static Stream<RelationName> parsed(String object) {
        try {
            return Stream.of(RelationName.parse(object));
        } catch (IllegalArgumentException notATable) {
            return Stream.empty();
        }
    }

    /** A plan gives names in full, and a user may have given only the last parts. */
    private boolean isSame(RelationName full, RelationName given) {
        return ("." + quoted(full)).endsWith("." + quoted(given));
    }

    private List<String> lastChange(RelationName table) throws SQLException {
        return cells(ask("SELECT SYSTEM$LAST_CHANGE_COMMIT_TIME(" + string(quoted(table)) + ") AS token"), "token");
    }

    private List<String> creation(RelationName table) throws SQLException {
        String name = stored(table.table());
        String schema = Sql.join(".", table.parts().subList(0, table.parts().size() - 1), this::quoted);
        List<Map<String, String>> alike = ask("SHOW TERSE OBJECTS LIKE " + string(name) + " IN SCHEMA " + schema);
        return cells(alike.stream().filter(row -> name.equals(row.get("name"))).toList(), "created_on");
    }

    /**
     * The columns with a masking policy. Any reader sees one that is set on a column, but only an owner sees one that
     * comes with a tag.
     */
    private Set<String> maskedColumns(RelationName table) throws SQLException {
        Set<String> masked = new LinkedHashSet<>(cells(
                ask("DESCRIBE TABLE " + quoted(table)).stream()
                        .filter(column -> column.containsKey("policy name"))
                        .toList(),
                "name"));
        String database = table.database().map(part -> quoted(part) + ".").orElse("");
        masked.addAll(cells(
                ask("SELECT ref_column_name FROM TABLE(" + database + "INFORMATION_SCHEMA.POLICY_REFERENCES("
                        + "REF_ENTITY_NAME => " + string(quoted(table)) + ", REF_ENTITY_DOMAIN => 'table'))"
                        + " WHERE policy_kind = 'MASKING_POLICY'"),
                "ref_column_name"));
        return masked;
    }

    private List<Map<String, String>> ask(String sql) throws SQLException {
        try {
            return rows(sql);
        } catch (SQLException error) {
            if (new SnowflakeDiagnosis().dropped(error)) {
                throw error;
            }
            return List.of();
        }
    }

    /** Each row's cells that are not empty, by their column's name in any case. */
    private List<Map<String, String>> rows(String sql) throws SQLException {
        return session.attempt(sql, results -> {
            ResultSetMetaData columns = results.getMetaData();
            List<Map<String, String>> rows = new ArrayList<>();
            while (results.next()) {
                Map<String, String> row = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
                for (int i = 1; i <= columns.getColumnCount(); i++) {
                    String cell = results.getString(i);
                    if (cell != null && !cell.isEmpty()) {
                        row.put(columns.getColumnLabel(i), cell);
                    }
                }
                rows.add(row);
            }
            return rows;
        });
    }

    private static List<String> cells(List<Map<String, String>> rows, String column) {
        return rows.stream()
                .flatMap(row -> Optional.ofNullable(row.get(column)).stream())
                .toList();
    }

    private String stored(RelationName.Part part) {
        return part.quoted() ? part.text() : dialect.fold(part.text());
    }

    private String quoted(RelationName.Part part) {
        return dialect.quote(stored(part));
    }

    private String quoted(RelationName table) {
        return Sql.join(".", table.parts(), this::quoted);
    }

    private static String string(String text) {
        return "'" + text.replace("\\", "\\\\").replace("'", "''") + "'";
    }
}
