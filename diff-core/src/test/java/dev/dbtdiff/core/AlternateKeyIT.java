package dev.dbtdiff.core;

import static dev.dbtdiff.core.TestDatabase.key;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.core.internal.sql.Sql;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Keys that are found, where there is none or the declared one is a row number. */
class AlternateKeyIT {

    private static String rows(int count, String columns) {
        return "SELECT " + columns + " FROM (SELECT CAST(g AS bigint) AS i FROM generate_series(0, " + (count - 1)
                + ") s(g)) s";
    }

    /** The reason, the key, the added, removed, modified and unchanged rows, and the changed columns. */
    private static String story(TableDiff diff) {
        assertThat(diff.explainFailure()).isNull();
        return diff.rekeyed() == null
                ? "none"
                : diff.rekeyed().reason() + " " + counts(diff.rekeyed().diff());
    }

    private static String counts(TableDiff diff) {
        RowCounts rows = diff.rows();
        return diff.key() + " " + List.of(rows.added(), rows.removed(), rows.modified(), rows.unchanged()) + " "
                + Sql.each(diff.changedColumns(), ColumnDiff::name);
    }

    private static final String NUMBERED = "row_number() OVER (ORDER BY i) AS id, 'k' || i AS code, ";

    @OnEachDatabase
    void aLostRowRenumbersTheRest(TestDatabase database) {
        for (int size : new int[] {100, 20_000}) {
            String production = rows(size, NUMBERED + "i * 7 % 50 AS weight");

            TableDiff diff = database.diff(production, production + " WHERE i <> 0", key("id"));

            assertThat(story(diff)).isEqualTo("RENUMBERED [code] [0, 1, 0, " + (size - 1) + "] []");
            assertThat(diff.rows().modified()).isEqualTo(size - 1);
            assertThat(diff.columns()).flatExtracting(ColumnDiff::patterns).isEmpty();
            assertThat(diff.columns()).flatExtracting(ColumnDiff::transitions).isEmpty();
        }
    }

    @OnEachDatabase
    void theRealChangeIsFoundUnderARenumbering(TestDatabase database) {
        TableDiff diff = database.diff(
                rows(100, NUMBERED + "i + 1 AS weight"),
                rows(100, NUMBERED + "(i + 1) * 10 AS weight") + " WHERE i > 2",
                key("id"));

        assertThat(story(diff)).isEqualTo("RENUMBERED [code] [0, 3, 97, 0] [weight]");
        assertThat(diff.rekeyed().diff().changedColumns().get(0).patterns())
                .containsExactly(new ChangePattern(ChangePattern.Kind.SCALED, 97, BigDecimal.TEN, null));
    }

    @OnEachDatabase
    void everyKindOfRenumberingIsSeen(TestDatabase database) {
        String grid = rows(
                60,
                "row_number() OVER (ORDER BY i) AS id, CAST((i - i % 6) / 6 AS int) AS n, i % 6 AS store, i % 5 AS kind");
        assertThat(story(database.diff(grid, grid + " WHERE i <> 7", key("id"))))
                .as("a key of two columns")
                .isEqualTo("RENUMBERED [n, store] [0, 1, 0, 59] []");

        String plain = rows(50, NUMBERED + "i % 4 AS size");
        assertThat(story(database.diff(plain, plain.replace("AS id", "+ 1000 AS id"), key("id"))))
                .as("other numbers")
                .isEqualTo("RENUMBERED [code] [0, 0, 0, 50] []");
        assertThat(story(database.diff(plain, plain + " WHERE i <> 48", key("id"))))
                .as("one row moves")
                .isEqualTo("RENUMBERED [code] [0, 1, 0, 49] []");
        assertThat(story(database.diff(plain + " WHERE i > 4", plain, key("id").where("size < 3"))))
                .as("part of the rows")
                .isEqualTo("RENUMBERED [code] [4, 0, 0, 34] []");

        String lines = rows(
                60, "i % 6 AS basket, row_number() OVER (PARTITION BY i % 6 ORDER BY i) AS line, 'p' || i AS item");
        assertThat(story(database.diff(lines, lines + " WHERE i <> 2", key("basket", "line"))))
                .as("within a group")
                .isEqualTo("RENUMBERED [item] [0, 1, 0, 59] []");
    }

