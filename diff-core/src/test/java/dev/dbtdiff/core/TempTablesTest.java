package dev.dbtdiff.core;

import static dev.dbtdiff.core.TestDatabase.CONTROL;
import static dev.dbtdiff.core.TestDatabase.key;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.dbtdiff.core.DiffException.Kind;
import dev.dbtdiff.core.WarehouseSession.TempTable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Sessions on the databases that tests can really run. */
public class TempTablesTest {
    public static final DiffOptions PLAIN = DiffOptions.builder().build();
    static final String ENDLESS = "SELECT sum(a.i * b.i * c.i) AS n FROM generate_series(1::int8, 9999) a(i),"
            + " generate_series(1::int8, 9999) b(i), generate_series(1::int8, 9999) c(i)";

    public static WarehouseSession open(Warehouse warehouse) {
        return warehouse.openSession(CONTROL).orElseThrow();
    }

    public static TempTable tempTable(WarehouseSession session, String query) {
        return session.createTempTable(query, CONTROL).orElseThrow();
    }

    public static Source source(TempTable table) {
        return new Source.Table(table.name());
    }

    public static DiffException failure(Runnable work) {
        return catchThrowableOfType(DiffException.class, work::run);
    }

    public static void assertHolds(WarehouseSession session, TempTable table, String rows) {
        RowCounts counts = session.diff(source(table), new Source.Query(rows), PLAIN, CONTROL)
                .rows();
        assertThat(List.of(counts.added(), counts.removed())).containsOnly(0L);
    }

    @OnEachDatabase
    void diffsTablesThatAreMadeFromEachOther(TestDatabase database) {
        Source.Table real = database.table("SELECT i AS id, i * 2 AS v FROM generate_series(1, 5000) s(i)");
        try (WarehouseSession session = open(database.warehouse())) {
            TempTable parent = tempTable(session, "SELECT * FROM " + real.name() + "; -- all of it");
            TempTable child = tempTable(
                    session, "SELECT id, CASE WHEN id % 1000 = 0 THEN 0 ELSE v END AS v FROM " + parent.sql());

            TableDiff diff =
                    session.diff(source(parent), source(child), key("id").build(), CONTROL);
            session.drop(parent);

            assertThat(diff.rows().modified()).isEqualTo(5);
            assertThat(diff.inspectSql()).contains(parent.sql(), child.sql());
            assertThat(session.diff(real, source(child), key("id").build(), CONTROL)
                            .rows())
                    .isEqualTo(diff.rows());
            assertThat(failure(() -> session.columns(source(parent), PLAIN, CONTROL)))
                    .hasMessageContaining("has been dropped");
            assertThat(failure(() -> database.warehouse().columns(source(child), PLAIN, CONTROL))
                            .kind())
                    .isEqualTo(Kind.UNREADABLE);
        }
    }

    @OnEachDatabase
    void seesOneSnapshotAtOneInstant(TestDatabase database) {
        Source.Table real = database.table("SELECT 1 AS id");
        String query = "SELECT id, now() AS at FROM " + real.name();
        try (WarehouseSession session = open(database.warehouse())) {
            TempTable before = tempTable(session, query);
            database.execute("INSERT INTO " + real.name() + " VALUES (2)");

            assertHolds(session, tempTable(session, query), "SELECT * FROM " + before.sql());
            assertHolds(session, before, "SELECT 1 AS id, current_timestamp AS at");
        }
    }

    @OnEachDatabase
    void aQueryThatDoesNotCompileNamesItsLineAndCostsNoTable(TestDatabase database) {
        try (WarehouseSession session = open(database.warehouse())) {
            TempTable kept = tempTable(session, "SELECT now() AS at, random() AS r");
            TableDiff first =
                    session.diff(source(kept), new Source.Query("SELECT now() AS at, 2 AS r"), PLAIN, CONTROL);

            DiffException failure =
                    failure(() -> tempTable(session, "\n\nSELECT '😀😀😀😀' AS a,\nnope\nFROM " + kept.sql()));

            assertThat(failure.kind()).isEqualTo(Kind.UNREADABLE);
            assertThat(failure).hasMessageContaining("at its line 4").hasMessageContaining("nope");
            assertThat(session.diff(source(kept), new Source.Query("SELECT now() AS at, 2 AS r"), PLAIN, CONTROL)
                            .samples())
                    .isNotEmpty()
                    .isEqualTo(first.samples());
        }
    }

    @OnEachDatabase
    void goesOnAfterAQueryFailsOnARow(TestDatabase database) {
        Source.Table real = database.table("SELECT 'private' AS word");
        try (WarehouseSession session = open(database.warehouse())) {
            TempTable parent = tempTable(session, "SELECT word, random() AS r FROM " + real.name());
            TempTable left = tempTable(session, "SELECT *, now() AS at FROM " + parent.sql());
            TempTable right = tempTable(session, "SELECT *, now() AS at FROM " + parent.sql());
            session.drop(parent);

            DiffException failure =
                    failure(() -> tempTable(session, "SELECT CAST(word AS int) AS n FROM " + left.sql()));
            session.profile(source(left), PLAIN, CONTROL);
            session.drop(tempTable(session, "SELECT 1 AS n"));

            assertThat(failure.kind()).isEqualTo(Kind.QUERY_FAILED);
            assertThat(failure.getMessage()).doesNotContain("private");
            assertThat(failure.detail()).contains("private");
            assertHolds(session, left, "SELECT * FROM " + right.sql());
        }
    }

