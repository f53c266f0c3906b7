package dev.dbtdiff.run;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.gate.verdict.Attribution;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.Verdict;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Random projects, edits and drift. The oracle builds both versions on the same sources. */
class AttributionPropertyIT {
    private static final int CASES = Integer.getInteger("cases", 40);
    private static final String MARK = " where true";
    private static final List<String> HARMLESS =
            List.of(" /* a note */", " and 1 = 1", " and id is not null", " and id = id + 0");
    private static final List<String> RISKY = List.of(
            " and id <= 20",
            " and id <> 3",
            " and amount < 900",
            " and id > -5",
            " and amount <> 55",
            " and id % 2 = 0");
    private static final List<String> DRIFT = List.of(
            "select 1",
            "insert into raw.items values (21, 999), (22, 55)",
            "update raw.items set amount = 999 where id = 4",
            "delete from raw.items where id = 3");

    @TempDir
    Path folder;

    static LongStream seeds() {
        return LongStream.range(0, CASES);
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void aPassMeansThatBothVersionsAgreeAndAHarmlessEditPasses(long seed) throws SQLException {
        Random random = new Random(seed * 7919);
        String url = "jdbc:duckdb:" + folder.resolve("shop.duckdb");
        Workshop shop = Workshop.onDuckDb(folder);
        int size = 3 + random.nextInt(3);
        for (int i = 0; i < size; i++) {
            boolean diffed = i == size - 1 || random.nextBoolean();
            shop.base.put(
                    "m" + i,
                    new Workshop.Model(
                            query(random, i),
                            random.nextInt(3) == 0 ? "view" : "table",
                            diffed ? (random.nextBoolean() ? Workshop.KEYED : "") : null));
        }
        shop.deploy().sql(pick(random, DRIFT));
        boolean harmless = random.nextInt(3) == 0;
        for (int edits = 1 + random.nextInt(2); edits > 0; edits--) {
            String name = "m" + random.nextInt(size);
            if (!harmless && random.nextInt(4) == 0) {
                shop.edit(
                        name,
                        "select id, (",
                        "select id, " + pick(random, List.of("least(500, ", "greatest(0, ", "coalesce(null, 1 + ")));
            } else {
                shop.edit(name, MARK, MARK + pick(random, harmless ? HARMLESS : RISKY));
            }
            if (!shop.edits.get(name).sql().contains("select id, (")) {
                break;
            }
        }

        Report report = shop.build().run();
        List<String> disagree = new ArrayList<>();
        boolean empty = false;
        Set<String> built = shop.buildOracle();
        try (Connection connection = DriverManager.getConnection(url)) {
            for (String name : built) {
                String both =
                        "(from oracle.%1$s except all from pr_1.%1$s) union all (from pr_1.%1$s except all from oracle.%1$s)"
                                .formatted(name);
                if (shop.base.get(name).settings() != null && hasRows(connection, both)) {
                    disagree.add(name);
                }
                empty |= !hasRows(connection, "from pr_1." + name);
            }
        }
        String story = shop.base + "\n" + shop.edits + "\n" + Workshop.outcomes(report);
        assertThat(report.verdict()).as(story).isNotEqualTo(Verdict.ERROR);
        assertThat(report.models())
                .as(story)
                .noneMatch(model -> model.attribution() == Attribution.DRIFT && disagree.contains(model.name()));
        if (!disagree.isEmpty()) {
            assertThat(report.verdict()).as(story).isEqualTo(Verdict.REVIEW);
        } else if (harmless && !empty) {
            assertThat(report.verdict()).as(story).isEqualTo(Verdict.PASS);
        }
    }

    private static String query(Random random, int index) {
        Supplier<String> input = () ->
                index == 0 || random.nextInt(5) == 0 ? "raw.items" : "{{ ref('m" + random.nextInt(index) + "') }}";
        String from = switch (random.nextInt(5)) {
            case 0 ->
                "select a.id, a.amount + b.amount as amount from " + input.get() + " a join " + input.get()
                        + " b on a.id = b.id";
            case 1 -> "select id % 7 as id, max(amount) as amount from " + input.get() + " group by 1";
            case 2 -> "select * from " + input.get() + " where id between 5 and 18";
            default -> "select * from " + input.get();
        };
        return "select id, (amount) as amount from (" + from + ") as input" + MARK;
    }

    private static String pick(Random random, List<String> choices) {
        return choices.get(random.nextInt(choices.size()));
    }

    private static boolean hasRows(Connection connection, String query) throws SQLException {
        try (Statement statement = connection.createStatement();
                ResultSet rows = statement.executeQuery(query)) {
            return rows.next();
        }
    }
}
