package dev.dbtdiff.run;

import java.util.Collection;
import java.util.concurrent.BlockingDeque;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs at most a given number of tasks at once, in the order they were started. One thread is reserved for the tasks
 * that are being waited for, so those never queue behind the ones that were started ahead of need.
 */
final class DiffPool implements AutoCloseable {
    private final ExecutorService reserved = daemonThreads(1, new LinkedBlockingDeque<>());
    private final BlockingDeque<Runnable> queue = new LinkedBlockingDeque<>();
    private final @Nullable ExecutorService shared;

    /** Runs once, on whichever thread reaches it first. */
    static final class Task<T> {
        private final Supplier<T> work;
        private final AtomicBoolean claimed = new AtomicBoolean();
        private final CompletableFuture<T> result = new CompletableFuture<>();

        private Task(Supplier<T> work) {
            this.work = work;
        }

        private void run() {
            if (!claimed.getAndSet(true)) {
                var unused = result.completeAsync(work, Runnable::run);
            }
        }

        /** Call {@link #await} first. */
        T result() {
            return result.join();
        }
    }

    DiffPool(int threads) {
        shared = threads > 1 ? daemonThreads(threads - 1, queue) : null;
    }

    private static ExecutorService daemonThreads(int count, BlockingDeque<Runnable> queue) {
        return new ThreadPoolExecutor(count, count, 0, TimeUnit.SECONDS, queue, task -> {
            Thread thread = new Thread(task, "diff");
            thread.setDaemon(true);
            return thread;
        });
    }

    <T> Task<T> start(Supplier<T> work) {
        Task<T> task = new Task<>(work);
        if (shared != null) {
            shared.execute(task::run);
        }
        return task;
    }

    /** Moves tasks that have been started to the front of the queue, so that each thread takes them when it is free. */
    <T> void prioritize(Collection<Task<T>> tasks) {
        tasks.forEach(task -> queue.addFirst(task::run));
    }

    <T> void await(Collection<Task<T>> tasks) {
        tasks.forEach(task -> reserved.execute(task::run));
        tasks.forEach(Task::result);
    }

    @Override
    public void close() {
        reserved.shutdownNow();
        if (shared != null) {
            shared.shutdownNow();
        }
    }
}
