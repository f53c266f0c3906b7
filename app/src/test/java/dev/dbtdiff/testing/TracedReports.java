package dev.dbtdiff.testing;

import dev.dbtdiff.gate.verdict.Attribution;
import dev.dbtdiff.gate.verdict.Blame;
import dev.dbtdiff.gate.verdict.CodeEdit;
import dev.dbtdiff.gate.verdict.ColumnFlow;
import dev.dbtdiff.gate.verdict.ColumnLink;
import dev.dbtdiff.gate.verdict.ColumnRef;
import dev.dbtdiff.gate.verdict.ColumnRole;
import dev.dbtdiff.gate.verdict.Impact;
import dev.dbtdiff.gate.verdict.ModelLineage;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.RootCause;
import dev.dbtdiff.gate.verdict.SqlReach;
import dev.dbtdiff.gate.verdict.Subject;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** A made-up report in which one edit to a staging model echoes in a mart, and through that in a dashboard. */
public final class TracedReports {
    public static final CodeEdit EDIT = edit("models/staging.sql", 7, "a / 100", "a");

    private TracedReports() {}

    public static CodeEdit edit(String path, Integer line, String before, String after) {
        return new CodeEdit(path, "dbt/" + path, line, List.of("amount"), false, before, after);
    }

    /** Beside it, an edit to `names` changes a column that only `people` reads. */
    public static Report of(CodeEdit... edits) {
        ColumnRef amount = new ColumnRef("model.p.staging", "staging", "amount");
        ColumnRef paid = new ColumnRef("model.p.mart", "mart", "paid");
        ColumnRef revenue = new ColumnRef("model.p.report", "report", "revenue");
        ColumnRef label = new ColumnRef("model.p.people", "people", "label");
        List<RootCause> causes = List.of(
                cause("staging", "amount", 900, List.of(edits), List.of(paid, revenue)),
                cause("names", "name", 3, List.of(), List.of(label)));
        List<ModelReport> models = List.of(
                echo(paid, amount, "model.p.staging", "model.p.names"),
                echo(revenue, amount, "model.p.staging", "model.p.names"),
                echo(label, new ColumnRef("model.p.names", "names", "name"), "model.p.names"));

        List<Impact.Node> nodes = new ArrayList<>();
        Stream.of("staging", "names", "mart", "people", "report")
                .forEach(name -> nodes.add(new Impact.Node("model.p." + name, name, "model", nodes.size() < 2)));
        nodes.add(new Impact.Node("model.p.board", "Board", "exposure", false));
        List<Impact.Edge> edges = Stream.of(
                        "staging mart", "names mart", "names people", "mart report", "staging report", "report board")
                .map(pair -> pair.split(" ", -1))
                .map(ends -> new Impact.Edge("model.p." + ends[0], "model.p." + ends[1]))
                .toList();
        Impact.Exposure board = new Impact.Exposure("model.p.board", "Board", "dashboard", null, null);
        List<ColumnLink> links = List.of(
                new ColumnLink(amount, paid, ColumnLink.Kind.VALUE),
                new ColumnLink(paid, revenue, ColumnLink.Kind.VALUE),
                new ColumnLink(new ColumnRef("model.p.names", "names", "name"), label, ColumnLink.Kind.VALUE));
        return new Report(
                null, List.of(), models, new Impact(List.of(), List.of(board), nodes, edges, links), 0, causes);
    }

    private static RootCause cause(
            String name, String column, long modified, List<CodeEdit> edits, List<ColumnRef> reaches) {
        Subject subject = SketchReports.subject(name, "code");
        return new RootCause(
                subject.uniqueId(),
                name,
                "models/" + name + ".sql",
                subject.cause(),
                SketchReports.diff(column, "7", modified).withoutValues(),
                reaches.stream().map(ColumnRef::uniqueId).toList(),
                edits,
                List.of(new ColumnFlow(column, reaches)),
                0);
    }

    private static ModelReport echo(ColumnRef column, ColumnRef from, String... causes) {
        return ModelReport.compared(
                        SketchReports.subject(column.name(), "code"),
                        SketchReports.diff(column.column(), "7", 40),
                        false,
                        List.of())
                .with(new Blame(Attribution.INHERITED, List.of(causes), true, null), List.of())
                .with(new ModelLineage(
                        new SqlReach(false, List.of(column.column())),
                        List.of(new ColumnRole(column.column(), ColumnRole.Role.ECHO, List.of(from))),
                        null));
    }
}
