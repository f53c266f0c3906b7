package dev.dbtdiff.server.review;

import dev.dbtdiff.config.Policy;
import dev.dbtdiff.github.client.PullRequest;
import dev.dbtdiff.github.client.Repository;
import dev.dbtdiff.github.pull.BasePolicy;
import dev.dbtdiff.github.pull.CommandRules;
import dev.dbtdiff.server.settings.ProjectSettings;
import dev.dbtdiff.server.store.PullId;
import dev.dbtdiff.server.store.PullState;

/** One look at one open pull request: what every part of that look starts from. */
record PullContext(ProjectSettings project, Repository repository, PullRequest pull, PullState state, BasePolicy base) {

    PullId id() {
        return state.id();
    }

    Policy policy() {
        return base.policy();
    }

    /** The store knows which result each comment was written under, so none needs to name its commit. */
    CommandRules rules() {
        return new CommandRules(repository, policy(), pull, false);
    }
}