    @OnEachDatabase
    void valuesThatReallyChangeAreNoRenumbering(TestDatabase database) {
        for (String[] values : new String[][] {
            {"i AS v", "i + 1 AS v"},
            {"i * 3 AS v", "i * 6 AS v"},
            {"i + 1 AS sales_rank", "50 - i AS sales_rank"},
            {"i % 2 AS flag", "1 - i % 2 AS flag"},
            {"DATE '2024-01-01' + CAST(i AS int) AS d", "DATE '2024-01-02' + CAST(i AS int) AS d"},
            {"'c' || i AS code, i AS v", "'c' || i AS code, 49 - i AS v"},
            {"'c' || i AS code, i * i AS v, i * 3 AS w", "'c' || (49 - i) AS code, i * i AS v, i * 3 AS w"}
        }) {
            assertThat(story(database.diff(
                            rows(50, "i AS id, " + values[0]), rows(50, "i AS id, " + values[1]), key("id"))))
                    .as(values[1])
                    .isEqualTo("none");
        }
        assertThat(story(database.diff(
                        rows(50, "i * 7 AS id, 'c' || i AS name"),
                        rows(50, "i * 7 AS id, 'c' || (49 - i) AS name"),
                        key("id"))))
                .as("real ids, joined to the wrong rows")
                .isEqualTo("none");
    }

    @OnEachDatabase
    void theKeyIsTheOneThatPairsTheRowsAndNotTheFirstThatIsUnique(TestDatabase database) {
        for (int size : new int[] {300, 30_000}) {
            String columns = "%s AS revenue, i %% 10 AS store, CAST((i - i %% 10) / 10 AS int) AS week, i %% 3 AS kind";

            TableDiff diff = database.diff(
                    rows(size, columns.formatted("i * 2")),
                    rows(size, columns.formatted("i * 2 + CASE WHEN i < 11 THEN 1 ELSE 0 END")),
                    key());

            assertThat(story(diff)).isEqualTo("NO_KEY [store, week] [0, 0, 11, " + (size - 11) + "] [revenue]");
            assertThat(counts(diff)).isEqualTo("[] [11, 11, 0, " + (size - 11) + "] []");
        }
    }

    @OnEachDatabase
    void aKeyMustBeUniqueOnBothSidesAndPairMostRows(TestDatabase database) {
        String parcels = rows(20_000, "'p' || i AS parcel, 1 AS grams");
        String oneRepeat = rows(20_000, "'p' || LEAST(i, 19998) AS parcel, 2 AS grams");

        assertThat(story(database.diff(parcels, oneRepeat, key()))).isEqualTo("none");
        assertThat(story(database.diff(oneRepeat, parcels, key()))).isEqualTo("none");
        assertThat(story(database.diff(rows(30, "i AS a"), rows(30, "i + 25 AS a"), key())))
                .isEqualTo("none");
    }

    @OnEachDatabase
    void findKeyMakesTheFoundKeyTheDiffsOwn(TestDatabase database) {
        String production = rows(200, "i AS payment_id, i % 3 AS method, i * 5 AS amount");
        String pr = rows(200, "i AS payment_id, i % 3 AS method, CASE WHEN i < 11 THEN -1 ELSE i * 5 END AS amount");

        for (boolean explain : new boolean[] {true, false}) {
            TableDiff diff = database.diff(production, pr, key().findKey(true).explain(explain));
            assertThat(counts(diff)).isEqualTo("[payment_id] [0, 0, 11, 189] [amount]");
            assertThat(diff.rekeyed()).isNull();
            assertThat(diff.changedColumns().get(0).transitions().isEmpty()).isNotEqualTo(explain);
        }
        assertThat(counts(database.diff(rows(4, "1 AS a"), rows(4, "2 AS a"), key().findKey(true))))
                .isEqualTo("[] [4, 4, 0, 0] []");
        assertThat(story(database.diff(production, pr, key().explain(false)))).isEqualTo("none");
    }

    @OnEachDatabase
    void valuesStayPrivate(TestDatabase database) {
        String columns = "'secret' || i AS email, i * 1000 + %d AS grams";
        String production = rows(30, columns.formatted(437));
        String pr = rows(30, columns.formatted(438));

        TableDiff masked = database.diff(production, pr, key().maskColumns(List.of("email")));
        TableDiff open = database.diff(production, pr, key());

        assertThat(story(masked)).isEqualTo("NO_KEY [email] [0, 0, 30, 0] [grams]");
        assertThat(masked.rekeyed().diff().samples().toString())
                .contains("1437")
                .doesNotContain("secret");
        assertThat(open.rekeyed().toString()).contains("secret1", "29437");
        assertThat(open.withoutValues().toString()).doesNotContain("secret1", "29437");
    }

