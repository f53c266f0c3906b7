package dev.dbtdiff.core;

import static dev.dbtdiff.core.TestDatabase.CONTROL;
import static dev.dbtdiff.core.TestDatabase.key;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.core.internal.sql.RecursiveCtes;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** PostgreSQL runs WITH RECURSIVE anywhere, so it can judge whether moving the CTEs kept their meaning. */
class RecursiveCtesTest {
    private static final String UP =
            "WITH RECURSIVE up (n) AS (SELECT 1 UNION ALL SELECT up.n + 1 FROM up WHERE n < 3)";

    private static String lift(String sql) {
        return RecursiveCtes.lift(sql, TestDatabase.postgres().dialect);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "$UP SELECT * FROM up",
                "$UP SELECT a.n, up.n AS up FROM up a, \"up\" JOIN UP AS b ON b.n = up.n, up c",
                "$UP SELECT up.n FROM (up CROSS JOIN (SELECT n AS up FROM up) s) ORDER BY n, up",
                "$UP, later AS (WITH up AS (SELECT n * 10 AS n FROM up) SELECT * FROM up) SELECT * FROM later UNION ALL SELECT * FROM up",
                "$UP SELECT EXTRACT(DAY FROM up) AS a, up IS DISTINCT FROM up AS b, up FROM (SELECT DATE '2024-01-01' + n AS up FROM up) s",
                "$UP -- FROM up (\nSELECT 'FROM up )' AS t, n /* ) */ FROM up WHERE n IN (SELECT MAX(n) FROM up) -- end",
                "WITH pg_am AS (SELECT 2 AS top FROM pg_am LIMIT 1), b AS ($UP SELECT n FROM up, pg_am WHERE n <= top) SELECT * FROM b",
                "WITH RECURSIVE a AS (SELECT * FROM pg_am), pg_am AS (SELECT COUNT(*) AS n FROM pg_catalog.pg_am) SELECT * FROM a",
                "SELECT * FROM ($UP SELECT * FROM up) a, (WITH up AS (SELECT 9 AS m) SELECT * FROM up) b",
                "$UP SELECT s.order, up.n FROM (SELECT 1 AS \"order\") s JOIN up u ON s.order = u.n, up"
            })
    void theRowsAreTheSame(String query) throws SQLException {
        String nested = "WITH outermost AS (SELECT * FROM (\n" + query.replace("$UP", UP)
                + "\n) q) SELECT string_agg(CAST(o AS text), ' ' ORDER BY CAST(o AS text)) FROM outermost o";

        assertThat(lift(nested)).containsOnlyOnce("WITH ").startsWith(" WITH RECURSIVE ");
        assertThat(value(lift(nested))).isNotEmpty().isEqualTo(value(nested));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                UP + " SELECT 1",
                "SELECT '(WITH RECURSIVE a' /* (WITH RECURSIVE a */",
                "SELECT (WITH recursive AS (SELECT 1) SELECT 1)"
            })
    void anyOtherStatementIsLeftAlone(String sql) {
        assertThat(lift(sql)).isEqualTo(sql);
    }

    @Test
    void redshiftKeepsARecursiveModelInATemporaryTable() {
        try (Warehouse warehouse = Warehouses.connect(RedshiftStandIn.url(), Map.of());
                WarehouseSession session = warehouse.openSession(CONTROL).orElseThrow()) {
            Source kept = TempTablesTest.source(TempTablesTest.tempTable(session, UP + " SELECT * FROM up"));
            Source longer = new Source.Query(UP.replace("< 3", "< 5") + " SELECT * FROM up");

            assertThat(session.diff(kept, longer, key("n").build(), CONTROL)
                            .rows()
                            .added())
                    .isEqualTo(2);
        }
    }

    private static String value(String sql) throws SQLException {
        try (Connection connection = DriverManager.getConnection(TestPostgres.url("postgres"));
                Statement statement = connection.createStatement();
                ResultSet row = statement.executeQuery(sql)) {
            row.next();
            return row.getString(1);
        }
    }
}
