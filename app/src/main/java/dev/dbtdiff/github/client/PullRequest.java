package dev.dbtdiff.github.client;

import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/**
 * A pull request as it stands.
 *
 * @param headRepositoryId zero once a fork has been deleted
 * @param conflicted false too while GitHub is still working it out
 * @param changedFiles -1 where GitHub does not say, as in a list
 */
public record PullRequest(
        int number,
        boolean open,
        boolean draft,
        String author,
        String head,
        String headBranch,
        long headRepositoryId,
        String base,
        String baseBranch,
        long baseRepositoryId,
        String defaultBranch,
        boolean conflicted,
        int changedFiles,
        String title,
        String url) {

    public static PullRequest of(JsonNode json) {
        return new PullRequest(
                json.path("number").intValue(0),
                json.path("state").stringValue("").equals("open"),
                json.path("draft").booleanValue(false),
                json.at("/user/login").stringValue(""),
                json.at("/head/sha").stringValue(""),
                json.at("/head/ref").stringValue(""),
                json.at("/head/repo/id").longValue(0),
                json.at("/base/sha").stringValue(""),
                json.at("/base/ref").stringValue(""),
                json.at("/base/repo/id").longValue(0),
                json.at("/base/repo/default_branch")
                        .stringValue(json.at("/base/ref").stringValue("")),
                !json.path("mergeable").booleanValue(true),
                json.path("changed_files").intValue(-1),
                json.path("title").stringValue(""),
                json.path("html_url").stringValue(""));
    }

    /** The repository's web address, unless GitHub gave none for the pull request. */
    public @Nullable String repositoryUrl() {
        int end = url.lastIndexOf("/pull/");
        return end < 0 ? null : url.substring(0, end);
    }

    public boolean fromFork() {
        return headRepositoryId != baseRepositoryId;
    }

    /** A copy with another head commit and base branch, such as those that a run was started for. */
    public PullRequest at(String commit, String branch) {
        return new PullRequest(
                number,
                open,
                draft,
                author,
                commit,
                headBranch,
                headRepositoryId,
                base,
                branch,
                baseRepositoryId,
                defaultBranch,
                conflicted,
                changedFiles,
                title,
                url);
    }
}
