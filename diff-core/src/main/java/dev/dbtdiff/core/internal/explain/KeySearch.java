package dev.dbtdiff.core.internal.explain;

import dev.dbtdiff.core.Sides;
import dev.dbtdiff.core.internal.compare.ComparedColumn;
import dev.dbtdiff.core.internal.compare.Comparison;
import dev.dbtdiff.core.internal.compare.KeyGuesses;
import dev.dbtdiff.core.internal.compare.KeyedRows;
import dev.dbtdiff.core.internal.jdbc.QueryBatch;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.jdbc.SharedScan;
import dev.dbtdiff.core.internal.sql.Aggregation;
import dev.dbtdiff.core.internal.sql.ColumnType.Family;
import dev.dbtdiff.core.internal.sql.DiffSide;
import dev.dbtdiff.core.internal.sql.Sql;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/**
 * Looks for columns that are unique on both sides and pair most of the rows, in a few statements. A sample suggests the
 * keys. Unless the sample held every row, the likeliest is tried on the whole tables, and failing that the next few.
 */
final class KeySearch implements KeyGuesses {
    private static final int MAX_CANDIDATES = 24;
    private static final int MAX_KEY_COLUMNS = 5;
    private static final int MAX_SCORED = 200;
    private static final int MAX_TRIED = 6;
    private static final Pattern KEY_NAME =
            Pattern.compile("(?i:(.*_)?(id|key|pk|sk|uuid|guid|code|sku|no|number))|.*[a-z](Id|ID|Key)");

    /** @param paired the rows that it finds on both sides */
    record Found(List<ComparedColumn> key, long paired) {}

    /** @param score the rows that it pairs; in a sample, each is weighted by the share of its columns that agree */
    private record ScoredKey(Found found, double score) {}

    private final Session session;
    private final Comparison comparison;
    private final boolean minimizesReads;
    private final Map<List<ComparedColumn>, RankedRows> samples = new HashMap<>();

    KeySearch(Session session, Comparison comparison, boolean minimizesReads) {
        this.session = session;
        this.comparison = comparison;
        this.minimizesReads = minimizesReads;
    }

    /** Most models start with their key. */
    @Override
    public Optional<List<ComparedColumn>> obvious() {
        return leading(candidates(column -> true));
    }

    @Override
    public Optional<List<ComparedColumn>> sampled(Sides size) {
        List<ComparedColumn> candidates = candidates(column -> true);
        return searchable(candidates, size)
                ? candidateKeys(sample(candidates, size), key -> true).stream().findFirst()
                : Optional.empty();
    }

    static boolean canBeKey(ComparedColumn column) {
        return !column.tolerant()
                && !column.type().is(Family.FLOAT)
                && !column.type().is(Family.JSON);
    }

    static boolean namedLikeAKey(ComparedColumn column) {
        return KEY_NAME.matcher(column.name()).matches();
    }

    /**
     * @param usable the columns that a key may hold
     * @param wanted the keys that would be of use
     * @param shortcut the result on a likely key, if that is good enough to try no other
     * @param best the result on the key that pairs the most rows
     */
    <T> Optional<T> find(
            Sides size,
            Predicate<ComparedColumn> usable,
            Predicate<List<ComparedColumn>> wanted,
            Function<List<ComparedColumn>, Optional<T>> shortcut,
            Function<Found, Optional<T>> best) {
        List<ComparedColumn> candidates = candidates(usable);
        if (!searchable(candidates, size)) {
            return Optional.empty();
        }
        long smaller = Math.min(size.production(), size.pr());
        // Where a wrong guess would cost a read, the sample comes first.
        Optional<List<ComparedColumn>> leading =
                minimizesReads || RankedRows.holdsAll(size) ? Optional.empty() : leading(candidates);
        Optional<T> guess = leading.flatMap(shortcut);
        if (guess.isPresent()) {
            return guess;
        }
        RankedRows sample = sample(candidates, size);
        List<List<ComparedColumn>> candidateKeys = candidateKeys(sample, wanted);
        if (!sample.whole() && !candidateKeys.isEmpty() && !leading.equals(Optional.of(candidateKeys.get(0)))) {
            Optional<T> likeliest = shortcut.apply(candidateKeys.get(0));
            if (likeliest.isPresent()) {
                return likeliest;
            }
        }
        // Among many keys one will pair an odd row by chance, so a less likely key has to do better by more than that.
        return (sample.whole() ? tryOnSample(candidateKeys, sample) : tryInWarehouse(candidateKeys))
                .stream()
                        .filter(tried -> 2 * tried.found().paired() >= smaller)
                        .reduce((leader, next) -> next.score() > leader.score() + 1 ? next : leader)
                        .map(ScoredKey::found)
                        .flatMap(best);
    }