    @OnEachDatabase
    void eachRequestHasItsOwnTimeLimit(TestDatabase database) {
        try (WarehouseSession session = open(database.warehouse())) {
            TempTable kept = tempTable(session, "SELECT 7 AS n");

            assertThat(failure(() -> session.createTempTable(ENDLESS, QueryControl.within(Duration.ofMillis(200))))
                            .kind())
                    .isEqualTo(Kind.TIMED_OUT);
            assertHolds(session, kept, "SELECT 7 AS n");
        }
    }

    @Test
    void endsAtItsOwnTimeLimit() {
        try (WarehouseSession session = TestDatabase.duckDb()
                .warehouse()
                .openSession(QueryControl.within(Duration.ofSeconds(2)))
                .orElseThrow()) {
            assertThat(failure(() -> tempTable(session, ENDLESS))).hasMessageContaining("time limit of 2 s");
            assertThat(failure(() -> tempTable(session, "SELECT 1")).kind()).isEqualTo(Kind.TIMED_OUT);
        }
    }

    @OnEachDatabase
    void takesCallsFromSeveralThreads(TestDatabase database) {
        try (WarehouseSession session = open(database.warehouse())) {
            IntStream.range(0, 6)
                    .mapToObj(i -> CompletableFuture.runAsync(
                            () -> {
                                TempTable table = tempTable(session, "SELECT " + i + " AS n");
                                assertHolds(session, table, "SELECT " + i + " AS n");
                                session.drop(table);
                            },
                            work -> new Thread(work).start()))
                    .toList()
                    .forEach(CompletableFuture::join);
        }
    }

    @OnEachDatabase
    void aQueryCannotWrite(TestDatabase database) {
        Source.Table real = database.table("SELECT 1 AS id");
        String sequence = real.name() + "_sequence";
        database.execute("CREATE SEQUENCE " + sequence);
        try (WarehouseSession session = open(database.warehouse())) {
            assertThat(failure(() -> tempTable(session, "SELECT nextval('" + sequence + "') AS n")))
                    .isNotNull();
            assertThat(session.createTempTable("SELECT 1; DELETE FROM " + real.name(), CONTROL))
                    .isEmpty();
            assertHolds(session, tempTable(session, "SELECT ';' AS s -- ;"), "SELECT ';' AS s");
        }
        assertThat(database.query("SELECT nextval('" + sequence + "'), id FROM " + real.name()))
                .containsExactly(List.of("1", "1"));
    }

    @OnEachDatabase
    void hasTheTypesOfATableThatDbtWouldBuild(TestDatabase database) {
        String query = "SELECT NULL AS nothing, 'a' AS word, CAST('b' AS varchar(3)) AS short, 1.50 AS exact,"
                + " CAST(1 AS numeric(7, 2)) AS sized, ARRAY[1] AS list, CAST(now() AS timestamp(3)) AS at";
        try (WarehouseSession session = open(database.warehouse())) {
            assertThat(session.columns(source(tempTable(session, query)), PLAIN, CONTROL))
                    .isEqualTo(database.warehouse().columns(database.table("(" + query + ")"), PLAIN, CONTROL));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"jdbc:bigquery:project?api_endpoint=http://127.0.0.1:1", "jdbc:databricks://127.0.0.1:1"})
    void aWarehouseThatCouldKeepThemForDaysIsNotAsked(String url) {
        try (Warehouse warehouse = Warehouses.connect(url, Map.of())) {
            assertThat(warehouse.openSession(CONTROL)).isEmpty();
        }
    }

    @Test
    void droppingFreesDuckDbsMemoryAndKeepsTheOtherTables() {
        String large = "SELECT sum(memory_usage_bytes) > 4000000 AS large FROM duckdb_memory()";
        try (Warehouse warehouse = Warehouses.connect("jdbc:duckdb:memory:dropping", Map.of());
                WarehouseSession session = open(warehouse)) {
            TempTable instant = tempTable(session, "SELECT now() AS at");
            TempTable table = tempTable(session, "SELECT i, md5(CAST(i AS text)) AS \"a b\" FROM range(200000) t(i)");
            assertHolds(session, tempTable(session, large), "SELECT true AS large");
            String made = session.diff(source(instant), new Source.Query("SELECT NULL AS at LIMIT 0"), PLAIN, CONTROL)
                    .samples()
                    .get(0)
                    .production()
                    .get(0)
                    .text();

            session.drop(table);

            assertHolds(session, tempTable(session, large), "SELECT false AS large");
            assertHolds(session, instant, "SELECT CAST('" + made + "' AS timestamptz) AS at");
        }
    }

    @Test
    void leavesADuckDbFileAsItWas(@TempDir Path folder) throws Exception {
        Path file = folder.resolve("shop.duckdb");
        TestPostgres.execute("jdbc:duckdb:" + file, "CREATE TABLE orders AS SELECT 1 AS id");
        byte[] before = Files.readAllBytes(file);

        try (Warehouse warehouse = Warehouses.connect("jdbc:duckdb:" + file, Map.of());
                WarehouseSession session = open(warehouse)) {
            assertHolds(session, tempTable(session, "SELECT id + 1 AS id FROM orders"), "SELECT 2 AS id");
        }

        assertThat(file).hasBinaryContent(before);
        assertThat(folder.toFile().list()).containsExactly("shop.duckdb");
    }
}
