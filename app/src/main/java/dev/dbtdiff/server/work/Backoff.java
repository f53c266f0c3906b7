package dev.dbtdiff.server.work;

import dev.dbtdiff.github.client.GitHubException;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/** When to try a failed job again. */
final class Backoff {
    private static final Duration FIRST = Duration.ofSeconds(1);
    private static final Duration LONGEST = Duration.ofMinutes(5);
    /** GitHub suspends an App that keeps making requests which it refuses. */
    private static final Duration LONGEST_WHEN_REFUSED = Duration.ofHours(1);
    /** About three days. */
    private static final int MAX_REFUSALS = 85;

    private Backoff() {}

    /**
     * @param failures in a row, before this one
     * @param jitter from 0 to 1; spreads out the jobs that one outage stopped
     */
    static Instant retryAt(Throwable failure, int failures, Instant now, double jitter) {
        long longest = (refused(failure) ? LONGEST_WHEN_REFUSED : LONGEST).toMillis();
        long wait = Math.min(longest, FIRST.toMillis() << Math.min(failures, 30));
        Instant backedOff = now.plusMillis((long) (wait * (1 + jitter / 4)));
        Optional<Instant> limit = failure instanceof GitHubException github ? github.retryAt() : Optional.empty();
        return limit.map(lifts -> lifts.plusMillis((long) (FIRST.toMillis() * jitter)))
                .filter(backedOff::isBefore)
                .orElse(backedOff);
    }

    /** An outage is waited out however long it lasts, but a deleted repository never comes back. */
    static boolean shouldGiveUp(Throwable failure, int failures) {
        return refused(failure) && failures >= MAX_REFUSALS;
    }

    private static boolean refused(Throwable failure) {
        return failure instanceof GitHubException github && !github.isTransient();
    }
}
