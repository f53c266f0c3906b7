package dev.dbtdiff.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.dbtdiff.server.settings.Secret;
import dev.dbtdiff.server.settings.ServiceSettings;
import dev.dbtdiff.server.store.Store;
import dev.dbtdiff.server.web.Signatures;
import dev.dbtdiff.testing.Builds;
import dev.dbtdiff.testing.FakeGitHub;
import dev.dbtdiff.testing.FakeHttp;
import dev.dbtdiff.testing.FakeWebhooks;
import dev.dbtdiff.testing.Scenario;
import dev.dbtdiff.testing.TestService;
import dev.dbtdiff.testing.Zips;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

class RoutesTest extends SharedScenario {
    private static final String COMMIT = "a".repeat(40);
    private static final String ARTIFACTS = "/api/v1/repos/acme/analytics/artifacts";
    private static final String BEARER = "Bearer " + TestService.UPLOAD_TOKEN;

    @BeforeAll
    static void start(@TempDir Path folder) {
        create(folder);
        service.set("/limits/zip-size", "200KB")
                .set("/limits/unpacked-size", "1MB")
                .set("/projects/0/pr-upload-token", "for-pulls");
        scenario.start();
    }

    @Test
    void checksGitHubsPublishedSignature() {
        assertThat(Signatures.matches(
                        Secret.of("It's a Secret to Everybody"),
                        "Hello, World!".getBytes(UTF_8),
                        "757107ea0eb2509fc211221cce984b8a37570b6d7586c22c46f4379c8b043e17"))
                .isTrue();
    }

    @Test
    void aRefusedEventIsNotStoredSoItsRedeliveryCounts() {
        byte[] body = FakeHttp.object("repository", FakeGitHub.repository())
                .toString()
                .getBytes(UTF_8);
        assertThat(service.post("/webhooks/github", body).statusCode()).isEqualTo(401);
        assertThat(webhook("one", body, "another secret").statusCode()).isEqualTo(401);
        assertThat(webhook("one", body, FakeGitHub.WEBHOOK_SECRET).body()).contains("stored");
        assertThat(webhook("one", body, FakeGitHub.WEBHOOK_SECRET).body()).contains("repeat");
    }

    @Test
    void refusesAnEventThatIsMalformedTooDeepOrTooLarge() {
        for (String body : List.of("", "[]", "{\"a\":", "{\"a\":".repeat(200) + 1 + "}".repeat(200))) {
            assertThat(github.webhooks.raw("ping", body.getBytes(UTF_8)).send()).isEqualTo(400);
        }
        assertThat(github.webhooks.raw("ping", new byte[(25 << 20) + 1]).send()).isEqualTo(413);
        assertThat(github.webhooks
                        .event("ping", "", "a", "zen", "z".repeat(2 << 20))
                        .send())
                .isEqualTo(202);
    }

    @Test
    void anUnlistedRepositoryGetsNothing() {
        int pull = github.openPull("README.md");
        scenario.send(github.webhooks.event(
                "pull_request",
                "opened",
                "a",
                "pull_request",
                github.pull(pull),
                "repository",
                Map.of("full_name", "acme/other")));
        scenario.awaitIdle();
        assertThat(github.calls(".*(acme/other|/pulls/" + pull + ").*")).isEmpty();
    }

    @Test
    void acceptsEveryRealPayload() throws IOException {
        Path folder = Path.of(System.getProperty("corpus.dir", ""), "webhooks");
        assumeTrue(Files.isDirectory(folder), "GitHub's example payloads are not at " + folder);
        try (Stream<Path> files = Files.list(folder)) {
            List<Path> payloads =
                    files.filter(file -> file.toString().endsWith(".json")).toList();
            assertThat(payloads).isNotEmpty();
            // Nothing that these name exists, and the other tests would wait on the retries.
            try (Scenario own = new Scenario(Files.createDirectory(
                            Path.of(service.bean(ServiceSettings.class).dataDir(), "own")))
                    .start()) {
                for (Path file : payloads) {
                    String event = file.getFileName().toString().split("\\.", 2)[0];
                    ObjectNode listed = (ObjectNode) JsonMapper.shared().readTree(file);
                    listed.withObjectProperty("repository").put("full_name", FakeGitHub.REPOSITORY);
                    own.send(own.github.webhooks.raw(event, Files.readAllBytes(file)));
                    own.send(own.github.webhooks.raw(event, listed.toString().getBytes(UTF_8)));
                }
                assertThat(own.service.metric("dbt_diff_webhooks_total{outcome=\"stored\""))
                        .isEqualTo(payloads.size());
            }
        }
    }

