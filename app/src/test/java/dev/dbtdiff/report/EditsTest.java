package dev.dbtdiff.report;

import static dev.dbtdiff.testing.TracedReports.EDIT;
import static dev.dbtdiff.testing.TracedReports.edit;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.report.html.HtmlReport;
import dev.dbtdiff.testing.Schemas;
import dev.dbtdiff.testing.TracedReports;
import java.util.List;
import org.commonmark.parser.Parser;
import org.commonmark.renderer.html.HtmlRenderer;
import org.jsoup.Jsoup;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

class EditsTest {
    private static final String COMMIT = "c".repeat(40);

    private static String comment(Report report) {
        return MarkdownReport.render(
                Gate.of(report),
                new MarkdownReport.Context(COMMIT, null, null, null, null, false, 60_000, "https://host.example/a/b"));
    }

    @Test
    void oneMistakeIsOneFindingWithItsLineAndItsEchoes() {
        Report report = TracedReports.of(EDIT);

        assertThat(comment(report))
                .contains("- `staging.amount` is **100× larger** in 900 of 1,000 rows.\n"
                        + "  [`staging.sql`, line 7](https://host.example/a/b/blob/" + COMMIT
                        + "/dbt/models/staging.sql#L7):"
                        + " `a / 100` → `a`.\n  It echoes in `report.revenue`, `mart.paid`.\n")
                .contains("| `paid` echoes `staging.amount` |", "It echoes in `people.label`.");
        assertThat(Finding.top(report, 3)).extracting(Finding::subject).containsExactly("staging.amount", "names.name");
        assertThat(TextReport.render(report, false))
                .contains("  models/staging.sql, line 7: a / 100 → a.\n  It echoes in report.revenue");
    }

    @Test
    void theJsonHoldsEditsReachAndLineage() {
        JsonNode json = JsonMapper.shared()
                .readTree(JsonReport.render(TracedReports.of(EDIT, edit("m.sql", null, null, "##[x]"))));

        assertThat(Schemas.violations("report", json)).isEmpty();
        assertThat(json.at("/root_causes/0/edits").toString().replace('"', '\''))
                .isEqualTo(
                        "[{'path':'models/staging.sql','line':7,'columns':['amount'],'rows':false,'before':'a / 100','after':'a'},"
                                + "{'path':'m.sql','line':null,'columns':['amount'],'rows':false,'before':null,'after':'##[x]'}]");
        assertThat(json.at("/models/0/reach").toString().replace('"', '\''))
                .isEqualTo("{'rows':false,'columns':['paid']}");
        assertThat(json.at("/models/0/columns/0/lineage").isNull()).isTrue();
        assertThat(json.at("/models/0/columns/1/lineage").toString().replace('"', '\''))
                .isEqualTo("{'role':'echo','from':[{'unique_id':'model.p.staging','column':'amount'}]}");
    }

    @Test
    void aLinkIsEncodedAndNeverLeavesTheCommit() {
        assertThat(comment(TracedReports.of(edit("my models/a (1)#.sql", null, "a", "b"))))
                .contains("/dbt/my%20models/a%20%281%29%23.sql)");
        assertThat(comment(TracedReports.of(edit("../../../x.sql", 1, "a", "b"))))
                .contains("`x.sql`, line 1")
                .doesNotContain("/blob/");
    }

    @Test
    void aLongExpressionKeepsWhatStandsNearTheChange() {
        String sql = "cast(case when method in (%s) then amount else amount * 0.01 end as decimal(12, 2))";

        assertThat(ExpressionDiff.of(edit(
                                "m.sql", 1, sql.formatted("'bank_transfer'"), sql.formatted("'bank_transfer', 'gift'")))
                        .phrase())
                .isEqualTo("`… ('bank_transfer') then amount …` → `… ('bank_transfer', 'gift') then amount …`");
        assertThat(ExpressionDiff.of(edit("m.sql", 1, "a / 100", "a / 10")))
                .isEqualTo(new ExpressionDiff("a / ", "100", "10", ""));
    }

    @Test
    void aNoteNeedsACertainLineAndALineGetsOne() {
        Report report = TracedReports.of(
                EDIT, edit("models/staging.sql", 7, "b", "c"), edit("models/staging.sql", null, "d", "e"));

        assertThat(LineAnnotation.of(Gate.of(report)))
                .containsExactly(new LineAnnotation(
                        "dbt/models/staging.sql",
                        7,
                        "staging.amount is 100× larger",
                        "staging.amount is 100× larger in 900 of 1,000 rows. It echoes in report.revenue, mart.paid.\nThis edit: a / 100 → a; b → c",
                        true));
        assertThat(comment(report)).containsOnlyOnce("line 7").contains(": `a / 100` → `a`; `b` → `c`.");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "::error::x",
                "\n::error::x",
                "##[error]x",
                "` @team <img src=x> `",
                "](https://evil.example) @team",
                "</pre><img src=x>"
            })
    void sqlAndPathsStayText(String text) {
        Report report = TracedReports.of(edit(text, 1, text, "a " + text));
        String page = HtmlReport.render(Gate.of(report), HtmlReport.Context.NONE);

        for (String output :
                List.of(comment(report), TextReport.render(report, false), JsonReport.render(report), page)) {
            assertThat(output.lines()).noneMatch(line -> line.strip().startsWith("::") || line.contains("##["));
        }
        var rendered = Jsoup.parse(
                HtmlRenderer.builder().build().render(Parser.builder().build().parse(comment(report))));
        rendered.select("code").remove();
        assertThat(rendered.select("a").eachAttr("href"))
                .allMatch(url -> url.startsWith("https://host.example/a/b/blob/"));
        assertThat(rendered.html()).doesNotContain("@team", "<img");
        assertThat(Jsoup.parse(page).select("img")).isEmpty();
    }
}
