package dev.dbtdiff.run;

import static dev.dbtdiff.run.Workshop.KEYED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.dbtdiff.gate.plan.Evaluation;
import dev.dbtdiff.gate.verdict.CodeEdit;
import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.SqlReach;
import dev.dbtdiff.report.ExpressionDiff;
import dev.dbtdiff.report.Finding;
import dev.dbtdiff.report.JsonReport;
import dev.dbtdiff.report.MarkdownReport;
import dev.dbtdiff.report.words.InspectQuery;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Pull requests whose findings are easy to tell in part, or to pin on the wrong thing. */
class TrueFindingsIT {
    @TempDir
    Path folder;

    private Workshop shop;

    @BeforeEach
    void open() {
        shop = Workshop.onDuckDb(folder);
    }

    private static String comment(Report report) {
        return MarkdownReport.render(Gate.of(report), MarkdownReport.Context.NONE);
    }

    private static List<String> bullets(Report report) {
        return comment(report)
                .split("<details>", -1)[0]
                .lines()
                .filter(line -> line.startsWith("- "))
                .toList();
    }

    private static ModelReport model(Report report, String name) {
        return report.models().stream()
                .filter(model -> model.name().equals(name))
                .findFirst()
                .orElseThrow();
    }

    private List<CodeEdit> edits(String sql, String... fromAndTo) {
        shop.edits.clear();
        shop.sql("drop table if exists prod.mart").table("mart", sql, KEYED).deploy();
        for (int i = 0; i < fromAndTo.length; i += 2) {
            shop.edit("mart", fromAndTo[i], fromAndTo[i + 1]);
        }
        return shop.build().run().rootCauses().get(0).edits();
    }

    /** Each row as "column=value column=value". */
    private List<String> paste(String sql) throws SQLException {
        try (Connection connection = DriverManager.getConnection("jdbc:duckdb:" + folder.resolve("shop.duckdb"));
                Statement statement = connection.createStatement();
                ResultSet result = statement.executeQuery(sql)) {
            List<String> rows = new ArrayList<>();
            while (result.next()) {
                StringJoiner row = new StringJoiner(" ");
                for (int i = 1; i <= result.getMetaData().getColumnCount(); i++) {
                    row.add(result.getMetaData().getColumnLabel(i) + "=" + result.getString(i));
                }
                rows.add(row.toString());
            }
            return rows;
        }
    }

    @Test
    void aPatternInPartOfTheRowsDoesNotSpeakForThemAll() {
        Report report = shop.table(
                        "sales",
                        "select id, amount * (case when id <= 12 then 1 else 5 end) as revenue from raw.items",
                        KEYED)
                .deploy()
                .edit("sales", "amount *", "amount +")
                .build()
                .run();

        assertThat(bullets(report).get(0))
                .startsWith(
                        "- `sales.revenue` **changes** in 20 of 20 rows (higher by 1 in 12, and in other ways in 8 more).");
    }

    @Test
    void aBranchThatCiDidNotRunComesFirstAndDriftIsNoFinding() {
        String code = "select id, amount from raw.items {%% if is_incremental() %%} where id %s 0 {%% endif %%}";
        shop.table("log", "select id, amount from raw.items", KEYED)
                .table("sums", "select 1 as id, sum(amount) as revenue from {{ ref('log') }}", KEYED)
                .deploy()
                .drift()
                .edit("log", "items", "items ")
                .build();
        shop.production.code("log", code.formatted(">")).configure("log", "materialized: incremental");
        shop.pr.code("log", code.formatted("<")).configure("log", "materialized: incremental");
        Report report = shop.run();

        assertThat(bullets(report).get(0)).contains("branch_not_run");
        assertThat(Finding.top(report, 3)).isEmpty();
        assertThat(comment(report)).contains("2 models may change", "can include drift", "20 → 21");
    }

    @Test
    void whereTheEffectIsUnprovenOnlyWhatTheEditCanReachIsAFinding() {
        shop.settings = Workshop.settings(Evaluation.Scope.NO_SQL);
        Report report = shop.table("mart", "select id, amount, id % 3 as kind from raw.items", KEYED)
                .deploy()
                .drift()
                .sql("update raw.items set amount = amount * 100")
                .edit("mart", "id % 3", "id % 3 + 5")
                .build()
                .run();

        assertThat(Finding.top(report, 3))
                .extracting(Finding::sentence)
                .containsExactly("Against production, `mart.kind` is higher by 5 in 20 of 20 rows.");
    }

    @Test
    void theColumnThatMovesFurthestIsToldFirstAndNoneIsLeftOut() {
        String sql = "select id, 'a' || id as email, 'b' || id as city, 'c' || id as street, amount from raw.items";
        Report report = shop.table("mart", sql, KEYED)
                .deploy()
                .edit("mart", "'a'", "'A'")
                .edit("mart", "'b'", "'B'")
                .edit("mart", "'c'", "'C'")
                .edit("mart", "amount", "case when id < 9 then amount * 100 else amount end as amount")
                .build()
                .run();

        Finding finding = Finding.top(report, 3).get(0);
        assertThat(finding.sentence())
                .startsWith("`mart.amount` is 100× larger in 8 of 20 rows.")
                .contains("`email`", "`city`, `street` change too.");
        assertThat(finding.edits().get(0).columns()).containsExactly("amount");
    }

    @Test
    void aModelWithNoKeyNamesTheColumnThatItsEditReaches() {
        Report report = shop.table("mart", "select id % 2 as side, id % 5 as score from raw.items", "threshold: 0")
                .deploy()
                .edit("mart", "id % 5", "id % 5 + 10")
                .build()
                .run();

        assertThat(bullets(report).get(0)).startsWith("- `mart.score` **changes** in 20 of 20 rows.");
    }

