package dev.dbtdiff.run;

import static dev.dbtdiff.run.Workshop.KEYED;
import static dev.dbtdiff.run.Workshop.outcomes;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.config.Policy;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.RedshiftStandIn;
import dev.dbtdiff.core.TestPostgres;
import dev.dbtdiff.gate.plan.Evaluation;
import dev.dbtdiff.gate.verdict.ApprovalCoverage;
import dev.dbtdiff.gate.verdict.Decision;
import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.RootCause;
import dev.dbtdiff.gate.verdict.Status;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.json.JsonMapper;

class ReplayIT {
    private static final String ITEMS = "select id, amount from raw.items";
    private static final String FROM_STAGING = "select id, amount from {{ ref('staging') }}";
    private static final String FROM_MART = "select id, amount from {{ ref('mart') }}";

    @TempDir
    Path folder;

    private Workshop shop;

    @BeforeEach
    void open() {
        shop = Workshop.onDuckDb(folder);
    }

    private Workshop staged(String settings) {
        return shop.view("staging", ITEMS)
                .table("mart", FROM_STAGING, settings)
                .deploy()
                .drift();
    }

    private static String messages(Report report) {
        return report.models().stream()
                .flatMap(model -> model.notices().stream())
                .map(Notice::message)
                .collect(Collectors.joining(" "));
    }

    @Test
    void aCommentCostsNoReplay() {
        Report report = staged(KEYED)
                .edit("staging", "select", "select /* both */")
                .build()
                .run();
        assertThat(outcomes(report)).isEqualTo(Map.of("mart", "drift pass"));
        assertThat(shop.evaluated).isEmpty();
        assertThat(report.rootCauses()).isEmpty();

        shop.policy = Policy.parse("policy", "drift: review".getBytes(UTF_8));
        assertThat(outcomes(shop.run())).isEqualTo(Map.of("mart", "drift review"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"duckdb", "postgres", "redshift"})
    void aRewriteCostsOneReplayAndAnEditIsIsolatedWithoutItsValues(String warehouse) {
        if (!warehouse.equals("duckdb")) {
            String url = TestPostgres.url(TestPostgres.newDatabase());
            shop = warehouse.equals("postgres")
                    ? new Workshop(url, sql -> TestPostgres.execute(url, sql))
                    : new Workshop(RedshiftStandIn.url(), RedshiftStandIn::execute);
            Stream.of(shop.production, shop.pr).forEach(side -> side.header("adapter_type", warehouse));
        }
        assertThat(outcomes(staged(KEYED)
                        .edit("staging", "amount", "amount + 0 as amount")
                        .edit("mart", "select", "select distinct")
                        .build()
                        .run()))
                .isEqualTo(Map.of("mart", "drift pass"));
        assertThat(shop.evaluated).hasSize(2);

        Report report = shop.edit("staging", "+ 0", "+ case when id <= 11 then 7777 else 0 end")
                .build()
                .run();
        assertThat(outcomes(report)).isEqualTo(Map.of("mart", "inherited review"));
        assertThat(report.evaluated()).containsExactly("model.p.mart", "model.p.staging");
        RootCause cause = report.rootCauses().get(0);
        assertThat(report.rootCauses()).extracting(RootCause::name).containsExactly("staging");
        assertThat(cause.echoes()).containsExactly("model.p.mart");
        assertThat(cause.effect().key()).containsExactly("id");
        assertThat(List.of(
                        cause.effect().rows().modified(), cause.effect().rows().differing()))
                .containsOnly(11L);
        assertThat(cause.effect()).isEqualTo(cause.effect().withoutValues());
    }

    @Test
    void aFilterThatHidesTheNewRowsIsFoundInTheModelOrUpstream() {
        Report report =
                staged(KEYED).edit("mart", "}}", "}} where id <= 20").build().run();
        assertThat(report.models().get(0).status()).isEqualTo(Status.IDENTICAL);
        assertThat(outcomes(report)).isEqualTo(Map.of("mart", "own review"));
        assertThat(report.rootCauses().get(0).effect().rows().removed()).isEqualTo(1);

        shop.edits.clear();
        assertThat(outcomes(shop.edit("staging", "items", "items where id <= 20")
                        .build()
                        .run()))
                .isEqualTo(Map.of("mart", "inherited review"));
    }

    @Test
    void anUpstreamEffectThatNoDiffedModelSeesPasses() {
        shop.view("staging", ITEMS)
                .table("mart", FROM_STAGING + " where id between 6 and 15", KEYED)
                .deploy()
                .drift();
        Report report =
                shop.edit("staging", "items", "items where id > 5").build().run();
        assertThat(outcomes(report)).isEqualTo(Map.of("mart", "none pass"));
        assertThat(report.rootCauses()).extracting(RootCause::name).containsExactly("staging");
    }

    @Test
    void theThresholdAppliesToTheOwnEffectButDoesNotCoverAnInheritedOne() {
        staged(KEYED + ", threshold: 1").drift().edit("mart", "}}", "}} where id <> 1");
        assertThat(outcomes(shop.build().run())).isEqualTo(Map.of("mart", "own pass"));
        assertThat(outcomes(shop.edit("staging", "amount", "amount + 1 as amount")
                        .build()
                        .run()))
                .isEqualTo(Map.of("mart", "own review"));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"exclude_columns: amount", "include_columns: id", "where: id > 1", "tolerance: {amount: 5}"})
    void whatAModelsSettingsLeaveOutIsNeverDriftDownstream(String narrowing) {
        shop.table("mart", ITEMS, KEYED + ", " + narrowing)
                .table("report", FROM_MART, KEYED)
                .deploy()
                .drift();
        Report report = shop.edit("mart", "amount", "amount + case when id = 1 then 1 else 0 end as amount")
                .build()
                .run();
        assertThat(outcomes(report).get("report")).isIn("inherited review", "unknown review");
        assertThat(outcomes(shop.edit("mart", "then 1", "then 0").build().run()).values())
                .containsOnly("drift pass");
    }

