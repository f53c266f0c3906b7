package dev.dbtdiff.core.internal.compare;

import dev.dbtdiff.core.RowCounts;
import dev.dbtdiff.core.Sides;
import dev.dbtdiff.core.internal.jdbc.QueryBatch;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.jdbc.SharedScan;
import dev.dbtdiff.core.internal.sql.Aggregation;
import dev.dbtdiff.core.internal.sql.ColumnType;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.DiffSide;
import dev.dbtdiff.core.internal.sql.Sql;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One read of each side, which groups the keys and adds up the hashes of their rows. It checks the key, and finds the
 * suspects: the keys whose rows are not the same on both sides.
 *
 * @param found provisional counts: each key's surplus rows on either side, and no modified rows
 * @param suspects how many rows of both sides have such a key
 * @param settled whether {@code found} is already right, since no suspect has rows to compare with each other
 */
record KeyHashes(RowTotals totals, Differences found, long suspects, boolean settled) {

    /**
     * Keys are hashed into this many buckets, so that a short list of buckets excludes nearly every row that is equal.
     */
    private static final int BUCKETS = 1 << 18;

    /** Some warehouses take at most 16,384 constants in a list. */
    private static final int MAX_LISTED = 10_000;

    /** The number of buckets where the dialect has {@link Dialect#listBuckets}, and so takes a longer list. */
    private static final int MANY_BUCKETS = 1 << 22;

    private static final int MAX_IN_ONE_TEXT = 200_000;

    private static final String SUSPECT = "(@n0 <> @n1 OR @balance <> 0)";

    /** @param known the totals, if they have been taken already */
    static KeyHashes take(Session session, KeyedRows rows, @Nullable RowTotals known) {
        Comparison comparison = rows.comparison();
        Dialect dialect = comparison.dialect();
        Map<String, Function<DiffSide, String>> items = new LinkedHashMap<>();
        List<ComparedColumn> varying = comparison.varying();
        items.put(
                "h",
                side -> varying.isEmpty()
                        ? "0"
                        : side.of("-", "") + dialect.widen(comparison.hash(side, varying), ColumnType.BIGINT));
        List<List<ComparedColumn>> words =
                Sql.batches(known == null ? RowTotals.countedColumns(comparison) : List.of(), BitCounts.BITS);
        Function<List<ComparedColumn>, String> name = word -> "z" + word.get(0).index();
        words.forEach(word -> items.put(
                name.apply(word), side -> Sql.bits(Sql.each(word, column -> comparison.isNull(side, column)))));

        QueryBatch batch = new QueryBatch(dialect);
        SharedScan scan = batch.scan(batch.with().next(rows.bothSides(List.of(), items)));
        Map<String, String> sums = sums(rows);
        String list = dialect.listBuckets("@bucket");
        int buckets = list == null ? BUCKETS : MANY_BUCKETS;
        List<String> values = new ArrayList<>(rows.keyNames());
        values.addAll(List.of("side", "h"));
        Supplier<List<QueryBatch.Row>> hashes =
                scan.ask(aggregation(scan, rows, sums, buckets, list), Sql.ALWAYS, values);
        List<Supplier<BitCounts>> nullBits =
                Sql.each(words, word -> BitCounts.ask(scan, name.apply(word) + " <> 0", name.apply(word)));
        batch.run(session);

        List<QueryBatch.Row> answer = hashes.get();
        List<String> names = List.copyOf(sums.keySet());
        ToLongFunction<String> sum = each -> names.contains(each)
                ? answer.stream()
                        .mapToLong(row -> row.count(1 + names.indexOf(each)))
                        .sum()
                : 0;
        Function<String, Sides> both = each -> new Sides(sum.applyAsLong(each + 0), sum.applyAsLong(each + 1));
        Map<ComparedColumn, Sides> nulls = new HashMap<>();
        for (int i = 0; i < words.size(); i++) {
            BitCounts bits = nullBits.get(i).get();
            for (int bit = 0; bit < words.get(i).size(); bit++) {
                nulls.put(
                        words.get(i).get(bit), new Sides(bits.of(DiffSide.PRODUCTION, bit), bits.of(DiffSide.PR, bit)));
            }
        }
        RowTotals totals =
                new RowTotals(both.apply("rows"), both.apply("nulls"), known == null ? nulls : known.nulls());
        if (known != null && !known.equals(totals)) {
            throw Differences.rowsChanged();
        }
        Sides spare = both.apply("spare");
        RowCounts counts = new RowCounts(
                spare.pr(),
                spare.production(),
                0,
                totals.rows().production() - spare.production(),
                totals.nullKey(),
                both.apply("duplicates"),
                both.apply("keys"));
        String listed =
                answer.stream().map(row -> row.text(0)).filter(Objects::nonNull).collect(Collectors.joining(","));
        RowLocations where = listed.isEmpty() ? null : rows.inBuckets(buckets, listed);
        return new KeyHashes(
                totals,
                new Differences(counts, Map.of(), sum.applyAsLong("repeats") > 0, where, where),
                sum.applyAsLong("suspects"),
                varying.isEmpty() || sum.applyAsLong("open") == 0);
    }

