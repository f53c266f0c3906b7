package dev.dbtdiff.lineage.internal.text;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.lineage.RelationIndex;
import dev.dbtdiff.lineage.SqlText;
import dev.dbtdiff.lineage.internal.Rows;
import dev.dbtdiff.lineage.internal.Syntaxes;
import dev.dbtdiff.lineage.types.UnreadableSqlException;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;

/** Real databases judge: valid texts with one digest give one answer, and so does a text and its rewrite. */
class MeaningTest {
    /** Each is split at its spaces, and joined again with random gaps. */
    private static final List<String> QUERIES = List.of(
            "1 - - 1",
            "7 / / 2",
            "2 * * 3",
            "1 < = 2",
            "3 < - 2",
            "4 < < 1",
            "5 ! = 120",
            "2 ^ - 1",
            "@ - 5",
            "'a' | | 'b'",
            "'a' 'b'",
            "e 'a\\n' 'b\\n'",
            "e'a' '\\' -- '",
            "x '1f'",
            "b '01'",
            "u & '\\0061'",
            "n 'a'",
            "1 e1",
            "1 . 5",
            "1e + 2",
            "0 x1f",
            "1 _000",
            "$ $ a $ $",
            "$q$ /* a */ $q$",
            "'1' : : int + 1",
            "( array [ 1 , 2 ] ) [ 1 : 2 ]",
            "cast ( { key : 1 } as varchar )",
            "cast ( struct_pack ( end := 1 ) as varchar )",
            "'{\"a\":1}' :: json - > 'a'",
            "1 / * 2 * / + 3",
            "case when true then 'a' else null end");

    private static final String ERROR = "an error";
    private static final List<String> GAPS = List.of(
            "",
            "",
            "",
            " ",
            " ",
            "  ",
            "\n",
            "\t",
            "\r\n",
            "\f",
            "\u00a0",
            "\u2003",
            "/**/",
            "/* /* ' */ */",
            "-- '\n");

    @Test
    void duckDbAgrees() throws SQLException {
        try (Connection database = Rows.duckDb()) {
            check(database, Syntaxes.DUCKDB);
        }
    }

    @Test
    void postgresAgrees() throws Exception {
        try (EmbeddedPostgres server = EmbeddedPostgres.builder()
                        .setServerConfig("listen_addresses", "127.0.0.1")
                        .setServerConfig("unix_socket_directories", "")
                        .setPGStartupWait(Duration.ofSeconds(60))
                        .start();
                Connection database = DriverManager.getConnection(
                        "jdbc:postgresql://127.0.0.1:" + server.getPort() + "/postgres?user=postgres")) {
            check(database, Syntaxes.POSTGRES);
        }
    }

    private static void check(Connection database, Syntaxes warehouse) {
        RelationIndex none = RelationIndex.of(List.of(), warehouse.syntax);
        Random random = new Random(2);
        Map<String, String> firstWithDigest = new HashMap<>();
        Map<String, Object> answers = new HashMap<>();
        List<String> disagreements = new ArrayList<>();
        int confirmed = 0;
        for (int round = 0; round < 2500; round++) {
            String sql = respaced(QUERIES.get(round % QUERIES.size()), random);
            SqlText text;
            try {
                text = SqlText.of(sql, warehouse.syntax);
            } catch (UnreadableSqlException e) {
                continue;
            }
            Object answer = answers.computeIfAbsent(sql, key -> answer(database, key));
            if (answer.equals(ERROR)) {
                continue;
            }
            String first = firstWithDigest.computeIfAbsent(text.digest(none, UnaryOperator.identity()), key -> sql);
            for (String other : List.of(first, text.rewrite(none, UnaryOperator.identity()))) {
                Object otherAnswer = answers.computeIfAbsent(other, key -> answer(database, key));
                if (!answer.equals(otherAnswer)) {
                    disagreements.add(sql + " gives " + answer + ", but " + other + " gives " + otherAnswer);
                }
                confirmed += other.equals(sql) ? 0 : 1;
            }
        }
        assertThat(disagreements).isEmpty();
        assertThat(confirmed).isGreaterThan(300);
    }

    private static String respaced(String query, Random random) {
        StringBuilder sql = new StringBuilder("select ");
        for (String piece : query.split(" ", -1)) {
            sql.append(random.nextInt(4) == 0 ? piece.toUpperCase(Locale.ROOT) : piece)
                    .append(GAPS.get(random.nextInt(GAPS.size())));
        }
        return sql.toString();
    }

    private static Object answer(Connection database, String sql) {
        try {
            return Rows.of(database, sql).values();
        } catch (SQLException e) {
            return ERROR;
        }
    }
}
