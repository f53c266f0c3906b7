package dev.dbtdiff.server.review;

import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.github.client.PullRequest;
import dev.dbtdiff.github.client.WorkflowRun;
import dev.dbtdiff.github.pull.BasePolicy;
import dev.dbtdiff.server.settings.ProjectSettings;
import dev.dbtdiff.server.store.CiRun;
import dev.dbtdiff.server.store.StoredArtifact;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;

/**
 * Everything that decides a pull request's {@link NextAction}. The decision does no I/O.
 *
 * @param allowed false for a fork's commit that no maintainer has let through
 * @param waitingSince when CI last had reason to start
 */
record Situation(
        ProjectSettings project,
        PullRequest pull,
        boolean touchesDbt,
        BasePolicy base,
        boolean allowed,
        CiProgress ci,
        boolean hasProduction,
        Instant waitingSince) {

    /** How often to poll while waiting for CI, in case its webhook is lost. */
    private static final Duration LOOK_AGAIN = Duration.ofMinutes(15);
    /** Twice what GitHub's own runners allow a job. */
    private static final Duration LONGEST_RUN = Duration.ofHours(12);

    NextAction next(Instant now) {
        // First, so that the PR which mends a broken policy file can be merged.
        if (!touchesDbt) {
            return new NextAction.PassUntouched();
        }
        if (base.problem() != null) {
            return new NextAction.Fail(NoDiffNotices.badPolicy(pull, base));
        }
        if (!allowed) {
            return new NextAction.Fail(NoDiffNotices.fork());
        }
        NextAction action = afterCi(now);
        return action instanceof NextAction.Compare && !hasProduction
                ? new NextAction.Fail(NoDiffNotices.noProduction(project, pull))
                : action;
    }

    private NextAction afterCi(Instant now) {
        List<CiRun> latest = ci.latest();
        List<CiRun> builds = latest.stream().filter(ci::buildsDbt).toList();
        Optional<CiRun> running = (builds.isEmpty() ? latest : builds)
                .stream().filter(run -> !run.settled()).findFirst();
        StoredArtifact uploaded = ci.uploaded();
        // Only a named workflow is known to be the one that uploads.
        boolean named = !project.workflow().isEmpty();
        // A build that is being run again is rewriting the tables that its old artifacts describe.
        if (running.isPresent() && (uploaded == null || named || !builds.isEmpty())) {
            return now.isBefore(running.get().seenAt().plus(LONGEST_RUN))
                    ? new NextAction.Wait(now.plus(LOOK_AGAIN))
                    : new NextAction.Fail(
                            NoDiffNotices.neverFinished(running.get().run()));
        }
        Optional<CiRun> built = builds.stream()
                .filter(run -> run.artifactId() != null)
                .max(Comparator.comparingLong(Situation::artifactOf));
        if (uploaded != null && uploaded.id() > built.map(Situation::artifactOf).orElse(0L)) {
            Optional<WorkflowRun> failed = latest.stream()
                    .map(CiRun::run)
                    .filter(run -> named && !run.succeeded())
                    .findFirst();
            return uploaded.failure() == null
                    ? new NextAction.Compare(
                            uploaded.id(), failed.map(NoDiffNotices::endedBadly).orElse(null))
                    : new NextAction.Fail(Notice.error(NoticeCode.CI_FAILED, uploaded.failure()));
        }
        if (built.isPresent()) {
            WorkflowRun run = built.get().run();
            return new NextAction.Compare(
                    artifactOf(built.get()), run.succeeded() ? null : NoDiffNotices.endedBadly(run));
        }
        if (!latest.isEmpty()) {
            return new NextAction.Fail(NoDiffNotices.noArtifact(project, pull, builds.isEmpty() ? latest : builds));
        }
        Instant deadline = waitingSince.plus(project.ciTimeout());
        return now.isBefore(deadline)
                ? new NextAction.Wait(Collections.min(List.of(deadline, now.plus(LOOK_AGAIN))))
                : new NextAction.Fail(NoDiffNotices.neverStarted(project, pull));
    }

    private static long artifactOf(CiRun run) {
        return Objects.requireNonNull(run.artifactId());
    }
}
