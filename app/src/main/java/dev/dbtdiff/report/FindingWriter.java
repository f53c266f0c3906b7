package dev.dbtdiff.report;

import dev.dbtdiff.core.ChangePattern;
import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.ColumnDiff;
import dev.dbtdiff.core.Rekeyed;
import dev.dbtdiff.core.RowCounts;
import dev.dbtdiff.core.Sides;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.gate.verdict.Diffs;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.SqlReach;
import dev.dbtdiff.gate.verdict.Total;
import dev.dbtdiff.gate.verdict.Words;
import dev.dbtdiff.report.words.DiffWords;
import dev.dbtdiff.report.words.PatternWords;
import dev.dbtdiff.report.words.Phrases;
import dev.dbtdiff.report.words.TotalWords;
import dev.dbtdiff.report.words.ValueWords;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Writes the finding for one diff. It leads with the most serious change: a newly repeated key, then lost rows, then
 * changed values or new rows, and last a change to the schema.
 */
final class FindingWriter {
    /**
     * A finding's weight is one of these constants, plus the share of rows affected. The share is at most 1, so the
     * kind of change always ranks first.
     */
    private static final int REPEATED_KEY = 8;

    static final int LOST_ROWS = 6;
    static final int VALUES_OR_NEW_ROWS = 4;
    private static final int SCHEMA = 2;

    private static final int COLUMNS_DESCRIBED = 2;
    private static final int COLUMNS_NAMED = 3;

    /**
     * What is known about the table besides its diff.
     *
     * @param reach what the PR's SQL can change, where that was traced
     * @param mayHoldDrift whether the diff is against production, so that what lies outside the reach is not the PR's
     *     doing
     * @param totals the totals that were measured for this same diff, the one that moves most first
     * @param severity gives a changed column's {@link Severity} from its name
     */
    record Context(
            @Nullable SqlReach reach, boolean mayHoldDrift, List<Total> totals, ToDoubleFunction<String> severity) {
        static final Context NONE = new Context(null, false, List.of(), column -> 0);
    }

    /** A sentence about the table, or about one of its columns. */
    private record Clause(@Nullable String column, String verb, String stressed, String rest, double weight) {

        Clause and(String more) {
            return new Clause(column, verb, stressed, rest + more, weight);
        }

        String sentence() {
            return (column == null ? "The table" : Notice.quote(column)) + " " + verb + stressed + rest + ".";
        }
    }

    private final String name;
    private final TableDiff declared;
    private final TableDiff diff;
    private final Context context;

    /** The changed columns that the PR's SQL can have changed, the most severe first. */
    private final List<ColumnDiff> columns;

    FindingWriter(String name, TableDiff diff, Context context) {
        this.name = name;
        this.declared = diff;
        this.diff = Diffs.onBestKey(diff);
        this.context = context;
        this.columns = this.diff.changedColumns().stream()
                .filter(column -> canReach(column.name()))
                .sorted(Comparator.comparingDouble((ColumnDiff column) -> -severity(column))
                        .thenComparingLong(column -> -column.changed())
                        .thenComparing(column ->
                                PatternWords.informativePatterns(column).isEmpty()))
                .toList();
    }

    Optional<Finding> finding() {
        if (declared.identical()) {
            return Optional.empty();
        }
        List<Clause> clauses = clauses();
        if (clauses.isEmpty()) {
            return withoutRowChanges();
        }
        Clause lead = clauses.get(0);
        String more = Stream.of(
                        total(lead).stream(),
                        clauses.stream().skip(1).map(Clause::sentence),
                        otherColumns().stream(),
                        DiffWords.rekeyed(declared).stream())
                .flatMap(Function.identity())
                .map(sentence -> " " + sentence)
                .collect(Collectors.joining());
        boolean onlyAPattern = clauses.size() == 1 && !lead.verb().isEmpty();
        return Optional.of(new Finding(
                (context.mayHoldDrift() ? "Against production, " : "") + Notice.quote(qualified(lead.column())) + " "
                        + lead.verb(),
                lead.stressed(),
                lead.rest() + "." + more,
                qualified(columns.isEmpty() ? null : columns.get(0).name()),
                onlyAPattern ? lead.column() + " " + lead.stressed() : name,
                lead.weight()));
    }

