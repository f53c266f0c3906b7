package dev.dbtdiff.server.store;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import org.slf4j.MDC;

/** Runs all waiting transactions as one, so that a burst needs SQLite's single writer only once. */
final class GroupCommit implements AutoCloseable {
    private record Waiting(Runnable work, Map<String, String> logContext, CompletableFuture<Boolean> committed) {}

    private final Queue<Waiting> waiting = new ConcurrentLinkedQueue<>();
    private final ExecutorService writer = Executors.newSingleThreadExecutor(task -> new Thread(task, "group-commit"));
    private final Database database;

    GroupCommit(Database database) {
        this.database = database;
    }

    void run(Runnable work) {
        CompletableFuture<Boolean> committed = new CompletableFuture<>();
        waiting.add(new Waiting(work, Objects.requireNonNullElse(MDC.getCopyOfContextMap(), Map.of()), committed));
        writer.execute(this::commitAll);
        if (!committed.join()) {
            // The group failed. Each member runs again by itself, so that only the faulty one fails.
            database.transaction(work);
        }
    }

    private void commitAll() {
        List<Waiting> group =
                Stream.generate(waiting::poll).takeWhile(Objects::nonNull).toList();
        if (group.isEmpty()) {
            return;
        }
        try {
            database.transaction(() -> group.forEach(member -> {
                MDC.setContextMap(member.logContext());
                member.work().run();
            }));
            group.forEach(member -> member.committed().complete(true));
        } catch (RuntimeException | Error metAgainByItsOwner) {
            group.forEach(member -> member.committed().complete(false));
        }
    }

    @Override
    public void close() {
        writer.shutdown();
    }
}