    @Test
    void aRemappingIsToldOnlyWithItsValues() {
        Report report = shop.table("mart", "select id, if(id < 9, 'O`B', 'x') as tag from raw.items", KEYED)
                .deploy()
                .edit("mart", "O`B", "O''B")
                .build()
                .run();

        assertThat(bullets(report).get(0)).endsWith("in 8 of 20 rows: ``'O`B'`` → `'O'B'`.");
        assertThat(comment(report.withoutValues()))
                .contains("`mart.tag` **changes** in 8 of 20 rows.")
                .doesNotContain("remapped");
    }

    @Test
    void anExpressionThatIsEditedOnTwoLinesGetsNeither() {
        String sql =
                "select id,\ncase\n when id = 1 then 0\n when id = 2 then -amount\n else 1\nend as net\nfrom raw.items";

        assertThat(edits(sql, "id = 1", "id in (1)", "-amount", "amount"))
                .extracting(CodeEdit::line)
                .containsExactly((Integer) null);
        assertThat(edits(sql, "id = 1", "id in (1)", " else 1\n", ""))
                .extracting(CodeEdit::line)
                .containsExactly((Integer) null);
        assertThat(edits(sql, "when id = 1", "WHEN id = 1", "-amount", "amount"))
                .extracting(CodeEdit::line)
                .containsExactly(4);
    }

    @Test
    void aLongExpressionIsShownAroundEachPlaceThatChanges() {
        String sql = IntStream.range(0, 30)
                .mapToObj(i -> " when id = " + (i - 9) + " then " + (700 + i) + "\n")
                .collect(Collectors.joining("", "select id, case\n", "end as rate from raw.items"));

        assertThat(edits(sql, "729", "888"))
                .extracting(CodeEdit::line, CodeEdit::after)
                .containsExactly(tuple(31, "… 19 then 728 when id = 20 then 888 end"));
        assertThat(edits(sql, "700", "111", "729", "888"))
                .extracting(ExpressionDiff::of)
                .extracting(ExpressionDiff::before, ExpressionDiff::after)
                .containsExactly(tuple("700", "111"), tuple("729", "888"));
    }

    @Test
    void columnsThatTradePlacesAboveAUnionAreTracedAndTheirReaderGetsAFinding() {
        String half = "select id, id + 1 as customer, amount from raw.items where id % 2 = ";
        Report report = shop.view("a", half + 0)
                .view("b", half + 1)
                .view("both_halves", "select * from {{ ref('a') }} union all select * from {{ ref('b') }}")
                .table("orders", "select id, amount from {{ ref('both_halves') }}", KEYED)
                .deploy()
                .edit("a", "amount", "amount, 1 as fresh")
                .edit("b", "id + 1 as customer, amount", "amount, id + 1 as customer, 1 as fresh")
                .build()
                .run();

        assertThat(model(report, "orders").lineage().reach()).isEqualTo(new SqlReach(false, List.of("amount")));
        assertThat(comment(report))
                .contains("- `orders.amount` **changes** in 10 of 20", "`amount` echoes `b.customer`");
    }

    @Test
    void aSubqueryOnTablesThatNoSourceDeclaresHasAReach() {
        Report report = shop.table("mart", "select id, (select max(amount) from raw.other) as m from raw.items", KEYED)
                .sql("create table raw.other as select * from raw.items")
                .deploy()
                .edit("mart", "max", "min")
                .build()
                .run();

        assertThat(model(report, "mart").lineage().reach()).isEqualTo(new SqlReach(false, List.of("m")));
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void theQueryListsTheEffectsRowsWithTheColumnThatTheyShare(boolean tempTables) throws SQLException {
        shop.settings = new Pipeline.Settings(4, true, 5, tempTables, Evaluation.of(Evaluation.Scope.ANY_SQL));
        String wide =
                "select id, 1 as a, 2 as b, 3 as c, 4 as d, case when id > 3 then id end as customer from raw.items -- all";
        Report report = shop.view("staging", wide)
                .table("mart", "select * from {{ ref('staging') }}", KEYED)
                .deploy()
                .drift()
                .edit("staging", "items", "items where id > 3")
                .build()
                .run();
        ModelReport mart = model(report, "mart");

        assertThat(paste(InspectQuery.sql(mart)))
                .hasSize(3)
                .contains("diff_status=removed id=1 customer=null a=1 b=2 c=3");
        assertThat(comment(report)).contains("SQL for the rows that the PR changes.\n", InspectQuery.sql(mart));
    }

    @Test
    void aQueryThatWouldGiveAwayASecretGivesWayToTheOneAgainstProduction() throws SQLException {
        String code = "select id, md5(id || '{{ env_var('SALT') }}') as token, amount%s as n from raw.items";
        shop.table("mart", "select id, md5(id || 'hush') as token, amount as n from raw.items", KEYED)
                .deploy()
                .drift()
                .edit("mart", "amount", "amount + 1")
                .build();
        shop.production.code("mart", code.formatted(""));
        shop.pr.code("mart", code.formatted(" + 1"));
        Report report = shop.run();

        assertThat(comment(report) + JsonReport.render(report)).doesNotContain("hush");
        assertThat(comment(report)).contains("SQL for the rows that differ from production, drift included.");
        assertThat(paste(InspectQuery.sql(model(report, "mart")))).hasSize(21);
    }
}
