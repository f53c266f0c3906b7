package dev.dbtdiff.core.internal.explain;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.SchemaDiff;
import dev.dbtdiff.core.internal.compare.AlignedRows;
import dev.dbtdiff.core.internal.compare.Comparison;
import dev.dbtdiff.core.internal.compare.CountedRows;
import dev.dbtdiff.core.internal.compare.ReadableSource;
import dev.dbtdiff.core.internal.jdbc.QueryBatch;
import dev.dbtdiff.core.internal.jdbc.SharedScan;
import dev.dbtdiff.core.internal.sql.Aggregation;
import dev.dbtdiff.core.internal.sql.ColumnType;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.DiffSide;
import dev.dbtdiff.core.internal.sql.Operand;
import dev.dbtdiff.core.internal.sql.Sql;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Finds removed columns that were really renamed. Each column that only one side has gets a checksum of its values with
 * their rows' keys, over the rows that both sides have. Two columns match when they alone share a checksum.
 */
final class RenameFinder {

    private static final int MAX_COLUMNS = 300;

    private final Comparison comparison;
    private final Map<DiffSide, List<Column>> unmatched = new EnumMap<>(DiffSide.class);
    private final boolean unpaired;

    RenameFinder(CountedRows rows) {
        comparison = rows.comparison();
        for (DiffSide side : DiffSide.values()) {
            Set<Column> compared = comparison.columns().stream()
                    .map(column -> side.of(column.production(), column.pr()))
                    .collect(Collectors.toSet());
            unmatched.put(
                    side,
                    side.of(comparison.schema().removed(), comparison.schema().added()).stream()
                            .filter(column -> !compared.contains(column))
                            .limit(MAX_COLUMNS)
                            .toList());
        }
        unpaired = rows.found().rows().added() + rows.found().rows().removed() > 0;
    }

    /** Whether the rows must be {@link AlignedRows}, to leave out those that only one side has. */
    boolean needsPairs() {
        return unpaired && !hashes().isEmpty();
    }

    /**
     * The hash columns that the scan must have, by name: one for each side's first unmatched column, one for the
     * second, and so on.
     */
    Map<String, Function<DiffSide, String>> hashes() {
        Map<String, Function<DiffSide, String>> hashes = new LinkedHashMap<>();
        int removed = unmatched(DiffSide.PRODUCTION).size();
        int added = unmatched(DiffSide.PR).size();
        if (removed > 0 && added > 0 && !(unpaired && comparison.key().isEmpty())) {
            IntStream.range(0, Math.max(removed, added)).forEach(i -> hashes.put("x" + i, side -> hash(side, i)));
        }
        return hashes;
    }

    /** Values go in as text, so that a column may be widened as it is renamed. A column of NULLs has no checksum. */
    private String hash(DiffSide side, int index) {
        Dialect dialect = comparison.dialect();
        if (index >= unmatched(side).size()) {
            return dialect.widen("NULL", ColumnType.BIGINT);
        }
        Column column = unmatched(side).get(index);
        ColumnType type = dialect.type(column.type());
        String value = dialect.read(ReadableSource.ALIAS + "." + dialect.quote(column.name()), type, type);
        String text = dialect.comparable(dialect.text(value, type), dialect.textType());
        String hash = dialect.hash(List.of(
                new Operand(comparison.hash(side, comparison.identity()), ColumnType.BIGINT),
                new Operand(text, dialect.textType())));
        return "CASE WHEN " + text + " IS NOT NULL THEN " + dialect.widen(hash, ColumnType.BIGINT) + " END";
    }

    /** @param scan over all the rows of both sides, with {@link #hashes} */
    Supplier<List<SchemaDiff.Renamed>> ask(SharedScan scan) {
        Aggregation aggregation = Aggregation.from(null, List.of("@side", "@hash"))
                .groupBy(List.of("@side"))
                .as("@sum", "SUM(@hash)")
                .answer("@sum IS NOT NULL", List.of(scan.count("@side"), scan.count("@sum")));
        String condition = unpaired ? AlignedRows.PAIRED : Sql.ALWAYS;
        List<Supplier<List<QueryBatch.Row>>> answers =
                Sql.each(hashes().keySet(), name -> scan.ask(aggregation, condition, List.of("side", name)));
        return () -> {
            Map<String, List<Column>> successors = byChecksum(DiffSide.PR, answers);
            List<SchemaDiff.Renamed> renamed = new ArrayList<>();
            byChecksum(DiffSide.PRODUCTION, answers).forEach((checksum, old) -> {
                List<Column> fresh = successors.getOrDefault(checksum, List.of());
                if (old.size() == 1 && fresh.size() == 1) {
                    renamed.add(new SchemaDiff.Renamed(
                            old.get(0).name(), fresh.get(0).name()));
                }
            });
            return renamed;
        };
    }

    private Map<String, List<Column>> byChecksum(DiffSide side, List<Supplier<List<QueryBatch.Row>>> answers) {
        Map<String, List<Column>> groups = new LinkedHashMap<>();
        for (int i = 0; i < answers.size(); i++) {
            for (QueryBatch.Row row : answers.get(i).get()) {
                if (row.count(0) == side.number) {
                    groups.computeIfAbsent(String.valueOf(row.text(1)), unused -> new ArrayList<>())
                            .add(unmatched(side).get(i));
                }
            }
        }
        return groups;
    }

    private List<Column> unmatched(DiffSide side) {
        return unmatched.getOrDefault(side, List.of());
    }
}
