package dev.dbtdiff.server.review;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.config.Policy;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.dbt.build.Build;
import dev.dbtdiff.dbt.files.ChangedFiles;
import dev.dbtdiff.gate.plan.AllowedSchemas;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.github.client.GitHubException;
import dev.dbtdiff.github.client.PullRequest;
import dev.dbtdiff.github.client.Repository;
import dev.dbtdiff.github.pull.BasePolicy;
import dev.dbtdiff.github.pull.PullFiles;
import dev.dbtdiff.github.pull.UnusableArtifacts;
import dev.dbtdiff.run.Pipeline;
import dev.dbtdiff.run.Progress;
import dev.dbtdiff.run.RunFailure;
import dev.dbtdiff.run.RunRequest;
import dev.dbtdiff.server.access.GitHubAccess;
import dev.dbtdiff.server.artifacts.ArtifactIntake;
import dev.dbtdiff.server.settings.ProjectSettings;
import dev.dbtdiff.server.settings.ServiceSettings;
import dev.dbtdiff.server.store.PullState;
import dev.dbtdiff.server.store.Run;
import dev.dbtdiff.server.store.Store;
import dev.dbtdiff.server.work.Job;
import dev.dbtdiff.server.work.JobRequests;
import dev.dbtdiff.server.work.Lane;
import dev.dbtdiff.server.work.LogContext;
import dev.dbtdiff.warehouse.Connections;
import dev.dbtdiff.warehouse.Secrets;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Runs a diff and stores its report. {@link PullJob} then decides whether the report is still current, and publishes
 * it.
 */
@Component
final class DiffJob implements Job {
    private static final Logger LOG = LoggerFactory.getLogger(DiffJob.class);
    /** Limits the restarts of a diff that crashes the process. */
    private static final int MAX_STARTS = 5;
    /**
     * How often a running diff checks the store to see whether it is still current. A newer push may have reached
     * another replica.
     */
    private static final long STILL_WANTED_MILLIS = 500;

    private final ServiceSettings settings;
    private final Store store;
    private final GitHubAccess github;
    private final ArtifactIntake artifacts;
    private final RunTracker tracker;
    private final JobRequests jobs;
    private final MeterRegistry metrics;

    DiffJob(
            ServiceSettings settings,
            Store store,
            GitHubAccess github,
            ArtifactIntake artifacts,
            RunTracker tracker,
            JobRequests jobs,
            MeterRegistry metrics) {
        this.settings = settings;
        this.store = store;
        this.github = github;
        this.artifacts = artifacts;
        this.tracker = tracker;
        this.jobs = jobs;
        this.metrics = metrics;
    }

    @Override
    public String name() {
        return JobRequests.DIFF;
    }

    @Override
    public Lane lane() {
        return Lane.DIFF;
    }

    @Override
    public Optional<Instant> run(String key) {
        store.runs()
                .find(Long.parseLong(key))
                .filter(run -> !run.finished() && wanted(run))
                .ifPresent(run -> settings.project(run.pull().project()).ifPresent(project -> execute(project, run)));
        return Optional.empty();
    }

    private void execute(ProjectSettings project, Run run) {
        LogContext.repository(project.repository());
        LogContext.pull(run.pull().number());
        Optional<Report> report = store.runs().countStart(run.id()) > MAX_STARTS
                ? Optional.of(Report.of(NoDiffNotices.interruptedRepeatedly(MAX_STARTS)))
                : diff(project, run, Objects.requireNonNull(run.diff()));
        report.ifPresentOrElse(
                found -> store.transaction(() -> {
                    tracker.finish(run.id(), found);
                    jobs.pull(run.pull());
                }),
                () -> LOG.info("Run {} was overtaken, and cancelled", run.id()));
    }

