package dev.dbtdiff.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.dbtdiff.core.ByteMeter;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.Status;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** When the diffs against production run, relative to the session that measures the effects. */
class SchedulingTest {
    private final List<String> requests = new CopyOnWriteArrayList<>();
    private final CountDownLatch sessionOpened = new CountDownLatch(1);
    private final Workshop shop = Workshop.onPostgres();

    @BeforeEach
    void deployAndEdit() {
        shop.table("stg", "select id, amount as fare from raw.items", Workshop.KEYED)
                .table("mart", "select id, fare from {{ ref('stg') }}", Workshop.KEYED)
                .deploy()
                .edit("stg", "amount as", "amount + 1 as");
    }

    private Report run(boolean diffsWaitForSession) {
        shop.wrapper = real -> (Warehouse) Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {Warehouse.class}, (proxy, method, arguments) -> {
                    if (method.getName().equals("openSession")) {
                        requests.add("session");
                        sessionOpened.countDown();
                    }
                    boolean isDiff = method.getName().equals("diff");
                    if (isDiff && diffsWaitForSession) {
                        assertThat(sessionOpened.await(20, TimeUnit.SECONDS)).isTrue();
                    }
                    Object result = method.invoke(real, arguments);
                    if (isDiff) {
                        requests.add("diff");
                    }
                    return result;
                });
        return shop.build().run();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 4})
    void theEffectsDoNotWaitForTheDiffsAgainstProduction(int threads) {
        shop.settings = new Pipeline.Settings(threads, true, 5, true, Pipeline.Settings.DEFAULT.evaluation());

        Report report = run(true);

        assertThat(requests).containsExactly("session", "diff", "diff");
        assertThat(Workshop.outcomes(report))
                .containsEntry("stg", "own review")
                .containsEntry("mart", "inherited review");
    }

    @Test
    void underABudgetTheDiffsAgainstProductionGoFirst() {
        shop.control = shop.control.withMeter(ByteMeter.limitedTo(1L << 30));

        run(false);

        assertThat(requests).containsExactly("diff", "diff", "session");
    }

    @Test
    void withNoDriftTheSqlToPasteReadsProductionsTable() {
        Report report = run(false);

        assertThat(List.of(
                        report.rootCauses().get(0).effect(),
                        report.models().get(1).effect().diff()))
                .allSatisfy(effect ->
                        assertThat(effect.inspectSql()).contains("prod", "pr_1").doesNotContain("raw.items"));
    }

    @Test
    void aModelThatCannotBeComparedWithProductionShowsNoValuesAsARootCause() {
        assertThat(shop.build().run().rootCauses().get(0).effect().samples()).isNotEmpty();

        Report report = shop.sql("drop table prod.stg").build().run();

        assertThat(report.models().get(0).status()).isEqualTo(Status.ERROR);
        TableDiff effect = report.rootCauses().get(0).effect();
        assertThat(effect.rows().modified()).isEqualTo(20);
        assertThat(effect).isEqualTo(effect.withoutValues());
    }

    @Test
    void aFilterThatNoLongerFitsItsModelLeavesItsReadersMeasured() {
        Report report = Workshop.onPostgres()
                .table(
                        "stg",
                        "select id, amount as fare, 1 as live from raw.items",
                        "primary_keys: id, where: live = 1")
                .table("mart", "select id, fare from {{ ref('stg') }}", Workshop.KEYED)
                .deploy()
                .edit("stg", "amount as fare, 1 as live", "amount + 1 as fare")
                .build()
                .run();

        assertThat(report.models().get(0).status()).isEqualTo(Status.ERROR);
        assertThat(report.models().get(1).effectDiff().orElseThrow().rows().modified())
                .isEqualTo(20);
    }

    @Test
    void prioritizedTasksOvertakeThoseThatWait() {
        CompletableFuture<Void> release = new CompletableFuture<>();
        try (DiffPool pool = new DiffPool(2)) {
            pool.start(release::join);
            DiffPool.Task<Boolean> waiting = pool.start(() -> requests.add("waiting"));
            pool.prioritize(List.of(pool.start(() -> requests.add("prioritized"))));
            release.complete(null);
            waiting.result();

            assertThat(requests).containsExactly("prioritized", "waiting");
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 3})
    void thePoolRunsEachTaskOnceAndNoMoreAtATimeThanItHasThreads(int threads) {
        AtomicInteger runs = new AtomicInteger();
        AtomicInteger running = new AtomicInteger();
        CountDownLatch allBusy = new CountDownLatch(threads);
        try (DiffPool pool = new DiffPool(threads)) {
            List<DiffPool.Task<Integer>> tasks = IntStream.range(0, 50)
                    .mapToObj(each -> pool.start(() -> {
                        runs.incrementAndGet();
                        int atOnce = running.incrementAndGet();
                        allBusy.countDown();
                        await().pollDelay(Duration.ZERO).until(() -> allBusy.getCount() == 0);
                        running.decrementAndGet();
                        return atOnce;
                    }))
                    .toList();
            pool.await(tasks);

            assertThat(tasks.stream().mapToInt(DiffPool.Task::result).max()).hasValue(threads);
            assertThat(runs).hasValue(50);
        }
    }
}
