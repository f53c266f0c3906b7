package dev.dbtdiff.core.internal.compare;

import dev.dbtdiff.core.internal.sql.ColumnType;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.DiffSide;
import dev.dbtdiff.core.internal.sql.Operand;
import dev.dbtdiff.core.internal.sql.Sql;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Each side's compared rows as a relation with fixed column names: {@code c0, c1...} for the values, and {@code j0, j1...}
 * for the key. Without a key, {@code j0} is a hash of the exactly compared values.
 */
public final class KeyedRows {

    private final Comparison comparison;
    private final Dialect dialect;
    private final boolean fillNulls;
    private final @Nullable RowLocations within;

    /** @param fillNulls whether the key's forms must match NULL with NULL in a join, as groups and windows do anyway */
    public KeyedRows(Comparison comparison, boolean fillNulls) {
        this(comparison, fillNulls, null);
    }

    private KeyedRows(Comparison comparison, boolean fillNulls, @Nullable RowLocations within) {
        this.comparison = comparison;
        this.dialect = comparison.dialect();
        this.fillNulls = fillNulls;
        this.within = within;
    }

    public Comparison comparison() {
        return comparison;
    }

    /** These rows narrowed to some locations, or all of them for null. */
    public KeyedRows within(@Nullable RowLocations some) {
        return new KeyedRows(comparison, fillNulls, some);
    }

    /** @param list some of the integers below {@code count}, with commas between */
    RowLocations inBuckets(int count, String list) {
        Function<DiffSide, String> condition = side -> dialect.inBuckets(bucket(forms(side), count), list);
        return new RowLocations(condition.apply(DiffSide.PRODUCTION), condition.apply(DiffSide.PR), false);
    }

    boolean whole() {
        return within == null;
    }

    /** A relation with the given columns, the key's forms, and {@code present}, which is always 1. */
    String of(DiffSide side, List<ComparedColumn> columns) {
        return of(side, columns, List.of());
    }

    /** As {@link #of(DiffSide, List)}, with other select-list items too. */
    String of(DiffSide side, List<ComparedColumn> columns, List<String> more) {
        return "(" + select(side, values(side, columns, more), List.of()) + ")";
    }

    /** A select of the key, the columns as {@link CarriedColumn}s, and any other select-list items. */
    String carried(DiffSide side, List<ComparedColumn> columns, List<String> more) {
        List<String> items = new ArrayList<>(more);
        columns.forEach(column -> items.addAll(comparison.carried(column).items(comparison.value(side, column))));
        return select(side, items, List.of());
    }

    /**
     * The select of both sides' rows, each with its {@code side}.
     *
     * @param more other columns to give, by name
     */
    public String bothSides(List<ComparedColumn> columns, Map<String, Function<DiffSide, String>> more) {
        return DiffSide.union(side -> {
            List<String> items = new ArrayList<>(List.of(side.number + " AS side"));
            more.forEach((name, sql) -> items.add(sql.apply(side) + " AS " + name));
            return carried(side, columns, items);
        });
    }

    /** The rows of one half of the keys. Planners expect more rows from a range than from an equality. */
    String half(DiffSide side, List<ComparedColumn> columns, List<String> more, boolean first) {
        String condition = bucket(forms(side), 2) + (first ? " < 1" : " >= 1");
        return "(" + select(side, values(side, columns, more), List.of(condition)) + ")";
    }

    private List<String> values(DiffSide side, List<ComparedColumn> columns, List<String> more) {
        List<String> items = new ArrayList<>(more);
        columns.forEach(column -> items.add(comparison.value(side, column) + " AS " + column.alias()));
        return items;
    }

    private List<String> forms(DiffSide side) {
        if (comparison.key().isEmpty()) {
            return List.of(comparison.hash(side, comparison.identity()));
        }
        List<String> forms = new ArrayList<>(Sql.each(comparison.key(), column -> {
            String form = dialect.comparable(comparison.value(side, column), column.type());
            return fillNulls ? "COALESCE(" + form + ", " + dialect.placeholder(column.type()) + ")" : form;
        }));
        if (fillNulls) {
            comparison.key().forEach(column -> forms.add(Sql.flag(comparison.isNull(side, column))));
        }
        return forms;
    }

    private String select(DiffSide side, List<String> items, List<String> moreConditions) {
        List<String> forms = forms(side);
        List<String> all = new ArrayList<>(items);
        IntStream.range(0, forms.size()).forEach(i -> all.add(forms.get(i) + " AS j" + i));
        all.add("1 AS present");
        List<String> conditions = new ArrayList<>(moreConditions);
        if (within != null) {
            conditions.add(side.of(within.production(), within.pr()));
        }
        return "SELECT " + String.join(", ", all) + " FROM " + comparison.from(side, conditions);
    }

    /** The rows of a relation whose key is in {@code keys}, which must hold each key once. */
    String among(String relation, String keys) {
        return "(SELECT s.* FROM " + relation + " s JOIN " + keys + " k ON " + sameKey("s", "k") + ")";
    }

    List<String> keyNames() {
        return keyNames("");
    }

    List<String> keyNames(String prefix) {
        return IntStream.range(0, Math.max(1, comparison.key().size() * (fillNulls ? 2 : 1)))
                .mapToObj(i -> prefix + "j" + i)
                .toList();
    }

    String keyList() {
        return String.join(", ", keyNames());
    }

    String sameKey(String left, String right) {
        return Sql.join(" AND ", keyNames(), name -> left + "." + name + " = " + right + "." + name);
    }

    String keyHasNull(String prefix) {
        List<String> names = keyNames(prefix);
        int size = comparison.key().size();
        return Sql.any(
                fillNulls
                        ? Sql.each(names.subList(size, names.size()), name -> name + " = 1")
                        : Sql.each(names.subList(0, size), name -> name + " IS NULL"));
    }

    /** A row's bucket, from its key's forms. */
    String bucket(List<String> forms, int buckets) {
        return dialect.bucket(operands(forms), buckets);
    }

    /** A hash of the key, in which collisions are rare but allowed. */
    String keyHash() {
        return dialect.looseHash(operands(keyNames()));
    }

    private List<Operand> operands(List<String> forms) {
        List<ComparedColumn> key = comparison.key();
        return key.isEmpty()
                ? List.of(new Operand(forms.get(0), ColumnType.BIGINT))
                : IntStream.range(0, key.size())
                        .mapToObj(i -> new Operand(forms.get(i), key.get(i).type()))
                        .toList();
    }

    String hash(String alias, List<ComparedColumn> columns) {
        return dialect.hash(comparison.operands(columns, column -> column.in(alias)));
    }
}
