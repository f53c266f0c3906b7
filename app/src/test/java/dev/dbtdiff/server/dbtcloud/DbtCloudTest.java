package dev.dbtdiff.server.dbtcloud;

import static dev.dbtdiff.server.dbtcloud.FakeDbtCloud.CI_JOB;
import static dev.dbtdiff.server.dbtcloud.FakeDbtCloud.PRODUCTION_JOB;
import static dev.dbtdiff.server.dbtcloud.FakeDbtCloud.RUNS;
import static dev.dbtdiff.testing.Zips.unzip;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.server.dbtcloud.FakeDbtCloud.Step;
import dev.dbtdiff.server.store.Store;
import dev.dbtdiff.server.store.StoredArtifact;
import dev.dbtdiff.testing.Builds;
import dev.dbtdiff.testing.FakeGitHub;
import dev.dbtdiff.testing.FakeHttp;
import dev.dbtdiff.testing.FakeWebhooks;
import dev.dbtdiff.testing.Scenario;
import dev.dbtdiff.testing.SketchProject;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DbtCloudTest {
    private static final String SECRET = "cloud-secret-for-tests";
    private static final FakeDbtCloud CLOUD = new FakeDbtCloud();
    private static Scenario scenario;

    @BeforeAll
    static void startWithProductionFromTheCloud(@TempDir Path folder) {
        scenario = new Scenario(folder);
        scenario.service
                .set(
                        "/projects/0/dbt-cloud",
                        Map.of(
                                "url",
                                CLOUD.url(),
                                "account-id",
                                5,
                                "token",
                                FakeDbtCloud.TOKEN,
                                "webhook-secret",
                                SECRET,
                                "ci-jobs",
                                CI_JOB,
                                "production-jobs",
                                List.of(PRODUCTION_JOB)))
                .start();
        finish(PRODUCTION_JOB, scenario.github.mainCommit(), 10, Step.of("build", 10, unzip(Builds.production())));
        scenario.awaitIdle();
    }

    @AfterAll
    static void stop() {
        scenario.close();
        CLOUD.close();
    }

    @Test
    void theBuildStepsArtifactsAreDiffedDespiteAnOutageAndARepeat() {
        int pull = scenario.open();
        Map<String, byte[]> docs = new HashMap<>(unzip(Builds.IDENTICAL.zip()));
        docs.put("run_results.json", SketchProject.resultsJson(1, "which: generate", "orders", "customers"));
        CLOUD.failNext("GET .*/run_results.json", FakeHttp.Fault.SERVER_ERROR);

        long run = finish(
                CI_JOB,
                scenario.github.head(pull),
                10,
                new Step("Clone git repository", 10, Map.of()),
                Step.of("run-operation prepare --args '{mode: build }'", 10, docs),
                Step.of("--warn-error build --select state:modified+", 10, unzip(Builds.THREE_ORDERS.zip())),
                Step.of("docs generate --select run", 10, docs));

        scenario.awaitCheck(pull, "action_required");
        assertThat(send(SECRET, event("job.run.completed", CI_JOB, run))).isEqualTo(202);
        scenario.awaitIdle();
        assertThat(CLOUD.calls(RUNS + run + "/")).hasSize(2);
        assertThat(CLOUD.calls(RUNS + run + "/artifacts/.*"))
                .allMatch(call -> call.query("step", "").equals("3"));
    }

    @Test
    void aFailedTestInALaterStepBlocks() {
        int pull = scenario.open();
        Map<String, byte[]> built = unzip(
                Builds.IDENTICAL.zip(project -> project.test("unique_id", "orders", "unique", "column_name: id")));
        Map<String, byte[]> tested =
                Map.of("run_results.json", SketchProject.resultsJson(1, "which: test", "test.p.unique_id=fail"));

        finish(CI_JOB, scenario.github.head(pull), 20, Step.of("run", 10, built), Step.of("test", 20, tested));

        scenario.awaitCheck(pull, "failure");
        scenario.awaitComment(pull, "unique_id");
    }

    @ParameterizedTest
    @CsvSource({"30, build, was cancelled", "20, deps, failed before dbt built anything", "20, build, left no manifest"
    })
    void aRunWithoutArtifactsFailsTheCheckWithTheCause(int status, String command, String cause) {
        int pull = scenario.open();

        finish(CI_JOB, scenario.github.head(pull), status, Step.of(command, status, Map.of()));

        scenario.awaitCheck(pull, "failure");
        scenario.awaitComment(pull, cause);
    }

    @Test
    void productionIsTakenFromAFailedRunButNotFromAnotherBranch() {
        String elsewhere = scenario.github.newSha();
        String merged = scenario.github.commitToMain();

        finish(PRODUCTION_JOB, elsewhere, 10, Step.of("build", 10, unzip(Builds.production())));
        finish(PRODUCTION_JOB, merged, 20, Step.of("build", 20, unzip(Builds.production())));
        scenario.awaitIdle();

        assertThat(productionCommits()).contains(merged).doesNotContain(elsewhere);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            parse                                            | 1
            compile                                          | 1
            build;compile --full-refresh;docs generate       | 2
            build --select tag:hourly;docs generate          | 2
            build;parse;source freshness                     | 1
            build;docs generate --no-compile                 | 1
            build;compile -f --select orders                 | 1
            run --vars '{a: 1}';compile --full-refresh       | 1
            run --vars '{a: 1}';compile -f --vars '{a: 1}'   | 2
            """)
    void productionsManifestIsOfTheStepWithTheMostCompiledSql(String commands, String best) {
        String merged = scenario.github.commitToMain();
        Step[] steps = Stream.of(commands.split(";", -1))
                .map(command -> Step.of(command, 10, unzip(Builds.production())))
                .toArray(Step[]::new);

        long run = finish(PRODUCTION_JOB, merged, 10, steps);
        scenario.awaitIdle();

        assertThat(productionCommits()).contains(merged);
        assertThat(CLOUD.calls(RUNS + run + "/artifacts/.*"))
                .extracting(call -> call.query("step", ""))
                .containsExactly(best);
    }

    @Test
    void rowsThatWereClonedFromProductionAreNotTakenForThePullRequests() {
        int pull = scenario.open();
        Map<String, byte[]> cloned =
                Map.of("run_results.json", SketchProject.resultsJson(-1, "which: clone", "orders"));
        Map<String, byte[]> built =
                unzip(Builds.IDENTICAL.zip(project -> project.configure("orders", "materialized: incremental")));

        finish(
                CI_JOB,
                scenario.github.head(pull),
                10,
                Step.of("clone --select state:modified+", 10, cloned),
                Step.of("build", 10, built));

        scenario.awaitCheck(pull, "action_required");
        scenario.awaitComment(pull, "--full-refresh");
    }

    @Test
    void theDiffUsesTheRunThatCiDeferredToThoughNobodyWasToldOfIt() {
        int pull = scenario.open();
        String later = scenario.github.commitToMain();
        long production = CLOUD.add(PRODUCTION_JOB, later, 10, Step.of("build", 10, unzip(Builds.production())));
        long run = CLOUD.add(
                CI_JOB, scenario.github.head(pull), 10, Step.of("build", 10, unzip(Builds.THREE_ORDERS.zip())));
        CLOUD.edit(run, json -> json.put("deferring_run_id", production));

        send(SECRET, event("job.run.completed", CI_JOB, run));

        scenario.awaitComment(pull, "production " + later.substring(0, 7) + ", which CI built against");
    }

    @Test
    void runsWhoseWebhooksWereLostAreFound() {
        int built = scenario.open();
        int cancelled = scenario.open();
        int old = scenario.open();
        scenario.awaitIdle();
        String merged = scenario.github.commitToMain();
        CLOUD.add(PRODUCTION_JOB, merged, 10, Step.of("build", 10, unzip(Builds.production())));
        long replaced =
                CLOUD.add(CI_JOB, scenario.github.head(built), 10, Step.of("build", 10, unzip(Builds.IDENTICAL.zip())));
        CLOUD.add(CI_JOB, scenario.github.head(built), 10, Step.of("build", 10, unzip(Builds.FIVE_ORDERS.zip())));
        CLOUD.add(CI_JOB, scenario.github.head(cancelled), 30);
        CLOUD.edit(
                CLOUD.add(CI_JOB, scenario.github.head(old), 30),
                json -> json.put("finished_at", "2020-01-31 09:00:00.123456+00:00"));

        scenario.say(built, FakeGitHub.AUTHOR, "/dbt-diff rerun");
        scenario.awaitComment(cancelled, "was cancelled");
        send(SECRET, event("job.run.completed", CI_JOB, replaced));
        scenario.awaitIdle();

        scenario.awaitComment(built, "5 (5%)");
        assertThat(productionCommits()).contains(merged);
        assertThat(scenario.github.botComments(old)).isEmpty();
    }

    @Test
    void aWebhookThatIsAheadOfTheApiIsNotDropped() {
        int pull = scenario.open();
        long run =
                CLOUD.add(CI_JOB, scenario.github.head(pull), 3, Step.of("build", 10, unzip(Builds.IDENTICAL.zip())));

        send(SECRET, event("job.run.completed", CI_JOB, run));
        Scenario.soon().until(() -> !CLOUD.calls(RUNS + run + "/").isEmpty());
        CLOUD.edit(run, json -> json.put("status", 10));

        scenario.awaitCheck(pull, "success");
    }

    @Test
    void onlySignedCompletionsOfListedJobsAreFollowed() {
        assertThat(send("wrong", event("job.run.completed", CI_JOB, 1))).isEqualTo(401);
        assertThat(scenario.service.post("/webhooks/dbt-cloud", new byte[0]).statusCode())
                .isEqualTo(401);
        assertThat(send(SECRET, "x".repeat(70_000))).isEqualTo(413);
        assertThat(send(SECRET, "{")).isEqualTo(400);
        assertThat(send(SECRET, event("job.run.started", CI_JOB, 1))).isEqualTo(202);
        assertThat(send(SECRET, event("job.run.completed", 999, 1))).isEqualTo(202);
        scenario.awaitIdle();

        assertThat(CLOUD.calls(RUNS + "1/")).isEmpty();
    }

    private static Stream<String> productionCommits() {
        return scenario.service.bean(Store.class).artifacts().production(FakeGitHub.REPOSITORY).stream()
                .map(StoredArtifact::commit);
    }

    /** Makes the run known to the API, and sends its webhook. */
    private static long finish(int job, String commit, int status, Step... steps) {
        long run = CLOUD.add(job, commit, status, steps);
        assertThat(send(SECRET, event("job.run.completed", job, run))).isEqualTo(202);
        return run;
    }

    private static String event(String type, int job, long run) {
        return FakeHttp.object("accountId", 5, "eventType", type, "data", Map.of("jobId", "" + job, "runId", "" + run))
                .toString();
    }

    private static int send(String secret, String event) {
        byte[] body = event.getBytes(UTF_8);
        String signature = FakeWebhooks.sign(secret, body).replace("sha256=", "");
        return scenario.service
                .post("/webhooks/dbt-cloud", body, "Authorization", signature)
                .statusCode();
    }
}
