package dev.dbtdiff.core.internal.jdbc;

import java.sql.Connection;
import java.time.Duration;
import java.util.Deque;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * The connections that no request is using, kept so that the next one need not sign in.
 *
 * @param <T> a connection, with whatever its adapter knows about it
 */
public final class IdleConnections<T> implements AutoCloseable {

    private record Idle<T>(T connection, long since) {}

    private final Deque<Idle<T>> idle = new ConcurrentLinkedDeque<>();
    private final Function<T, Connection> jdbc;
    private final Duration longestIdle;
    private volatile boolean closed;

    /** @param longestIdle after which a connection is closed */
    public IdleConnections(Function<T, Connection> jdbc, Duration longestIdle) {
        this.longestIdle = longestIdle;
        this.jdbc = jdbc;
    }

    /** The most recently used one that passes the test. Any that fails it is closed. */
    public Optional<T> take(Predicate<T> works) {
        for (Idle<T> kept = idle.poll(); kept != null; kept = idle.poll()) {
            if (works.test(kept.connection())) {
                return Optional.of(kept.connection());
            }
            Session.closeQuietly(jdbc.apply(kept.connection()));
        }
        return Optional.empty();
    }

    /** @param connection in no transaction */
    public void keep(T connection) {
        Idle<T> kept = new Idle<>(connection, System.nanoTime());
        idle.push(kept);
        CompletableFuture.delayedExecutor(longestIdle.toMillis(), TimeUnit.MILLISECONDS, Runnable::run)
                .execute(() -> {
                    if (idle.remove(kept)) {
                        // Closing can block on a dead network, and the timer's thread is shared.
                        DaemonThreads.start("diff-close", () -> Session.closeQuietly(jdbc.apply(connection)));
                    }
                });
        if (closed) {
            close();
        }
    }

    @Override
    public void close() {
        closed = true;
        for (Idle<T> kept = idle.poll(); kept != null; kept = idle.poll()) {
            Session.closeQuietly(jdbc.apply(kept.connection()));
        }
    }
}
