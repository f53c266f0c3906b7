package dev.dbtdiff.report.html;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.ColumnDiff;
import dev.dbtdiff.core.SchemaDiff;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.Words;
import dev.dbtdiff.report.words.PatternWords;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * One column's row in a model's table: the changes to its values and its type, or that it was added or removed.
 *
 * @param changed the rows in which its value differs
 * @param what clauses, with names between backticks
 */
record ColumnLine(String name, boolean masked, long changed, String what) {

    /**
     * A diff's columns, the most changed first, with those that changed alike grouped.
     *
     * @param explained whether to give the patterns, which mean nothing where drift is mixed in
     */
    static List<ItemGroup<ColumnLine>> of(TableDiff diff, boolean explained) {
        Map<String, ColumnLine> lines = new LinkedHashMap<>();
        Consumer<ColumnLine> add = line -> lines.merge(line.name(), line, ColumnLine::and);
        SchemaDiff schema = diff.schema();
        for (ColumnDiff column : diff.changedColumns()) {
            add.accept(new ColumnLine(
                    column.name(), column.masked(), column.changed(), explained ? PatternWords.patterns(column) : ""));
        }
        for (Column column : schema.removed()) {
            if (schema.renamed().stream().noneMatch(rename -> rename.from().equals(column.name()))) {
                add.accept(noted(column.name(), "removed; it was " + Notice.quote(column.type())));
            }
        }
        for (SchemaDiff.Renamed rename : schema.renamed()) {
            add.accept(noted(rename.to(), "renamed from " + Notice.quote(rename.from()) + ", with the same values"));
        }
        for (SchemaDiff.Retyped column : schema.retyped()) {
            add.accept(noted(
                    column.name(), "retyped from " + Notice.quote(column.from()) + " to " + Notice.quote(column.to())));
        }
        for (Column column : schema.added()) {
            if (schema.renamed().stream().noneMatch(rename -> rename.to().equals(column.name()))) {
                add.accept(noted(column.name(), "added as " + Notice.quote(column.type())));
            }
        }
        for (ColumnDiff column : diff.columns()) {
            if (column.withinTolerance() > 0) {
                add.accept(noted(column.name(), "within tolerance in " + Words.count(column.withinTolerance(), "row")));
            }
        }
        return ItemGroup.of(List.copyOf(lines.values()), line -> List.of(line.changed(), line.what(), line.masked()));
    }

    private static ColumnLine noted(String name, String what) {
        return new ColumnLine(name, false, 0, what);
    }

    private ColumnLine and(ColumnLine later) {
        return new ColumnLine(name, masked, changed, what.isEmpty() ? later.what : what + "; " + later.what);
    }
}
