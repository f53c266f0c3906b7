package dev.dbtdiff.core.internal.bigquery;

import dev.dbtdiff.core.QueryControl;
import java.io.EOFException;
import java.net.ConnectException;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Retries after a transient error, with growing pauses, until the statement or the diff is stopped. */
final class RetryPolicy {
    private static final List<Duration> PAUSES =
            List.of(Duration.ofMillis(100), Duration.ofSeconds(1), Duration.ofSeconds(4));
    private static final int MAX_CAUSES = 20;

    private final QueryControl control;
    private volatile CountDownLatch stopped = new CountDownLatch(1);

    interface Attempt<T> {
        T run() throws SQLException;
    }

    RetryPolicy(QueryControl control) {
        this.control = control;
    }

    void stop() {
        stopped.countDown();
    }

    void reset() {
        stopped = new CountDownLatch(1);
    }

    /** Retries one HTTP request. Every request that the engine sends is safe to repeat. */
    <T> T retrying(Attempt<T> request) throws SQLException {
        return repeat(request, error -> BigQueryFailure.isTransient(error) || isLostResponse(error));
    }

    /** Retries a whole job, but only if it is known to have failed. */
    <T> T retryingJob(Attempt<T> job) throws SQLException {
        return repeat(job, error -> error.getErrorCode() == 0 && BigQueryFailure.isTransient(error));
    }

    private <T> T repeat(Attempt<T> attempt, Predicate<SQLException> retryable) throws SQLException {
        pause(Duration.ZERO);
        for (Duration pause : PAUSES) {
            try {
                return attempt.run();
            } catch (SQLException error) {
                if (!retryable.test(error)) {
                    throw error;
                }
            }
            pause(pause);
        }
        return attempt.run();
    }

    /**
     * Whether the connection broke or timed out after it was made. A host that cannot be reached at all is not retried.
     */
    private static boolean isLostResponse(SQLException error) {
        return Stream.<Throwable>iterate(error, Objects::nonNull, Throwable::getCause)
                .limit(MAX_CAUSES)
                .anyMatch(cause -> cause instanceof EOFException
                        || (cause instanceof SocketException && !(cause instanceof ConnectException))
                        || (cause instanceof SocketTimeoutException && "Read timed out".equals(cause.getMessage())));
    }

    private void pause(Duration pause) throws SQLException {
        try (var unused = control.cancellation().onCancel(this::stop)) {
            if (!stopped.await(pause.toMillis(), TimeUnit.MILLISECONDS)) {
                return;
            }
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
        }
        throw new SQLException("The diff was stopped.");
    }
}
