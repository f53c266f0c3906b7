package dev.dbtdiff.run;

import static dev.dbtdiff.run.Workshop.KEYED;
import static dev.dbtdiff.run.Workshop.outcomes;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.gate.plan.Evaluation;
import dev.dbtdiff.gate.verdict.ApprovalCoverage;
import dev.dbtdiff.gate.verdict.Decision;
import dev.dbtdiff.gate.verdict.Diffs;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Report;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The walk down the DAG: what it measures, where it stops, and what it costs. */
class EffectTest {
    private static final String ITEMS = "select id, amount from raw.items";

    @TempDir
    Path folder;

    private static String from(String model) {
        return " from {{ ref('" + model + "') }}";
    }

    /** As in "changed 0 0 21": the state with the added, removed and modified rows, or with the reason. */
    private static Map<String, String> effects(Report report) {
        return report.models().stream()
                .collect(Collectors.toMap(
                        ModelReport::name,
                        model -> model.effectDiff()
                                .map(TableDiff::rows)
                                .map(rows -> "changed " + rows.added() + " " + rows.removed() + " " + rows.modified())
                                .orElse(Objects.requireNonNullElse(
                                        model.effect().reason(), "none"))));
    }

    private static Pipeline.Settings limits(boolean tempTables, Evaluation.Scope scope, int maxModels) {
        return new Pipeline.Settings(4, true, 5, tempTables, new Evaluation(scope, maxModels));
    }

