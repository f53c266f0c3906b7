package dev.dbtdiff.core.internal.explain;

import dev.dbtdiff.core.internal.compare.ComparedColumn;
import dev.dbtdiff.core.internal.compare.Comparison;
import dev.dbtdiff.core.internal.compare.CountedRows;
import dev.dbtdiff.core.internal.jdbc.QueryBatch;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.jdbc.SharedScan;
import dev.dbtdiff.core.internal.sql.Aggregation;
import dev.dbtdiff.core.internal.sql.ColumnType;
import dev.dbtdiff.core.internal.sql.DiffSide;
import dev.dbtdiff.core.internal.sql.Operand;
import dev.dbtdiff.core.internal.sql.Sql;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Tells rows that have moved to another number from values that only recur by chance, as those of a status or a price do.
 * A value that moved with its row still stands beside the same other values. One read spares most searches for a key.
 */
final class MovedRows {
    private static final int MAX_TESTED = 4;

    /** With more changes than this, only a sample of them is tested. */
    private static final long ENOUGH_CHANGES = 10_000;

    private MovedRows() {}

    /**
     * @param moving changed columns whose old values the PR still has
     * @param companions sets of unchanged columns, any one of which may have moved along
     */
    static boolean seen(
            Session session, CountedRows counted, List<ComparedColumn> moving, List<List<ComparedColumn>> companions) {
        Comparison comparison = counted.comparison();
        Function<ComparedColumn, Long> changed =
                column -> counted.found().of(column).changed();
        Map<String, Function<DiffSide, String>> hashes = new LinkedHashMap<>();
        Map<String, Long> changes = new LinkedHashMap<>();
        moving.stream()
                .sorted(Comparator.comparing(changed).reversed())
                .limit(MAX_TESTED)
                .forEach(column -> companions.forEach(others -> {
                    List<ComparedColumn> together =
                            Stream.concat(Stream.of(column), others.stream()).toList();
                    String name = "x" + hashes.size();
                    hashes.put(name, side -> comparison.hash(side, together));
                    changes.put(name, changed.apply(column));
                }));

        QueryBatch batch = new QueryBatch(comparison.dialect());
        SharedScan scan =
                batch.scan("(" + counted.rows().within(counted.found().where()).bothSides(List.of(), hashes) + ") s");
        Aggregation lost = Aggregation.from(null, List.of("@side", "@hash"))
                .groupBy(List.of("@hash"))
                .as("@surplus", "SUM(1 - 2 * @side)")
                .groupBy(List.of())
                .as("@lost", "SUM(GREATEST(@surplus, 0))")
                .answer(Sql.ALWAYS, List.of(scan.count("@lost")));
        List<BooleanSupplier> verdicts = new ArrayList<>();
        changes.forEach((name, rows) -> {
            int step = (int) Math.min(Math.max(1, rows / ENOUGH_CHANGES), 1 << 30);
            String share = comparison.dialect().bucket(List.of(new Operand(name, ColumnType.BIGINT)), step) + " = 0";
            Supplier<List<QueryBatch.Row>> answer = scan.ask(lost, share, List.of("side", name));
            verdicts.add(() -> {
                long gone = step
                        * answer.get().stream().mapToLong(row -> row.count(0)).sum();
                return 2 * (gone - counted.found().rows().removed()) <= rows;
            });
        });
        batch.run(session);
        return verdicts.stream().anyMatch(BooleanSupplier::getAsBoolean);
    }
}
