package dev.dbtdiff.core.internal.compare;

import dev.dbtdiff.core.internal.jdbc.QueryBatch;
import dev.dbtdiff.core.internal.jdbc.SharedScan;
import dev.dbtdiff.core.internal.sql.Aggregation;
import dev.dbtdiff.core.internal.sql.DiffSide;
import dev.dbtdiff.core.internal.sql.Sql;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/** How many rows of each side have each bit of an integer set. Any number of yes-or-no counts then share one column. */
public record BitCounts(List<QueryBatch.Row> bySide) {

    public static final int BITS = 30;

    /** The rows must have a column named {@code side}. */
    public static Supplier<BitCounts> ask(SharedScan scan, String condition, String bits) {
        Aggregation.Builder aggregation = Aggregation.from(null, List.of("@side", "@bits"))
                .groupBy(List.of("@side", "@bits"))
                .as("@n", "COUNT(*)")
                .groupBy(List.of("@side"));
        List<String> cells = new ArrayList<>(List.of(scan.count("@side")));
        for (int i = 0; i < BITS; i++) {
            aggregation.as("@bit" + i, Sql.sumIf(scan.dialect().bitAnd("@bits", 1 << i) + " <> 0", "@n"));
            cells.add(scan.count("@bit" + i));
        }
        Supplier<List<QueryBatch.Row>> answer =
                scan.ask(aggregation.answer(Sql.ALWAYS, cells), condition, List.of("side", bits));
        return () -> new BitCounts(answer.get());
    }

    public long of(DiffSide side, int bit) {
        return bySide.stream()
                .filter(row -> row.count(0) == side.number)
                .mapToLong(row -> row.count(1 + bit))
                .sum();
    }
}
