package dev.dbtdiff.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.Verdict;
import dev.dbtdiff.github.client.Check;
import dev.dbtdiff.server.store.PullId;
import dev.dbtdiff.server.store.Run;
import dev.dbtdiff.server.store.Store;
import dev.dbtdiff.testing.FakeGitHub;
import dev.dbtdiff.testing.Scenario;
import dev.dbtdiff.testing.Shop;
import dev.dbtdiff.testing.TestService;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Opens what earlier builds stored for the example shop. */
class StoredDataTest {
    private static final PullId APPROVED = new PullId(FakeGitHub.REPOSITORY, 1);

    @TempDir
    Path folder;

    static List<FrozenDatabase> releases() throws IOException {
        return FrozenDatabase.in(FrozenDatabase.FOLDER);
    }

    @ParameterizedTest
    @MethodSource("releases")
    void reportsApprovalsArtifactsAndQueuedWorkSurviveAnUpgrade(FrozenDatabase release) throws Exception {
        Path database = release.thaw(folder);
        JsonNode written = JsonMapper.shared()
                .readTree(FrozenDatabase.column(database, "select report_json from run where number = 1")
                        .get(0));

        try (FakeGitHub github = new FakeGitHub();
                TestService service = new TestService(github, folder, Shop.warehouse(folder))) {
            FrozenDatabase.reopenPulls(database, github);
            Store store = service.start().bean(Store.class);

            Run run = store.runs().of(APPROVED).get(0);
            Report report = store.runs().report(run.id()).orElseThrow();
            assertHolds(JsonMapper.shared().valueToTree(report), written, "");
            assertThat(report.verdict()).isEqualTo(Verdict.REVIEW);
            assertThat(store.decisions().gate(run, report).verdict()).isEqualTo(Verdict.PASS);
            assertThat(store.pulls().find(APPROVED).orElseThrow().check().state())
                    .isEqualTo(Check.State.SUCCESS);

            // The second PR's wait for CI was left in the queue, and has long run out.
            Scenario.soon().until(() -> !github.checks.state(github.head(2)).equals("absent"));
            github.webhooks.comment(1, FakeGitHub.AUTHOR, "/dbt-diff rerun").send();
            Scenario.soon()
                    .until(() -> store.runs().of(APPROVED).get(0).id() > run.id()
                            && store.runs().of(APPROVED).get(0).finished());
            Run again = store.runs().of(APPROVED).get(0);
            assertThat(again.verdict()).isEqualTo(Verdict.REVIEW);
            Report found = store.runs().report(again.id()).orElseThrow();
            assertThat(store.decisions().gate(again, found).verdict())
                    .as("The approval holds: %s", found)
                    .isEqualTo(Verdict.PASS);
        }
    }

    @Test
    @EnabledIfSystemProperty(
            named = "freeze",
            matches = ".+",
            disabledReason = "Writes a release's database, on request")
    void freeze() throws IOException {
        try (FakeGitHub github = new FakeGitHub();
                TestService service = new TestService(github, folder, Shop.warehouse(folder))) {
            service.set("/projects/0/ci-timeout", "4s")
                    .start()
                    .upload("production", github.mainCommit(), Shop.production());
            long run = github.actions.startForPull(github.openPull("models/orders.sql"));
            github.actions.succeed(run, Shop.pr());
            github.webhooks.workflowRun(run).send();
            Scenario.soon().until(() -> github.checks.state(github.head(1)).equals("action_required"));
            github.webhooks.clickButton(github.head(1), FakeGitHub.MAINTAINER).send();
            Scenario.soon().until(() -> github.checks.state(github.head(1)).equals("success"));
            github.webhooks
                    .pullRequest("opened", github.openPull("models/orders.sql"))
                    .send();
            Scenario.soon().until(() -> github.checks.state(github.head(2)).equals("in_progress"));
        }
        FrozenDatabase.freeze(folder, FrozenDatabase.FOLDER);
    }

    /** Fields may have been added since, but none may be lost or changed. */
    private static void assertHolds(JsonNode now, JsonNode then, String pointer) {
        if (then.isObject()) {
            then.forEachEntry((name, value) -> assertHolds(now.path(name), value, pointer + "/" + name));
        } else if (then.isArray()) {
            assertThat(now.size()).as(pointer).isEqualTo(then.size());
            IntStream.range(0, then.size()).forEach(i -> assertHolds(now.path(i), then.get(i), pointer + "/" + i));
        } else if (then.isNumber()) {
            assertThat(now.decimalValue()).as(pointer).isEqualByComparingTo(then.decimalValue());
        } else {
            assertThat(now.toString()).as(pointer).isEqualTo(then.toString());
        }
    }
}
