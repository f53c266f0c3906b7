package dev.dbtdiff.server.review;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.github.client.PullRequest;
import dev.dbtdiff.github.client.WorkflowRun;
import dev.dbtdiff.github.pull.BasePolicy;
import dev.dbtdiff.server.settings.Configuration;
import dev.dbtdiff.server.settings.ProjectSettings;
import dev.dbtdiff.server.store.CiRun;
import dev.dbtdiff.server.store.StoredArtifact;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class SituationTest {
    private static final Instant START = Instant.EPOCH;
    private static final long REPOSITORY = 1;

    private ProjectSettings project() {
        return Configuration.load(
                        null,
                        Map.of(
                                "dbt-diff.projects[0].repository",
                                "a/b",
                                "dbt-diff.projects[0].warehouse.url",
                                "jdbc:duckdb:",
                                "dbt-diff.projects[0].pr-schemas",
                                "pr_*",
                                "dbt-diff.projects[0].workflow",
                                namedWorkflow))
                .settings()
                .projects()
                .get(0);
    }

    private final List<CiRun> runs = new ArrayList<>();
    private final List<StoredArtifact> sent = new ArrayList<>();
    private String namedWorkflow = "";
    private boolean draft;
    private boolean conflicted;

    @Test
    void waitsForCiUntilTheTimeoutAndThenNamesTheLikelyCause() {
        assertThat(after(Duration.ofMinutes(50))).isEqualTo(new NextAction.Wait(START.plusSeconds(3600)));
        assertThat(failure(Duration.ofHours(1))).contains("within 1 hour", "path filter");
        draft = true;
        assertThat(failure(Duration.ofHours(1))).contains("ready for review");
        conflicted = true;
        assertThat(failure(Duration.ofHours(1))).contains("merge conflict");
    }

    @Test
    void aRunningWorkflowOutlastsTheTimeoutButNotForEver() {
        add("dbt.yml", "mine", REPOSITORY, null, null);
        assertThat(after(Duration.ofHours(11))).isInstanceOf(NextAction.Wait.class);
        assertThat(failure(Duration.ofHours(12))).contains("has not finished");
    }

    @Test
    void neitherASkippedRunNorASlowWorkflowHoldsUpABuild() {
        add("dbt.yml", "mine", REPOSITORY, "success", 7L);
        add("dbt.yml", "mine", REPOSITORY, "skipped", null);
        add("lint.yml", "mine", REPOSITORY, null, null);
        assertThat(after(Duration.ZERO)).isEqualTo(new NextAction.Compare(7, null));
    }

    @Test
    void aLaterRunThatFailsIsNotHiddenByAnEarlierOnesArtifacts() {
        add("dbt.yml", "mine", REPOSITORY, "success", 7L);
        add("dbt.yml", "mine", REPOSITORY, "cancelled", null);
        assertThat(failure(Duration.ZERO)).contains("was cancelled");
    }

    @Test
    void takesItsOwnBranchsRunAndNeverAForksOfTheSameCommit() {
        add("dbt.yml", "mine", 2, "success", 9L);
        assertThat(after(Duration.ZERO)).isInstanceOf(NextAction.Wait.class);
        add("dbt.yml", "mine", REPOSITORY, "success", 7L);
        add("dbt.yml", "theirs", REPOSITORY, "success", 8L);
        assertThat(after(Duration.ZERO)).isEqualTo(new NextAction.Compare(7, null));
    }

    @Test
    void theLastArtifactsToArriveWinWhereverTheyCameFrom() {
        sent.add(new StoredArtifact(5, "head", null, "The job failed.", null, 0));
        assertThat(failure(Duration.ZERO)).isEqualTo("The job failed.");
        add("dbt.yml", "mine", REPOSITORY, "success", 7L);
        assertThat(after(Duration.ZERO)).isEqualTo(new NextAction.Compare(7, null));
        sent.add(0, new StoredArtifact(8, "head", null, null, null, 0));
        assertThat(after(Duration.ZERO)).isEqualTo(new NextAction.Compare(8, null));
    }

    @Test
    void anUploadFollowsTheFateOfTheNamedWorkflow() {
        namedWorkflow = "dbt.yml";
        sent.add(new StoredArtifact(5, "head", null, null, null, 0));
        add("dbt.yml", "mine", REPOSITORY, null, null);
        assertThat(after(Duration.ZERO)).isInstanceOf(NextAction.Wait.class);

        add("dbt.yml", "mine", REPOSITORY, "cancelled", null);
        assertThat(((NextAction.Compare) after(Duration.ZERO)).ciFailure()).contains("was cancelled");

        add("dbt.yml", "mine", REPOSITORY, "success", null);
        assertThat(after(Duration.ZERO)).isEqualTo(new NextAction.Compare(5, null));
    }

    private void add(String workflow, String branch, long repository, String conclusion, Long artifact) {
        WorkflowRun run =
                new WorkflowRun(runs.size(), 1, workflow, "pull_request", "head", branch, repository, conclusion);
        runs.add(new CiRun(run, conclusion != null, artifact, null, START));
    }

    private String failure(Duration time) {
        return ((NextAction.Fail) after(time)).why().message();
    }

    private NextAction after(Duration time) {
        PullRequest pull = new PullRequest(
                1,
                true,
                draft,
                "author",
                "head",
                "mine",
                REPOSITORY,
                "base",
                "main",
                REPOSITORY,
                "main",
                conflicted,
                1,
                "",
                "");
        return new Situation(
                        project(),
                        pull,
                        true,
                        BasePolicy.parse(""),
                        true,
                        CiProgress.of(project(), pull, 0, runs, sent),
                        true,
                        START)
                .next(START.plus(time));
    }
}
