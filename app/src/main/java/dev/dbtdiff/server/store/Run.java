package dev.dbtdiff.server.store;

import dev.dbtdiff.gate.verdict.Verdict;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * One result for a pull request: a diff, or the reason why there could be none. Its report is large, and so is read
 * separately.
 *
 * @param inputs a digest of all that would call for another run if it changed
 * @param diff absent where there was nothing to compare
 * @param verdict before any approval; absent until the run has finished
 * @param shown absent until the run has been in the comment
 */
public record Run(
        long id,
        PullId pull,
        String commit,
        String baseCommit,
        String baseBranch,
        String inputs,
        @Nullable Diff diff,
        Instant createdAt,
        @Nullable Verdict verdict,
        @Nullable Shown shown) {

    /**
     * @param policy the text of the base branch's policy file
     * @param ciFailure what went wrong in the CI run that the artifacts are from
     */
    public record Diff(
            long prArtifact,
            long productionArtifact,
            String productionCommit,
            String policy,
            @Nullable String ciFailure) {}

    /** When the comment first held the run, by our clock and, to the second, by GitHub's. */
    public record Shown(Instant at, Instant atGitHub) {}

    public boolean finished() {
        return verdict != null;
    }
}
