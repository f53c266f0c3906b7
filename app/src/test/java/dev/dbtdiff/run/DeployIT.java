package dev.dbtdiff.run;

import static dev.dbtdiff.run.IncrementalShop.NEW_ROWS;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.config.Policy;
import dev.dbtdiff.gate.verdict.Deploy;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.Verdict;
import dev.dbtdiff.report.JsonReport;
import dev.dbtdiff.report.words.DeployWords;
import dev.dbtdiff.testing.Schemas;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.json.JsonMapper;

/** What is said of production's next run. The oracle holds the same against real dbt. */
class DeployIT {
    private static final String LOG = "select id, day, amount from raw.events " + NEW_ROWS;
    private static final String LOOKBACK = LOG.replace("max(id)", "max(id) - 2");
    private static final String KEYED = "unique_key: id";

    private final IncrementalShop shop = new IncrementalShop();

    private static Deploy deploy(Report report, String name) {
        return report.models().stream()
                .filter(model -> model.name().equals(name))
                .map(ModelReport::deploy)
                .findFirst()
                .orElseThrow();
    }

    private static List<String> blockers(Report report) {
        return Stream.concat(
                        report.notices().stream(), report.models().stream().flatMap(model -> model.notices().stream()))
                .filter(notice -> notice.verdict() != Verdict.PASS)
                .map(Notice::message)
                .distinct()
                .toList();
    }

    @Test
    void countsTheRowsThatTheNextRunLeavesWrongAndThoseThatARefreshLoses() {
        shop.model("log", LOOKBACK, KEYED)
                .edit("log", "amount from", "amount + 1 as amount from")
                .drift("delete from raw.events where id = 1");

        Report report = shop.preview();

        assertThat(DeployWords.of(report))
                .containsExactly(
                        "`log` is incremental: 17 rows keep their old values until a full refresh (from 2024-01-02 to 2024-01-18)."
                                + " A full refresh would lose 1 row that its sources no longer have.",
                        "After the merge, run `dbt build --full-refresh --select log+` in production.");
        assertThat(DeployWords.of(report.withoutValues()).get(0)).contains("(all from 2024-01)");
        assertThat(Schemas.violations("report", JsonMapper.shared().readTree(JsonReport.render(report))))
                .isEmpty();
        assertThat(DeployWords.of(shop.inService()).get(0)).contains("up to 19 rows keep their old values");
    }

    @Test
    void anEditThatOnlyReachesRowsOfTheNextRunNeedsNoRefresh() {
        Report report = shop.model("log", LOOKBACK, KEYED)
                .edit("log", "amount from", "case when id > 18 then 0 else amount end as amount from")
                .preview();

        assertThat(deploy(report, "log").fullRefresh()).isFalse();
        assertThat(report.refresh()).isNull();
    }

    @Test
    void aColumnThatTheDiffLeavesOutIsNoChangeOfSchema() {
        shop.model("log", LOG.replace("amount", "amount, current_timestamp as loaded_at"), "on_schema_change: fail")
                .edit("log", "day, amount", "day, amount + 1 as amount");

        for (Report report : List.of(shop.preview(), shop.inService())) {
            assertThat(deploy(report, "log").schemaChange()).isNull();
            assertThat(deploy(report, "log").stale().rows()).isEqualTo(20);
        }
    }

    @Test
    void aMaskedTimeColumnGivesNoPeriod() {
        shop.model("log", LOG, KEYED, "primary_keys: id, mask_columns: [day]")
                .edit("log", "amount from", "amount + 1 as amount from");

        assertThat(JsonReport.render(shop.preview()))
                .contains("\"stale_rows\": 20")
                .doesNotContain("2024-01");
    }

    @Test
    void theCommandBuildsTheEditFirstAndNamesWhatElseItRebuilds() {
        shop.model("stg", "select id, day, amount from raw.events", "materialized: table", null)
                .model("log", "select * from {{ ref('stg') }} " + NEW_ROWS, KEYED)
                .model("copy", "select * from {{ ref('log') }} " + NEW_ROWS, KEYED, null)
                .model("frozen", "select * from {{ ref('log') }}", "full_refresh: false", null)
                .edit("stg", "amount from", "amount + 1 as amount from");

        assertThat(DeployWords.of(shop.inService()))
                .last()
                .isEqualTo(
                        "After the merge, run `dbt build --full-refresh --select stg log+` in production. That also rebuilds `copy` from scratch, so check that no"
                                + " old rows would be lost there. `full_refresh: false` keeps it from rebuilding `frozen`.");
    }

