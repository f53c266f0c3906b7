package dev.dbtdiff.github.action;

import dev.dbtdiff.gate.verdict.Decision;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.github.client.Comment;
import dev.dbtdiff.github.pull.CommandRules;
import dev.dbtdiff.github.pull.SlashCommand;
import java.util.Objects;
import java.util.Optional;

/**
 * A comment with a command. A job remembers nothing between runs, so the comment is the record of an approval, which
 * accepts whatever is found at its commit. It stops counting once it is edited, since anyone with write access can edit
 * another person's comment.
 */
record CommandComment(SlashCommand command, Comment comment) {

    static Optional<CommandComment> in(Comment comment) {
        return SlashCommand.parse(comment.body()).map(command -> new CommandComment(command, comment));
    }

    /** The last line of dbt-diff's comment, as Markdown. */
    static String hint(Decision.Kind kind, String commit, ActionSettings.GateKind gate) {
        return (kind == Decision.Kind.APPROVE ? "Intended? Comment " : "To merge anyway, comment ")
                + CommandRules.usage(kind, commit)
                + (gate == ActionSettings.GateKind.JOB ? ", then re-run this job." : ".");
    }

    /** Whether it is an approval or override that names this commit, part of it, or none. It may still be refused. */
    boolean concerns(String commit) {
        return command.decides() && commit.startsWith(Objects.requireNonNullElse(command.commit(), ""));
    }

    /** Why this does not count for the pull request's head, as a sentence. */
    Optional<String> refusal(CommandRules rules) {
        if (command.kind() == SlashCommand.Kind.RERUN) {
            return Optional.of(refused("only the job can diff again. Re-run it."));
        }
        return rules.refusal(command, comment.author(), comment.byBot())
                .or(() -> comment.updatedAt().equals(comment.createdAt())
                        ? Optional.empty()
                        : Optional.of("it was edited. Write a new one."))
                .map(this::refused);
    }

    String refused(String because) {
        return "The comment by " + Notice.quote(comment.author()) + " does not count, because " + because;
    }

    Decision on(String commit, Report report) {
        return CommandRules.decision(command, comment.author(), comment.createdAt(), commit, report);
    }
}
