package dev.dbtdiff.core.internal.redshift;

import static dev.dbtdiff.core.TestDatabase.CONTROL;
import static dev.dbtdiff.core.TestDatabase.key;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.core.LoopbackProxy;
import dev.dbtdiff.core.RedshiftStandIn;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.SampleRow;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.core.Warehouses;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Production's dbt run meets a diff. PostgreSQL's locks are Redshift's, and a writer that is held up fails. */
class RedshiftLocksTest {
    private static final String SWAP = """
            SET lock_timeout = '30s';
            CREATE TABLE locks.next AS SELECT 1 AS id, 30 AS v;
            ALTER TABLE locks.production RENAME TO backup;
            ALTER TABLE locks.next RENAME TO production;
            DROP TABLE locks.backup""";

    @BeforeEach
    void tables() {
        RedshiftStandIn.execute("""
                DROP SCHEMA IF EXISTS locks CASCADE;
                CREATE SCHEMA locks;
                CREATE TABLE locks.production AS SELECT 1 AS id, 10 AS v;
                CREATE TABLE locks.pr AS SELECT 1 AS id, 20 AS v""");
    }

    @Test
    void aStatementThatWouldNeverEndGivesWayAndTheDiffStartsAgain() throws IOException {
        CompletableFuture<Void> started = new CompletableFuture<>();
        CompletableFuture<Void> swapped = started.thenRunAsync(() -> RedshiftStandIn.execute(SWAP));

        TableDiff diff = diff(sql -> readsRows(sql) && started.complete(null)
                ? sql.replace("\"locks\".\"pr\"", "(SELECT id, v FROM locks.pr, pg_sleep(600))")
                : sql);

        swapped.join();
        assertThat(productionsValue(diff)).isEqualTo("30");
    }

    @Test
    void anIncrementalRunIsNeitherHeldUpNorSeen() throws IOException {
        TableDiff diff = diff(once(
                RedshiftLocksTest::readsRows,
                "SET lock_timeout = '30s'; DELETE FROM locks.production; INSERT INTO locks.production SELECT 1, 20"));

        assertThat(productionsValue(diff)).isEqualTo("10");
    }

    /** To a snapshot that is older than it, the new table looks empty. */
    @Test
    void aTableThatIsSwappedInAfterTheSnapshotIsReadAgain() throws IOException {
        UnaryOperator<String> swap =
                once(sql -> sql.contains("\"pr\" dbt_diff_source LIMIT 0"), SWAP.replace("production", "pr"));

        assertThat(diff(swap).samples().get(0).pr().get(1).text()).isEqualTo("30");
    }

    @Test
    void whereWaitersCannotBeSeenEachStatementReleasesItsLocks() throws IOException {
        CompletableFuture<Void> refused = new CompletableFuture<>();
        AtomicBoolean due = new AtomicBoolean(true);
        CompletableFuture<Void> swapped = refused.thenRunAsync(() -> RedshiftStandIn.execute(SWAP));

        TableDiff diff = diff(sql -> {
            if (sql.contains("pg_locks")) {
                refused.complete(null);
                return sql.replace("pg_locks", "closed_catalog");
            }
            if (sql.contains("\"pr\" dbt_diff_source LIMIT 0") && due.get()) {
                refused.join();
                return sql.replace(" LIMIT 0", " WHERE (SELECT pg_sleep(1)) IS NULL");
            }
            if (readsRows(sql) && due.getAndSet(false)) {
                swapped.join();
            }
            return sql;
        });

        assertThat(productionsValue(diff)).isEqualTo("30");
    }

    private static boolean readsRows(String sql) {
        return sql.contains("\"locks\".\"pr\"") && !sql.contains("LIMIT 0") && !sql.contains("EXPLAIN");
    }

    private static UnaryOperator<String> once(Predicate<String> when, String write) {
        AtomicBoolean due = new AtomicBoolean(true);
        return sql -> {
            if (when.test(sql) && due.getAndSet(false)) {
                RedshiftStandIn.execute(write);
            }
            return sql;
        };
    }

    private static String productionsValue(TableDiff diff) {
        assertThat(diff.rows().modified()).isEqualTo(1);
        assertThat(diff.explainFailure()).isNull();
        SampleRow row = diff.samples().get(0);
        return row.production().get(1).text();
    }

    private static TableDiff diff(UnaryOperator<String> meddling) throws IOException {
        try (LoopbackProxy proxy = new LoopbackProxy(RedshiftStandIn.port(), meddling);
                Warehouse warehouse = Warehouses.connect(RedshiftStandIn.url(proxy.port(), "postgres"), Map.of())) {
            return warehouse.diff(
                    new Source.Table(RelationName.parse("locks.production")),
                    new Source.Table(RelationName.parse("locks.pr")),
                    key("id").build(),
                    CONTROL);
        }
    }
}
