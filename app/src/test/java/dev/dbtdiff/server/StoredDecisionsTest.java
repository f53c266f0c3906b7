package dev.dbtdiff.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.config.Policy;
import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.gate.verdict.Verdict;
import dev.dbtdiff.server.store.PullId;
import dev.dbtdiff.server.store.Run;
import dev.dbtdiff.server.store.Store;
import dev.dbtdiff.server.work.Workers;
import dev.dbtdiff.testing.FakeGitHub;
import dev.dbtdiff.testing.Scenario;
import dev.dbtdiff.testing.SketchProject;
import dev.dbtdiff.testing.Zips;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Diffs again the commits that were approved or overridden under an earlier build, and finishes what it left queued. */
class StoredDecisionsTest {
    private static final Path FROZEN = FrozenDatabase.FOLDER.resolve("decisions");
    private static final String POLICY = "checks: {model_description: block, required_meta: block}";
    private static final String APPROVE = "/dbt-diff approve";
    private static final String OVERRIDE = "/dbt-diff override It is known";

    private static final int CUT_SHORT = 1;
    private static final int LOOSENED = 2;
    private static final int NEW_MODEL = 4;
    private static final int LAST_DECIDED = 7;
    private static final int DIFF_UNDER_WAY = 8;
    private static final int RERUN_ASKED = 9;

    @TempDir
    Path folder;

    static List<FrozenDatabase> releases() throws IOException {
        return FrozenDatabase.in(FROZEN);
    }

    @ParameterizedTest
    @MethodSource("releases")
    void decisionsHoldUntilTheFindingsChange(FrozenDatabase release) throws Exception {
        Path database = release.thaw(folder);
        try (Scenario scenario = scenario()) {
            warehouse("create or replace view pr_endless.orders as from pr_five_orders.orders");
            FrozenDatabase.reopenPulls(database, scenario.github);
            scenario.github.setChangedFiles(NEW_MODEL, "models/repeats.sql");
            Store store = scenario.service.start().bean(Store.class);

            scenario.awaitComment(DIFF_UNDER_WAY, "5 (5%)");
            scenario.awaitComment(RERUN_ASKED, "3 (3%)");
            scenario.awaitIdle();
            assertThat(store.runs().of(id(RERUN_ASKED))).hasSize(2);

            for (int pull = 1; pull <= LAST_DECIDED; pull++) {
                Gate gate = diffAgain(scenario, pull);
                assertThat(gate.report().verdict()).as("PR %d: %s", pull, gate).isNotEqualTo(Verdict.PASS);
                assertThat(gate.verdict()).as("PR %d: %s", pull, gate).isEqualTo(Verdict.PASS);
            }

            warehouse("update pr_prices.orders set note = 'other' where id = 50");
            assertThat(diffAgain(scenario, CUT_SHORT).verdict()).isEqualTo(Verdict.REVIEW);
            scenario.service.upload("pr", scenario.github.head(LOOSENED), filtered("id < 600"));
            assertThat(diffAgain(scenario, LOOSENED).verdict()).isEqualTo(Verdict.REVIEW);
        }
    }

