package dev.dbtdiff.warehouse.postgres;

import static dev.dbtdiff.core.TempTablesTest.PLAIN;
import static dev.dbtdiff.core.TempTablesTest.assertHolds;
import static dev.dbtdiff.core.TempTablesTest.failure;
import static dev.dbtdiff.core.TempTablesTest.open;
import static dev.dbtdiff.core.TempTablesTest.tempTable;
import static dev.dbtdiff.core.TestDatabase.CONTROL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.TestPostgres;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.core.WarehouseSession;
import dev.dbtdiff.core.WarehouseSession.TempTable;
import dev.dbtdiff.warehouse.ConnectionSettings;
import dev.dbtdiff.warehouse.Connections;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Temporary tables behind a pooler, on a standby, and in a process that is killed. */
class PostgresTempTablesInterop {
    private static final String FILES = "SELECT count(*) FROM pg_database d, pg_ls_dir('base/' || d.oid) file"
            + " WHERE datname = 'postgres' AND file LIKE 't%'";
    private static final String SLEEPERS = "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'";

    private static GuardedPostgres server;
    private static PgBouncer pool;

    @BeforeAll
    static void start(@TempDir Path folder) throws IOException {
        server = new GuardedPostgres(folder.resolve("keys"));
        pool = new PgBouncer(folder.resolve("pool"), server.port());
    }

    @AfterAll
    static void stop() throws IOException {
        if (pool != null) {
            pool.close();
        }
        if (server != null) {
            server.close();
        }
    }

    private static String pooled() {
        return "jdbc:postgresql://127.0.0.1:" + pool.port() + "/transaction?user=pooled&assumeMinServerVersion=10";
    }

    private static Warehouse connect(String url) {
        return Connections.openSandboxed(new ConnectionSettings(url, Map.of()));
    }

    private static String value(String url, String query) throws SQLException {
        try (Connection connection = DriverManager.getConnection(url);
                Statement statement = connection.createStatement();
                ResultSet row = statement.executeQuery(query)) {
            return row.next() ? row.getString(1) : null;
        }
    }

    @Test
    void worksInTransactionPoolingAndLeavesNothingOnTheServer() throws SQLException {
        try (Warehouse warehouse = connect(pooled());
                WarehouseSession session = open(warehouse)) {
            TempTable parent = tempTable(session, "SELECT 1 AS n, now() AS at");
            assertThat(failure(() -> tempTable(session, "SELECT 1 / (n - 1) AS n FROM " + parent.sql()))
                            .kind())
                    .isEqualTo(DiffException.Kind.QUERY_FAILED);
            assertThat(failure(() -> session.createTempTable(
                                    "SELECT 1 AS n FROM pg_sleep(600)", QueryControl.within(Duration.ofMillis(300))))
                            .kind())
                    .isEqualTo(DiffException.Kind.TIMED_OUT);

            assertHolds(session, tempTable(session, "SELECT * FROM " + parent.sql()), "SELECT 1 AS n, now() AS at");
        }

        assertThat(value(pooled(), "SELECT pg_my_temp_schema() || current_setting('statement_timeout')"))
                .isEqualTo("00");
        await().until(() -> value(server.url(), FILES).equals("0"));
    }

    @ParameterizedTest(name = "through the pool: {0}, in a {1}")
    @CsvSource({"false, session", "true, session", "false, diff", "true, diff"})
    void aKilledProcessLeavesNoTableAndNoQuery(boolean throughPool, String request) throws Exception {
        Process process = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-cp",
                        System.getProperty("java.class.path"),
                        Sleeper.class.getName(),
                        throughPool ? pooled() : server.url(),
                        request)
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        try {
            await().atMost(Duration.ofMinutes(1))
                    .until(() -> value(server.url(), SLEEPERS).equals("1"));
            assertThat(value(server.url(), FILES).equals("0")).isEqualTo(request.equals("diff"));
        } finally {
            process.destroyForcibly().waitFor();
        }

        await().atMost(Duration.ofSeconds(30))
                .until(() -> value(server.url(), SLEEPERS).equals("0")
                        && value(server.url(), FILES).equals("0"));
        assertThat(value(server.url(), "SELECT count(*) FROM pg_class WHERE relpersistence = 't'"))
                .isEqualTo("0");
    }

    @Test
    void aHotStandbyRefusesThemAndStillAnswersQueries(@TempDir Path data) throws Exception {
        EmbeddedPostgres.Builder builder = EmbeddedPostgres.builder()
                .setDataDirectory(data)
                .setCleanDataDirectory(false)
                .setServerConfig("listen_addresses", "127.0.0.1")
                .setServerConfig("unix_socket_directories", "")
                .setPGStartupWait(Duration.ofSeconds(60));
        try (EmbeddedPostgres primary = builder.start()) {
            TestPostgres.execute(urlOf(primary), "CREATE TABLE orders AS SELECT 1 AS id");
        }
        Files.createFile(data.resolve("standby.signal"));

        try (EmbeddedPostgres standby = builder.start();
                Warehouse warehouse = connect(urlOf(standby))) {
            assertThat(value(urlOf(standby), "SELECT pg_is_in_recovery()")).isEqualTo("t");
            assertThat(warehouse.openSession(CONTROL)).isEmpty();
            assertThat(warehouse
                            .diff(new Source.Query("TABLE orders"), new Source.Query("SELECT 1 AS id"), PLAIN, CONTROL)
                            .identical())
                    .isTrue();
        }
    }

    private static String urlOf(EmbeddedPostgres postgres) {
        return "jdbc:postgresql://127.0.0.1:" + postgres.getPort() + "/postgres?user=postgres";
    }

    /** Starts a diff that would take an hour, or makes one table and starts on another that would. */
    static final class Sleeper {
        private Sleeper() {}

        public static void main(String[] arguments) {
            QueryControl patient = QueryControl.within(Duration.ofHours(1));
            if (arguments[1].equals("diff")) {
                connect(arguments[0])
                        .diff(
                                new Source.Query("SELECT 1 AS n FROM pg_sleep(3600)"),
                                new Source.Query("SELECT 1 AS n"),
                                PLAIN,
                                patient);
            }
            WarehouseSession session =
                    connect(arguments[0]).openSession(patient).orElseThrow();
            session.createTempTable("SELECT 1 AS n", patient);
            session.createTempTable("SELECT 1 AS n FROM pg_sleep(3600)", patient);
        }
    }
}