    @Test
    void aColumnThatFollowsTheClockIsNamedAndDoesNotStopAProof() {
        shop.table("mart", "select id, amount, now()::timestamp as built_at from raw.items", KEYED)
                .table("report", "select * from {{ ref('mart') }}", KEYED)
                .deploy();
        Report report =
                shop.edit("mart", "amount", "1 * amount as amount").build().run();
        assertThat(outcomes(report).values()).containsOnly("drift pass");
        assertThat(report.models())
                .allSatisfy(model -> assertThat(model.message()).contains("`built_at` depends on the current time"));

        assertThat(outcomes(shop.edit("mart", "::timestamp", "::timestamp - interval 1 day")
                                .build()
                                .run())
                        .values())
                .containsOnly("own review", "inherited review");
    }

    @Test
    void anEditThatBringsInTheClockOrChanceIsNotCleared() {
        Report report = staged(KEYED)
                .edit("mart", "}}", "}} where random() < 2")
                .build()
                .run();
        assertThat(outcomes(report)).isEqualTo(Map.of("mart", "unknown review"));
        assertThat(messages(report)).contains("random values");
    }

    @Test
    void aReplayOfNoRowsProvesNothingDownstream() {
        shop.view("staging", ITEMS + " where id < 0")
                .table("mart", FROM_STAGING + " union all " + ITEMS, KEYED)
                .deploy()
                .drift();
        assertThat(outcomes(shop.edit("staging", "amount", "amount * 2 as amount")
                        .build()
                        .run()))
                .isEqualTo(Map.of("mart", "unknown review"));
    }

