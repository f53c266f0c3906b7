package dev.dbtdiff.dbt.masks;

import dev.dbtdiff.lineage.types.InputColumn;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** The masked columns that have been found so far, by the vertices of a {@link ReadGraph}. */
final class MaskedColumns {
    private final ReadGraph graph;
    private final Map<String, Set<String>> columns = new HashMap<>();
    private final Map<String, String> fullyMasked = new HashMap<>();

    /** The columns that are masked only because they are made from a table that is masked as a whole, with the reason. */
    private final Map<String, Map<String, String>> fromFullyMasked = new HashMap<>();

    MaskedColumns(ReadGraph graph) {
        this.graph = graph;
    }

    /** Masks a column, and returns whether it was not masked before. */
    boolean add(String id, String column) {
        return columns.computeIfAbsent(id, key -> new TreeSet<>(String.CASE_INSENSITIVE_ORDER))
                .add(column);
    }

    /** Masks a column if one of its inputs is masked, and tells whether that is new. */
    boolean addIfMadeFrom(String id, String column, List<InputColumn> inputs) {
        if (inputs.stream().noneMatch(this::has) || !add(id, column)) {
            return false;
        }
        inputs.stream()
                .flatMap(input ->
                        graph.tables(input.relation()).stream().flatMap(table -> whyFullyMasked(table, input).stream()))
                .findFirst()
                .ifPresent(why -> fromFullyMasked
                        .computeIfAbsent(id, key -> new TreeMap<>(String.CASE_INSENSITIVE_ORDER))
                        .put(column, why));
        return true;
    }

    private Optional<String> whyFullyMasked(String table, InputColumn input) {
        return whyAllMasked(table)
                .map(why -> graph.title(table) + ", because " + why)
                .or(() -> Optional.ofNullable(
                        fromFullyMasked.getOrDefault(table, Map.of()).get(input.column())));
    }

    Optional<String> whySomeMasked(String id) {
        return fromFullyMasked.getOrDefault(id, Map.of()).values().stream().findFirst();
    }

    /** Masks every column, since nothing tells which hold masked data. The first reason given is kept. */
    boolean addAll(String id, String why) {
        return fullyMasked.putIfAbsent(id, why) == null;
    }

    Set<String> of(String id) {
        return columns.getOrDefault(id, Set.of());
    }

    Optional<String> whyAllMasked(String id) {
        return Optional.ofNullable(fullyMasked.get(id));
    }

    boolean hasAny(String id) {
        return fullyMasked.containsKey(id) || !of(id).isEmpty();
    }

    boolean has(String id, String column) {
        return column.equals(InputColumn.ALL) ? hasAny(id) : fullyMasked.containsKey(id) || of(id).contains(column);
    }

    boolean has(InputColumn input) {
        return graph.tables(input.relation()).stream().anyMatch(id -> has(id, input.column()));
    }
}
