package dev.dbtdiff.setup.doctor;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.config.ModelConfig;
import dev.dbtdiff.core.ByteMeter;
import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.plan.Keys;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.Words;
import dev.dbtdiff.manifest.Node;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Estimates what diffs would bill, from dry runs on production's tables. */
record CostCheck(Checkup checkup, Warehouse warehouse, QueryControl control) {
    private static final int SIDES = 2;
    private static final int READS_IF_IDENTICAL = 2;
    private static final int MAX_READS = 4;
    private static final int MAX_LISTED = 3;

    private record Estimate(
            String name, long bytes, @Nullable String problem) {}

    /** Says nothing for a warehouse that does not bill by the byte. */
    void report(Project production, List<Node> nodes) {
        if (nodes.isEmpty() || !billsBytes()) {
            return;
        }
        List<Estimate> all =
                nodes.parallelStream().map(node -> estimate(production, node)).toList();
        checkup.problems(
                all.stream().flatMap(each -> Stream.ofNullable(each.problem())).toList());
        List<Estimate> known = all.stream()
                .filter(each -> each.problem() == null)
                .sorted(Comparator.comparingLong(Estimate::bytes).reversed())
                .toList();
        if (known.isEmpty()) {
            return;
        }
        long once = SIDES * known.stream().mapToLong(Estimate::bytes).sum();
        checkup.ok("By dry run, diffing " + Words.count(known.size(), "table")
                + " against builds of the same size bills up to "
                + ByteMeter.format(READS_IF_IDENTICAL * once) + " if nothing differs, and up to "
                + ByteMeter.format(MAX_READS * once) + " otherwise, before any replay. The dearest: "
                + known.stream()
                        .limit(MAX_LISTED)
                        .map(each ->
                                Notice.quote(each.name()) + " " + ByteMeter.format(MAX_READS * SIDES * each.bytes()))
                        .collect(Collectors.joining(", "))
                + ".");
    }

    private boolean billsBytes() {
        Source nothing = new Source.Query("SELECT 1 AS one");
        return checkup.attempt(() -> warehouse
                        .bytesToRead(nothing, DiffOptions.builder().build(), control)
                        .isPresent())
                .orElse(false);
    }

    private Estimate estimate(Project production, Node node) {
        try {
            ModelConfig config = ModelConfig.of(node);
            DiffOptions options = DiffOptions.builder()
                    .key(Keys.of(production, node, config).columns())
                    .includeColumns(config.includeColumns())
                    .excludeColumns(config.excludeColumns())
                    .where(config.where())
                    .overlapColumn(config.overlapColumn())
                    .build();
            Source table = new Source.Table(RelationName.parse(Objects.toString(node.relationName(), "")));
            return new Estimate(
                    node.name(), warehouse.bytesToRead(table, options, control).orElse(0), null);
        } catch (DiffException | InputException failure) {
            return new Estimate(node.name(), 0, Notice.quote(node.name()) + ": " + failure.getMessage());
        }
    }
}
