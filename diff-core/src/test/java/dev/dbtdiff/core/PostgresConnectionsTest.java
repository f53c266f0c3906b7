package dev.dbtdiff.core;

import static dev.dbtdiff.core.TestDatabase.CONTROL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dbtdiff.core.internal.jdbc.ConnectionSource;
import dev.dbtdiff.core.internal.postgres.PostgresAdapter;
import java.io.IOException;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Requests share connections and statements, and must still be as independent as if they did not. */
class PostgresConnectionsTest {
    private static final DiffOptions BY_ID =
            DiffOptions.builder().key(List.of("id")).build();
    private static String database;
    private static String url;

    private LoopbackProxy proxy;
    private Warehouse warehouse;

    @BeforeAll
    static void tables() {
        database = TestPostgres.newDatabase();
        url = TestPostgres.url(database);
        TestPostgres.execute(url, "CREATE TABLE one AS SELECT 1 AS id, 1 AS v");
    }

    @BeforeEach
    void connect() throws IOException {
        proxy = new LoopbackProxy(TestPostgres.port(), sql -> sql);
        warehouse = Warehouses.connect(
                url.replace(":" + TestPostgres.port(), ":" + proxy.port()), Map.of("sslmode", "disable"));
    }

    @AfterEach
    void close() throws IOException {
        warehouse.close();
        proxy.close();
    }

    private static Source table(String name) {
        return new Source.Table(RelationName.parse(name));
    }

    private static long modified(Warehouse where, String table) {
        return where.diff(table("one"), table(table), BY_ID, CONTROL).rows().modified();
    }

    @Test
    void aReusedConnectionHoldsNoLockAndNoSnapshot() {
        TestPostgres.execute(url, "CREATE TABLE rebuilt AS TABLE one");
        assertThat(modified(warehouse, "rebuilt")).isZero();

        TestPostgres.execute(
                url, "SET lock_timeout = '10s'; DROP TABLE rebuilt; CREATE TABLE rebuilt AS SELECT 1 AS id, 2 AS v");

        assertThat(modified(warehouse, "rebuilt")).isOne();
        assertThat(proxy.connectionsAccepted()).isOne();
    }

    @Test
    void aFailureNamesItsSideAndLeavesTheConnectionUsable() {
        assertThatThrownBy(() -> modified(warehouse, "missing")).hasMessageContaining("the PR's relation missing");

        assertThat(modified(warehouse, "one")).isZero();
        assertThat(proxy.connectionsAccepted()).isOne();
    }

    @Test
    void aConnectionThatWasCutWhileIdleIsReplaced() throws IOException {
        modified(warehouse, "one");
        proxy.cutOpenConnections();

        assertThat(modified(warehouse, "one")).isZero();
        assertThat(proxy.connectionsAccepted()).isEqualTo(2);
    }

    @Test
    void aLateCloseOrAbortLeavesTheNextRequestAlone() throws SQLException {
        try (ConnectionSource pool = new PostgresAdapter().connections(url, Map::of)) {
            Connection first = pool.open(CONTROL);
            int backend = backend(first);
            first.close();
            try (Connection second = pool.open(CONTROL)) {
                first.close();
                first.abort(Runnable::run);

                assertThat(backend(second)).isEqualTo(backend);
                try (Connection third = pool.open(CONTROL)) {
                    assertThat(backend(third)).isNotEqualTo(backend);
                }
            }
        }
    }

    private static int backend(Connection connection) throws SQLException {
        try (Statement statement = connection.createStatement();
                ResultSet row = statement.executeQuery("SELECT pg_backend_pid()")) {
            row.next();
            return row.getInt(1);
        }
    }

    /** Together they have more columns than a statement may, so the transaction starts again. */
    @Test
    void sidesThatCannotBeDescribedTogetherKeepTheTransactionsSettings() {
        String wide = IntStream.range(0, 900).mapToObj(i -> ", 0 AS c" + i).collect(Collectors.joining());
        String settings = "current_setting('TimeZone') || current_setting('transaction_read_only')"
                + " || current_setting('transaction_isolation') || current_setting('row_security')";

        TableDiff diff = warehouse.diff(
                new Source.Query("SELECT 1 AS id, 'UTConrepeatable readoff' AS v" + wide),
                new Source.Query("SELECT 1 AS id, " + settings + " AS v" + wide),
                BY_ID.toBuilder().includeColumns(List.of("v")).build(),
                CONTROL);

        assertThat(diff.rows().unchanged()).isOne();
    }

    @Test
    void aSessionGivesUpADiffsLocksAndKeepsItsTables() {
        TestPostgres.execute(url, "CREATE TABLE dropped AS TABLE one");
        try (WarehouseSession session = warehouse.openSession(CONTROL).orElseThrow()) {
            String kept =
                    session.createTempTable("TABLE one", CONTROL).orElseThrow().sql();
            assertThat(modified(session, "dropped")).isZero();

            TestPostgres.execute(url, "SET lock_timeout = '30s'; DROP TABLE dropped");

            assertThat(modified(session, kept)).isZero();
            assertThatThrownBy(() -> modified(session, "dropped")).hasMessageContaining("does not exist");
            assertThat(modified(session, kept)).isZero();
            assertThat(proxy.connectionsAccepted()).isOne();
        }
    }

    @Test
    void theCatalogListsOnlyTheTablesThatTheRoleMayRead() {
        TestPostgres.execute(url, """
                CREATE USER cataloguer;
                CREATE TABLE "Mixed Case" (b int, gone int, "A" int); ALTER TABLE "Mixed Case" DROP gone;
                CREATE MATERIALIZED VIEW summary AS TABLE one;
                CREATE TABLE partly (id int, secret int);
                GRANT SELECT ON "Mixed Case", summary TO cataloguer; GRANT SELECT (id) ON partly TO cataloguer""");
        List<RelationName> tables = Stream.concat(
                        Stream.of("\"Mixed Case\"", "SUMMARY", "partly", "one", "missing", "\"it's\"")
                                .map(name -> database + ".public." + name),
                        Stream.of("elsewhere.public.summary"))
                .map(RelationName::parse)
                .toList();

        try (Warehouse limited = Warehouses.connect(url.replace("user=postgres", "user=cataloguer"), Map.of())) {
            assertThat(limited.columnNames(tables, CONTROL))
                    .isEqualTo(Map.of(tables.get(0), List.of("b", "A"), tables.get(1), List.of("id", "v")));
        }
    }
}
