package dev.dbtdiff.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.gate.verdict.Attribution;
import dev.dbtdiff.gate.verdict.Blame;
import dev.dbtdiff.gate.verdict.Cause;
import dev.dbtdiff.gate.verdict.Effect;
import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.gate.verdict.Impact;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.RootCause;
import dev.dbtdiff.gate.verdict.Subject;
import dev.dbtdiff.gate.verdict.Total;
import dev.dbtdiff.testing.SketchReports;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The order and the number of findings, on made-up reports of any size. */
class FindingRankingTest {
    private static final Impact.Exposure BOARD =
            new Impact.Exposure("board", "Net dashboard", "dashboard", null, "https://bi.example/größe (1)");

    private final List<RootCause> causes = new ArrayList<>();
    private final List<ModelReport> models = new ArrayList<>();
    private final List<Impact.Edge> edges = new ArrayList<>();

    private static String id(String name) {
        return "model.p." + name;
    }

    private static Total total(String name, long before, long after) {
        return new Total(name, Total.Movement.between(BigDecimal.valueOf(before), BigDecimal.valueOf(after)));
    }

    private void model(String name, String root, Cause cause, TableDiff effect, Total... totals) {
        Subject subject = new Subject(
                id(name), name, "prod.t", "pr.t", List.of("id"), "meta", cause, List.of(), null, null, "code");
        Attribution whose = name.equals(root) ? Attribution.OWN : Attribution.INHERITED;
        models.add(ModelReport.compared(subject, effect, false, List.of())
                .with(new Blame(whose, List.of(id(root)), true, null), List.of())
                .with(Effect.of(Effect.State.CHANGED, effect).with(List.of(totals))));
    }

    private void edited(String name, Cause cause, long rows, Total... totals) {
        TableDiff effect = SketchReports.diff("amount", "7", rows);
        causes.add(new RootCause(id(name), name, name + ".sql", cause, effect, List.of()));
        model(name, name, cause, effect, totals);
    }

    private void edited(String name, long rows, Total... totals) {
        edited(name, new Cause(Cause.Kind.EDITED, List.of(id(name))), rows, totals);
    }

    private void reader(String name, String root, Total... totals) {
        edges.add(new Impact.Edge(id(root), id(name)));
        Cause upstream = new Cause(Cause.Kind.UPSTREAM, List.of(id(root)));
        model(name, root, upstream, SketchReports.diff("revenue", "7", 1000), totals);
    }

    private Report report() {
        boolean fed = edges.stream().anyMatch(edge -> edge.to().equals("board"));
        Impact impact = new Impact(List.of(), fed ? List.of(BOARD) : List.of(), List.of(), edges);
        return new Report(null, List.of(), models, impact, 0, causes);
    }

    private static String comment(Report report) {
        return MarkdownReport.render(Gate.of(report), MarkdownReport.Context.NONE);
    }

    @Test
    void anExposureComesFirstThenTheTotalThatMovesMostAndLastWhatNothingReads() {
        edited("unread", 1000);
        edited("slight", 900, total("amount", 1000, 1010));
        edited("steep", 10, total("amount", 1000, 400));
        edited("staging", 1);
        reader("mart", "staging", total("revenue", 4600, 4350));
        edges.add(new Impact.Edge(id("mart"), "board"));

        assertThat(Finding.top(report(), 4))
                .extracting(Finding::subject)
                .containsExactly("staging.amount", "mart.revenue", "steep.amount", "slight.amount", "unread.amount");
        assertThat(comment(report().withoutValues()))
                .contains(
                        "- `mart.revenue` **falls 5.4%**. It feeds the Net dashboard.\n",
                        "in 10 of 1,000 rows. In total, `amount` falls 60%.\n",
                        "| ⚠️ `mart` | `revenue` in 1,000 of 1,000 rows | `revenue` −5.4% |",
                        "Reaches the [Net dashboard](https://bi.example/gr%C3%B6%C3%9Fe%20%281%29).")
                .doesNotContain("4,600", "one value");
        assertThat(comment(report())).contains("**falls 5.4%** (by 250: 4,600 → 4,350).");
    }

    @Test
    void oneMacroEditIsOneFindingAndEditedModelsGetTheirDetailsFirst() {
        for (int i = 0; i < 20; i++) {
            edited("z_staging_" + i, new Cause(Cause.Kind.MACRO, List.of("macro.p.cents")), 100 + i);
            for (int reader = 0; reader < 11; reader++) {
                reader("a_mart_" + i + "_" + reader, "z_staging_" + i);
            }
        }
        String comment = comment(report());
        String open = comment.substring(0, comment.indexOf("<details>"));

        assertThat(open)
                .startsWith("### ⚠️ 1 edit changes 240 models")
                .containsOnlyOnce("\n- ")
                .contains("the macro `cents`, which also changes `z_staging_18`, `z_staging_17` and 17 more models.");
        assertThat(open.lines()).hasSizeLessThan(25);
        assertThat(comment.lines()
                        .filter(line -> line.startsWith("<details><summary><code>"))
                        .limit(20))
                .hasSize(20)
                .allMatch(line -> line.contains("z_staging_"));
    }

    @Test
    void theEchoesThatAreNotNamedAreCountedAsModels() {
        edited("staging", 100);
        IntStream.range(10, 40).forEach(i -> reader("mart_" + i, "staging"));

        assertThat(comment(report()))
                .contains("It echoes in `mart_10`, `mart_11`, `mart_12`, `mart_13` and 26 more models.");
    }

    @Test
    void longNamesAreAbbreviatedInTheTableAndStayDistinct() {
        String start = "fct_net_revenue_by_customer_segment_and_";
        String end = "_channel_excluding_internal_test_accounts";
        edited("staging", 100);
        for (String name : List.of(start + "online" + end, start + "retail" + end, start + "region_and_week")) {
            reader(name, "staging", total(start + "net_amount", 100, 200));
        }
        String comment = comment(report());

        assertThat(comment.substring(0, comment.indexOf("<details>"))
                        .lines()
                        .filter(line -> line.startsWith("| ⚠️ `fct")))
                .allMatch(row -> row.contains("| `fct_net_revenue_by_custo…_net_amount` 2× |"))
                .extracting(row -> row.split("`", -1)[1])
                .containsExactlyInAnyOrder(
                        "fct_net_revenue_by_custo…online_chan…",
                        "fct_net_revenue_by_custo…retail_chan…",
                        "fct_net_revenue_by_custo…on_and_week");
        assertThat(comment).contains("<code>" + start + "online" + end + "</code>");
    }

    @Test
    void oneEditWithADozenReadersStaysUnderTenKilobytes() {
        edited("staging", 100);
        IntStream.range(0, 12).forEach(i -> reader("mart_" + i, "staging", total("revenue", 100, 200 + i)));
        String comment = comment(report());

        assertThat(comment.getBytes(UTF_8).length).isLessThan(10_000);
        assertThat(comment).contains("<code>staging</code>", "`mart_0`", "left out to keep this short");
    }
}
