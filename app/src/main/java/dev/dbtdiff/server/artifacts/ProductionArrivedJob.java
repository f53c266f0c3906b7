package dev.dbtdiff.server.artifacts;

import dev.dbtdiff.server.settings.ProjectSettings;
import dev.dbtdiff.server.settings.ServiceSettings;
import dev.dbtdiff.server.store.Store;
import dev.dbtdiff.server.work.CommitJob;
import dev.dbtdiff.server.work.JobRequests;
import org.springframework.stereotype.Component;

/**
 * Queues the pull requests that were waiting for a production manifest, or for this commit's. The others keep their
 * results.
 */
@Component
final class ProductionArrivedJob extends CommitJob {
    private final Store store;
    private final JobRequests jobs;

    ProductionArrivedJob(ServiceSettings settings, Store store, JobRequests jobs) {
        super(JobRequests.PRODUCTION_ARRIVED, settings);
        this.store = store;
        this.jobs = jobs;
    }

    @Override
    protected void run(ProjectSettings project, String commit) {
        store.pulls().wantingProduction(project.key(), commit).forEach(jobs::pull);
    }
}
