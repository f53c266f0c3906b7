package dev.dbtdiff.server.work;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.dbtdiff.github.client.GitHubClient;
import dev.dbtdiff.testing.FakeHttp;
import java.time.Duration;
import java.time.Instant;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class BackoffTest {

    @Test
    void doublesUpToACapThatIsHigherForARefusalAndGivesUpOnlyOnARefusal() {
        Throwable outage = answer(502, "0");
        Throwable refusal = answer(422, "0");
        assertThat(IntStream.of(0, 1, 4, 9, 500).mapToObj(failures -> seconds(outage, failures)))
                .containsExactly(1L, 2L, 16L, 300L, 300L);
        assertThat(seconds(refusal, 500)).isEqualTo(3600);
        assertThat(Backoff.shouldGiveUp(outage, 500)).isFalse();
        assertThat(Backoff.shouldGiveUp(refusal, 5)).isFalse();
        assertThat(Backoff.shouldGiveUp(refusal, 500)).isTrue();
    }

    @Test
    void waitsOutARateLimit() {
        assertThat(seconds(answer(429, "1800"), 0)).isGreaterThan(1700);
    }

    private static long seconds(Throwable failure, int failures) {
        Instant now = Instant.now();
        return Duration.between(now, Backoff.retryAt(failure, failures, now, 0)).toSeconds();
    }

    private static Throwable answer(int status, String retryAfter) {
        try (FakeHttp github = new FakeHttp()) {
            github.route("GET /x", call -> FakeHttp.error(status, "No").withHeader("Retry-After", retryAfter));
            return catchThrowable(() -> GitHubClient.anonymous(github.url()).get("/x"));
        }
    }
}
