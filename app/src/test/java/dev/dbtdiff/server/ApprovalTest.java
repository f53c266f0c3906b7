package dev.dbtdiff.server;

import static dev.dbtdiff.testing.FakeGitHub.AUTHOR;
import static dev.dbtdiff.testing.FakeGitHub.MAINTAINER;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.server.store.Run;
import dev.dbtdiff.server.store.Store;
import dev.dbtdiff.testing.Builds;
import dev.dbtdiff.testing.FakeHttp;
import dev.dbtdiff.testing.FakeWebhooks;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

class ApprovalTest extends SharedScenario {
    private static final String APPROVE = "/dbt-diff approve";

    @BeforeAll
    static void start(@TempDir Path folder) {
        create(folder);
        github.setPermission("github-actions[bot]", "write");
        github.setTeam("acme/data", "teammate");
        scenario.start();
    }

    @Test
    void anApprovalPassesTheCheckAndIsStoredWithWhoWhenAndWhat() {
        int pull = needingReview(scenario.open());
        scenario.say(pull, MAINTAINER, "/DBT-DIFF  approve\r\nThe refunds were wrong before.");
        scenario.awaitCheck(pull, "success");
        scenario.awaitComment(pull, "Approved by `maintainer`");

        Store store = service.bean(Store.class);
        Run run = runs(pull).get(0);
        Report report = store.runs().report(run.id()).orElseThrow();
        assertThat(report.dbt().invocationId()).isEqualTo("one");
        assertThat(store.decisions().gate(run, report).decisions())
                .singleElement()
                .satisfies(decision -> {
                    assertThat(decision.user()).isEqualTo(MAINTAINER);
                    assertThat(decision.commit()).isEqualTo(github.head(pull));
                    assertThat(decision.at()).isAfter(run.createdAt());
                    assertThat(decision.fingerprints())
                            .containsExactly(report.models().get(0).fingerprint());
                });
    }

    @Test
    void theButtonApprovesButNotForTheAuthor() {
        int pull = needingReview(scenario.open());
        scenario.send(github.webhooks.clickButton(github.head(pull), AUTHOR));
        scenario.awaitComment(pull, "they are the author");
        scenario.send(github.webhooks.clickButton(github.head(pull), MAINTAINER));
        scenario.awaitCheck(pull, "success");
        assertThat(scenario.awaitComment(pull, "approved")).doesNotContain("refused");
    }

