package dev.dbtdiff.server.review;

import dev.dbtdiff.github.client.GitHubException;
import dev.dbtdiff.github.client.PullRequest;
import dev.dbtdiff.github.client.Repository;
import dev.dbtdiff.github.pull.BasePolicy;
import dev.dbtdiff.github.pull.SlashCommand;
import dev.dbtdiff.server.access.GitHubAccess;
import dev.dbtdiff.server.settings.ProjectSettings;
import dev.dbtdiff.server.settings.ServiceSettings;
import dev.dbtdiff.server.store.Command;
import dev.dbtdiff.server.store.PullId;
import dev.dbtdiff.server.store.PullState;
import dev.dbtdiff.server.store.Run;
import dev.dbtdiff.server.work.Job;
import dev.dbtdiff.server.work.JobRequests;
import dev.dbtdiff.server.work.LogContext;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.springframework.stereotype.Component;

/**
 * Brings a pull request's comment and check in line with its present state. Every event leads here, and none is more
 * than a hint, so their order and number do not matter.
 */
@Component
final class PullJob implements Job {
    private final ServiceSettings settings;
    private final GitHubAccess github;
    private final RunTracker tracker;
    private final CommandHandler commands;
    private final SituationReader situations;
    private final Publisher publisher;

    PullJob(
            ServiceSettings settings,
            GitHubAccess github,
            RunTracker tracker,
            CommandHandler commands,
            SituationReader situations,
            Publisher publisher) {
        this.settings = settings;
        this.github = github;
        this.tracker = tracker;
        this.commands = commands;
        this.situations = situations;
        this.publisher = publisher;
    }

    @Override
    public String name() {
        return JobRequests.PULL;
    }

    @Override
    public Optional<Instant> run(String key) {
        PullId id = PullId.parse(key);
        return settings.project(id.project()).flatMap(project -> reconcile(project, id));
    }

    private Optional<Instant> reconcile(ProjectSettings project, PullId id) {
        LogContext.repository(project.repository());
        LogContext.pull(id.number());
        Repository repository = github.repository(project);
        PullRequest pull = repository.pullRequest(id.number());
        PullState state = tracker.observe(id, pull);
        if (!pull.open()) {
            return Optional.empty();
        }
        PullContext context = new PullContext(project, repository, pull, state, BasePolicy.read(repository, pull));
        publisher.resolveUnconfirmedComment(context);
        List<Command.Handled> handled = commands.handle(context);
        List<Command> reruns = handled.stream()
                .filter(outcome -> outcome.refusal() == null)
                .map(Command.Handled::command)
                .filter(command -> command.kind() == SlashCommand.Kind.RERUN)
                .toList();

        NextAction action;
        Optional<Run> run;
        try {
            action = situations.gather(context, reruns).next(Instant.now());
            run = tracker.runFor(context, action, reruns.size());
        } catch (GitHubException e) {
            if (e.isTransient()) {
                throw e;
            }
            action = new NextAction.Fail(NoDiffNotices.refusedByGitHub(e));
            run = tracker.runFor(context, action, reruns.size());
        }
        publisher.publish(context, action, run, handled);
        return action instanceof NextAction.Wait wait ? Optional.of(wait.lookAgain()) : Optional.empty();
    }
}
