package dev.dbtdiff.core.internal.snowflake;

import static dev.dbtdiff.core.TempTablesTest.PLAIN;
import static dev.dbtdiff.core.TempTablesTest.assertHolds;
import static dev.dbtdiff.core.TempTablesTest.failure;
import static dev.dbtdiff.core.TempTablesTest.open;
import static dev.dbtdiff.core.TempTablesTest.source;
import static dev.dbtdiff.core.TempTablesTest.tempTable;
import static dev.dbtdiff.core.TestDatabase.CONTROL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.core.DiffException.Kind;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.ScriptedSnowflake;
import dev.dbtdiff.core.SnowflakeStandIn;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.core.WarehouseSession;
import dev.dbtdiff.core.WarehouseSession.TempTable;
import dev.dbtdiff.core.Warehouses;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.Test;

class SnowflakeTempTablesInterop {
    private static final String DATABASE = "WALKED";

    private static Warehouse connect() {
        return Warehouses.connect(SnowflakeStandIn.url(DATABASE), Map.of());
    }

    @Test
    void tablesAreDroppedThoughTheSharedSessionGoesOn() {
        try (Warehouse warehouse = connect()) {
            TempTable table;
            try (WarehouseSession session = open(warehouse)) {
                table = tempTable(session, "SELECT 1 AS n");
                assertThat(failure(() -> tempTable(session, "SELECT nope")).kind())
                        .isEqualTo(Kind.UNREADABLE);
                assertThat(table.sql()).startsWith("\"WALKED\".\"PUBLIC\".\"DBT_DIFF_");
                assertThat(warehouse.columns(source(table), PLAIN, CONTROL)).hasSize(1);
            }
            assertThat(failure(() -> warehouse.columns(source(table), PLAIN, CONTROL))
                            .kind())
                    .isEqualTo(Kind.UNREADABLE);
        }
    }

    @Test
    void sidesThatSawDifferentVersionsOfASourceAreMadeAgain() {
        SnowflakeStandIn.execute(DATABASE, "CREATE TABLE loaded AS SELECT 1 AS n");
        try (Warehouse warehouse = connect();
                WarehouseSession session = open(warehouse)) {
            TempTable parent = tempTable(session, "SELECT n FROM loaded");
            TempTable before = tempTable(session, "SELECT n FROM " + parent.sql());
            SnowflakeStandIn.execute(DATABASE, "INSERT INTO loaded VALUES (2)");
            TempTable after = tempTable(session, "SELECT n FROM loaded");

            assertThat(session.diff(source(before), source(after), PLAIN, CONTROL)
                            .rows()
                            .unchanged())
                    .isEqualTo(2);
        }
    }

    @Test
    void aQueryThatReadsTheTimeGetsNoTableButOneThatReadsTheDateDoes() {
        try (Warehouse warehouse = connect();
                WarehouseSession session = open(warehouse)) {
            assertThat(session.createTempTable("SELECT current_timestamp() AS t", CONTROL))
                    .isEmpty();
            assertHolds(session, tempTable(session, "SELECT current_date AS d"), "SELECT current_date AS d");
        }
    }

    @Test
    void withNoCurrentSchemaThereIsNoSession() throws IOException {
        try (ScriptedSnowflake server = new ScriptedSnowflake();
                Warehouse warehouse = Warehouses.connect(server.url(), Map.of("user", "u", "password", "p"))) {
            server.answer(
                    ScriptedSnowflake.QUERY,
                    () -> ScriptedSnowflake.rows("d|s", "DB|NONE").replace("\"NONE\"", "null"));

            assertThat(warehouse.openSession(CONTROL)).isEmpty();
            assertThat(server.lastStatement()).contains("CURRENT_SCHEMA");
        }
    }

    @Test
    void eachRequestHasItsOwnTagAndLimitAndPoliciesStillBlock() throws IOException {
        try (ScriptedSnowflake server = new ScriptedSnowflake();
                Warehouse warehouse = Warehouses.connect(server.url(), Map.of("user", "u", "password", "p"))) {
            server.answer(
                    ScriptedSnowflake.QUERY,
                    () -> server.lastStatement().matches("(?s)EXPLAIN.*policed.*")
                            ? ScriptedSnowflake.rows(
                                    "operation|objects", "DynamicSecureView|POLICED (+ RowAccessPolicy)")
                            : ScriptedSnowflake.rows("d|s", "DB|PUBLIC"));
            try (WarehouseSession session = open(warehouse)) {
                session.createTempTable(
                        "SELECT 1 AS n",
                        QueryControl.within(Duration.ofSeconds(30)).withTag("model", "orders"));

                assertThat(server.requests(ScriptedSnowflake.QUERY))
                        .filteredOn(
                                request -> request.path("sqlText").asString().matches("(?s)CREATE.*1 AS n.*"))
                        .singleElement()
                        .satisfies(
                                request -> assertThat(request.path("parameters").toString())
                                        .contains("orders", "\"STATEMENT_TIMEOUT_IN_SECONDS\":32"));
                assertThat(failure(() -> tempTable(session, "SELECT * FROM policed")))
                        .hasMessageContaining("a row access policy on POLICED");
            }
        }
    }
}
