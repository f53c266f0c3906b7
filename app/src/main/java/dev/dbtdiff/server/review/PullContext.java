package dev.dbtdiff.server.review;

import dev.dbtdiff.config.Policy;
import dev.dbtdiff.github.client.PullRequest;
import dev.dbtdiff.github.client.Repository;
import dev.dbtdiff.github.pull.BasePolicy;
import dev.dbtdiff.github.pull.CommandRules;
import dev.dbtdiff.server.settings.ProjectSettings;
import dev.dbtdiff.server.store.PullId;
import dev.dbtdiff.server.store.PullState;

/** What {@link PullJob} has read about an open pull request, and passes to each of its steps. */
record PullContext(ProjectSettings project, Repository repository, PullRequest pull, PullState state, BasePolicy base) {

    PullId id() {
        return state.id();
    }

    Policy policy() {
        return base.policy();
    }

    /** The store records which result was showing when a command was written, so a command need not name its commit. */
    CommandRules rules() {
        return new CommandRules(repository, policy(), pull, false);
    }
}
