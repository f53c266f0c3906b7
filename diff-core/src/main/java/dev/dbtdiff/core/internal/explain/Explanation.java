package dev.dbtdiff.core.internal.explain;

import dev.dbtdiff.core.ChangePattern;
import dev.dbtdiff.core.ColumnDiff;
import dev.dbtdiff.core.Rekeyed;
import dev.dbtdiff.core.SampleRow;
import dev.dbtdiff.core.SchemaDiff;
import dev.dbtdiff.core.Segment;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.core.Timing;
import dev.dbtdiff.core.internal.compare.AlignedRows;
import dev.dbtdiff.core.internal.compare.ComparedColumn;
import dev.dbtdiff.core.internal.compare.Comparison;
import dev.dbtdiff.core.internal.compare.CountedRows;
import dev.dbtdiff.core.internal.compare.Differences;
import dev.dbtdiff.core.internal.compare.ExtraQuestions;
import dev.dbtdiff.core.internal.compare.KeyedRows;
import dev.dbtdiff.core.internal.compare.RowCounter;
import dev.dbtdiff.core.internal.compare.RowLocations;
import dev.dbtdiff.core.internal.compare.WantedColumns;
import dev.dbtdiff.core.internal.jdbc.QueryBatch;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.jdbc.SharedScan;
import dev.dbtdiff.core.internal.sql.Sql;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Explains the differences on one key, by asking first about the differing rows and then about all rows. Where reads
 * are the cost, each of those takes at most one read. What it has found so far survives a failure.
 */
final class Explanation implements ExtraQuestions {

    /** Each explained column is sorted and grouped, so only the most changed ones are. */
    private static final int MAX_COLUMNS = 30;

    /** For more columns than this, the sides are read once and kept, in case one is a costly view. */
    private static final int MAX_SEPARATE_READS = 4;

    private static final String MODIFIED = AlignedRows.is(SampleRow.Kind.MODIFIED);

    private final Session session;
    private final Comparison comparison;
    private final boolean minimizesReads;
    private final Map<ComparedColumn, Supplier<ValueChanges>> asked = new HashMap<>();
    private Supplier<SharedValues> askedShared = () -> SharedValues.NONE;
    private boolean answered;

    private final Map<ComparedColumn, ValueChanges> changes = new HashMap<>();
    private final Map<ComparedColumn, List<ChangePattern>> patterns = new HashMap<>();
    private final Map<ComparedColumn, ColumnValues> values = new HashMap<>();
    private List<SchemaDiff.Renamed> renamed = List.of();
    private SegmentFinder.Found segments = new SegmentFinder.Found(null, null);

    Explanation(Session session, Comparison comparison, boolean minimizesReads) {
        this.session = session;
        this.comparison = comparison;
        this.minimizesReads = minimizesReads;
    }

    /** This explanation's first questions, if one is wanted and saving a read matters. */
    ExtraQuestions extraQuestions() {
        return minimizesReads && comparison.options().explain() ? this : ExtraQuestions.NONE;
    }

    @Override
    public void ask(SharedScan differing) {
        if (!comparison.key().isEmpty()) {
            comparison
                    .nonKey()
                    .forEach(column ->
                            asked.put(column, ValueChanges.ask(differing, comparison, column, WeightedSampling.NONE)));
        }
        askedShared = SharedValues.ask(
                differing,
                comparison,
                comparison.columns().stream().filter(column -> !column.masked()).toList());
    }

    @Override
    public void onAnswered() {
        answered = true;
    }

    void find(CountedRows counted) {
        Differences found = counted.found();
        List<ComparedColumn> explained = found.changed(comparison).stream()
                .sorted(Comparator.comparingLong(column -> -found.of(column).changed()))
                .limit(MAX_COLUMNS)
                .toList();
        SegmentFinder finder = new SegmentFinder(counted);
        Map<ComparedColumn, Map<ChangeRule, Long>> early =
                answered ? Map.of() : askDiffering(counted, explained, finder.candidates());
        Map<ComparedColumn, List<ChangeRule>> guesses = new LinkedHashMap<>();
        for (ComparedColumn column : explained) {
            ValueChanges seen = Objects.requireNonNull(asked.get(column)).get();
            changes.put(column, seen);
            List<ChangeRule> rules = RuleGuesser.guess(column, seen.commonest());
            Map<ChangeRule, Long> known = early.getOrDefault(column, Map.of());
            if (rules.stream().map(ChangeRule::asTest).allMatch(known::containsKey)) {
                Map<ChangeRule, Long> counts = new LinkedHashMap<>();
                rules.forEach(rule -> counts.put(rule, Objects.requireNonNull(known.get(rule.asTest()))));
                notePatterns(column, counts);
            } else {
                guesses.put(column, rules);
            }
        }
        if (!minimizesReads && !guesses.isEmpty() && !RowCounter.isTiny(session, comparison, counted.totals())) {
            QueryBatch batch = new QueryBatch(comparison.dialect());
            String differing = counted.differing(batch.with(), List.of(), List.copyOf(guesses.keySet()));
            var rules = RuleCounts.ask(scans(batch, differing), comparison, guesses, MODIFIED);
            batch.run(session);
            rules.get().forEach(this::notePatterns);
            guesses.clear();
        }
        askAll(counted, explained, guesses, finder);
    }

