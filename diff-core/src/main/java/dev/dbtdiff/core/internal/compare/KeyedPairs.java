package dev.dbtdiff.core.internal.compare;

import dev.dbtdiff.core.SampleRow.Kind;
import dev.dbtdiff.core.Sides;
import dev.dbtdiff.core.internal.sql.DiffSide;
import dev.dbtdiff.core.internal.sql.RowAddresses;
import dev.dbtdiff.core.internal.sql.Sql;
import dev.dbtdiff.core.internal.sql.WithClause;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The SQL that pairs rows by joining on the key, where the key occurs at most once on each side. */
public final class KeyedPairs {

    private static final String UNPAIRED = "p.present IS NULL OR r.present IS NULL";

    private final KeyedRows rows;
    private final List<ComparedColumn> values;
    private final ChangeMask mask;
    private final List<String> addressItem;

    KeyedPairs(KeyedRows rows) {
        this(rows, null);
    }

    /**
     * @param addresses if present, each pair also gets its two rows' addresses, in the columns that {@link #address}
     *     names
     */
    KeyedPairs(KeyedRows rows, @Nullable RowAddresses addresses) {
        this.rows = rows;
        addressItem = addresses == null ? List.of() : List.of(addresses.of(ReadableSource.ALIAS) + " AS address");
        values = rows.comparison().nonKey();
        mask = rows.comparison().mask();
    }

    static String address(DiffSide side) {
        return "address" + side.number;
    }

    ChangeMask mask() {
        return mask;
    }

    /** The value of the column {@code kind}. Every pair gets the code of a modified row, whether it changed or not. */
    static int code(Kind kind) {
        return switch (kind) {
            case MODIFIED -> 0;
            case REMOVED -> 1;
            case ADDED -> 2;
        };
    }

    /** The condition on {@link #compare}'s rows that picks those of one kind. */
    String is(Kind kind) {
        return kind == Kind.MODIFIED ? mask.anyChange() : "kind = " + code(kind);
    }

    String unpaired() {
        return "kind <> " + code(Kind.MODIFIED);
    }

    /** One row for each key, or each of {@code keys}: its forms, its {@code kind} and its change mask. */
    String compare(@Nullable String keys) {
        return compareRows(side -> keys == null ? all(side) : rows.among(all(side), keys));
    }

    /** As {@link #compare} for all keys, but as two joins that can run in parallel. */
    String compareInHalves() {
        return Sql.join(
                " UNION ALL ",
                List.of(true, false),
                first -> compareRows(side -> rows.half(side, values, addressItem, first)));
    }

    private String compareRows(Function<DiffSide, String> relation) {
        List<String> items = keyAndKind();
        items.addAll(mask.select(values, UNPAIRED));
        return "SELECT " + String.join(", ", items) + fullJoin(relation);
    }

    /**
     * As {@link #compare}, but with a mask for only the {@code direct} columns, and with {@code differs}, which is 1 for
     * a pair whose other columns have different hashes.
     */
    String compareHashes(List<ComparedColumn> direct) {
        List<String> items = keyAndKind();
        items.addAll(mask.select(direct, UNPAIRED));
        items.add(Sql.flag("p.h <> r.h") + " AS differs");
        List<ComparedColumn> others =
                values.stream().filter(column -> !direct.contains(column)).toList();
        String carried = (addressItem.isEmpty() ? "present" : "present, address")
                + Sql.join("", direct, column -> ", " + column.alias());
        return "SELECT " + String.join(", ", items) + fullJoin(side -> "(" + hashed(side, carried, others) + ")");
    }

    /** The rows of {@link #compareHashes} that need not be compared again, in the shape of {@link #compare}. */
    String withEqualHashes(String hashes) {
        return "SELECT " + rows.keyList() + afterKey() + " FROM " + hashes + " WHERE differs = 0";
    }

    /** The condition on {@link #compare}'s rows, or else on {@link #compareHashes}', that leaves out equal pairs. */
    String mayDiffer(boolean hashed) {
        return unpaired() + " OR " + mask.anyDifference() + (hashed ? " OR differs = 1" : "");
    }

