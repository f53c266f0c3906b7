package dev.dbtdiff.server.review;

import dev.dbtdiff.github.client.GitHubException;
import dev.dbtdiff.github.pull.PullFiles;
import dev.dbtdiff.server.artifacts.ArtifactIntake;
import dev.dbtdiff.server.settings.ProjectSettings;
import dev.dbtdiff.server.store.ArtifactSide;
import dev.dbtdiff.server.store.CiRun;
import dev.dbtdiff.server.store.Command;
import dev.dbtdiff.server.store.Store;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.springframework.stereotype.Component;

/** Gathers a situation from the store and GitHub, fetching no more than the decision will need. */
@Component
final class SituationReader {
    private final Store store;
    private final ArtifactIntake intake;

    SituationReader(Store store, ArtifactIntake intake) {
        this.store = store;
        this.intake = intake;
    }

    /** @param reruns the rerun commands that were accepted for this head */
    Situation gather(PullContext context, List<Command> reruns) {
        boolean touchesDbt = context.state().touchesDbt() || findWhetherItTouchesDbt(context);
        boolean allowed = !context.pull().fromFork() || !reruns.isEmpty();
        Instant waitingSince = Stream.concat(
                        Stream.of(context.state().waitingSince()),
                        reruns.stream().map(Command::receivedAt))
                .max(Comparator.naturalOrder())
                .orElseThrow();
        return new Situation(
                context.project(),
                context.pull(),
                touchesDbt,
                context.base(),
                allowed,
                touchesDbt && allowed ? catchUp(context) : CiProgress.NOTHING,
                !store.artifacts().production(context.id().project()).isEmpty(),
                waitingSince);
    }

    /** Only "yes" is stored. "No" passes the PR, so it is checked again each time. */
    private boolean findWhetherItTouchesDbt(PullContext context) {
        ProjectSettings project = context.project();
        PullFiles files = PullFiles.list(context.repository(), context.pull(), project.directory());
        boolean touches = files.mayTouchDbt(project.extraPaths());
        if (touches) {
            store.pulls().markTouchesDbt(context.id());
        }
        return touches;
    }

    private CiProgress catchUp(PullContext context) {
        ProjectSettings project = context.project();
        collect(context);
        if (!project.workflow().equals("none") && known(context).mayBeIncomplete()) {
            context.repository().workflowRuns(context.pull().head()).stream()
                    .filter(project::buildsPullRequests)
                    .forEach(run -> store.ciRuns().record(project.key(), run));
            collect(context);
        }
        return known(context);
    }

    private void collect(PullContext context) {
        known(context).runs().stream()
                .filter(known -> known.run().conclusion() != null && !known.collected())
                .forEach(known -> collect(context.project(), known));
    }

    /**
     * Artifact storage that a firewall blocks looks like a temporary outage, so the retries end after the CI timeout.
     */
    private void collect(ProjectSettings project, CiRun known) {
        try {
            intake.collect(project, ArtifactSide.PR, known.run());
        } catch (GitHubException e) {
            if (e.kind() != GitHubException.Kind.UNAVAILABLE
                    || Instant.now().isBefore(known.seenAt().plus(project.ciTimeout()))) {
                throw e;
            }
            store.ciRuns()
                    .markCollected(
                            project.key(),
                            known.run(),
                            null,
                            "It could not be downloaded. Let the service reach GitHub's artifact storage, then comment `/dbt-diff rerun`.");
        }
    }

    private CiProgress known(PullContext context) {
        String project = context.id().project();
        String head = context.pull().head();
        return CiProgress.of(
                context.project(),
                context.pull(),
                context.state().staleUpTo(),
                store.ciRuns().at(project, head),
                store.artifacts().forPull(project, head));
    }
}
