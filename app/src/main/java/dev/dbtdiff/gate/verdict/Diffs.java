package dev.dbtdiff.gate.verdict;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.ColumnDiff;
import dev.dbtdiff.core.Rekeyed;
import dev.dbtdiff.core.RowCounts;
import dev.dbtdiff.core.SchemaDiff;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.dbt.Digest;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Questions about a table diff. */
public final class Diffs {
    private Diffs() {}

    /**
     * The diff whose rows, columns and samples should be shown. When the declared key is missing or renumbered, the engine diffs again on a
     * key that it finds, and this gives that diff.
     */
    public static TableDiff onBestKey(TableDiff diff) {
        return diff.rekeyed() == null ? diff : diff.rekeyed().diff();
    }

    /** The names of the columns whose values or types changed, and of the new ones. */
    public static List<String> changedOrNewColumns(TableDiff diff) {
        return Stream.of(
                        diff.changedColumns().stream().map(ColumnDiff::name),
                        diff.schema().retyped().stream().map(SchemaDiff.Retyped::name),
                        diff.schema().added().stream().map(Column::name))
                .flatMap(Function.identity())
                .distinct()
                .toList();
    }

    public static boolean addsOrRemovesRows(TableDiff diff) {
        return diff.rows().added() + diff.rows().removed() > 0;
    }

    public static boolean onlyAddsColumns(TableDiff diff) {
        return diff.rows().differing() == 0
                && diff.schema().removed().isEmpty()
                && diff.schema().retyped().isEmpty();
    }

    /**
     * Whether a diff has no key and loses as many rows as it gains, so that those are likely the same rows with changed
     * values.
     */
    public static boolean onlyReplacesRows(TableDiff diff) {
        return diff.key().isEmpty()
                && diff.rows().removed() > 0
                && diff.rows().added() == diff.rows().removed();
    }

    /** Whether the two found the same numbers of rows, in the same columns. */
    public static boolean countAlike(TableDiff one, TableDiff other) {
        return counts(one).equals(counts(other));
    }

    private static List<Object> counts(TableDiff diff) {
        RowCounts rows = diff.rows();
        return List.of(
                diff.key(),
                List.of(rows.added(), rows.removed(), rows.modified(), rows.unchanged()),
                diff.schema().added(),
                diff.schema().removed(),
                diff.schema().retyped(),
                diff.changedColumns().stream().collect(Collectors.toMap(ColumnDiff::name, ColumnDiff::changed)));
    }

    /**
     * A digest of the kinds of change in a diff, such as which columns changed and whether rows were lost. The counts
     * are left out, since they move with the source data.
     */
    public static String shape(TableDiff diff) {
        RowCounts rows = diff.rows();
        SchemaDiff schema = diff.schema();
        return Digest.of(
                rows.added() > 0,
                rows.removed() > 0,
                rows.duplicateKey().pr() > rows.duplicateKey().production(),
                diff.changedColumns().stream().map(ColumnDiff::name).sorted().toList(),
                schema.added().stream()
                        .map(column -> column.name() + " " + column.type())
                        .toList(),
                schema.removed().stream().map(Column::name).toList(),
                schema.retyped());
    }

    /** The same diff, with another query for a person to paste. */
    public static TableDiff withSql(TableDiff diff, String inspectSql) {
        Rekeyed rekeyed = diff.rekeyed();
        return diff.toBuilder()
                .inspectSql(inspectSql)
                .rekeyed(
                        rekeyed == null ? null : new Rekeyed(withSql(rekeyed.diff(), inspectSql), rekeyed.renumbered()))
                .build();
    }
}
