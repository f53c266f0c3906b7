package dev.dbtdiff.server.review;

import static dev.dbtdiff.gate.verdict.Notice.quote;

import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.gate.verdict.Words;
import dev.dbtdiff.github.client.GitHubException;
import dev.dbtdiff.github.client.PullRequest;
import dev.dbtdiff.github.client.WorkflowRun;
import dev.dbtdiff.github.pull.BasePolicy;
import dev.dbtdiff.server.settings.ProjectSettings;
import dev.dbtdiff.server.store.CiRun;
import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;

/** Why there is no diff, and what to do about it. */
final class NoDiffNotices {
    private static final String RERUN = "`/dbt-diff rerun`";

    private NoDiffNotices() {}

    static Notice badPolicy(PullRequest pull, BasePolicy base) {
        return base.unusable(pull, "comment " + RERUN);
    }

    /** CI builds the head merged with its base, and by default does not start again when the base changes. */
    static Notice retargeted() {
        return Notice.review(
                NoticeCode.RETARGETED,
                "The base branch changed after this commit was pushed, so CI may have built it against the old one."
                        + " Push again for a new build.");
    }

    static Notice fork() {
        return Notice.error(
                NoticeCode.FORK,
                "This PR comes from a fork, so it is not diffed until a maintainer has read this commit and comments "
                        + RERUN + ".");
    }

    static Notice noProduction(ProjectSettings project, PullRequest pull) {
        return Notice.error(
                NoticeCode.NO_PRODUCTION_MANIFEST,
                "There is no production manifest yet. Have a workflow on " + quote(pull.defaultBranch())
                        + " upload `manifest.json` as the artifact " + quote(project.artifactName())
                        + ", or send it with `dbt-diff upload --type production`. The diff starts when it arrives.");
    }

    static Notice neverStarted(ProjectSettings project, PullRequest pull) {
        String advice = pull.conflicted()
                ? "GitHub starts no workflow while a PR has a merge conflict, so resolve it."
                : pull.draft()
                        ? "If CI skips drafts, mark the PR as ready for review."
                        : project.dbtCloud() != null
                                ? "No job in `dbt-cloud.ci-jobs` has finished a run of it. Check that list, and the job in dbt Cloud."
                                : "Check that a path filter or `[skip ci]` did not stop CI from running, and that an upload names the"
                                        + " PR's head and not its merge commit.";
        return Notice.error(
                NoticeCode.CI_NOT_STARTED,
                "No dbt artifacts arrived for this commit within " + inWords(project.ciTimeout()) + ". " + advice);
    }

    static Notice neverFinished(WorkflowRun run) {
        return Notice.error(NoticeCode.CI_NOT_FINISHED, workflow(run) + " has not finished. Cancel it, and re-run it.");
    }

    static String endedBadly(WorkflowRun run) {
        return workflow(run) + " " + outcome(run) + ", so its build may be incomplete. See its log, and re-run it.";
    }

    /**
     * When any of several workflows could be the one that runs dbt, the notice names the one with the worst outcome.
     */
    static Notice noArtifact(ProjectSettings project, PullRequest pull, List<CiRun> runs) {
        CiRun worst = Collections.min(runs, Comparator.comparingInt(NoDiffNotices::rank));
        WorkflowRun run = worst.run();
        String artifact = quote(project.artifactName());
        if (worst.problem() != null) {
            return Notice.error(
                    NoticeCode.ARTIFACT_UNUSABLE, "The artifact " + artifact + " cannot be used. " + worst.problem());
        }
        if (run.succeeded()) {
            return Notice.error(
                    NoticeCode.ARTIFACT_MISSING,
                    "CI finished with no artifact named " + artifact + ". Upload `manifest.json` and"
                            + " `run_results.json` under that name after `dbt build`. If dbt runs outside GitHub"
                            + " Actions, set `workflow: none` in the service's settings.");
        }
        String advice = "skipped".equals(run.conclusion()) && pull.draft()
                ? "Mark the PR as ready for review."
                : "See its log, and re-run it.";
        return Notice.error(
                NoticeCode.CI_FAILED, workflow(run) + " " + outcome(run) + ", and left no " + artifact + ". " + advice);
    }

    static Notice refusedByGitHub(GitHubException refusal) {
        return Notice.error(
                NoticeCode.GITHUB_REFUSED,
                Words.sentence(refusal.getMessage()) + " Check the App's permissions, then comment " + RERUN + ".");
    }

    static Notice artifactsExpired() {
        return Notice.error(NoticeCode.ARTIFACT_EXPIRED, "The stored artifacts have expired. Run CI again.");
    }

    static Notice interruptedRepeatedly(int starts) {
        return Notice.error(
                NoticeCode.DIFF_INTERRUPTED,
                "The diff was interrupted " + starts
                        + " times. See the service's log and its memory limit, then comment " + RERUN + ".");
    }

    private static int rank(CiRun known) {
        if (known.problem() != null) {
            return 0;
        }
        return switch (String.valueOf(known.run().conclusion())) {
            case "success" -> 4;
            case "skipped" -> 3;
            case "cancelled" -> 2;
            default -> 1;
        };
    }

    private static String workflow(WorkflowRun run) {
        return run.workflow().isEmpty() ? "CI" : "The CI workflow " + quote(run.workflow());
    }

    private static String outcome(WorkflowRun run) {
        return switch (String.valueOf(run.conclusion())) {
            case "cancelled" -> "was cancelled";
            case "skipped" -> "was skipped";
            case "timed_out" -> "timed out";
            case "startup_failure" -> "could not start";
            case "action_required" -> "needs a maintainer's approval to run";
            default -> "failed";
        };
    }

    private static String inWords(Duration time) {
        if (time.toMinutes() == 0) {
            return Words.count(time.toSeconds(), "second");
        }
        return time.toMinutesPart() == 0
                ? Words.count(time.toHours(), "hour")
                : Words.count(time.toMinutes(), "minute");
    }
}
