package dev.dbtdiff.server.dbtcloud;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.github.client.Repository;
import dev.dbtdiff.github.pull.ArtifactZip;
import dev.dbtdiff.github.pull.UnusableArtifacts;
import dev.dbtdiff.server.access.GitHubAccess;
import dev.dbtdiff.server.artifacts.ArtifactIntake;
import dev.dbtdiff.server.artifacts.ScratchFiles;
import dev.dbtdiff.server.settings.ProjectSettings;
import dev.dbtdiff.server.settings.ServiceSettings;
import dev.dbtdiff.server.store.ArtifactSide;
import dev.dbtdiff.server.store.Store;
import dev.dbtdiff.server.work.Job;
import dev.dbtdiff.server.work.LogContext;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Fetches the artifacts of a finished dbt Cloud run. */
@Component
final class CloudRunJob implements Job {
    static final String NAME = "dbt-cloud";

    private static final Logger LOG = LoggerFactory.getLogger(CloudRunJob.class);
    private static final Duration KEEP_TRYING = Duration.ofDays(1);

    private static final String MANIFEST = "manifest.json";

    /** How far the API may be behind a webhook. */
    private static final Duration LAG = Duration.ofMinutes(5);

    private interface Packer {
        /** Gives the reason where the zip is of no use. */
        Optional<String> fill(ZipOutputStream zip) throws IOException;
    }

    record Key(String project, long run, Instant seenAt) {
        static Key parse(String text) {
            String[] parts = text.split(" ", 3);
            return new Key(parts[0], Long.parseLong(parts[1]), Instant.parse(parts[2]));
        }

        @Override
        public String toString() {
            return project + " " + run + " " + seenAt;
        }
    }

    private final ServiceSettings settings;
    private final GitHubAccess access;
    private final ArtifactIntake intake;
    private final ScratchFiles scratch;
    private final Store store;

    CloudRunJob(
            ServiceSettings settings, GitHubAccess access, ArtifactIntake intake, ScratchFiles scratch, Store store) {
        this.settings = settings;
        this.access = access;
        this.intake = intake;
        this.scratch = scratch;
        this.store = store;
    }

    @Override
    public String name() {
        return NAME;
    }

    @Override
    public Optional<Instant> run(String text) {
        Key key = Key.parse(text);
        ProjectSettings project = settings.project(key.project()).orElse(null);
        if (project == null
                || project.dbtCloud() == null
                || key.seenAt().plus(KEEP_TRYING).isBefore(Instant.now())) {
            LOG.warn("Gave up on dbt Cloud run {}", key.run());
            return Optional.empty();
        }
        LogContext.repository(project.repository());
        CloudApi api = new CloudApi(project.dbtCloud());
        Optional<CloudRun> run = api.run(key.run());
        if (run.map(found -> !found.finished()).orElse(key.seenAt().plus(LAG).isAfter(Instant.now()))) {
            throw new InputException("dbt Cloud does not show the run as finished yet.");
        }
        run.map(found -> collect(project, api, found))
                .orElse(Optional.of("it does not exist in this account."))
                .ifPresent(problem -> LOG.warn("dbt Cloud run {} gives no artifacts: {}", key.run(), problem));
        return Optional.empty();
    }

    /** Gives the reason where nothing was taken from the run. */
    private Optional<String> collect(ProjectSettings project, CloudApi api, CloudRun run) {
        if (run.commit().isEmpty()) {
            return Optional.of("it ended before it had a commit.");
        }
        if (api.account().productionJobs().contains(run.job())) {
            return collectProduction(project, api, run);
        }
        Optional<String> problem = run.cancelled() ? Optional.of("it was cancelled.") : collectPr(project, api, run);
        problem.ifPresent(why -> intake.ciFailed(
                project,
                run.commit(),
                "dbt Cloud run " + Notice.quote(Long.toString(run.id())) + " cannot be diffed: " + why
                        + " Run the job again."));
        return problem;
    }

