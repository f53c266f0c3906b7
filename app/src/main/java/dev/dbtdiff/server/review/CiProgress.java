package dev.dbtdiff.server.review;

import dev.dbtdiff.github.client.PullRequest;
import dev.dbtdiff.server.settings.ProjectSettings;
import dev.dbtdiff.server.store.CiRun;
import dev.dbtdiff.server.store.StoredArtifact;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What CI has done for a pull request's head.
 *
 * @param runs the Actions runs that may build it, the oldest first
 * @param uploaded the latest artifacts that did not come from an Actions run, such as an upload or dbt Cloud's
 */
record CiProgress(List<CiRun> runs, @Nullable StoredArtifact uploaded) {
    static final CiProgress NOTHING = new CiProgress(List.of(), null);

    /** Picks this pull request's runs and artifacts from all those known for its head commit. */
    static CiProgress of(
            ProjectSettings project,
            PullRequest pull,
            long staleUpTo,
            List<CiRun> all,
            List<StoredArtifact> artifacts) {
        List<CiRun> possible = all.stream()
                .filter(known -> project.buildsPullRequests(known.run()))
                .filter(known -> known.run().headRepositoryId() == pull.headRepositoryId())
                .filter(known -> !known.settled() || known.artifactId() == null || known.artifactId() > staleUpTo)
                .toList();
        // Two pull requests on one commit each have a run of their own, which only its branch tells apart.
        List<CiRun> own = possible.stream()
                .filter(known -> known.run().branch().equals(pull.headBranch()))
                .toList();
        StoredArtifact uploaded = artifacts.stream()
                .filter(artifact -> artifact.ciRunId() == null && artifact.id() > staleUpTo)
                .findFirst()
                .orElse(null);
        return new CiProgress(own.isEmpty() ? possible : own, uploaded);
    }

    /** Each workflow's latest run. One that was skipped, as on a new label, does not replace one that ran. */
    List<CiRun> latest() {
        Map<String, CiRun> latest = new LinkedHashMap<>();
        runs.forEach(known -> latest.merge(
                known.run().workflow(),
                known,
                (older, newer) -> "skipped".equals(newer.run().conclusion()) ? older : newer));
        return List.copyOf(latest.values());
    }

    /** Whether a run is of a workflow that has given artifacts for this commit. */
    boolean buildsDbt(CiRun run) {
        return runs.stream()
                .anyMatch(known -> known.artifactId() != null
                        && known.run().workflow().equals(run.run().workflow()));
    }

    /**
     * Whether GitHub should be asked for the commit's runs: no build is known yet, or one has not finished, and a
     * webhook may have been missed.
     */
    boolean mayBeIncomplete() {
        List<CiRun> builds = latest().stream().filter(this::buildsDbt).toList();
        return builds.isEmpty() ? uploaded == null : builds.stream().anyMatch(known -> !known.settled());
    }
}
