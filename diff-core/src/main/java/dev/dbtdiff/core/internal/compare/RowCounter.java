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
import org.jspecify.annotations.Nullable;

/** Counts the rows of each kind and the changes in each column, and checks the key, in whichever way suits the warehouse. */
public final class RowCounter {

    private final Session session;
    private final @Nullable PairingStrategy strategy;
    private final boolean frugal;
    private final Map<Comparison, JoinCounter> guessed = new HashMap<>();
    private final Map<JoinCounter, Optional<CountedRows>> joined = new HashMap<>();

    /** @param strategy the one to try first, or null to choose by what the tables hold */
    public RowCounter(Session session, Dialect dialect, @Nullable PairingStrategy strategy) {
        this.session = session;
        this.strategy = strategy;
        frugal = strategy == PairingStrategy.GROUP_FIRST
                || dialect.materialized().isEmpty();
    }

    /** Whether reads are the cost, so that each statement must name a table once, and ask all that it can. */
    public boolean frugal() {
        return frugal;
    }

    public CountedRows count(Comparison comparison) {
        return count(comparison, ExtraQuestions.NOBODY, KeyGuesses.NONE);
    }

    /** The samples come too if they cost no further read. */
    public CountedRows count(Comparison comparison, ExtraQuestions passenger, KeyGuesses guesses) {
        if (frugal) {
            KeyedRows rows = new KeyedRows(comparison, false);
            KeyHashes tally = KeyHashes.take(session, rows, null);
            return afterTally(rows, tally, tally.totals().scope(session, comparison), passenger);
        }
        RowTotals totals = RowTotals.take(session, comparison);
        Scope scope = totals.scope(session, comparison);
        boolean guessing =
                comparison.key().isEmpty() && (strategy != null || totals.rows().pr() >= JoinCounter.SMALL_TABLE);
        KeyGuesses likely = guessing ? guesses : KeyGuesses.NONE;
        Optional<JoinCounter> obvious = likely.obvious().map(key -> onGuess(comparison.on(key, null)));
        JoinCounter own = joiner(comparison, totals, false);
        if (obvious.orElse(own).mayBeIdentical() && Checksum.provesIdentical(session, own.rows(), totals)) {
            Differences none = new Differences(totals.onUniqueKey(0, 0, 0, comparison), Map.of(), false, null, null);
            return new CountedRows(own.rows(), totals, scope, none, null, true);
        }
        return byJoin(own, scope)
                .or(() -> obvious.flatMap(keyed -> byJoin(keyed, scope))
                        .or(() -> likely.sampled(totals.rows())
                                .flatMap(key -> byJoin(onGuess(comparison.on(key, null)), scope)))
                        .flatMap(keyed -> keyed.withoutKey(comparison, totals)))
                .orElseGet(() -> {
                    KeyedRows rows = new KeyedRows(comparison, false);
                    return afterTally(rows, KeyHashes.take(session, rows, totals), scope, ExtraQuestions.NOBODY);
                });
    }

    /** The same rows on another key; empty if that repeats. */
    public Optional<CountedRows> onUniqueKey(Comparison comparison, CountedRows first, ExtraQuestions passenger) {
        if (!frugal) {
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
                .count(before.differing() + before.modified(), passenger);
        RowTotals totals =
                new RowTotals(first.totals().rows(), counted.found().rows().nullKey(), nulls);
        return Optional.of(new CountedRows(
                        counted.rows(), totals, first.scope(), counted.found(), counted.samples(), false))
                .filter(second -> !second.found().repeatedKeys());
    }

    public CountedRows withSamples(CountedRows counted, ExtraQuestions passenger) {
        Comparison comparison = counted.rows().comparison();
        Differences found = counted.found();
        if (counted.samples() != null) {
            return counted;
        }
        if (comparison.options().sampleRows() == 0 || found.rows().differing() == 0) {
            return counted.with(List.of());
        }
        List<SampleRow> samples = frugal && comparison.columns().size() <= AlignedRows.MAX_WITH_MASKS
                ? new AlignedCounter(session, counted.rows(), counted.totals(), found)
                        .count(found.rows().differing(), passenger)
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
                each -> each.count()
                        .map(found -> new CountedRows(each.rows(), each.totals(), scope, found, null, true)));
    }

    private CountedRows afterTally(KeyedRows rows, KeyHashes tally, @Nullable Scope scope, ExtraQuestions passenger) {
        if (tally.settled()) {
            return new CountedRows(rows, tally.totals(), scope, tally.found(), null, false);
        }
        AlignedCounter.Counted counted =
                new AlignedCounter(session, rows, tally.totals(), tally.found()).count(tally.suspects(), passenger);
        return new CountedRows(counted.rows(), tally.totals(), scope, counted.found(), counted.samples(), false);
    }
}
