package dev.dbtdiff.report.html;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.gate.verdict.ColumnLink;
import dev.dbtdiff.gate.verdict.ColumnRef;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.testing.TracedReports;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class ChangeGraphTest {
    private final Report report = TracedReports.of(TracedReports.EDIT);

    private static List<String> below(Report report, String model, String column) {
        ChangeGraph graph = new ChangeGraph(report);
        return Graph.reach(List.of(new PathStep("model.p." + model, column)), graph::next).stream()
                .map(graph::title)
                .toList();
    }

    private Report linked(ColumnLink... links) {
        return report.with(report.impact().with(List.of(links)));
    }

    private static ColumnRef column(String model, String column) {
        return new ColumnRef("model.p." + model, model, column);
    }

    @Test
    void aColumnIsOneStepHoweverItIsSpelt() {
        assertThat(below(
                        linked(new ColumnLink(
                                column("staging", "AMOUNT"), column("mart", "Paid"), ColumnLink.Kind.VALUE)),
                        "staging",
                        "amount"))
                .containsExactly("staging.amount", "mart.paid");
    }

    @ParameterizedTest
    @EnumSource(names = {"ROWS", "UNTRACED"})
    void whatBearsOnAWholeModelGoesOnThroughItsChangedColumns(ColumnLink.Kind kind) {
        assertThat(below(linked(new ColumnLink(column("names", "name"), column("people", ""), kind)), "names", "name"))
                .containsExactly("names.name", "rows of people", "people.label");
    }

    @Test
    void aReportThatWasStoredWithoutLinksKeepsTheEndsOfItsPaths() {
        assertThat(below(linked(), "staging", "amount"))
                .containsExactly("staging.amount", "mart.paid", "report.revenue", "Board");
        assertThat(below(linked(), "mart", "paid")).containsExactly("mart.paid");
    }
}
