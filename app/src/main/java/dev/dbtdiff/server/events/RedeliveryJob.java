package dev.dbtdiff.server.events;

import dev.dbtdiff.github.client.GitHubApp;
import dev.dbtdiff.github.client.GitHubException;
import dev.dbtdiff.server.access.GitHubAccess;
import dev.dbtdiff.server.settings.ServiceSettings;
import dev.dbtdiff.server.store.Deliveries;
import dev.dbtdiff.server.store.Store;
import dev.dbtdiff.server.work.Job;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** GitHub sends a webhook once. This searches its log for those that never got through, and asks for them again. */
@Component
final class RedeliveryJob implements Job {
    private static final Logger LOG = LoggerFactory.getLogger(RedeliveryJob.class);
    /** GitHub Enterprise Server's; github.com keeps three days. */
    private static final Duration LOG_KEPT = Duration.ofDays(7);
    /** A delivery can enter the log late, and our clocks can differ. */
    private static final Duration OVERLAP = Duration.ofMinutes(10);
    /** Stays under GitHub's limit on writes in a minute. */
    private static final int MAX_PER_SEARCH = 100;
    /** Statuses that a redelivery of the same payload would get again. */
    private static final Set<Integer> FINAL_REFUSALS = Set.of(400, 413);

    private final GitHubAccess github;
    private final Deliveries stored;
    private final Duration interval;

    RedeliveryJob(GitHubAccess github, Store store, ServiceSettings settings) {
        this.github = github;
        this.stored = store.deliveries();
        this.interval = settings.queue().redeliveryInterval();
    }

    @Override
    public String name() {
        return "redelivery";
    }

    @Override
    public boolean recurring() {
        return true;
    }

    @Override
    public Optional<Instant> run(String key) {
        github.findApp().ifPresent(this::search);
        return Optional.of(Instant.now().plus(interval));
    }

    private void search(GitHubApp app) {
        Instant start = Instant.now();
        Instant since = stored.searchedUpTo().map(time -> time.minus(OVERLAP)).orElse(start.minus(LOG_KEPT));
        Map<String, GitHubApp.Delivery> failed = new LinkedHashMap<>();
        Set<String> settled = new HashSet<>();
        app.deliveries().takeWhile(delivery -> delivery.at().isAfter(since)).forEach(delivery -> {
            if (delivery.status() / 100 == 2 || FINAL_REFUSALS.contains(delivery.status())) {
                settled.add(delivery.guid());
            } else {
                failed.putIfAbsent(delivery.guid(), delivery);
            }
        });
        List<GitHubApp.Delivery> missed = failed.values().stream()
                .filter(delivery -> !settled.contains(delivery.guid()) && !stored.has(delivery.guid()))
                .sorted(Comparator.comparing(GitHubApp.Delivery::at))
                .toList();
        missed.stream().limit(MAX_PER_SEARCH).forEach(delivery -> ask(app, delivery));
        if (!missed.isEmpty()) {
            LOG.info(
                    "Asked GitHub again for {} of {} missed webhooks",
                    Math.min(missed.size(), MAX_PER_SEARCH),
                    missed.size());
        }
        // A redelivery that fails gets a new entry in the log, so the next search need only go back to the deliveries
        // that were not requested.
        stored.markSearched(
                missed.size() > MAX_PER_SEARCH ? missed.get(MAX_PER_SEARCH).at() : start);
    }

    private static void ask(GitHubApp app, GitHubApp.Delivery delivery) {
        try {
            app.redeliver(delivery);
        } catch (GitHubException e) {
            if (e.isTransient()) {
                throw e;
            }
            LOG.warn("Delivery {} cannot be had again: {}", delivery.guid(), e.getMessage());
        }
    }
}
