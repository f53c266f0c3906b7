package dev.dbtdiff.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.config.Policy;
import dev.dbtdiff.testing.Builds;
import dev.dbtdiff.testing.FakeGitHub;
import dev.dbtdiff.testing.FakeHttp;
import dev.dbtdiff.testing.FakeHttp.Fault;
import dev.dbtdiff.testing.FakeWebhooks;
import dev.dbtdiff.testing.Scenario;
import dev.dbtdiff.testing.SketchProject;
import dev.dbtdiff.testing.Zips;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Every pull request gets an answer, and the right one. */
class PullRequestTest extends SharedScenario {

    @BeforeAll
    static void start(@TempDir Path folder) {
        create(folder);
        scenario.start();
    }

    @Test
    void waitsForDbtThenReportsInOneCommentThatEachPushEdits() {
        int pull = scenario.open();
        String first = github.head(pull);
        scenario.awaitCheck(pull, "in_progress");
        assertThat(github.checks.all(first).get(0).at("/output/title").asString())
                .isEqualTo("Waiting for dbt");
        assertThat(github.botComments(pull)).isEmpty();

        needingReview(pull);
        scenario.awaitComment(pull, "1 of 2 models changes: review needed", "3 (3%)", "the base commit");
        assertThat(github.checks.all(first)).hasSize(1);

        scenario.push(pull);
        scenario.awaitComment(pull, "A new result for " + github.head(pull).substring(0, 7));
        service.upload("pr", github.head(pull), Builds.IDENTICAL.zip());
        scenario.awaitCheck(pull, "success");
        assertThat(scenario.awaitComment(pull, "2 models identical")).doesNotContain("A new result");
        assertThat(github.calls("POST .*/issues/" + pull + "/comments")).hasSize(1);
        assertThat(github.checks.state(first)).isEqualTo("action_required");
    }

    @Test
    void valuesReachGitHubOnlyWhereTheBaseBranchAllowsIt() {
        int hidden = github.openPull("models/orders.sql", Policy.PATH);
        github.putFile("change-" + hidden, Policy.PATH, "show_values: true\nmode: report");
        needingReview(scenario.announce(hidden));
        assertThat(github.botComments(hidden) + " " + github.checks.all(github.head(hidden)))
                .doesNotContain(Builds.CELL_VALUE);

        scenario.awaitComment(needingReview(scenario.openUnder("show_values: true")), Builds.CELL_VALUE);
    }

    @ParameterizedTest
    @ValueSource(strings = {"README.md", ".github/dbt-diff.yml", "app/server.js"})
    void aChangeOutsideTheProjectPassesAtOnceEvenUnderABrokenPolicy(String file) {
        int pull = github.openPull(file);
        scenario.retarget(pull, "mdoe: report");
        scenario.awaitCheck(scenario.announce(pull), "success");
        assertThat(github.botComments(pull)).isEmpty();
    }

    @Test
    void aRevertThatEqualsAStaleManifestDoesNotPassEvenIfItsFileCannotBeRead() {
        int pull = github.openPull("models/orders.sql");
        github.files.change(pull, "models/orders.sql", "select 2", "select 1");
        Map<String, byte[]> nothingBuilt = Zips.unzip(Builds.IDENTICAL.zip(
                project -> project.model("orders", "raw_code: select 1").model("customers", "raw_code: select 1")));
        nothingBuilt.put("run_results.json", SketchProject.resultsJson(0, "which: build"));
        github.failNext("GET .*/contents/models/orders.sql", FakeHttp.Fault.SERVER_ERROR);

        scenario.build(scenario.announce(pull), Zips.of(nothingBuilt));
        scenario.awaitCheck(pull, "action_required");
        scenario.awaitComment(pull, "models/orders.sql", "--select");

        github.route("GET .*/compare/.*" + github.head(pull), call -> FakeHttp.error(403, "Resource not accessible"));
        scenario.say(pull, FakeGitHub.AUTHOR, "/dbt-diff rerun");
        scenario.awaitCheck(pull, "failure");
    }

    @Test
    void aBrokenPolicyIsAnError() {
        int pull = scenario.openUnder("mdoe: report");
        scenario.awaitCheck(pull, "failure");
        scenario.awaitComment(pull, "Did you mean `mode`?");
    }

    @Test
    void revertingTheDbtChangeClearsTheComment() {
        int pull = needingReview(scenario.open());
        github.setChangedFiles(pull, "README.md");
        scenario.push(pull);
        scenario.awaitCheck(pull, "success");
        assertThat(scenario.awaitComment(pull, "No dbt changes")).doesNotContain("orders");
    }

    @Test
    void reportModeNeverBlocks() {
        int pull = scenario.openUnder("mode: report");
        scenario.awaitCheck(pull, "neutral");
        scenario.build(pull, Builds.MISSING);
        scenario.awaitComment(pull, "nothing here blocks");
        scenario.awaitIdle();
        assertThat(github.checks.all(github.head(pull)))
                .allSatisfy(run -> assertThat(run.path("conclusion").asString()).isEqualTo("neutral"));
    }

