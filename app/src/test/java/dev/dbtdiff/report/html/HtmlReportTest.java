package dev.dbtdiff.report.html;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.core.Cell;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.gate.verdict.Decision;
import dev.dbtdiff.gate.verdict.Effect;
import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.gate.verdict.Refresh;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.Total;
import dev.dbtdiff.testing.SketchReports;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jsoup.Jsoup;
import org.jsoup.nodes.Document;
import org.jsoup.nodes.Element;
import org.junit.jupiter.api.Test;

class HtmlReportTest {
    private final Report report = ScreenshotReports.ofModels(2);

    @Test
    void theVerdictAndTheFindingsComeFirst() {
        Document page = page(Gate.of(report));

        assertThat(page.select(".verdict.review h1").text()).isEqualTo("2 models change: review needed");
        assertThat(page.select(".verdict li").text())
                .contains(
                        "orders_0 loses 137 rows and gains 37 rows, all with method = 'gift_card'.",
                        "amount is 100× larger in 800 of 6,000 rows.");
        assertThat(page.selectFirst(".model > summary").text())
                .isEqualTo(
                        "orders_0 Changed 37 added, 137 removed, 850 modified, +1 column (6,000 → 5,900 rows) edited");
        assertThat(page.selectFirst(".findings a").attr("href"))
                .isEqualTo("#" + page.selectFirst(".model").id());
    }

    @Test
    void samplesMarkChangedCellsAndTellBlanksApart() {
        Element samples = page(Gate.of(report)).selectFirst(".samples");

        assertThat(samples.select("thead th").eachText()).containsExactly("Row", "id", "status", "amount", "email");
        assertThat(samples.select("del").eachText()).containsExactly("NULL", "12.5", "NULL");
        assertThat(samples.select("del .token").eachText()).containsExactly("NULL");
        assertThat(samples.select("ins").eachText()).containsExactly("empty", "1250", "·paidU+00A0·");
        assertThat(samples.select("tbody tr").last().children().eachText())
                .containsExactly("Added", "4", "two words\\n", "8", "hidden");
    }

    @Test
    void distributionsSetProductionBesideThePr() {
        Element model = page(Gate.of(report)).selectFirst(".model");

        assertThat(model.select(".distributions tbody tr").eachText())
                .contains("Null share 0% 1%", "Mean 21.1235 NaN", "Sum 126,740.5 1,799,012", "NULL 81 0", "open 0 81");
        assertThat(model.select("tr:contains(Maximum) rect").eachAttr("width")).containsExactly("1.0%", "100.0%");
    }

    @Test
    void aReportWithoutValuesGivesAPageWithoutThem() {
        String page = HtmlReport.render(Gate.of(report.withoutValues()), HtmlReport.Context.NONE);

        assertThat(page).contains("100× larger").doesNotContain("gift_card", "1250", "9,950", "paid");
    }

    @Test
    void hostileTextAddsNoElementAndNoAttribute() {
        Document hostile = page(Gate.of(ScreenshotReports.madeOf(ScreenshotReports.HOSTILE)));

        assertThat(structure(hostile)).isEqualTo(structure(page(Gate.of(ScreenshotReports.madeOf("plain")))));
        assertThat(hostile.selectFirst(".samples ins").wholeText()).isEqualTo(ScreenshotReports.HOSTILE);
        assertThat(hostile.select("a[href]").eachAttr("href")).allMatch(link -> link.matches("(#|http://).*"));
    }

    @Test
    void anApprovalShowsWhoGaveIt() {
        Set<String> seen = Gate.of(report).coverable(Decision.Kind.APPROVE);
        Decision approval =
                new Decision(Decision.Kind.APPROVE, "maintainer", Instant.EPOCH, "a".repeat(40), null, seen);

        Document page = page(new Gate(report, List.of(approval)));

        assertThat(page.select(".verdict.pass").text())
                .contains("Approved by maintainer on 1970-01-01 00:00 UTC at aaaaaaa");
        assertThat(page.select(".who .badge").eachText()).containsOnly("Approved");
    }

    @Test
    void aRunThatEndedEarlyShowsOnlyItsError() {
        Document page = page(Gate.of(Report.of(Notice.error(NoticeCode.INTERNAL, "CI failed in `dbt.yml`."))));

        assertThat(page.select(".verdict.error .note").text()).isEqualTo("Error: CI failed in dbt.yml.");
        assertThat(page.select("h2")).isEmpty();
    }