    private Workshop fourDeep() {
        return Workshop.onDuckDb(folder)
                .table("a", ITEMS, KEYED)
                .table("b", "select a.id, a.amount" + from("a"), KEYED)
                .table("c", "select id" + from("b"), KEYED)
                .table("d", "select id" + from("c"), KEYED)
                .deploy()
                .drift()
                .edit("a", "amount", "amount - case when id < 4 then 1 else 0 end as amount")
                .build();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void theEffectHoldsNoDriftAndTheWalkStopsWhereItEnds(boolean tempTables) {
        Workshop shop = fourDeep();
        shop.settings = limits(tempTables, Evaluation.Scope.PRODUCTION_SQL, 10);
        Report report = shop.run();

        assertThat(effects(report))
                .isEqualTo(Map.of("a", "changed 0 0 3", "b", "changed 0 0 3", "c", "none", "d", "none"));
        assertThat(report.models())
                .allSatisfy(model -> assertThat(model.diff().rows().added()).isEqualTo(1));
        assertThat(report.evaluated()).containsExactly("model.p.a", "model.p.b", "model.p.c");
    }

    @Test
    void whatTheLimitCutsOffIsUnprovenAndSaysWhatToRaise() {
        Workshop shop = fourDeep();
        shop.settings = limits(true, Evaluation.Scope.ANY_SQL, 2);
        Report report = shop.run();

        assertThat(effects(report))
                .isEqualTo(Map.of(
                        "a", "changed 0 0 3", "b", "changed 0 0 3", "c", "max_evaluations", "d", "max_evaluations"));
        assertThat(outcomes(report)).containsEntry("d", "unknown review");
        assertThat(report.toString()).contains("Raise `--max-evaluations`");
    }

    @Test
    void downAChainOf24TablesTheSourceIsReadOnce() {
        Workshop shop = Workshop.onPostgres();
        shop.table("m0", "select id, amount from raw.items", KEYED);
        IntStream.range(1, 24).forEach(i -> shop.table("m" + i, "select id, amount" + from("m" + (i - 1)), KEYED));
        Report report = shop.deploy()
                .drift()
                .edit("m0", "amount", "amount + 1 as amount")
                .build()
                .run();

        assertThat(effects(report).values()).hasSize(24).containsOnly("changed 0 0 21");
        assertThat(shop.evaluated)
                .hasSize(24)
                .filteredOn(sql -> sql.contains("raw.items"))
                .hasSize(1);
    }

    @Test
    void aColumnFromTheClockIsComparedWhenThePrChangesWhatItIsMadeFrom() {
        Workshop shop = Workshop.onDuckDb(folder)
                .table(
                        "ages",
                        "select i.id, now() - to_days(j.amount) as since from raw.items i left join raw.items j on j.id = i.id",
                        KEYED)
                .deploy()
                .drift()
                .edit("ages", "j.id = i.id", "j.id = i.id % 21 + 1")
                .build();
        assertThat(effects(shop.run())).isEqualTo(Map.of("ages", "changed 0 0 21"));

        shop.settings = Workshop.settings(Evaluation.Scope.PRODUCTION_SQL);
        assertThat(effects(shop.run())).isEqualTo(Map.of("ages", "clock"));
        assertThat(shop.evaluated).noneMatch(sql -> sql.contains("% 21"));
    }

    @Test
    void anAuditColumnIsLeftOutAllTheWayDown() {
        Workshop shop = Workshop.onDuckDb(folder)
                .table("a", "select id, amount, now() as loaded_at from raw.items", KEYED)
                .table("b", "select *" + from("a"), KEYED)
                .table("c", "select id, loaded_at" + from("b"), KEYED)
                .deploy()
                .drift()
                .edit("a", "amount", "amount + case when id = 1 then 1 else 0 end as amount")
                .build();
        shop.settings = Workshop.settings(Evaluation.Scope.PRODUCTION_SQL);

        assertThat(effects(shop.run())).isEqualTo(Map.of("a", "changed 0 0 1", "b", "changed 0 0 1", "c", "none"));
    }

    @Test
    void whatDiffersBetweenTwoRunsOfTheOldSqlIsNotBlamedOnThePr() {
        Workshop shop = Workshop.onDuckDb(folder)
                .table("picked", "select id, amount from raw.items order by random() limit 5", KEYED)
                .deploy()
                .edit("picked", "amount", "amount + 0 as amount")
                .build();

        assertThat(effects(shop.run())).isEqualTo(Map.of("picked", "nondeterministic"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '§', textBlock = """
        insert into raw.log values ('{{ this.name }}')  | changed 0 1 0
        insert into {{ this.schema }}.log select 1      | changed 0 1 0
        grant select on {{ this }} to readers           | changed 0 1 0
        delete from {{ this }} where id = 21            | none
        delete from {{ this }} where id < 0             | changed 0 1 0
        update {{ this }} set amount = amount           | hook
        call tidy()                                     | hook
        """)
    void onlyAHookThatCanAlterTheModelStopsItsMeasurement(String hook, String effect) {
        Workshop shop = Workshop.onDuckDb(folder)
                .table("mart", ITEMS, KEYED)
                .deploy()
                .drift()
                .edit("mart", "items", "items where id <= 20")
                .build();
        Stream.of(shop.production, shop.pr)
                .forEach(side -> side.configure("mart", "materialized: table, post-hook: \"" + hook + "\""));

        assertThat(effects(shop.run())).isEqualTo(Map.of("mart", effect));
    }

    @Test
    void aParentThatCiDidNotBuildIsNamedAsProductionsLastBuild() {
        Report report = Workshop.onDuckDb(folder)
                .table("staging", ITEMS, null)
                .table("mart", "select id" + from("staging"), KEYED)
                .deploy()
                .drift()
                .edit("mart", "}}", "}} where id <= 20")
                .build()
                .run();

        assertThat(outcomes(report)).isEqualTo(Map.of("mart", "none pass"));
        assertThat(report.lastBuild()).containsExactly("model.p.staging");
        assertThat(report.notices().get(0).message()).contains("production's last build of `staging`");
    }

    @Test
    void anInputThatTheEditSwapsForAFresherOneIsBroughtUpToDate() {
        Workshop shop = Workshop.onDuckDb(folder)
                .table("old", ITEMS, null)
                .view("live", ITEMS)
                .table("mart", "select id, amount" + from("old"), KEYED)
                .deploy()
                .drift();

        assertThat(effects(shop.edit("mart", "'old'", "'live'").build().run())).isEqualTo(Map.of("mart", "none"));
    }

    @Test
    void anApprovalLapsesWhenTheEffectBecomesAnotherKindOfChange() {
        Workshop shop = Workshop.onDuckDb(folder)
                .table("mart", ITEMS, KEYED)
                .deploy()
                .edit("mart", "amount from raw.items", "amount * 2 as amount from raw.items where id <= 20");
        Report approved = shop.build().run();
        Report losesANewRow = shop.drift().build().run();

        assertThat(Diffs.countAlike(
                        approved.models().get(0).diff(),
                        losesANewRow.models().get(0).diff()))
                .isTrue();
        assertThat(ApprovalCoverage.atTheSameCommit(Decision.Kind.APPROVE, approved, losesANewRow))
                .doesNotContain(losesANewRow.models().get(0).fingerprint());
    }
}
