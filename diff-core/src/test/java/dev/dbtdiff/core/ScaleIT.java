package dev.dbtdiff.core;

import static dev.dbtdiff.core.TestDatabase.key;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.core.internal.sql.PairingStrategy;
import dev.dbtdiff.core.internal.sql.Sql;
import java.math.BigDecimal;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Tables that are very wide, or large enough for the engine to choose its way. */
class ScaleIT {

    private static String series(int rows, String columns) {
        return "SELECT " + columns + " FROM generate_series(1, " + rows + ") s(i)";
    }

    private static Source wide(TestDatabase database, int columns, int lastValue) {
        String values = IntStream.range(1, columns)
                .mapToObj(n -> ", CAST(" + (n == 1 || n == columns - 1 ? "i * " + lastValue : "i")
                        + (n % 40 == 0 ? " AS real" : " AS int") + ") AS v" + n)
                .collect(Collectors.joining());
        return database.table(series(3, "i AS id" + values));
    }

    @Test
    void comparesTheWidestTableInAsManyQueriesAsANarrowerOne() {
        assertWidestTable(TestDatabase.duckDb());
        assertWidestTable(TestDatabase.postgres());
    }

    @Test
    void comparesTheWidestTableByGrouping() {
        TestDatabase database = TestDatabase.postgres();

        TableDiff diff = database.warehouse(PairingStrategy.GROUP_FIRST)
                .diff(
                        wide(database, 1600, 1),
                        wide(database, 1600, 2),
                        key("id").countNulls(true).build(),
                        TestDatabase.CONTROL);

        assertThat(diff.explainFailure()).isNull();
        assertThat(diff.changedColumns()).extracting(ColumnDiff::name).containsExactly("v1", "v1599");
        assertThat(diff.samples()).hasSize(3);
    }

    /** Squares, whose median is far from their mean; three rare labels; and one common change among many single ones. */
    @OnEachDatabase
    void aLargeTableKeepsEveryFigureExactButTheMedian(TestDatabase database) {
        String label = "CASE WHEN i <= 3 THEN 'rare' || i WHEN i < %d THEN 'low' END AS label";
        String square = "CAST(i AS bigint) * i";
        TableDiff diff = database.diff(
                database.table(series(
                        120_000,
                        "i AS id, CASE WHEN i > 500 THEN " + square + " ELSE 7 END AS v, " + label.formatted(1000))),
                database.table(series(
                        120_000,
                        "i AS id, CASE WHEN i > 500 THEN 2 * " + square + " ELSE 9 END AS v, " + label.formatted(900))),
                key("id"));

        ColumnDiff v = diff.columns().get(1);
        assertThat(v.patterns())
                .containsExactly(new ChangePattern(ChangePattern.Kind.SCALED, 119_500, BigDecimal.valueOf(2), null));
        assertThat(v.transitions().get(0)).isEqualTo(new ColumnDiff.Transition(Cell.of("7"), Cell.of("9"), 500));
        assertThat(v.production().distinct()).isEqualTo(119_501);
        ColumnStats.Numbers numbers = v.production().numbers();
        long sum = LongStream.rangeClosed(501, 120_000).map(i -> i * i).sum() + 3500;
        assertThat(List.of(numbers.min(), numbers.max(), numbers.sum()))
                .containsExactly("7", "14400000000", String.valueOf(sum));
        assertThat(numbers.medianEstimated()).isTrue();
        assertThat(Math.sqrt(Double.parseDouble(numbers.median()))).isBetween(58_000.0, 62_000.0);
        assertThat(Sql.each(
                        diff.columns().get(2).pr().values(),
                        each -> each.value().text() + " " + each.rows()))
                .containsExactly("null 119101", "low 896", "rare1 1", "rare2 1", "rare3 1");
    }

    /** Too many rows differ to be listed, so the rule is guessed from the samples' rows and counted on the way. */
    @Test
    void aRuleThatNearlyEveryRowFollowsIsCountedExactly() {
        TestDatabase database = TestDatabase.duckDb();

        TableDiff diff = database.diff(
                database.table(series(110_000, "md5(i::varchar) AS id, i AS v")),
                database.table(series(110_000, "md5(i::varchar) AS id, CASE WHEN i = 5 THEN 0 ELSE 3 * i END AS v")),
                key("id"));

        assertThat(diff.columns().get(1).patterns())
                .containsExactly(new ChangePattern(ChangePattern.Kind.SCALED, 109_999, BigDecimal.valueOf(3), null));
    }

