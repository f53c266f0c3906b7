package dev.dbtdiff.server.store;

import dev.dbtdiff.github.client.WorkflowRun;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A workflow run, and what came of looking for its artifact.
 *
 * @param collected whether its latest attempt has been searched for the artifact
 * @param artifactId the stored copy of its artifact; while a re-run is under way, the earlier attempt's
 * @param problem why an artifact that it does have is of no use
 * @param seenAt when it last started or ended
 */
public record CiRun(
        WorkflowRun run,
        boolean collected,
        @Nullable Long artifactId,
        @Nullable String problem,
        Instant seenAt) {

    /** Whether there is nothing more to come from this attempt. */
    public boolean settled() {
        return run.conclusion() != null && collected;
    }
}
