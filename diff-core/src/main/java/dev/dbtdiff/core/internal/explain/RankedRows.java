package dev.dbtdiff.core.internal.explain;

import dev.dbtdiff.core.Sides;
import dev.dbtdiff.core.internal.compare.ComparedColumn;
import dev.dbtdiff.core.internal.compare.Comparison;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.DiffSide;
import dev.dbtdiff.core.internal.sql.Sql;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A few thousand rows of each side, with each value replaced by its rank. That shows which rows agree in which columns,
 * and no value leaves the warehouse.
 */
final class RankedRows {
    private static final int ROWS = 5000;
    private static final int BUCKETS = 100_000_000;
    private static final int NULL = 0;

    /** Cells to read in the search for unique sets, which bounds it to about a second. */
    private static final long MAX_WORK = 30_000_000;

    /** @param agreement the paired rows, each counting for the share of its columns that agree */
    record Pairing(long rows, double agreement) {}

    private final List<ComparedColumn> columns;
    private final boolean whole;
    private final List<int[]> production = new ArrayList<>();
    private final List<int[]> pr = new ArrayList<>();
    private long work;

    private RankedRows(List<ComparedColumn> columns, boolean whole) {
        this.columns = columns;
        this.whole = whole;
    }

    /** Samples by a hash, since the first rows of a table often share a day or a batch. */
    static RankedRows fetch(Session session, Comparison comparison, List<ComparedColumn> columns, Sides size) {
        Dialect dialect = comparison.dialect();
        long larger = Math.max(size.production(), size.pr());
        RankedRows sample = new RankedRows(columns, holdsAll(size));
        String sides = DiffSide.union(side -> {
            Function<ComparedColumn, String> value = column -> comparison.value(side, column);
            List<String> picked = sample.whole
                    ? List.of()
                    : List.of(dialect.bucket(comparison.operands(columns, value), BUCKETS) + " <= "
                            + (long) BUCKETS * ROWS / larger);
            return "SELECT * FROM (SELECT " + side.number + " AS side, "
                    + Sql.list(
                            columns,
                            column -> dialect.comparable(value.apply(column), column.type()) + " AS " + column.alias())
                    + " FROM " + comparison.from(side, picked) + " LIMIT " + 2 * ROWS + ") s";
        });
        String ranks = Sql.list(
                columns,
                column -> "CASE WHEN " + column.alias() + " IS NULL THEN " + NULL + " ELSE DENSE_RANK() OVER (ORDER BY "
                        + column.alias() + ") END");
        session.forEachRow("SELECT side, " + ranks + " FROM (" + sides + ") u", result -> {
            int[] row = new int[columns.size()];
            for (int i = 0; i < row.length; i++) {
                row[i] = result.getInt(i + 2);
            }
            (result.getInt(1) == DiffSide.PR.number ? sample.pr : sample.production).add(row);
        });
        return sample;
    }

    static boolean holdsAll(Sides size) {
        return Math.max(size.production(), size.pr()) <= ROWS;
    }

    /** Whether it holds every row of both sides. */
    boolean whole() {
        return whole;
    }

    boolean hasNull(ComparedColumn column) {
        int at = columns.indexOf(column);
        return Stream.concat(production.stream(), pr.stream()).anyMatch(row -> row[at] == NULL);
    }

    /** The sets of columns that are unique on each side and have no redundant column, the smallest first. */
    List<List<ComparedColumn>> uniqueSets(int mostColumns) {
        work = 0;
        List<Integer> unique = new ArrayList<>();
        int all = (1 << columns.size()) - 1;
        List<Integer> open = isUnique(all) ? List.of(0) : List.of();
        for (int size = 1; size <= mostColumns; size++) {
            List<Integer> next = new ArrayList<>();
            for (int smaller : open) {
                for (int bit = Math.max(1, 2 * Integer.highestOneBit(smaller));
                        bit <= all && work < MAX_WORK;
                        bit *= 2) {
                    int set = smaller | bit;
                    work += unique.size();
                    if (unique.stream().noneMatch(known -> (set & known) == known)) {
                        (isUnique(set) ? unique : next).add(set);
                    }
                }
            }
            open = next;
        }
        return unique.stream()
                .map(set -> IntStream.of(places(set)).mapToObj(columns::get).toList())
                .toList();
    }

    Pairing pairOn(List<ComparedColumn> key) {
        int[] places = key.stream().mapToInt(columns::indexOf).toArray();
        Map<Long, int[]> before = new HashMap<>();
        production.forEach(row -> before.put(hash(row, places), row));
        long rows = 0;
        long cells = 0;
        for (int[] row : pr) {
            int[] old = before.get(hash(row, places));
            if (old != null) {
                rows++;
                cells += IntStream.range(0, row.length)
                        .filter(i -> row[i] == old[i])
                        .count();
            }
        }
        return new Pairing(rows, (double) cells / columns.size());
    }

    private boolean isUnique(int set) {
        int[] places = places(set);
        for (List<int[]> side : List.of(production, pr)) {
            Set<Long> seen = new HashSet<>();
            for (int[] row : side) {
                work += places.length;
                if (!seen.add(hash(row, places))) {
                    return false;
                }
            }
        }
        return true;
    }

    private int[] places(int set) {
        return IntStream.range(0, columns.size())
                .filter(i -> (set >> i & 1) == 1)
                .toArray();
    }

    /** A collision could only hide a key or overrate it. The diff on a key proves that it is unique. */
    private static long hash(int[] row, int[] places) {
        long hash = 0;
        for (int place : places) {
            hash = (hash + row[place]) * 0x9E3779B97F4A7C15L;
        }
        return hash;
    }
}
