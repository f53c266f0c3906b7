package dev.dbtdiff.server.review;

import dev.dbtdiff.gate.verdict.Notice;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** What the service should do next for a pull request's head commit. */
sealed interface NextAction {

    record PassUntouched() implements NextAction {}

    record Wait(Instant lookAgain) implements NextAction {}

    /** Nothing can be compared. */
    record Fail(Notice why) implements NextAction {}

    /** @param ciFailure set where the artifacts are from a run that did not end well */
    record Compare(long artifactId, @Nullable String ciFailure) implements NextAction {}
}
