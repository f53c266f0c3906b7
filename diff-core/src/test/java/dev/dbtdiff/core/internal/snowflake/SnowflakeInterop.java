package dev.dbtdiff.core.internal.snowflake;

import static dev.dbtdiff.core.TestDatabase.CONTROL;
import static dev.dbtdiff.core.TestDatabase.key;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dbtdiff.core.Cell;
import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.ColumnDiff;
import dev.dbtdiff.core.QuerySources;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.RowCounts;
import dev.dbtdiff.core.RowSink;
import dev.dbtdiff.core.SampleRow;
import dev.dbtdiff.core.SchemaDiff;
import dev.dbtdiff.core.Sides;
import dev.dbtdiff.core.SnowflakeStandIn;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.core.Warehouses;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Through Snowflake's own driver, on fakesnow. */
class SnowflakeInterop {
    private static final Warehouse WAREHOUSE = Warehouses.connect(SnowflakeStandIn.url("PROD_DB"), Map.of());

    @BeforeAll
    static void tables() {
        SnowflakeStandIn.execute(
                "PROD_DB",
                "CREATE TABLE payments (payment_id INT, amount NUMBER(12,2), method VARCHAR, legacy INT)",
                "INSERT INTO payments VALUES (1, 10, 'card', 1), (2, 20, 'cash', 2), (3, 30, 'card', 3)");
        SnowflakeStandIn.execute(
                "CI_DB",
                "CREATE TABLE built (payment_id INT, amount NUMBER(14,3), method VARCHAR, \"note\" VARCHAR)",
                "INSERT INTO built VALUES (1, 10, 'card', ''), (2, 21, 'cash', ''), (4, 1, 'x', ''), (4, 1, 'x', '')",
                "CREATE VIEW \"Payments\" AS SELECT * FROM built");
    }

    /** All that a stored procedure for this job reports, between a table and a view in two databases. */
    @ParameterizedTest
    @ValueSource(strings = {"PAYMENT_ID", "payment_id"})
    void bareNamesFoldAndQuotedOnesDoNot(String keyColumn) {
        TableDiff diff = WAREHOUSE.diff(
                table("prod_db.public.payments"),
                table("ci_db.public.\"Payments\""),
                key(keyColumn).build(),
                CONTROL);

        assertThat(diff.key()).containsExactly("PAYMENT_ID");
        assertThat(diff.schema().added()).extracting(Column::name).containsExactly("note");
        assertThat(diff.schema().removed()).extracting(Column::name).containsExactly("LEGACY");
        assertThat(diff.schema().retyped())
                .containsExactly(new SchemaDiff.Retyped("AMOUNT", "NUMBER(12,2)", "NUMBER(14,3)"));
        assertThat(diff.rows()).isEqualTo(new RowCounts(2, 1, 1, 1, Sides.NONE, new Sides(0, 2), new Sides(3, 3)));
        assertThat(diff.changedColumns()).extracting(ColumnDiff::name).containsExactly("AMOUNT");
    }

    @Test
    void valuesAreShownInFull() {
        String select =
                "SELECT '2024-01-02 03:04:00'::TIMESTAMP_NTZ AS a, '2024-01-02 03:04:05.000120+02:00'::TIMESTAMP_TZ AS b,"
                        + " '10:00:00'::TIME AS c, PARSE_JSON('null') AS d, TO_BINARY('00ff', 'HEX') AS e, 0.1::FLOAT AS f";

        List<SampleRow> samples = WAREHOUSE
                .diff(new Source.Query(select + " WHERE 1 = 0"), new Source.Query(select), key().build(), CONTROL)
                .samples();

        assertThat(samples.get(0).pr())
                .extracting(Cell::text)
                .containsExactly(
                        "2024-01-02 03:04:00", "2024-01-02 01:04:05.00012+00", "10:00:00", "null", "00FF", "0.1");
    }

    /** The row counts stay as they were, so only the table's version can tell. */
    @Test
    void rowsThatChangeBetweenTwoStatementsAreAnError() {
        SnowflakeStandIn.execute("PROD_DB", "CREATE TABLE moving AS SELECT 1 AS id, 1 AS v");
        RowSink writing = new RowSink() {
            @Override
            public void columns(List<String> names) {
                SnowflakeStandIn.execute("PROD_DB", "UPDATE moving SET v = v + 1");
            }

            @Override
            public void row(SampleRow row) {}
        };

        for (Source side : List.of(table("moving"), new Source.Query("SELECT * FROM moving"))) {
            assertThatThrownBy(() -> WAREHOUSE.differingRows(
                            side,
                            new Source.Query("SELECT 1 AS id, 0 AS v"),
                            key("id").build(),
                            CONTROL,
                            writing))
                    .hasMessageContaining("something wrote to, or rebuilt, production's");
        }
    }

    @Test
    void theCatalogListsTheColumnsOfTablesInSeveralDatabases() {
        RelationName table = RelationName.parse("prod_db.public.payments");
        RelationName built = RelationName.parse("CI_DB.\"PUBLIC\".built");

        assertThat(WAREHOUSE.columnNames(List.of(table, built, RelationName.parse("ci_db.public.missing")), CONTROL))
                .containsOnlyKeys(table, built)
                .containsEntry(table, List.of("PAYMENT_ID", "AMOUNT", "METHOD", "LEGACY"))
                .containsEntry(built, List.of("PAYMENT_ID", "AMOUNT", "METHOD", "note"));
    }

    @Test
    void aMissingTableIsNamed() {
        assertThatThrownBy(() -> WAREHOUSE.profile(table("public.gone"), key().build(), CONTROL))
                .hasMessageContainingAll("public.gone", "GONE does not exist");
    }

    private static Source table(String name) {
        return new Source.Table(RelationName.parse(name));
    }

    @Test
    void aQueryIsIdenticalToTheTableMadeFromIt() {
        QuerySources.check(
                WAREHOUSE, sql -> SnowflakeStandIn.execute("PROD_DB", sql), "SELECT 1 AS id, 'it\\'s -- ' AS a;");
    }
}
