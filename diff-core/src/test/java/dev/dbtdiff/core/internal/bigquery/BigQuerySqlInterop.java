package dev.dbtdiff.core.internal.bigquery;

import static dev.dbtdiff.core.TestDatabase.CONTROL;
import static dev.dbtdiff.core.TestDatabase.key;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.dbtdiff.core.ByteMeter;
import dev.dbtdiff.core.Cell;
import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.ColumnDiff;
import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.SchemaDiff;
import dev.dbtdiff.core.ScriptedBigQuery;
import dev.dbtdiff.core.Segment;
import dev.dbtdiff.core.Sides;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.core.Warehouses;
import dev.dbtdiff.core.internal.jdbc.Probe;
import dev.dbtdiff.core.internal.sql.ColumnType;
import dev.dbtdiff.core.internal.sql.Operand;
import dev.dbtdiff.core.internal.sql.Sql;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Whole diffs through Google's client, with ZetaSQL as the judge of every statement. */
class BigQuerySqlInterop {
    private static final ZetaSqlEngine ENGINE = ZetaSqlEngine.shared();
    private static final BigQueryDialect DIALECT = new BigQueryDialect();
    private static final String DAY = "DATE_ADD(DATE '2024-01-01', INTERVAL i DAY)";

    private final ScriptedBigQuery server = new ScriptedBigQuery(ENGINE);
    private final Warehouse warehouse = Warehouses.connect(server.url(), Map.of());

    @AfterEach
    void stop() {
        warehouse.close();
        server.close();
    }

    private static String rows(String columns) {
        return "SELECT i AS id, " + columns + " FROM UNNEST(GENERATE_ARRAY(1, 60)) AS i";
    }

    private TableDiff diff(String production, String pr, DiffOptions.Builder options) {
        return diff(new Source.Query(production), new Source.Query(pr), options);
    }

