package dev.dbtdiff.gate.verdict;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/**
 * The bytes that a warehouse billed for a run.
 *
 * @param items the most expensive first
 */
public record Bill(long bytes, List<Item> items) {

    /** The bytes billed for one node's diffs and evaluations. */
    public record Item(String uniqueId, String name, long bytes) {}

    public Bill {
        items = items.stream()
                .sorted(Comparator.comparingLong(Item::bytes).reversed().thenComparing(Item::uniqueId))
                .toList();
    }

    public Optional<Long> of(String uniqueId) {
        return items.stream()
                .filter(item -> item.uniqueId().equals(uniqueId))
                .map(Item::bytes)
                .findFirst();
    }
}