    /** The function fails, or hangs, only inside the statement that nominates keys. */
    @Test
    void aFailureOrAnOverrunOfTheSearchCostsOnlyTheExplanation() {
        TestDatabase database = TestDatabase.postgres();
        database.execute("""
                CREATE FUNCTION trap(hang boolean) RETURNS boolean LANGUAGE plpgsql AS $$ BEGIN
                  IF current_query() LIKE '%DENSE_RANK%' THEN
                    IF hang THEN PERFORM pg_sleep(600); END IF;
                    RAISE 'trapped';
                  END IF;
                  RETURN true;
                END $$""");
        Source production = new Source.Query(rows(30, "i AS a, 1 AS b"));
        Function<Boolean, Source> pr =
                hang -> new Source.Query(rows(30, "i AS a, 2 AS b") + " WHERE trap(" + hang + ")");

        for (boolean findKey : new boolean[] {false, true}) {
            TableDiff failed = database.diff(production, pr.apply(false), key().findKey(findKey));
            assertThat(counts(failed)).isEqualTo("[] [30, 30, 0, 0] []");
            assertThat(failed.explainFailure()).contains("The warehouse failed");
        }
        TableDiff late = database.warehouse()
                .diff(production, pr.apply(true), key().build(), QueryControl.within(Duration.ofSeconds(3)));
        assertThat(late.rows().removed()).isEqualTo(30);
        assertThat(late.explainFailure()).contains("The time limit ran out");
    }

    @OnEachDatabase
    void theSearchCostsAsManyStatementsInAWideTableAsInANarrowOne(TestDatabase database) {
        IntFunction<TableDiff> diff = width -> {
            String filler = Sql.join(
                    "", IntStream.range(0, width).boxed().toList(), n -> "i * " + (2 * n + 1) + " % 7 AS f" + n + ", ");
            return database.diff(
                    rows(400, filler + "i AS item_id, 1 AS v"), rows(400, filler + "i AS item_id, 2 AS v"), key());
        };

        TableDiff wide = diff.apply(200);

        assertThat(story(wide)).isEqualTo("NO_KEY [item_id] [0, 0, 400, 0] [v]");
        // Where reads are the cost, only a narrow table's changes are explained as they are counted.
        int apart = database == TestDatabase.frugal() ? 1 : 0;
        assertThat(wide.timing().queries()).isEqualTo(diff.apply(2).timing().queries() + apart);
    }

    /** Random tables of a hidden key among noise, with rows lost and changed, and with or without a row number. */
    @OnEachDatabase
    void aRekeyedDiffEqualsTheDiffOnThatKeyAndLeavesTheCountsAlone(TestDatabase database) {
        Random random = new Random(12);
        for (int round = 0; round < 20; round++) {
            boolean numbered = round % 2 == 0;
            int lost = random.nextInt(10);
            int every = 2 + random.nextInt(8);
            List<String> columns = new ArrayList<>(
                    List.of("i * 13 % 5 AS a", "i * i % 11 AS b", "'n' || i AS name", "i * 100 + ? AS amount"));
            Collections.shuffle(columns, random);
            String select = rows(
                    40 + random.nextInt(60),
                    (numbered ? "row_number() OVER (ORDER BY i) AS id, " : "") + String.join(", ", columns));
            String production = select.replace("?", "0");
            String pr =
                    select.replace("?", "CASE WHEN i % " + every + " = 0 THEN 1 ELSE 0 END") + " WHERE i <> " + lost;
            DiffOptions.Builder declared = numbered ? key("id") : key();

            TableDiff diff = database.diff(production, pr, declared);

            TableDiff direct = database.diff(
                    production, pr, key("name").excludeColumns(List.of("id")).explain(false));
            assertThat(story(diff)).as(pr).isEqualTo((numbered ? "RENUMBERED " : "NO_KEY ") + counts(direct));
            assertThat(counts(diff)).as(pr).isEqualTo(counts(database.diff(production, pr, declared.explain(false))));
        }
    }

    @OnEachDatabase
    void aShiftOntoOtherRowsValuesStartsNoSearch(TestDatabase database) {
        IntFunction<Integer> queries = shift -> database.diff(
                        rows(50, "i AS id, i AS v"), rows(50, "i AS id, i + " + shift + " AS v"), key("id"))
                .timing()
                .queries();

        assertThat(queries.apply(1)).isEqualTo(queries.apply(1000));
    }
}
