package dev.dbtdiff.server.store;

import dev.dbtdiff.github.pull.SlashCommand;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Something that a person asked for, in a comment or with a button.
 *
 * @param id the comment's or the delivery's, so that a repeat is dropped
 * @param runId the run that the Approve button was shown with
 * @param commit the commit that a button was shown on, or that a comment names
 * @param writtenAt by GitHub's clock
 */
public record Command(
        String id,
        SlashCommand.Kind kind,
        String user,
        boolean byBot,
        String reason,
        @Nullable Long runId,
        @Nullable String commit,
        Instant writtenAt,
        Instant receivedAt) {

    public SlashCommand slashCommand() {
        return new SlashCommand(kind, commit, reason);
    }

    /** @param head the pull request's head at the time */
    public record Handled(
            Command command, String head, @Nullable String refusal) {}
}
