package dev.dbtdiff.github.action;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.cli.Main;
import dev.dbtdiff.testing.DbtProject;
import dev.dbtdiff.testing.FakeGitHub;
import dev.dbtdiff.testing.WarmDbt;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The action's shell steps in preview mode, with real dbt, a read-only DuckDB and a stand-in for GitHub. */
class PreviewActionInterop {
    @Test
    void commentsWithNoArtifactAndNoBuild(@TempDir Path workspace, @TempDir Path temp) {
        DbtProject project = DbtProject.onDuckDb(workspace)
                .model("orders", "select 1 as id, 10 as amount")
                .deploy()
                .replace("profiles.yml", "schema: prod", "schema: prod, config_options: {access_mode: read_only}")
                .branch()
                .model("orders", "select 1 as id, 1000 as amount")
                .sh("printf '#!/bin/sh\\nexec java -XX:TieredStopAtLevel=1 %s \"$@\"' >'%s'; chmod +x '%2$s'"
                        .formatted(Main.class.getName(), temp.resolve("dbt-diff")));
        try (FakeGitHub github = new FakeGitHub()) {
            int pull = github.openPull("models/orders.sql");
            FakeJob job = new FakeJob(github, temp);
            Map<String, String> environment = new HashMap<>(job.onPull(pull));
            environment.putAll(Map.of(
                    "PATH", temp + ":" + WarmDbt.path(),
                    "CLASSPATH", System.getProperty("java.class.path"),
                    "XDG_CACHE_HOME", temp.toString()));
            Map<String, String> inputs = Map.of("mode", "preview", "gate", "status");

            new FakeRunner(workspace, temp).run(environment, inputs).succeeded();
            assertThat(github.botComments(pull)).singleElement().asString().contains("fetch-depth: 0");
            assertThat(job.status(pull)).isEqualTo("error");

            project.sh("git update-ref refs/remotes/origin/main main");
            new FakeRunner(workspace, temp).run(environment, inputs).succeeded();
            assertThat(github.botComments(pull))
                    .singleElement()
                    .asString()
                    .contains("review needed", "`10` → `1000`", "tests did not run");
            assertThat(job.status(pull)).isEqualTo("failure");
        }
    }
}