    @Test
    void likeModelsAndLikeColumnsAreFoldedAndEveryOneIsListedWithItsPath() {
        Document page = page(Gate.of(LargeReports.report(7, 40)));

        assertThat(page.select(".list > .run > summary .who").eachText()).containsExactly("5 models alike Changed");
        assertThat(page.select(".model:not(.cause)")).hasSize(7).allSatisfy(model -> {
            assertThat(model.select("> div > .columns tbody tr")).hasSize(2);
            assertThat(model.select("> div > .columns summary").text()).isEqualTo("39 columns alike");
            assertThat(model.select("> div > .columns .column[href]")).hasSize(40);
        });
    }

    @Test
    void theEffectLeadsAndThePlainDiffIsFolded() {
        Element model = page(Gate.of(withTotal(month(1, "2000", "1750")))).selectFirst(".model");

        assertThat(model.selectFirst("summary").text()).contains("25 modified", "fare −12.5%");
        assertThat(model.select(".aside:not([open]) > summary").text()).endsWith("with drift: 90 modified");
        assertThat(model.select(".aside").text()).doesNotContain("100× larger");
    }

    @Test
    void aTotalIsDrawnByPeriodFromACommonZero() {
        Element total = page(Gate.of(withTotal(month(1, "3000", "1500"), month(2, "-1000", "-1000"))))
                .selectFirst(".total");

        assertThat(total.selectFirst("svg.plot").select("rect"))
                .extracting(bar -> bar.className() + " " + bar.attr("y") + " " + bar.attr("height"))
                .containsExactly("before 0.0 72.0", "after 36.0 36.0", "before 72.0 24.0", "after 72.0 24.0");
        assertThat(total.select("tbody tr").eachText())
                .containsExactly("2025-01 3,000 → 1,500 −50%", "2025-02 -1,000 same");
    }

    @Test
    void withoutValuesOnlyThePercentageIsDrawnAndARiseFromZeroIsMarked() {
        Report hidden =
                withTotal(month(1, "3210", "1605"), month(2, "0", "777")).withoutValues();
        Element total = page(Gate.of(hidden)).selectFirst(".total");

        assertThat(total.select("svg.plot rect").eachAttr("class")).containsExactly("modified", "unsized");
        assertThat(total.select("tbody tr").eachText()).containsExactly("2025-01 −50%", "2025-02 up from 0");
        assertThat(total.text()).doesNotContain("3,210", "1,605", "777");
    }

    @Test
    void whatIsLeftOutToKeepThePageSmallIsSaid() {
        TableDiff wide = LargeReports.report(1, 40).models().get(0).shownDiff();

        assertThat(Samples.of(wide, 16))
                .extracting(Samples::leftOut, Samples::hidesChanges)
                .containsExactly(25, true);
        assertThat(page(Gate.of(LargeReports.report(1, 40))).select("summary").eachText())
                .contains("Figures by column, for 30 of the 40 that change");
    }

    @Test
    void valuesThatDifferOnlyFarAlongAreToldApart() {
        String shared = "word ".repeat(100);

        assertThat(Span.ofValue(shared + "old", List.of(Cell.of(shared + "new"))))
                .extracting(Span::text)
                .containsExactly("480 the same …", "word word word word old");
        assertThat(PageFormats.number("51.5072178", "51.5072378")).isEqualTo("51.50722");
        assertThat(PageFormats.number("0.30000000000000004", "0.3")).isEqualTo("0.3");
    }

    @Test
    void theCommandToRunAfterTheMergeCanBeCopied() {
        String command = "dbt build --full-refresh --select orders_0+";
        Refresh refresh = new Refresh(command, List.of("orders_1"), List.of());
        Document page = page(Gate.of(new Report(
                null, List.of(), report.models(), report.impact(), 0, List.of(), null, List.of(), List.of(), refresh)));

        assertThat(page.select(".deploy .copy + pre").text()).isEqualTo(command);
        assertThat(page.select(".deploy p a").text()).isEqualTo("orders_1");
    }

    private static Total.Period month(int month, String before, String after) {
        return new Total.Period(
                LocalDate.of(2025, month, 1), Total.Movement.between(new BigDecimal(before), new BigDecimal(after)));
    }

    private static Report withTotal(Total.Period... periods) {
        Total total = new Total("fare", periods[0].movement(), "day", Total.Grain.MONTH, List.of(periods));
        return SketchReports.report(List.of(SketchReports.changed("trips", 90)
                .with(Effect.of(Effect.State.CHANGED, SketchReports.diff("fare", "7", 25))
                        .with(List.of(total)))));
    }

    private static List<String> structure(Document page) {
        return page.getAllElements().stream()
                .map(element -> element.tagName()
                        + element.attributes().asList().stream()
                                .map(Map.Entry::getKey)
                                .toList())
                .toList();
    }

    private static Document page(Gate gate) {
        return Jsoup.parse(HtmlReport.render(gate, HtmlReport.Context.NONE));
    }
}
