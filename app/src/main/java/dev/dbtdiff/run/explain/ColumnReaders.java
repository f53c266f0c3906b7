package dev.dbtdiff.run.explain;

import dev.dbtdiff.dbt.lineage.ColumnGraph;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.lineage.SqlText;
import dev.dbtdiff.lineage.types.InputColumn;
import dev.dbtdiff.lineage.types.UnreadableSqlException;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;

/** Finds the models whose SQL names a given column of a model upstream. */
final class ColumnReaders {
    private final Project pr;
    private final RunLineage lineage;

    ColumnReaders(Project pr, RunLineage lineage) {
        this.pr = pr;
        this.lineage = lineage;
    }

    /**
     * The first models downstream that name the column. {@code select *} only passes it on, so the search continues
     * through that.
     */
    List<String> of(ColumnGraph graph, InputColumn start) {
        Set<String> readers = new TreeSet<>();
        Set<InputColumn> seen = new HashSet<>();
        Deque<InputColumn> queue = new ArrayDeque<>(List.of(start));
        while (!queue.isEmpty()) {
            InputColumn at = queue.remove();
            graph.decidesRowsOf(at).stream()
                    .filter(reader -> names(reader, at.column()))
                    .forEach(reader -> readers.add(reader.name()));
            for (InputColumn made : graph.readBy(at)) {
                Node reader = Objects.requireNonNull(pr.node(made.relation()));
                if (names(reader, at.column())) {
                    readers.add(reader.name());
                } else if (made.column().equalsIgnoreCase(at.column()) && seen.add(made)) {
                    queue.add(made);
                }
            }
        }
        return List.copyOf(readers);
    }

    boolean names(Node reader, String column) {
        try {
            return SqlText.of(lineage.sql(reader).orElse(""), pr.syntax()).tokens().stream()
                    .anyMatch(token -> token.isName() && token.name().equalsIgnoreCase(column));
        } catch (UnreadableSqlException e) {
            return false;
        }
    }
}
