package dev.dbtdiff.core.internal.explain;

import dev.dbtdiff.core.RowCounts;
import dev.dbtdiff.core.internal.compare.ChangeMask;
import dev.dbtdiff.core.internal.compare.ComparedColumn;
import dev.dbtdiff.core.internal.compare.Comparison;
import dev.dbtdiff.core.internal.compare.CountedRows;
import dev.dbtdiff.core.internal.compare.Differences;
import dev.dbtdiff.core.internal.compare.RowCounter;
import dev.dbtdiff.core.internal.jdbc.QueryBatch;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.sql.ColumnType.Family;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.DiffSide;
import dev.dbtdiff.core.internal.sql.Sql;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Counts the rows again on another key, where there is none or the declared one was merely renumbered. */
final class AlternateKeyDiff {
    /**
     * Text seldom matches another row's value by chance, so a key with text wins even if this many times as many cells
     * differ.
     */
    private static final double TEXT_ALLOWANCE = 1.2;

    private static final Pattern RANK_NAME =
            Pattern.compile("(?i)(.*_)?(rank\\w*|position|pos|place|nth|seq\\w*|rn|row_?num\\w*|index|idx)(_.*)?");

    /** The rows counted on another key, with the explanation that was begun in the same statement. */
    record Recount(CountedRows counted, Explanation explanation) {}

    private final Session session;
    private final RowCounter counter;
    private final CountedRows counted;
    private final Comparison comparison;
    private final Differences first;
    private final RowCounts rows;
    private final KeySearch search;

    AlternateKeyDiff(Session session, RowCounter counter, CountedRows counted, KeySearch search) {
        this.session = session;
        this.counter = counter;
        this.counted = counted;
        comparison = counted.comparison();
        first = counted.found();
        rows = first.rows();
        this.search = search;
    }

    /** Whether a key could change the counts. */
    boolean lacksAKey() {
        return comparison.key().isEmpty() && rows.added() > 0 && rows.removed() > 0;
    }

    Optional<Recount> withoutAKey() {
        return search.find(
                counted.totals().rows(),
                column -> true,
                key -> true,
                this::ifConvincing,
                found -> count(found.key(), null));
    }

    /** Counts on a likely key, and accepts it without trying others if it pairs most of the rows that differ. */
    private Optional<Recount> ifConvincing(List<ComparedColumn> key) {
        return count(key, null).filter(second -> {
            RowCounts keyed = second.counted().found().rows();
            return 2 * keyed.modified() > Math.min(rows.added(), rows.removed())
                    && 2 * (keyed.modified() + keyed.unchanged()) >= Math.min(rows.production(), rows.pr());
        });
    }

    /** The column of the key that may be a row number, if there is one. */
    Optional<ComparedColumn> rowNumberColumn() {
        return comparison.key().stream()
                .filter(column -> isInteger(column) && !comparison.sampled() && !first.repeatedKeys())
                .reduce((earlier, later) -> later);
    }

    /**
     * Counts on another key if the declared one seems to be a row number that was assigned anew. The sign of that is a
     * changed column whose old values are still in the PR, but under other numbers. Without that sign, no key is
     * searched for.
     *
     * @param movable the changed columns whose values a renumbering could have moved
     */
    Optional<Recount> renumbered(ComparedColumn number, Map<ComparedColumn, ColumnValues> movable) {
        long paired = rows.modified() + rows.unchanged();
        Map<ComparedColumn, ColumnValues> moving = new LinkedHashMap<>();
        for (ComparedColumn column : first.changed(comparison)) {
            ColumnValues values = movable.get(column);
            if (values != null && 2 * (values.shared() - (paired - changed(column))) >= changed(column)) {
                moving.put(column, values);
            }
        }
        boolean otherNumbers = rows.added() > 0 && rows.removed() > 0;
        boolean suspect = paired == 0 ? otherNumbers : !moving.isEmpty() && rowsMoved(number, moving);
        if (!suspect || !(otherNumbers || hasNoGaps(number))) {
            return Optional.empty();
        }
        Function<List<ComparedColumn>, Optional<Recount>> ifSimpler = key -> count(key, number)
                .filter(second -> isSimpler(key, second.counted().found()));
        return search.find(
                counted.totals().rows(),
                column -> !column.equals(number) && (changed(column) == 0 || moving.containsKey(column)),
                key -> paired == 0 || key.stream().anyMatch(moving::containsKey),
                key -> ifSimpler.apply(key).filter(this::pairsAsMany),
                found -> ifSimpler.apply(found.key()));
    }

