package dev.dbtdiff.server.review;

import dev.dbtdiff.dbt.Digest;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.github.client.PullRequest;
import dev.dbtdiff.server.artifacts.ProductionManifests;
import dev.dbtdiff.server.store.PullId;
import dev.dbtdiff.server.store.PullState;
import dev.dbtdiff.server.store.Run;
import dev.dbtdiff.server.store.Store;
import dev.dbtdiff.server.store.StoredArtifact;
import dev.dbtdiff.server.work.JobRequests;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Instant;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Tracks each pull request's current run, the one whose result counts. A diff stops once its run is no longer current.
 */
@Component
final class RunTracker {
    private static final Logger LOG = LoggerFactory.getLogger(RunTracker.class);

    private final Store store;
    private final JobRequests jobs;
    private final ProductionManifests production;
    private final MeterRegistry metrics;

    RunTracker(Store store, JobRequests jobs, ProductionManifests production, MeterRegistry metrics) {
        this.store = store;
        this.jobs = jobs;
        this.production = production;
        this.metrics = metrics;
    }

    /**
     * Stores a pull request's state as GitHub gives it. A push, a new base branch, or closing or reopening it clears
     * its current run.
     */
    PullState observe(PullId id, PullRequest pull) {
        PullState old = store.pulls().find(id).orElse(null);
        boolean sameHead = old != null && old.head().equals(pull.head());
        PullState kept =
                old != null && sameHead && old.baseBranch().equals(pull.baseBranch()) && old.open() == pull.open()
                        ? old
                        : null;
        PullState state = new PullState(
                id,
                pull.head(),
                pull.base(),
                pull.baseBranch(),
                pull.open(),
                pull.draft(),
                old != null
                        && sameHead
                        && (old.retargeted() || !old.baseBranch().equals(pull.baseBranch())),
                kept != null && kept.touchesDbt(),
                kept != null && (pull.draft() || !kept.draft()) ? kept.waitingSince() : Instant.now(),
                old != null && sameHead ? old.staleUpTo() : lastArtifactUsed(id, pull.head()),
                kept == null ? null : kept.runId(),
                kept == null ? null : kept.check());
        if (!state.equals(old)) {
            store.transaction(() -> {
                store.pulls().save(state);
                if (old != null && kept == null) {
                    requestChecks(old);
                }
            });
        }
        return state;
    }

    /**
     * The last artifact that was diffed for this commit, or 0. After a force push back to an earlier commit, its
     * artifacts are still stored, but CI has rebuilt its tables since.
     */
    private long lastArtifactUsed(PullId id, String commit) {
        return store.runs().of(id).stream()
                .filter(run -> run.commit().equals(commit))
                .flatMap(run -> Stream.ofNullable(run.diff()))
                .mapToLong(Run.Diff::prArtifact)
                .max()
                .orElse(0);
    }

    /**
     * The run for an action: the current one if its inputs are unchanged, or else a new one. Empty if the action needs
     * no run.
     */
    Optional<Run> runFor(PullContext context, NextAction action, int reruns) {
        Optional<Run> present = Optional.ofNullable(context.state().runId()).flatMap(store.runs()::find);
        if (action instanceof NextAction.Fail fail) {
            Notice why = fail.why();
            String inputs = Digest.of(reruns, Digest.of(why.level(), why.code(), why.message()));
            return present.filter(run -> run.inputs().equals(inputs))
                    .or(() -> open(context, inputs, null, id -> finish(id, Report.of(fail.why()))));
        }
        if (action instanceof NextAction.Compare compare) {
            // A newer production manifest is no reason to diff again, unless it is the one that this build calls for.
            Optional<StoredArtifact> exact =
                    production.madeFor(context.project(), context.pull(), compare.artifactId());
            String inputs = Digest.of(
                    reruns,
                    compare.artifactId(),
                    compare.ciFailure(),
                    context.base().text(),
                    exact.map(StoredArtifact::commit).orElse(null));
            return present.filter(run -> run.inputs().equals(inputs))
                    .or(() -> open(context, inputs, diff(context, compare, exact), jobs::diff));
        }
        if (context.state().runId() != null) {
            store.pulls().setCurrentRun(context.id(), null);
        }
        return Optional.empty();
    }

    void finish(long runId, Report report) {
        store.runs().finish(runId, report);
        String verdict = report.verdict().name().toLowerCase(Locale.ROOT);
        metrics.counter("dbt_diff.runs", "verdict", verdict).increment();
        LOG.info("Run {} ended in {}", runId, verdict);
    }

    void requestChecks(PullState pull) {
        jobs.check(pull.id().project(), pull.head());
        store.mergeGroups()
                .commitsOf(pull.id())
                .forEach(commit -> jobs.check(pull.id().project(), commit));
    }

    private Run.Diff diff(PullContext context, NextAction.Compare compare, Optional<StoredArtifact> exact) {
        StoredArtifact manifest =
                exact.or(() -> production.newest(context.project())).orElseThrow();
        return new Run.Diff(
                compare.artifactId(),
                manifest.id(),
                manifest.commit(),
                context.base().text(),
                compare.ciFailure());
    }

    private Optional<Run> open(PullContext context, String inputs, Run.@Nullable Diff diff, LongConsumer start) {
        AtomicLong id = new AtomicLong();
        store.transaction(() -> {
            id.set(store.runs().add(context.state(), inputs, diff));
            store.pulls().setCurrentRun(context.id(), id.get());
            start.accept(id.get());
        });
        return store.runs().find(id.get());
    }
}
