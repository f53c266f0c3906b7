package dev.dbtdiff.run.explain;

import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.lineage.ColumnGraph;
import dev.dbtdiff.gate.verdict.ColumnLink;
import dev.dbtdiff.gate.verdict.ColumnRef;
import dev.dbtdiff.gate.verdict.Diffs;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.RootCause;
import dev.dbtdiff.lineage.types.InputColumn;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The lineage below every column that the PR changes, kept in the report so that its page needs no manifest. */
final class ColumnLinks {
    private ColumnLinks() {}

    static List<ColumnLink> below(Report report, ColumnGraph graph) {
        List<InputColumn> changed = new ArrayList<>();
        for (RootCause cause : report.rootCauses()) {
            cause.flows().forEach(flow -> changed.add(new InputColumn(cause.uniqueId(), flow.column())));
            columns(cause.effect()).forEach(name -> changed.add(new InputColumn(cause.uniqueId(), name)));
        }
        report.models().stream()
                .filter(ModelReport::changedByPr)
                .forEach(model -> columns(model.shownDiff())
                        .forEach(name ->
                                changed.add(new InputColumn(model.subject().uniqueId(), name))));

        List<ColumnLink> links = new ArrayList<>();
        for (InputColumn column : Graph.reach(inLowerCase(changed), each -> inLowerCase(graph.readBy(each)))) {
            graph.node(column.relation())
                    .map(node -> ref(node, column.column()))
                    .ifPresent(from -> {
                        for (InputColumn reader : graph.readBy(column)) {
                            graph.node(reader.relation())
                                    .ifPresent(node -> links.add(
                                            new ColumnLink(from, ref(node, reader.column()), ColumnLink.Kind.VALUE)));
                        }
                        graph.decidesRowsOf(column)
                                .forEach(node -> links.add(new ColumnLink(from, ref(node, ""), ColumnLink.Kind.ROWS)));
                        graph.mayBeReadBy(column)
                                .forEach(node ->
                                        links.add(new ColumnLink(from, ref(node, ""), ColumnLink.Kind.UNTRACED)));
                    });
        }
        return links;
    }

    /** The warehouse and the SQL may spell one column in two cases. */
    private static List<InputColumn> inLowerCase(List<InputColumn> columns) {
        return columns.stream()
                .map(column ->
                        new InputColumn(column.relation(), column.column().toLowerCase(Locale.ROOT)))
                .toList();
    }

    private static Stream<String> columns(@Nullable TableDiff diff) {
        return diff == null
                ? Stream.empty()
                : Stream.concat(
                        Diffs.changedOrNewColumns(diff).stream(),
                        Stream.ofNullable(diff.rekeyed()).flatMap(rekeyed -> columns(rekeyed.diff())));
    }

    private static ColumnRef ref(Node node, String column) {
        return new ColumnRef(node.uniqueId(), node.name(), column);
    }
}
