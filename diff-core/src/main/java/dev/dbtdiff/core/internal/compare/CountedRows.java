package dev.dbtdiff.core.internal.compare;

import dev.dbtdiff.core.ColumnDiff;
import dev.dbtdiff.core.RowCounts;
import dev.dbtdiff.core.RowSink;
import dev.dbtdiff.core.SampleRow;
import dev.dbtdiff.core.Scope;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.core.Timing;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.sql.DiffSide;
import dev.dbtdiff.core.internal.sql.Sql;
import dev.dbtdiff.core.internal.sql.WithClause;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * A comparison whose rows have been paired and counted.
 *
 * @param samples null until they have been fetched
 * @param joined whether a join paired them, in which case later queries can safely join them too
 */
public record CountedRows(
        KeyedRows rows,
        RowTotals totals,
        @Nullable Scope scope,
        Differences found,
        @Nullable List<SampleRow> samples,
        boolean joined) {

    public Comparison comparison() {
        return rows.comparison();
    }

    public CountedRows with(List<SampleRow> fetched) {
        return new CountedRows(rows, totals, scope, found, fetched, joined);
    }

    /**
     * Converts counts on a unique key into counts without a key, where a modified row is one removed and one added.
     * Empty if that would take another query, to tell which of the differences within tolerance lie in the modified
     * rows.
     */
    Optional<CountedRows> withoutKey(Comparison keyless, RowTotals itsTotals) {
        RowCounts keyed = found.rows();
        if (!totals.rows().equals(itsTotals.rows())) {
            throw Differences.rowsChanged();
        }
        if (keyed.modified() > 0 && found.columns().values().stream().anyMatch(each -> each.withinTolerance() > 0)) {
            return Optional.empty();
        }
        Differences lone = new Differences(
                itsTotals.onUniqueKey(keyed.added() + keyed.modified(), keyed.removed() + keyed.modified(), 0, keyless),
                keyed.modified() > 0 ? Map.of() : found.columns(),
                false,
                found.where(),
                found.whereSamples());
        return Optional.of(new CountedRows(new KeyedRows(keyless, false), itsTotals, scope, lone, null, false));
    }

    /**
     * These counts, but narrowed so that later queries read only the sampled rows. Empty if their place is not known.
     */
    public Optional<CountedRows> sampledOnly() {
        return Optional.ofNullable(found.whereSamples())
                .map(where -> new Differences(found.rows(), found.columns(), found.repeatedKeys(), where, where))
                .map(some -> new CountedRows(rows, totals, scope, some, samples, joined));
    }

    /** The select of the differing rows, as {@link AlignedRows#differing} describes them. */
    public String differing(WithClause with, List<ComparedColumn> shown, List<ComparedColumn> before) {
        KeyedRows suspects = rows.within(found.where());
        boolean lacksUniqueKey = found.lacksUniqueKey(comparison());
        WantedColumns wanted =
                new WantedColumns(lacksUniqueKey ? comparison().varying() : found.changed(comparison()), shown, before);
        return joined
                ? new KeyedPairs(suspects).differing(with, wanted)
                : "SELECT * FROM " + new AlignedRows(with, suspects, wanted, lacksUniqueKey).differing();
    }

    /**
     * A select of some columns of all the rows, where {@code in0} and {@code in1} say what each row adds to its value's
     * count in production and in the PR. Where the differing rows can be fetched directly, the PR is not scanned: its
     * counts are production's, less the old versions of those rows, plus the new.
     */
    public String weighted(List<ComparedColumn> columns) {
        RowLocations where = found.where();
        boolean patched = where != null
                && where.direct()
                && columns.stream().allMatch(column -> found.of(column).withinTolerance() == 0)
                && !comparison().key().isEmpty();
        if (!patched) {
            return DiffSide.union(side -> weighted(rows, side, columns, 1 - side.number, side.number));
        }
        KeyedRows differing = rows.within(where);
        return weighted(rows, DiffSide.PRODUCTION, columns, 1, 1) + " UNION ALL "
                + DiffSide.union(side -> weighted(differing, side, columns, 0, side.of(-1, 1)));
    }

    private static String weighted(KeyedRows rows, DiffSide side, List<ComparedColumn> columns, int in0, int in1) {
        return rows.carried(side, columns, List.of(in0 + " AS in0", in1 + " AS in1"));
    }

    /** The counts and samples, with no explanation. */
    public TableDiff describe(Timing timing) {
        Comparison comparison = comparison();
        List<ColumnDiff> columns = comparison.columns().stream()
                .map(column -> new ColumnDiff(
                        column.name(),
                        found.of(column).changed(),
                        found.of(column).withinTolerance(),
                        column.masked(),
                        totals.nulls().get(column),
                        List.of(),
                        List.of(),
                        null,
                        null))
                .toList();
        return new TableDiff(
                Sql.each(comparison.key(), ComparedColumn::name),
                found.rows(),
                comparison.schema(),
                columns,
                samples == null ? List.of() : samples,
                scope,
                null,
                inspectSql(List.of()),
                timing,
                null);
    }

    /** A query for a person to paste, which lists the differing rows with these columns among others. */
    public String inspectSql(List<String> columns) {
        return InspectSql.of(comparison().withoutConstants(), found, columns);
    }

    /** Hands every differing row to the sink. */
    public void list(Session session, RowSink sink) {
        sink.columns(Sql.each(comparison().columns(), ComparedColumn::name));
        if (found.rows().differing() == 0) {
            return;
        }
        AtomicLong listed = new AtomicLong();
        new RowLister(comparison()).all(session, rows, found, row -> {
            listed.incrementAndGet();
            sink.row(row);
        });
        if (listed.get() != found.rows().differing()) {
            throw Differences.rowsChanged();
        }
    }
}
