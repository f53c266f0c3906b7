package dev.dbtdiff.core.internal;

import dev.dbtdiff.core.DiffEngine;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.SelfTest.Outcome;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.core.internal.jdbc.Adapter;
import dev.dbtdiff.core.internal.jdbc.DeadlineWarehouse;
import dev.dbtdiff.core.internal.jdbc.RetryingWarehouse;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Puts the engine's parts together. */
public final class JdbcEngine implements DiffEngine {
    private static final int SELF_TEST_THREADS = 4;

    @Override
    public Warehouse connect(String jdbcUrl, Supplier<Map<String, String>> properties) {
        Adapter adapter = Adapters.forUrl(jdbcUrl);
        PolicyTrust trust = new PolicyTrust(jdbcUrl, properties);
        Warehouse plain =
                new JdbcWarehouse(adapter, adapter.connections(trust.url(), trust::properties), null, trust::given);
        return new DeadlineWarehouse(
                new RetryingWarehouse(plain, adapter.diagnosis()), DeadlineWarehouse.SHUTDOWN_GRACE);
    }

    @Override
    public void selfTest(Warehouse warehouse, String jdbcUrl, QueryControl control, Consumer<Outcome> outcomes) {
        ExecutorService threads = Executors.newFixedThreadPool(SELF_TEST_THREADS);
        try {
            List<CompletableFuture<Outcome>> running = SelfTestCases.of(Adapters.forUrl(jdbcUrl)).stream()
                    .map(each ->
                            CompletableFuture.supplyAsync(() -> SelfTestCases.run(each, warehouse, control), threads))
                    .toList();
            running.forEach(outcome -> outcomes.accept(outcome.join()));
        } finally {
            threads.shutdownNow();
        }
    }
}
