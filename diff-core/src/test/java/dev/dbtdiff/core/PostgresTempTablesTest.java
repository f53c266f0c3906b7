package dev.dbtdiff.core;

import static dev.dbtdiff.core.TempTablesTest.PLAIN;
import static dev.dbtdiff.core.TempTablesTest.assertHolds;
import static dev.dbtdiff.core.TempTablesTest.failure;
import static dev.dbtdiff.core.TempTablesTest.open;
import static dev.dbtdiff.core.TempTablesTest.tempTable;
import static dev.dbtdiff.core.TestDatabase.CONTROL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.core.DiffException.Kind;
import dev.dbtdiff.core.WarehouseSession.TempTable;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a session does to a PostgreSQL server, and what the server may do to it. */
class PostgresTempTablesTest {
    private static final String OURS =
            "pg_stat_activity WHERE datname = current_database() AND application_name = 'dbt-diff'";
    private static String url;

    @BeforeAll
    static void users() {
        String database = TestPostgres.newDatabase();
        url = TestPostgres.url(database);
        TestPostgres.execute(url, """
                CREATE USER no_temp; CREATE USER only_reads; CREATE USER filtered;
                REVOKE TEMP ON DATABASE %1$s FROM PUBLIC;
                GRANT TEMP ON DATABASE %1$s TO only_reads, filtered;
                ALTER USER only_reads SET default_transaction_read_only = on;
                CREATE TABLE guarded AS SELECT 1 AS id;
                ALTER TABLE guarded ENABLE ROW LEVEL SECURITY;
                GRANT SELECT ON guarded TO filtered""".formatted(database));
    }

    private static Warehouse as(String user) {
        return Warehouses.connect(url.replace("user=postgres", "user=" + user), Map.of());
    }

    /** Waits in the server until the condition holds, and fails if it never does. */
    private static void await(String condition) {
        TestPostgres.execute(url, """
                SET statement_timeout = '30s';
                DO $$ BEGIN WHILE NOT (%s) LOOP PERFORM pg_stat_clear_snapshot(), pg_sleep(0.02); END LOOP; END $$""".formatted(condition));
    }

    @ParameterizedTest
    @ValueSource(strings = {"no_temp", "only_reads", "postgres&readOnly=true"})
    void aRefusalIsNoErrorAndDiffsStillWork(String user) {
        try (Warehouse warehouse = as(user)) {
            assertThat(warehouse.openSession(CONTROL)).isEmpty();
            assertThat(warehouse.columns(new Source.Query("SELECT 1 AS id"), PLAIN, CONTROL))
                    .hasSize(1);
        }
    }

    @Test
    void aRefusalIsRemembered() {
        TestPostgres.execute(url, "CREATE USER asked_once");
        try (Warehouse warehouse = as("asked_once")) {
            warehouse.openSession(CONTROL);
            TestPostgres.execute(url, "ALTER USER asked_once NOLOGIN");

            assertThat(warehouse.openSession(CONTROL)).isEmpty();
        }
        assertThat(failure(() -> as("asked_once").openSession(CONTROL)).kind()).isEqualTo(Kind.CONNECTION);
    }

    @Test
    void rowLevelSecurityStillBlocks() {
        try (Warehouse warehouse = as("filtered");
                WarehouseSession session = open(warehouse)) {
            assertThat(failure(() -> tempTable(session, "SELECT * FROM guarded")))
                    .hasMessageContaining("BYPASSRLS");
        }
    }

    @Test
    void aModelGetsTheUsualPlannerAndItsTableGetsStatisticsAndCollations() {
        try (Warehouse warehouse = as("postgres");
                WarehouseSession session = open(warehouse)) {
            assertHolds(session, tempTable(session, "SELECT 1 AS n"), "SELECT 1 AS n");
            TempTable table = tempTable(
                    session,
                    "SELECT current_setting('enable_nestloop') COLLATE \"POSIX\" AS loops FROM generate_series(1, 10000)");

            assertHolds(
                    session,
                    tempTable(session, """
                            SELECT DISTINCT loops, pg_collation_for(loops) AS sorted, CAST(reltuples AS int) AS estimate
                            FROM %1$s, pg_class c WHERE c.oid = to_regclass('%1$s')""".formatted(table.sql())),
                    "SELECT 'on' AS loops, '\"POSIX\"' AS sorted, 10000 AS estimate");
        }
    }

    @Test
    void aChainReadsItsSourceOnce() {
        TestPostgres.execute(url, "CREATE TABLE origin AS SELECT generate_series(1, 10) AS n");
        try (Warehouse warehouse = as("postgres");
                WarehouseSession session = open(warehouse)) {
            TempTable last = tempTable(session, "SELECT n FROM origin");
            for (int i = 0; i < 24; i++) {
                TempTable parent = last;
                last = tempTable(session, "SELECT n + 1 AS n FROM " + parent.sql());
                session.drop(parent);
            }

            assertHolds(session, last, "SELECT generate_series(25, 34) AS n");
            assertHolds(
                    session,
                    tempTable(
                            session, "SELECT seq_tup_read AS n FROM pg_stat_xact_user_tables WHERE relname = 'origin'"),
                    "SELECT 10 AS n");
        }
    }

