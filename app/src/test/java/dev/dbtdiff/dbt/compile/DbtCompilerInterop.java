package dev.dbtdiff.dbt.compile;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dbtdiff.dbt.compile.DbtCompiler.Sides;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.deploy.Shell;
import dev.dbtdiff.testing.DbtProject;
import dev.dbtdiff.warehouse.DbtEnvironment;
import dev.dbtdiff.warehouse.Profiles;
import dev.dbtdiff.warehouse.Secrets;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Real dbt, on a project in a subfolder of its repository. */
class DbtCompilerInterop {
    private static final String COMMIT =
            "git add -A; git -c user.name=test -c user.email=test@example.com -c commit.gpgsign=false commit -qm edit; ";

    @TempDir
    Path root;

    private final List<String> steps = new CopyOnWriteArrayList<>();

    private String sh(String script) {
        return Shell.run(root, Map.of("PATH", Shell.pathWith("dbt")), script).succeeded();
    }

    private DbtCompiler compiler(String target) {
        Profiles profiles = new Profiles(
                new Profiles.Choice(Path.of("shop"), null, null, target),
                new DbtEnvironment(Map.of("PATH", Shell.pathWith("dbt")), root.resolve("repo"), root));
        return new DbtCompiler(profiles.forDbt("dbt", "{fee: 3}", Secrets.IN_URLS), root.resolve("cache"), steps::add);
    }

    private static CompileRequest models(String... names) {
        return CompileRequest.fullRefresh(
                Stream.of(names).map(name -> "model.shop." + name).collect(Collectors.toSet()));
    }

    private static String sql(CompiledProject side, String model) {
        return new Project(side.manifest())
                .compiled("model.shop." + model)
                .orElse("not compiled")
                .strip();
    }

    private static String macroPackage(String folder, String name, int value) {
        return "mkdir -p %1$s/macros; echo 'name: %2$s' >%1$s/dbt_project.yml; echo '{%% macro n() %%}%3$d{%% endmacro %%}' >%1$s/macros/n.sql; "
                .formatted(folder, name, value);
    }

    @Test
    void eachSideHasItsOwnFilesAndPackagesAndTheCheckoutStaysAsItIs() {
        sh(macroPackage("remote", "remote", 1) + "cd remote; git init -q; " + COMMIT + "git tag v1; "
                + macroPackage(".", "remote", 2) + COMMIT + "git tag v2; cd ..; "
                + macroPackage("repo/shared", "shared", 10) + macroPackage("outside", "outside", 100)
                + "mkdir repo/shop");
        DbtProject project = DbtProject.onDuckDb(root.resolve("repo/shop"))
                .sql("create table rates as select 7 as rate")
                .replace("profiles.yml", root.resolve("repo/shop") + "/", "")
                .append(".gitignore", "dbt_packages\n.env\nprofiles.yml\nmacros/mine.sql\n")
                .write(".env", "REGION=north")
                .write("macros/mine.sql", "{% macro mine() %}{{ env_var('REGION') }}{% endmacro %}")
                .write(
                        "packages.yml",
                        "packages: [{local: ../shared}, {local: ../../outside}, {git: 'file://%s', revision: v1}]"
                                .formatted(root.resolve("remote")))
                .model("a,b", "select 1")
                .model("sum", "{{ remote.n() }} {{ shared.n() }} {{ outside.n() }} {{ mine() }} {{ var('fee') }}")
                .model("sum/inner", "{{ run_query('select rate from rates')[0][0] if execute }}")
                .dbt("deps");
        sh("cd repo; git init -q -b main; " + COMMIT + macroPackage("shared", "shared", 20));
        project.replace("packages.yml", "v1", "v2").model("fresh", "select 2");
        String listing =
                "find repo outside -printf '%p %s %T@\\n' | grep -v shop.duckdb | grep -v '^repo/shop ' | sort";
        String before = sh(listing);

        try (DbtCompiler compiler = compiler("prod")) {
            Sides<CompiledProject> sides = compiler.compile(compiler.parse("main"), models("sum", "fresh", "a,b"));

            assertThat(sql(sides.base(), "sum")).isEqualTo("1 10 100 north 3");
            assertThat(sql(sides.head(), "sum")).isEqualTo("2 20 100 north 3");
            assertThat(sql(sides.head(), "fresh")).isEqualTo("select 2");
            assertThat(sql(sides.head(), "a,b")).isEqualTo("select 1");
            assertThat(sql(sides.head(), "inner")).isEqualTo("not compiled");
        }
        assertThat(sh(listing)).isEqualTo(before);

        project.replace("packages.yml", "v2", "v1");
        before = sh(listing);
        steps.clear();
        try (DbtCompiler compiler = compiler("prod")) {
            Sides<ParsedProject> parsed = compiler.parse("main");
            Sides<CompiledProject> sides = compiler.compile(parsed, models("sum"));

            assertThat(sql(sides.base(), "sum")).isEqualTo("1 10 100 north 3");
            assertThat(sql(sides.head(), "sum")).isEqualTo("1 20 100 north 3");
            assertThat(steps)
                    .contains("Reusing the last compile of the merge base")
                    .noneMatch(step -> step.startsWith("Installing"));
            assertThat(sql(compiler.compile(parsed.base(), models("inner")), "inner"))
                    .isEqualTo("7");

            project.sql("update rates set rate = 8");
            assertThat(sql(compiler.compile(parsed.base(), models("inner")), "inner"))
                    .isEqualTo("8");
        }
        assertThat(sh(listing)).isEqualTo(before);
    }