    /** A run that failed counts, since dbt writes a table before it tests it. */
    private Optional<String> collectProduction(ProjectSettings project, CloudApi api, CloudRun run) {
        Repository repository = access.repository(project);
        // Any job can be told to build another branch, or a pull request.
        if (run.forPullRequest()
                || !repository.history(repository.defaultBranch()).contains(run.commit())) {
            return Optional.of("it did not build the default branch.");
        }
        return store(
                project,
                ArtifactSide.PRODUCTION,
                run,
                zip -> run.productionManifests().stream()
                                .anyMatch(step -> api.artifact(run, step, MANIFEST, body -> add(zip, MANIFEST, body)))
                        ? Optional.empty()
                        : Optional.of("no `dbt build`, `run`, `compile` or `parse` step left a manifest."));
    }

    private Optional<String> collectPr(ProjectSettings project, CloudApi api, CloudRun run) {
        Optional<CloudStep> build = run.lastBuild();
        if (build.isEmpty()) {
            return Optional.of(
                    run.succeeded()
                            ? "it has no `dbt build` or `dbt run` step."
                            : "it failed before dbt built anything.");
        }
        String deferredTo = deferredTo(project, api, run);
        return store(project, ArtifactSide.PR, run, zip -> {
            if (!api.artifact(run, build.get(), MANIFEST, body -> add(zip, MANIFEST, body))) {
                return Optional.of("its build step left no manifest, as when the project does not parse.");
            }
            for (CloudStep step : run.steps()) {
                String name = "run_results_" + step.index() + ".json";
                // With a step's results missing, its failures would go unseen, and so would what it cloned.
                if (step.resultsMatter()
                        && !api.artifact(run, step, "run_results.json", body -> add(zip, name, body))
                        && (!run.succeeded() || step.command().subcommand().equals("clone"))) {
                    return Optional.of(
                            "step " + step.index() + (step.succeeded() ? "" : " failed and") + " left no results.");
                }
            }
            add(zip, ArtifactZip.PRODUCTION_COMMIT, new ByteArrayInputStream(deferredTo.getBytes(UTF_8)));
            return Optional.empty();
        });
    }

    /** The commit that a CI run was built against, or empty. Its manifest is fetched first, if it is not here yet. */
    private String deferredTo(ProjectSettings project, CloudApi api, CloudRun run) {
        Optional<CloudRun> production = run.deferredTo() == 0 ? Optional.empty() : api.run(run.deferredTo());
        production
                .filter(found -> api.account().productionJobs().contains(found.job()))
                .filter(found -> store.artifacts().production(project.key()).stream()
                        .noneMatch(stored -> stored.commit().equals(found.commit())))
                .flatMap(found -> collectProduction(project, api, found))
                .ifPresent(problem -> LOG.warn("dbt Cloud run {} gives no artifacts: {}", run.deferredTo(), problem));
        return production.map(CloudRun::commit).orElse("");
    }

    private Optional<String> store(ProjectSettings project, ArtifactSide side, CloudRun run, Packer packer) {
        try {
            return scratch.withFile(file -> {
                Optional<String> problem;
                try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(file))) {
                    problem = packer.fill(zip);
                }
                if (problem.isEmpty()) {
                    try (InputStream zip = Files.newInputStream(file)) {
                        intake.accept(project, side, run.commit(), zip);
                    }
                }
                return problem;
            });
        } catch (UnusableArtifacts e) {
            return Optional.of("its artifacts cannot be used. " + e.getMessage());
        }
    }

    private void add(ZipOutputStream zip, String name, InputStream body) throws IOException {
        long limit = settings.limits().unpackedSize().toBytes();
        zip.putNextEntry(new ZipEntry(name));
        byte[] buffer = new byte[1 << 16];
        long size = 0;
        for (int count = body.read(buffer); count >= 0; count = body.read(buffer)) {
            size += count;
            if (size > limit) {
                throw UnusableArtifacts.tooLarge("unpacks to more than " + limit + " bytes");
            }
            zip.write(buffer, 0, count);
        }
    }
}
