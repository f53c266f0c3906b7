package dev.dbtdiff.lineage.internal.trace;

import static dev.dbtdiff.lineage.internal.Syntaxes.DUCKDB;
import static dev.dbtdiff.lineage.types.Nondeterminism.Cause.CHANCE;
import static dev.dbtdiff.lineage.types.Nondeterminism.Cause.CLOCK;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.lineage.Trace;
import dev.dbtdiff.lineage.Tracer;
import dev.dbtdiff.lineage.internal.Rows;
import dev.dbtdiff.lineage.internal.Syntaxes;
import dev.dbtdiff.lineage.internal.parse.Functions;
import dev.dbtdiff.lineage.types.Nondeterminism;
import dev.dbtdiff.lineage.types.Token;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class TracerTest {
    private final Tracer tracer = Tables.tracer(DUCKDB);

    static Stream<List<String>> traces() throws IOException {
        return Tables.cases("traces.txt");
    }

    @ParameterizedTest
    @MethodSource
    void traces(List<String> line) {
        Trace trace = Tables.tracer(Syntaxes.valueOf(line.get(0))).trace(line.get(1));
        String found = trace instanceof Trace.Traced traced
                ? traced.columns().entrySet().stream()
                                .map(column -> column.getKey() + ": " + Tables.inputs(column.getValue()))
                                .collect(Collectors.joining("; "))
                                .strip()
                        + " ¦ " + Tables.inputs(traced.rows())
                : "? " + ((Trace.Unknown) trace).reason();
        if (line.get(2).startsWith("?")) {
            assertThat(found)
                    .as(line.get(1))
                    .startsWith("?")
                    .contains(line.get(2).substring(2));
        } else {
            assertThat(found).as(line.get(1)).isEqualTo(line.get(2) + " ¦ " + line.get(3));
        }
    }

    @Test
    void theClockReachesOnlyWhatIsMadeFromIt() {
        Trace.Traced stamped = Tables.traced(
                DUCKDB,
                "with c as (select *, now() as built, random() as spare from raw) select * exclude spare, built::date as d from c");
        assertThat(stamped.columns()).containsOnlyKeys("built", "d");
        assertThat(stamped.whyIncomplete()).contains("the columns of raw are not known");
        assertThat(stamped.column("D").orElseThrow().nondeterminism())
                .containsExactly(new Nondeterminism(CLOCK, "now", 21));
        assertThat(stamped.rows().nondeterminism()).isEmpty();

        Trace.Traced recent = Tables.traced(
                DUCKDB, "select id from (select *, current_date as d from sale using sample 3) where id < day(d)");
        assertThat(recent.columns().get("id").nondeterminism()).isEmpty();
        assertThat(recent.rows().nondeterminism())
                .extracting(Nondeterminism::cause)
                .contains(CLOCK, CHANCE);
    }

    @Test
    void theBuiltTableNamesWhatTheSqlDoesNot() {
        Trace.Traced star = (Trace.Traced) tracer.trace("select *, a + 1 as n from raw", List.of("n", "a", "b"));
        assertThat(star.whyIncomplete()).isEmpty();
        assertThat(star.columns().values()).extracting(Tables::inputs).containsExactly("raw.a", "raw.a", "raw.b");

        Trace.Traced unnamed = (Trace.Traced) tracer.trace("select id, qty + 1 from sale", List.of("ID", "(qty + 1)"));
        assertThat(Tables.inputs(unnamed.columns().get("(qty + 1)"))).isEqualTo("sale.qty");
    }

    @Test
    void aBuiltTableThatDisagreesMakesItUnknown() {
        assertThat(tracer.trace("select id from sale", List.of("id", "old")))
                .isEqualTo(new Trace.Unknown("its table has a column, old, that its SQL does not give"));
        assertThat(tracer.trace("select id, qty from sale", List.of("id")))
                .isEqualTo(new Trace.Unknown("its SQL gives a column, qty, that its table does not have"));
    }

    @Test
    void emptyLinesDoNotEndTheQuery() {
        assertThat(Tables.inputs(Tables.traced(DUCKDB, "select id from sale\n\n\n\nwhere qty > 1")
                        .rows()))
                .isEqualTo("sale.qty");
    }

    @Test
    void everyAggregateOfDuckDbIsKnown() throws SQLException {
        try (Connection database = Rows.duckDb()) {
            List<String> names = Rows.of(
                            database,
                            "select distinct function_name from duckdb_functions() where function_type = 'aggregate'")
                    .values()
                    .stream()
                    .map(row -> row.get(0))
                    .toList();
            assertThat(names).hasSizeGreaterThan(50);
            assertThat(names.stream().filter(name -> !Functions.isAggregate(name)))
                    .isEmpty();
        }
    }

    @Test
    void longAndWideQueriesAreTraced() {
        String chain = "with c0 as (from sale)"
                + each(2000, i -> ", c" + (i + 1) + " as (select * replace (qty + qty as qty) from c" + i + ")")
                + " from c2000";
        assertThat(Tables.inputs(Tables.traced(DUCKDB, chain).columns().get("qty")))
                .isEqualTo("sale.qty");
        assertThat(Tables.traced(DUCKDB, "select " + each(5000, i -> "qty + 1 as c" + i + ", ") + "from sale")
                        .columns())
                .hasSize(5000);
        String deep = "select " + "f(".repeat(50_000) + "qty" + ")".repeat(50_000) + " as q from sale";
        assertThat(Tables.inputs(Tables.traced(DUCKDB, deep).columns().get("q")))
                .isEqualTo("sale.qty");
    }

    @Test
    void whatWouldExhaustTheStackOrTheHeapIsUnknown() {
        assertThat(Stream.of(
                        "from (".repeat(5000) + "from sale" + ")".repeat(5000),
                        "from " + "(".repeat(5000) + "sale" + ")".repeat(5000),
                        "select (".repeat(5000) + "1" + ")".repeat(5000),
                        "select " + "unnest(".repeat(5000) + "1" + ")".repeat(5000),
                        "select sum(id) over w from sale window w as (w)",
                        "with c0 as (from sale)" + each(60, i -> ", c" + (i + 1) + " as (select *, * from c" + i + ")")
                                + " from c60",
                        "with recursive r as (".repeat(30) + "select 1 a" + " union all from r) from r".repeat(30)
                                + ", nope(x.y.*)",
                        "from sale" + ", sale".repeat(15_000),
                        "select " + "sum(id) over w, ".repeat(5000) + "from sale window w as (order by '"
                                + "x".repeat(1_000_000) + "')",
                        "select f(" + "lambda a, ".repeat(100_000) + ")",
                        "select 1" + " union select 1".repeat(30_000)))
                .allSatisfy(sql -> assertThat(tracer.trace(sql)).isInstanceOf(Trace.Unknown.class));
    }

    @Test
    void damagedQueriesNeverThrow() throws IOException {
        List<List<String>> lines =
                traces().filter(line -> !line.get(2).contains("never ends")).toList();
        List<String> words =
                lines.stream().flatMap(line -> words(line).stream()).toList();
        Random random = new Random(3);
        int traced = 0;
        for (int round = 0; round < 10_000; round++) {
            List<String> line = lines.get(round % lines.size());
            List<String> sql = new ArrayList<>(words(line));
            for (int edits = 1 + random.nextInt(3); edits > 0 && !sql.isEmpty(); edits--) {
                int at = random.nextInt(sql.size());
                switch (random.nextInt(4)) {
                    case 0 -> sql.remove(at);
                    case 1 -> sql.add(at, words.get(random.nextInt(words.size())));
                    case 2 ->
                        sql.subList(at, Math.min(sql.size(), at + random.nextInt(6)))
                                .clear();
                    default -> sql.set(at, words.get(random.nextInt(words.size())));
                }
            }
            String text = String.join(" ", sql);
            try {
                traced += Tables.tracer(Syntaxes.valueOf(line.get(0))).trace(text) instanceof Trace.Traced ? 1 : 0;
            } catch (RuntimeException e) {
                throw new AssertionError(text, e);
            }
        }
        assertThat(traced).isBetween(500, 7500);
    }

    private static List<String> words(List<String> line) {
        return Syntaxes.valueOf(line.get(0)).read(line.get(1)).tokens().stream()
                .map(Token::text)
                .toList();
    }

    private static String each(int count, IntFunction<String> text) {
        return IntStream.range(0, count).mapToObj(text).collect(Collectors.joining());
    }
}
