package dev.dbtdiff.core.internal.redshift;

import static dev.dbtdiff.core.internal.jdbc.Probe.keyedOn;

import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.internal.jdbc.Probe;
import java.util.List;
import java.util.Locale;

/** The self-test's cases for what Redshift's documentation leaves open. Each says which assumption it tests. */
final class RedshiftProbes {
    private static final String A = "dbt_diff_self_test_a";
    private static final String B = "dbt_diff_self_test_b";

    private RedshiftProbes() {}

    static List<Probe> all() {
        return List.of(
                nan(), violatedKey(), sketches(), sharedStep(), recursion(), mixedCollations(), policies(), locks());
    }

    /** The leader node holds that NaN equals NaN. Compute nodes run other code. */
    private static Probe nan() {
        String rows = "SELECT CAST('NaN' AS FLOAT8) AS k, CAST('NaN' AS FLOAT8) AS f, %d AS v"
                + " UNION ALL SELECT 1, CAST('NaN' AS FLOAT8), 0";
        return Probe.of(
                        "nan-equals-nan-on-compute-nodes",
                        (warehouse, control) -> Probe.expect(
                                "as the changed columns",
                                List.of("v"),
                                warehouse
                                        .diff(table(A), table(B), keyedOn("k").build(), control)
                                        .changedColumns()
                                        .stream()
                                        .map(column -> column.name().toLowerCase(Locale.ROOT))
                                        .toList()))
                .after(create(A, rows.formatted(1)), create(B, rows.formatted(2)));
    }

    /** The planner trusts a primary key that nothing enforces, and may skip work that would show a duplicate. */
    private static Probe violatedKey() {
        Probe.Check diff = Probe.diff(table(A), table(B), keyedOn("id"), List.of(1, 0, 0, 2));
        return Probe.of(
                        "a-declared-key-that-repeats",
                        (warehouse, control) -> diff.problem(warehouse, control)
                                .or(() -> Probe.expect(
                                        "rows with a repeated key",
                                        2,
                                        warehouse
                                                .profile(table(B), keyedOn("id").build(), control)
                                                .duplicateKey())))
                .after(
                        "CREATE TEMP TABLE " + A + " (id INT NOT NULL PRIMARY KEY, v INT)",
                        "CREATE TEMP TABLE " + B + " (id INT NOT NULL PRIMARY KEY, v INT)",
                        "INSERT INTO " + A + " VALUES (1, 1), (2, 2)",
                        "INSERT INTO " + B + " VALUES (1, 1), (1, 1), (2, 2)")
                .ifSupported();
    }

    /** A sketch cannot be grouped or sorted, and is read through a cast to text. */
    private static Probe sketches() {
        String rows = "dbt_diff_self_test_rows";
        String sketch = "SELECT id, HLL_CREATE_SKETCH(%s) AS s FROM " + rows + " GROUP BY id";
        return Probe.of("hll-sketches", Probe.diff(table(A), table(B), keyedOn("id"), List.of(0, 0, 1, 1)))
                .after(
                        create(rows, "SELECT 1 AS id, 1 AS a, 1 AS b UNION ALL SELECT 2, 2, 3"),
                        create(A, sketch.formatted("a")),
                        create(B, sketch.formatted("b")))
                .ifSupported();
    }

    /** For a step that is used twice the planner makes a temporary table, which a read-only transaction may refuse. */
    private static Probe sharedStep() {
        String query = "WITH totals AS (SELECT id, SUM(v) AS v FROM " + A + " GROUP BY id)"
                + " SELECT a.id, a.v + b.v + %d AS v FROM totals a JOIN totals b ON a.id = b.id";
        return Probe.of(
                        "a-step-that-the-planner-stores",
                        Probe.diff(
                                new Source.Query(query.formatted(0)),
                                new Source.Query(query.formatted(1)),
                                keyedOn("id"),
                                List.of(0, 0, 2, 0)))
                .after(create(A, "SELECT 1 AS id, 1 AS v UNION ALL SELECT 2, 2"));
    }

    /** Its CTE is moved to the top of each statement, among the diff's own. */
    private static Probe recursion() {
        String query = "WITH RECURSIVE up (id) AS (SELECT id FROM " + A
                + " UNION ALL SELECT id + 1 FROM up WHERE id < %d) SELECT id FROM up";
        return Probe.of(
                        "a-recursive-query",
                        Probe.diff(
                                new Source.Query(query.formatted(2)),
                                new Source.Query(query.formatted(3)),
                                keyedOn("id"),
                                List.of(1, 0, 0, 2)))
                .after(create(A, "SELECT 1 AS id"));
    }

    /** Explaining puts all columns' values in one, and Redshift refuses to mix collations. */
    private static Probe mixedCollations() {
        String columns = " (id INT, a VARCHAR(9) COLLATE CASE_INSENSITIVE, b VARCHAR(9) COLLATE CASE_SENSITIVE, n INT)";
        return Probe.of("two-collations-explained", Probe.diff(table(A), table(B), keyedOn("id"), List.of(0, 0, 2, 0)))
                .after(
                        "CREATE TEMP TABLE " + A + columns,
                        "CREATE TEMP TABLE " + B + columns,
                        "INSERT INTO " + A + " VALUES (1, 'x', 'x', 1), (2, 'x', 'x', 1)",
                        "INSERT INTO " + B + " VALUES (1, 'X', 'x', 1), (2, 'y', 'y', 2)")
                .ifSupported();
    }

    /** Cases with tables of their own skip the search for policies, so this one has none. */
    private static Probe policies() {
        return Probe.of(
                "policies-can-be-looked-for",
                (warehouse, control) -> Probe.expect(
                        "row",
                        1,
                        warehouse
                                .profile(
                                        new Source.Query("SELECT 1 AS id"),
                                        keyedOn("id").build(),
                                        control)
                                .rows()));
    }

    private static Probe locks() {
        return Probe.of(
                "waiting-writers-can-be-looked-for",
                (warehouse, control) -> Probe.expect(
                        "column",
                        1,
                        warehouse
                                .columns(
                                        new Source.Query(LockMonitor.BLOCKERS),
                                        DiffOptions.builder().build(),
                                        control)
                                .size()));
    }

    static String create(String table, String query) {
        return "CREATE TEMP TABLE " + table + " AS " + query;
    }

    private static Source table(String name) {
        return new Source.Table(RelationName.parse(name));
    }
}