    @Test
    void aRoleThatOnlyReadsCanCompileAndOneFailureSparesTheRest() {
        String role = "reader_" + Long.toHexString(System.nanoTime());
        DbtProject project = DbtProject.onPostgres(root.resolve("repo/shop"))
                .sql(
                        "create schema prod; create table prod.log (id int); create role %1$s login; grant usage on schema prod to %1$s; grant select on prod.log to %1$s"
                                .formatted(role))
                .replace("profiles.yml", "user: postgres", "user: " + role)
                .append("dbt_project.yml", "on-run-start: create table prod.hooked (id int)\n")
                .model(
                        "log",
                        "{{ config(materialized='incremental', pre_hook='delete from {{ this }}') }}{{ is_incremental() }}");
        sh("cd repo; git init -q -b main; " + COMMIT);
        project.model("parent", "{{ config(schema='new') }} select 1 as id")
                .model("pivot", "{{ run_query('select id from ' ~ ref('parent')) }}")
                .model("child", "select * from {{ ref('pivot') }}")
                .model("writer", "{{ run_query('delete from ' ~ ref('log')) }} {{ ref('child') }}");

        try (DbtCompiler compiler = compiler("prod")) {
            Sides<ParsedProject> parsed = compiler.parse("main");
            CompiledProject head = compiler.compile(parsed, models("log", "parent", "pivot", "child", "writer"))
                    .head();

            assertThat(head.failures()).containsOnlyKeys("model.shop.pivot", "model.shop.writer");
            assertThat(head.failures().get("model.shop.pivot")).contains("\"prod_new.parent\" does not exist");
            assertThat(head.failures().get("model.shop.writer")).contains("permission denied");
            assertThat(sql(head, "child")).endsWith("\"prod\".\"pivot\"");
            assertThat(sql(head, "log")).isEqualTo("False");
            assertThat(sql(
                            compiler.compile(parsed.base(), CompileRequest.incremental(Set.of("model.shop.log"))),
                            "log"))
                    .isEqualTo("True");
        }
        project.model("child", "{{ ref('missing') }}");
        try (DbtCompiler compiler = compiler("prod")) {
            assertThatThrownBy(() -> compiler.parse("main"))
                    .hasMessageContainingAll("cannot parse the working tree", "'missing'");
        }
    }
}
