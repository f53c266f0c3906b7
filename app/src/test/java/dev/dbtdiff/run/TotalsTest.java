package dev.dbtdiff.run;

import static dev.dbtdiff.run.Workshop.KEYED;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.gate.verdict.Effect;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.Verdict;
import dev.dbtdiff.report.JsonReport;
import dev.dbtdiff.report.TextReport;
import dev.dbtdiff.report.words.TotalWords;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The twenty items have amounts of 10 to 200, which sum to 2,100, and five fall in each of four months. */
class TotalsTest {
    private static final String SALES = "select id, id % 3 as customer_id, 2024 as year, amount as fare, 1 as units,"
            + " make_date(2024, 1 + (id - 1) // 5, 9) as sold_on from raw.items";
    private static final String LATE_DISCOUNT = "amount - case when id > 10 then 10 else 0 end as fare";

    private Workshop shop;

    @BeforeEach
    void open(@TempDir Path folder) {
        shop = Workshop.onDuckDb(folder);
    }

    private Report run(String settings, String from, String to) {
        return shop.table("sales", SALES, settings)
                .deploy()
                .edit("sales", from, to)
                .build()
                .run();
    }

    private static ModelReport model(Report report, String name) {
        return report.models().stream()
                .filter(model -> model.name().equals(name))
                .findFirst()
                .orElseThrow();
    }

    private static List<String> sentences(Report report, String name) {
        return model(report, name).effect().totals().stream()
                .map(TotalWords::sentence)
                .toList();
    }

    private static JsonNode json(Report report) {
        return JsonMapper.shared().readTree(JsonReport.render(report)).at("/models/0/effect/totals/0");
    }

    @Test
    void aChangedColumnGetsItsTotalByMonthWithNoDriftInIt() {
        Report report = shop.table("sales", SALES, KEYED)
                .deploy()
                .sql("update raw.items set amount = 910 where id = 1")
                .edit("sales", "amount as fare", LATE_DISCOUNT)
                .edit("sales", "id % 3", "id % 4")
                .build()
                .run();

        String when = ", in every month from 2024-03 to 2024-04; the 2 earlier months do not move";
        assertThat(sentences(report, "sales")).containsExactly("`fare` falls 3.3% (3,000 → 2,900, −100)" + when);
        assertThat(TextReport.render(report, false)).contains("fare falls 3.3% (3,000 → 2,900, −100)" + when);
        assertThat(json(report).toString())
                .startsWith("{\"name\":\"fare\",\"before\":\"3000\",\"after\":\"2900\",\"change_percent\":-3.33,")
                .contains("{\"period\":\"2024-03-01\",\"before\":\"650\",\"after\":\"600\",\"change_percent\":-7.69,");

        Report hidden = report.withoutValues();
        assertThat(sentences(hidden, "sales")).containsExactly("`fare` falls 3.3%" + when);
        assertThat(json(hidden).findValues("before")).hasSize(5).allMatch(JsonNode::isNull);
        assertThat(json(hidden).findValues("after")).hasSize(5).allMatch(JsonNode::isNull);

        ModelReport sales = model(report, "sales");
        assertThat(sales.with(Effect.of(Effect.State.CHANGED, sales.effect().diff()))
                        .fingerprint())
                .isEqualTo(sales.fingerprint());
    }

    @Test
    void lostRowsMoveTheAmountsAndTheMeasures() {
        Report report = run(
                KEYED + ", where: id > 5, measures: {orders: 'count(*)', mean: 'avg(fare)'}",
                "raw.items",
                "raw.items where id <= 15");

        String when = ", in 2024-04; the 2 earlier months do not move";
        assertThat(sentences(report, "sales"))
                .containsExactly(
                        "`fare` falls 46.2% (1,950 → 1,050, −900)" + when,
                        "`orders` falls 33.3% (15 → 10, −5)" + when,
                        "`units` falls 33.3% (15 → 10, −5)" + when,
                        "`mean` falls 19.2% (130 → 105, −25)" + when);
    }

    @Test
    void withNoKeyOnlyTheAmountsThatMoveAreListed() {
        assertThat(sentences(run("", "amount as fare", "amount * 13.3 as fare").withoutValues(), "sales"))
                .containsExactly("`fare` rises 13.3×, in every month from 2024-01 to 2024-04");
    }

    @Test
    void aMaskThatIsInheritedLeavesNoTotal() {
        Report report = shop.table("sales", SALES, KEYED + ", mask_columns: [fare, sold_on]")
                .table(
                        "copy",
                        "select id, fare * 2 as paid, units, sold_on as day from {{ ref('sales') }}",
                        KEYED + ", measures: {net: 'sum(paid - units)'}")
                .deploy()
                .edit("sales", "amount as fare, 1 as units", LATE_DISCOUNT + ", 0 as units")
                .build()
                .run();

        for (String name : List.of("sales", "copy")) {
            assertThat(sentences(report, name)).containsExactly("`units` falls 100% (20 → 0, −20)");
        }
        assertThat(model(report, "copy").notices())
                .extracting(Notice::message)
                .contains("The measure `net` has no total. It was refused because it reads the masked column `paid`.");
    }

    @Test
    void aMeasureThatIsMoreThanAnAggregateIsAnError() {
        shop.table("sales", SALES, KEYED)
                .deploy()
                .edit("sales", "amount as fare", LATE_DISCOUNT)
                .build();

        for (String sql :
                List.of("(select max(amount) from raw.items)", "sum(fare) over ()", "fare", "sum(1); drop table x")) {
            shop.pr.diffed("sales", KEYED + ", measures: {m: '" + sql + "'}");
            ModelReport sales = model(shop.run(), "sales");
            assertThat(sales.verdict()).as(sql).isEqualTo(Verdict.ERROR);
            assertThat(sales.notices().get(0).is(NoticeCode.MEASURE_REFUSED))
                    .as(sql)
                    .isTrue();
        }
    }

    @Test
    void theTimeColumnOutranksEventTime() {
        shop.table("sales", SALES.replace(" from", ", date '2025-01-01' as paid_on from"), KEYED)
                .deploy()
                .edit("sales", "1 as units", "2 as units")
                .build();
        assertThat(json(shop.run()).get("periods")).as("two dates").isEmpty();

        List.of(shop.production, shop.pr)
                .forEach(side -> side.configure("sales", "materialized: table, event_time: paid_on"));
        assertThat(json(shop.run()).get("time_column").asString()).isEqualTo("paid_on");

        shop.pr.diffed("sales", KEYED + ", time_column: SOLD_ON");
        assertThat(json(shop.run()).get("time_column").asString()).isEqualTo("sold_on");

        shop.pr.diffed("sales", KEYED + ", time_column: units");
        assertThat(model(shop.run(), "sales").message()).startsWith("Its totals are not split by `units`");
    }
}
