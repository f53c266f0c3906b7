package dev.dbtdiff.core.internal.explain;

import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.Rekeyed;
import dev.dbtdiff.core.SampleRow;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.core.Timing;
import dev.dbtdiff.core.internal.compare.Comparison;
import dev.dbtdiff.core.internal.compare.CountedRows;
import dev.dbtdiff.core.internal.compare.KeyGuesses;
import dev.dbtdiff.core.internal.compare.RowCounter;
import dev.dbtdiff.core.internal.jdbc.Session;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Counts the rows, then adds whatever explanation the options ask for. A failure after the counts loses only the
 * explanation.
 */
public final class Explainer {

    private final Session session;
    private final RowCounter counter;
    private final long start;
    private @Nullable String failure;

    /** @param start when the work began, by {@link System#nanoTime} */
    public Explainer(Session session, RowCounter counter, long start) {
        this.session = session;
        this.counter = counter;
        this.start = start;
    }

    public TableDiff diff(Comparison comparison) {
        DiffOptions options = comparison.options();
        Explanation explanation = new Explanation(session, comparison, counter.minimizesReads());
        KeySearch search = new KeySearch(session, comparison, counter.minimizesReads());
        // A sample is picked by the key, so on another key it would be other rows.
        boolean mayRekey = (options.explain() || options.findKey()) && !comparison.sampled();
        CountedRows counted =
                counter.count(comparison, explanation.extraQuestions(), mayRekey ? search : KeyGuesses.NONE);
        AlternateKeyDiff alternate = new AlternateKeyDiff(session, counter, counted, search);
        if (mayRekey && alternate.lacksAKey()) {
            return lookForAKey(counted, explanation, alternate);
        }
        CountedRows sampled = counter.withSamples(counted, explanation.extraQuestions());
        long explaining = System.nanoTime();
        TableDiff plain = sampled.describe(new Timing(millis(start, explaining), 0, session.queries()));
        if (plain.identical() || !options.explain()) {
            return plain;
        }
        Optional<Rekeyed> rekeyed = attempt(() -> {
            explanation.find(sampled);
            return alternate
                    .rowNumberColumn()
                    .flatMap(number -> alternate
                            .renumbered(number, explanation.movable(counted.found()))
                            .map(second -> new Rekeyed(explained(second, explaining), number.name())));
        });
        if (rekeyed.isPresent()) {
            explanation.dropPairs();
        }
        return explanation.addTo(sampled, timing(start, explaining), failure, rekeyed.orElse(null));
    }

    /**
     * Diffs rows that declare no key. If a key is found, its samples and segment are reused for the keyless diff, which
     * saves a read.
     */
    private TableDiff lookForAKey(CountedRows counted, Explanation explanation, AlternateKeyDiff alternate) {
        DiffOptions options = counted.comparison().options();
        long explaining = System.nanoTime();
        Optional<TableDiff> keyed = attempt(() ->
                alternate.withoutAKey().map(second -> explained(second, options.findKey() ? start : explaining)));
        if (keyed.isPresent() && options.findKey()) {
            return keyed.get();
        }
        CountedRows sampled;
        if (keyed.isPresent()) {
            sampled = counted.samples() != null
                    ? counted
                    : counted.with(unpaired(keyed.get().samples(), options.sampleRows()));
            explanation.adopt(keyed.get().segment(), counted.found().rows().differing());
        } else {
            sampled = attempt(() -> Optional.of(counter.withSamples(counted, explanation.extraQuestions())))
                    .orElse(counted);
            if (options.explain() && failure == null) {
                attempt(() -> {
                    explanation.find(sampled);
                    return Optional.empty();
                });
            }
        }
        return explanation.addTo(
                sampled,
                timing(start, explaining),
                failure,
                keyed.map(diff -> new Rekeyed(diff, null)).orElse(null));
    }

    /** The explained diff on a key that was found. No further key is searched for. */
    private TableDiff explained(AlternateKeyDiff.Recount second, long since) {
        CountedRows sampled =
                counter.withSamples(second.counted(), second.explanation().extraQuestions());
        long explaining = System.nanoTime();
        if (sampled.comparison().options().explain()) {
            attempt(() -> {
                second.explanation().find(sampled);
                return Optional.empty();
            });
        }
        return second.explanation().addTo(sampled, timing(since, explaining), failure, null);
    }

    /** Without a key, a modified row is one removed and one added. */
    private static List<SampleRow> unpaired(List<SampleRow> samples, int limit) {
        return Stream.concat(
                        samples.stream()
                                .filter(row -> row.kind() != SampleRow.Kind.ADDED)
                                .map(row ->
                                        new SampleRow(SampleRow.Kind.REMOVED, row.production(), List.of(), List.of()))
                                .limit(limit),
                        samples.stream()
                                .filter(row -> row.kind() != SampleRow.Kind.REMOVED)
                                .map(row -> new SampleRow(SampleRow.Kind.ADDED, List.of(), row.pr(), List.of()))
                                .limit(limit))
                .toList();
    }

    private <T> Optional<T> attempt(Supplier<Optional<T>> work) {
        try {
            return work.get();
        } catch (DiffException error) {
            if (error.kind() == DiffException.Kind.CANCELLED) {
                throw error;
            }
            if (failure == null) {
                failure = error.kind() == DiffException.Kind.TIMED_OUT
                        ? "The time limit ran out while the changes were being explained. The counts are complete."
                        : "The warehouse failed while the changes were being explained. The counts are complete.";
            }
            System.getLogger(Explainer.class.getName()).log(System.Logger.Level.DEBUG, failure, error);
            return Optional.empty();
        }
    }

    private Timing timing(long counting, long explaining) {
        return new Timing(millis(counting, explaining), millis(explaining, System.nanoTime()), session.queries());
    }

    private static long millis(long from, long to) {
        return TimeUnit.NANOSECONDS.toMillis(to - from);
    }
}
