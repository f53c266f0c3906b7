package dev.dbtdiff.lineage.internal.trace;

import static dev.dbtdiff.lineage.internal.Syntaxes.DUCKDB;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.lineage.Origin;
import dev.dbtdiff.lineage.Trace;
import dev.dbtdiff.lineage.internal.Rows;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Holds each column's inputs against sqlglot's. Where the two disagree about an input, DuckDB judges: the query is run
 * again with other values in that input alone.
 */
class SqlglotInterop {
    private static final Path ROOT = Path.of(System.getProperty("project.root"));
    private static final int RANDOM_QUERIES = 150;
    private static final int TRIALS = 25;

    private enum Ruling {
        AGREED,
        ONLY_OURS_AND_IT_MATTERS,
        ONLY_OURS_AND_NEVER_SEEN_TO_MATTER,
        ONLY_THEIRS_AND_WE_LIST_IT_FOR_THE_ROWS,
        ONLY_THEIRS_AND_NEVER_SEEN_TO_MATTER,
        ONLY_THEIRS_AND_IT_MATTERS
    }

    private final Map<Ruling, List<String>> rulings = new TreeMap<>();

    @Test
    void noInputThatMattersIsMissed(@TempDir Path folder) throws Exception {
        List<String> queries = Stream.concat(
                        Tables.cases("edits.txt").flatMap(line -> line.stream().limit(2)),
                        IntStream.range(0, RANDOM_QUERIES).mapToObj(seed -> new RandomQuery(seed, -1).sql()))
                .distinct()
                .toList();
        List<String> answers = sqlglot(queries, folder);
        assertThat(answers).hasSameSizeAs(queries);
        try (Connection database = Tables.inDuckDb()) {
            for (int i = 0; i < queries.size(); i++) {
                if (!answers.get(i).equals("?")) {
                    compare(queries.get(i), answers.get(i).split(";", -1), database);
                }
            }
        }
        System.out.printf(
                "%d queries, of which sqlglot traced %d%n",
                queries.size(),
                answers.stream().filter(answer -> !answer.equals("?")).count());
        rulings.forEach((ruling, edges) -> System.out.println(ruling + ": " + edges.size()));

        assertThat(rulings).doesNotContainKey(Ruling.ONLY_THEIRS_AND_IT_MATTERS);
        int agreed = rulings.get(Ruling.AGREED).size();
        assertThat(agreed).isGreaterThan(600);
        assertThat(rulings.getOrDefault(Ruling.ONLY_OURS_AND_NEVER_SEEN_TO_MATTER, List.of()))
                .hasSizeLessThan(agreed / 25);
    }

    private void compare(String sql, String[] theirs, Connection database) throws SQLException {
        Trace.Traced traced = Tables.traced(DUCKDB, sql);
        List<Origin> columns = List.copyOf(traced.columns().values());
        assertThat(theirs).as(sql).hasSameSizeAs(columns);
        for (int column = 0; column < columns.size(); column++) {
            Set<String> ours = names(Tables.inputs(columns.get(column)));
            Set<String> others = names(theirs[column]);
            Set<String> either = new TreeSet<>(ours);
            either.addAll(others);
            for (String input : either) {
                Ruling ruling;
                if (ours.contains(input) && others.contains(input)) {
                    ruling = Ruling.AGREED;
                } else if (ours.contains(input)) {
                    ruling = matters(input, sql, column, database)
                            ? Ruling.ONLY_OURS_AND_IT_MATTERS
                            : Ruling.ONLY_OURS_AND_NEVER_SEEN_TO_MATTER;
                } else if (!matters(input, sql, column, database)) {
                    ruling = Ruling.ONLY_THEIRS_AND_NEVER_SEEN_TO_MATTER;
                } else {
                    ruling = names(Tables.inputs(traced.rows())).contains(input)
                            ? Ruling.ONLY_THEIRS_AND_WE_LIST_IT_FOR_THE_ROWS
                            : Ruling.ONLY_THEIRS_AND_IT_MATTERS;
                }
                rulings.computeIfAbsent(ruling, key -> new ArrayList<>())
                        .add(input + " in column " + (column + 1) + " of " + sql);
            }
        }
    }

    private static boolean matters(String input, String sql, int column, Connection database) throws SQLException {
        String[] name = input.split("\\.", -1);
        List<String> before = values(sql, column, database);
        Random random = new Random(5);
        try (Statement statement = database.createStatement()) {
            for (int trial = 0; trial < TRIALS; trial++) {
                String others = random.ints(6, -1, 8)
                        .mapToObj(n -> n < 0 ? "NULL" : "" + n)
                        .collect(Collectors.joining(", "));
                statement.execute("BEGIN; UPDATE %s SET %s = [%s][rowid + 1]".formatted(name[0], name[1], others));
                List<String> after = values(sql, column, database);
                statement.execute("ROLLBACK");
                if (!after.equals(before)) {
                    return true;
                }
            }
        }
        return false;
    }

    private static List<String> values(String sql, int column, Connection database) throws SQLException {
        return Rows.of(database, sql).values().stream()
                .map(row -> row.get(column))
                .sorted()
                .toList();
    }

    private static Set<String> names(String spaced) {
        return spaced.isEmpty() ? Set.of() : Set.of(spaced.split(" ", -1));
    }

    private static List<String> sqlglot(List<String> queries, Path folder) throws IOException, InterruptedException {
        Process python = new ProcessBuilder(
                        ROOT.resolve(".tools/dbt/bin/python").toString(),
                        ROOT.resolve("interop/sqlglot_lineage.py").toString())
                .redirectInput(Files.write(folder.resolve("queries"), queries).toFile())
                .redirectOutput(folder.resolve("answers").toFile())
                .redirectError(folder.resolve("errors").toFile())
                .start();
        try {
            assertThat(python.waitFor(4, TimeUnit.MINUTES)).isTrue();
            assertThat(python.exitValue())
                    .as(Files.readString(folder.resolve("errors")))
                    .isZero();
        } finally {
            python.destroyForcibly();
        }
        return Files.readAllLines(folder.resolve("answers"));
    }
}
