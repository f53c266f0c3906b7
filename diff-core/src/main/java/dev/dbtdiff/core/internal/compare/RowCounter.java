package dev.dbtdiff.core.internal.compare;

import dev.dbtdiff.core.RowCounts;
import dev.dbtdiff.core.SampleRow;
import dev.dbtdiff.core.Scope;
import dev.dbtdiff.core.Sides;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.PairingStrategy;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Counts the rows of each kind and the changes in each column, and checks the key, in whichever way suits the warehouse. */
public final class RowCounter {

    private static final long TINY_CELLS = 25_000;
    private static final int TINY_COLUMNS = 50;

    private final Session session;
    private final @Nullable PairingStrategy strategy;
    private final boolean minimizesReads;
    private final BooleanSupplier alone;
    private final Map<Comparison, JoinCounter> guessed = new HashMap<>();
    private final Map<JoinCounter, Optional<CountedRows>> joined = new HashMap<>();

    /**
     * @param strategy the one to try first, or null to choose by what the tables hold
     * @param alone whether no other diff is running. Only then is a join split in two, which ends sooner but is more work
     */
    public RowCounter(Session session, Dialect dialect, @Nullable PairingStrategy strategy, BooleanSupplier alone) {
        this.alone = alone;
        this.session = session;
        this.strategy = strategy;
        minimizesReads = strategy == PairingStrategy.GROUP_FIRST
                || dialect.materialized().isEmpty();
    }

    /**
     * Whether reads cost more than time does, so that each statement must name a table once, and ask all that it can.
     */
    public boolean minimizesReads() {
        return minimizesReads;
    }

    public CountedRows count(Comparison comparison) {
        return count(comparison, ExtraQuestions.NONE, KeyGuesses.NONE);
    }

    /** Counts the rows, and fetches the samples too if that takes no further read. */
    public CountedRows count(Comparison comparison, ExtraQuestions extraQuestions, KeyGuesses guesses) {
        if (minimizesReads) {
            KeyedRows rows = new KeyedRows(comparison, false);
            KeyHashes hashes = KeyHashes.take(session, rows, null);
            return afterHashing(rows, hashes, hashes.totals().scope(session, comparison), extraQuestions);
        }
        RowTotals totals = RowTotals.take(session, comparison);
        Scope scope = totals.scope(session, comparison);
        if (strategy == null && isTiny(session, comparison, totals)) {
            return withoutJoin(comparison, totals, scope);
        }
        boolean guessing =
                comparison.key().isEmpty() && (strategy != null || totals.rows().pr() >= JoinCounter.SMALL_TABLE);
        KeyGuesses likely = guessing ? guesses : KeyGuesses.NONE;
        Optional<JoinCounter> obvious = likely.obvious().map(key -> onGuess(comparison.withKey(key, null)));
        JoinCounter own = joiner(comparison, totals, false);
        if (obvious.orElse(own).mayBeIdentical() && Checksum.provesIdentical(session, own.rows(), totals)) {
            Differences none = new Differences(totals.onUniqueKey(0, 0, 0, comparison), Map.of(), false, null, null);
            return new CountedRows(own.rows(), totals, scope, none, null, true);
        }
        return byJoin(own, scope)
                .or(() -> obvious.flatMap(keyed -> byJoin(keyed, scope))
                        .or(() -> likely.sampled(totals.rows())
                                .flatMap(key -> byJoin(onGuess(comparison.withKey(key, null)), scope)))
                        .flatMap(keyed -> keyed.withoutKey(comparison, totals)))
                .orElseGet(() -> {
                    KeyedRows rows = new KeyedRows(comparison, false);
                    return afterHashing(rows, KeyHashes.take(session, rows, totals), scope, ExtraQuestions.NONE);
                });
    }

    /** Whether a round trip to the warehouse takes longer than sorting all the rows. */
    public static boolean isTiny(Session session, Comparison comparison, RowTotals totals) {
        return !session.isEmbedded()
                && !comparison.key().isEmpty()
                && totals.larger() * comparison.columns().size() <= TINY_CELLS
                && comparison.columns().size() <= TINY_COLUMNS;
    }

