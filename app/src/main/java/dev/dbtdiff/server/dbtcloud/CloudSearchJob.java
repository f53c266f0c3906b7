package dev.dbtdiff.server.dbtcloud;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.server.settings.DbtCloudSettings;
import dev.dbtdiff.server.settings.ProjectSettings;
import dev.dbtdiff.server.settings.ServiceSettings;
import dev.dbtdiff.server.store.Store;
import dev.dbtdiff.server.work.Job;
import dev.dbtdiff.server.work.JobRequests;
import dev.dbtdiff.server.work.LogContext;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** dbt Cloud gives up on a webhook after five tries, and may send none for a cancelled run. This finds those runs. */
@Component
final class CloudSearchJob implements Job {
    private static final Logger LOG = LoggerFactory.getLogger(CloudSearchJob.class);

    /** Shorter than the time for which the store keeps a run marked as seen, so that none is fetched twice. */
    private static final Duration LOOK_BACK = Duration.ofDays(7);

    private final ServiceSettings settings;
    private final Store store;
    private final CloudInbox inbox;

    CloudSearchJob(ServiceSettings settings, Store store, CloudInbox inbox) {
        this.settings = settings;
        this.store = store;
        this.inbox = inbox;
    }

    @Override
    public String name() {
        return JobRequests.SEARCH_DBT_CLOUD;
    }

    @Override
    public boolean recurring() {
        return true;
    }

    @Override
    public Optional<Instant> run(String key) {
        boolean used = false;
        for (ProjectSettings project : settings.projects()) {
            DbtCloudSettings cloud = project.dbtCloud();
            if (cloud != null) {
                used = true;
                search(project, new CloudApi(cloud));
            }
        }
        return used ? Optional.of(Instant.now().plus(settings.queue().redeliveryInterval())) : Optional.empty();
    }

    private void search(ProjectSettings project, CloudApi api) {
        LogContext.repository(project.repository());
        try {
            for (long job : api.account().productionJobs()) {
                api.recentRuns(job).stream()
                        .filter(run -> endedLately(run) && !run.cancelled())
                        .findFirst()
                        .ifPresent(run -> inbox.fetch(project, run.id()));
            }
            for (long job : api.account().ciJobs()) {
                api.recentRuns(job).stream()
                        .collect(Collectors.groupingBy(CloudRun::commit))
                        .forEach((commit, runs) -> catchUp(project, commit, runs));
            }
        } catch (InputException e) {
            // One account's outage must not hold up the search of another.
            LOG.warn("dbt Cloud's recent runs cannot be listed. {}", e.getMessage());
        }
    }

    /** Only a commit's last run describes its tables, so an earlier one's late webhook is to be passed over. */
    private void catchUp(ProjectSettings project, String commit, List<CloudRun> newestFirst) {
        CloudRun last = newestFirst.get(0);
        if (endedLately(last) && !store.pulls().openAt(project.key(), commit).isEmpty()) {
            newestFirst.stream()
                    .skip(1)
                    .filter(CloudRun::finished)
                    .forEach(earlier -> inbox.markSeen(project, earlier.id()));
            inbox.fetch(project, last.id());
        }
    }

    private static boolean endedLately(CloudRun run) {
        Instant end = run.finishedAt();
        return run.finished() && (end == null || end.plus(LOOK_BACK).isAfter(Instant.now()));
    }
}
