package dev.dbtdiff.core.internal.explain;

import dev.dbtdiff.core.ChangePattern;
import dev.dbtdiff.core.ChangePattern.Kind;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/** Decides which of a column's counted patterns are more than chance. */
final class Patterns {
    /** Of the changes that nothing else explains, the share that a rule must cover. */
    private static final double CONVINCING_SHARE = 0.4;

    /** Many different values hardly ever share a factor by chance, so a smaller share will do. */
    private static final double CONVINCING_SCALED_SHARE = 0.1;

    private static final int MANY_DISTINCT_VALUES = 5;
    private static final int FEW_VALUES = 10;
    private static final double COMMON_SHARE = 0.05;

    private Patterns() {}

    /** The patterns that cover the most rows come first. */
    static List<ChangePattern> of(ValueChanges changes, Map<ChangeRule, Long> counted) {
        List<ChangePattern> patterns = new ArrayList<>();
        long unexplained = changes.others();
        List<Map.Entry<ChangeRule, Long>> rules = new ArrayList<>(counted.entrySet());
        rules.sort(Comparator.comparingLong(entry -> -entry.getValue()));
        for (Map.Entry<ChangeRule, Long> entry : rules) {
            ChangeRule rule = entry.getKey();
            long rows = entry.getValue();
            boolean strong = rule.kind() == Kind.SCALED && rule.distinctValues() >= MANY_DISTINCT_VALUES;
            boolean overlapsEarlier = ChangeRule.ROUNDINGS.contains(rule.kind())
                    && patterns.stream()
                            .anyMatch(pattern -> ChangeRule.ROUNDINGS.contains(pattern.kind())
                                    && rule.amount().compareTo(pattern.amount()) == 0);
            if (rows >= 2
                    && !overlapsEarlier
                    && unexplained > 0
                    && rows >= unexplained * (strong ? CONVINCING_SCALED_SHARE : CONVINCING_SHARE)) {
                patterns.add(rule.pattern(rows));
                unexplained -= rows;
            }
        }
        // A remapping is the better account of a few values, unless the rules cover them all.
        Optional<ChangePattern> remapped = unexplained > 0 ? remapping(changes) : Optional.empty();
        if (remapped.isPresent() && remapped.get().rows() > changes.others() - unexplained) {
            patterns.clear();
            patterns.add(remapped.get());
        }
        changes.plain().forEach((kind, rows) -> {
            if (rows > 0) {
                patterns.add(new ChangePattern(kind, rows, null, null));
            }
        });
        patterns.sort(Comparator.comparingLong(pattern -> -pattern.rows()));
        return patterns;
    }

    /** A few old values, each seen to become just one new value, that between them account for most changes. */
    private static Optional<ChangePattern> remapping(ValueChanges changes) {
        List<ValueChanges.Change> others =
                changes.commonest().stream().filter(change -> !change.plain()).toList();
        List<ValueChanges.Change> mapped = others.stream()
                .filter(change -> others.stream()
                                .filter(other -> Objects.equals(other.from(), change.from()))
                                .count()
                        == 1)
                .toList();
        if (mapped.size() > FEW_VALUES || rows(mapped) < changes.others()) {
            mapped = mapped.stream()
                    .filter(change -> change.rows() > 2 && change.rows() >= changes.others() * COMMON_SHARE)
                    .toList();
        }
        long rows = rows(mapped);
        boolean convincing = !mapped.isEmpty()
                && mapped.size() <= FEW_VALUES
                && rows >= 2L * mapped.size()
                && 2 * rows > changes.others();
        return convincing
                ? Optional.of(new ChangePattern(Kind.REMAPPED, rows, BigDecimal.valueOf(mapped.size()), null))
                : Optional.empty();
    }

    private static long rows(List<ValueChanges.Change> changes) {
        return changes.stream().mapToLong(ValueChanges.Change::rows).sum();
    }
}
