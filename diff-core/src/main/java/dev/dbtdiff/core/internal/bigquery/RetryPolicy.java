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

/** Tries again after an error that passes, until the statement or the diff is stopped. */
final class RetryPolicy {
    private static final List<Duration> PAUSES =
            List.of(Duration.ofMillis(100), Duration.ofSeconds(1), Duration.ofSeconds(4));
    private static final int MAX_CAUSES = 20;

    private final QueryControl control;
    private volatile CountDownLatch ended = new CountDownLatch(1);

    interface Attempt<T> {
        T run() throws SQLException;
    }

    RetryPolicy(QueryControl control) {
        this.control = control;
    }

    void end() {
        ended.countDown();
    }

    void renew() {
        ended = new CountDownLatch(1);
    }

    /** For a request, each of which is safe to repeat. */
    <T> T retrying(Attempt<T> request) throws SQLException {
        return repeat(request, error -> BigQueryFailure.passes(error) || lostItsAnswer(error));
    }

    /** For a whole job, which is run anew only if it is known to have failed. */
    <T> T retryingJob(Attempt<T> job) throws SQLException {
        return repeat(job, error -> error.getErrorCode() == 0 && BigQueryFailure.passes(error));
    }

    private <T> T repeat(Attempt<T> attempt, Predicate<SQLException> passing) throws SQLException {
        pause(Duration.ZERO);
        for (Duration pause : PAUSES) {
            try {
                return attempt.run();
            } catch (SQLException error) {
                if (!passing.test(error)) {
                    throw error;
                }
            }
            pause(pause);
        }
        return attempt.run();
    }

    /** A host that cannot be reached at all is not waited for. */
    private static boolean lostItsAnswer(SQLException error) {
        return Stream.<Throwable>iterate(error, Objects::nonNull, Throwable::getCause)
                .limit(MAX_CAUSES)
                .anyMatch(cause -> cause instanceof EOFException
                        || (cause instanceof SocketException && !(cause instanceof ConnectException))
                        || (cause instanceof SocketTimeoutException && "Read timed out".equals(cause.getMessage())));
    }

    private void pause(Duration pause) throws SQLException {
        try (var unused = control.cancellation().onCancel(this::end)) {
            if (!ended.await(pause.toMillis(), TimeUnit.MILLISECONDS)) {
                return;
            }
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
        }
        throw new SQLException("The diff was stopped.");
    }
}
