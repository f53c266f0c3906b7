package dev.dbtdiff.core.internal.compare;

import dev.dbtdiff.core.RowCounts;
import dev.dbtdiff.core.SampleRow.Kind;
import dev.dbtdiff.core.Sides;
import dev.dbtdiff.core.internal.jdbc.QueryBatch;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.PairingStrategy;
import dev.dbtdiff.core.internal.sql.Sql;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Counts by a dialect's {@linkplain Dialect#shortcuts shortcuts}, which read the tables freely but need a unique key. */
final class JoinCounter {

    /** Below this many rows, choosing a strategy takes longer than the best one saves. */
    static final long SMALL_TABLE = 100_000;

    private static final int PROBE_ROWS = 5000;

    /**
     * A probe reads one in this many of production's rows. If that gives too few pairs, a second probe reads them all.
     */
    private static final int PROBE_SHARE = 20;

    private static final int ENOUGH_PAIRS = 100;

    /**
     * The locations of up to this many differing rows are kept, which spares the explanation a join of the whole
     * tables.
     */
    private static final int MAX_LISTED = 100_000;

    private final Session session;
    private final KeyedRows rows;
    private final Comparison comparison;
    private final RowTotals totals;
    private final @Nullable PairingStrategy first;
    private final boolean guessed;
    private @Nullable FirstRows firstRows;

    /**
     * What the first rows show.
     *
     * @param changing the columns that differ in them
     */
    private record FirstRows(long pairs, List<ComparedColumn> changing, boolean repeats) {}

    /**
     * @param first the strategy to try first, or null to choose by what the tables hold
     * @param guessed whether the key is only a guess, and so more likely to repeat
     */
    JoinCounter(Session session, KeyedRows rows, RowTotals totals, @Nullable PairingStrategy first, boolean guessed) {
        this.session = session;
        this.rows = rows;
        this.comparison = rows.comparison();
        this.totals = totals;
        this.first = first;
        this.guessed = guessed;
    }

    KeyedRows rows() {
        return rows;
    }

    RowTotals totals() {
        return totals;
    }

    /** Whether a checksum is worth its read. */
    boolean mayBeIdentical() {
        return worthTrying(PairingStrategy.CHECKSUM_FIRST)
                && totals.rows().production() == totals.rows().pr()
                && (comparison.key().isEmpty()
                        || first != null
                        || firstRows().changing().isEmpty()
                        || (guessed && firstRows().repeats()));
    }

    /** Empty if a key turns out to repeat, or if there is none. */
    Optional<Differences> count(boolean maySplit) {
        boolean mayHash = worthTrying(PairingStrategy.HASH_FIRST);
        if (comparison.key().isEmpty() || ((mayHash || guessed) && firstRows().repeats())) {
            return Optional.empty();
        }
        boolean hash = mayHash
                && (first != null
                        || 2 * firstRows().changing().size()
                                < comparison.nonKey().size());
        return join(
                hash ? firstRows().changing() : null,
                maySplit && (large() || first != null) && comparison.dialect().joinsInHalves());
    }

    private boolean large() {
        return totals.rows().pr() >= SMALL_TABLE;
    }

    private boolean worthTrying(PairingStrategy strategy) {
        return first == null ? large() && comparison.dialect().shortcuts().contains(strategy) : first == strategy;
    }

    private FirstRows firstRows() {
        if (firstRows == null) {
            // A forced strategy probes just one row, so that even a small table has some columns compared by hash.
            long all = totals.rows().production();
            FirstRows quick = probe(
                    first == null ? new Sides(Math.max(PROBE_ROWS, all / PROBE_SHARE), PROBE_ROWS) : new Sides(all, 1));
            firstRows = first == null && quick.pairs() < ENOUGH_PAIRS ? probe(new Sides(all, PROBE_ROWS)) : quick;
        }
        return firstRows;
    }