    /** The select's rows with the keys of equal pairs set to NULL, since those pairs are kept only to be counted. */
    String withoutEqualKeys(String select, boolean hashed) {
        return "SELECT "
                + Sql.list(
                        rows.keyNames(), name -> "CASE WHEN " + mayDiffer(hashed) + " THEN " + name + " END AS " + name)
                + afterKey() + (hashed ? ", differs" : "") + " FROM (" + select + ") s";
    }

    private String afterKey() {
        return ", kind" + (addressItem.isEmpty() ? "" : ", address0, address1")
                + Sql.join("", mask.wordNames(), word -> ", " + word);
    }

    /** The select of the differing rows in the shape of {@link AlignedRows#differing}, with one row for a pair. */
    String differing(WithClause with, WantedColumns wanted) {
        Comparison comparison = rows.comparison();
        List<String> items = keyAndKind();
        items.add("1 AS side");
        Stream.concat(wanted.shown().stream(), wanted.before().stream())
                .distinct()
                .flatMap(column -> comparison.carried(column).names().stream())
                .forEach(name -> items.add(
                        "CASE WHEN r.present IS NULL THEN p." + name + " ELSE r." + name + " END AS " + name));
        wanted.before().stream()
                .flatMap(column -> comparison.carried(column).names().stream())
                .forEach(name -> items.add("p." + name + " AS " + CarriedColumn.BEFORE + name));
        items.addAll(mask.named(mask.words(wanted.tested(), UNPAIRED, column -> {
            CarriedColumn carried = comparison.carried(column);
            return new ChangeMask.Versions(
                    "p." + carried.identityName(), "r." + carried.identityName(), carried.identityType());
        })));
        // A planner cannot estimate how few rows a list of buckets leaves, and plans better if they are materialized.
        String join = fullJoin(side -> {
            String select = rows.carried(side, wanted.all(), List.of());
            return rows.whole() ? "(" + select + ")" : with.stored(side.label + "_picked", select);
        });
        return "SELECT * FROM (SELECT " + String.join(", ", items) + join + ") c WHERE " + unpaired() + " OR "
                + mask.anyChange();
    }

    /** The keys and change masks of the pairs among each side's first rows. */
    String probe(Sides firstRows, int mostPairs) {
        List<String> items = new ArrayList<>(rows.keyNames("p."));
        items.addAll(mask.select(values, UNPAIRED));
        Function<DiffSide, String> first = side -> "(SELECT * FROM " + rows.of(side, values) + " s LIMIT "
                + side.of(firstRows.production(), firstRows.pr()) + ")";
        return "SELECT " + String.join(", ", items) + " FROM " + first.apply(DiffSide.PRODUCTION) + " p JOIN "
                + first.apply(DiffSide.PR) + " r ON " + rows.sameKey("p", "r") + " LIMIT " + mostPairs;
    }

    private String hashed(DiffSide side, String item, List<ComparedColumn> columns) {
        return "SELECT " + rows.keyList() + ", " + item + ", " + rows.hash("s", columns) + " AS h FROM " + all(side)
                + " s";
    }

    private String all(DiffSide side) {
        return rows.of(side, values, addressItem);
    }

    private List<String> keyAndKind() {
        List<String> items = new ArrayList<>(
                Sql.each(rows.keyNames(), name -> "COALESCE(p." + name + ", r." + name + ") AS " + name));
        items.add("CASE WHEN r.present IS NULL THEN " + code(Kind.REMOVED) + " WHEN p.present IS NULL THEN "
                + code(Kind.ADDED) + " ELSE " + code(Kind.MODIFIED) + " END AS kind");
        if (!addressItem.isEmpty()) {
            items.add("p.address AS " + address(DiffSide.PRODUCTION));
            items.add("r.address AS " + address(DiffSide.PR));
        }
        return items;
    }

    private String fullJoin(Function<DiffSide, String> relation) {
        return " FROM " + relation.apply(DiffSide.PRODUCTION) + " p FULL JOIN " + relation.apply(DiffSide.PR) + " r ON "
                + rows.sameKey("p", "r");
    }
}
