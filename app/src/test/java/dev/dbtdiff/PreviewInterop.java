package dev.dbtdiff;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.cli.Cli;
import dev.dbtdiff.testing.DbtProject;
import dev.dbtdiff.testing.WarmDbt;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Real dbt, with no build of the branch. */
class PreviewInterop {
    private static final String HEADER = "id,price,whole,Day,at,flag,label,code,blank\n";
    private static final String FIRST = "1,1.50,2.0,2024-01-31,2024-01-31 10:00:00,TRUE,\"it's \"\"a\"\", \\\",007,\n";
    private static final String SECOND = "2,,3,,2024-02-01 00:00:00,false,null,010,\n";

    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(strings = {"duckdb", "postgres"})
    void measuresUncommittedEditsAndTypesASeedAsDbtDoes(String warehouse) {
        DbtProject project = (warehouse.equals("duckdb") ? DbtProject.onDuckDb(folder) : DbtProject.onPostgres(folder))
                .append(
                        "dbt_project.yml",
                        "seeds: {+column_types: {code: text}, +meta: {dbt_diff: {primary_keys: [id]}}}\n")
                .write("seeds/items.csv", HEADER + FIRST + SECOND)
                .model("doubled", "select id, whole * 2 as twice from {{ ref('items') }}")
                .model("total", "select 1 as id, sum(twice) as total from {{ ref('doubled') }}")
                .deploy();
        project.write("seeds/items.csv", HEADER + SECOND + FIRST)
                .replace("models/doubled.sql", "* 2", "* id")
                .model("fresh", "select 1 as id")
                .model("pivot", "select 1 as id {{ run_query('select id from ' ~ ref('fresh')) }}");

        Cli preview = preview();

        assertThat(preview.model("items").at("/effect/state").asString())
                .as(preview.out())
                .isEqualTo("none");
        assertThat(preview.model("doubled").at("/effect/rows/modified").asInt()).isEqualTo(1);
        assertThat(preview.model("total").at("/effect/state").asString()).isEqualTo("changed");
        assertThat(preview.model("fresh").get("status").asString()).isEqualTo("new");
        assertThat(preview.model("pivot").at("/effect/state").asString()).isEqualTo("unproven");
        assertThat(preview.err()).contains("target prod", "dbt cannot compile model.shop.pivot");
        assertThat(preview.exit()).as(preview.out()).isEqualTo(1);
        assertThat(folder.resolve("target")).doesNotExist();
    }

    @Test
    void aCompiledBaseGetsTheBuildsTargetVarsAndDeferral() {
        String sql =
                "select id, {{ var('fee', 0) }} as fee from {{ ref('ids') }} {{ 'where id > 1' if target.name == 'ci' }}";
        DbtProject project = DbtProject.onDuckDb(folder)
                .model("ids", "select 1 as id union all select 2")
                .model("fees", sql)
                .deploy()
                .model("fees", "select * from (" + sql + ") as tidied")
                .dbt(DbtProject.FULL + " --vars '{fee: 3}'");

        Cli run = project.diff("--compile-base", "--no-cache", "--target=prod", "--dbt=" + WarmDbt.program());

        assertThat(run.model("fees").at("/effect/state").asString())
                .as(run.out())
                .isEqualTo("none");
        assertThat(run.json().get("notices").findValuesAsString("code")).contains("less_data");
        assertThat(run.exit()).isZero();
    }

    @Test
    void refusedSqlIsAnErrorOnItsModelWithItsLine() {
        DbtProject.onDuckDb(folder)
                .model("staging", "select 1 as id, 'x' as note")
                .model("notes", "-- For support\n\nselect id,\n  note\nfrom {{ ref('staging') }}")
                .deploy()
                .model("staging", "select 1 as id");

        Cli preview = preview();

        assertThat(preview.model("notes").toString()).contains("sql_refused", "at its line 4", "note");
        assertThat(preview.model("staging").at("/effect/state").asString()).isEqualTo("changed");
        assertThat(preview.exit()).isEqualTo(2);
    }

    private Cli preview() {
        return Cli.run(
                "preview",
                "--project-dir",
                folder,
                "--profiles-dir",
                folder,
                "--format=json",
                "--no-cache",
                "--dbt",
                WarmDbt.program());
    }
}
