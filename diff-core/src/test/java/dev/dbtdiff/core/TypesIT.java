package dev.dbtdiff.core;

import static dev.dbtdiff.core.TestDatabase.key;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.core.internal.sql.Sql;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;
import org.junit.jupiter.params.provider.CsvSource;

/** Every type of each database, as a value, as a key and in a row with no key. */
class TypesIT {

    @ParameterizedTest(name = "{0}")
    @CsvFileSource(resources = "duckdb-types.txt", delimiter = '|', quoteCharacter = '~')
    void duckDb(String type, String value, String same, String other) {
        check(TestDatabase.duckDb(), type, value, same, other);
    }

    @BeforeAll
    static void createTypes() {
        TestDatabase.postgres()
                .execute("CREATE TYPE mood AS ENUM ('sad', 'glad'); CREATE TYPE pair AS (a int, b text);"
                        + " CREATE DOMAIN positive AS int CHECK (VALUE > 0); CREATE EXTENSION citext");
    }

    @ParameterizedTest(name = "{0}")
    @CsvFileSource(resources = "postgres-types.txt", delimiter = '|', quoteCharacter = '~')
    void postgres(String type, String value, String same, String other) {
        check(TestDatabase.postgres(), type, value, same, other);
    }

    /** @param same another spelling of the value, if it has one */
    private static void check(TestDatabase database, String type, String value, String same, String other) {
        String[] typeAndCollation = (type + " ").split("(?=COLLATE)", -1);
        Function<List<String>, Source> table = values -> new Source.Query(Sql.join(
                " UNION ALL ",
                List.of(0, 1, 2),
                id -> "SELECT " + id + " AS id, CAST(" + values.get(id) + " AS " + typeAndCollation[0] + ") "
                        + (typeAndCollation.length > 1 ? typeAndCollation[1] : "") + " AS v"));
        Source production = table.apply(List.of(value, value, "NULL"));
        Source pr = table.apply(List.of(same == null ? value : same, other, "NULL"));

        TableDiff asValue = database.diff(production, pr, key("id"));
        assertThat(counts(asValue)).as(type + " as a value").containsExactly(0L, 0L, 1L, 2L);
        assertThat(asValue.explainFailure()).as(type).isNull();
        assertThat(database.query(asValue.inspectSql())).as(type).hasSize(1);
        TableDiff asKey = database.diff(production, pr, key("id", "v").explain(false));
        assertThat(counts(asKey)).as(type + " as a key").containsExactly(1L, 1L, 0L, 2L);
        assertThat(asKey.rows().nullKey()).as(type + " as a NULL key").isEqualTo(new Sides(1, 1));
        assertThat(counts(database.diff(production, pr, key().explain(false).sampleRows(0))))
                .as(type + " hashed")
                .containsExactly(1L, 1L, 0L, 2L);
        assertThat(database.diff(
                                production,
                                pr,
                                key().findKey(true).explain(false).sampleRows(0))
                        .key())
                .as(type + " in the search for a key")
                .containsExactly("id");
    }

    private static List<Long> counts(TableDiff diff) {
        return List.of(
                diff.rows().added(),
                diff.rows().removed(),
                diff.rows().modified(),
                diff.rows().unchanged());
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            100::HUGEINT | 100.00::DECIMAL(18,2) | 100.01::DECIMAL(18,2)
            0::HUGEINT | 0::DECIMAL(2,2) | 0.1::DECIMAL(2,2)
            -0.5::DECIMAL(38,1) | -0.5::DECIMAL(38,38) | 0.5::DECIMAL(38,38)
            18446744073709551615::UBIGINT | 18446744073709551615::HUGEINT | -1::HUGEINT
            '2024-01-01'::DATE | '2024-01-01'::TIMESTAMP_NS | '2024-01-01 00:00:00.000000001'::TIMESTAMP_NS
            '2024-01-01 10:00:00'::TIMESTAMP | '2024-01-01 12:00:00+02'::TIMESTAMPTZ | '2024-01-01 10:00:00+02'::TIMESTAMPTZ
            'a'::ENUM('a', 'b') | 'a' | 'b'
            """)
    void duckDbComparesARetypedColumnByValue(String value, String same, String other) {
        String production = "SELECT 1 AS id, " + value + " AS v UNION ALL SELECT 2, " + value;
        String pr = "SELECT 1 AS id, " + same + " AS v UNION ALL SELECT 2, " + other;

        TableDiff diff = TestDatabase.duckDb().diff(production, pr, key("id"));

        assertThat(counts(diff)).containsExactly(0L, 0L, 1L, 1L);
        assertThat(diff.schema().retyped()).hasSize(1);
        assertThat(counts(TestDatabase.duckDb().diff(production, pr, key()))).containsExactly(1L, 1L, 0L, 1L);
    }

    @Test
    void postgresNamesTypesWithTheirSizeAndNotTheirSequence() {
        TestDatabase database = TestDatabase.postgres();
        database.execute(
                "CREATE TABLE with_serial (id serial, a varchar(10), b numeric(8,2), c timestamp(3), d int[])");
        Source pr = database.table("SELECT id, a::varchar(20), b::numeric, c::timestamp, d::bigint[] FROM with_serial");

        assertThat(database.diff(new Source.Table(RelationName.parse("With_Serial")), pr, key("id"))
                        .schema()
                        .retyped())
                .containsExactly(
                        new SchemaDiff.Retyped("a", "varchar(10)", "varchar(20)"),
                        new SchemaDiff.Retyped("b", "numeric(8,2)", "numeric"),
                        new SchemaDiff.Retyped("c", "timestamp(3)", "timestamp"),
                        new SchemaDiff.Retyped("d", "integer[]", "bigint[]"));
    }
}
