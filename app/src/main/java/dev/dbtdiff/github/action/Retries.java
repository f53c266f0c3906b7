package dev.dbtdiff.github.action;

import dev.dbtdiff.github.client.GitHubException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import java.util.function.Supplier;

/**
 * Retries a call a few times, with pauses. The service requeues failed work, but an Actions job has to wait out a short
 * outage itself.
 */
final class Retries {
    private static final List<Duration> PAUSES =
            List.of(Duration.ofMillis(200), Duration.ofSeconds(1), Duration.ofSeconds(4));
    private static final Duration LONGEST_WAIT = Duration.ofSeconds(90);

    private Retries() {}

    static <T> T ofGitHub(Supplier<T> call) {
        return of(call, (failure, pause) -> {
            if (!(failure instanceof GitHubException refusal)) {
                return Optional.empty();
            }
            return refusal.kind() == GitHubException.Kind.UNAVAILABLE
                    ? Optional.of(pause)
                    : refusal.retryAt()
                            .map(at -> Duration.between(Instant.now(), at).plus(pause))
                            .filter(wait -> wait.compareTo(LONGEST_WAIT) < 0);
        });
    }

    /** @param waitAfter given a failure and the usual pause, how long to wait, or nothing to give up */
    static <T> T of(Supplier<T> call, BiFunction<RuntimeException, Duration, Optional<Duration>> waitAfter) {
        for (Duration pause : PAUSES) {
            try {
                return call.get();
            } catch (RuntimeException failure) {
                Duration wait = waitAfter.apply(failure, pause).orElseThrow(() -> failure);
                try {
                    TimeUnit.MILLISECONDS.sleep(wait.toMillis());
                } catch (InterruptedException e) {
                    Thread.currentThread().interrupt();
                    throw failure;
                }
            }
        }
        return call.get();
    }
}
