package dev.dbtdiff.server.slack;

import static org.assertj.core.api.Assertions.assertThat;

import com.github.tomakehurst.wiremock.client.WireMock;
import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.server.settings.SlackSettings;
import dev.dbtdiff.testing.Builds;
import dev.dbtdiff.testing.FakeGitHub;
import dev.dbtdiff.testing.FakeHttp;
import dev.dbtdiff.testing.Scenario;
import dev.dbtdiff.testing.TracedReports;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

class SlackTest {
    private static final FakeHttp SLACK = new FakeHttp();
    private static Scenario scenario;

    @BeforeAll
    static void start(@TempDir Path folder) {
        SLACK.route("POST /(?:general|finance)", call -> WireMock.ok("ok"));
        scenario = new Scenario(folder);
        scenario.service.set(
                "/projects/0/slack",
                Map.of(
                        "webhook",
                        SLACK.url() + "/general",
                        "channels",
                        Map.of("#Finance", SLACK.url() + "/finance", "gone", SLACK.url() + "/gone")));
        scenario.start();
    }

    @AfterAll
    static void stop() {
        scenario.close();
        SLACK.close();
    }

    @Test
    void eachChannelHearsOnceOfItsOwnModelsWithNoValueAndNoMention() {
        SLACK.failNext("POST /finance", FakeHttp.Fault.SERVER_ERROR);
        int pull = scenario.openUnder("show_values: true");

        scenario.build(pull, Builds.ORDERS_AND_CUSTOMER.zip(project -> {
            project.configure(
                    "orders", "meta: {dbt_diff: {primary_keys: id}, owner: '<!channel> Money', channel: finance}");
            project.configure("customers", "meta: {dbt_diff: {primary_keys: id}, channel: unknown}");
        }));
        scenario.awaitCheck(pull, "action_required");
        scenario.awaitIdle();
        scenario.say(pull, FakeGitHub.MAINTAINER, "/dbt-diff approve");
        scenario.awaitCheck(pull, "success");
        scenario.awaitIdle();

        assertThat(messages("general", pull))
                .singleElement()
                .asString()
                .contains("review needed", "customers")
                .doesNotContain("orders");
        assertThat(messages("finance", pull))
                .as("the refused one, and its repeat")
                .hasSize(2);
        assertThat(messages("finance", pull).get(1))
                .contains("orders (owner: &lt;!channel&gt; Money)", "3 of 100 rows", "/acme/analytics/pull/" + pull)
                .doesNotContain("customers", Builds.CELL_VALUE);
    }

    @Test
    void aMessageLeadsWithTheRootCause() {
        JsonNode message = JsonMapper.shared()
                .valueToTree(SlackMessage.of(
                        Gate.of(TracedReports.of(TracedReports.EDIT)),
                        new SlackSettings(null, Map.of()),
                        "",
                        "a/b#1",
                        "https://host.example"));

        assertThat(message.path("text").asString()).isEqualTo("a/b#1: 2 edits change 3 models: review needed");
        assertThat(message.at("/blocks/1/text/text").asString())
                .startsWith("Root cause: staging.amount is 100× larger in 900 of 1,000 rows");
        assertThat(message.at("/blocks/3/text/text").asString())
                .startsWith("mart: ")
                .endsWith("Why: paid echoes staging.amount.");
    }

    @Test
    void aPassSaysNothingAndAnErrorIsSent() {
        int passing = scenario.open();
        int broken = scenario.open();

        scenario.build(passing, Builds.IDENTICAL);
        scenario.build(broken, Builds.MISSING);
        scenario.awaitCheck(passing, "success");
        scenario.awaitCheck(broken, "failure");
        scenario.awaitIdle();

        assertThat(messages(".*", passing)).isEmpty();
        assertThat(messages("general", broken)).singleElement().asString().contains("have errors");
    }

    @Test
    void aDeletedWebhookIsTriedOnceAndLeavesTheCheckAlone() {
        int pull = scenario.open();

        scenario.build(
                pull,
                Builds.THREE_ORDERS.zip(
                        project -> project.configure("orders", "meta: {dbt_diff: {primary_keys: id}, channel: gone}")));

        scenario.awaitCheck(pull, "action_required");
        scenario.awaitIdle();
        assertThat(messages(".*", pull)).hasSize(1).isEqualTo(messages("gone", pull));
    }

    private static List<String> messages(String channel, int pull) {
        return SLACK.calls("POST /" + channel).stream()
                .map(call -> call.json().toString())
                .filter(message -> message.contains("analytics#" + pull + ":"))
                .toList();
    }
}
