package dev.dbtdiff.server.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DatabaseTest {
    @TempDir
    Path folder;

    @Test
    void inABurstEachTransactionStandsOrFallsAlone() throws Exception {
        ExecutorService threads = Executors.newFixedThreadPool(16);
        try (Database database = Database.sqlite(folder)) {
            Deliveries deliveries = Store.in(database).deliveries();
            List<Future<Object>> outcomes = threads.invokeAll(IntStream.range(0, 200)
                    .mapToObj(i -> Executors.callable(() -> database.batchedTransaction(() -> {
                        assertThat(deliveries.add("guid-" + i, "ping")).isTrue();
                        if (i % 10 == 0) {
                            throw new IllegalStateException("at fault");
                        }
                    })))
                    .toList());

            for (int i = 0; i < outcomes.size(); i++) {
                assertThat(deliveries.has("guid-" + i)).isEqualTo(i % 10 != 0);
                if (i % 10 == 0) {
                    assertThatThrownBy(outcomes.get(i)::get).hasRootCauseMessage("at fault");
                } else {
                    outcomes.get(i).get();
                }
            }
        } finally {
            threads.shutdown();
        }
    }

    @Test
    void oneFolderServesOneProcess() throws IOException {
        try (Database first = Database.sqlite(folder)) {
            assertThatThrownBy(() -> Database.sqlite(folder)).hasMessageContaining("Another dbt-diff is using");
            first.ping();
        }
    }
}
