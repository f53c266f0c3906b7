package dev.dbtdiff.run;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.core.LoopbackProxy;
import dev.dbtdiff.core.TestPostgres;
import dev.dbtdiff.gate.verdict.Report;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What a run sends to PostgreSQL for 40 small changed models, in a tree below one edit. BEGIN and SET count too. */
class RoundTripsTest {
    private static final int MODELS = 40;

    private final List<String> statements = new CopyOnWriteArrayList<>();
    private LoopbackProxy proxy;
    private Workshop shop;

    @BeforeEach
    void open() throws IOException {
        proxy = new LoopbackProxy(TestPostgres.port(), sql -> {
            // A session asks this once a second, however much it does.
            if (!sql.contains("pg_blocking_pids")) {
                statements.add(sql);
            }
            return sql;
        });
        String url = TestPostgres.url(TestPostgres.newDatabase());
        shop = new Workshop(
                url.replace(":" + TestPostgres.port(), ":" + proxy.port()) + "&sslmode=disable",
                sql -> TestPostgres.execute(url, sql));
        shop.production.header("adapter_type", "postgres");
        shop.pr.header("adapter_type", "postgres");
    }

    @AfterEach
    void close() throws IOException {
        proxy.close();
    }

    private Report run(String settingsBelow) {
        shop.table("m0", "select id, amount as fare from raw.items", Workshop.KEYED);
        for (int n = 1; n < MODELS; n++) {
            shop.table("m" + n, "select id, fare from {{ ref('m" + (n - 1) / 3 + "') }}", settingsBelow);
        }
        return shop.deploy()
                .drift()
                .edit("m0", "amount as", "amount + 1 as")
                .build()
                .run();
    }

    @Test
    void allOfThemTakeAFewLoginsAndUnderTwentyStatementsEach() {
        Report report = run(Workshop.KEYED);

        assertThat(report.models()).hasSize(MODELS).allSatisfy(model -> {
            assertThat(model.effect().diff().rows().modified()).isEqualTo(21);
            assertThat(model.effect().totals()).hasSize(1);
        });
        assertThat(proxy.connectionsAccepted()).isLessThanOrEqualTo(6);
        assertThat(statements).hasSizeLessThanOrEqualTo(20 * MODELS);
    }

    @Test
    void theModelsBelowTheOnlyDiffedOneCostOneReadOfTheCatalog() {
        Report report = run(null);

        assertThat(report.rootCauses().get(0).flows().get(0).reaches()).hasSize(MODELS - 1);
        assertThat(statements).filteredOn(sql -> sql.contains("m39")).hasSize(1);
        assertThat(statements).hasSizeLessThanOrEqualTo(80);
    }
}
