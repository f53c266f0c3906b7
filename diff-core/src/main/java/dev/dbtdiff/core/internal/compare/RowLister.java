package dev.dbtdiff.core.internal.compare;

import dev.dbtdiff.core.Cell;
import dev.dbtdiff.core.SampleRow;
import dev.dbtdiff.core.SampleRow.Kind;
import dev.dbtdiff.core.internal.jdbc.QueryBatch;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.jdbc.SharedScan;
import dev.dbtdiff.core.internal.sql.Aggregation;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.DiffSide;
import dev.dbtdiff.core.internal.sql.Sql;
import dev.dbtdiff.core.internal.sql.WithClause;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Fetches differing rows. Each side of a row is a row of the result, so the widest table still fits a select list. */
final class RowLister {

    private static final int MAX_SAMPLE_LENGTH = 10_000;

    /** More rows than this are ranked in many parts first, so that no one machine has to sort them all. */
    private static final long MAX_RANKED_AT_ONCE = 2_000_000;

    private static final int PARTS = 1024;

    /** The index of the first value in a result's row, after its kind, side, place and changes. */
    private static final int FIRST_VALUE = 4;

    private final Comparison comparison;
    private final Dialect dialect;
    private final int limit;
    private final List<ComparedColumn> shown;

    RowLister(Comparison comparison) {
        this.comparison = comparison;
        dialect = comparison.dialect();
        limit = comparison.options().sampleRows();
        shown = comparison.columns().stream().filter(column -> !column.masked()).toList();
    }

    List<ComparedColumn> shown() {
        return shown;
    }

    /** The differing rows with their {@code place} among those of their kind, which is right for the first few. */
    String placed(WithClause with, KeyedRows rows, AlignedRows aligned, String differing, long size) {
        String order = " ORDER BY " + String.join(", ", aligned.pair()) + ")";
        if (!rows.whole() || size <= MAX_RANKED_AT_ONCE) {
            return with.next(
                    "SELECT s.*, DENSE_RANK() OVER (PARTITION BY kind" + order + " AS place FROM " + differing + " s");
        }
        String parts =
                with.next("SELECT s.*, " + rows.bucket(rows.keyNames(), PARTS) + " AS part FROM " + differing + " s");
        String first = with.next("SELECT s.*, CASE WHEN DENSE_RANK() OVER (PARTITION BY kind, part" + order + " <= "
                + limit + " THEN -1 ELSE part END AS heat FROM " + parts + " s");
        return with.next("SELECT s.*, CASE WHEN heat = -1 THEN DENSE_RANK() OVER (PARTITION BY kind, heat" + order
                + " END AS place FROM " + first + " s");
    }

    /** @param scan over {@link #placed} */
    Supplier<List<SampleRow>> askSamples(SharedScan scan, AlignedRows aligned) {
        List<String> keys = List.of("@kind", "@side", "@place");
        List<String> values = sampleValues(aligned);
        List<String> inputs = new ArrayList<>(keys);
        IntStream.range(keys.size(), values.size()).forEach(i -> inputs.add("@v" + i));
        Aggregation.Builder aggregation = Aggregation.from(null, inputs).groupBy(keys);
        List<String> cells = new ArrayList<>(Sql.each(keys, scan::count));
        for (String input : inputs.subList(keys.size(), inputs.size())) {
            aggregation.as(input + "_text", "MIN(" + input + ")");
            cells.add(input + "_text");
        }
        Supplier<List<QueryBatch.Row>> answer = scan.ask(aggregation.answer(Sql.ALWAYS, cells), sampled(), values);
        return () -> inOrder(answer.get());
    }

    /** A few rows of each kind, those with the lowest keys, in a statement of their own. */
    List<SampleRow> samples(Session session, KeyedRows allRows, Differences found) {
        KeyedRows rows = allRows.within(found.whereSamples());
        WithClause with = new WithClause(dialect);
        AlignedRows aligned = align(with, rows, found);
        String placed =
                placed(with, rows, aligned, aligned.differing(), found.rows().differing());
        List<QueryBatch.Row> answer = new ArrayList<>();
        session.forEachRow(
                with.before("SELECT " + String.join(", ", sampleValues(aligned)) + " FROM " + placed + " WHERE "
                        + sampled()),
                row -> answer.add(read(row)));
        return inOrder(answer);
    }

