package dev.dbtdiff.github.action;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.config.Policy;
import dev.dbtdiff.dbt.files.ChangedFiles;
import dev.dbtdiff.gate.plan.AllowedSchemas;
import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.Verdict;
import dev.dbtdiff.github.client.PullRequest;
import dev.dbtdiff.github.client.Repository;
import dev.dbtdiff.manifest.Manifest;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.Supplier;

/**
 * {@code --github}: diffs a pull request, applies a comment's command or passes a merge group, depending on the event
 * that started the job.
 */
public final class Action {

    /** The part of a run that knows dbt and the warehouse. */
    public interface Differ {
        Path projectDir();

        Report diff(Inputs inputs);

        /** Writes the report where the user asked for it. */
        void emit(Gate gate, Policy policy, String subject);
    }

    /**
     * What GitHub tells a run.
     *
     * @param published downloads the production manifest from the default branch's latest artifact
     */
    public record Inputs(
            PullRequest pull,
            Supplier<Manifest> published,
            Policy policy,
            AllowedSchemas allowedSchemas,
            ChangedFiles files,
            Map<String, String> queryTags) {}

    private final ActionsJob job;
    private final ActionSettings settings;
    private final PrintWriter log;

    public Action(ActionsJob job, ActionSettings settings, PrintWriter log) {
        this.job = job;
        this.settings = settings;
        this.log = log;
    }

    /** Gives the verdict that the step should end with. */
    public Verdict run(Differ differ) {
        switch (job.eventName()) {
            case "issue_comment" -> new CommentRun(job, settings, log).run();
            case "merge_group" -> passMergeGroup();
            default -> {
                PullRequest pull = job.pullRequest()
                        .orElseThrow(() -> new InputException("This job was started by " + job.eventName()
                                + ", which does not build a pull request's code. Run the step `on: pull_request`."));
                return new DiffRun(job, settings, pull, log).run(differ);
            }
        }
        return Verdict.PASS;
    }

    /** A required status must be reported on the queue's commit too, and a PR enters the queue only once it has passed. */
    private void passMergeGroup() {
        if (settings.gate() == ActionSettings.GateKind.STATUS) {
            String commit = job.event().at("/merge_group/head_sha").stringValue("");
            Retries.ofGitHub(() -> {
                job.repository()
                        .setStatus(
                                commit,
                                settings.name(),
                                Repository.CommitState.SUCCESS,
                                "Passed on the pull request",
                                job.url());
                return commit;
            });
        }
        log.println("The pull request passed before it entered the merge queue, so nothing is diffed.");
    }
}
