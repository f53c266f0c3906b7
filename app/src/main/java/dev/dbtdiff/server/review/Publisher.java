package dev.dbtdiff.server.review;

import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.github.client.Check;
import dev.dbtdiff.github.client.Comment;
import dev.dbtdiff.github.client.StickyComment;
import dev.dbtdiff.server.access.GitHubAccess;
import dev.dbtdiff.server.store.Command;
import dev.dbtdiff.server.store.Run;
import dev.dbtdiff.server.store.Store;
import dev.dbtdiff.server.store.StoredArtifact;
import dev.dbtdiff.server.work.JobRequests;
import java.util.List;
import java.util.Optional;
import org.springframework.stereotype.Component;

/** Writes the comment, and stores what the check should say. */
@Component
final class Publisher {
    private final Store store;
    private final JobRequests jobs;
    private final RunTracker tracker;
    private final GitHubAccess github;
    private final Optional<ReportLinks> links;

    Publisher(Store store, JobRequests jobs, RunTracker tracker, GitHubAccess github, Optional<ReportLinks> links) {
        this.store = store;
        this.jobs = jobs;
        this.tracker = tracker;
        this.github = github;
        this.links = links;
    }

    /**
     * Checks whether a comment was really posted when GitHub's reply to the write was lost, since people may be
     * approving the result in it.
     */
    void resolveUnconfirmedComment(PullContext context) {
        for (Run run : store.runs().showing(context.id())) {
            sticky(context)
                    .find()
                    .filter(comment -> comment.body().strip().endsWith(tag(run)))
                    .ifPresentOrElse(
                            comment -> markShown(run, comment),
                            () -> store.runs().markNotShown(run.id()));
        }
    }

    void publish(PullContext context, NextAction action, Optional<Run> run, List<Command.Handled> commands) {
        Optional<PullOutcome.Result> result = run.flatMap(this::result);
        PullOutcome outcome = result.map(finished -> PullOutcome.finished(context, finished))
                .orElseGet(() -> withoutResult(context, action))
                .after(commands)
                .in(context.project());
        try {
            if (outcome.comment() != null) {
                comment(context, outcome.comment(), result.map(PullOutcome.Result::run));
            }
        } finally {
            // A locked conversation takes no comment, but its check must still complete.
            storeCheck(context, outcome.check());
        }
    }

    /**
     * Stores the check and queues its write. An unchanged check is skipped, unless the pull request is in a merge
     * queue, whose commit may still lack it.
     */
    private void storeCheck(PullContext context, Check check) {
        if (!check.equals(context.state().check())
                || !store.mergeGroups().commitsOf(context.id()).isEmpty()) {
            store.transaction(() -> {
                store.pulls().setCheck(context.id(), check);
                tracker.requestChecks(context.state());
            });
        }
    }

    private PullOutcome withoutResult(PullContext context, NextAction action) {
        List<Run> runs = store.runs().of(context.id());
        if (action instanceof NextAction.PassUntouched) {
            return PullOutcome.untouched(context, runs.stream().anyMatch(Run::finished));
        }
        Optional<Run> lastShown =
                runs.stream().filter(run -> run.shown() != null).findFirst();
        return PullOutcome.pending(context, action instanceof NextAction.Compare, lastShown.flatMap(this::result));
    }

    private void comment(PullContext context, String body, Optional<Run> shows) {
        Optional<Run> fresh = shows.filter(run -> run.shown() == null);
        fresh.ifPresent(run -> store.runs().markShowing(run.id()));
        Comment comment = sticky(context).put(body + shows.map(Publisher::tag).orElse(""));
        fresh.ifPresent(run -> markShown(run, comment));
    }

    private void markShown(Run run, Comment comment) {
        store.transaction(() -> {
            store.runs().markShown(run.id(), comment.updatedAt());
            jobs.announce(run.id());
        });
    }

    private StickyComment sticky(PullContext context) {
        return new StickyComment(
                context.repository(), context.pull().number(), context.project().checkName(), github.app()::wrote);
    }

    private static String tag(Run run) {
        return "\n\n<!-- run " + run.id() + " -->";
    }

    private Optional<PullOutcome.Result> result(Run run) {
        return (run.finished() ? store.runs().report(run.id()) : Optional.<Report>empty())
                .map(report -> new PullOutcome.Result(
                        run,
                        store.decisions().gate(run, report),
                        links.flatMap(link -> link.of(run.id())).orElse(null),
                        Optional.ofNullable(run.diff())
                                .flatMap(diff -> store.artifacts().find(diff.prArtifact()))
                                .map(StoredArtifact::deferredTo)
                                .orElse(null)));
    }
}