    @ParameterizedTest
    @CsvSource({"failure, failed", "cancelled, was cancelled", "skipped, was skipped", "success, no artifact named"})
    void ciThatLeavesNoArtifactFailsTheCheckWithTheCause(String conclusion, String words) {
        int pull = scenario.open();
        finish(github.actions.startForPull(pull), conclusion);
        scenario.awaitCheck(pull, "failure");
        scenario.awaitComment(pull, words);
    }

    @Test
    void anExpiredOrDamagedArtifactFailsTheCheckWithTheCause() {
        int pull = scenario.open();
        long run = github.actions.startForPull(pull);
        github.actions.expire(github.actions.upload(run, "dbt-artifacts", Builds.IDENTICAL.zip()));
        finish(run, "success");
        scenario.awaitComment(pull, "It has expired");

        scenario.build(pull, Arrays.copyOf(Builds.IDENTICAL.zip(), 100));
        scenario.awaitComment(pull, "cut off, damaged");
        scenario.awaitCheck(pull, "failure");
    }

    @Test
    void anotherWorkflowEndingFirstIsNotBlamed() {
        int pull = scenario.open();
        long dbt = github.actions.startForPull(pull);
        long lint = github.actions.startForPull(pull);
        github.actions.edit(lint, run -> run.put("path", ".github/workflows/lint.yml"));
        finish(lint, "failure");
        scenario.awaitIdle();
        scenario.awaitCheck(pull, "in_progress");

        github.actions.upload(dbt, "dbt-artifacts", Builds.IDENTICAL.zip());
        finish(dbt, "success");
        scenario.awaitCheck(pull, "success");
    }

    @Test
    void aReRunAttemptReplacesAFailedOneWhateverOrderItsEventsComeIn() {
        int pull = scenario.open();
        long run = github.actions.startForPull(pull);
        github.actions.upload(run, "dbt-artifacts", Builds.IDENTICAL.zip());
        github.actions.finish(run, "failure");
        FakeWebhooks.Event lateCopy = github.webhooks.workflowRun(run);
        scenario.send(github.webhooks.workflowRun(run));
        scenario.awaitCheck(pull, "failure");
        scenario.awaitComment(pull, "its build may be incomplete");

        github.actions.rerun(run);
        scenario.send(github.webhooks.workflowRun(run));
        scenario.awaitCheck(pull, "in_progress");
        github.actions.upload(run, "dbt-artifacts", Builds.FIVE_ORDERS.zip());
        finish(run, "success");
        scenario.send(lateCopy);
        scenario.awaitIdle();
        scenario.awaitCheck(pull, "action_required");
        scenario.awaitComment(pull, "5 (5%)");
    }

    @Test
    void artifactsThatComeBeforeAnyEventFindTheirPullRequest() {
        int pull = github.openPull("models/orders.sql");
        service.upload("pr", github.head(pull), Builds.THREE_ORDERS.zip());
        scenario.awaitCheck(pull, "action_required");
    }

    @Test
    void aPushCancelsTheRunningDiffAndItsResultNeverShows() {
        int pull = scenario.open();
        String old = github.head(pull);
        // A check that was never opened has nothing to cancel.
        scenario.awaitCheck(old, "in_progress");
        scenario.build(pull, Builds.ENDLESS);
        Scenario.soon().until(Scenario::isDiffing);

        scenario.push(pull);
        scenario.build(pull, Builds.IDENTICAL);
        scenario.awaitCheck(pull, "success");
        scenario.awaitCheck(old, "cancelled");
        Scenario.soon().until(() -> !Scenario.isDiffing());
        scenario.awaitIdle();
        scenario.awaitComment(pull, "2 models identical");
    }

    @Test
    void aForcePushBackWaitsForANewBuildBecauseTheTablesHaveMovedOn() {
        int pull = scenario.open();
        String first = github.head(pull);
        scenario.build(pull, Builds.IDENTICAL);
        scenario.awaitCheck(pull, "success");
        scenario.push(pull);
        needingReview(pull);

        github.editPull(pull, json -> json.withObject("/head").put("sha", first));
        scenario.send(github.webhooks.pullRequest("synchronize", pull));
        scenario.awaitIdle();
        scenario.awaitCheck(first, "in_progress");
        scenario.build(pull, Builds.IDENTICAL);
        scenario.awaitCheck(first, "success");
    }

    @Test
    void aDraftIsDiffedAndClosingEndsTheWaitUntilItIsReopened() {
        int pull = github.openPull("models/orders.sql");
        github.editPull(pull, json -> json.put("draft", true));
        scenario.awaitCheck(scenario.announce(pull), "in_progress");
        setState(pull, "closed", "closed");
        scenario.awaitCheck(pull, "cancelled");

        setState(pull, "open", "reopened");
        scenario.awaitCheck(pull, "in_progress");
        needingReview(pull);
    }

