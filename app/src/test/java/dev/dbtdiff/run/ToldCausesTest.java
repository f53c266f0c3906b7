package dev.dbtdiff.run;

import static dev.dbtdiff.run.Workshop.KEYED;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.config.Policy;
import dev.dbtdiff.gate.plan.Evaluation;
import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.report.Finding;
import dev.dbtdiff.report.JsonReport;
import dev.dbtdiff.report.MarkdownReport;
import dev.dbtdiff.report.TextReport;
import dev.dbtdiff.report.html.HtmlReport;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jsoup.Jsoup;
import org.jsoup.nodes.Document;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** How each format words reports that were attributed on a real database. */
class ToldCausesTest {
    private static final String ITEMS = "select id, amount from raw.items";
    private static final String FROM_STAGING = "select id, amount from {{ ref('staging') }}";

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

    private static String comment(Report report) {
        return MarkdownReport.render(Gate.of(report), MarkdownReport.Context.NONE);
    }

    private static String unfolded(Report report) {
        return comment(report).split("<details>", -1)[0];
    }

    private static Document page(Report report) {
        return Jsoup.parse(HtmlReport.render(Gate.of(report), HtmlReport.Context.NONE));
    }

    /** What the comment, the terminal and the page each show before anything is unfolded, as plain text. */
    private static List<String> inTheOpen(Report report) {
        return Stream.of(
                        unfolded(report),
                        TextReport.render(report, false),
                        page(report).select(".verdict").text())
                .map(text -> text.replaceAll("[`*]", ""))
                .toList();
    }

    @Test
    void driftAloneIsOneSentenceAndNeverAMatterOfTheThreshold() {
        Report report = staged(KEYED + ", threshold: 5")
                .edit("staging", "select", "select /* both */")
                .build()
                .run();

        assertThat(inTheOpen(report))
                .allSatisfy(text -> assertThat(text)
                        .contains("The PR changes no data in the model compared")
                        .containsOnlyOnce("mart differs only because the source data has changed")
                        .doesNotContain("threshold", "gains", "20 → 21"));
        assertThat(comment(report))
                .contains("| `mart` | 20 → 21 | 1 | drift alone |")
                .doesNotContain("threshold");
        assertThat(page(report).text()).contains("Drift").doesNotContainIgnoringCase("threshold");
    }

    @Test
    void driftThatThePolicyReviewsIsListedWithTheReason() {
        shop.policy = Policy.parse("policy", "drift: review".getBytes(UTF_8));
        Report report = staged(KEYED)
                .edit("staging", "select", "select /* both */")
                .build()
                .run();

        assertThat(unfolded(report)).contains("| ⚠️ `mart` | 20 → 21 |");
        assertThat(inTheOpen(report))
                .allSatisfy(text -> assertThat(text)
                        .contains(
                                "1 model differs only by drift: review needed",
                                "blocks because the policy says drift: review"));
    }

    @Test
    void theCauseLeadsAndAHarmlessEditIsNotBlamed() {
        Report report = shop.table("names", "select id, 'n' || id as name from raw.items", KEYED)
                .table("prices", ITEMS, KEYED)
                .table("joined", "select * from {{ ref('names') }} join {{ ref('prices') }} using (id)", KEYED)
                .deploy()
                .drift()
                .edit("names", "select", "select /* both */")
                .edit("prices", "amount", "amount + 1 as amount")
                .build()
                .run();

        assertThat(Finding.top(report, 3))
                .singleElement()
                .extracting(Finding::sentence)
                .asString()
                .startsWith("`prices.amount` is higher by 1 in 21 of 21 rows.");
        assertThat(inTheOpen(report))
                .allSatisfy(text -> assertThat(text)
                        .contains(
                                "1 edit changes 2 models: review needed",
                                "It echoes in joined",
                                "have drifted from production as well, which is not counted here"));
        assertThat(unfolded(report).lines().filter(line -> line.startsWith("| ⚠️")))
                .satisfiesExactly(
                        row -> assertThat(row)
                                .contains("`joined`", "echoes `prices")
                                .doesNotContain("names"),
                        row -> assertThat(row).contains("`prices`", "| `amount` in 21 of 21 rows |", "| edited |"));
    }

    @Test
    void editsBeyondThoseThatTheReportListsAreCounted() {
        String columns = IntStream.range(0, 25)
                .mapToObj(i -> ",\n (amount + %d) * 1 as c%d".formatted(i, i))
                .collect(Collectors.joining());
        Report report = shop.table("wide", "select id" + columns + "\nfrom raw.items", KEYED)
                .deploy()
                .edit("wide", columns, columns.replace("* 1", "* 10"))
                .build()
                .run();

        assertThat(report.rootCauses().get(0).edits()).hasSize(20);
        assertThat(comment(report)).contains("And 23 more edits.", "and 20 more columns change too.");
        assertThat(JsonReport.render(report)).contains("\"edits_left_out\": 5,");
        assertThat(HtmlReport.render(Gate.of(report), HtmlReport.Context.NONE))
                .contains("22 more edits", "5 edits are not shown.");
    }

