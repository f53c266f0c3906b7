package dev.dbtdiff.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.dbtdiff.core.TestPostgres;
import dev.dbtdiff.testing.Builds;
import dev.dbtdiff.testing.FakeGitHub;
import dev.dbtdiff.testing.FakeHttp;
import dev.dbtdiff.testing.FakeWebhooks;
import dev.dbtdiff.testing.TestService;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

/**
 * Drives the packaged jar through many pull requests at once, with events repeated, shuffled and dropped, GitHub failing
 * and the process killed. The seed fixes the choices but not the timing. docs/architecture.md has the long form.
 */
class FaultsIT implements Story.World {
    private static final int PULLS = Integer.getInteger("faults.pulls", 16);
    private static final long SEED = Long.getLong("faults.seed", 1);
    private static final int KILLS = 1 + PULLS / 50;
    private static final int AT_ONCE = 16;
    private static final Duration TIMEOUT = Duration.ofMinutes(4);

    @TempDir(cleanup = CleanupMode.ON_SUCCESS)
    Path folder;

    private final Random random = new Random(SEED);
    private final FakeGitHub github = new FakeGitHub();
    private final List<TestService> replicas = new ArrayList<>();
    private final List<FakeWebhooks.Event> inFlight = new ArrayList<>();
    private final List<Story> stories = new ArrayList<>();
    private final AtomicInteger turn = new AtomicInteger();

    @AfterEach
    void stop() {
        replicas.forEach(TestService::close);
        github.close();
    }

    @Test
    void sqlite() throws InterruptedException {
        replicas.add(new TestService(github, folder.resolve("only"), Builds.warehouse(folder)));
        drive();
    }

    @Test
    void postgres() throws InterruptedException {
        String warehouse = Builds.warehouse(folder);
        String database = TestPostgres.url(TestPostgres.newDatabase());
        for (String name : List.of("first", "second")) {
            replicas.add(new TestService(github, folder.resolve(name), warehouse).set("/database/url", database));
        }
        drive();
    }

    @Override
    public void happened(FakeWebhooks.Event event) {
        if (random.nextInt(20) == 0) {
            event.miss();
        } else {
            inFlight.addAll(Collections.nCopies(random.nextInt(4) == 0 ? 2 : 1, event));
        }
    }

    @Override
    public boolean upload(String commit, byte[] zip) {
        try {
            return nextReplica().upload("pr", commit, zip).statusCode() == 202;
        } catch (UncheckedIOException down) {
            return false;
        }
    }

    private void drive() throws InterruptedException {
        replicas.parallelStream()
                .forEach(replica -> replica.set("/queue", Map.of("heartbeat", "1s", "redelivery-interval", "2s"))
                        .startJar());
        github.webhooks.sendTo(() -> nextReplica().url());
        assertThat(replicas.get(0)
                        .upload("production", github.mainCommit(), Builds.production())
                        .statusCode())
                .isEqualTo(202);
        github.failRandomly(SEED, 0.02);
        github.failNext("POST .*/comments", FakeHttp.Fault.RESET_AFTER_EFFECT);
        github.failNext("POST .*/check-runs", FakeHttp.Fault.ERROR_AFTER_EFFECT);
        github.failNext("GET .*/zip", FakeHttp.Fault.RATE_LIMIT);
        IntStream.range(0, PULLS).forEach(i -> stories.add(new Story(i % Story.KINDS, github, this)));
        Collections.shuffle(stories, random);

        int steps = stepsLeft();
        for (int kill = 1; kill <= KILLS; kill++) {
            playUntil(steps - steps * kill / (KILLS + 1));
            TestService victim = replicas.get(random.nextInt(replicas.size()));
            victim.kill();
            for (int whileDown = 0; whileDown < 10; whileDown++) {
                tick();
            }
            victim.startJar();
            github.revokeTokens();
        }
        playUntil(0);
        inFlight.forEach(FakeWebhooks.Event::send);

        await().atMost(TIMEOUT).during(Duration.ofSeconds(1)).untilAsserted(() -> stories.forEach(Story::assertEnded));
        assertThat(github.calls("DELETE .*"))
                .as("second comments that had to be removed")
                .isEmpty();
        replicas.forEach(replica -> assertThat(replica.log())
                .containsPattern("delivery=[0-9a-f-]{36}")
                .contains("repository=acme/analytics", "pr=", "ended in")
                .doesNotContain(" ERROR ", "ghs_", "PRIVATE KEY", "eyJ", "signed-address", Builds.CELL_VALUE)
                .doesNotContain(FakeGitHub.WEBHOOK_SECRET, TestService.UPLOAD_TOKEN));
        System.out.printf(
                "Seed %d: %d PRs, %d kills, %d redeliveries, %d calls to GitHub, of which failed %s%n",
                SEED,
                PULLS,
                KILLS,
                github.calls("POST .*/attempts").size(),
                github.calls(".*").size(),
                github.faultsInjected());
    }

    private void playUntil(int stepsLeft) throws InterruptedException {
        Instant deadline = Instant.now().plus(TIMEOUT);
        while (stepsLeft() > stepsLeft) {
            assertThat(Instant.now())
                    .as("a PR is stuck; the logs are in %s", folder)
                    .isBefore(deadline);
            tick();
        }
    }

    private void tick() throws InterruptedException {
        List<Story> active = stories.stream()
                .filter(story -> story.stepsLeft() > 0)
                .limit(AT_ONCE)
                .toList();
        if (!active.isEmpty()) {
            active.get(random.nextInt(active.size())).advance();
        }
        while (random.nextInt(8) < inFlight.size()) {
            inFlight.remove(random.nextInt(inFlight.size())).send();
        }
        // Slow enough for the service to see most states, and not only the last.
        Thread.sleep(40);
    }

    private int stepsLeft() {
        return stories.stream().mapToInt(Story::stepsLeft).sum();
    }

    private TestService nextReplica() {
        return replicas.get(turn.getAndIncrement() % replicas.size());
    }
}
