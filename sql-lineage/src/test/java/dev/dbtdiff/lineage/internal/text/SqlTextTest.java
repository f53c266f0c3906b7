package dev.dbtdiff.lineage.internal.text;

import static dev.dbtdiff.lineage.internal.Syntaxes.BIGQUERY;
import static dev.dbtdiff.lineage.internal.Syntaxes.DUCKDB;
import static dev.dbtdiff.lineage.internal.Syntaxes.POSTGRES;
import static dev.dbtdiff.lineage.internal.Syntaxes.SNOWFLAKE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.lineage.RelationIndex;
import dev.dbtdiff.lineage.internal.Syntaxes;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SqlTextTest {
    private static final String ORDERS = "\"db\".\"s\".\"orders\"";

    private static Set<String> reads(Syntaxes warehouse, String sql, String... known) {
        return warehouse.read(sql).reads(RelationIndex.of(List.of(known), warehouse.syntax));
    }

    @Test
    void aRelationIsMatchedWholeByTheRulesOfCase() {
        assertThat(reads(POSTGRES, "from DB . S/**/.orders", ORDERS)).containsExactly(ORDERS);
        assertThat(reads(POSTGRES, "select db.s.orders.id", ORDERS)).containsExactly(ORDERS);
        assertThat(reads(POSTGRES, "from db.s.\"Orders\", db.s.orders2, x.db.s.orders, s.orders", ORDERS))
                .isEmpty();
        assertThat(reads(POSTGRES, "select 'db.s.orders', \"db.s.orders\" -- db.s.orders", ORDERS))
                .isEmpty();
        assertThat(reads(DUCKDB, "from db.s.\"Orders\"", ORDERS, "db.s.orders", "'f.csv'"))
                .containsExactly(ORDERS, "db.s.orders");
        assertThat(reads(SNOWFLAKE, "from \"DB\".s.Orders", ORDERS, "DB.S.orders"))
                .containsExactly("DB.S.orders");
        assertThat(reads(BIGQUERY, "from my-p-1.d.t join `my-p-1`.d.u", "`my-p-1`.`d`.`t`", "`my-p-1`.`d`.`u`"))
                .hasSize(2);
        assertThat(reads(BIGQUERY, "from `p.d.t`, p.d.U", "`p`.`d`.`t`", "`p`.`d`.`u`"))
                .containsExactly("`p`.`d`.`t`");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            select a from t ORDER BY a desc;                                         | order by a desc
            with c as (select a from t order by f(a), b) select a from c             | order by f ( a ) , b
            select rank() over (order by a), string_agg(a order by b), 'order by' c  | ''
            """)
    void orderByWordsLeaveOutWindowsAndAggregates(String sql, String words) {
        assertThat(String.join(" ", POSTGRES.read(sql).orderByWords())).isEqualTo(words);
    }

    @Test
    void aRewriteChangesOnlyNamesAndComments() {
        RelationIndex known = RelationIndex.of(List.of(ORDERS), POSTGRES.syntax);
        String sql = "/* a */ select /*+ h */ o.id,  'db.s.orders' -- b\nfrom" + ORDERS + "o; -- c";
        assertThat(POSTGRES.read(sql).rewrite(known, name -> "ci.o"))
                .isEqualTo("select /*+ h */ o.id,  'db.s.orders'\nfrom ci.o o");
    }

    @Test
    void aRewriteKeepsLineNumbersAndWhatQualifiesAColumn() {
        RelationIndex known = RelationIndex.of(List.of(ORDERS), POSTGRES.syntax);
        String sql = "-- a\n\nselect db.s.orders.id, orders.n\nfrom db.s.orders";
        assertThat(POSTGRES.read(sql).rewrite(known, name -> "ci.o"))
                .isEqualTo("\n\nselect orders.id, orders.n\nfrom ci.o AS orders");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '¦', quoteCharacter = '§', textBlock = """
            true  ¦ POSTGRES  ¦ select a+1,f(b) from prod.t;  ¦ SELECT A + 1 , F( b ) /* c */ FROM ci.t
            true  ¦ DUCKDB    ¦ select a::int from prod.t     ¦ SELECT a :: int FROM "CI".t
            false ¦ POSTGRES  ¦ select a from prod.t          ¦ select a from prod.u
            false ¦ POSTGRES  ¦ select a from prod.t          ¦ select a from t
            false ¦ POSTGRES  ¦ select 'a  b'                 ¦ select 'a b'
            false ¦ POSTGRES  ¦ select 'a' 'b'                ¦ select 'a'  'b'
            false ¦ POSTGRES  ¦ select 1 - -1                 ¦ select 1 --1
            false ¦ POSTGRES  ¦ select a <@ b                 ¦ select a < @ b
            false ¦ POSTGRES  ¦ select a <@ b                 ¦ select a </**/@ b
            false ¦ POSTGRES  ¦ select x'1'                   ¦ select x '1'
            false ¦ POSTGRES  ¦ select /*+ a */ 1             ¦ select 1
            false ¦ DUCKDB    ¦ select {Key: 1}               ¦ select {key: 1}
            false ¦ DUCKDB    ¦ select 1 as End               ¦ select 1 as end
            false ¦ SNOWFLAKE ¦ select v:a.Id                 ¦ select v:a.id
            false ¦ STANDARD  ¦ select [a  b]                 ¦ select [a b]
            """)
    void digestsAgreeOnlyWhenMeaningsDo(boolean same, Syntaxes warehouse, String one, String other) {
        RelationIndex known = RelationIndex.of(List.of("prod.t", "ci.t", "prod.u"), warehouse.syntax);
        List<String> digests = List.of(one, other).stream()
                .map(sql -> warehouse.read(sql).digest(known, name -> name.substring(name.length() - 1)))
                .toList();
        assertThat(digests.get(0).equals(digests.get(1))).isEqualTo(same);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "select 1;; ",
                "((select 1)) union (values (2))",
                "from t",
                "with a as (select 'delete from t; ') select t.into, update as u, delete from a",
                "select insert(a, 1, 2, 'x'), substring(a from 1 for 2), nextval from t",
                "from (unpivot t on a, b into name k value v)"
            })
    void aQueryOnlyReads(String sql) {
        assertThat(DUCKDB.read(sql).whyNotReadOnly()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '¦', quoteCharacter = '§', textBlock = """
            -- nothing                                           ¦ does not start
            delete from t                                        ¦ does not start
            select 1; select 2                                   ¦ more than one
            select 1) union (select 2                            ¦ brackets
            select (1                                            ¦ brackets
            with d as (delete from t returning *) select * from d ¦ DELETE
            with d as (select 1) update "t" set a = 1            ¦ UPDATE
            with d as (select 1) insert into t select * from d   ¦ INSERT
            with p as procedure() returns int as $$1$$ call p()  ¦ CALL
            select * into name from t                            ¦ INTO
            select * from t for share                            ¦ locks
            select pg_catalog."nextval"('s')                     ¦ sequence
            select s.nextval                                     ¦ sequence
            select next value for s                              ¦ sequence
            select set_config('a', 'b', false)                   ¦ set_config
            select system$abort_session(1)                       ¦ system function
            """)
    void anythingElseIsNamed(String sql, String reason) {
        assertThat(POSTGRES.read(sql).whyNotReadOnly()).get().asString().contains(reason);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '¦', quoteCharacter = '§', textBlock = """
            CURRENT_DATE, pg_catalog.now(), getdate()       ¦ CLOCK current_date, CLOCK now, CLOCK getdate
            'now'::date, cast('Today' as date), d < 'now'   ¦ CLOCK 'now', CLOCK 'today', CLOCK 'now'
            age(f(a, b)), age(a, b), unix_timestamp(a)      ¦ CLOCK age
            random(), uuid() from t using sample 5          ¦ CHANCE random, CHANCE uuid, CHANCE sample
            current_user, current_schema()                  ¦ SESSION current_user, SESSION current_schema
            row_number() over (), list(a) from t limit 1    ¦ ROW_ORDER row_number, ROW_ORDER list, ROW_ORDER limit
            now, t.sysdate, 1 as current_date, "localtime"  ¦ §§
            'now()', then 'today' end, sample from t limit 0 ¦ §§
            """)
    void findsNondeterminism(String sql, String expected) {
        assertThat(POSTGRES.read("select " + sql).nondeterminism().stream()
                        .map(found -> found.cause() + " " + found.name())
                        .collect(Collectors.joining(", ")))
                .isEqualTo(expected);
    }
}
