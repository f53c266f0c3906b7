package dev.dbtdiff.core.internal.databricks;

import static dev.dbtdiff.core.TestDatabase.key;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import com.databricks.jdbc.model.client.thrift.generated.TExecuteStatementReq;
import com.databricks.jdbc.model.client.thrift.generated.TFetchResultsReq;
import com.databricks.jdbc.model.client.thrift.generated.TOpenSessionReq;
import dev.dbtdiff.core.ChangePattern;
import dev.dbtdiff.core.ColumnDiff;
import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.RowCounts;
import dev.dbtdiff.core.RowSink;
import dev.dbtdiff.core.SampleRow;
import dev.dbtdiff.core.SchemaDiff;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.core.Warehouses;
import dev.dbtdiff.core.internal.jdbc.Session;
import java.math.BigDecimal;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Whole requests through Databricks' own driver, on real Spark's tables and views. */
class DatabricksInterop {
    private static final QueryControl CONTROL = QueryControl.within(Duration.ofMinutes(4));
    private static final String PAYMENTS = "SELECT id, IF(id < 10, 'north', 'south') AS region,"
            + " CAST((id + 1.5) * %1$s AS DECIMAL(12,2)) AS amount, IF(%1$s = 1, 'open', 'OPEN') AS state,"
            + " TIMESTAMP_SECONDS(id * 86400 + IF(%1$s = 1, 0, 3600)) AS seen, id * 7 AS %2$s FROM RANGE(40)";

    private static String schema;

    private final FakeWorkspace workspace = SparkStandIn.workspace(true);
    private final Warehouse warehouse = Warehouses.connect(workspace.url(FakeWorkspace.WAREHOUSE), Map.of());

    @BeforeAll
    static void tables() {
        schema = SparkStandIn.newSchema();
        create("production", PAYMENTS.formatted("1", "old_name"));
        create("pr", PAYMENTS.formatted("IF(id < 10, 100, 1)", "new_name"));
    }

    @AfterEach
    void stop() {
        warehouse.close();
        workspace.close();
    }

    @Test
    void aDiffIsExplainedInAFewReadsOfEachSide() {
        Source production = new Source.Table(RelationName.parse("`spark_catalog`.`" + schema + "`.`Production`"));

        TableDiff diff = warehouse.diff(production, table("PR"), key("ID").build(), CONTROL);

        assertThat(diff.explainFailure()).isNull();
        assertThat(diff.rows().modified()).isEqualTo(10);
        assertThat(diff.changedColumns())
                .flatExtracting(ColumnDiff::patterns)
                .extracting(ChangePattern::kind)
                .contains(ChangePattern.Kind.SCALED, ChangePattern.Kind.SHIFTED, ChangePattern.Kind.CASE_ONLY);
        assertThat(diff.segment().column()).isEqualTo("region");
        assertThat(diff.schema().renamed()).containsExactly(new SchemaDiff.Renamed("old_name", "new_name"));
        assertThat(scans("production", "pr"))
                .allSatisfy(scans -> assertThat(scans).isBetween(1L, 4L));
    }

    @Test
    void identicalTablesAreReadTwiceAtMost() {
        create("copy", "SELECT * FROM " + schema + ".production");

        assertThat(warehouse
                        .diff(table("production"), table("copy"), key("id").build(), CONTROL)
                        .identical())
                .isTrue();
        assertThat(scans("production", "copy"))
                .allSatisfy(scans -> assertThat(scans).isBetween(1L, 2L));
    }

    /** In Spark's own plans for all that was sent, with no step computed once and reused. */
    private List<Long> scans(String... tables) {
        String plans = workspace.calls(TExecuteStatementReq.class).stream()
                .map(TExecuteStatementReq::getStatement)
                .filter(DatabricksInterop::readsRows)
                .flatMap(sql -> SparkStandIn.execute("SET spark.sql.exchange.reuse = false", "EXPLAIN " + sql).stream())
                .collect(Collectors.joining());
        return Stream.of(tables)
                .map(name -> Pattern.compile("FileScan parquet \\S+\\." + name + "\\[")
                        .matcher(plans)
                        .results()
                        .count())
                .toList();
    }

    private static boolean readsRows(String sql) {
        return sql.contains("*/ WITH ") || sql.contains("*/ SELECT ");
    }

    @Test
    void everyPageOfALongResultIsRead() {
        List<String> ids = new ArrayList<>();

        warehouse.differingRows(
                new Source.Query("SELECT id FROM RANGE(0)"),
                new Source.Query("SELECT id FROM RANGE(250)"),
                key("id").build(),
                CONTROL,
                new RowSink() {
                    @Override
                    public void columns(List<String> names) {}

                    @Override
                    public void row(SampleRow row) {
                        ids.add(row.pr().get(0).text());
                    }
                });

        assertThat(ids)
                .containsExactlyInAnyOrderElementsOf(
                        IntStream.range(0, 250).mapToObj(String::valueOf).toList());
        assertThat(workspace.calls(TFetchResultsReq.class)).hasSizeGreaterThan(250 / ArrowPages.ROWS);
    }

    @Test
    void cancellingStopsTheJobInSpark() {
        QueryControl control = QueryControl.within(Duration.ofMinutes(4));
        AtomicInteger polls = new AtomicInteger();
        workspace.intercept(request -> {
            boolean reading = workspace.calls(TExecuteStatementReq.class).stream()
                    .anyMatch(call -> readsRows(call.getStatement()));
            if (reading && request.body().contains("GetOperationStatus") && polls.incrementAndGet() == 20) {
                control.cancellation().cancel();
            }
            return null;
        });
        Source endless = new Source.Query("SELECT id FROM RANGE(0, 1000000000000000, 1, 2) WHERE XXHASH64(id) = 1");

        assertThat(catchThrowableOfType(DiffException.class, () -> warehouse.profile(endless, key().build(), control))
                        .kind())
                .isEqualTo(DiffException.Kind.CANCELLED);
        // The endless job had both of Spark's cores.
        assertThat(warehouse.profile(table("pr"), key().build(), CONTROL).rows())
                .isEqualTo(40);
    }