    @Test
    void withoutAReplayNothingThatNeededOneIsCleared() {
        staged(KEYED).edit("staging", "amount", "amount + 0 as amount").build();
        shop.settings = Workshop.settings(Evaluation.Scope.NO_SQL);
        Report report = shop.run();
        assertThat(outcomes(report)).isEqualTo(Map.of("mart", "unknown review"));
        assertThat(messages(report)).contains("--no-replay");
        assertThat(report.rootCauses().get(0).effect()).isNull();

        shop.settings = Pipeline.Settings.DEFAULT;
        shop.production.diffed("staging", "enabled: false");
        shop.pr.diffed("staging", "enabled: false");
        assertThat(messages(shop.run())).contains("its diff is switched off");
        assertThat(shop.evaluated).isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            select id, amount from raw.gone                                              | 0
            select i as id, 1 as amount from range(10000000000000) t(i) where hash(i) = 1 | 0
            select 1; drop table raw.items                                               | 1
            select id, amount from "prod"."staging" where id > 5                         | 1
            """)
    void aReplayThatFailsTimesOutOrIsRefusedClearsNothing(String compiled, int refused) {
        staged(KEYED).edit("staging", "amount", "amount + 0 as amount").build();
        shop.production.model("staging", "compiled_code: " + JsonMapper.shared().writeValueAsString(compiled));
        shop.control = QueryControl.within(Duration.ofSeconds(3));
        assertThat(outcomes(shop.run())).isEqualTo(Map.of("mart", "unknown review"));
        assertThat(shop.evaluated).hasSize(1 - refused);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "hr.salaries",
                "(select 1 as id, 2 as amount)",
                "pr_1.staging; drop table raw.items",
                "pr_1.\"a\\\" union select 1 --\""
            })
    void nothingOfThePrsManifestButAnAllowedNameEntersAReplay(String relation) {
        staged(KEYED)
                .edit("staging", "select", "select /**/")
                .edit("mart", "amount", "amount + 0 as amount")
                .build();
        shop.pr
                .model("staging", "relation_name: " + JsonMapper.shared().writeValueAsString(relation))
                .model(
                        "mart",
                        "compiled_code: "
                                + JsonMapper.shared().writeValueAsString("select id, 4242 as amount from " + relation));
        shop.run();
        assertThat(shop.evaluated)
                .allSatisfy(query -> assertThat(query).isEqualTo("select id, amount from \"prod\".\"staging\""));
    }

    @Test
    void anotherVersionOfDbtOrAManifestWithoutSqlClearsNothing() {
        staged(KEYED)
                .edit("staging", "select", "select /**/")
                .build()
                .production
                .header("dbt_version", "1.11.0");
        assertThat(outcomes(shop.run())).isEqualTo(Map.of("mart", "unknown review"));

        shop.production
                .header("dbt_version", "1.12.6")
                .model("staging", "compiled_code: null")
                .model("mart", "compiled_code: null");
        Report report = shop.run();
        assertThat(outcomes(report)).isEqualTo(Map.of("mart", "unknown review"));
        assertThat(report.notices().get(0).message()).contains("`dbt compile --full-refresh`");
    }

    @Test
    void anApprovalHoldsWhileOnlyTheSourcesMove() {
        shop.table("mart", ITEMS, KEYED)
                .table("report", FROM_MART, KEYED)
                .deploy()
                .edit("mart", "amount", "amount * 2 as amount");
        Report approved = shop.build().run().withoutValues();
        Report drifted = shop.drift().build().run();
        Set<String> findings = Gate.of(drifted).coverable(Decision.Kind.APPROVE);
        assertThat(findings).hasSize(2);
        assertThat(ApprovalCoverage.atTheSameCommit(Decision.Kind.APPROVE, approved, drifted))
                .containsAll(findings);
        assertThat(ApprovalCoverage.afterAPush(Decision.Kind.APPROVE, approved, drifted))
                .isEqualTo(findings);

        assertThat(ApprovalCoverage.afterAPush(
                        Decision.Kind.APPROVE,
                        approved,
                        shop.edit("mart", "* 2", "* 3").build().run()))
                .isEmpty();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void logicThatMovesFromAMartIntoStagingPasses(boolean drift) {
        shop.view("staging", ITEMS)
                .table("mart", "select id, amount * 2 as amount from {{ ref('staging') }}", KEYED)
                .deploy();
        (drift ? shop.drift() : shop)
                .edit("staging", "amount", "amount * 2 as amount")
                .edit("mart", "amount * 2 as ", "");
        assertThat(outcomes(shop.build().run())).isEqualTo(Map.of("mart", drift ? "drift pass" : "none pass"));

        assertThat(outcomes(shop.edit("staging", "* 2", "* 3").build().run())).isEqualTo(Map.of("mart", "own review"));
    }

    @Test
    void aColumnThatIsAddedOrRenamedUpstreamIsNotBlamedForDrift() {
        staged(KEYED).edit("staging", "amount", "amount, 1 as spare");
        assertThat(outcomes(shop.build().run())).isEqualTo(Map.of("mart", "drift pass"));
        shop.edit("staging", "amount", "amount as pence").edit("mart", "amount", "pence as amount");
        assertThat(outcomes(shop.build().run())).isEqualTo(Map.of("mart", "drift pass"));
        assertThat(outcomes(shop.edit("staging", "amount as", "amount + 1 as")
                        .build()
                        .run()))
                .isEqualTo(Map.of("mart", "inherited review"));
    }

    @Test
    void anInputThatIsEditedAndDroppedIsReadAsTheBaseHasIt() {
        staged(KEYED)
                .edit("staging", "amount", "amount * 2 as amount")
                .edit("mart", "amount from {{ ref('staging') }}", "amount * 2 as amount from raw.items");
        assertThat(outcomes(shop.build().run())).isEqualTo(Map.of("mart", "own review"));
    }
}