    private void notePatterns(ComparedColumn column, Map<ChangeRule, Long> rules) {
        patterns.put(column, Patterns.of(Objects.requireNonNull(changes.get(column)), rules));
    }

    /**
     * Asks about the differing rows. Returns the row counts of any rules that could be guessed beforehand from the
     * samples.
     */
    private Map<ComparedColumn, Map<ChangeRule, Long>> askDiffering(
            CountedRows counted, List<ComparedColumn> explained, List<ComparedColumn> candidates) {
        RowLocations where = counted.found().where();
        List<ComparedColumn> ruled =
                explained.stream().filter(RuleGuesser::appliesTo).toList();
        Map<ComparedColumn, List<ChangeRule>> guesses = minimizesReads
                        || ruled.isEmpty()
                        || (where != null && !where.direct())
                ? Map.of()
                : counted.sampledOnly().map(few -> guessFrom(few, ruled)).orElse(Map.of());
        QueryBatch batch = new QueryBatch(comparison.dialect());
        Supplier<SharedScan> scans = scans(batch, counted.differing(batch.with(), candidates, explained));
        for (ComparedColumn column : explained) {
            WeightedSampling sampling =
                    WeightedSampling.of(counted.found().of(column).changed());
            asked.put(column, ValueChanges.ask(scans.get(), comparison, column, sampling));
        }
        askedShared = SharedValues.ask(scans.get(), comparison, candidates);
        var rules = RuleCounts.ask(scans, comparison, guesses, MODIFIED);
        batch.run(session);
        return rules.get();
    }

    /** A right guess from a few rows saves fetching all the differing ones twice, which may take a join of the whole tables. */
    private Map<ComparedColumn, List<ChangeRule>> guessFrom(CountedRows few, List<ComparedColumn> columns) {
        QueryBatch batch = new QueryBatch(comparison.dialect());
        Supplier<SharedScan> scans = scans(batch, few.differing(batch.with(), List.of(), columns));
        Map<ComparedColumn, Supplier<ValueChanges>> answers = new LinkedHashMap<>();
        columns.forEach(column ->
                answers.put(column, ValueChanges.ask(scans.get(), comparison, column, WeightedSampling.NONE)));
        batch.run(session);
        Map<ComparedColumn, List<ChangeRule>> guesses = new LinkedHashMap<>();
        answers.forEach((column, answer) -> guesses.put(
                column, Sql.each(RuleGuesser.guess(column, answer.get().commonest()), ChangeRule::asTest)));
        guesses.values().removeIf(List::isEmpty);
        return guesses;
    }

    /**
     * Gives one shared scan where reads are the cost. Otherwise the rows are materialized and each question scans them,
     * which is faster.
     */
    private Supplier<SharedScan> scans(QueryBatch batch, String select) {
        if (minimizesReads) {
            SharedScan scan = batch.scan(batch.with().next(select));
            return () -> scan;
        }
        String kept = batch.with().stored("kept", select);
        return () -> batch.scan(kept);
    }

