package dev.dbtdiff.server.store;

import dev.dbtdiff.github.client.Check;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * The service's stored state of a pull request.
 *
 * @param retargeted whether the base branch has changed since this head was pushed
 * @param touchesDbt whether this head is known to change the dbt project
 * @param waitingSince when CI last had reason to start
 * @param staleUpTo artifacts up to this id describe tables that another commit has since rebuilt
 * @param runId the current run for the head; any other is out of date
 * @param check what the check should say, once that is known for this head
 */
public record PullState(
        PullId id,
        String head,
        String base,
        String baseBranch,
        boolean open,
        boolean draft,
        boolean retargeted,
        boolean touchesDbt,
        Instant waitingSince,
        long staleUpTo,
        @Nullable Long runId,
        @Nullable Check check) {}
