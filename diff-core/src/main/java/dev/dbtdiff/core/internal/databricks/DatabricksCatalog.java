package dev.dbtdiff.core.internal.databricks;

import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.internal.jdbc.Restriction;
import dev.dbtdiff.core.internal.jdbc.Session;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What Databricks' metadata says of a side, and of the relations under it. Nothing here scans a table. Many relations
 * have no history, and a user may read a table only through a view, so a refused metadata query is not an error.
 */
final class DatabricksCatalog {
    private static final int HISTORY = 50;
    private static final String EXEMPT = "Sign in as a principal that its function exempts";
    private static final String EXCEPT = "Name this principal in the policy's EXCEPT clause";

    /** Databricks runs most of these by itself, just after a table is built. They change no row. */
    private static final Pattern MAINTENANCE =
            Pattern.compile("OPTIMIZE|VACUUM.*|REORG|CLUSTER BY|COMPUTE STATS|(UN)?SET TBLPROPERTIES|UPGRADE PROTOCOL");

    /** The details from DESCRIBE that change when the rows do. A materialized view has several about its refreshes. */
    private static final Pattern CHANGING =
            Pattern.compile("Created Time|Location|View Text|Table Properties|Statistics|.*Refresh.*");

    /** The node that every filter and mask puts into the plan of a user to whom it applies. */
    private static final Pattern SECURE_VIEW = Pattern.compile("(?m)^[ :+*()\\d-]*\\w*SecureView");

    private static final String PART = "(?:\\w++|`(?:[^`]|``)++`)";

    /**
     * Matches a relation in a plan. Its name has two or three parts, where a query's own alias has one. The next line
     * says whether it is a view.
     */
    private static final Pattern IN_PLAN =
            Pattern.compile("SubqueryAlias (" + PART + "(?:\\." + PART + "){1,2})\\n(?=[ :+-]*+(View )?)");

    private static final Pattern READS_A_TABLE = Pattern.compile("(?i)\\b(FROM|TABLE)\\b");

    private record Relation(String name, boolean view) {}

    /** What DESCRIBE gives after the columns. */
    private record Entry(Map<String, String> details, List<String> maskedColumns) {}

    private final DatabricksDialect dialect = new DatabricksDialect();
    private final DatabricksDiagnosis diagnosis = new DatabricksDiagnosis();
    private final Session session;

    DatabricksCatalog(Session session) {
        this.session = session;
    }

    /** A Delta table has its history, and any other relation only its entry in the catalog. */
    @Nullable
    String version(Source source) throws SQLException {
        String written = source instanceof Source.Table ? lastWrite(dialect.from(source)) : null;
        if (written != null) {
            return written;
        }
        Map<String, String> versions = new TreeMap<>();
        for (Relation relation : reads(source, plan(source))) {
            boolean asked = source instanceof Source.Table && versions.isEmpty();
            String version = relation.view() || asked ? null : lastWrite(relation.name());
            if (version == null) {
                version = changingDetails(relation.name()).toString();
            }
            versions.put(relation.name(), version);
        }
        return versions.isEmpty() ? null : versions.toString();
    }

    /** The details of a relation's entry that change with its rows. */
    Map<String, String> changingDetails(String name) throws SQLException {
        Map<String, String> details = entry(name).details();
        details.keySet().removeIf(CHANGING.asMatchPredicate().negate());
        return details;
    }

    Optional<String> location(Source.Table table) throws SQLException {
        return Optional.ofNullable(entry(dialect.from(table)).details().get("Location"))
                .map(folder -> folder.replaceFirst("/+$", ""));
    }

    List<Restriction> restrictions(Source source) throws SQLException {
        List<Restriction> found = new ArrayList<>();
        String plan = plan(source);
        List<String> tables = reads(source, plan).stream()
                .filter(each -> !each.view())
                .map(Relation::name)
                .toList();
        List<String> beneath = tables;
        if (source instanceof Source.Table table) {
            Entry entry = entry(dialect.from(source));
            rowFilter(entry, table.name().toString()).forEach(found::add);
            entry.maskedColumns().forEach(column -> found.add(new Restriction("a column mask", column, EXEMPT)));
            beneath = "VIEW".equals(entry.details().get("Type")) ? tables : List.of();
        }
        for (String table : beneath) {
            Entry entry = entry(table);
            rowFilter(entry, table).forEach(found::add);
            if (!entry.maskedColumns().isEmpty()) {
                found.add(new Restriction("a column mask on " + table, null, EXEMPT));
            }
        }
        // DESCRIBE is not known to show an attribute-based policy. The plan does, unless a mask on the table accounts
        // for its node.
        if (isSecured(plan) && found.isEmpty()) {
            found.add(new Restriction("a row filter or column mask in its plan", null, EXCEPT));
        } else if (isSecured(plan) || !IN_PLAN.matcher(plan).find()) {
            for (String table : tables) {
                policies(table)
                        .orElse(List.of())
                        .forEach(policy ->
                                found.add(new Restriction("the policy " + policy + " on " + table, null, EXCEPT)));
            }
        }
        return found;
    }

