package dev.dbtdiff.server.review;

import dev.dbtdiff.github.client.Check;
import dev.dbtdiff.github.client.CheckRuns;
import dev.dbtdiff.server.access.GitHubAccess;
import dev.dbtdiff.server.settings.ProjectSettings;
import dev.dbtdiff.server.settings.ServiceSettings;
import dev.dbtdiff.server.store.PullState;
import dev.dbtdiff.server.store.Store;
import dev.dbtdiff.server.work.CommitJob;
import dev.dbtdiff.server.work.JobRequests;
import dev.dbtdiff.server.work.LogContext;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import org.springframework.stereotype.Component;

/**
 * The only writer of a commit's check. A check belongs to a commit, so pull requests with the same head share it, and
 * it shows the worst of their results. A merge queue's commit shows its pull request's result.
 */
@Component
final class CheckJob extends CommitJob {
    private static final Check UNKNOWN = new Check(
            Check.State.IN_PROGRESS, PullOutcome.WAITING, "The pull request is being looked at.", "", null, null);
    private static final Check ABANDONED = new Check(
            Check.State.CANCELLED,
            "No longer needed",
            "This commit is not the head of an open pull request.",
            "",
            null,
            null);

    private final Store store;
    private final GitHubAccess github;

    CheckJob(ServiceSettings settings, Store store, GitHubAccess github) {
        super(JobRequests.CHECK, settings);
        this.store = store;
        this.github = github;
    }

    @Override
    protected void run(ProjectSettings project, String commit) {
        List<PullState> pulls = new ArrayList<>(store.pulls().openAt(project.key(), commit));
        store.mergeGroups()
                .pullOf(project.key(), commit)
                .flatMap(store.pulls()::find)
                .filter(PullState::open)
                .ifPresent(pulls::add);
        CheckRuns runs = new CheckRuns(github.repository(project), github.app().id(), project.checkName(), commit);
        if (pulls.isEmpty()) {
            runs.finish(ABANDONED);
            return;
        }
        PullState worst = Collections.max(
                pulls, Comparator.comparing(pull -> checkOf(pull).state()));
        LogContext.pull(worst.id().number());
        Check check = checkOf(worst);
        String title = pulls.size() == 1 ? check.title() : "PR " + worst.id().number() + ": " + check.title();
        // A merge queue's commit has other lines than the pull request's.
        List<Check.Annotation> annotations = worst.head().equals(commit) ? check.annotations() : List.of();
        runs.put(new Check(
                check.state(),
                title,
                check.summary(),
                check.externalId(),
                check.detailsUrl(),
                check.button(),
                annotations));
    }

    private static Check checkOf(PullState pull) {
        return Objects.requireNonNullElse(pull.check(), UNKNOWN);
    }
}
