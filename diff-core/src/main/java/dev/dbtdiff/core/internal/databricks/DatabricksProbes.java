package dev.dbtdiff.core.internal.databricks;

import static dev.dbtdiff.core.internal.jdbc.Probe.keyedOn;

import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.Tolerance;
import dev.dbtdiff.core.internal.jdbc.Probe;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.sql.Sql;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The self-test's cases for where Databricks may depart from Apache Spark, on which the dialect was tried. */
final class DatabricksProbes {
    private static final int WIDE = 40;

    private DatabricksProbes() {}

    static List<Probe> all() {
        String point = "ST_GEOGFROMWKB(X'0101000000000000000000F03F00000000000000%s')";
        String struct = IntStream.range(0, WIDE)
                .mapToObj(i -> "'f" + i + "', 0, ")
                .collect(Collectors.joining("", "NAMED_STRUCT(", "'last', MAP(%s))"));
        return List.of(
                ansiMode(),
                Probe.inSession("query-tags", DatabricksProbes::queryTags),
                refreshes("a-materialized-view-has-a-version", "MATERIALIZED_VIEW"),
                refreshes("a-streaming-table-has-a-version", "STREAMING_TABLE"),
                Probe.inSession("a-row-filter-shows-in-the-plan", DatabricksProbes::secureView),
                Probe.inSession("attribute-based-policies-can-be-listed", DatabricksProbes::policies),
                // DESCRIBE cuts its type short, and the map is in the part that is left out.
                pairs(
                        "the-last-field-of-a-wide-struct",
                        keyedOn("id"),
                        Sql.each(List.of("1, 1, 2, 2", "2, 2, 1, 1", "1, 1", "1, 2"), struct::formatted)),
                pairs(
                        "a-share-of-a-tiny-decimal",
                        keyedOn("id").tolerances(Map.of("v", Tolerance.parse("1%"))),
                        Sql.each(List.of("1E-7", "1.005E-7", "1E-9", "4E-9"), n -> Sql.cast(n, "DECIMAL(38,10)"))),
                pairs("shapes", keyedOn("id"), Sql.each(List.of("40", "40", "40", "3F"), point::formatted))
                        .ifSupported());
    }

    private static Optional<String> queryTags(Session session) throws SQLException {
        if (!session.attempt(
                "SET QUERY_TAGS",
                row -> row.next() && String.valueOf(row.getString(2)).contains("dbt-diff"))) {
            throw new SQLException("This compute keeps no query tags, so only a comment labels each statement.");
        }
        return Optional.empty();
    }

    private static Probe refreshes(String name, String type) {
        return Probe.inSession(name, session -> {
            String table = new DatabricksDialect().from(anyTable(session, "tables WHERE table_type = '" + type + "'"));
            DatabricksCatalog catalog = new DatabricksCatalog(session);
            return catalog.lastWrite(table) != null
                            || catalog.changingDetails(table).keySet().stream()
                                    .anyMatch(label -> label.contains("Refresh"))
                    ? Optional.empty()
                    : Optional.of(table + " shows no history and no refresh, so one during a diff could go unseen");
        });
    }

    /** An attribute-based policy is enforced in the same way, but no catalog says whether one applies to this user. */
    private static Optional<String> secureView(Session session) throws SQLException {
        Source.Table table = anyTable(session, "row_filters");
        String plan = new DatabricksCatalog(session).plan(table);
        if (!plan.contains("SubqueryAlias")) {
            throw new SQLException("This user gets no plan for " + table.name() + ".");
        }
        return DatabricksCatalog.isSecured(plan)
                ? Optional.empty()
                : Optional.of("the plan of " + table.name()
                        + " does not show its row filter, so an attribute-based policy could go unseen");
    }

    private static Optional<String> policies(Session session) throws SQLException {
        Source.Table table = anyTable(session, "column_masks");
        String name = new DatabricksDialect().from(table);
        if (new DatabricksCatalog(session).policies(name).isEmpty()) {
            throw new SQLException("SHOW EFFECTIVE POLICIES is refused for " + name + ". It needs READ METADATA.");
        }
        return Optional.empty();
    }

    /** @param view one of the information schema's, with any condition */
    private static Source.Table anyTable(Session session, String view) throws SQLException {
        return session.attempt(
                "SELECT table_catalog, table_schema, table_name FROM system.information_schema." + view
                        + " ORDER BY 1, 2, 3 LIMIT 1",
                row -> {
                    if (!row.next()) {
                        throw new SQLException("This user sees no such table.");
                    }
                    List<RelationName.Part> parts = new ArrayList<>();
                    for (int i = 1; i <= 3; i++) {
                        parts.add(new RelationName.Part(row.getString(i), true));
                    }
                    return new Source.Table(new RelationName(parts));
                });
    }

    /** Outside ANSI mode the number would overflow to NULL, and the sides would be identical. */
    private static Probe ansiMode() {
        Source huge = new Source.Query("SELECT CAST('1E37' AS DECIMAL(38,0)) AS v");
        Source nothing = new Source.Query("SELECT CAST(NULL AS DECIMAL(38,10)) AS v");
        return Probe.of("an-overflow-is-an-error", (warehouse, control) -> {
            try {
                warehouse.diff(huge, nothing, DiffOptions.builder().build(), control);
                return Optional.of("the session is not in ANSI mode");
            } catch (DiffException failure) {
                if (String.valueOf(failure.detail()).contains("NUMERIC_VALUE_OUT_OF_RANGE")) {
                    return Optional.empty();
                }
                throw failure;
            }
        });
    }

    /** @param values production's and the PR's that count as the same, then two that do not */
    private static Probe pairs(String name, DiffOptions.Builder options, List<String> values) {
        String rows = "SELECT 1 AS id, %s AS v UNION ALL SELECT 2, %s";
        return Probe.of(
                name,
                Probe.diff(
                        new Source.Query(rows.formatted(values.get(0), values.get(2))),
                        new Source.Query(rows.formatted(values.get(1), values.get(3))),
                        options.explain(false),
                        List.of(0, 0, 1, 1)));
    }
}
