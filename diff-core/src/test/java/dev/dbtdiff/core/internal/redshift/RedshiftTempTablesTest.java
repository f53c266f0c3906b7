package dev.dbtdiff.core.internal.redshift;

import static dev.dbtdiff.core.TempTablesTest.PLAIN;
import static dev.dbtdiff.core.TempTablesTest.assertHolds;
import static dev.dbtdiff.core.TempTablesTest.failure;
import static dev.dbtdiff.core.TempTablesTest.open;
import static dev.dbtdiff.core.TempTablesTest.source;
import static dev.dbtdiff.core.TempTablesTest.tempTable;
import static dev.dbtdiff.core.TestDatabase.CONTROL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.core.LoopbackProxy;
import dev.dbtdiff.core.RedshiftStandIn;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.core.WarehouseSession;
import dev.dbtdiff.core.WarehouseSession.TempTable;
import dev.dbtdiff.core.Warehouses;
import dev.dbtdiff.core.internal.jdbc.ConnectionSource;
import dev.dbtdiff.core.internal.jdbc.Failures;
import dev.dbtdiff.core.internal.jdbc.Session;
import java.io.IOException;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RedshiftTempTablesTest {
    private static final String URL = RedshiftStandIn.url(RedshiftStandIn.port(), "walker");

    @BeforeAll
    static void user() {
        RedshiftStandIn.execute("""
                CREATE USER walker;
                CREATE SCHEMA walked;
                GRANT USAGE ON SCHEMA walked TO walker;
                ALTER DEFAULT PRIVILEGES IN SCHEMA walked GRANT SELECT ON TABLES TO walker;
                CREATE TABLE walked.hidden AS SELECT 1 AS n;
                CREATE TABLE walked.policed AS SELECT 1 AS n;
                ALTER TABLE walked.policed ENABLE ROW LEVEL SECURITY;
                CREATE POLICY few ON walked.policed USING (n = 1);
                INSERT INTO svv_attached_masking_policy VALUES ('walked', 'hidden', 'walker', 'user', '["n"]')""");
    }

    @Test
    void sharesOneSnapshotAndMakesTablesAgainAfterAFailure() {
        RedshiftStandIn.execute("CREATE TABLE walked.loaded AS SELECT 1 AS n");
        try (Warehouse warehouse = Warehouses.connect(URL, Map.of());
                WarehouseSession session = open(warehouse)) {
            TempTable before = tempTable(session, "SELECT n FROM walked.loaded");
            RedshiftStandIn.execute("UPDATE walked.loaded SET n = 2");
            TempTable after = tempTable(session, "SELECT n FROM walked.loaded");
            assertHolds(session, after, "SELECT 1 AS n");

            assertThat(failure(() -> tempTable(session, "SELECT 1,\nnope"))).hasMessageContaining("at its line 2");

            assertHolds(session, before, "SELECT * FROM " + after.sql());
            assertHolds(session, before, "SELECT 2 AS n");
            assertThat(session.createTempTable("SELECT GETDATE() AS at", CONTROL))
                    .isEmpty();
        }
    }

    @Test
    void givesWayToDbtAndReadsATableThatIsNewerThanItsSnapshot() {
        try (Warehouse warehouse = Warehouses.connect(URL, Map.of());
                WarehouseSession session = open(warehouse)) {
            RedshiftStandIn.execute("CREATE TABLE walked.swapped AS SELECT 1 AS n");
            TempTable table = tempTable(session, "SELECT n FROM walked.swapped");
            assertHolds(session, table, "SELECT 1 AS n");

            RedshiftStandIn.execute("SET lock_timeout = '30s'; DROP TABLE walked.swapped;"
                    + " CREATE TABLE walked.swapped AS SELECT 2 AS n");

            assertHolds(session, table, "SELECT 2 AS n");
        }
    }

    @Test
    void aRequestWhoseSessionGaveWayJustBeforeItStartsAgain() {
        RedshiftAdapter adapter = new RedshiftAdapter();
        ConnectionSource ended = control -> {
            throw new RedshiftDiagnosis.YieldedToWriter(new SQLException("terminating connection"));
        };

        assertThat(Failures.isRetryable(
                        failure(() -> Session.open(ended, adapter, CONTROL, false)), adapter.diagnosis()))
                .isTrue();
    }

    @Test
    void policiesStillBlock() {
        try (Warehouse warehouse = Warehouses.connect(URL, Map.of());
                WarehouseSession session = open(warehouse)) {
            assertThat(failure(() -> tempTable(session, "SELECT * FROM walked.policed")))
                    .hasMessageContaining("row-level security");
            assertThat(failure(() -> tempTable(session, "SELECT * FROM walked.hidden")))
                    .hasMessageContaining("a masking policy on hidden");
        }
    }

    @Test
    void aUserWhoMayNotListMasksMakesEachTableOnceUnderItsOwnLabel() throws IOException {
        List<String> sent = new CopyOnWriteArrayList<>();
        try (LoopbackProxy proxy = new LoopbackProxy(RedshiftStandIn.port(), sql -> {
                    sent.add(sql);
                    return sql.replace("svv_attached_masking_policy", "closed_catalog");
                });
                Warehouse warehouse = Warehouses.connect(RedshiftStandIn.url(proxy.port(), "walker"), Map.of())) {
            TempTable table;
            try (WarehouseSession session = open(warehouse)) {
                table = session.createTempTable("SELECT 5 AS n", CONTROL.withTag("model", "orders"))
                        .orElseThrow();
                assertHolds(session, table, "SELECT 5 AS n");
            }

            assertThat(sent)
                    .anyMatch(sql -> sql.contains("model=orders"))
                    .filteredOn(sql -> sql.contains("CREATE TEMP TABLE " + table.sql()))
                    .hasSize(1);
            assertThat(failure(() -> warehouse.columns(source(table), PLAIN, CONTROL)))
                    .as("on the connection that the session gave back")
                    .hasMessageContaining("does not exist");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"CREATE TEMP TABLE", "pg_locks", "pg_class"})
    void aUserWhoIsRefusedWhatASessionNeedsGetsNone(String refused) throws IOException {
        try (LoopbackProxy proxy = new LoopbackProxy(RedshiftStandIn.port(), sql -> sql.replace(refused, "refused"));
                Warehouse warehouse = Warehouses.connect(RedshiftStandIn.url(proxy.port(), "walker"), Map.of())) {
            assertThat(warehouse.openSession(CONTROL)).isEmpty();
        }
    }
}
