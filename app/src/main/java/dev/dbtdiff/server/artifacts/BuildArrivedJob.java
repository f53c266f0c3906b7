package dev.dbtdiff.server.artifacts;

import dev.dbtdiff.github.client.GitHubException;
import dev.dbtdiff.server.access.GitHubAccess;
import dev.dbtdiff.server.settings.ProjectSettings;
import dev.dbtdiff.server.settings.ServiceSettings;
import dev.dbtdiff.server.store.PullId;
import dev.dbtdiff.server.store.PullState;
import dev.dbtdiff.server.store.Store;
import dev.dbtdiff.server.work.CommitJob;
import dev.dbtdiff.server.work.JobRequests;
import java.util.List;
import org.springframework.stereotype.Component;

/** Finds the pull requests that a commit's build is for. */
@Component
final class BuildArrivedJob extends CommitJob {
    private final Store store;
    private final GitHubAccess github;
    private final JobRequests jobs;

    BuildArrivedJob(ServiceSettings settings, Store store, GitHubAccess github, JobRequests jobs) {
        super(JobRequests.BUILD_ARRIVED, settings);
        this.store = store;
        this.github = github;
        this.jobs = jobs;
    }

    @Override
    protected void run(ProjectSettings project, String commit) {
        List<PullState> known = store.pulls().openAt(project.key(), commit);
        known.forEach(pull -> jobs.pull(pull.id()));
        if (known.isEmpty()) {
            // The pull request's own webhook may be late, or it was opened before the App was installed.
            GitHubException.unlessMissing(() -> github.repository(project).pullRequestsAt(commit))
                    .orElse(List.of())
                    .forEach(pull -> jobs.pull(new PullId(project.key(), pull.number())));
        }
    }
}