    @Test
    void aModelBelowAnotherReadsWhatThatOnesNextRunLeaves() {
        shop.model("log", LOG, KEYED)
                .model("copy", "select * from {{ ref('log') }} " + NEW_ROWS.replace("max(id)", "max(id) - 5"), KEYED)
                .edit("log", "amount from", "amount + 1 as amount from");

        assertThat(deploy(shop.preview(), "copy").stale().rows())
                .as("its lookback finds only the old values")
                .isEqualTo(20);
    }

    @Test
    void aMicrobatchModelIsBoundedByItsDiffAgainstProductionAndSaysWhy() {
        shop.model("log", "select id, day, amount from raw.events", "incremental_strategy: microbatch")
                .edit("log", "amount from", "amount + 1 as amount from");

        assertThat(DeployWords.of(shop.inService()).get(0))
                .contains("up to 23 rows", "`incremental_strategy: microbatch`");
        assertThat(DeployWords.of(shop.preview())).singleElement().asString().contains("could not be counted");
    }

    @Test
    void aForbiddenRefreshGivesAWarningAndNoCommand() {
        shop.model("log", LOG, "full_refresh: false").edit("log", "amount from", "amount + 1 as amount from");

        assertThat(DeployWords.of(shop.preview()))
                .singleElement()
                .asString()
                .contains("20 rows keep", "It has `full_refresh: false`");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ignore             | amount, 1 as fee | IGNORED | 0  | true  | ignores the new column `fee`
            append_new_columns | amount, 1 as fee | APPLIED | 20 | true  | adds `fee`, with NULL in the old rows
            fail               | amount, 1 as fee | FAILS   | 0  | true  | will fail, because the table lacks `fee`
            ignore             | 1 as fee         | FAILS   | 0  | true  | will fail, because the table lacks `fee`, and still has `amount`
            sync_all_columns   | 1 as fee         | APPLIED | 20 | true  | and drops `amount`
            sync_all_columns   | amount::bigint   | APPLIED | 0  | false | changes the type of `amount`
            ignore             | amount::bigint   | IGNORED | 0  | true  | keeps the old type of `amount`
            """)
    void saysWhatBecomesOfTheColumns(
            String setting,
            String columns,
            Deploy.SchemaChange.Outcome outcome,
            long stale,
            boolean refresh,
            String words) {
        shop.model("log", LOG, "on_schema_change: " + setting).edit("log", "amount from", columns + " from");

        for (Report report : List.of(shop.preview(), shop.inService())) {
            Deploy deploy = deploy(report, "log");
            assertThat(List.of(deploy.schemaChange().outcome(), deploy.stale().rows(), deploy.fullRefresh()))
                    .isEqualTo(List.of(outcome, stale, refresh));
            assertThat(outcome == Deploy.SchemaChange.Outcome.FAILS ? blockers(report) : DeployWords.of(report))
                    .anyMatch(line -> line.contains(words));
        }
    }

    @Test
    void aNewColumnThatMayPassStillBlocksIfTheNextRunFailsOnIt() {
        shop.policy = Policy.parse("policy", "added_columns: pass".getBytes(UTF_8));
        shop.model("log", LOG, "on_schema_change: ignore")
                .model("fees", "select id from {{ ref('log') }}", "materialized: table")
                .edit("log", "amount from", "amount, 1 as fee from");

        assertThat(shop.inService().verdict()).isEqualTo(Verdict.PASS);
        assertThat(shop.edit("fees", "id from", "id, fee from").inService().verdict())
                .isEqualTo(Verdict.REVIEW);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {"ignore | day, amount, 1 as fee", "ignore | day, amount::bigint", "append_new_columns | day"})
    void aChangeOfColumnsThatIsNotAppliedUpstreamDoesNotFailAModelBelow(String setting, String columns) {
        shop.model("log", LOG, "on_schema_change: " + setting)
                .model("copy", "select * from {{ ref('log') }} " + NEW_ROWS, "on_schema_change: fail")
                .edit("log", "day, amount from", columns + " from");

        assertThat(deploy(shop.inService(), "copy").schemaChange()).isNull();
    }

    @Test
    void aReaderOfAnIgnoredColumnWillFailEvenIfItIsNotDiffed() {
        shop.model("log", LOG, KEYED)
                .model("passed_on", "select * from {{ ref('log') }}", "materialized: table", null)
                .model("fees", "select id from {{ ref('passed_on') }}", "materialized: table", null)
                .model("other", "select id, 2 as fee from {{ ref('log') }}", "materialized: table", null)
                .edit("log", "amount from", "amount, 1 as fee from")
                .edit("fees", "id from", "id, fee from");

        for (Report report : List.of(shop.preview(), shop.inService())) {
            assertThat(blockers(report))
                    .anyMatch(line -> line.startsWith("Production's next run will fail: `fees` reads `log.fee`"));
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            unique_key: id               | id > (      | id - 999 > (          | would load no rows, and not 3.
            incremental_strategy: append | id > (      | id >= (               | would load 1 row that is already there, and with no `unique_key` it is duplicated.
            unique_key: id               | id > (      | id >= (               | would load 4 rows, and not 3. On today's data the table comes out the same.
            unique_key: id               | max(id)     | max(nope)             | Production's next run will fail
            unique_key: id               | where id >  | where day < current_date and id > | changes how it uses the current time
            unique_key: id               | id > (      | 0 + id > (            |
            """)
    void judgesAnEditToTheBranchByTheRowsThatItSelects(String config, String from, String to, String words) {
        Report report = shop.model("log", LOG, config).edit("log", from, to).preview();

        if (words == null) {
            assertThat(report.verdict()).isEqualTo(Verdict.PASS);
        } else {
            assertThat(blockers(report)).singleElement().asString().contains(words);
        }
    }

