package dev.dbtdiff.core.internal.redshift;

import static dev.dbtdiff.core.TestDatabase.key;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.core.Cell;
import dev.dbtdiff.core.ChangePattern;
import dev.dbtdiff.core.ColumnDiff;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.RedshiftStandIn;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.SchemaDiff;
import dev.dbtdiff.core.Segment;
import dev.dbtdiff.core.Sides;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.core.TestDatabase;
import dev.dbtdiff.core.TestPostgres;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.core.Warehouses;
import dev.dbtdiff.core.internal.sql.Sql;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Counts the rows that the stand-in reads. Each side is a view that takes a number from a sequence for each. */
class ReadLimitIT {

    /** More than the search for a key holds at once. */
    private static final int ROWS = 6000;

    @BeforeAll
    static void createTables() {
        String changed = "CASE WHEN i % 100 = 0 THEN 100 ELSE 1 END";
        create("before", "1", "old_name", "i");
        create("same", "1", "old_name", "-i");
        create("after", changed, "new_name", "i");
        create("edited", changed, "old_name", "i");
    }

    private static void create(String name, String factor, String lastColumn, String order) {
        RedshiftStandIn.execute("""
                CREATE TABLE NAME_rows AS SELECT md5(CAST(i AS text)) AS id, i / 2 AS pair, i % 10 AS region,
                  CAST(i * 7 % 1000 * FACTOR AS decimal(12,2)) AS amount, CAST(i % 50 AS double precision) / 7 AS ratio,
                  TIMESTAMP '2024-01-01' + i * INTERVAL '1 minute' AS seen, i % 13 AS LAST
                FROM generate_series(1, ROWS) s(i) WHERE FACTOR = 1 OR i <> 100 ORDER BY SORT;
                CREATE SEQUENCE NAME_count;
                CREATE VIEW NAME AS SELECT * FROM NAME_rows WHERE nextval('NAME_count') > 0""".replace("NAME", "reads_" + name)
                .replace("FACTOR", factor)
                .replace("LAST", lastColumn)
                .replace("SORT", order)
                .replace("ROWS", String.valueOf(ROWS)));
    }

    @Test
    void identicalTablesAreReadOnce() {
        assertThat(diff("same", key("id"), 1).identical()).isTrue();
        assertThat(diff("same", key(), 1).identical()).isTrue();
        assertThat(diff("same", key("pair"), 1).rows().duplicateKey().pr()).isEqualTo(ROWS - 2);
        assertThat(diff("same", key("id").overlapColumn("seen"), 2).identical()).isTrue();
        assertThat(diff("same", key("id").where("region < 9"), 2).identical()).isTrue();
    }

    @Test
    void aChangeIsExplainedInThreeReads() {
        TableDiff diff = diff("after", key("id"), 3);

        assertExplained(diff);
        assertThat(diff.schema().renamed()).containsExactly(new SchemaDiff.Renamed("old_name", "new_name"));
        assertThat(diff.columns()).extracting(ColumnDiff::nulls).containsOnly(Sides.NONE);
    }

    @Test
    void countsAndSamplesTakeTwoReads() {
        assertThat(diff("edited", key("id").explain(false), 2).samples()).hasSize(6);
        assertThat(diff("edited", key().explain(false), 3).samples()).hasSize(10);
        assertThat(diff("edited", key("id").explain(false).where("region < 9"), 3)
                        .samples())
                .hasSize(6);
    }

    @Test
    void partOfATableTakesFourReads() {
        assertExplained(diff("after", key("id").overlapColumn("seen"), 4));
        assertExplained(diff("after", key("id").where("region < 9"), 4));
    }

    @Test
    void noKeyTakesFourReads() {
        TableDiff diff = diff("edited", key(), 4);

        assertThat(diff.rekeyed().diff().key()).containsExactly("id");
        assertExplained(diff.rekeyed().diff());
        assertThat(diff.samples()).hasSize(10);
    }

    /** The amounts that the PR gives are ones that other rows had, as after a renumbering. */
    @Test
    void valuesThatRecurByChanceStartNoSearchForAKey() {
        create(
                "traded",
                "CASE WHEN i % 100 = 0 THEN 1.0 * (i * 21 % 1000) / GREATEST(i * 7 % 1000, 1) ELSE 1 END",
                "old_name",
                "i");

        TableDiff diff = diff("traded", key("pair", "region"), 4);

        assertThat(diff.rows().modified()).isPositive();
        assertThat(diff.rekeyed()).isNull();
    }

    @Test
    void aKeyThatRepeatsTakesThreeReads() {
        assertThat(diff("edited", key("region"), 3).segment()).isEqualTo(new Segment("region", Cell.of("0"), 107));
    }

    private static void assertExplained(TableDiff diff) {
        ColumnDiff amount = diff.changedColumns().get(0);
        assertThat(amount.patterns())
                .containsExactly(new ChangePattern(ChangePattern.Kind.SCALED, 53, BigDecimal.valueOf(100), null));
        assertThat(amount.production().numbers().max()).isEqualTo("999.00");
        assertThat(diff.segment()).isEqualTo(new Segment("region", Cell.of("0"), 54));
        assertThat(diff.samples()).hasSize(6);
    }

    private static TableDiff diff(String pr, DiffOptions.Builder options, int reads) {
        List<String> sides = List.of("reads_before", "reads_" + pr);
        sides.forEach(side -> RedshiftStandIn.execute("SELECT setval('" + side + "_count', 1)"));
        try (Warehouse warehouse = Warehouses.connect(RedshiftStandIn.url(), Map.of())) {
            List<Source> tables = Sql.each(sides, side -> new Source.Table(RelationName.parse(side)));
            TableDiff diff = warehouse.diff(
                    tables.get(0), tables.get(1), options.countNulls(true).build(), TestDatabase.CONTROL);
            assertThat(diff.explainFailure()).isNull();
            sides.forEach(side -> assertThat(rowsRead(side)).as(side).isBetween(ROWS - 1L, (long) reads * ROWS));
            return diff;
        }
    }

    private static long rowsRead(String side) {
        try (Connection connection = DriverManager.getConnection(TestPostgres.url(RedshiftStandIn.database()));
                Statement statement = connection.createStatement();
                ResultSet last = statement.executeQuery("SELECT last_value - 1 FROM " + side + "_count")) {
            last.next();
            return last.getLong(1);
        } catch (SQLException error) {
            throw new IllegalStateException(error);
        }
    }
}