    /** One statement gives the counts and the samples, unless a key is NULL or turns out to repeat. */
    private CountedRows withoutJoin(Comparison comparison, RowTotals totals, @Nullable Scope scope) {
        KeyedRows rows = new KeyedRows(comparison, false);
        if (!totals.nullKey().any()) {
            AlignedCounter.Counted counted =
                    new AlignedCounter(session, rows, totals, null).count(0, ExtraQuestions.NONE);
            if (!counted.found().repeatedKeys()) {
                return new CountedRows(counted.rows(), totals, scope, counted.found(), counted.samples(), false);
            }
        }
        return afterHashing(rows, KeyHashes.take(session, rows, totals), scope, ExtraQuestions.NONE);
    }

    /** The same rows on another key; empty if that repeats. */
    public Optional<CountedRows> onUniqueKey(Comparison comparison, CountedRows first, ExtraQuestions extraQuestions) {
        if (!minimizesReads) {
            return byJoin(onGuess(comparison), first.scope());
        }
        Map<ComparedColumn, Sides> nulls = new HashMap<>();
        first.totals()
                .nulls()
                .forEach((old, count) -> comparison.columns().stream()
                        .filter(column -> column.pr().equals(old.pr()))
                        .forEach(column -> nulls.put(column, count)));
        KeyedRows rows = new KeyedRows(comparison, false);
        RowCounts before = first.found().rows();
        AlignedCounter.Counted counted = new AlignedCounter(session, rows, first.totals(), null)
                .count(before.differing() + before.modified(), extraQuestions);
        RowTotals totals =
                new RowTotals(first.totals().rows(), counted.found().rows().nullKey(), nulls);
        return Optional.of(new CountedRows(
                        counted.rows(), totals, first.scope(), counted.found(), counted.samples(), false))
                .filter(second -> !second.found().repeatedKeys());
    }

    public CountedRows withSamples(CountedRows counted, ExtraQuestions extraQuestions) {
        Comparison comparison = counted.rows().comparison();
        Differences found = counted.found();
        if (counted.samples() != null) {
            return counted;
        }
        if (comparison.options().sampleRows() == 0 || found.rows().differing() == 0) {
            return counted.with(List.of());
        }
        List<SampleRow> samples = minimizesReads && comparison.columns().size() <= AlignedRows.MAX_WITH_MASKS
                ? new AlignedCounter(session, counted.rows(), counted.totals(), found)
                        .count(found.rows().differing(), extraQuestions)
                        .samples()
                : null;
        return counted.with(
                samples != null ? samples : new RowLister(comparison).samples(session, counted.rows(), found));
    }

    /** A guess is joined at most once, though both the counts and the explanation may ask for it. */
    private JoinCounter onGuess(Comparison keyed) {
        return guessed.computeIfAbsent(keyed, each -> joiner(each, RowTotals.take(session, each), true));
    }

    private JoinCounter joiner(Comparison comparison, RowTotals totals, boolean guess) {
        return new JoinCounter(
                session, new KeyedRows(comparison, totals.nullKey().any()), totals, strategy, guess);
    }

    private Optional<CountedRows> byJoin(JoinCounter joiner, @Nullable Scope scope) {
        return joined.computeIfAbsent(
                joiner,
                each -> each.count(strategy != null || alone.getAsBoolean())
                        .map(found -> new CountedRows(each.rows(), each.totals(), scope, found, null, true)));
    }

    private CountedRows afterHashing(
            KeyedRows rows, KeyHashes hashes, @Nullable Scope scope, ExtraQuestions extraQuestions) {
        if (hashes.settled()) {
            return new CountedRows(rows, hashes.totals(), scope, hashes.found(), null, false);
        }
        AlignedCounter.Counted counted = new AlignedCounter(session, rows, hashes.totals(), hashes.found())
                .count(hashes.suspects(), extraQuestions);
        return new CountedRows(counted.rows(), hashes.totals(), scope, counted.found(), counted.samples(), false);
    }
}
