package dev.dbtdiff.github.client;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/**
 * The one comment that is kept up to date on a pull request. GitHub has no upsert, so each write first looks for the
 * comment. That makes it safe to try again after a failure whose outcome is unknown.
 */
public final class StickyComment {
    /** What a body may take up, in UTF-8, leaving room for the marker under GitHub's 65,536. */
    public static final int MAX_BYTES = 65_000;

    private final Repository repository;
    private final int number;
    private final String marker;
    private final Predicate<Comment> ours;

    /**
     * @param name tells this comment from others by the same author, such as another project's
     * @param ours whether we wrote a comment, since anybody can type the marker
     */
    public StickyComment(Repository repository, int number, String name, Predicate<Comment> ours) {
        this.repository = repository;
        this.number = number;
        this.marker = "<!-- " + name + " -->\n";
        this.ours = ours;
    }

    public Comment put(String body) {
        return edit(body)
                .orElseGet(() -> Comment.of(repository
                        .client()
                        .send(
                                "POST",
                                repository.path("/issues/" + number + "/comments"),
                                Map.of("body", marked(body)))));
    }

    public Optional<Comment> find() {
        return all().findFirst();
    }

    /** Like {@link #put}, but leaves a pull request that has no comment without one. */
    public Optional<Comment> edit(String body) {
        List<Comment> found = all().toList();
        if (found.isEmpty()) {
            return Optional.empty();
        }
        // Duplicates are deleted. They arise when a POST times out, is retried, and then takes effect as well.
        found.stream().skip(1).forEach(extra -> write("DELETE", extra, null));
        Comment first = found.get(0);
        return first.body().strip().equals(marked(body))
                ? Optional.of(first)
                : write("PATCH", first, Map.of("body", marked(body))).map(Comment::of);
    }

    private Stream<Comment> all() {
        return repository
                .comments(number)
                .filter(comment -> comment.body().startsWith(marker.strip()) && ours.test(comment));
    }

    private String marked(String body) {
        return (marker + body).strip();
    }

    private Optional<JsonNode> write(String method, Comment comment, @Nullable Object body) {
        return GitHubException.unlessMissing(
                () -> repository.client().send(method, repository.path("/issues/comments/" + comment.id()), body));
    }
}