    @Test
    void aPassUnderALaxBaseBranchDoesNotSurviveRetargeting() {
        int pull = scenario.openUnder("mode: report");
        scenario.build(pull, Builds.THREE_ORDERS);
        scenario.awaitComment(pull, "nothing here blocks");

        github.editPull(pull, json -> json.withObject("/base").put("ref", "main"));
        scenario.send(github.webhooks.pullRequest("edited", pull));
        scenario.awaitCheck(pull, "action_required");
    }

    @Test
    void aSelfApprovalUnderALaxBaseBranchDoesNotSurviveRetargeting() {
        int pull = needingReview(scenario.openUnder("allow_self_approval: true"));
        scenario.say(pull, FakeGitHub.AUTHOR, "/dbt-diff approve");
        scenario.awaitCheck(pull, "success");

        github.editPull(pull, json -> json.withObject("/base").put("ref", "main"));
        scenario.send(github.webhooks.pullRequest("edited", pull));
        assertThat(scenario.awaitComment(pull, "The base branch changed")).doesNotContain("☑️");
        scenario.awaitCheck(pull, "action_required");
    }

    @Test
    void aBuildFromBeforeRetargetingDoesNotPassUntilANewPush() {
        int pull = scenario.openUnder("");
        scenario.awaitCheck(pull, "in_progress");
        github.editPull(pull, json -> json.withObject("/base").put("ref", "main"));
        scenario.build(pull, Builds.IDENTICAL);
        scenario.awaitComment(pull, "The base branch changed");
        scenario.awaitCheck(pull, "action_required");

        scenario.push(pull);
        scenario.build(pull, Builds.IDENTICAL);
        scenario.awaitCheck(pull, "success");
    }

    @Test
    void twoPullRequestsOnOneCommitShareTheWorseCheck() {
        int strict = needingReview(scenario.open());
        int lax = github.openPull("README.md");
        github.editPull(lax, json -> json.withObject("/head").put("sha", github.head(strict)));
        scenario.announce(lax);
        scenario.awaitIdle();
        assertThat(github.checks.state(github.head(strict))).isEqualTo("action_required");

        setState(strict, "closed", "closed");
        scenario.awaitCheck(lax, "success");
    }

    @Test
    void aDeletedCommentComesBack() {
        int pull = needingReview(scenario.open());
        scenario.awaitIdle();
        scenario.send(github.webhooks.commentEvent("deleted", pull, github.deleteFirstComment(pull)));
        scenario.awaitComment(pull, "review needed");
    }

    @Test
    void aMergeQueuesCommitFollowsItsPullRequest() {
        int pull = needingReview(scenario.open());
        String queued = github.newSha();
        scenario.send(github.webhooks.mergeGroup("checks_requested", pull, queued));
        scenario.awaitCheck(queued, "action_required");

        scenario.say(pull, FakeGitHub.MAINTAINER, "/dbt-diff approve");
        scenario.awaitCheck(queued, "success");
    }

    @Test
    void aManifestThatPointsOutsideThePrSchemasIsAnError() {
        int pull = scenario.open();
        scenario.build(
                pull, Builds.THREE_ORDERS.zip(project -> project.model("orders", "relation_name: prod.customers")));
        scenario.awaitCheck(pull, "failure");
        scenario.awaitComment(pull, "pr-schemas");
    }

    @Test
    void looseningItsOwnDiffNeedsApproval() {
        int pull = scenario.open();
        scenario.build(
                pull,
                Builds.THREE_ORDERS.zip(
                        project -> project.diffed("orders", "primary_keys: id, exclude_columns: note")));
        scenario.awaitCheck(pull, "action_required");
        scenario.awaitComment(pull, "loosens");
    }

    @ParameterizedTest
    @EnumSource(names = {"RESET_AFTER_EFFECT", "RATE_LIMIT"})
    void gitHubsFailuresAreRetriedAndMakeNoSecondComment(Fault fault) {
        int pull = scenario.open();
        github.failNext("POST .*/issues/" + pull + "/comments", fault);
        needingReview(pull);
        scenario.awaitIdle();
        scenario.awaitComment(pull, "review needed");
    }

    @Test
    void aPermissionThatTheAppLacksEndsTheCheckWithTheCause() {
        int pull = github.openPull("models/orders.sql");
        github.route(
                "GET .*/pulls/" + pull + "/files",
                call -> FakeHttp.error(403, "Resource not accessible by integration"));
        scenario.awaitCheck(scenario.announce(pull), "failure");
        scenario.awaitComment(pull, "Resource not accessible", "permissions");
    }

    private static void finish(long run, String conclusion) {
        github.actions.finish(run, conclusion);
        scenario.send(github.webhooks.workflowRun(run));
    }

    private static void setState(int pull, String state, String action) {
        github.editPull(pull, json -> json.put("state", state));
        scenario.send(github.webhooks.pullRequest(action, pull));
    }
}
