package dev.dbtdiff.core.internal.explain;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.core.Timing;
import dev.dbtdiff.core.internal.compare.ComparedColumn;
import dev.dbtdiff.core.internal.compare.Comparison;
import dev.dbtdiff.core.internal.compare.ReadableSource;
import dev.dbtdiff.core.internal.jdbc.QueryBatch;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.sql.ColumnType;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.DiffSide;
import dev.dbtdiff.core.internal.sql.Operand;
import dev.dbtdiff.core.internal.sql.Sql;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** Finds the columns whose values are all equal but not all written alike, by a checksum of each side's texts. */
public final class TextDifferences {
    private TextDifferences() {}

    public static TableDiff addTo(TableDiff diff, Session session, Comparison comparison) {
        if (diff.rows().differing() > 0) {
            return diff;
        }
        List<ComparedColumn> columns = comparison.columns().stream()
                .filter(column ->
                        checksum(comparison, DiffSide.PRODUCTION, column).isPresent()
                                && checksum(comparison, DiffSide.PR, column).isPresent())
                .toList();
        if (columns.isEmpty()) {
            return diff;
        }
        long start = System.nanoTime();
        QueryBatch batch = new QueryBatch(comparison.dialect());
        Function<DiffSide, Supplier<QueryBatch.Row>> ask = side -> batch.counts(
                Sql.each(columns, column -> checksum(comparison, side, column).orElseThrow()), comparison.from(side));
        Supplier<QueryBatch.Row> production = ask.apply(DiffSide.PRODUCTION);
        Supplier<QueryBatch.Row> pr = ask.apply(DiffSide.PR);
        batch.run(session);
        long millis = TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start);
        List<String> respelled = IntStream.range(0, columns.size())
                .filter(i -> !Objects.equals(production.get().text(i), pr.get().text(i)))
                .mapToObj(i -> columns.get(i).name())
                .toList();
        return diff.toBuilder()
                .timing(new Timing(
                        diff.timing().diffMs() + millis, diff.timing().explainMs(), session.queries()))
                .respelled(respelled)
                .build();
    }

    private static Optional<String> checksum(Comparison comparison, DiffSide side, ComparedColumn column) {
        Dialect dialect = comparison.dialect();
        Column own = side.of(column.production(), column.pr());
        return Optional.ofNullable(dialect.spelling(ReadableSource.ALIAS + "." + dialect.quote(own.name()), own.type()))
                .map(text -> new Operand(dialect.comparable(text, dialect.textType()), dialect.textType()))
                .map(text -> "SUM(" + dialect.widen(dialect.hash(List.of(text)), ColumnType.BIGINT) + ")");
    }
}