    private void askAll(
            CountedRows counted,
            List<ComparedColumn> explained,
            Map<ComparedColumn, List<ChangeRule>> guesses,
            SegmentFinder finder) {
        SharedValues shared = askedShared.get();
        List<ComparedColumn> toConfirm = finder.toConfirm(shared);
        RenameFinder renames = new RenameFinder(counted);
        List<ComparedColumn> columns =
                Stream.concat(explained.stream(), toConfirm.stream()).distinct().toList();
        List<ComparedColumn> ruled = List.copyOf(guesses.keySet());

        QueryBatch batch = new QueryBatch(comparison.dialect());
        KeyedRows rows = counted.rows();
        WantedColumns wanted = new WantedColumns(ruled, minimizesReads ? columns : List.of(), ruled);
        SharedScan scan = batch.scan(
                !ruled.isEmpty() || renames.needsPairs()
                        ? new AlignedRows(batch.with(), rows, wanted, false).all(renames.hashes())
                        : "(" + rows.bothSides(wanted.shown(), renames.hashes()) + ") s");
        Function<ComparedColumn, ColumnValues.Rows> scanFor;
        if (minimizesReads) {
            scanFor = column -> ColumnValues.Rows.bySide(scan);
        } else if (columns.size() > MAX_SEPARATE_READS) {
            Supplier<SharedScan> scans = scans(batch, counted.weighted(columns));
            scanFor = column -> ColumnValues.Rows.weighted(scans.get());
        } else {
            scanFor = column -> ColumnValues.Rows.weighted(batch.scan("(" + counted.weighted(List.of(column)) + ") s"));
        }
        WeightedSampling sampling = WeightedSampling.of(counted.totals().larger());
        Map<ComparedColumn, Supplier<ColumnValues>> described = new HashMap<>();
        explained.forEach(column -> described.put(
                column, ColumnValues.describe(scanFor.apply(column), comparison.carried(column), sampling)));
        Map<ComparedColumn, Supplier<ColumnValues>> confirmed = new HashMap<>();
        toConfirm.forEach(column -> confirmed.put(
                column,
                ColumnValues.count(
                        scanFor.apply(column), comparison.carried(column), sampling, SegmentFinder.MAX_VALUES)));
        var rules = RuleCounts.ask(() -> scan, comparison, guesses, AlignedRows.PAIRED);
        Supplier<List<SchemaDiff.Renamed>> renaming = renames.ask(scan);
        batch.run(session);

        rules.get().forEach(this::notePatterns);
        renamed = renaming.get();
        described.forEach((column, answer) -> values.put(column, answer.get()));
        segments = finder.confirm(
                shared, column -> Objects.requireNonNull(confirmed.get(column)).get());
    }

    /** The changed columns that a renumbering could have moved. */
    Map<ComparedColumn, ColumnValues> movable(Differences found) {
        // A column whose changes all fit one pattern was edited and not moved. The exceptions are a remapping, and a
        // shift when rows came or went: inserting a row shifts evenly spaced values, such as consecutive dates.
        boolean sameNumbers = found.rows().added() + found.rows().removed() == 0;
        Predicate<ComparedColumn> movable = column -> KeySearch.canBeKey(column)
                && patterns.getOrDefault(column, List.of()).stream()
                        .filter(pattern -> pattern.rows() == found.of(column).changed())
                        .allMatch(pattern -> pattern.kind() == ChangePattern.Kind.REMAPPED
                                || (pattern.kind() == ChangePattern.Kind.SHIFTED && !sameNumbers));
        return values.entrySet().stream()
                .filter(entry -> movable.test(entry.getKey()))
                .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));
    }

    /** Drops the findings that depend on which rows were paired, once the key has turned out to be renumbered. */
    void dropPairs() {
        changes.clear();
        patterns.clear();
        segments = new SegmentFinder.Found(null, null);
    }

    /**
     * Takes over the segment that was found on a key, with this diff's row count, in which a modified row counts twice.
     */
    void adopt(@Nullable Segment segment, long rows) {
        segments = new SegmentFinder.Found(
                segment == null ? null : new Segment(segment.column(), segment.value(), rows), null);
    }

    TableDiff addTo(CountedRows counted, Timing timing, @Nullable String failure, @Nullable Rekeyed rekeyed) {
        TableDiff diff = counted.describe(timing);
        List<ColumnDiff> columns = new ArrayList<>();
        for (ComparedColumn column : comparison.columns()) {
            ColumnDiff plain = diff.columns().get(column.index());
            ValueChanges seen = changes.get(column);
            ColumnValues both = values.get(column);
            columns.add(new ColumnDiff(
                    plain.name(),
                    plain.changed(),
                    plain.withinTolerance(),
                    plain.masked(),
                    plain.nulls(),
                    patterns.getOrDefault(column, List.of()),
                    seen == null ? List.of() : seen.transitions(),
                    both == null ? null : both.production(),
                    both == null ? null : both.pr()));
        }
        SchemaDiff old = diff.schema();
        List<SchemaDiff.Renamed> allRenamed =
                Stream.concat(old.renamed().stream(), renamed.stream()).toList();
        SchemaDiff schema = new SchemaDiff(
                old.production(), old.pr(), old.added(), old.removed(), old.retyped(), allRenamed, old.reordered());
        List<String> segmentColumns = Stream.of(segments.differing(), segments.removed())
                .flatMap(Stream::ofNullable)
                .map(Segment::column)
                .toList();
        return diff.toBuilder()
                .schema(schema)
                .columns(columns)
                .segment(segments.differing())
                .removedSegment(segments.removed())
                .inspectSql(counted.inspectSql(segmentColumns))
                .explainFailure(failure)
                .rekeyed(rekeyed)
                .build();
    }
}
