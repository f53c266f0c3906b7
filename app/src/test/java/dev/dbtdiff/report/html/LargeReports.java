package dev.dbtdiff.report.html;

import dev.dbtdiff.core.Cell;
import dev.dbtdiff.core.ColumnDiff;
import dev.dbtdiff.core.ColumnStats;
import dev.dbtdiff.core.RowCounts;
import dev.dbtdiff.core.SampleRow;
import dev.dbtdiff.core.SchemaDiff;
import dev.dbtdiff.core.Sides;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.core.Timing;
import dev.dbtdiff.gate.verdict.Attribution;
import dev.dbtdiff.gate.verdict.Blame;
import dev.dbtdiff.gate.verdict.ColumnLink;
import dev.dbtdiff.gate.verdict.ColumnRef;
import dev.dbtdiff.gate.verdict.Effect;
import dev.dbtdiff.gate.verdict.Impact;
import dev.dbtdiff.gate.verdict.ModelLineage;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.RootCause;
import dev.dbtdiff.gate.verdict.Subject;
import dev.dbtdiff.gate.verdict.Total;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;

/** A big pull request: one wide model is edited in every column, all the others copy it, and the last feeds a dashboard. */
final class LargeReports {
    private static final int NAME_LENGTH = 81;
    private static final int EXPLAINED = 30;

    private LargeReports() {}

    static String model(int number) {
        return padded("fct_%03d".formatted(number));
    }

    static String column(int number) {
        return padded("metric_%03d".formatted(number));
    }

    private static String padded(String start) {
        return (start + "_by_segment".repeat(NAME_LENGTH)).substring(0, NAME_LENGTH);
    }

    static Report report(int models, int columns) {
        List<String> names =
                IntStream.range(0, columns).mapToObj(LargeReports::column).toList();
        TableDiff diff = diff(names);
        Effect effect = Effect.of(Effect.State.CHANGED, diff)
                .with(names.stream().limit(EXPLAINED).map(LargeReports::total).toList());
        Subject edited = ScreenshotReports.subject(model(0));
        List<ModelReport> reports = new ArrayList<>();
        List<Impact.Node> nodes = new ArrayList<>();
        List<Impact.Edge> edges = new ArrayList<>();
        List<ColumnLink> links = new ArrayList<>();
        for (int i = 0; i < models; i++) {
            Subject subject = ScreenshotReports.subject(model(i));
            Attribution attribution = i == 0 ? Attribution.OWN : Attribution.INHERITED;
            reports.add(ModelReport.compared(subject, diff, false, List.of())
                    .with(new Blame(attribution, List.of(edited.uniqueId()), true, null), List.of())
                    .with(new ModelLineage(null, List.of(), "it is made up"))
                    .with(effect));
            nodes.add(new Impact.Node(subject.uniqueId(), subject.name(), "model", i == 0));
            if (i > 0) {
                edges.add(new Impact.Edge(edited.uniqueId(), subject.uniqueId()));
                names.forEach(name -> links.add(new ColumnLink(
                        new ColumnRef(edited.uniqueId(), edited.name(), name),
                        new ColumnRef(subject.uniqueId(), subject.name(), name),
                        ColumnLink.Kind.VALUE)));
            }
        }
        List<String> echoes = nodes.stream().skip(1).map(Impact.Node::uniqueId).toList();
        edges.add(new Impact.Edge(nodes.get(models - 1).uniqueId(), "exposure.shop.board"));
        nodes.add(new Impact.Node("exposure.shop.board", "Board", "exposure", false));
        Impact.Exposure board = new Impact.Exposure("exposure.shop.board", "Board", "dashboard", null, null);
        return new Report(
                null,
                List.of(),
                reports,
                new Impact(List.of(), List.of(board), nodes, edges, links),
                0,
                List.of(new RootCause(
                        edited.uniqueId(), edited.name(), "models/fct.sql", edited.cause(), diff, echoes)));
    }

    /** The first column changes in every row, and the others in half of them. */
    private static TableDiff diff(List<String> names) {
        ColumnStats stats = new ColumnStats(1000, 0, 9, new ColumnStats.Numbers("1", "9", "5", "5", "5000"), List.of());
        List<ColumnDiff> columns = new ArrayList<>();
        for (String name : names) {
            ColumnStats known = columns.size() < EXPLAINED ? stats : null;
            columns.add(new ColumnDiff(
                    name, columns.isEmpty() ? 1000 : 500, 0, false, null, List.of(), List.of(), known, known));
        }
        columns.add(new ColumnDiff("id", 0, 0, false, null, List.of(), List.of(), null, null));
        SampleRow sample = new SampleRow(
                SampleRow.Kind.MODIFIED,
                Collections.nCopies(columns.size(), Cell.of("12")),
                Collections.nCopies(columns.size(), Cell.of("13")),
                names);
        return new TableDiff(
                List.of("id"),
                new RowCounts(0, 0, 1000, 0, Sides.NONE, Sides.NONE, Sides.NONE),
                new SchemaDiff(List.of(), List.of(), List.of(), List.of(), List.of(), List.of(), false),
                columns,
                Collections.nCopies(5, sample),
                null,
                null,
                "select * from fct",
                new Timing(1, 1, 1),
                null);
    }

    private static Total total(String name) {
        List<Total.Period> months = IntStream.rangeClosed(1, 12)
                .mapToObj(month -> new Total.Period(LocalDate.of(2025, month, 1), rise(1000, 10L * month)))
                .toList();
        return new Total(name, rise(12_000, 780), "day", Total.Grain.MONTH, months);
    }

    private static Total.Movement rise(long from, long by) {
        return Total.Movement.between(BigDecimal.valueOf(from), BigDecimal.valueOf(from + by));
    }
}
