package dev.dbtdiff.core;

import static dev.dbtdiff.core.TotalsContract.lines;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.core.totals.TableTotals;
import dev.dbtdiff.core.totals.TotalsRequest;
import dev.dbtdiff.core.totals.TotalsRequest.Measure;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TableTotalsTest {
    private static TotalsContract on(TestDatabase database) {
        return new TotalsContract(database.warehouse(), database.dialect);
    }

    @OnEachDatabase
    void notANumberSpoilsOnlyItsPeriodAndTheWhole(TestDatabase database) {
        TotalsContract totals = on(database);
        String header = "d date|x double precision";
        Source before = totals.rows(header, "2024-01-01|1", "2024-01-02|2", "infinity|4");
        Source after = totals.rows(header, "2024-01-01|NaN", "2024-01-02|3", "infinity|Infinity");

        assertThat(lines(totals.totals(before, after, List.of("x")).sums()))
                .containsExactly(
                        "x: 7 > NOT_FINITE, 2024-01-01: 1 > NOT_FINITE, 2024-01-02: 2 > 3, null: 4 > NOT_FINITE");
    }

    @OnEachDatabase
    void anOverflowLeavesTheOtherSums(TestDatabase database) {
        TotalsContract totals = on(database);
        String header = "big decimal(38,0)|small integer";
        String most = "9".repeat(38);
        Source after = totals.rows(header, most + "|2147483647", most + "|2147483647");

        assertThat(lines(totals.totals(totals.rows(header, "1|1"), after, List.of("big", "small"))
                        .sums()))
                .containsExactly(
                        "big: 1 > " + (database.isDuckDb() ? "OVERFLOW" : "1" + "9".repeat(37) + "8"),
                        "small: 1 > 4294967294");
    }

    @OnEachDatabase
    void roundingErrorIsNoChangeEvenWhereTheTermsCancel(TestDatabase database) {
        TotalsContract totals = on(database);
        Source before = totals.rows("x double precision", "0.1", "0.2", "-0.3");
        Source after = totals.rows("x double precision", "0.3", "-0.1", "-0.2");

        assertThat(lines(totals.totals(before, after, List.of("x")).sums())).containsExactly("x: 0 > 0");
    }

    @OnEachDatabase
    void aBadMeasureLeavesTheOthers(TestDatabase database) {
        TotalsContract totals = on(database);
        Source rows = totals.rows("x integer|word varchar", "1|secret");
        Measure good = new Measure("good", "sum(x)");

        try (WarehouseSession session =
                database.warehouse().openSession(TestDatabase.CONTROL).orElseThrow()) {
            Source kept = TempTablesTest.source(TempTablesTest.tempTable(session, ((Source.Query) rows).sql()));
            TableTotals found = new TotalsContract(session, database.dialect)
                    .totals(
                            kept,
                            rows,
                            List.of(),
                            good,
                            new Measure("bare", "sum(x) + x"),
                            new Measure("text", "max(word)"));
            assertThat(lines(found.measures())).containsExactly("good: 1 > 1");
            assertThat(found.failedMeasures()).containsOnlyKeys("bare", "text");
        }
        TableTotals failing =
                totals.totals(rows, rows, List.of("x"), new Measure("cast", "sum(cast(word as integer))"));
        assertThat(lines(failing.sums())).containsExactly("x: 1 > 1");
        assertThat(failing.failedMeasures().get("cast")).contains("failed").doesNotContain("secret");
    }

    @Test
    void theFilterAppliesAndAMaskedColumnIsNeitherSummedNorSplitBy() {
        TestDatabase database = TestDatabase.duckDb();
        Source rows = on(database).rows("born date|x integer|pay integer", "2024-01-01|1|5", "2024-01-02|2|5");
        DiffOptions options = DiffOptions.builder()
                .where("x > 1")
                .maskColumns(List.of("PAY", "born"))
                .build();

        TableTotals found = database.warehouse()
                .totals(
                        rows,
                        rows,
                        options,
                        new TotalsRequest(List.of("x", "pay"), List.of(), List.of("born")),
                        TestDatabase.CONTROL);

        assertThat(lines(found.sums())).containsExactly("x: 2 > 2");
    }

    @ParameterizedTest
    @CsvSource({
        "1, 1 day, DAY, 1",
        "31, 1 day, DAY, 31",
        "45, 1 day, WEEK, 7",
        "4, 7 day, WEEK, 4",
        "2, 1 month, MONTH, 2",
        "366, 1 day, MONTH, 12",
        "60, 1 month, QUARTER, 20",
        "5, 1 year, YEAR, 5",
        "240, 1 month, YEAR, 20",
        "101, 1 year, , 0"
    })
    void theGrainIsReadable(int rows, String step, TableTotals.Grain grain, int periods) {
        Source source = new Source.Query(
                "select timestamp '2024-01-01' + i * interval " + step + " as t, 1 as x from range(" + rows + ") r(i)");

        TableTotals found =
                on(TestDatabase.duckDb()).totals(source, source, List.of("x"), new Measure("n", "count(*)"));

        assertThat(found.grain()).isEqualTo(grain);
        assertThat(found.sums().get(0).periods()).hasSize(periods);
        assertThat(lines(on(TestDatabase.duckDb())
                        .totals(source, source, List.of("x"))
                        .sums()))
                .as("added up from days")
                .isEqualTo(lines(found.sums()));
    }
}