    @ParameterizedTest
    @CsvSource({
        "acme/analytics, type=pr, upload-token-for-tests, 202",
        "ACME/Analytics, type=pr, for-pulls, 202",
        "acme/analytics, type=production, for-pulls, 403",
        "acme/analytics, type=pr, wrong, 401",
        "acme/analytics, type=pr, '', 401",
        "acme/other, type=pr, upload-token-for-tests, 401",
        "acme/analytics, type=pr&project=other, upload-token-for-tests, 401",
        "acme/analytics, type=prod, upload-token-for-tests, 400",
        "acme/analytics, commit=abc1234&type=pr, upload-token-for-tests, 400"
    })
    void anUploadNeedsTheRightTokenAndParameters(String repository, String query, String token, int status) {
        String path = "/api/v1/repos/" + repository + "/artifacts?" + query + "&commit=" + COMMIT;
        // The type that curl gives a body unless told otherwise.
        HttpResponse<String> reply = service.post(
                path,
                Builds.IDENTICAL.zip(),
                "Authorization",
                "Bearer " + token,
                "Content-Type",
                "application/x-www-form-urlencoded");
        assertThat(reply.statusCode()).as(reply.body()).isEqualTo(status);
    }

    @Test
    void anUploadPastALimitOrWithoutAManifestIsRefusedAndNotStored() {
        String commit = github.newSha();
        byte[] large = new byte[300_000];
        assertThat(service.upload("pr", commit, large).statusCode()).isEqualTo(413);
        HttpRequest.Builder ofUnknownLength = service.request(
                        ARTIFACTS + "?type=pr&commit=" + commit, "Authorization", BEARER)
                .POST(HttpRequest.BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(large)));
        assertThat(service.send(ofUnknownLength).statusCode()).isEqualTo(413);
        assertThat(service.upload("pr", commit, Zips.of(Map.of("manifest.json", new byte[2 << 20])))
                        .statusCode())
                .isEqualTo(413);

        HttpResponse<String> empty = service.upload("pr", commit, Zips.of(Map.of("notes.txt", new byte[1])));
        assertThat(empty.statusCode()).isEqualTo(400);
        assertThat(empty.body()).contains("holds no manifest.json");
        assertThat(service.bean(Store.class).artifacts().forPull(FakeGitHub.REPOSITORY, commit))
                .isEmpty();
    }

    @Test
    void healthIsPublicAndMetricsAreNot() {
        for (String probe : List.of("", "/liveness", "/readiness")) {
            assertThat(service.get("/actuator/health" + probe).body()).contains("\"status\":\"UP\"");
        }
        assertThat(service.get("/actuator/prometheus").statusCode()).isEqualTo(401);
        assertThat(service.get("/actuator/env").statusCode()).isEqualTo(404);

        needingReview(scenario.open());
        scenario.awaitIdle();
        assertThat(service.metric("dbt_diff_runs_total{verdict=\"review\"")).isEqualTo(1);
        assertThat(service.metric("dbt_diff_diff_seconds_sum")).isPositive();
        assertThat(service.metric("dbt_diff_github_quota_remaining")).isEqualTo(4999);
    }

    @Test
    void theQueuesDepthAndAgeShowWorkThatIsHeldUp() {
        int pull = github.openPull("README.md");
        github.failNext("GET .*/pulls/" + pull, FakeHttp.Fault.SERVER_ERROR);
        scenario.announce(pull);
        Scenario.soon()
                .until(() ->
                        service.metric("dbt_diff_queue_depth") > 0 && service.metric("dbt_diff_queue_age_seconds") > 0);
        scenario.awaitIdle();
        assertThat(service.metric("dbt_diff_queue_depth")).isZero();
    }

    private static HttpResponse<String> webhook(String guid, byte[] body, String secret) {
        return service.post(
                "/webhooks/github",
                body,
                "X-GitHub-Event",
                "ping",
                "X-GitHub-Delivery",
                guid,
                "X-Hub-Signature-256",
                FakeWebhooks.sign(secret, body));
    }
}