    @Test
    void droppingFreesTheSpaceAtOnce() {
        String size = "SELECT sum((pg_stat_file(folder || '/' || file, true)).size) > 1000000 AS large"
                + " FROM (SELECT 'base/' || oid AS folder FROM pg_database WHERE datname = current_database()) d,"
                + " pg_ls_dir(folder) file WHERE file LIKE 't%'";
        try (Warehouse warehouse = as("postgres");
                WarehouseSession session = open(warehouse)) {
            TempTable large = tempTable(session, "SELECT generate_series(1, 50000) AS n");
            assertHolds(session, tempTable(session, size), "SELECT true AS large");
            session.drop(large);
            assertHolds(session, tempTable(session, size), "SELECT false AS large");
        }
    }

    @Test
    void tablesAreMadeAgainAfterTheConnectionIsLost() {
        try (Warehouse warehouse = as("postgres");
                WarehouseSession session = open(warehouse)) {
            TempTable parent = tempTable(session, "SELECT 1 AS n");
            TempTable child = tempTable(session, "SELECT n + 1 AS n FROM " + parent.sql());
            session.drop(parent);
            TestPostgres.execute(url, "SELECT pg_terminate_backend(pid, 30000) FROM " + OURS);

            assertHolds(session, child, "SELECT 2 AS n");
        }
    }

    @Test
    void givesWayToDbtAndThenMeasuresBothSidesOnTheNewTable() {
        TestPostgres.execute(url, "CREATE TABLE swapped AS SELECT 1 AS n");
        try (Warehouse warehouse = as("postgres");
                WarehouseSession session = open(warehouse)) {
            TempTable before = tempTable(session, "SELECT n FROM swapped");
            TestPostgres.execute(
                    url, "SET lock_timeout = '30s'; DROP TABLE swapped; CREATE TABLE swapped AS SELECT 2 AS n");

            assertHolds(session, tempTable(session, "SELECT n FROM swapped"), "SELECT * FROM " + before.sql());
            assertHolds(session, before, "SELECT 2 AS n");
        }
    }

    /** To the session's first snapshot, it would seem empty. */
    @Test
    void aTableThatIsBuiltAfterTheSessionBeganIsReadInFull() {
        try (Warehouse warehouse = as("postgres");
                WarehouseSession session = open(warehouse)) {
            TestPostgres.execute(url, "CREATE TABLE late AS SELECT 3 AS n");

            assertHolds(session, tempTable(session, "SELECT n FROM late"), "SELECT 3 AS n");
        }
    }

    /** The second table is made from what seemed an empty table, and no later step may hide that. */
    @Test
    void aTableThatIsRefilledIsNoticedAfterOtherTablesAreMadeAndAStatementFails() {
        TestPostgres.execute(url, "CREATE TABLE refilled AS SELECT 1 AS n");
        try (Warehouse warehouse = as("postgres");
                WarehouseSession session = open(warehouse)) {
            TempTable first = tempTable(session, "SELECT 1 AS n");
            assertHolds(session, first, "SELECT 1 AS n");
            TestPostgres.execute(url, "TRUNCATE refilled; INSERT INTO refilled VALUES (4)");
            TempTable second = tempTable(session, "SELECT n FROM refilled");
            TempTable third = tempTable(session, "SELECT n + 1 AS n FROM " + second.sql());
            assertThat(failure(() -> tempTable(session, "SELECT * FROM missing")))
                    .hasMessageContaining("does not exist");

            assertHolds(session, third, "SELECT 5 AS n");
        }
    }

    @Test
    void nothingIsLeftAfterAFailureOrACancellation() {
        Cancellation stop = new Cancellation();
        try (Warehouse warehouse = as("postgres")) {
            WarehouseSession session = warehouse
                    .openSession(new QueryControl(Duration.ofMinutes(1), stop, Map.of()))
                    .orElseThrow();
            tempTable(session, "SELECT 1 AS n");
            assertThat(failure(() -> tempTable(session, "SELECT 1 / (n - 1) AS n FROM generate_series(1, 2) n"))
                            .kind())
                    .isEqualTo(Kind.QUERY_FAILED);
            CompletableFuture<DiffException> running = CompletableFuture.supplyAsync(
                    () -> failure(() -> tempTable(session, "SELECT 1 AS n FROM pg_sleep(600)")));
            await("EXISTS (SELECT FROM " + OURS + " AND wait_event = 'PgSleep')");

            stop.cancel();

            assertThat(running.join().kind()).isEqualTo(Kind.CANCELLED);
            await("NOT EXISTS (SELECT FROM " + OURS + ")");
            await("NOT EXISTS (SELECT FROM pg_class WHERE relpersistence = 't')");
        }
    }
}
