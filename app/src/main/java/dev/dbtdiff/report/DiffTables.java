package dev.dbtdiff.report;

import dev.dbtdiff.core.Cell;
import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.ColumnDiff;
import dev.dbtdiff.core.ColumnStats;
import dev.dbtdiff.core.SampleRow;
import dev.dbtdiff.core.SchemaDiff;
import dev.dbtdiff.core.Sides;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.gate.verdict.Diffs;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.Words;
import dev.dbtdiff.report.layout.Table;
import dev.dbtdiff.report.words.DiffWords;
import dev.dbtdiff.report.words.ModelWords;
import dev.dbtdiff.report.words.PatternWords;
import dev.dbtdiff.report.words.Phrases;
import dev.dbtdiff.report.words.TotalWords;
import dev.dbtdiff.report.words.ValueWords;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The tables and facts on one diff, which the text and Markdown formats share. */
final class DiffTables {
    private static final int MAX_SAMPLE_CELLS = 6;
    private static final int MAX_TRANSITIONS = 3;

    private DiffTables() {}

    static Table columns(TableDiff diff) {
        List<List<String>> rows = diff.columns().stream()
                .filter(column -> column.changed() + column.withinTolerance() > 0)
                .sorted(Comparator.comparingLong(ColumnDiff::changed).reversed())
                .map(column -> List.of(
                        Notice.quote(column.name()),
                        share(column.changed(), diff.rows().production()),
                        unlessZero(column.withinTolerance()),
                        PatternWords.patterns(column),
                        transitions(column)))
                .toList();
        return new Table(List.of("Column", ">Changed", ">Within tolerance", "What happened", "Commonest changes"), rows)
                .withoutEmptyColumns();
    }

    /** The commonest changes of value. Those that occur only once are left out, since the sample rows show as much. */
    private static String transitions(ColumnDiff column) {
        return column.transitions().stream()
                .filter(change -> change.rows() > 1)
                .limit(MAX_TRANSITIONS)
                .map(change -> ValueWords.change(change.from(), change.to()) + " (" + Words.number(change.rows()) + ")")
                .collect(Collectors.joining(", "));
    }

    static Table beforeAndAfter(TableDiff diff) {
        List<List<String>> rows = new ArrayList<>();
        for (ColumnDiff column : diff.changedColumns()) {
            ColumnStats was = column.production();
            ColumnStats now = column.pr();
            if (was != null && now != null && !stats(was, now).equals(stats(now, was))) {
                rows.add(row(Notice.quote(column.name()), "production", stats(was, now)));
                rows.add(row("", "PR", stats(now, was)));
            }
        }
        List<String> headers =
                List.of("Column", "Side", ">NULL", ">Distinct", ">Min", ">Median", ">Mean", ">Max", ">Sum");
        return new Table(headers, rows).withoutEmptyColumns();
    }

    private static List<String> row(String name, String side, List<String> stats) {
        return Stream.concat(Stream.of(name, side), stats.stream()).toList();
    }

    private static List<String> stats(ColumnStats stats, ColumnStats other) {
        ColumnStats.Numbers n = stats.numbers();
        ColumnStats.Numbers o = other.numbers() == null ? n : other.numbers();
        Stream<String> numbers = n == null || o == null
                ? Stream.of("", "", "", "", "")
                : Stream.of(
                        ValueWords.number(n.min(), o.min()),
                        (n.medianEstimated() ? "about " : "") + ValueWords.number(n.median(), o.median()),
                        ValueWords.number(n.mean(), o.mean()),
                        ValueWords.number(n.max(), o.max()),
                        ValueWords.number(n.sum(), o.sum()));
        return Stream.concat(
                        Stream.of(Words.percent(stats.nulls(), stats.rows()), Words.number(stats.distinct())), numbers)
                .toList();
    }

    static Table samples(TableDiff diff) {
        List<String> names = diff.columns().stream().map(ColumnDiff::name).toList();
        List<List<String>> rows = new ArrayList<>();
        for (SampleRow sample : diff.samples()) {
            List<Cell> cells = sample.kind() == SampleRow.Kind.ADDED ? sample.pr() : sample.production();
            boolean modified = sample.kind() == SampleRow.Kind.MODIFIED;
            String key = diff.key().stream()
                    .filter(names::contains)
                    .map(name -> value(cells.get(names.indexOf(name))))
                    .collect(Collectors.joining(", "));
            List<String> values = IntStream.range(0, names.size())
                    .filter(i -> modified
                            ? sample.changed().contains(names.get(i))
                            : !diff.key().contains(names.get(i)))
                    .mapToObj(i -> Notice.quote(names.get(i)) + ": "
                            + (modified
                                    ? ValueWords.change(
                                            cells.get(i), sample.pr().get(i))
                                    : value(cells.get(i))))
                    .toList();
            String shown = values.stream().limit(MAX_SAMPLE_CELLS).collect(Collectors.joining(", "));
            rows.add(List.of(
                    Phrases.lower(sample.kind()), key, values.size() > MAX_SAMPLE_CELLS ? shown + ", …" : shown));
        }
        return new Table(List.of("Sample", "Key", "Values"), rows).withoutEmptyColumns();
    }

