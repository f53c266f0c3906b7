package dev.dbtdiff.github.action;

import dev.dbtdiff.gate.verdict.Decision;
import dev.dbtdiff.github.client.Comment;
import dev.dbtdiff.github.client.GitHubException;
import dev.dbtdiff.github.client.PullRequest;
import dev.dbtdiff.github.client.Repository;
import dev.dbtdiff.github.client.StickyComment;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** The comment and the commit status of one dbt project on one pull request. */
final class CommentAndStatus {
    private final Repository repository;
    private final PullRequest pull;
    private final String name;
    private final String runUrl;
    private final StickyComment sticky;

    CommentAndStatus(Repository repository, PullRequest pull, String name, String runUrl) {
        this.repository = repository;
        this.pull = pull;
        this.name = name;
        this.runUrl = runUrl;
        this.sticky = new StickyComment(repository, pull.number(), "dbt-diff action: " + name, this::ours);
    }

    void setStatus(Repository.CommitState state, String description) {
        Retries.ofGitHub(() -> {
            repository.setStatus(pull.head(), name, state, "%.140s".formatted(description), runUrl);
            return state;
        });
    }

    Optional<Repository.CommitState> status() {
        return Retries.ofGitHub(() -> repository
                .client()
                .list(repository.path("/commits/" + pull.head() + "/statuses"), "")
                .filter(status -> status.path("context").stringValue("").equalsIgnoreCase(name))
                .findFirst()
                .map(status -> Repository.CommitState.valueOf(
                        status.path("state").stringValue("").toUpperCase(Locale.ROOT))));
    }

    /** @param createIfAbsent false to update an existing comment only */
    void comment(String markdown, boolean createIfAbsent) {
        Retries.ofGitHub(() -> {
            // The run for a later push may have finished first.
            if (!repository.pullRequest(pull.number()).head().equals(pull.head())) {
                return Optional.<Comment>empty();
            }
            return createIfAbsent ? Optional.of(sticky.put(markdown)) : sticky.edit(markdown);
        });
    }

    /** Gives the comment a new headline and drops its hint. Rendering it again would take another diff. */
    void replaceHeadline(String headline) {
        String earlier = Retries.ofGitHub(() -> sticky.find()
                .map(comment -> comment.body().substring(comment.body().indexOf('\n') + 1))
                .orElse(""));
        for (Decision.Kind kind : Decision.Kind.values()) {
            earlier = earlier.replace(CommandComment.hint(kind, pull.head(), ActionSettings.GateKind.STATUS), "");
        }
        comment(headline + "\n" + earlier.replaceFirst("^### .*\n", ""), true);
    }

    void reply(String markdown) {
        repository
                .client()
                .send("POST", repository.path("/issues/" + pull.number() + "/comments"), Map.of("body", markdown));
    }

    /** A job's token and an App's write as bots. A personal token writes as its owner, and only it can ask who that is. */
    private boolean ours(Comment comment) {
        try {
            return comment.byBot()
                    || repository
                            .client()
                            .get("/user")
                            .path("login")
                            .stringValue("")
                            .equals(comment.author());
        } catch (GitHubException e) {
            if (e.isTransient()) {
                throw e;
            }
            return false;
        }
    }
}