    @ParameterizedTest
    @CsvSource({
        "author, /dbt-diff approve, they are the author",
        "author, /dbt-diff override trust me, they are the author",
        "stranger, /dbt-diff approve, no write access",
        "stranger, /dbt-diff rerun, no write access",
        "github-actions[bot], /dbt-diff approve, it is a bot",
        "maintainer, /dbt-diff override, needs a reason",
        "maintainer, /dbt-diff override 0123456789abcdef0123456789abcdef01234567, needs a reason",
        "maintainer, /dbt-diff approve abc1234, but the result shown was for",
        "maintainer, /dbt-diff aprove, the commands are"
    })
    void aRefusalSaysWhy(String user, String command, String why) {
        int pull = needingReview(scenario.open());
        scenario.say(pull, user, command);
        scenario.awaitIdle();
        assertThat(github.botComments(pull).get(0)).contains("was refused", why);
        assertThat(github.checks.state(github.head(pull))).isEqualTo("action_required");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "approvers: '@Analyst' | analyst",
                "approvers: acme/data | teammate",
                "allow_self_approval: true | author"
            })
    void thePolicyNamesOthersWhoMayApprove(String policy, String user) {
        int pull = needingReview(scenario.openUnder(policy));
        scenario.say(pull, user, APPROVE);
        scenario.awaitCheck(pull, "success");
    }

    @Test
    void anApprovalSurvivesAPushOnlyForWhatIsUnchanged() {
        int pull = needingReview(scenario.open());
        scenario.say(pull, MAINTAINER, APPROVE);
        scenario.awaitCheck(pull, "success");

        pushAndBuild(pull, Builds.THREE_ORDERS.zip(), "success");
        pushAndBuild(pull, Builds.ORDERS_AND_CUSTOMER.zip(), "action_required");
        scenario.awaitComment(pull, "not covered by it: `customers`.");
        pushAndBuild(
                pull,
                Builds.THREE_ORDERS.zip(project -> project.model("orders", "raw_code: select 3")),
                "action_required");
    }

    @Test
    void anApprovalThatRacesAPushCoversOnlyWhatWasShown() {
        int pull = needingReview(scenario.open());
        FakeWebhooks.Event slowComment = github.webhooks.comment(pull, MAINTAINER, APPROVE);
        FakeWebhooks.Event slowClick = github.webhooks.clickButton(github.head(pull), MAINTAINER);

        pushAndBuild(pull, Builds.FIVE_ORDERS.zip(), "action_required");
        scenario.send(slowComment);
        scenario.send(slowClick);
        scenario.awaitIdle();
        assertThat(github.checks.state(github.head(pull))).isEqualTo("action_required");
        scenario.awaitComment(pull, "not covered by it: `orders`.");
    }

    @Test
    void aResultCountsAsShownEvenIfGitHubsAnswerToThePostWasLost() {
        int pull = scenario.open();
        github.failNext("POST .*/issues/" + pull + "/comments", FakeHttp.Fault.RESET_AFTER_EFFECT);
        scenario.build(pull, Builds.THREE_ORDERS);
        scenario.awaitComment(pull, "review needed");
        scenario.say(pull, MAINTAINER, APPROVE);
        scenario.awaitCheck(pull, "success");
    }

    @Test
    void aCommandThatNamesItsCommitHoldsForNoOther() {
        int pull = needingReview(scenario.open());
        String read = github.head(pull);
        pushAndBuild(pull, Builds.FIVE_ORDERS.zip(), "action_required");

        scenario.say(pull, MAINTAINER, APPROVE + " " + read);
        scenario.awaitComment(pull, "was refused", "it names");
        assertThat(github.checks.state(github.head(pull))).isEqualTo("action_required");

        scenario.say(pull, MAINTAINER, "/dbt-diff override " + github.head(pull) + " It is known");
        scenario.awaitComment(pull, "Overridden by", "`It is known`");
    }

    @ParameterizedTest
    @CsvSource({"acme/data, are not in `approvers`", "acme/hidden, `acme/hidden` cannot be read"})
    void aTeamThatCannotBeReadIsNotSaidToLackSomebody(String team, String why) {
        int pull = needingReview(scenario.openUnder("approvers: " + team));

        scenario.say(pull, "stranger", APPROVE);

        scenario.awaitComment(pull, why);
    }

    @Test
    void nothingCanBeApprovedInAdvance() {
        int pull = scenario.open();
        scenario.say(pull, MAINTAINER, APPROVE);
        scenario.awaitComment(pull, "no result had been shown");
        needingReview(pull);
    }

    @Test
    void onlyAnOverrideClearsAnErrorAndOnlyForThatCommit() {
        int pull = scenario.open();
        failCi(pull);
        scenario.say(pull, MAINTAINER, APPROVE);
        scenario.awaitComment(pull, "approval does not clear an error");

        scenario.say(pull, MAINTAINER, "/dbt-diff override The warehouse is down, @everyone");
        scenario.awaitCheck(pull, "success");
        scenario.awaitComment(pull, "Overridden by `maintainer`", "`The warehouse is down, @everyone`");

        scenario.push(pull);
        failCi(pull);
        scenario.awaitIdle();
        assertThat(github.checks.state(github.head(pull))).isEqualTo("failure");
    }

    @Test
    void theCommandAndGitHubsButtonsEachDiffOnceMore() {
        int pull = needingReview(scenario.open());
        JsonNode comment = github.comment(pull, AUTHOR, "/dbt-diff rerun");
        List<FakeWebhooks.Event> asks = List.of(
                github.webhooks.commentEvent("created", pull, comment),
                github.webhooks.clickRerun(github.head(pull), AUTHOR),
                github.webhooks.event(
                        "check_suite", "rerequested", AUTHOR, "check_suite", Map.of("head_sha", github.head(pull))));
        for (FakeWebhooks.Event ask : asks) {
            scenario.send(ask);
            scenario.awaitIdle();
        }
        asks.forEach(scenario::send);
        scenario.send(github.webhooks.commentEvent("created", pull, comment));
        scenario.awaitIdle();

        assertThat(runs(pull)).hasSize(4).allMatch(Run::finished);
    }

    @Test
    void aForkIsDiffedOnlyAtACommitThatAMaintainerHasLetThrough() {
        int pull = github.openPull("models/orders.sql");
        github.makeFork(pull);
        long run = scenario.build(scenario.announce(pull), Builds.IDENTICAL);
        scenario.awaitCheck(pull, "failure");
        scenario.awaitComment(pull, "comes from a fork");
        scenario.awaitIdle();
        assertThat(github.calls("GET .*/runs/" + run + "/artifacts")).isEmpty();

        scenario.say(pull, MAINTAINER, "/dbt-diff rerun");
        scenario.awaitCheck(pull, "success");

        FakeWebhooks.Event slow = github.webhooks.comment(pull, MAINTAINER, "/dbt-diff rerun");
        pushAndBuild(pull, Builds.IDENTICAL.zip(), "failure");
        scenario.send(slow);
        scenario.awaitComment(pull, "latest commit had not been shown");
    }

    private static void pushAndBuild(int pull, byte[] zip, String state) {
        scenario.push(pull);
        scenario.build(pull, zip);
        scenario.awaitCheck(pull, state);
    }

    private static void failCi(int pull) {
        long run = github.actions.startForPull(pull);
        github.actions.finish(run, "failure");
        scenario.send(github.webhooks.workflowRun(run));
        scenario.awaitCheck(pull, "failure");
    }
}