    @Test
    void aRewriteProvesNothingWhereNoRowIsSelectedOrItsSqlMayNotRun() {
        shop.model("log", LOG, KEYED).edit("log", "id > (", "0 + id > (");

        assertThat(blockers(shop.inService()))
                .singleElement()
                .asString()
                .contains("`models/log.sql`", "its SQL is not at hand");
        assertThat(blockers(shop.drift("delete from raw.events where id > 20").preview()))
                .singleElement()
                .asString()
                .contains("nothing is proven");
    }

    @Test
    void anEditOutsideTheBranchThatChangesItsMeaningIsFound() {
        shop.model(
                        "log",
                        LOG.replace("events {", "events where id > 0 {").replace("%} where id", "%} and id"),
                        "incremental_strategy: append")
                .edit("log", "where id > 0", "where id = 1 or id > 1");

        assertThat(blockers(shop.preview()))
                .singleElement()
                .asString()
                .contains("would load 1 row that is already there");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            incremental_strategy: merge, unique_key: id |
            incremental_strategy: append | would load 2 rows that are already there
            incremental_strategy: merge, unique_key: id, merge_exclude_columns: [amount] | leave the table with other values in 1 row
            incremental_strategy: merge, unique_key: id, incremental_predicates: [DBT_INTERNAL_DEST.id > 19] | would load 1 row that is already there
            unique_key: id, incremental_predicates: [id > 19] | would load 1 row that is already there
            unique_key: id % 10 | leave the table with 8 rows missing
            incremental_strategy: merge, unique_key: id % 2 | selects several rows with one `unique_key`
            incremental_strategy: mine, unique_key: id | `incremental_strategy: mine`
            """)
    void judgesAChangeOfStrategyByTheTableThatItLeaves(String config, String words) {
        Report report = shop.model("log", LOOKBACK, KEYED)
                .edit("log", KEYED, config)
                .drift("update raw.events set amount = 0 where id = 20")
                .preview();

        if (words == null) {
            assertThat(report.verdict()).isEqualTo(Verdict.PASS);
        } else {
            assertThat(blockers(report)).isNotEmpty().allMatch(line -> line.contains(words));
        }
    }

    @Test
    void anOverwriteWithNoPartitionsLosesTheOldRows() {
        shop.adapter = "snowflake";
        shop.model("log", LOG, KEYED).edit("log", KEYED, "incremental_strategy: insert_overwrite");

        assertThat(blockers(shop.preview()))
                .isNotEmpty()
                .allMatch(line -> line.contains("leave the table with 20 rows missing"));
    }

    @Test
    void aTableMadeIncrementalPassesOnlyIfItsNextRunLeavesTheSameRows() {
        shop.model("log", LOG, "materialized: table").edit("log", "materialized: table", "materialized: incremental");

        assertThat(shop.preview().verdict()).isEqualTo(Verdict.PASS);
        assertThat(blockers(shop.drift("update raw.events set amount = 0 where id = 2")
                        .preview()))
                .singleElement()
                .asString()
                .contains("other values in 1 row");
    }
}
