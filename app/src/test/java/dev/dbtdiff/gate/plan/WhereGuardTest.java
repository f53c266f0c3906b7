package dev.dbtdiff.gate.plan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dbtdiff.dbt.project.DbtAdapters;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.testing.ManualPage;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WhereGuardTest {
    @Test
    void theManualListsTheFunctionsThatAreAllowed() {
        String list = ManualPage.at("docs/configuration.md").text().split("only these functions:|\n## ", -1)[2];

        assertThat(list.replace("`", "").strip().split("\\s+"))
                .containsExactlyInAnyOrderElementsOf(WhereGuard.FUNCTIONS);
    }

    private static final List<Syntax> WITH_BACKTICKS = List.of(
            DbtAdapters.of("bigquery").syntax(), DbtAdapters.of("databricks").syntax());

    @Test
    void givesTheNamesThatMustBeColumns() throws WhereGuard.Refused {
        assertThat(WhereGuard.check(
                        "dateadd(day, 1, month) > current_date and cast(\"a b\" as date) is null or user = date",
                        Syntax.STANDARD,
                        List.of()))
                .containsExactly("month", "a b", "user", "date");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "paid_at < current_date",
                "active",
                "user_id > 2350 AND at >= current_date() - 7",
                "at >= dateadd(day, -7, current_date) and status in ('paid', 'it''s; -- fine')",
                "at > now() - interval '3 days' or \"Odd Name\" is not null",
                "cast(at as date) between date '2024-01-01' and '2024-02-01'::date",
                "extract(year from at) = 2024 and not (a % 10 = 0 or lower(b) like 'x%')",
                "case when a > 1.5e3 then b else coalesce(c, 0) end <> 0",
                "amount::numeric(12, 2) > 0\n  and größe != 1",
                "at::timestamp with time zone > '2024-01-01'",
                "a is distinct from b",
                "doc->>'k' = 'x'",
                "errors > 1 and final and not over",
                "at at time zone 'UTC' > date_trunc(month, now())"
            })
    void aPlainConditionPasses(String where) {
        assertThatNoException().isThrownBy(() -> WhereGuard.check(where, Syntax.STANDARD, List.of()));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "1 = 1; drop table t",
                "1 = 1) or (1 = 1",
                "a = 1 -- x",
                "a = 1 /* x */",
                "a = 1 // x",
                "a in (select id from secrets)",
                "exists (from secrets)",
                "a in (table secrets)",
                "a = 1 union all select 1",
                "a = 1 order by a",
                "a = 1 limit 0",
                "pg_sleep(10) is null",
                "pg_sleep (10) is null",
                "\"pg_sleep\"(10) is null",
                "evil.lower(a) = 'x'",
                "a.getenv() = 'x'",
                "sequence.nextval > 0",
                "read_text('f') = 'x'",
                "system$cancel_all_queries(1) = 1",
                "a = '\\' or 1 = 1 --'",
                "a = E'x'",
                "a = $$x$$",
                "a = ?",
                "a = {fn user()}",
                "a = 'unclosed",
                "a = 1, b = 2",
                "a = = 1",
                "a = 1 /*+ x */",
                "`a` = 1",
                "a in (values (1))",
                "a in (describe t)",
                "",
                "a = 1and pg_sleep(1)",
                "(((((((((((a)))))))))))"
            })
    void anythingElseIsRefused(String where) {
        assertThatThrownBy(() -> WhereGuard.checkForm(where, Syntax.STANDARD)).isInstanceOf(WhereGuard.Refused.class);
        assertThatThrownBy(() -> WhereGuard.check(where, Syntax.STANDARD, List.of()))
                .isInstanceOf(WhereGuard.Refused.class);
    }

    @Test
    void whereDoubleQuotesMakeAStringBackticksMakeAName() throws WhereGuard.Refused {
        for (Syntax syntax : WITH_BACKTICKS) {
            assertThat(WhereGuard.check(
                            "`Odd Name` in (\"it's\", '\"', '') and _PARTITIONDATE > date_sub(current_date(), interval 7 day)"
                                    + " and at >= timestamp_sub(timestamp('2024-01-01'), interval 1 hour)"
                                    + " and timestamp_trunc(at, day) < datetime '2025-01-01' and safe_cast(n as int64) > 0",
                            syntax,
                            List.of()))
                    .containsExactly("Odd Name", "at", "n");
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "`salary` > 1",
                "\"salary\" > 1",
                "\"dbt_diff_source\" is null",
                "`dbt_diff_source` is null",
                "`dbt_diff_source.salary` > 1",
                "`\\x73alary` > 1",
                "`a``b` > 1",
                "a = 'it''s'",
                "a = '''x' || ''' or salary > 1 or a = '''x' || '''",
                "a = \"\"\"x\" || \"\"\" or salary > 1 or a = \"\"\"x\" || \"\"\"",
                "a = \"\\\" or a = \" or salary > 1 -- \"",
                "a = r'x'",
                "a = b\"x\"",
                "a = 1 # '\n or salary > 1 # '",
                "a = '${env:HOME}'",
                "a = 'x escape '\" ' or salary > 1 or a = \" || \"'\"",
                "`lower`(a) = 'x'",
                "a = @@project_id",
                "to_json_string(struct(a)) = 'x'",
                "a in unnest(b)",
                "a:b = 1",
                "a[0] = 1"
            })
    void noQuotingThereHidesANameFromTheGuard(String where) {
        for (Syntax syntax : WITH_BACKTICKS) {
            assertThatThrownBy(() -> WhereGuard.check(where, syntax, List.of("salary")))
                    .isInstanceOf(WhereGuard.Refused.class);
        }
    }
}
