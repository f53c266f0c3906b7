package dev.dbtdiff.server.review;

import dev.dbtdiff.server.store.Command;
import dev.dbtdiff.server.store.Run;
import java.util.List;
import java.util.Optional;

/** Works out which run's result a person was looking at when they gave a command. */
final class ShownResults {
    private ShownResults() {}

    /**
     * A button names its run. A comment does not, and its webhook can be hours late, so its time is compared with the
     * times of the App's edits, on GitHub's clock. That clock counts whole seconds, so within one second the earlier
     * result is taken.
     *
     * @param runs the pull request's, the newest first
     */
    static Optional<Run> before(Command command, List<Run> runs) {
        Long runId = command.runId();
        if (runId != null) {
            return runs.stream()
                    .filter(run -> run.id() == runId && run.finished())
                    .findFirst();
        }
        Run sameSecond = null;
        for (Run run : runs) {
            Run.Shown shown = run.shown();
            if (shown == null || shown.at().isAfter(command.receivedAt())) {
                continue;
            }
            if (shown.atGitHub().isBefore(command.writtenAt())) {
                return Optional.of(run);
            }
            if (shown.atGitHub().equals(command.writtenAt())) {
                sameSecond = run;
            }
        }
        return Optional.ofNullable(sameSecond);
    }
}
