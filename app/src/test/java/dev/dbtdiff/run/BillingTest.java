package dev.dbtdiff.run;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dbtdiff.cli.Cli;
import dev.dbtdiff.config.BytesBudget;
import dev.dbtdiff.core.ByteMeter;
import dev.dbtdiff.core.ScriptedBigQuery;
import dev.dbtdiff.core.TestDatabase;
import dev.dbtdiff.gate.verdict.Impact;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.Verdict;
import dev.dbtdiff.report.words.BillWords;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BillingTest {
    private static final long GIB = 1L << 30;
    private static final Report PASSING = new Report(null, List.of(), List.of(), Impact.NONE, 0);

    private final Billing billing = new Billing(TestDatabase.CONTROL.withMeter(ByteMeter.limitedTo(10 * GIB)));

    private void spend(String model, long bytes) {
        ByteMeter meter = billing.of("model.p." + model, model).meter();
        if (meter.reserve(bytes)) {
            meter.settle(bytes, bytes);
        }
    }

    @Test
    void addsUpEachModelsDiffAndReplays() {
        assertThat(billing.addTo(PASSING).bill()).isNull();

        spend("orders", GIB);
        spend("payments", 2 * GIB);
        spend("orders", 3 * GIB / 2);
        spend("stores", 1023);

        Report report = billing.addTo(PASSING).withoutValues();
        assertThat(BillWords.sentence(report.bill(), 2))
                .isEqualTo("Billed 4.5 GiB: `orders` 2.5 GiB, `payments` 2 GiB and 1 more model.");
        assertThat(report.bill().of("model.p.stores")).contains(1023L);
        assertThat(report.verdict()).isEqualTo(Verdict.PASS);
    }

    @Test
    void aBudgetThatRanOutBlocksThoughEveryModelPassed() {
        spend("orders", 6 * GIB);
        spend("orders", 5 * GIB);

        Report report = billing.addTo(PASSING);
        assertThat(report.verdict()).isEqualTo(Verdict.ERROR);
        assertThat(report.notices().get(0).message())
                .contains("10 GiB", "billed 6 GiB", "at 5 GiB more", "--bytes-budget");
    }

    @Test
    void aComparisonThatWouldPassTheBudgetStartsNoJob() {
        List<Map<String, Object>> fields = List.of(Map.of("name", "id", "type", "INTEGER"));
        try (ScriptedBigQuery server = new ScriptedBigQuery(
                (sql, dryRun) -> new ScriptedBigQuery.Result(fields, List.of(), List.of(), 3 * GIB))) {
            Cli run = Cli.run(
                    "compare", "a.t", "b.t", "--url", server.url(), "--bytes-budget", "1GiB", "--format", "json");

            assertThat(run.exit()).isEqualTo(2);
            assertThat(run.model("t").at("/notices/0/code").asString()).isEqualTo("over_budget");
            assertThat(run.model("t").get("message").asString()).contains("about 3 GiB");
            assertThat(run.json().get("bytes_billed").asLong(-1)).isZero();
            assertThat(server.started()).isEmpty();
        }
    }

    @ParameterizedTest
    @CsvSource({"500GB, 500000000000", "1.5 tib, 1649267441664", "10B, 10", "99999999999PB, 4611686018427387903"})
    void readsASize(String text, long bytes) {
        assertThat(BytesBudget.meter("it", text).budget()).hasValue(bytes);
    }

    @ParameterizedTest
    @ValueSource(strings = {"500", "0GB", "-1GB", "GB", "1,000GB", "1e3GB", "1IB", ""})
    void refusesWhatIsNoSize(String text) {
        assertThatThrownBy(() -> BytesBudget.meter("it", text)).hasMessageStartingWith("it takes a size");
    }
}