    private TableDiff diff(Source production, Source pr, DiffOptions.Builder options) {
        TableDiff diff = warehouse.diff(production, pr, options.build(), CONTROL);
        assertThat(diff.explainFailure()).isNull();
        return diff;
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            NUMERIC '0.37' * i                | IF(i <= 40, $ * 100, $)                    | SCALED 40 100
            NUMERIC '37.21' * i               | ROUND($ * 1.0837, 2)                       | SCALED 60 1.0837
            i * 100                           | CAST(i AS BIGNUMERIC)                      | SCALED 60 0.01
            i / 7                             | $ * 2.54                                   | SCALED 60 2.54
            NUMERIC '0.37' * i                | $ - 2.5                                    | SHIFTED 60 -2.5
            i + NUMERIC '0.11' * (MOD(i, 5) + 1) | ROUND($)                                | ROUNDED 60 0
            i + NUMERIC '0.11' * (MOD(i, 5) + 1) | FLOOR($)                                | TRUNCATED 60 0
            TIMESTAMP_SECONDS(61 * i)         | TIMESTAMP_SUB($, INTERVAL 330 MINUTE)      | SHIFTED 60 PT-5H-30M
            DATETIME(TIMESTAMP_SECONDS(i))    | DATETIME_ADD($, INTERVAL 1 HOUR)           | SHIFTED 60 PT1H
            DATE_FROM_UNIX_DATE(i)            | DATE_ADD($, INTERVAL 1 DAY)                 | SHIFTED 60 PT24H
            CONCAT('Name ', CAST(i AS STRING)) | IF(i <= 30, UPPER($), CONCAT($, ' '))     | CASE_ONLY 30, WHITESPACE_ONLY 30
            IF(i > 10, [i], NULL)             | IF(i > 20, [i, 1], $)                      | ""
            IF(i > 10, TO_JSON_STRING(i), NULL) | IF(i <= 10, 'x', IF(i <= 15, NULL, $))   | NULL_FILLED 10, NULLED 5
            """)
    void explains(String before, String after, String patterns) {
        ColumnDiff column = diff(
                        rows(before + " AS v"), rows(after.replace("$", "(" + before + ")") + " AS v"), key("id"))
                .columns()
                .get(1);

        assertThat(column.changed()).isPositive();
        assertThat(Sql.list(
                        column.patterns(),
                        pattern -> pattern.kind() + " " + pattern.rows()
                                + (pattern.amount() == null ? "" : " " + pattern.amount())
                                + (pattern.interval() == null ? "" : " " + pattern.interval())))
                .isEqualTo(patterns);
    }

    @Test
    void findsSegmentsRenamesTransitionsAndFigures() {
        String method = "IF(MOD(i, 3) = 0, 'cash', 'card') AS method, ";
        TableDiff diff = diff(
                rows(method + "i * 3 AS amount, MOD(i, 3) = 0 AS paid, i * 7 AS total"),
                rows(method + "IF(MOD(i, 3) = 0, i, i * 3) AS amount, FALSE AS paid, i * 7 AS sum"),
                key("id").countNulls(true));

        assertThat(diff.segment()).isEqualTo(new Segment("method", Cell.of("cash"), 20));
        assertThat(diff.schema().renamed()).containsExactly(new SchemaDiff.Renamed("total", "sum"));
        assertThat(diff.columns().get(2).production().numbers().sum()).isEqualTo("5490");
        assertThat(diff.columns().get(3).transitions())
                .containsExactly(new ColumnDiff.Transition(Cell.of("true"), Cell.of("false"), 20));
        assertThat(ENGINE.run(diff.inspectSql(), false).rows()).hasSize(20);
    }

    @Test
    void diffsAgainOnAnotherKey() {
        String sku = "CONCAT('sku', CAST(i AS STRING)) AS sku, ";
        String before = rows(sku + "MOD(i, 4) AS v");
        String renumbered = rows(sku + "IF(i = 7, 9, MOD(i, 4)) AS v").replace("i AS id", "61 - i AS id");

        TableDiff second = diff(before, renumbered, key("id")).rekeyed().diff();

        assertThat(second.key()).containsExactly("sku");
        assertThat(second.rows().modified()).isEqualTo(1);
    }

    @Test
    void readsEveryTypeAsAValueAndAsAKey() {
        String columns = "NUMERIC '1.5' * i AS n, BIGNUMERIC '1e-38' * i AS bn, i / 3 AS f, i > 30 AS b, " + DAY
                + " AS d, TIME(1, 2, i - 1) AS t, TIMESTAMP_MICROS(i) AS ts, CAST(CHR(i + 200) AS BYTES) AS y,"
                + " INTERVAL i DAY AS iv, PARSE_JSON(CAST(i AS STRING)) AS j, RANGE(" + DAY
                + ", NULL) AS r, [STRUCT(i AS `a b`, [i / 2] AS `order`)] AS a";
        Source production = ENGINE.create("typed", rows(columns));
        Source pr = new Source.Query(rows(columns).replace("i AS id", "i + 1 AS id"));

        TableDiff diff = diff(production, pr, key("id").explain(false));

        assertThat(diff.schema().production())
                .extracting(Column::type)
                .containsExactly(
                        "INT64",
                        "NUMERIC",
                        "BIGNUMERIC",
                        "FLOAT64",
                        "BOOL",
                        "DATE",
                        "TIME",
                        "TIMESTAMP",
                        "BYTES",
                        "INTERVAL",
                        "JSON",
                        "RANGE<DATE>",
                        "ARRAY<STRUCT<`a b` INT64, order ARRAY<FLOAT64>>>");
        assertThat(diff.columns().stream().filter(column -> column.changed() != 59))
                .extracting(ColumnDiff::name)
                .containsExactly("id", "b");
        assertThat(diff(production, pr, key("n", "bn", "f", "b", "d", "t", "ts", "y", "iv", "j", "r", "a"))
                        .changedColumns())
                .extracting(ColumnDiff::name, ColumnDiff::changed)
                .containsExactly(tuple("id", 60L));
    }

    /** ZetaSQL has no code for these functions, so only its analyzer sees them. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            GEOGRAPHY                    | ST_GEOGPOINT(1, 2)
            ARRAY<STRUCT<at GEOGRAPHY>>  | [STRUCT(ST_GEOGPOINT(1, 2) AS `at`)]
            """)
    void aShapeHasFormsThatCanBeGroupedAndHashed(String typeName, String shape) {
        ColumnType type = DIALECT.type(typeName);
        String value = DIALECT.read("s.g", type, type);
        String form = DIALECT.comparable(value, type);

        assertThat(ENGINE.run(
                                "SELECT " + form + " AS a, " + DIALECT.text(value, type) + " AS b, "
                                        + DIALECT.hash(List.of(new Operand(form, type))) + " AS c FROM (SELECT " + shape
                                        + " AS g) s GROUP BY a, b, c",
                                true)
                        .fields())
                .extracting(field -> field.get("type"))
                .containsExactly("STRING", "STRING", "INTEGER");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            INT64         | NULLIF(a, 1)                        | NULLIF(b, 1)
            STRING        | NULLIF(REPEAT(',', a), ',')         | NULLIF(REPEAT(',', b), ',')
            STRING        | REPEAT(CHR(34), a)                  | REPEAT(CHR(92), b)
            FLOAT64       | 1 + a * POW(2, -52)                 | -b * 1e-320
            BIGNUMERIC    | a * BIGNUMERIC '1e-38'              | (b - 15) * BIGNUMERIC '1e37'
            ARRAY<INT64>  | GENERATE_ARRAY(1, a)                | GENERATE_ARRAY(1, b)
            """)
    void theHashTellsNeighboursApart(String typeName, String first, String second) {
        ColumnType type = DIALECT.type(typeName);
        String hash = DIALECT.hash(List.of(first, second).stream()
                .map(value -> new Operand(DIALECT.comparable(DIALECT.read("(" + value + ")", type, type), type), type))
                .toList());

        assertThat(ENGINE.run(
                                "SELECT COUNT(DISTINCT " + hash + ") FROM UNNEST(GENERATE_ARRAY(0, 29)) a,"
                                        + " UNNEST(GENERATE_ARRAY(0, 29)) b",
                                false)
                        .rows())
                .containsExactly(List.of("900"));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "WITH a AS (SELECT 1 AS id, ';' AS v) SELECT * FROM a; # it's done",
                "# it's first\nSELECT 1 AS id, \"\\x3b\" AS v -- it's last",
                "SELECT 1 AS id, SUBSTR(\"\"\"; \" # \"\"\", 1, 1) AS v; /* ; */",
                "SELECT 1 AS id, SUBSTR(r';\\'--', 1, 1) AS `v`;\n"
            })
    void aQueryMayEndAnyWay(String sql) {
        assertThat(diff(sql, "SELECT 1 AS id, ';' AS v", key("id").where("id > 0 # it's all"))
                        .identical())
                .isTrue();
    }

    @Test
    void quotesAnyName() {
        String column = "a`b\\ \"c\" ? $1; --";
        String select = "SELECT 1 AS id, %d AS " + DIALECT.quote(column);

        assertThat(diff(select.formatted(1), select.formatted(2), key("id")).changedColumns())
                .extracting(ColumnDiff::name)
                .containsExactly(column);
        assertThatThrownBy(() -> DIALECT.from(new Source.Table(RelationName.parse("`pr_1`.`prod.secrets`"))))
                .hasMessageContaining("is not the name of a BigQuery table");
    }

    @Test
    void aSampleTakesTheSameKeysOnBothSides() {
        TableDiff diff = diff(rows("1 AS v"), rows("2 AS v"), key("id").samplePercent(BigDecimal.valueOf(50)));

        assertThat(diff.rows().modified())
                .isBetween(15L, 45L)
                .isEqualTo(diff.rows().differing());
    }

    @Test
    void aTableThatDemandsAPartitionFilter() {
        Source production = ENGINE.create("events", rows(DAY + " AS day, 1 AS v"), "day");
        Source pr = ENGINE.create("events_pr", rows(DAY + " AS day, IF(i = 55, 2, 1) AS v") + " WHERE i > 50", "day");

        for (DiffOptions.Builder options :
                List.of(key("id").where("day > '2024-02-20'"), key("id").overlapColumn("day"))) {
            TableDiff diff = diff(production, pr, options);

            assertThat(diff.rows().modified())
                    .isEqualTo(diff.rows().differing())
                    .isEqualTo(1);
            assertThat(diff.scope().leftOut()).isEqualTo(new Sides(50, 0));
            assertThat(ENGINE.run(diff.inspectSql(), false).rows()).hasSize(1);
            assertThat(warehouse.profile(pr, options.build(), CONTROL).rows()).isEqualTo(10);
        }
        assertThat(warehouse.columns(pr, key("id").build(), CONTROL)).hasSize(3);
        server.requests.clear();
        for (DiffOptions.Builder options : List.of(key("id"), key("id").where("v > 0"))) {
            assertThatThrownBy(() -> diff(production, pr, options))
                    .hasMessage("shop.events has `require_partition_filter`, so it cannot be compared whole. Set"
                            + " `where` to a condition that compares `day` with constants, or set `event_time: day`.");
        }
        assertThat(server.started()).isEmpty();
        assertThat(diff(new Source.Query(rows(DAY + " AS day, 1 AS v")), production, key("id"))
                        .identical())
                .isTrue();
    }

    @Test
    void aTableThatIsPartitionedByIngestionTimeOrByANumber() {
        Source loads = ENGINE.create(
                "loads",
                rows("TIMESTAMP(" + DAY + ") AS _PARTITIONTIME, " + DAY + " AS _PARTITIONDATE"),
                "_PARTITION_LOAD_TIME",
                "_PARTITIONDATE",
                "_PARTITIONTIME");
        Source ranges = ENGINE.create("ranges", rows("1 AS v"), "id");

        TableDiff recent = diff(loads, loads, key("id").where("_PARTITIONDATE > '2024-02-20'"));

        assertThat(recent.rows().unchanged()).isEqualTo(10);
        assertThat(recent.columns()).extracting(ColumnDiff::name).containsExactly("id");
        assertThatThrownBy(() -> diff(loads, loads, key("id")))
                .hasMessageEndingWith("`_PARTITIONTIME` with constants.");
        assertThat(diff(ranges, ranges, key("id").where("id <= 5")).rows().unchanged())
                .isEqualTo(5);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "FORMAT('%02d', i - 1)",
                "IF(i = 1, '', NULL)",
                "TIMESTAMP '0001-01-01 00:00:00+00'",
                "DATETIME '0001-01-01'",
                "i > 1"
            })
    void theFilterThatATableDemandsLosesNoRow(String partition) {
        Source table = ENGINE.create("hive", rows(partition + " AS part"), "part");

        assertThat(diff(new Source.Query(rows(partition + " AS part")), table, key("id"))
                        .rows()
                        .unchanged())
                .isEqualTo(60);
    }

    @Test
    void theFilterIsValidInAProjectEastOfUtc() {
        Source table = ENGINE.create("east", rows("TIMESTAMP_SECONDS(i) AS part"), "part");
        ENGINE.timeZone("Asia/Tokyo");
        try {
            assertThat(diff(new Source.Query(rows("TIMESTAMP_SECONDS(i) AS part")), table, key("id"))
                            .identical())
                    .isTrue();
        } finally {
            ENGINE.timeZone("UTC");
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aColumnThatIsKeptAsIngestionTimeIsCompared(boolean demandsFilter) {
        String[] filter = demandsFilter ? new String[] {"_PARTITIONTIME"} : new String[0];
        String stored = "TIMESTAMP(" + DAY + ") AS _PARTITIONTIME";
        Source production = ENGINE.create("ingested", rows(stored), filter);
        Source moved = ENGINE.create("ingested_pr", rows(stored.replace("INTERVAL i", "INTERVAL i + 1")), filter);
        DiffOptions.Builder options = key("id").ingestionTime(new DiffOptions.IngestionTime("day", true));

        // As a run writes a model's query.
        String asStored = "SELECT * EXCEPT (`day`), DATE(TIMESTAMP_TRUNC(TIMESTAMP(`day`), DAY, 'UTC'), 'UTC') AS `day`"
                + " FROM (" + rows(DAY + " AS day") + ") AS dbt_diff_model";
        assertThat(diff(new Source.Query(asStored), production, options).identical())
                .isTrue();
        if (demandsFilter) {
            assertThatThrownBy(() -> diff(production, moved, options))
                    .hasMessageEndingWith("or set `event_time: day`.");
            options.where("_PARTITIONTIME >= '2024-01-01' AND day < '2025-01-01'");
        }
        TableDiff diff = diff(production, moved, options);
        assertThat(diff.changedColumns())
                .extracting(ColumnDiff::name, ColumnDiff::changed)
                .containsExactly(tuple("day", 60L));
        assertThat(ENGINE.run(diff.inspectSql(), false).rows()).hasSize(60);
    }

    @Test
    void aRecursiveQueryCanBeASide() {
        String counting =
                "WITH RECURSIVE up AS (SELECT 1 AS id UNION ALL SELECT up.id + 1 FROM up WHERE id < %d) SELECT * FROM up";

        TableDiff diff = diff(counting.formatted(3), counting.formatted(5), key("id"));

        assertThat(diff.rows().added()).isEqualTo(2);
        assertThat(ENGINE.run(diff.inspectSql(), false).rows()).hasSize(2);
    }

    @Test
    void theSelfTestsOwnCasesPass() {
        for (Probe probe : new BigQueryAdapter().probes()) {
            if (probe.optional()) {
                assertThatThrownBy(() -> probe.check().problem(warehouse, CONTROL))
                        .hasMessageContaining("Not found");
            } else {
                assertThat(probe.check().problem(warehouse, CONTROL)).isEmpty();
            }
        }
    }

    @Test
    void aTableThatIsRebuiltIsNeverMixedWithItself() {
        Source production = ENGINE.create("rebuilt", rows("1 AS v"));
        Source pr = ENGINE.create("steady", rows("IF(i <= 3, 1, 2) AS v"));
        AtomicInteger rebuilds = new AtomicInteger(1);
        server.interference = (request, carriedOut) -> {
            if (carriedOut && request.call().matches("GET .*/jobs/.*") && rebuilds.getAndDecrement() > 0) {
                ENGINE.create("rebuilt", rows("2 AS v"));
            }
        };

        assertThat(diff(production, pr, key("id")).rows().modified()).isEqualTo(3);

        rebuilds.set(Integer.MAX_VALUE);
        Source throughAQuery = new Source.Query("SELECT * FROM `my-proj`.`shop`.`rebuilt`");
        assertThatThrownBy(() -> diff(throughAQuery, pr, key("id")))
                .isInstanceOf(DiffException.class)
                .hasMessageContaining("changed");
    }

    @ParameterizedTest
    @CsvSource({"rowLevelSecurity, a row access policy", "dataMasking, data masking"})
    void aPolicyThatMayHideChangesBlocksUnlessItIsTrusted(String policy, String words) {
        server.statistics.put(policy + "Statistics", Map.of(policy + "Applied", true));
        Source same = new Source.Query(rows("1 AS v"));

        assertThatThrownBy(() -> diff(same, same, key("id"))).hasMessageContainingAll(words, "trust_policies");
        try (Warehouse trusting = Warehouses.connect(server.url() + "&trust_policies=true", Map.of())) {
            assertThat(trusting.diff(same, same, key("id").build(), CONTROL).identical())
                    .isTrue();
        }
    }

    /** BigQuery computes a step again for each mention of it, so none may have two. */
    @ParameterizedTest
    @CsvSource({"1, 1", "100, 3"})
    void aSideIsReadOnceIfIdenticalAndElseThreeTimes(int factor, int reads) {
        diff(ENGINE.create("read_" + factor, rows("i AS v")), new Source.Query(rows(factor + " * i AS v")), key("id"));

        List<String> statements =
                server.started().stream().map(ScriptedBigQuery.Request::sql).toList();
        assertThat(statements.stream()
                        .flatMap(sql ->
                                Pattern.compile("`read_\\d+`").matcher(sql).results()))
                .hasSize(reads);
        assertThat(statements)
                .allSatisfy(sql -> assertThat(Pattern.compile("\\bdbt_diff_\\d+\\b(?! AS \\()")
                                .matcher(sql)
                                .results()
                                .map(MatchResult::group))
                        .doesNotHaveDuplicates());
    }

    @Test
    void estimatesWithoutAJobAndMetersEachOne() {
        Source production = ENGINE.create("billed", rows("1 AS v"));
        ByteMeter meter = ByteMeter.unlimited();

        assertThat(warehouse.bytesToRead(production, key("id").build(), CONTROL))
                .hasValue(ZetaSqlEngine.TABLE_BYTES);
        assertThat(server.started()).isEmpty();

        warehouse.diff(production, new Source.Query(rows("2 AS v")), key("id").build(), CONTROL.withMeter(meter));
        assertThat(meter.billed())
                .hasValue(ZetaSqlEngine.TABLE_BYTES
                        * server.started().stream()
                                .filter(job -> job.sql().contains("`billed`"))
                                .count());
    }
}
