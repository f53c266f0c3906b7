package dev.dbtdiff.report.words;

import dev.dbtdiff.core.Cell;
import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.RowCounts;
import dev.dbtdiff.core.SchemaDiff;
import dev.dbtdiff.core.Segment;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.gate.verdict.Diffs;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.Words;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Words one table diff: its row counts, its schema changes, and the key that its rows were matched on. */
public final class DiffWords {
    private DiffWords() {}

    /** Such as "all with `country` = `'DE'`". Empty if there is none, or its value is hidden. */
    public static Optional<String> segment(@Nullable Segment segment) {
        return Optional.ofNullable(segment)
                .filter(found -> !found.value().hidden())
                .map(found -> found.value().equals(Cell.NULL)
                        ? "all with NULL in " + Notice.quote(found.column())
                        : "all with " + Notice.quote(found.column()) + " = "
                                + Notice.quote(ValueWords.value(found.value())));
    }

    /** Why the rows were matched on another key, and the advice to use it. */
    public static Optional<String> rekeyed(TableDiff diff) {
        return Optional.ofNullable(diff.rekeyed())
                .map(rekeyed -> (rekeyed.renumbered() == null
                                ? "There is no key, so rows are matched by "
                                : Notice.quote(rekeyed.renumbered()) + " is renumbered, so rows are matched by ")
                        + Notice.quote(rekeyed.diff().key())
                        + ", which is unique on both sides: consider making that the key.");
    }

    public static String betterKey(TableDiff diff) {
        return "Consider making " + Notice.quote(diff.key()) + " the key, which is unique on both sides.";
    }

    /**
     * Lines on the key that the rows were matched on, if it is not the declared one, and on what the differing rows
     * have in common.
     */
    public static List<String> rowLines(TableDiff declared) {
        TableDiff diff = Diffs.onBestKey(declared);
        RowCounts rows = diff.rows();
        List<String> lines = new ArrayList<>();
        rekeyed(declared)
                .ifPresent(note -> lines.add(note + " The details are on that key: " + Words.number(rows.added())
                        + " added, "
                        + Words.number(rows.removed()) + " removed, " + Words.number(rows.modified()) + " modified and "
                        + Words.number(rows.unchanged()) + " unchanged."));
        Stream.ofNullable(diff.segment())
                .forEach(all -> segment(all)
                        .ifPresent(
                                shared -> lines.add(Words.count(all.rows(), "differing row") + ", " + shared + ".")));
        Stream.ofNullable(diff.removedSegment())
                .forEach(lost -> segment(lost)
                        .ifPresent(shared -> lines.add(Words.count(lost.rows(), "removed row") + ", " + shared + ".")));
        return lines;
    }

    /** Such as "3 removed, 11 modified, +1 column". */
    public static String counts(TableDiff diff) {
        RowCounts rows = diff.rows();
        return Stream.of(
                        rows.added() == 0 ? "" : Words.number(rows.added()) + " added",
                        rows.removed() == 0 ? "" : Words.number(rows.removed()) + " removed",
                        rows.modified() == 0 ? "" : Words.number(rows.modified()) + " modified",
                        schema(diff.schema()))
                .filter(part -> !part.isEmpty())
                .collect(Collectors.joining(", "));
    }

    /** An edit's own effect: how it was measured, and its counts. */
    public static String ownEffect(TableDiff effect) {
        return "Against production's version on the same inputs, "
                + (effect.key().isEmpty() ? "with no key" : "by " + Notice.quote(effect.key())) + ": " + counts(effect)
                + ".";
    }

    /** Such as "+1 column, 1 retyped"; empty when the columns are the same. */
    public static String schema(SchemaDiff schema) {
        int renamed = schema.renamed().size();
        List<String> parts = new ArrayList<>();
        if (schema.added().size() > renamed) {
            parts.add("+" + Words.count(schema.added().size() - renamed, "column"));
        }
        if (schema.removed().size() > renamed) {
            parts.add("−" + Words.count(schema.removed().size() - renamed, "column"));
        }
        if (renamed > 0) {
            parts.add(renamed + " renamed");
        }
        if (!schema.retyped().isEmpty()) {
            parts.add(schema.retyped().size() + " retyped");
        }
        return String.join(", ", parts);
    }

    /** One line for each change to the columns. */
    public static List<String> schemaLines(SchemaDiff schema) {
        List<String> lines = new ArrayList<>();
        schema.removed().stream()
                .filter(column -> schema.renamed().stream()
                        .noneMatch(rename -> rename.from().equals(column.name())))
                .forEach(column -> lines.add("Removed " + typed(column) + "."));
        schema.renamed()
                .forEach(rename -> lines.add("Renamed " + Notice.quote(rename.from()) + " to "
                        + Notice.quote(rename.to()) + ", with the same values."));
        schema.retyped()
                .forEach(column -> lines.add("Retyped " + Notice.quote(column.name()) + " from "
                        + Notice.quote(column.from()) + " to " + Notice.quote(column.to()) + "."));
        schema.added().stream()
                .filter(column -> schema.renamed().stream()
                        .noneMatch(rename -> rename.to().equals(column.name())))
                .forEach(column -> lines.add("Added " + typed(column) + "."));
        if (schema.reordered()) {
            lines.add("The columns stand in a new order.");
        }
        return lines;
    }

    private static String typed(Column column) {
        return Notice.quote(column.name()) + " (" + Notice.quote(column.type()) + ")";
    }
}
