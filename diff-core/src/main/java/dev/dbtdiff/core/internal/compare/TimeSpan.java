package dev.dbtdiff.core.internal.compare;

import dev.dbtdiff.core.Sides;
import dev.dbtdiff.core.internal.jdbc.QueryBatch;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.sql.ColumnType.Family;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.DiffSide;
import dev.dbtdiff.core.internal.sql.Sql;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * The span of a time column that both sides hold. As constants, its ends let a warehouse skip partitions, and are found once.
 *
 * @param shared whether there is such a span
 * @param bounds what follows BETWEEN; null for a masked column, whose values must stay in the warehouse
 * @param rows each side's rows that meet {@code where}, in the span or not
 */
record TimeSpan(boolean shared, @Nullable String bounds, Sides rows) {

    static TimeSpan find(Session session, Comparison comparison, ComparedColumn time) {
        Dialect dialect = comparison.dialect();
        String ends = DiffSide.union(side -> {
            String value = dialect.ordered(comparison.value(side, time), time.type());
            return "SELECT " + side.number + " AS side, COUNT(*) AS n, MIN(" + value + ") AS earliest, MAX(" + value
                    + ") AS latest FROM " + comparison.fromFiltered(side);
        });
        QueryBatch batch = new QueryBatch(dialect);
        List<String> cells = new ArrayList<>(Sql.each(
                List.of(
                        Sql.flag("COUNT(earliest) = 2 AND MAX(earliest) <= MIN(latest)"),
                        Sql.sumIf("side = 0", "n"),
                        Sql.sumIf("side = 1", "n")),
                batch::count));
        // The text of a floating-point number may not be exactly that number.
        boolean constant = !time.masked() && !time.type().is(Family.FLOAT);
        if (constant) {
            cells.addAll(Sql.each(List.of("MAX(earliest)", "MIN(latest)"), end -> dialect.text(end, time.type())));
        }
        List<QueryBatch.Row> answer = batch.rows(cells, "(" + ends + ") u");
        batch.run(session);

        QueryBatch.Row row = answer.get(0);
        boolean shared = row.count(0) == 1;
        IntFunction<String> end = index ->
                dialect.ordered(dialect.constant(Objects.requireNonNull(row.text(index)), time.type()), time.type());
        return new TimeSpan(
                shared,
                shared && constant ? end.apply(3) + " AND " + end.apply(4) : null,
                new Sides(row.count(1), row.count(2)));
    }
}
