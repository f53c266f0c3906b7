package dev.dbtdiff.warehouse;

import static dev.dbtdiff.core.TempTablesTest.PLAIN;
import static dev.dbtdiff.core.TempTablesTest.assertHolds;
import static dev.dbtdiff.core.TempTablesTest.failure;
import static dev.dbtdiff.core.TempTablesTest.open;
import static dev.dbtdiff.core.TempTablesTest.source;
import static dev.dbtdiff.core.TempTablesTest.tempTable;
import static dev.dbtdiff.core.TestDatabase.CONTROL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.TestPostgres;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.core.WarehouseSession;
import dev.dbtdiff.core.WarehouseSession.TempTable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What is added around the engine's warehouse holds for its sessions too. */
class WrappedSessionsTest {
    @TempDir
    Path folder;

    private String duckDb() {
        String url = "jdbc:duckdb:" + folder.resolve("shop.duckdb");
        TestPostgres.execute(url, "CREATE TABLE orders AS SELECT 1 AS id");
        return url;
    }

    @Test
    void errorsHoldNoSecret() {
        String secret = "hunter2hunter2";
        ConnectionSettings settings = new ConnectionSettings(TestPostgres.url("postgres"), Map.of("password", secret));
        try (Warehouse warehouse = Connections.open(settings);
                WarehouseSession session = open(warehouse)) {
            assertThat(failure(() -> tempTable(session, "SELECT " + secret)))
                    .hasMessageContaining("****")
                    .hasMessageNotContaining(secret);
            assertThat(failure(() -> session.columns(new Source.Query("SELECT " + secret), PLAIN, CONTROL)))
                    .hasMessageNotContaining(secret);
        }
    }

    @Test
    void theServicesDuckDbHasTemporaryTablesAndStillNoFiles() throws IOException {
        Path file = Files.writeString(folder.resolve("private.csv"), "id\n1\n");
        try (Warehouse warehouse = Connections.openSandboxed(new ConnectionSettings(duckDb(), Map.of()));
                WarehouseSession session = open(warehouse)) {
            TempTable table = tempTable(session, "SELECT id + 1 AS id FROM orders");

            assertThat(failure(() -> tempTable(session, "SELECT * FROM read_csv('" + file + "')")))
                    .hasMessageContaining("no access to files");
            assertHolds(session, table, "SELECT 2 AS id");
        }
    }

    @Test
    void productionIsReadUnderItsAlias() {
        ConnectionSettings settings = new ConnectionSettings(duckDb(), Map.of("production_alias.prod", "shop"));
        try (Warehouse warehouse = Connections.open(settings);
                WarehouseSession session = open(warehouse)) {
            Source production = new Source.Table(RelationName.parse("prod.main.orders"));

            assertThat(session.diff(production, source(tempTable(session, "SELECT 1 AS id")), PLAIN, CONTROL)
                            .identical())
                    .isTrue();
        }
    }
}