    private Optional<Report> diff(ProjectSettings project, Run run, Run.Diff inputs) {
        Timer.Sample timer = Timer.start(metrics);
        try {
            Optional<Build> production = artifacts.read(inputs.productionArtifact());
            Optional<Build> pr = artifacts.read(inputs.prArtifact());
            if (production.isEmpty() || pr.isEmpty()) {
                return Optional.of(Report.of(NoDiffNotices.artifactsExpired()));
            }
            Policy policy = BasePolicy.parse(inputs.policy()).policy();
            RunRequest request = new RunRequest(
                            production.get().manifest(),
                            pr.get(),
                            policy,
                            List.of(),
                            AllowedSchemas.matching(project.prSchemas()))
                    .with(changedFiles(project, run));
            String ciFailure = inputs.ciFailure();
            boolean retargeted =
                    store.pulls().find(run.pull()).filter(PullState::retargeted).isPresent();
            return whileWanted(project, run, request)
                    .map(report ->
                            ciFailure == null ? report : report.with(Notice.error(NoticeCode.CI_FAILED, ciFailure)))
                    .map(report -> retargeted ? report.with(NoDiffNotices.retargeted()) : report);
        } catch (UnusableArtifacts e) {
            return Optional.of(Report.of(Notice.error(NoticeCode.ARTIFACT_UNUSABLE, e.getMessage())));
        } catch (GitHubException e) {
            if (!e.isTransient()) {
                return Optional.of(Report.of(NoDiffNotices.refusedByGitHub(e)));
            }
            // This start is not counted, so that an outage of any length is waited out.
            store.runs().forgetStart(run.id());
            throw e;
        } finally {
            timer.stop(
                    Timer.builder("dbt_diff.diff").publishPercentiles(0.5, 0.95).register(metrics));
        }
    }

    private ChangedFiles changedFiles(ProjectSettings project, Run run) {
        Repository repository = github.repository(project);
        PullRequest pull = repository.pullRequest(run.pull().number());
        return PullFiles.list(repository, pull.at(run.commit(), run.baseBranch()), project.directory());
    }

    private Optional<Report> whileWanted(ProjectSettings project, Run run, RunRequest request) {
        QueryControl control = QueryControl.within(settings.diff().timeout())
                .withTag("repository", project.repository())
                .withTag("pull_request", Integer.toString(run.pull().number()));
        FutureTask<Report> pipeline = new FutureTask<>(() -> pipeline(project, request, control));
        new Thread(pipeline, "run-" + run.id()).start();
        try {
            do {
                try {
                    return Optional.of(pipeline.get(STILL_WANTED_MILLIS, TimeUnit.MILLISECONDS));
                } catch (TimeoutException stillRunning) {
                    LOG.trace("Run {} goes on", run.id());
                }
            } while (wanted(run));
            return Optional.empty();
        } catch (ExecutionException e) {
            if (e.getCause() instanceof GitHubException unread) {
                throw unread;
            }
            return Optional.of(failed(project, Objects.requireNonNull(e.getCause())));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InputException("The service is stopping, so the diff is left for the next replica or start.", e);
        } finally {
            control.cancellation().cancel();
        }
    }

    /** A connection for each run, so that between runs a DuckDB file is free for dbt to write to. */
    private Report pipeline(ProjectSettings project, RunRequest request, QueryControl control) {
        return new Pipeline(
                        () -> Connections.openSandboxed(project.warehouse().connection()),
                        settings.diff().pipeline(),
                        Progress.NONE)
                .run(request, control.withMeter(settings.diff().meter()));
    }

    private static Report failed(ProjectSettings project, Throwable failure) {
        if (RunFailure.message(failure).isEmpty()) {
            LOG.error(
                    "The diff failed",
                    Secrets.of(project.warehouse().connection()).redact(failure));
        }
        return Report.of(RunFailure.notice(failure, NoticeCode.BAD_INPUT));
    }

    private boolean wanted(Run run) {
        return store.pulls().isCurrentRun(run.pull(), run.id());
    }
}