    private List<Clause> clauses() {
        List<Clause> clauses = new ArrayList<>(
                columns.stream().limit(COLUMNS_DESCRIBED).map(this::values).toList());
        boolean rowsReached = diff.key().isEmpty()
                ? diff.columns().stream().map(ColumnDiff::name).anyMatch(this::canReach)
                : diff.key().stream().anyMatch(this::canReach);
        rows().filter(rows -> rowsReached)
                .ifPresent(rows -> clauses.add(
                        clauses.isEmpty() || rows.weight() > clauses.get(0).weight() ? 0 : clauses.size(), rows));
        boolean whole =
                columns.size() == diff.changedColumns().size() && (rowsReached || !Diffs.addsOrRemovesRows(diff));
        DiffWords.segment(diff.segment())
                .filter(shared -> whole && !clauses.isEmpty())
                .ifPresent(shared -> clauses.set(0, clauses.get(0).and(", " + shared)));
        repeatedKey().filter(key -> rowsReached).ifPresent(clause -> clauses.add(0, clause));
        return clauses;
    }

    private boolean canReach(String column) {
        SqlReach reach = context.reach();
        return !context.mayHoldDrift()
                || reach == null
                || reach.rows()
                || reach.columns().stream().anyMatch(column::equalsIgnoreCase);
    }

    /** A pattern such as "100× larger" adds to a column's severity, so that a column with no total is ranked too. */
    private double severity(ColumnDiff column) {
        return context.severity().applyAsDouble(column.name())
                + column.patterns().stream()
                        .filter(pattern -> pattern.kind() == ChangePattern.Kind.SCALED && pattern.amount() != null)
                        .mapToDouble(pattern -> Severity.ofPercentChange(100
                                * share(pattern.rows())
                                * Math.abs(
                                        Objects.requireNonNull(pattern.amount()).doubleValue() - 1)))
                        .sum();
    }

    /**
     * The finding for a diff in which only the schema changed, or only a generated key was renumbered. Empty if all the
     * differences are drift.
     */
    private Optional<Finding> withoutRowChanges() {
        Rekeyed rekeyed = declared.rekeyed();
        List<String> lines = diff.schema().changed() ? DiffWords.schemaLines(diff.schema()) : List.of();
        String schema = lines.isEmpty()
                ? ""
                : lines.get(0) + (lines.size() == 1 ? "" : " In all: " + DiffWords.schema(diff.schema()) + ".");
        if (rekeyed == null || rekeyed.renumbered() == null) {
            return Optional.of(schema)
                    .filter(words -> !words.isEmpty())
                    .or(() -> DiffWords.rekeyed(declared).filter(words -> !context.mayHoldDrift()))
                    .map(words -> new Finding(Notice.quote(name) + ": " + words, "", "", name, name, SCHEMA));
        }
        return Optional.of(new Finding(
                        Notice.quote(name) + " has the same rows, but " + Notice.quote(rekeyed.renumbered()) + " is ",
                        "renumbered",
                        ": it was reassigned, because its ordering has ties or has changed. "
                                + DiffWords.betterKey(diff) + (schema.isEmpty() ? "" : " " + schema),
                        qualified(rekeyed.renumbered()),
                        name,
                        schema.isEmpty() ? SCHEMA - 1 : SCHEMA))
                .filter(finding -> diff.rows().differing() == 0);
    }

    private Optional<Clause> repeatedKey() {
        Sides repeats = diff.rows().duplicateKey();
        if (repeats.pr() <= repeats.production()) {
            return Optional.empty();
        }
        boolean single = diff.key().size() == 1;
        return Optional.of(new Clause(
                single ? diff.key().get(0) : null,
                "",
                repeats.production() == 0 ? "now repeats" : "repeats",
                (single ? "" : " its key " + Notice.quote(diff.key()))
                        + " in " + Words.count(repeats.pr(), "row")
                        + (repeats.production() == 0 ? "" : ", up from " + Words.number(repeats.production())),
                REPEATED_KEY + share(repeats.pr())));
    }