    /** The row count stays the same, so only the versions, or the files that went missing, can tell. */
    @Test
    void aTableRebuiltUnderAViewIsComparedAfresh() {
        create("fixed", "SELECT id, 0 AS v FROM RANGE(5)");
        create("moving", "SELECT id, INT(id < 1) AS v FROM RANGE(5)");
        SparkStandIn.execute("CREATE VIEW " + schema + ".over_it AS SELECT * FROM " + schema + ".moving");
        AtomicInteger reads = new AtomicInteger();
        workspace.intercept(request -> {
            if (readsRows(request.body()) && reads.incrementAndGet() == 2) {
                SparkStandIn.execute("DROP TABLE " + schema + ".moving");
                create("moving", "SELECT id, INT(id > 1) AS v FROM RANGE(5)");
            }
            return null;
        });

        TableDiff diff = warehouse.diff(
                table("fixed"), table("over_it"), key("id").explain(false).build(), CONTROL);

        assertThat(diff.rows().modified()).isEqualTo(3);
        assertThat(diff.samples()).extracting(row -> row.pr().get(0).text()).containsExactlyInAnyOrder("2", "3", "4");
        assertThat(workspace.calls(TOpenSessionReq.class)).hasSize(2);
    }

    @Test
    void aQueryHasANewVersionWhenAViewThatItReadsIsRedefined() throws SQLException {
        Source query = new Source.Query("SELECT RAND() AS r, v.* FROM " + schema + ".redefined v");
        DatabricksAdapter adapter = new DatabricksAdapter();
        List<String> versions = new ArrayList<>();
        try (Session session =
                Session.open(adapter.connections(SparkStandIn.url(), Map::of), adapter, CONTROL, false)) {
            for (int value : List.of(1, 2)) {
                SparkStandIn.execute("CREATE OR REPLACE VIEW " + schema + ".redefined AS SELECT " + value + " AS a");
                versions.add(adapter.version(session, query));
                assertThat(adapter.version(session, query)).isEqualTo(versions.get(value - 1));
            }
        }

        assertThat(versions).doesNotHaveDuplicates();
    }

    @Test
    void aClusterTakesTheProfilesSettingsButStaysInAnsiMode() {
        Map<String, String> settings =
                Map.of("SSP_spark.sql.ansi.enabled", "false", "SSP_spark.sql.session.timeZone", "Asia/Tokyo");
        try (FakeWorkspace own = SparkStandIn.workspace(false);
                Warehouse cluster = Warehouses.connect(own.url(FakeWorkspace.CLUSTER), settings)) {
            Source zone = new Source.Query("SELECT CAST(CURRENT_TIMEZONE() AS INT) AS a");

            assertThat(catchThrowableOfType(DiffException.class, () -> cluster.profile(zone, key("a").build(), CONTROL))
                            .detail())
                    .startsWith("[CAST_INVALID_INPUT] The value 'Asia/Tokyo'")
                    .doesNotContain("Exception", "org.apache");
        }
    }

    @Test
    void aFilterATimeSpanAndASampleNarrowTheRows() {
        DiffOptions options = key("id")
                .where("region = \"south\" -- it's a string")
                .overlapColumn("seen")
                .samplePercent(new BigDecimal("99.9999"))
                .explain(false)
                .build();
        Source later = new Source.Query("SELECT * FROM " + schema + ".pr WHERE id >= 25");

        RowCounts rows =
                warehouse.diff(table("production"), later, options, CONTROL).rows();

        assertThat(List.of(rows.added(), rows.removed(), rows.modified(), rows.unchanged()))
                .containsExactly(0L, 0L, 0L, 15L);
    }

    @Test
    void aRenumberedKeyIsDiffedOnAnother() {
        String select = "SELECT %s AS id, 'sku' || id AS sku, id * 3 AS price FROM RANGE(40)";

        TableDiff diff = warehouse.diff(
                new Source.Query(select.formatted("id + 1")),
                new Source.Query(select.formatted("40 - id")),
                key("id").findKey(true).build(),
                CONTROL);

        assertThat(diff.explainFailure()).isNull();
        assertThat(diff.rekeyed().diff().rows().unchanged()).isEqualTo(40);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "-- it's first\nWITH a AS (SELECT 1 AS id) SELECT * FROM a ORDER BY id -- it's last",
                "SELECT 'it\\'s -- ' AS id, \"a\\\" /*\" AS `b'\\`, r'\\' AS c; -- it's",
                "SELECT 1 AS id; /* a /* b */ ' */ -- goes \\\n on"
            })
    void aQueryMayBeginAndEndInAnyWay(String sql) {
        assertThat(warehouse
                        .columns(new Source.Query(sql), key("id").build(), CONTROL)
                        .get(0)
                        .name())
                .isEqualTo("id");
    }

    @Test
    void aMissingTableIsNamed() {
        assertThatThrownBy(() -> warehouse.profile(table("gone"), key().build(), CONTROL))
                .hasMessageContainingAll(schema + ".gone: [TABLE_OR_VIEW_NOT_FOUND] The table or view", "USE SCHEMA")
                .message()
                .doesNotContain("Exception", "UnresolvedRelation");
    }

    private static void create(String name, String select) {
        SparkStandIn.execute("CREATE TABLE " + schema + "." + name + " USING parquet AS " + select);
    }

    private static Source table(String name) {
        return new Source.Table(RelationName.parse(schema + "." + name));
    }
}