    /**
     * Whether the changed values moved together with their rows. A new key would be made of the moving columns, perhaps
     * with unchanged ones. Some unchanged columns may be computed from the row number, so the rest of the declared key
     * is also tried alone.
     */
    private boolean rowsMoved(ComparedColumn number, Map<ComparedColumn, ColumnValues> moving) {
        double combinations = moving.values().stream()
                .mapToDouble(values -> (double) values.pr().distinct()
                        + Long.signum(values.pr().nulls()))
                .reduce(1, (a, b) -> a * b);
        if (combinations >= rows.pr()) {
            return true;
        }
        List<List<ComparedColumn>> companions = Stream.of(comparison.columns(), comparison.key())
                .map(columns -> columns.stream()
                        .filter(column -> !column.equals(number) && changed(column) == 0 && KeySearch.canBeKey(column))
                        .toList())
                .filter(columns -> !columns.isEmpty())
                .distinct()
                .toList();
        return !companions.isEmpty() && MovedRows.seen(session, counted, List.copyOf(moving.keySet()), companions);
    }

    private boolean pairsAsMany(Recount second) {
        RowCounts keyed = second.counted().found().rows();
        return keyed.added() + keyed.removed() <= rows.added() + rows.removed();
    }

    /**
     * Whether the PR's numbers are consecutive. Numbers that have gaps and are the same on both sides are real ids,
     * whose rows have been mixed up.
     */
    private boolean hasNoGaps(ComparedColumn number) {
        Dialect dialect = comparison.dialect();
        String value = dialect.widen(comparison.value(DiffSide.PR, number), number.type());
        QueryBatch batch = new QueryBatch(dialect);
        Supplier<QueryBatch.Row> answer = batch.counts(
                List.of(Sql.flag("MAX(" + value + ") < MIN(" + value + ") + COUNT(*)")),
                comparison.relation(DiffSide.PR).aliased());
        batch.run(session);
        return answer.get().count(0) == 1;
    }

    private Optional<Recount> count(List<ComparedColumn> key, @Nullable ComparedColumn dropped) {
        Comparison keyed = comparison.withKey(key, dropped);
        Explanation explanation = new Explanation(session, keyed, counter.minimizesReads());
        return counter.onUniqueKey(keyed, counted, explanation.extraQuestions())
                .map(second -> new Recount(second, explanation));
    }

    /** Whether fewer cells differ on the found key, counting each row that has a new number as one. */
    private boolean isSimpler(List<ComparedColumn> key, Differences second) {
        long keptTheirNumber = rows.modified()
                + rows.unchanged()
                - key.stream().mapToLong(this::changed).max().orElse(0);
        long before = cells(first);
        long after = cells(second) + second.rows().modified() + second.rows().unchanged() - keptTheirNumber;
        if (key.stream()
                .anyMatch(
                        column -> column.type().is(Family.TEXT) || column.type().is(Family.OTHER))) {
            return after <= before * TEXT_ALLOWANCE;
        }
        // If two integer columns fit equally well, only their names tell which is the id and which a rank.
        ComparedColumn lastColumn = key.get(key.size() - 1);
        boolean winsATie = !isInteger(lastColumn)
                || KeySearch.namedLikeAKey(lastColumn)
                || second.rows().modified() == 0;
        return after < before
                || (after == before
                        && winsATie
                        && !RANK_NAME.matcher(lastColumn.name()).matches());
    }

    private long cells(Differences result) {
        return (result.rows().added() + result.rows().removed())
                        * comparison.columns().size()
                + result.columns().values().stream()
                        .mapToLong(ChangeMask.Counts::changed)
                        .sum();
    }

    private long changed(ComparedColumn column) {
        return first.of(column).changed();
    }

    /** The result of arithmetic may have no declared scale. */
    private static boolean isInteger(ComparedColumn column) {
        return column.type().is(Family.EXACT) && column.type().scale() <= 0;
    }
}
