package dev.dbtdiff.core.internal.snowflake;

import static dev.dbtdiff.core.internal.jdbc.Probe.keyedOn;

import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.Tolerance;
import dev.dbtdiff.core.internal.jdbc.Probe;
import java.util.List;
import java.util.Map;

/** The self-test's cases for what Snowflake's documentation leaves open. Each says which assumption it tests. */
final class SnowflakeProbes {
    private static final int MEGABYTE = 1 << 20;
    private static final List<Integer> ONE_OF_TWO_MODIFIED = List.of(0, 0, 1, 1);

    private SnowflakeProbes() {}

    static List<Probe> all() {
        return List.of(
                // Two collations cannot meet, so only an empty one that really removes both lets these be compared.
                pairs(
                        "the-empty-collation-removes-any-other",
                        List.of("COLLATE('a', 'en-ci')", "COLLATE('a', 'en-ci')"),
                        List.of("COLLATE('a', 'de-ai')", "COLLATE('A', 'de-ai')")),
                variantsWithoutAKey(),
                pairs(
                                "structured-types-as-variants",
                                List.of("[1, 2]::ARRAY(INT)", "[1, 2]::ARRAY(INT)"),
                                List.of("[1, 2]::ARRAY(INT)", "[2, 1]::ARRAY(INT)"))
                        .ifSupported(),
                pairs(
                                "maps-as-variants",
                                List.of(map("'a': 1, 'b': 2"), map("'a': 1")),
                                List.of(map("'b': 2, 'a': 1"), map("'a': 2")))
                        .ifSupported(),
                pairs(
                                "vectors-as-variants",
                                List.of("[1, 2]::VECTOR(FLOAT, 2)", "[1, 2]::VECTOR(FLOAT, 2)"),
                                List.of("[1, 2]::VECTOR(FLOAT, 2)", "[1, 2.5]::VECTOR(FLOAT, 2)"))
                        .ifSupported(),
                centuries(),
                longStatement(),
                quotedNames());
    }

    /** With no key, HASH alone decides: it must ignore the order of keys, and see the type of a value. */
    private static Probe variantsWithoutAKey() {
        return Probe.of(
                "variants-hash-as-they-compare",
                Probe.diff(
                        rows(List.of(json("{\"a\":1,\"b\":{\"c\":1,\"d\":2}}"), json("{\"a\":1}"))),
                        rows(List.of(json("{\"b\":{\"d\":2,\"c\":1},\"a\":1}"), json("{\"a\":\"1\"}"))),
                        DiffOptions.builder(),
                        List.of(1, 1, 0, 1)));
    }

    /** The nanoseconds of 293 years overflow 64 bits. These are 2^64 apart, so a wrapped gap would pass for none. */
    private static Probe centuries() {
        return Probe.of(
                "a-gap-of-centuries",
                Probe.diff(
                        rows(List.of(time("2000-01-01 00:00:00"), time("2000-01-01 00:00:00"))),
                        rows(List.of(time("2000-01-01 00:00:01"), time("2584-07-20 23:34:33.709551"))),
                        keyedOn("id").tolerances(Map.of("v", Tolerance.parse("1s"))),
                        ONE_OF_TWO_MODIFIED));
    }

    /** Snowflake advises against more than a megabyte, which the diff of a very wide table reaches. */
    private static Probe longStatement() {
        Source query = new Source.Query("SELECT 1 AS id WHERE '" + "x".repeat(MEGABYTE) + "' <> ''");
        return Probe.of(
                "a-statement-of-over-a-megabyte",
                (warehouse, control) -> Probe.expect(
                        "column",
                        1,
                        warehouse
                                .columns(query, DiffOptions.builder().build(), control)
                                .size()));
    }

    /** Whatever QUOTED_IDENTIFIERS_IGNORE_CASE says, a name must reach the column that it was read from. */
    private static Probe quotedNames() {
        String select = "SELECT 1 AS id, %d AS \"Mixed Case\"";
        return Probe.of(
                "quoted-names-under-this-accounts-setting",
                Probe.diff(
                        new Source.Query(select.formatted(1)),
                        new Source.Query(select.formatted(2)),
                        keyedOn("id"),
                        List.of(0, 0, 1, 0)));
    }

    /** The first values are the same, and the second differ. */
    private static Probe pairs(String name, List<String> production, List<String> pr) {
        return Probe.of(name, Probe.diff(rows(production), rows(pr), keyedOn("id"), ONE_OF_TWO_MODIFIED));
    }

    private static Source rows(List<String> values) {
        return new Source.Query("SELECT 1 AS id, " + values.get(0) + " AS v UNION ALL SELECT 2, " + values.get(1));
    }

    private static String map(String entries) {
        return "{" + entries + "}::MAP(VARCHAR, INT)";
    }

    private static String json(String text) {
        return "PARSE_JSON('" + text + "')";
    }

    private static String time(String text) {
        return "CAST('" + text + "' AS TIMESTAMP_NTZ)";
    }
}