    @Test
    void aCauseThatIsNotOptedInIsToldButShowsNoValues() {
        Report report = shop.view("staging", ITEMS)
                .table("mart", FROM_STAGING, KEYED)
                .view("other", "select id, 'x' as tag from raw.items")
                .table("counted", "select 1 as id, count(distinct tag) as tags from {{ ref('other') }}", KEYED)
                .deploy()
                .edit("other", "'x'", "'s3' || 'cret' || id")
                .edit("staging", "items", "items where id > 1")
                .build()
                .run();

        assertThat(Finding.top(report, 3)).extracting(Finding::subject).contains("staging", "other.tag");
        assertThat(List.of(
                        comment(report),
                        TextReport.render(report, false),
                        page(report).text()))
                .allSatisfy(text -> assertThat(text)
                        .containsPattern("same inputs, by .?id.?: 20 modified")
                        .doesNotContain("s3cret"));
    }

    @Test
    void anEffectThatDriftHidesIsNeverCalledIdentical() {
        Report report =
                staged(KEYED).edit("mart", "}}", "}} where id <= 20").build().run();

        assertThat(inTheOpen(report))
                .allSatisfy(text -> assertThat(text)
                        .contains("1 edit changes 1 model: review needed", "mart loses 1 row")
                        .containsOnlyOnce("only because the PR hides"));
        assertThat(List.of(
                        comment(report),
                        TextReport.render(report, false),
                        page(report).text()))
                .allSatisfy(text -> assertThat(text).doesNotContainIgnoringCase("identical"));
    }

    @Test
    void aCauseThatReachesNoDiffedModelIsOnlyMentioned() {
        Report report = shop.view("staging", ITEMS)
                .table("mart", FROM_STAGING + " where id > 5", KEYED)
                .deploy()
                .edit("staging", "items", "items where id > 2")
                .build()
                .run();

        assertThat(Finding.top(report, 3)).isEmpty();
        assertThat(inTheOpen(report))
                .allSatisfy(
                        text -> assertThat(text).contains("1 model identical", "changes data in staging, but none"));
    }

    @Test
    void theClockIsNamedOnceInTheOpen() {
        Report report = shop.table("mart", "select id, now()::timestamp as built_at from raw.items", KEYED)
                .table("report", "select * from {{ ref('mart') }}", KEYED)
                .deploy()
                .edit("mart", "select", "select /* both */")
                .build()
                .run();

        assertThat(inTheOpen(report))
                .allSatisfy(text -> assertThat(text)
                        .containsOnlyOnce("built_at depends on the current time")
                        .doesNotContain("source data has changed"));
    }

    @Test
    void theCaveatAboutIncrementalModelsIsSaidOnceInTheOpen() {
        shop.table("mart", ITEMS, KEYED)
                .table("report", "select * from {{ ref('mart') }}", KEYED)
                .deploy()
                .drift();
        shop.edit("mart", "select", "select /* both */").build();
        Stream.of(shop.production, shop.pr).forEach(side -> side.configure("mart", "materialized: incremental"));

        assertThat(inTheOpen(shop.run()))
                .allSatisfy(text -> assertThat(text)
                        .contains("mart, report: A model that production builds incrementally")
                        .doesNotContain("source data has changed"));
        assertThat(unfolded(shop.run())).containsOnlyOnce("full refresh");
    }

    @Test
    void withNoCompiledSqlTheReportIsOfPlainDiffsAndSaysOnceWhatToPublish() {
        staged(KEYED).edit("staging", "amount", "amount + 1 as amount").build();
        Stream.of("staging", "mart").forEach(name -> shop.production.model(name, "compiled_code: null"));
        Report report = shop.run();

        assertThat(inTheOpen(report))
                .allSatisfy(text -> assertThat(text)
                        .contains("1 model changes: review needed", "mart.amount is higher by 1")
                        .containsOnlyOnce("Publish the manifest"));
        assertThat(unfolded(report)).contains("downstream of `staging`");
    }

    @Test
    void withoutAReplayThePlainDiffsAreToldAndTheDoubtIsSaidOnce() {
        shop.settings = Workshop.settings(Evaluation.Scope.NO_SQL);
        shop.view("staging", ITEMS)
                .table("mart", FROM_STAGING, KEYED)
                .table("second", FROM_STAGING, KEYED)
                .deploy();
        Report report =
                shop.edit("staging", "items", "items where id > 1").build().run();

        assertThat(inTheOpen(report))
                .allSatisfy(text -> assertThat(text)
                        .contains("2 models change: review needed", "mart loses 1 row")
                        .containsOnlyOnce("may come from the PR or from newer source data"));
    }
}
