package dev.dbtdiff.github.action;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.config.Policy;
import dev.dbtdiff.github.client.Comment;
import dev.dbtdiff.github.client.PullRequest;
import dev.dbtdiff.github.client.Repository;
import dev.dbtdiff.github.client.Repository.CommitState;
import dev.dbtdiff.github.pull.BasePolicy;
import dev.dbtdiff.github.pull.CommandRules;
import dev.dbtdiff.github.pull.SlashCommand;
import dev.dbtdiff.report.Markdown;
import dev.dbtdiff.report.words.SafeText;
import java.io.PrintWriter;
import java.util.Optional;
import tools.jackson.databind.JsonNode;

/** Applies an approval to the commit status at once, with no dbt and no warehouse. */
final class CommentRun {
    private final ActionsJob job;
    private final ActionSettings settings;
    private final PrintWriter log;

    CommentRun(ActionsJob job, ActionSettings settings, PrintWriter log) {
        this.job = job;
        this.settings = settings;
        this.log = log;
    }

    void run() {
        if (settings.gate() != ActionSettings.GateKind.STATUS) {
            throw new InputException("A comment can change a commit status, but not another job's result."
                    + " Set `gate: status` here and in the pull request's workflow.");
        }
        JsonNode event = job.event();
        Comment comment = Comment.of(event.path("comment"));
        CommandComment asked = CommandComment.in(comment).orElse(null);
        if (asked == null
                || !event.path("action").stringValue("").equals("created")
                || !event.path("issue").has("pull_request")) {
            log.println("This is not a new /dbt-diff comment on a pull request.");
            return;
        }
        Repository repository = job.repository();
        PullRequest pull = Retries.ofGitHub(
                () -> repository.pullRequest(event.at("/issue/number").intValue(0)));
        CommentAndStatus commentAndStatus = new CommentAndStatus(repository, pull, settings.name(), job.url());
        Policy policy =
                Retries.ofGitHub(() -> BasePolicy.read(repository, pull)).policy();
        CommandRules rules = new CommandRules(repository, policy, pull, true);
        Optional<String> answer =
                Retries.ofGitHub(() -> asked.refusal(rules)).or(() -> apply(asked, rules, commentAndStatus));
        answer.ifPresent(words -> {
            log.println(SafeText.visible(words));
            commentAndStatus.reply(Markdown.code(settings.name()) + ": " + Markdown.text(words));
        });
    }

    /**
     * Turns the status green if the command allows that. Returns a reply for the commenter when the status is not green
     * and stays as it is.
     */
    private Optional<String> apply(CommandComment asked, CommandRules rules, CommentAndStatus commentAndStatus) {
        boolean override = asked.command().kind() == SlashCommand.Kind.OVERRIDE;
        CommitState state = commentAndStatus.status().orElse(CommitState.PENDING);
        if (state == CommitState.SUCCESS) {
            log.println("The status is green already.");
            return Optional.empty();
        }
        if (!override && state == CommitState.PENDING) {
            return Optional.of("This commit has no result yet. The approval will count when its diff ends.");
        }
        if (!override && state == CommitState.ERROR) {
            return Optional.of(asked.refused(rules.errorNeedsOverride()));
        }
        String verb = override ? "Overridden" : "Approved";
        String user = asked.comment().author();
        commentAndStatus.setStatus(CommitState.SUCCESS, verb + " by " + user);
        commentAndStatus.replaceHeadline("### ✅ " + verb + " by " + Markdown.code(user)
                + " at %.7s".formatted(rules.pull().head())
                + (override ? ": " + Markdown.code(asked.command().reason()) : ""));
        log.println(verb + " by " + user + ".");
        return Optional.empty();
    }
}
