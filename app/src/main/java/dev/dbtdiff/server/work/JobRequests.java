package dev.dbtdiff.server.work;

import dev.dbtdiff.server.store.ArtifactSide;
import dev.dbtdiff.server.store.JobQueue;
import dev.dbtdiff.server.store.PullId;

/**
 * Queues the jobs for a pull request. A request that is made in a transaction is committed or rolled back with it. The
 * job names are stored, so they never change.
 */
public final class JobRequests {
    public static final String PULL = "pull";
    public static final String CHECK = "check";
    public static final String DIFF = "diff";
    public static final String BUILD_ARRIVED = "build-arrived";
    public static final String PRODUCTION_ARRIVED = "production-arrived";
    public static final String FETCH_PRODUCTION = "fetch-production";
    public static final String ANNOUNCE = "announce";
    public static final String SEARCH_DBT_CLOUD = "search-dbt-cloud";

    /** The key of a job about one commit. */
    public record CommitId(String project, String commit) {
        public static CommitId parse(String text) {
            int at = text.lastIndexOf('@');
            return new CommitId(text.substring(0, at), text.substring(at + 1));
        }

        @Override
        public String toString() {
            return project + "@" + commit;
        }
    }

    private final JobQueue queue;

    public JobRequests(JobQueue queue) {
        this.queue = queue;
    }

    public void pull(PullId pull) {
        queue.request(PULL, pull.toString());
    }

    public void check(String project, String commit) {
        commit(CHECK, project, commit);
    }

    public void diff(long runId) {
        queue.request(DIFF, Long.toString(runId));
    }

    public void announce(long runId) {
        queue.request(ANNOUNCE, Long.toString(runId));
    }

    /**
     * Queues the job that finds the pull requests for new artifacts. They are looked up in that job and not here, so
     * that one which is being stored at this moment is found too.
     */
    public void arrived(ArtifactSide side, String project, String commit) {
        commit(side == ArtifactSide.PR ? BUILD_ARRIVED : PRODUCTION_ARRIVED, project, commit);
    }

    public void fetchProduction(String project, String commit) {
        commit(FETCH_PRODUCTION, project, commit);
    }

    public void searchDbtCloud() {
        queue.request(SEARCH_DBT_CLOUD, Job.ONLY_KEY);
    }

    private void commit(String job, String project, String commit) {
        queue.request(job, new CommitId(project, commit).toString());
    }
}