    private static void assertWidestTable(TestDatabase database) {
        // DuckDB has no limit, but lets an expression nest only 1,000 deep.
        int width = database.isDuckDb() ? 1050 : 1600;
        String last = "v" + (width - 1);
        Source production = wide(database, width, 1);
        Source pr = wide(database, width, 2);

        TableDiff diff = database.diff(production, pr, key("id").countNulls(true));

        assertThat(diff.changedColumns()).extracting(ColumnDiff::name).containsExactly("v1", last);
        assertThat(diff.samples())
                .hasSize(3)
                .allSatisfy(row -> assertThat(row.changed()).containsExactly("v1", last));
        assertThat(diff.explainFailure()).isNull();
        // PostgreSQL needs fewer queries where both sides' columns fit in one select list, which holds 1,664.
        int narrower = database.isDuckDb() ? 4 : 840;
        assertThat(diff.timing().queries())
                .isEqualTo(database.diff(
                                wide(database, narrower, 1),
                                wide(database, narrower, 2),
                                key("id").countNulls(true))
                        .timing()
                        .queries());
        TableDiff keyless = database.diff(production, pr, key().explain(false));
        assertThat(keyless.rows().added()).isEqualTo(3);
        assertThat(keyless.samples()).hasSize(6);
    }

    /** A join of these keys would have a trillion rows, and would meet the time limit. */
    @Test
    void oneKeyOnAMillionRowsEnds() {
        assertRepeatedKeyEnds(TestDatabase.duckDb(), 1_000_000);
        assertRepeatedKeyEnds(TestDatabase.postgres(), 100_000);
    }

    private static void assertRepeatedKeyEnds(TestDatabase database, int rows) {
        TableDiff diff = database.diff(
                database.table(series(rows, "7 AS id, i AS v")),
                database.table(series(rows, "7 AS id, i + 1 AS v")),
                key("id").explain(false));

        assertThat(diff.rows())
                .isEqualTo(new RowCounts(1, 1, 0, rows - 1, Sides.NONE, new Sides(rows, rows), new Sides(1, 1)));
    }

    @Test
    void postgresComparesTheWidestTableInHalves() {
        TestDatabase database = TestDatabase.postgres();
        DiffOptions options = key("id").explain(false).sampleRows(0).build();

        TableDiff diff = database.warehouse(PairingStrategy.ONE_JOIN)
                .diff(wide(database, 1600, 1), wide(database, 1600, 2), options, TestDatabase.CONTROL);

        assertThat(diff.rows().modified()).isEqualTo(3);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            i | i | i | 0 | 0
            md5(i::varchar) | i | i | 0 | 0
            i * 1000000007 | i | i | 0 | 0
            least(i, 149999) | i | i | 0 | 2
            least(i, 149999)::varchar | i | i | 0 | 2
            i | i | CASE WHEN i = 140000 THEN -i ELSE i END | 1 | 0
            i | i | CASE i WHEN 140000 THEN i + 1 WHEN 140001 THEN i - 1 ELSE i END | 2 | 0
            i | i + 1 | CASE WHEN i = 140000 THEN -i ELSE i END | 150000 | 0
            """)
    void shortcutsMissNothingThatTheProbeDidNotSee(String id, String a, String b, long modified, long duplicates) {
        TestDatabase database = TestDatabase.duckDb();
        Source production = database.table(series(150_000, id + " AS id, i AS a, i AS b, 0 AS c, 0 AS d"));
        Source pr = database.table(series(150_000, id + " AS id, " + a + " AS a, " + b + " AS b, 0 AS c, 0 AS d"));

        TableDiff diff = database.diff(production, pr, key("id").explain(false));

        assertThat(diff.rows().differing()).isEqualTo(modified);
        assertThat(diff.rows().duplicateKey()).isEqualTo(new Sides(duplicates, duplicates));
        assertThat(diff.columns().get(2).changed()).isEqualTo(modified > 2 ? 1 : modified);
    }
}
