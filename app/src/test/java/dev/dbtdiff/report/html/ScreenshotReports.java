package dev.dbtdiff.report.html;

import dev.dbtdiff.core.Cell;
import dev.dbtdiff.core.ChangePattern;
import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.ColumnDiff;
import dev.dbtdiff.core.ColumnStats;
import dev.dbtdiff.core.RowCounts;
import dev.dbtdiff.core.SampleRow;
import dev.dbtdiff.core.SchemaDiff;
import dev.dbtdiff.core.Segment;
import dev.dbtdiff.core.Sides;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.core.Timing;
import dev.dbtdiff.dbt.project.ConfigChange;
import dev.dbtdiff.gate.verdict.Cause;
import dev.dbtdiff.gate.verdict.Impact;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.Subject;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;

/** Reports that between them use every part of the page. */
final class ScreenshotReports {
    static final String HOSTILE =
            "\"'><img src=x onerror=\"window.ran=1\"></pre></title></svg><script>window.ran=1</script><!--&amp;";

    private static final Timing TIMING = new Timing(1, 1, 1);

    private ScreenshotReports() {}

    /** Every name and value in it is the given text. */
    static Report madeOf(String text) {
        Cell cell = Cell.of(text);
        ColumnStats stats = new ColumnStats(
                10,
                0,
                1,
                new ColumnStats.Numbers(text, text, text, text, text),
                List.of(new ColumnStats.ValueCount(cell, 10)));
        Column column = new Column(text, text, 1);
        TableDiff diff = new TableDiff(
                List.of(text),
                rows(0, 0, 1, 9),
                new SchemaDiff(List.of(), List.of(), List.of(column), List.of(), List.of(), List.of(), false),
                List.of(new ColumnDiff(
                        text,
                        1,
                        0,
                        false,
                        null,
                        List.of(),
                        List.of(new ColumnDiff.Transition(cell, cell, 1)),
                        stats,
                        stats)),
                List.of(new SampleRow(SampleRow.Kind.MODIFIED, List.of(cell), List.of(cell), List.of(text))),
                null,
                new Segment(text, cell, 1),
                text,
                TIMING,
                null);
        Subject subject = new Subject(
                text,
                text,
                text,
                text,
                List.of(text),
                "meta",
                new Cause(Cause.Kind.MACRO, List.of(text)),
                List.of(new ConfigChange(text, text, text)),
                text,
                text,
                "code");
        Notice notice = new Notice(Notice.Level.WARNING, text, text, text);
        return new Report(
                new Report.Dbt(text, text, 1, text),
                List.of(notice),
                List.of(ModelReport.compared(subject, diff, false, List.of(notice))),
                new Impact(
                        List.of(text),
                        List.of(
                                new Impact.Exposure("e", text, text, text, "javascript:window.ran=1"),
                                new Impact.Exposure(
                                        "f", text, text, text, "http://127.0.0.1:1/" + text.replace(" ", ""))),
                        List.of(new Impact.Node(text, text, "model", true), new Impact.Node("e", text, text, false)),
                        List.of(new Impact.Edge(text, "e"))),
                1);
    }

    /** A tree of changed models, each with three children. */
    static Report ofModels(int count) {
        List<ModelReport> models = new ArrayList<>();
        List<Impact.Node> nodes = new ArrayList<>();
        List<Impact.Edge> edges = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            Subject subject = subject("orders_" + i);
            models.add(ModelReport.compared(subject, orders(), false, List.of()));
            nodes.add(new Impact.Node(subject.uniqueId(), subject.name(), "model", i == 0));
            if (i > 0) {
                edges.add(new Impact.Edge(nodes.get((i - 1) / 3).uniqueId(), subject.uniqueId()));
            }
        }
        return new Report(
                new Report.Dbt("1.12.6", "duckdb", count, null),
                List.of(),
                models,
                new Impact(List.of(), List.of(), nodes, edges),
                4200);
    }

    static Subject subject(String name) {
        return new Subject(
                "model.shop." + name,
                name,
                "shop.main." + name,
                "shop.pr_1." + name,
                List.of("id"),
                "test",
                new Cause(Cause.Kind.EDITED, List.of()),
                List.of(new ConfigChange("materialized", "view", "table")),
                null,
                null,
                "code");
    }

    private static TableDiff orders() {
        ColumnDiff amount = new ColumnDiff(
                "amount",
                800,
                3,
                false,
                null,
                List.of(new ChangePattern(ChangePattern.Kind.SCALED, 800, BigDecimal.valueOf(100), null)),
                List.of(),
                new ColumnStats(
                        6000,
                        0,
                        410,
                        new ColumnStats.Numbers("0.5", "99.5", "21.123456789", "18", "126740.5"),
                        List.of()),
                new ColumnStats(
                        5900, 59, 733, new ColumnStats.Numbers("0.5", "9950", "NaN", "19.5", "1799012"), List.of()));
        ColumnDiff status = new ColumnDiff(
                "status",
                81,
                0,
                false,
                null,
                List.of(new ChangePattern(ChangePattern.Kind.NULL_FILLED, 81, null, null)),
                List.of(new ColumnDiff.Transition(Cell.NULL, Cell.of("open"), 81)),
                new ColumnStats(6000, 81, 1, null, List.of(count("paid", 5919), count(null, 81))),
                new ColumnStats(5900, 0, 2, null, List.of(count("paid", 5819), count("open", 81))));
        return new TableDiff(
                List.of("id"),
                rows(37, 137, 850, 5013),
                new SchemaDiff(
                        List.of(),
                        List.of(),
                        List.of(new Column("tax", "DOUBLE", 5)),
                        List.of(),
                        List.of(),
                        List.of(),
                        false),
                List.of(unchanged("email", true), status, amount, unchanged("id", false)),
                List.of(
                        modified(row(null, "12.5", "1"), row("", "1250", "1"), "status", "amount"),
                        modified(row("NULL", "3", "2"), row(" paid\u00a0 ", "3", "2"), "status"),
                        new SampleRow(SampleRow.Kind.REMOVED, row("paid", "7", "3"), List.of(), List.of()),
                        new SampleRow(SampleRow.Kind.ADDED, List.of(), row("two words\n", "8", "4"), List.of())),
                null,
                new Segment("method", Cell.of("gift_card"), 1024),
                "select *\nfrom shop.main.orders",
                TIMING,
                null);
    }

    private static SampleRow modified(List<Cell> production, List<Cell> pr, String... changed) {
        return new SampleRow(SampleRow.Kind.MODIFIED, production, pr, List.of(changed));
    }

    private static List<Cell> row(String status, String amount, String id) {
        return List.of(Cell.HIDDEN, Cell.of(status), Cell.of(amount), Cell.of(id));
    }

    private static ColumnStats.ValueCount count(String value, long rows) {
        return new ColumnStats.ValueCount(Cell.of(value), rows);
    }

    private static ColumnDiff unchanged(String name, boolean masked) {
        return new ColumnDiff(name, 0, 0, masked, null, List.of(), List.of(), null, null);
    }

    private static RowCounts rows(long added, long removed, long modified, long unchanged) {
        return new RowCounts(added, removed, modified, unchanged, Sides.NONE, Sides.NONE, Sides.NONE);
    }
}