    static boolean isSecured(String plan) {
        return SECURE_VIEW.matcher(plan).find();
    }

    /** The attribute-based filters and masks above a table, whomever they apply to. Absent without READ METADATA on it. */
    Optional<List<String>> policies(String table) throws SQLException {
        return Optional.ofNullable(ask("SHOW EFFECTIVE POLICIES ON TABLE " + table, results -> {
            List<String> names = new ArrayList<>();
            while (results.next()) {
                if (!"GRANT".equals(results.getString(2))) {
                    names.add(results.getString(1));
                }
            }
            return names;
        }));
    }

    private static Stream<Restriction> rowFilter(Entry entry, String table) {
        return Stream.ofNullable(entry.details().get("Row Filter"))
                .map(function -> new Restriction("a row filter on " + table, null, EXEMPT));
    }

    /** The source's query plan. Empty if EXPLAIN is refused, or the source reads no table. */
    String plan(Source source) throws SQLException {
        String from = dialect.from(source);
        if (source instanceof Source.Query && !READS_A_TABLE.matcher(from).find()) {
            return "";
        }
        String plan = ask("EXPLAIN EXTENDED SELECT * FROM " + from + " dbt_diff_source", results -> {
            StringBuilder text = new StringBuilder();
            while (results.next()) {
                text.append(results.getString(1)).append('\n');
            }
            return text.toString();
        });
        return Objects.toString(plan, "");
    }

    /** The relations in a plan, outermost first, so that a table or a view starts with itself. */
    private List<Relation> reads(Source source, String plan) {
        List<Relation> found = IN_PLAN.matcher(plan)
                .results()
                .map(alias -> new Relation(alias.group(1), alias.group(2) != null))
                .distinct()
                .toList();
        return found.isEmpty() && source instanceof Source.Table
                ? List.of(new Relation(dialect.from(source), false))
                : found;
    }

    /**
     * The version and time of a Delta table's last write. The time is needed because a table that is recreated starts
     * again at version 0.
     */
    @Nullable
    String lastWrite(String name) throws SQLException {
        String found = ask("DESCRIBE HISTORY " + name + " LIMIT " + HISTORY, results -> {
            String write = "";
            while (results.next()) {
                write = results.getString("version") + " " + results.getString("timestamp");
                if (!MAINTENANCE.matcher(results.getString("operation")).matches()) {
                    break;
                }
            }
            return write;
        });
        return found == null || found.isEmpty() ? null : found;
    }

    private Entry entry(String name) throws SQLException {
        Entry entry = new Entry(new LinkedHashMap<>(), new ArrayList<>());
        ask("DESCRIBE TABLE EXTENDED " + name, results -> {
            String heading = "";
            while (results.next()) {
                String label = Objects.toString(results.getString(1), "");
                String value = Objects.toString(results.getString(2), "");
                if (label.startsWith("# ") && value.isEmpty()) {
                    heading = label;
                } else if (heading.equals("# Column Masks") && !label.isEmpty()) {
                    entry.maskedColumns().add(label.replaceFirst("^`(.*)`$", "$1"));
                } else if (heading.endsWith("Information") && !value.isEmpty()) {
                    entry.details().put(label, value);
                }
            }
            return entry;
        });
        return entry;
    }

    private <T> @Nullable T ask(String sql, Session.Reader<T> reader) throws SQLException {
        try {
            return session.attempt(sql, reader);
        } catch (SQLException error) {
            if (diagnosis.connectionClosed(error) || diagnosis.unreachable(error) || diagnosis.refusedSignIn(error)) {
                throw error;
            }
            return null;
        }
    }
}
