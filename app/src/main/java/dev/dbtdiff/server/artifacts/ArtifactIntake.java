package dev.dbtdiff.server.artifacts;

import dev.dbtdiff.dbt.build.Build;
import dev.dbtdiff.github.client.Artifact;
import dev.dbtdiff.github.client.GitHubException;
import dev.dbtdiff.github.client.WorkflowRun;
import dev.dbtdiff.github.pull.ArtifactZip;
import dev.dbtdiff.github.pull.UnusableArtifacts;
import dev.dbtdiff.server.access.GitHubAccess;
import dev.dbtdiff.server.settings.ProjectSettings;
import dev.dbtdiff.server.settings.ServiceSettings;
import dev.dbtdiff.server.store.ArtifactSide;
import dev.dbtdiff.server.store.ArtifactStore;
import dev.dbtdiff.server.store.Store;
import dev.dbtdiff.server.work.JobRequests;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Checks and stores artifacts from every source. The caller has already decided that they may be trusted as the PR's or
 * production's.
 */
@Component
public final class ArtifactIntake {
    private static final Logger LOG = LoggerFactory.getLogger(ArtifactIntake.class);

    /** Bounds the memory that a burst of large manifests takes. */
    private final Semaphore parsers = new Semaphore(2, true);

    private final Store store;
    private final JobRequests jobs;
    private final ScratchFiles scratch;
    private final GitHubAccess github;
    private final long maxZipBytes;
    private final ArtifactZip.Limits limits;

    ArtifactIntake(Store store, JobRequests jobs, ScratchFiles scratch, GitHubAccess github, ServiceSettings settings) {
        this.store = store;
        this.jobs = jobs;
        this.scratch = scratch;
        this.github = github;
        this.maxZipBytes = settings.limits().zipSize().toBytes();
        this.limits = new ArtifactZip.Limits(
                settings.limits().unpackedSize().toBytes(), settings.limits().entries());
    }

    /**
     * Checks and stores a zip, and queues the jobs for the pull requests that it concerns.
     *
     * @throws UnusableArtifacts and stores nothing
     */
    public long accept(ProjectSettings project, ArtifactSide side, String commit, InputStream zip) {
        return scratch.withFile(file -> {
            copy(zip, file);
            return store(project, side, commit, null, file, id -> jobs.arrived(side, project.key(), commit));
        });
    }

    /**
     * For a CI system that reports a failure and has no artifacts to give.
     *
     * @param sentence for the comment, so with no cell value in it; names go between backticks
     */
    public void ciFailed(ProjectSettings project, String commit, String sentence) {
        store.transaction(() -> {
            store.artifacts().addFailure(project.key(), commit, sentence);
            jobs.arrived(ArtifactSide.PR, project.key(), commit);
        });
    }

    /** Fails early for a size that is known beforehand. */
    public void checkSize(long zipBytes) {
        if (zipBytes > maxZipBytes) {
            throw tooLarge();
        }
    }

    /** Fetches a finished workflow run's artifact, and notes on the run what came of it. */
    public void collect(ProjectSettings project, ArtifactSide side, WorkflowRun run) {
        String problem = null;
        try {
            Optional<Artifact> artifact = github.repository(project).artifact(run.id(), project.artifactName());
            if (artifact.isPresent()) {
                download(project, side, run, artifact.get());
                return;
            }
        } catch (UnusableArtifacts e) {
            problem = e.getMessage();
        } catch (GitHubException e) {
            problem = switch (e.kind()) {
                case GONE, NOT_FOUND -> "It has expired or been deleted. Re-run the workflow.";
                case TOO_LARGE -> tooLarge().getMessage();
                case UNAVAILABLE, RATE_LIMITED, UNAUTHORIZED, REFUSED -> throw e;
            };
        }
        if (problem != null) {
            LOG.warn("The artifact of workflow run {} cannot be used. {}", run.id(), problem);
        }
        store.ciRuns().markCollected(project.key(), run, null, problem);
    }

    /** @throws UnusableArtifacts if the limits have been lowered since it was stored */
    public Optional<Build> read(long artifactId) {
        return scratch.withFile(
                file -> store.artifacts().copyTo(artifactId, file) ? Optional.of(parse(file)) : Optional.empty());
    }

    private void download(ProjectSettings project, ArtifactSide side, WorkflowRun run, Artifact artifact) {
        checkSize(artifact.bytes());
        scratch.withFile(file -> {
            github.repository(project).download(artifact, file, maxZipBytes);
            return store(project, side, run.commit(), run.id(), file, id -> {
                store.ciRuns().markCollected(project.key(), run, id, null);
                jobs.arrived(side, project.key(), run.commit());
            });
        });
    }

    private long store(
            ProjectSettings project,
            ArtifactSide side,
            String commit,
            @Nullable Long ciRunId,
            Path zip,
            LongConsumer alongWith)
            throws IOException {
        long compiled = parse(zip).manifest().texts().values().stream()
                .filter(texts -> texts.compiled() != null)
                .count();
        ArtifactStore.Content content =
                store.artifacts().write(zip, ArtifactZip.productionCommit(zip).orElse(null), (int) compiled);
        AtomicLong id = new AtomicLong();
        store.transaction(() -> {
            id.set(store.artifacts().add(project.key(), side, commit, ciRunId, content));
            alongWith.accept(id.get());
        });
        LOG.info("Stored {} artifacts for {}", side == ArtifactSide.PR ? "PR" : "production", commit);
        return id.get();
    }

    private Build parse(Path zip) {
        parsers.acquireUninterruptibly();
        try {
            return ArtifactZip.read(zip, limits);
        } finally {
            parsers.release();
        }
    }

    private void copy(InputStream in, Path file) throws IOException {
        try (OutputStream out = Files.newOutputStream(file)) {
            byte[] buffer = new byte[1 << 16];
            long size = 0;
            for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
                size += count;
                checkSize(size);
                out.write(buffer, 0, count);
            }
        }
    }

    private UnusableArtifacts tooLarge() {
        return UnusableArtifacts.tooLarge("is larger than " + maxZipBytes + " bytes");
    }
}
