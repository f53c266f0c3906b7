package dev.dbtdiff.cli;

import static dev.dbtdiff.testing.FakeHttp.json;
import static dev.dbtdiff.testing.FakeHttp.object;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.config.UserFiles;
import dev.dbtdiff.core.RedshiftStandIn;
import dev.dbtdiff.core.TestPostgres;
import dev.dbtdiff.testing.FakeAppKey;
import dev.dbtdiff.testing.FakeGitHub;
import dev.dbtdiff.testing.FakeHttp;
import dev.dbtdiff.testing.SketchProject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DoctorCommandTest {
    private static final Path DEPLOY = Path.of(System.getProperty("project.root"), "deploy");

    /** Signs in as the user that deploy/grants/postgres.sql makes. */
    private static String url;

    private final SketchProject production = new SketchProject("analytics")
            .diffed("orders", "primary_keys: id")
            .model("orders", "compiled_code: select 1");
    private final SketchProject pr =
            new SketchProject("pr_1").diffed("orders", "primary_keys: id").edit("orders");

    @TempDir
    Path folder;

    @BeforeAll
    static void warehouse() throws IOException {
        String owner = Databases.postgres("""
                CREATE USER dbt_prod; CREATE USER dbt_ci; CREATE USER loader; CREATE SCHEMA raw AUTHORIZATION loader;
                DO 'BEGIN EXECUTE format(''GRANT CREATE ON DATABASE %I TO dbt_ci'', current_database()); END';
                CREATE SCHEMA analytics AUTHORIZATION dbt_prod;
                CREATE SCHEMA private; CREATE TABLE private.salaries (id int)""");
        TestPostgres.execute(owner, Files.readString(DEPLOY.resolve("grants/postgres.sql")));
        TestPostgres.execute(owner, """
                SET ROLE dbt_prod; CREATE TABLE analytics.orders (id int);
                SET ROLE dbt_ci; CREATE SCHEMA pr_1; CREATE VIEW pr_1.orders AS SELECT 1 AS id""");
        url = owner.replace("user=postgres", "user=dbt_diff");
    }

    private byte[] results = SketchProject.resultsJson(0, "which: build", "orders");

    @BeforeEach
    void repository() throws IOException {
        write("dbt_project.yml", "name: p");
        for (String workflow : List.of("dbt-production.yml", "dbt-pull-request.yml")) {
            write(".github/workflows/" + workflow, Files.readString(DEPLOY.resolve("workflows/" + workflow)));
        }
    }

    private void write(String path, String text) throws IOException {
        Files.createDirectories(folder.resolve(path).getParent());
        Files.writeString(folder.resolve(path), text);
    }

    private Cli doctor() throws IOException {
        Files.createDirectories(folder.resolve("target"));
        Files.write(folder.resolve("production.json"), production.json());
        Files.write(folder.resolve("target/manifest.json"), pr.json());
        Files.write(folder.resolve("target/run_results.json"), results);
        return Cli.run("doctor", "--project-dir", folder, "--state", folder.resolve("production.json"), "--url", url);
    }

    private static List<String> problems(Cli result) {
        return result.out().lines().filter(line -> line.startsWith("  problem")).toList();
    }

    @Test
    void theShippedWorkflowsAndGrantsPass() throws IOException {
        Cli result = doctor();

        assertThat(result.out())
                .contains(
                        "Can read production's 1 table", "Can read the PR's 1 table", "diffs pull requests in the job")
                .endsWith("No problems.\n");
        assertThat(result.exit()).isZero();
    }

    @Test
    void theResultsOfABuildForAnotherTargetSayNothingOfThePrsTables() throws IOException {
        results = new String(results, UTF_8)
                .replace("\"status\"", "\"relation_name\":\"prod.orders\",\"status\"")
                .replace("\"one\"", "\"earlier\"")
                .getBytes(UTF_8);

        assertThat(doctor().out())
                .contains("no run_results.json beside it for this target")
                .doesNotContain("read the PR's")
                .contains("No problems");
    }

    @Test
    void aKeyIsSaidToBeFoundOnlyWhereThereIsOne() throws IOException {
        assertThat(doctor().out()).contains("1 table, and found each one's key.");

        production.diffed("orders", "primary_keys: null");
        pr.diffed("orders", "primary_keys: null");

        assertThat(doctor().out())
                .contains("With no key", "Can read production's 1 table.")
                .doesNotContain("one's key");
    }

    @Test
    void aCleanUpOnAnEventThatGitHubBlocksIsAWarning() throws IOException {
        String text = Files.readString(DEPLOY.resolve("workflows/dbt-clean-up.yml"));
        write(".github/workflows/clean.yml", text);
        assertThat(doctor().out()).doesNotContain("clean.yml");

        write(".github/workflows/clean.yml", text.replace("  pull_request:", "  pull_request_target:"));
        assertThat(doctor().out()).contains("clean.yml starts on `pull_request_target`");
    }

    @Test
    void aPreviewNeedsNoArtifactsButARoleThatOnlyReads() throws IOException {
        write(".github/workflows/dbt-pull-request.yml", Files.readString(DEPLOY.resolve("workflows/dbt-preview.yml")));
        write("dbt_project.yml", "{name: p, profile: p}");
        write("profiles.yml", "p: {outputs: {prod: {type: postgres, schema: analytics}}}");
        Function<String, String> as = user -> Cli.run(
                        "doctor",
                        "--project-dir",
                        folder,
                        "--profiles-dir",
                        folder,
                        "--url",
                        url.replace("=dbt_diff", "=" + user))
                .out();

        assertThat(as.apply("dbt_diff"))
                .contains("no grant that lets this role write")
                .endsWith("No problems.\n");
        assertThat(as.apply("dbt_prod"))
                .contains("can write to production (`analytics`)")
                .endsWith("1 warning.\n");
    }

    @Test
    void allAndSelectChooseTheModelsToCheck() throws IOException {
        production.model("unbuilt", "{}");
        pr.model("unbuilt", "{}");
        doctor();
        Function<String, Cli> with = flag -> Cli.run(
                "doctor", "--project-dir", folder, "--state", folder.resolve("production.json"), "--url", url, flag);

        assertThat(problems(with.apply("--all"))).singleElement().asString().contains("unbuilt");
        assertThat(problems(with.apply("--select=orders"))).isEmpty();
    }

    @Test
    void saysWhatToPublishWhenProductionLacksCompiledSql() throws IOException {
        production.model("parsed", "{}");
        assertThat(doctor().out()).contains("no compiled SQL for `parsed`", "`dbt compile --full-refresh`");

        production
                .configure("parsed", "materialized: incremental")
                .model("parsed", "compiled_code: select * from analytics.parsed");
        Cli result = doctor();
        assertThat(result.out()).contains("only the incremental branch of `parsed`");
        assertThat(problems(result)).isEmpty();
    }

    @Test
    void anEmptyFolderGetsEveryNextStep(@TempDir Path empty) {
        Cli result = Cli.run("doctor", "--project-dir", empty, "--profiles-dir", empty);

        assertThat(result.out())
                .contains(
                        "--project-dir", "Run `dbt build` first", "--state", "--profiles-dir", "dbt-pull-request.yml");
        assertThat(result.exit()).isEqualTo(2);
    }

    @Test
    void oneProblemDoesNotHideTheNext() throws IOException {
        write(".github/dbt-diff.yml", "show_value: true");
        Path workflow = folder.resolve(".github/workflows/dbt-pull-request.yml");
        Files.writeString(
                workflow,
                Files.readString(workflow)
                        .replace("pull-requests: write", "pull-requests: read")
                        .replace("target/run_results.json", ""));
        pr.diffed("orders", "primary_keys: order_id").diffed("other", "treshold: 1");
        production.diffed("salaries", "").model("salaries", "relation_name: private.salaries");

        assertThat(problems(doctor()))
                .anyMatch(line -> line.contains("Did you mean `show_values`"))
                .anyMatch(line -> line.contains("`other`") && line.contains("Did you mean `threshold`"))
                .anyMatch(line -> line.contains("`private.salaries`") && line.contains("Grant this user USAGE"))
                .anyMatch(line -> line.contains("'order_id' is not in the PR's"))
                .anyMatch(line -> line.contains("lacks `pull-requests: write`"))
                .anyMatch(line -> line.contains("both manifest.json and run_results.json"));
    }

    @Test
    void suggestsBlocksThatReadBackAsTheSameKeys() throws IOException {
        for (SketchProject side : List.of(production, pr)) {
            side.model("customers", "{}").test("unique", "customers", "unique", "column_name: customer_id");
            side.model("lines", "{}").configure("lines", "unique_key: ['no', '\"line: 1\"']");
            side.model("keyless", "{}").diffed("off", "enabled: false, primary_keys: id");
        }

        String out = doctor().out();

        assertThat(UserFiles.parseYaml("out", out.substring(out.indexOf("models:"), out.indexOf("No problems"))))
                .isEqualTo(UserFiles.parseYaml("expected", """
                        models:
                          - {name: customers, config: {meta: {dbt_diff: {primary_keys: [customer_id]}}}}
                          - {name: lines, config: {meta: {dbt_diff: {primary_keys: ['no', 'line: 1']}}}}
                        """));
    }

    @Test
    void theSelfTestPassesOnASoundWarehouseAndFailsOnAnUnsoundOne() {
        Cli sound = Cli.run("doctor", "--self-test", "--url", RedshiftStandIn.url());
        assertThat(sound.out())
                .contains("ok       super-values", "ok       a-declared-key-that-repeats")
                .doesNotContain("skipped")
                .endsWith("No problems.\n");

        RedshiftStandIn.execute(
                "CREATE SCHEMA unsound; CREATE FUNCTION unsound.farmfingerprint64(text) RETURNS bigint RETURN 1");
        Cli unsound =
                Cli.run("doctor", "--self-test", "--url", RedshiftStandIn.url() + "&currentSchema=unsound,public");
        assertThat(problems(unsound)).anyMatch(line -> line.contains("a-flipped-sign-is-seen: expected"));
        assertThat(unsound.exit()).isEqualTo(2);
    }

    @Test
    void checksTheServicesAppAndWarehouse() throws IOException {
        try (FakeGitHub github = new FakeGitHub()) {
            Map<String, String> permissions = new HashMap<>(Map.of(
                    "checks",
                    "write",
                    "pull_requests",
                    "write",
                    "actions",
                    "read",
                    "contents",
                    "write",
                    "issues",
                    "read",
                    "merge_queues",
                    "read",
                    "metadata",
                    "read"));
            List<String> events = List.of("pull_request", "workflow_run", "issue_comment", "merge_group");
            String installation = "GET " + FakeGitHub.REPO + "/installation";
            github.route(
                    installation, call -> json(200, object("id", 1, "permissions", permissions, "events", events)));
            write("app.pem", FakeAppKey.pkcs1());
            write("service.yml", """
                    dbt-diff:
                      github: {api-url: "%s", app-id: %d, private-key-file: "%s", webhook-secret: hunter2}
                      projects: [{repository: %s, pr-schemas: ["pr_*"], warehouse: {url: "%s&password=hunter2"}}]
                    """.formatted(
                            github.url(), FakeGitHub.APP_ID, folder.resolve("app.pem"), FakeGitHub.REPOSITORY, url));
            Object[] command = {"doctor", "--config", folder.resolve("service.yml")};

            Cli healthy = Cli.run(command);
            assertThat(healthy.out())
                    .contains("every permission", "Connected through jdbc:postgresql:", "No problems")
                    .doesNotContain("hunter2");

            permissions.put("checks", "read");
            github.route("GET /app/hook/deliveries", call -> json(200, List.of(object("id", 1, "status_code", 401))));
            assertThat(problems(Cli.run(command)))
                    .satisfiesExactly(
                            line -> assertThat(line).contains("same webhook secret"),
                            line -> assertThat(line).contains("lacks Checks: write"));

            github.route(installation, call -> FakeHttp.error(404, "Not Found"));
            assertThat(Cli.run(command).out()).contains("not installed on " + FakeGitHub.REPOSITORY);

            github.route("GET /app", call -> FakeHttp.error(401, "Bad credentials"));
            assertThat(Cli.run(command).out()).contains("private key belongs to", "Connected through");
        }
    }
}
