package dev.dbtdiff.github.pull;

import dev.dbtdiff.config.Policy;
import dev.dbtdiff.gate.verdict.Decision;
import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.Verdict;
import dev.dbtdiff.github.client.PullRequest;
import dev.dbtdiff.github.client.Repository;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether a {@code /dbt-diff} command is accepted, in the same way for the service and the action. A refusal is
 * worded to follow "because".
 *
 * @param commitRequired whether a command must name its commit, as in the action, where nothing else ties a comment to
 *     a result. The id must be whole, since two commits can be made to share a short one
 */
public record CommandRules(Repository repository, Policy policy, PullRequest pull, boolean commitRequired) {

    /** What to type, as Markdown. */
    public static String usage(Decision.Kind kind, @Nullable String commit) {
        return "`/dbt-diff " + kind.name().toLowerCase(Locale.ROOT) + (commit == null ? "" : " " + commit)
                + (kind == Decision.Kind.OVERRIDE ? " REASON`" : "`");
    }

    public String usage(Decision.Kind kind) {
        return usage(kind, commitRequired ? pull.head() : null);
    }

    /** Why a command is refused because of its author or its wording, if it is. */
    public Optional<String> refusal(SlashCommand command, String user, boolean isBot) {
        if (command.kind() == SlashCommand.Kind.UNKNOWN) {
            return Optional.of("the commands are " + usage(Decision.Kind.APPROVE) + (commitRequired ? " and " : ", ")
                    + usage(Decision.Kind.OVERRIDE) + (commitRequired ? "." : " and `/dbt-diff rerun`."));
        }
        if (command.decides() && commitRequired && !pull.head().equals(command.commit())) {
            return Optional.of("it must name the PR's latest commit in full: " + usage(kindOf(command)) + ".");
        }
        if (command.decides() && user.equalsIgnoreCase(pull.author()) && !policy.allowSelfApproval()) {
            return Optional.of("they are the author of this PR. Ask somebody else with write access.");
        }
        boolean needsReason =
                command.kind() == SlashCommand.Kind.OVERRIDE && command.reason().isBlank();
        return refusalOf(user, isBot)
                .or(() -> needsReason
                        ? Optional.of("an override needs a reason: " + usage(Decision.Kind.OVERRIDE) + ".")
                        : Optional.empty());
    }

    /** Why an approval or override does not apply to the result that was shown, if it does not. */
    public Optional<String> refusal(SlashCommand command, String shownCommit, Report shown) {
        String named = command.commit();
        if (named != null && !shownCommit.startsWith(named)) {
            return Optional.of("it names " + Notice.quote(named) + ", but the result shown was for "
                    + Notice.quote(shownCommit) + ".");
        }
        if (Gate.of(shown).coverable(kindOf(command)).isEmpty()) {
            return Optional.of(
                    shown.verdict() == Verdict.ERROR
                            ? errorNeedsOverride()
                            : "the result shown at the time had nothing to approve.");
        }
        return Optional.empty();
    }

    public String errorNeedsOverride() {
        return "approval does not clear an error. Fix it, or comment " + usage(Decision.Kind.OVERRIDE) + ".";
    }

    public static Decision decision(SlashCommand command, String user, Instant at, String commit, Report shown) {
        Decision.Kind kind = kindOf(command);
        return new Decision(
                kind,
                user,
                at,
                commit,
                kind == Decision.Kind.OVERRIDE ? command.reason() : null,
                Gate.of(shown).coverable(kind));
    }

    private static Decision.Kind kindOf(SlashCommand command) {
        return command.kind() == SlashCommand.Kind.OVERRIDE ? Decision.Kind.OVERRIDE : Decision.Kind.APPROVE;
    }

    /** A bot must be listed in {@code approvers}, since the PR's own workflow can comment as a bot. */
    private Optional<String> refusalOf(String user, boolean isBot) {
        if (policy.approvers().stream().anyMatch(user::equalsIgnoreCase)) {
            return Optional.empty();
        }
        if (isBot) {
            return Optional.of("it is a bot, and not in `approvers`.");
        }
        List<String> teams =
                policy.approvers().stream().filter(name -> name.contains("/")).toList();
        if (repository.canWrite(user) || teams.stream().anyMatch(team -> repository.isMember(user, team))) {
            return Optional.empty();
        }
        List<String> hidden =
                teams.stream().filter(team -> !repository.canSee(team)).toList();
        return Optional.of(
                hidden.isEmpty()
                        ? "they have no write access, and are not in `approvers`."
                        : "they have no write access, and the members of " + Notice.quote(hidden)
                                + " cannot be read. Check the team's"
                                + " name, and that dbt-diff's token may read the organisation's members, which a job's `GITHUB_TOKEN` never can.");
    }
}
