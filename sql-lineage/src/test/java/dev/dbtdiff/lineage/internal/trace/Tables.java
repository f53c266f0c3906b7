package dev.dbtdiff.lineage.internal.trace;

import dev.dbtdiff.lineage.Origin;
import dev.dbtdiff.lineage.Trace;
import dev.dbtdiff.lineage.Tracer;
import dev.dbtdiff.lineage.internal.Rows;
import dev.dbtdiff.lineage.internal.Syntaxes;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The tables that the tests' queries read. Those called {@code raw} and {@code raw2} have no list of columns. */
final class Tables {
    private static final Map<String, List<String>> COLUMNS = Map.of(
            "sale", List.of("id", "shop", "qty", "price"),
            "refund", List.of("id", "shop", "qty", "fee"),
            "odd", List.of("day", "month", "first", "errors", "final", "offset", "doc", "tags", "Mixed"));

    private Tables() {}

    static Tracer tracer(Syntaxes warehouse) {
        Map<String, String> ids = Map.of(
                "sale",
                "sale",
                "db.s.sale",
                "sale",
                "`my-proj-1`.s.sale",
                "sale",
                "refund",
                "refund",
                "odd",
                "odd",
                "raw",
                "raw",
                "raw2",
                "raw2",
                "read_csv('f.csv')",
                "file");
        return new Tracer(
                warehouse.syntax,
                ids,
                id -> Optional.ofNullable(COLUMNS.get(id))
                        .map(names -> names.stream()
                                .map(name -> warehouse.syntax.casing().key(name, name.equals("Mixed")))
                                .toList()));
    }

    static Trace.Traced traced(Syntaxes warehouse, String sql) {
        Trace trace = tracer(warehouse).trace(sql);
        if (trace instanceof Trace.Traced traced) {
            return traced;
        }
        throw new AssertionError(sql + ": " + trace);
    }

    static String inputs(Origin origin) {
        return origin.inputs().stream()
                .map(input -> input.relation() + "." + input.column())
                .sorted()
                .collect(Collectors.joining(" "));
    }

    /** The fields of each line of a file beside the tests. */
    static Stream<List<String>> cases(String file) throws IOException {
        try (InputStream text = Tables.class.getResourceAsStream(file)) {
            return new String(text.readAllBytes(), StandardCharsets.UTF_8)
                    .lines()
                    .filter(line -> !line.isBlank() && !line.startsWith("#"))
                    .map(line ->
                            Stream.of(line.split("¦", -1)).map(String::strip).toList());
        }
    }

    static Connection inDuckDb() throws SQLException {
        Connection database = Rows.duckDb();
        try (Statement statement = database.createStatement()) {
            statement.execute("""
                    CREATE TABLE sale (id INT, shop INT, qty INT, price INT);
                    INSERT INTO sale VALUES (1, 1, 2, 30), (2, 1, 2, 5), (3, 2, 7, 1), (4, 2, 1, NULL), (5, 3, 4, 4), (6, NULL, 3, 2);
                    CREATE TABLE refund (id INT, shop INT, qty INT, fee INT);
                    INSERT INTO refund VALUES (1, 1, 2, 3), (3, 1, 5, NULL), (4, 2, 1, 8), (7, 4, 3, 1)""");
        }
        return database;
    }
}
