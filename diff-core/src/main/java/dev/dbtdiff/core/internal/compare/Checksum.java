package dev.dbtdiff.core.internal.compare;

import dev.dbtdiff.core.internal.jdbc.QueryBatch;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.sql.ColumnType.Family;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.DiffSide;
import dev.dbtdiff.core.internal.sql.Sql;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Recognises identical tables by the sums of their row hashes. The key of identical tables need be checked on only one
 * side.
 */
final class Checksum {
    /** Integer keys that span fewer values than this can be checked in a bitmap. */
    private static final BigInteger NARROW_RANGE = BigInteger.valueOf(200_000_000);

    private Checksum() {}

    /** False if the sides differ in any way, even within tolerance, or if a key or its hash repeats. */
    static boolean provesIdentical(Session session, KeyedRows rows, RowTotals totals) {
        Comparison comparison = rows.comparison();
        Dialect dialect = comparison.dialect();
        List<String> aggregates = new ArrayList<>();
        aggregates.add("SUM(" + rows.hash("s", comparison.columns()) + ")");
        boolean integerKey = hasIntegerKey(comparison)
                && !totals.nullKey().any()
                && totals.rows().any();
        if (integerKey) {
            aggregates.addAll(List.of("MIN(j0)", "MAX(j0)"));
        }
        QueryBatch batch = new QueryBatch(dialect);
        Supplier<QueryBatch.Row> production =
                batch.counts(aggregates, rows.of(DiffSide.PRODUCTION, comparison.columns()) + " s");
        Supplier<QueryBatch.Row> pr = batch.counts(aggregates, rows.of(DiffSide.PR, comparison.columns()) + " s");
        batch.run(session);
        return production.get().equals(pr.get())
                && (comparison.key().isEmpty()
                        || distinctKeys(session, rows, integerKey ? pr.get() : null)
                                == totals.rows().pr());
    }

    private static boolean hasIntegerKey(Comparison comparison) {
        return comparison.key().size() == 1
                && comparison.key().stream()
                        .allMatch(key -> !key.masked()
                                && key.type().is(Family.EXACT)
                                && key.type().scale() == 0
                                && key.type().integerDigits() < Dialect.MAX_PRECISION);
    }

    private static long distinctKeys(Session session, KeyedRows rows, QueryBatch.@Nullable Row bounds) {
        Dialect dialect = rows.comparison().dialect();
        String quick = null;
        if (bounds != null) {
            BigInteger min = new BigInteger(Objects.requireNonNull(bounds.text(1)));
            BigInteger max = new BigInteger(Objects.requireNonNull(bounds.text(2)));
            quick = max.subtract(min).compareTo(NARROW_RANGE) < 0 ? dialect.countDistinct("j0", min, max) : null;
        }
        String keys = rows.of(DiffSide.PR, List.of()) + " s";
        if (quick == null && dialect.countsBySorting()) {
            quick = "COUNT(*) - " + Sql.countIf("h = earlier");
            keys = "(SELECT h, LAG(h) OVER (ORDER BY h) AS earlier FROM (SELECT " + rows.keyHash() + " AS h FROM "
                    + keys + ") s) s";
        }
        QueryBatch batch = new QueryBatch(dialect);
        Supplier<QueryBatch.Row> distinct =
                batch.counts(List.of(quick != null ? quick : "COUNT(DISTINCT " + rows.keyHash() + ")"), keys);
        batch.run(session);
        return distinct.get().count(0);
    }
}