    private FirstRows probe(Sides limits) {
        KeyedPairs pairs = new KeyedPairs(rows);
        QueryBatch batch = new QueryBatch(comparison.dialect());
        String probe = batch.with().stored("probe", pairs.probe(limits, PROBE_ROWS));
        var answer = pairs.mask().count(batch, probe);
        Supplier<QueryBatch.Row> keys = batch.counts(
                List.of("SUM(n)", "MAX(n)"),
                "(SELECT COUNT(*) AS n FROM " + probe + " GROUP BY " + rows.keyList() + ") k");
        batch.run(session);
        Map<ComparedColumn, ChangeMask.Counts> counts = answer.get();
        return new FirstRows(
                keys.get().count(0),
                comparison.nonKey().stream()
                        .filter(column -> !ChangeMask.Counts.NONE.equals(counts.get(column)))
                        .toList(),
                keys.get().count(1) > 1);
    }

    /** @param direct the only columns to compare without hashing them first, or null for all */
    private Optional<Differences> join(@Nullable List<ComparedColumn> direct, boolean inHalves) {
        RowLocator locator =
                large() || first != null ? RowLocator.withAddresses(session, rows) : new RowLocator(rows, null);
        KeyedPairs pairs = new KeyedPairs(rows, locator.addresses());
        Sides size = totals.rows();
        String limit = " LIMIT " + (size.production() + size.pr() + 1);
        QueryBatch batch = new QueryBatch(comparison.dialect());
        boolean hashed = direct != null;
        String select =
                direct != null ? pairs.compareHashes(direct) : inHalves ? pairs.compareInHalves() : pairs.compare(null);
        String joined = batch.with().stored("pairs", pairs.withoutEqualKeys(select + limit, hashed));
        String compared = joined;
        if (hashed) {
            String suspects = batch.with()
                    .stored("suspects", "SELECT DISTINCT " + rows.keyList() + " FROM " + joined + " WHERE differs = 1");
            compared = "(" + pairs.withEqualHashes(joined) + " UNION ALL SELECT * FROM (" + pairs.compare(suspects)
                    + limit + ") again)";
        }
        String differing =
                batch.with().stored("differing", "SELECT * FROM " + compared + " c WHERE " + pairs.mayDiffer(false));
        List<Kind> order = List.of(Kind.ADDED, Kind.REMOVED, Kind.MODIFIED);
        Supplier<QueryBatch.Row> kinds = batch.counts(Sql.each(order, kind -> Sql.countIf(pairs.is(kind))), differing);
        var columns = pairs.mask().count(batch, differing);
        List<List<QueryBatch.Row>> samples = new ArrayList<>();
        for (Kind kind : order) {
            samples.add(locator.ask(batch, lowest(differing, pairs.is(kind))));
        }
        List<QueryBatch.Row> listed = locator.ask(
                batch,
                "SELECT * FROM " + differing + " WHERE " + pairs.unpaired() + " OR "
                        + pairs.mask().anyChange() + " LIMIT " + MAX_LISTED);
        Supplier<QueryBatch.Row> all = batch.counts(List.of("COUNT(*)"), joined);
        Supplier<QueryBatch.Row> unpairedKeys = batch.counts(
                List.of("COUNT(*)"),
                "(SELECT DISTINCT " + rows.keyList() + " FROM " + differing + " WHERE " + pairs.unpaired() + ") k");
        batch.run(session);

        RowCounts counts = totals.onUniqueKey(
                kinds.get().count(0), kinds.get().count(1), kinds.get().count(2), comparison);
        // A repeated key that both sides have makes the join larger than one of them can account for.
        boolean unique = all.get().count(0) == size.production() + counts.added()
                && all.get().count(0) == size.pr() + counts.removed()
                && unpairedKeys.get().count(0) == counts.added() + counts.removed();
        return unique
                ? Optional.of(new Differences(
                        counts,
                        columns.get(),
                        false,
                        counts.differing() > MAX_LISTED ? null : locator.read(listed),
                        locator.read(samples.stream().flatMap(List::stream).toList())))
                : Optional.empty();
    }

    private String lowest(String differing, String condition) {
        return "SELECT * FROM " + differing + " WHERE " + condition + " ORDER BY " + rows.keyList() + " LIMIT "
                + comparison.options().sampleRows();
    }
}