    private List<ComparedColumn> candidates(Predicate<ComparedColumn> usable) {
        return comparison.columns().stream()
                .filter(column -> canBeKey(column) && usable.test(column))
                .sorted(Comparator.comparing(column -> !namedLikeAKey(column)))
                .limit(MAX_CANDIDATES)
                .sorted(Comparator.comparingInt(ComparedColumn::index))
                .toList();
    }

    private static boolean searchable(List<ComparedColumn> candidates, Sides size) {
        return !candidates.isEmpty() && Math.min(size.production(), size.pr()) >= 2;
    }

    private static Optional<List<ComparedColumn>> leading(List<ComparedColumn> candidates) {
        return candidates.stream()
                .findFirst()
                .filter(column -> column.index() == 0 && namedLikeAKey(column))
                .map(List::of);
    }

    private RankedRows sample(List<ComparedColumn> candidates, Sides size) {
        return samples.computeIfAbsent(candidates, each -> RankedRows.fetch(session, comparison, each, size));
    }

    private static List<List<ComparedColumn>> candidateKeys(RankedRows sample, Predicate<List<ComparedColumn>> wanted) {
        return sample.uniqueSets(MAX_KEY_COLUMNS).stream()
                .filter(wanted)
                .sorted(likeliestFirst(sample))
                .limit(sample.whole() ? MAX_SCORED : MAX_TRIED)
                .toList();
    }

    /** Keys hold no amounts or NULLs, and tend to be named as keys and to stand first. */
    private static Comparator<List<ComparedColumn>> likeliestFirst(RankedRows sample) {
        Predicate<ComparedColumn> unlikely = column -> sample.hasNull(column)
                || (column.type().is(Family.EXACT) && column.type().scale() != 0);
        return Comparator.comparing((List<ComparedColumn> key) -> key.stream().anyMatch(unlikely))
                .thenComparing(key -> key.size() > 1 || !namedLikeAKey(key.get(0)))
                .thenComparingInt(key -> key.get(key.size() - 1).index())
                .thenComparingInt(List::size);
    }

    private static List<ScoredKey> tryOnSample(List<List<ComparedColumn>> candidateKeys, RankedRows sample) {
        return candidateKeys.stream()
                .map(key -> {
                    RankedRows.Pairing pairing = sample.pairOn(key);
                    return new ScoredKey(new Found(key, pairing.rows()), pairing.agreement());
                })
                .toList();
    }

    private List<ScoredKey> tryInWarehouse(List<List<ComparedColumn>> candidateKeys) {
        QueryBatch batch = new QueryBatch(comparison.dialect());
        Map<String, Function<DiffSide, String>> hashes = new LinkedHashMap<>();
        candidateKeys.forEach(key -> hashes.put("x" + hashes.size(), side -> comparison.hash(side, key)));
        SharedScan scan = batch.scan("(" + new KeyedRows(comparison, false).bothSides(List.of(), hashes) + ") s");
        // A hash collision could only make a unique key look repeated. The diff on the chosen key proves that it is
        // unique.
        Aggregation aggregation = Aggregation.from(null, List.of("@side", "@hash"))
                .groupBy(List.of("@hash"))
                .as("@n0", "SUM(1 - @side)")
                .as("@n1", "SUM(@side)")
                .groupBy(List.of())
                .as("@repeated", Sql.countIf("@n0 > 1 OR @n1 > 1"))
                .as("@paired", Sql.countIf("@n0 = 1 AND @n1 = 1"))
                .answer(Sql.ALWAYS, List.of(scan.count("@repeated"), scan.count("@paired")));
        Map<List<ComparedColumn>, Supplier<List<QueryBatch.Row>>> answers = new LinkedHashMap<>();
        candidateKeys.forEach(key ->
                answers.put(key, scan.ask(aggregation, Sql.ALWAYS, List.of("side", "x" + answers.size()))));
        batch.run(session);
        List<ScoredKey> unique = new ArrayList<>();
        answers.forEach((key, answer) -> {
            long paired = answer.get().get(0).count(1);
            if (answer.get().get(0).count(0) == 0) {
                unique.add(new ScoredKey(new Found(key, paired), (double) paired));
            }
        });
        return unique;
    }
}