    private Optional<Clause> rows() {
        RowCounts rows = diff.rows();
        String gains = "gains " + Words.count(rows.added(), "row");
        if (rows.removed() == 0) {
            return Optional.of(new Clause(null, "", gains, "", VALUES_OR_NEW_ROWS + share(rows.added())))
                    .filter(clause -> rows.added() > 0);
        }
        if (Diffs.onlyReplacesRows(diff)) {
            return Optional.of(withNoKey(rows.removed()));
        }
        String loses = "loses " + Words.count(rows.removed(), "row");
        String andGains = rows.added() == 0 ? "" : " and " + gains;
        double weight = LOST_ROWS + share(rows.removed());
        return Optional.of(DiffWords.segment(diff.removedSegment())
                .map(shared ->
                        new Clause(null, "", loses, ", " + shared + (andGains.isEmpty() ? "" : "," + andGains), weight))
                .orElse(new Clause(null, "", loses + andGains, "", weight)));
    }

    /**
     * Without a key, a changed row counts as one lost and one gained, so the changed columns are known only from the
     * SQL's lineage.
     */
    private Clause withNoKey(long rows) {
        SqlReach reach = context.reach();
        List<String> reached = reach == null || reach.rows() ? List.of() : reach.columns();
        String which = reached.isEmpty()
                ? " (it has no key, so the columns are not known)"
                : reached.size() == 1 ? "" : ", in one or more of " + Phrases.few(reached, COLUMNS_NAMED, "column");
        return new Clause(
                reached.size() == 1 ? reached.get(0) : null,
                "",
                "changes",
                inRows(rows) + which,
                VALUES_OR_NEW_ROWS + share(rows));
    }

    /**
     * Says that a column "is 100× larger" only if that pattern covers every changed row, since the other rows may have
     * moved much further.
     */
    private Clause values(ColumnDiff column) {
        double weight = VALUES_OR_NEW_ROWS + share(column.changed());
        Clause changes = new Clause(column.name(), "", "changes", inRows(column.changed()), weight);
        if (column.transitions().size() == 1 && column.changed() > 1) {
            ColumnDiff.Transition only = column.transitions().get(0);
            if (only.rows() == column.changed()
                    && isRemapped(column)
                    && !only.from().hidden()) {
                return changes.and(": " + ValueWords.change(only.from(), only.to()));
            }
        }
        return PatternWords.informativePatterns(column).stream()
                .findFirst()
                .filter(pattern -> pattern.rows() * 4 >= column.changed())
                .map(pattern -> pattern.rows() == column.changed()
                        ? new Clause(
                                column.name(), "is ", PatternWords.pattern(pattern), inRows(pattern.rows()), weight)
                        : changes.and(" (" + PatternWords.pattern(pattern) + " in " + Words.number(pattern.rows())
                                + ", and in other ways in " + Words.number(column.changed() - pattern.rows())
                                + " more)"))
                .orElse(changes);
    }

    private static boolean isRemapped(ColumnDiff column) {
        return column.patterns().stream().limit(1).anyMatch(pattern -> pattern.kind() == ChangePattern.Kind.REMAPPED);
    }

    /** A sentence on the total of the first clause's column, or else on the total that moves most. */
    private Optional<String> total(Clause lead) {
        List<Total> moving = context.totals().stream().filter(Total::moves).toList();
        return moving.stream()
                .filter(total -> total.name().equalsIgnoreCase(lead.column()))
                .findFirst()
                .or(() -> moving.stream().findFirst())
                .map(total -> "In total, " + Notice.quote(total.name()) + " " + TotalWords.change(total.movement())
                        + TotalWords.details(total) + ".");
    }

    /**
     * Names the changed columns that got no sentence of their own, and the removed columns, which break whatever reads
     * them.
     */
    private List<String> otherColumns() {
        List<String> rest =
                columns.stream().skip(COLUMNS_DESCRIBED).map(ColumnDiff::name).toList();
        List<String> gone = diff.schema().removed().stream().map(Column::name).toList();
        return Stream.of(
                        rest.isEmpty()
                                ? ""
                                : Phrases.few(rest, COLUMNS_NAMED, "column")
                                        + (rest.size() == 1 ? " changes too." : " change too."),
                        gone.isEmpty() ? "" : "It no longer has " + Phrases.few(gone, COLUMNS_NAMED, "column") + ".")
                .filter(sentence -> !sentence.isEmpty())
                .toList();
    }

    private double share(long rows) {
        return (double) rows / Math.max(diff.rows().production(), diff.rows().pr());
    }

    private String qualified(@Nullable String column) {
        return column == null ? name : name + "." + column;
    }

    private String inRows(long rows) {
        return " in " + Phrases.ofRows(rows, diff.rows().production());
    }
}