    /** What to add up over the keys, by name. */
    private static Map<String, String> sums(KeyedRows rows) {
        Map<String, String> sums = new LinkedHashMap<>();
        sums.put("suspects", Sql.sumIf(SUSPECT, "@n0 + @n1"));
        sums.put("open", Sql.countIf(SUSPECT + " AND @n0 > 0 AND @n1 > 0"));
        for (DiffSide side : DiffSide.values()) {
            String own = "@n" + side.number;
            String other = "@n" + side.other().number;
            sums.put("rows" + side.number, "SUM(" + own + ")");
            sums.put("spare" + side.number, Sql.sumIf(own + " > " + other, own + " - " + other));
            if (!rows.comparison().key().isEmpty()) {
                sums.put("nulls" + side.number, Sql.sumIf(rows.keyHasNull("@"), own));
                sums.put(
                        "duplicates" + side.number,
                        Sql.sumIf(own + " > 1 AND NOT (" + rows.keyHasNull("@") + ")", own));
                sums.put("keys" + side.number, Sql.countIf(own + " > 0"));
                sums.put("repeats", Sql.countIf("@n0 > 1 OR @n1 > 1"));
            }
        }
        return sums;
    }

    /**
     * In the answer, the first cell lists the suspects' buckets, if they are few. The other cells hold the sums, in
     * just one row.
     */
    private static Aggregation aggregation(
            SharedScan scan, KeyedRows rows, Map<String, String> sums, int buckets, @Nullable String list) {
        List<String> keys = rows.keyNames("@");
        Aggregation.Builder aggregation = Aggregation.from(
                        null,
                        Stream.concat(keys.stream(), Stream.of("@side", "@h")).toList())
                .groupBy(keys)
                .as("@n0", "SUM(1 - @side)")
                .as("@n1", "SUM(@side)")
                .as("@balance", "SUM(@h)")
                .compute()
                .as("@bucket", "CASE WHEN " + SUSPECT + " THEN " + rows.bucket(keys, buckets) + " END")
                .groupBy(List.of("@bucket"));
        sums.forEach((name, sum) -> aggregation.as("@" + name, sum));
        List<String> cells = new ArrayList<>();
        if (list != null) {
            aggregation
                    .groupBy(List.of())
                    .as("@list", "CASE WHEN COUNT(*) <= " + MAX_IN_ONE_TEXT + " THEN " + list + " END");
            cells.add("@list");
            sums.keySet().forEach(name -> {
                aggregation.as("@all_" + name, "SUM(@" + name + ")");
                cells.add(scan.count("@all_" + name));
            });
            return aggregation.answer(Sql.ALWAYS, cells);
        }
        String few = "@listed <= " + MAX_LISTED;
        aggregation
                .compute()
                .as("@listed", "COUNT(@bucket)" + Aggregation.OVER_QUESTION)
                .as("@place", "ROW_NUMBER() OVER (PARTITION BY " + Aggregation.QUESTION + " ORDER BY @bucket)");
        cells.add("CASE WHEN " + few + " THEN " + scan.count("@bucket") + " END");
        sums.keySet().forEach(name -> {
            aggregation.as("@all_" + name, "SUM(@" + name + ")" + Aggregation.OVER_QUESTION);
            cells.add("CASE WHEN @place = 1 THEN " + scan.count("@all_" + name) + " END");
        });
        return aggregation.answer("(@place = 1 OR " + few + ")", cells);
    }
}