    /** Every column's matches, nulls and conflicts, where nulls were counted. */
    static Table matches(TableDiff diff) {
        long paired = diff.rows().modified() + diff.rows().unchanged();
        List<List<String>> rows = new ArrayList<>();
        for (ColumnDiff column : diff.columns()) {
            Sides nulls = column.nulls();
            if (nulls != null) {
                rows.add(List.of(
                        Notice.quote(column.name()),
                        Words.number(paired - column.changed()),
                        Words.number(column.changed()),
                        Words.number(nulls.production()),
                        Words.number(nulls.pr())));
            }
        }
        return new Table(List.of("Column", ">Matches", ">Conflicts", ">NULL in production", ">NULL in PR"), rows);
    }

    /** Every column's type and position on each side. */
    static Table layout(SchemaDiff schema) {
        List<List<String>> rows = new ArrayList<>();
        List<Column> unmatched = new ArrayList<>(schema.pr());
        for (Column before : schema.production()) {
            Optional<Column> after = unmatched.stream()
                    .filter(column -> column.name().equalsIgnoreCase(before.name()))
                    .min(Comparator.comparing(column -> !column.name().equals(before.name())));
            after.ifPresent(unmatched::remove);
            rows.add(layoutRow(before.name(), Optional.of(before), after));
        }
        unmatched.forEach(after -> rows.add(layoutRow(after.name(), Optional.empty(), Optional.of(after))));
        return new Table(List.of("Column", "Production type", ">Position", "PR type", ">Position"), rows);
    }

    private static List<String> layoutRow(String name, Optional<Column> production, Optional<Column> pr) {
        return Stream.concat(
                        Stream.of(Notice.quote(name)),
                        Stream.of(production, pr)
                                .flatMap(side -> side.map(column ->
                                                Stream.of(Notice.quote(column.type()), "" + column.position()))
                                        .orElseGet(() -> Stream.of("", ""))))
                .toList();
    }

    /** A model's tables, in reading order, without the empty ones. */
    static List<Table> details(TableDiff diff) {
        Table matches = matches(diff);
        Stream<Table> audit = matches.rows().isEmpty() ? Stream.of() : Stream.of(matches, layout(diff.schema()));
        TableDiff shown = Diffs.onBestKey(diff);
        return Stream.concat(Stream.of(columns(shown), beforeAndAfter(shown), samples(shown)), audit)
                .filter(table -> !table.rows().isEmpty())
                .toList();
    }

    /** The sentences about an edit's own effect that go with its tables. */
    static List<String> facts(TableDiff effect) {
        return Stream.of(
                        List.of(DiffWords.ownEffect(effect)),
                        DiffWords.schemaLines(Diffs.onBestKey(effect).schema()),
                        DiffWords.rowLines(effect))
                .flatMap(List::stream)
                .toList();
    }

    /** The sentences about a model that go with its tables, apart from its notices. */
    static List<String> facts(ModelReport model) {
        List<String> lines = new ArrayList<>();
        TableDiff diff = model.shownDiff();
        Severity.totals(model).forEach(total -> lines.add(TotalWords.sentence(total) + "."));
        if (diff != null) {
            lines.addAll(DiffWords.schemaLines(Diffs.onBestKey(diff).schema()));
            lines.addAll(DiffWords.rowLines(diff));
        }
        ModelWords.driftSentence(model).ifPresent(lines::add);
        model.subject().configChanges().forEach(change -> lines.add(ModelWords.configChange(change)));
        if (model.subject().prRelation() != null) {
            Sides keys = diff == null ? Sides.NONE : diff.rows().distinctKeys();
            boolean audit = diff != null && !matches(diff).rows().isEmpty();
            lines.add(ModelWords.key(model)
                    + (audit && keys.any()
                            ? " Distinct keys: " + Words.number(keys.production()) + " in production, "
                                    + Words.number(keys.pr()) + " in the PR."
                            : ""));
        }
        return lines;
    }

    private static String value(Cell cell) {
        return Notice.quote(ValueWords.value(cell));
    }

    static String unlessZero(long count) {
        return count == 0 ? "" : Words.number(count);
    }

    static String share(long part, long whole) {
        return part == 0 ? "" : Words.number(part) + " (" + Words.percent(part, whole) + ")";
    }
}
