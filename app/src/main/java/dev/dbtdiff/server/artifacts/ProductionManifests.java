package dev.dbtdiff.server.artifacts;

import dev.dbtdiff.github.client.PullRequest;
import dev.dbtdiff.github.client.Repository;
import dev.dbtdiff.server.access.GitHubAccess;
import dev.dbtdiff.server.settings.ProjectSettings;
import dev.dbtdiff.server.store.Store;
import dev.dbtdiff.server.store.StoredArtifact;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.springframework.stereotype.Component;

/** Chooses among the stored production manifests. */
@Component
public final class ProductionManifests {
    private final Store store;
    private final GitHubAccess github;

    ProductionManifests(Store store, GitHubAccess github) {
        this.store = store;
        this.github = github;
    }

    /** The one that a build's CI deferred to, else the one for the pull request's base commit. */
    public Optional<StoredArtifact> madeFor(ProjectSettings project, PullRequest pull, long prArtifact) {
        List<StoredArtifact> stored = store.artifacts().production(project.key());
        return store.artifacts()
                .find(prArtifact)
                .map(StoredArtifact::deferredTo)
                .flatMap(commit -> of(commit, stored))
                .filter(named -> named.commit().equals(pull.base()) || isCurrent(project, pull, named.commit(), stored))
                .or(() -> of(pull.base(), stored));
    }

    /**
     * Whether a manifest that CI deferred to is at least as new as production was at the base commit. The pull
     * request's own CI names that manifest, and could choose an old one that masks less or diffs fewer models.
     */
    private boolean isCurrent(ProjectSettings project, PullRequest pull, String commit, List<StoredArtifact> stored) {
        List<String> history = github.repository(project).history(pull.defaultBranch());
        int named = history.indexOf(commit);
        int base = history.indexOf(pull.base());
        if (named < 0 || base < 0) {
            return named >= 0 && pull.baseBranch().equals(pull.defaultBranch());
        }
        return named < base
                || history.subList(base, named).stream()
                        .allMatch(later -> of(later, stored).isEmpty());
    }

    /**
     * By the order of the default branch's commits, since an old run can end late or be run again. The order of arrival
     * decides only when none is for a recent commit.
     */
    public Optional<StoredArtifact> newest(ProjectSettings project) {
        List<StoredArtifact> stored = store.artifacts().production(project.key());
        boolean choice = stored.stream().map(StoredArtifact::commit).distinct().count() > 1;
        List<String> history = choice ? history(github.repository(project)) : List.of();
        return history.stream()
                .flatMap(commit -> of(commit, stored).stream())
                .findFirst()
                .or(() -> stored.stream().findFirst().flatMap(last -> of(last.commit(), stored)));
    }

    /** The latest of those with the most compiled SQL, so that a job which builds a part does not displace the whole. */
    private static Optional<StoredArtifact> of(String commit, List<StoredArtifact> stored) {
        return stored.stream()
                .filter(artifact -> artifact.commit().equals(commit))
                .max(Comparator.comparingInt(StoredArtifact::compiled).thenComparingLong(StoredArtifact::id));
    }

    private static List<String> history(Repository repository) {
        return repository.history(repository.defaultBranch());
    }
}
