package dev.dbtdiff;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.cli.Cli;
import dev.dbtdiff.testing.DbtProject;
import dev.dbtdiff.testing.WarmDbt;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Masks in a preview, with real dbt running the queries in Jinja. */
class MasksInterop {
    @Test
    void neitherTheReportNorTheLogHoldsAMaskedValue(@TempDir Path folder) {
        String emails =
                "{% set all = run_query('select email from raw.people').columns[0].values() if execute else [] %}";
        DbtProject.onDuckDb(folder)
                .sql("create schema raw; create table raw.people as"
                        + " select i as id, 'zq7' || i as email, 'north' as region from range(3) as t(i)")
                .write("models/schema.yml", """
                        sources: [{name: raw, tables: [{name: people}]}]
                        models: [{name: customers, config: {meta: {dbt_diff: {mask_columns: [address]}}}}]
                        """)
                .model("customers", "select id, email as address from {{ source('raw', 'people') }}")
                .model("letters", "select id, upper(email) as recipient, region from {{ source('raw', 'people') }}")
                .model(
                        "wide",
                        emails + "select 1 as id {% for one in all %}, sum((email = '{{ one }}')::int) as {{ one }}"
                                + "{% endfor %} from raw.people")
                .deploy()
                .replace("models/letters.sql", " region ", " upper(region) as region ")
                .replace("models/wide.sql", "sum(", "count(")
                .model("broken", "select 1 as id {{ run_query('select email::int from raw.people') }}");

        Cli preview = Cli.run(
                "preview",
                "--project-dir=" + folder,
                "--profiles-dir=" + folder,
                "--format=json",
                "--show-values",
                "--no-cache",
                "--dbt=" + WarmDbt.program());

        assertThat(preview.out() + preview.err()).doesNotContainIgnoringCase("zq7");
        assertThat(preview.model("letters").toString()).contains("NORTH");
        assertThat(preview.model("wide").toString()).contains("(hidden 3)");
        assertThat(preview.err()).contains("dbt cannot compile model.shop.broken");
    }
}
