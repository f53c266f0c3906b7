package dev.dbtdiff.lineage.internal.trace;

import static dev.dbtdiff.lineage.internal.Syntaxes.DUCKDB;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.lineage.QueryChange;
import dev.dbtdiff.lineage.Trace;
import dev.dbtdiff.lineage.internal.Rows;
import dev.dbtdiff.lineage.types.Excerpt;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** DuckDB runs both versions: nothing outside an edit's reach may change. */
class QueryChangeTest {
    private static Connection database;

    @BeforeAll
    static void open() throws SQLException {
        database = Tables.inDuckDb();
    }

    @AfterAll
    static void close() throws SQLException {
        database.close();
    }

    static Stream<List<String>> reaches() throws IOException {
        return Tables.cases("edits.txt");
    }

    @ParameterizedTest
    @MethodSource
    void reaches(List<String> line) throws SQLException {
        String old = line.get(0);
        String now = line.get(1);
        QueryChange change = change(old, now);
        assertThat(change.rows() ? "rows" : String.join(" ", change.columns()))
                .as(now)
                .isEqualTo(line.get(2));
        if (line.size() > 3) {
            assertThat(change.edits().stream()
                            .map(edit -> (text(edit.before(), old) + " → " + text(edit.after(), now)).strip())
                            .collect(Collectors.joining("; ")))
                    .as(now)
                    .isEqualTo(line.get(3));
        }

        Rows before = Rows.of(database, old);
        Rows after = Rows.of(database, now);
        List<String> outside = outside(before, after, change.columns());
        // The stated reach is needed as well as enough: these rows do change, and so does each of these columns.
        assertThat(only(outside, before).equals(only(outside, after))).as(now).isEqualTo(!change.rows());
        for (String column : change.columns()) {
            List<String> with =
                    Stream.concat(outside.stream(), Stream.of(column)).toList();
            assertThat(only(with, before)).as(now).isNotEqualTo(only(with, after));
        }
    }

    @Test
    void anEditSaysWhereItIsAndWhatItFeeds() {
        String old = "with c as (select qty / 100 as n from sale) select n, n + 1 as m, 0 as z from c where n > 0";
        assertThat(change(old, old.replace("100", "10")).edits())
                .containsExactly(
                        new QueryChange.Edit(new Excerpt(18, 27), new Excerpt(18, 26), List.of("n", "m"), true));
    }

    @Test
    void withoutEveryColumnsNameThereIsNoAnswer() {
        Trace.Traced star = Tables.traced(DUCKDB, "select * from raw");
        assertThat(QueryChange.between(star, star)).isEmpty();
    }

    @Test
    void nothingOutsideTheReachOfARandomEditChanges() {
        Random random = new Random(4);
        int narrow = 0;
        int withColumns = 0;
        for (int seed = 0; narrow < Integer.getInteger("edits", 400); seed++) {
            RandomQuery original = new RandomQuery(seed, -1);
            String old = original.sql();
            String now = new RandomQuery(seed, random.nextInt(original.choices())).sql();
            QueryChange change = old.equals(now) ? null : change(old, now);
            if (change == null || change.rows()) {
                continue;
            }
            try {
                Rows before = Rows.of(database, old);
                Rows after = Rows.of(database, now);
                List<String> outside = outside(before, after, change.columns());
                assertThat(only(outside, after)).as("%s%n%s", old, now).isEqualTo(only(outside, before));
            } catch (SQLException e) {
                throw new AssertionError(old + "\n" + now, e);
            }
            narrow++;
            withColumns += change.columns().isEmpty() ? 0 : 1;
        }
        assertThat(withColumns).isGreaterThan(narrow / 3);
    }

    private static QueryChange change(String old, String now) {
        return QueryChange.between(Tables.traced(DUCKDB, old), Tables.traced(DUCKDB, now))
                .orElseThrow();
    }

    private static String text(Excerpt excerpt, String sql) {
        return excerpt == null ? "" : excerpt.in(sql);
    }

    private static List<String> outside(Rows before, Rows after, List<String> reached) {
        return names(before).stream()
                .filter(name -> names(after).contains(name) && !reached.contains(name))
                .toList();
    }

    private static List<String> names(Rows rows) {
        return rows.names().stream().map(name -> name.toLowerCase(Locale.ROOT)).toList();
    }

    private static List<String> only(List<String> columns, Rows rows) {
        return rows.values().stream()
                .map(row -> columns.stream()
                        .map(name -> row.get(names(rows).indexOf(name)))
                        .collect(Collectors.joining("|")))
                .sorted()
                .toList();
    }
}