    void all(Session session, KeyedRows rows, Differences found, Consumer<SampleRow> sink) {
        WithClause with = new WithClause(dialect);
        AlignedRows aligned = align(with, rows.within(found.where()), found);
        String differing = aligned.differing();
        Consumer<QueryBatch.Row> joiner = pairingSides(sink);
        session.stream(
                with.before("SELECT kind, side, 0, " + aligned.changes()
                        + Sql.join("", shown, column -> ", " + text(column))
                        + " FROM " + differing + " WHERE kind < " + AlignedRows.UNCHANGED + " ORDER BY "
                        + String.join(", ", aligned.pair()) + ", side"),
                row -> joiner.accept(read(row)));
    }

    private AlignedRows align(WithClause with, KeyedRows rows, Differences found) {
        boolean lacksUniqueKey = found.lacksUniqueKey(comparison);
        List<ComparedColumn> tested = lacksUniqueKey ? comparison.varying() : found.changed(comparison);
        return new AlignedRows(with, rows, new WantedColumns(tested, shown, List.of()), lacksUniqueKey);
    }

    private String sampled() {
        return "kind < " + AlignedRows.UNCHANGED + " AND place <= " + limit;
    }

    /** Only a sample's values are ever cut short. */
    private List<String> sampleValues(AlignedRows aligned) {
        List<String> values = new ArrayList<>(List.of("kind", "side", "place", aligned.changes()));
        shown.forEach(column -> values.add(
                comparison.carried(column).isText()
                        ? Sql.shortened(dialect, text(column), MAX_SAMPLE_LENGTH)
                        : text(column)));
        return values;
    }

    private String text(ComparedColumn column) {
        return comparison.carried(column).text(column.alias());
    }

    private QueryBatch.Row read(ResultSet row) throws SQLException {
        List<@Nullable String> cells = new ArrayList<>();
        for (int i = 1; i <= FIRST_VALUE + shown.size(); i++) {
            cells.add(row.getString(i));
        }
        return new QueryBatch.Row(cells);
    }

    private List<SampleRow> inOrder(List<QueryBatch.Row> answer) {
        List<SampleRow> samples = new ArrayList<>();
        answer.stream()
                .sorted(Comparator.comparingLong((QueryBatch.Row row) -> row.count(0))
                        .thenComparingLong(row -> row.count(2))
                        .thenComparingLong(row -> row.count(1)))
                .forEachOrdered(pairingSides(samples::add));
        return samples;
    }

    /**
     * Turns a result's rows into {@link SampleRow}s. Production's side of a modified row must come just before the
     * PR's.
     */
    private Consumer<QueryBatch.Row> pairingSides(Consumer<SampleRow> sink) {
        ChangeMask mask = comparison.mask();
        List<Cell> before = new ArrayList<>();
        return row -> {
            List<Cell> cells = new ArrayList<>();
            int position = FIRST_VALUE;
            for (ComparedColumn column : comparison.columns()) {
                cells.add(column.masked() ? Cell.HIDDEN : Cell.of(row.text(position++)));
            }
            boolean inProduction = row.count(1) == DiffSide.PRODUCTION.number;
            if (row.count(0) != KeyedPairs.code(Kind.MODIFIED)) {
                sink.accept(
                        inProduction
                                ? new SampleRow(Kind.REMOVED, cells, List.of(), List.of())
                                : new SampleRow(Kind.ADDED, List.of(), cells, List.of()));
            } else if (inProduction) {
                before.clear();
                before.addAll(cells);
            } else {
                sink.accept(new SampleRow(
                        Kind.MODIFIED, before, cells, mask.changedNames(Objects.requireNonNull(row.text(3)))));
            }
        };
    }
}
