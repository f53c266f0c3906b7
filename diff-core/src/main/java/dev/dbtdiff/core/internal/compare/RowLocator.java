package dev.dbtdiff.core.internal.compare;

import dev.dbtdiff.core.internal.jdbc.QueryBatch;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.DiffSide;
import dev.dbtdiff.core.internal.sql.RowAddresses;
import dev.dbtdiff.core.internal.sql.Sql;
import java.util.List;
import java.util.Objects;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Notes where some of a join's pairs are: by address if both sides are tables that have them, else by bucket. */
record RowLocator(KeyedRows rows, @Nullable RowAddresses addresses) {
    private static final int BUCKETS = 1 << 24;

    static RowLocator withAddresses(Session session, KeyedRows rows) {
        Comparison comparison = rows.comparison();
        RowAddresses production = session.addresses(comparison.production().source());
        return new RowLocator(
                rows,
                production == null ? null : session.addresses(comparison.pr().source()));
    }

    /** @param pairs a select of rows of {@link KeyedPairs#compare} */
    List<QueryBatch.Row> ask(QueryBatch batch, String pairs) {
        RowAddresses known = addresses;
        Dialect dialect = rows.comparison().dialect();
        List<String> lists = known == null
                ? List.of(Objects.requireNonNull(dialect.listBuckets(rows.bucket(rows.keyNames("s."), BUCKETS))))
                : Sql.each(List.of(DiffSide.values()), side -> known.list(KeyedPairs.address(side)));
        return batch.rows(lists, "(" + pairs + ") s");
    }

    /** Null if there were no such pairs. */
    @Nullable
    RowLocations read(List<QueryBatch.Row> answers) {
        IntFunction<String> list = cell -> answers.stream()
                .map(row -> row.text(cell))
                .filter(Objects::nonNull)
                .collect(Collectors.joining(","));
        String first = list.apply(0);
        if (addresses == null) {
            return first.isEmpty() ? null : rows.inBuckets(BUCKETS, first);
        }
        String second = list.apply(1);
        String address = addresses.of(ReadableSource.ALIAS);
        return first.isEmpty() && second.isEmpty()
                ? null
                : new RowLocations(addresses.isIn(address, first), addresses.isIn(address, second), true);
    }
}
