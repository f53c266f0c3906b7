package dev.dbtdiff.run.explain;

import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.lineage.ColumnGraph;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.lineage.types.InputColumn;
import dev.dbtdiff.manifest.Node;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeSet;
import java.util.stream.Stream;

/** Finds the models that read a new column which an incremental model's next run ignores. A full refresh in CI hides that they will fail. */
final class IgnoredColumnReaders {
    private final Project pr;
    private final RunLineage lineage;
    private final ColumnReaders readers;

    IgnoredColumnReaders(BuildFacts facts, RunLineage lineage) {
        this.pr = facts.changes().pr();
        this.lineage = lineage;
        this.readers = new ColumnReaders(pr, lineage);
    }

    /** @param ignored the columns, by the unique id of the model that ignores them */
    List<Notice> notices(Map<String, List<String>> ignored) {
        return pr.nodes(new TreeSet<>(ignored.keySet())).stream()
                .flatMap(node -> ignored.getOrDefault(node.uniqueId(), List.of()).stream()
                        .flatMap(column -> notice(node, column).stream()))
                .toList();
    }

    private Optional<Notice> notice(Node node, String column) {
        // Where a model's SQL cannot be traced, it is enough that it names the column.
        Stream<String> untraced = pr.nodes(Graph.reach(pr.children(node.uniqueId()), pr::children)).stream()
                .filter(reader -> readers.names(reader, column)
                        && lineage.after().of(reader).whyNotTraced().isPresent())
                .map(Node::name);
        List<String> failing = Stream.concat(
                        readers.of(new ColumnGraph(lineage.after()), new InputColumn(node.uniqueId(), column)).stream(),
                        untraced)
                .distinct()
                .sorted()
                .toList();
        return failing.isEmpty()
                ? Optional.empty()
                : Optional.of(Notice.review(
                                NoticeCode.NEXT_RUN_FAILS,
                                "Production's next run will fail: " + Notice.quote(failing)
                                        + (failing.size() == 1 ? " reads " : " read ")
                                        + Notice.quote(node.name() + "." + column) + ", and an incremental run of "
                                        + Notice.quote(node.name())
                                        + " does not add that column. Deploy with a full refresh, or set `on_schema_change: append_new_columns`.")
                        .identifiedBy(Stream.concat(Stream.of(node.name(), column), failing.stream())
                                .toList()));
    }
}