    @Test
    @EnabledIfSystemProperty(named = "freeze", matches = ".+", disabledReason = "Writes a database, on request")
    void freeze() throws Exception {
        try (Scenario scenario = scenario()) {
            scenario.service.set("/queue/shutdown-wait", "200ms").start();
            SketchProject production = project("prod");
            scenario.service.upload(
                    "production", scenario.github.mainCommit(), Zips.of(Map.of("manifest.json", production.json())));

            decide(scenario, APPROVE, built(project("pr_prices").edit("orders").edit("prices"), "orders", "prices"));
            decide(scenario, APPROVE, filtered("id < 500"));
            SketchProject cloned = project("pr_three_orders")
                    .edit("staged")
                    .edit("orders")
                    .configure("orders", "materialized: incremental");
            decide(
                    scenario,
                    APPROVE,
                    Zips.of(Map.of(
                            "manifest.json", cloned.json(),
                            "run_results_1.json", SketchProject.resultsJson(0, "which: clone", "orders"),
                            "run_results_2.json", SketchProject.resultsJson(1, "which: build", "orders"))));
            decide(scenario, APPROVE, built(project("pr_prices").diffed("repeats", "primary_keys: id"), "repeats"));
            decide(scenario, OVERRIDE, built(project("pr_missing").edit("orders"), "orders"));
            decide(
                    scenario,
                    OVERRIDE,
                    built(
                            project("pr_three_orders")
                                    .edit("orders")
                                    .edit("prices")
                                    .test("unique_id", "orders", "unique", "column_name: id"),
                            "orders",
                            "test.p.unique_id=fail"));

            int failed = scenario.open();
            long run = scenario.github.actions.startForPull(failed);
            scenario.github.actions.finish(run, "failure");
            scenario.send(scenario.github.webhooks.workflowRun(run));
            decide(scenario, OVERRIDE, failed);

            int endless = scenario.open();
            scenario.build(scenario.open(), built(project("pr_three_orders").edit("orders"), "orders"));
            scenario.awaitCheck(RERUN_ASKED, "action_required");
            scenario.build(endless, built(project("pr_endless").edit("orders"), "orders"));
            Scenario.soon().until(Scenario::isDiffing);

            // As when a webhook is answered, and the process is killed before anything comes of it.
            scenario.service.bean(Workers.class).stop();
            scenario.say(RERUN_ASKED, FakeGitHub.AUTHOR, "/dbt-diff rerun");
        }
        FrozenDatabase.freeze(folder, FROZEN);
    }

    private Scenario scenario() throws SQLException {
        Scenario scenario = new Scenario(folder);
        scenario.github.putFile("main", Policy.PATH, POLICY);
        warehouse("""
                create schema pr_prices;
                create table prod.prices as select i as id, (i + 0.21 + i % 4 * 0.01)::decimal(9, 2) as amount from range(100) t(i);
                create table pr_prices.prices as select id, trunc(amount, 1)::decimal(9, 2) as amount from prod.prices;
                create table pr_prices.orders as from pr_three_orders.orders;
                create table pr_prices.repeats as from (values (1), (1), (null), (null)) t(id)
                """);
        return scenario;
    }

    private void warehouse(String statements) throws SQLException {
        try (Connection connection = DriverManager.getConnection("jdbc:duckdb:" + folder.resolve("warehouse.duckdb"));
                Statement sql = connection.createStatement()) {
            sql.execute(statements);
        }
    }

    private static SketchProject project(String schema) {
        return new SketchProject(schema)
                .model("staged", "{}")
                .diffed("orders", "primary_keys: id")
                .reads("orders", "staged")
                .diffed("prices", "primary_keys: id");
    }

    private static byte[] filtered(String where) {
        return built(
                project("pr_three_orders")
                        .edit("orders")
                        .diffed("orders", "primary_keys: id, threshold: 1%, where: " + where),
                "orders");
    }

    private static byte[] built(SketchProject project, String... outcomes) {
        return Zips.of(Map.of(
                "manifest.json",
                project.json(),
                "run_results.json",
                SketchProject.resultsJson(0, "which: build", outcomes)));
    }

    private static void decide(Scenario scenario, String command, byte[] zip) {
        int pull = scenario.open();
        scenario.build(pull, zip);
        decide(scenario, command, pull);
    }

    private static void decide(Scenario scenario, String command, int pull) {
        scenario.awaitCheck(pull, command.equals(APPROVE) ? "action_required" : "failure");
        scenario.say(pull, FakeGitHub.MAINTAINER, command);
        scenario.awaitCheck(pull, "success");
    }

    private static Gate diffAgain(Scenario scenario, int pull) {
        Store store = scenario.service.bean(Store.class);
        long before = store.runs().of(id(pull)).get(0).id();
        // The fake starts afresh, so a comment's id could repeat a stored one. A delivery's cannot.
        scenario.send(scenario.github.webhooks.event(
                "check_suite",
                "rerequested",
                FakeGitHub.AUTHOR,
                "check_suite",
                Map.of("head_sha", scenario.github.head(pull))));
        scenario.awaitIdle();
        Run run = store.runs().of(id(pull)).get(0);
        assertThat(run.id()).isGreaterThan(before);
        return store.decisions().gate(run, store.runs().report(run.id()).orElseThrow());
    }

    private static PullId id(int pull) {
        return new PullId(FakeGitHub.REPOSITORY, pull);
    }
}
