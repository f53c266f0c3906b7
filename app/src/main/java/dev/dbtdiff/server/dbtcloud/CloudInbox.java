package dev.dbtdiff.server.dbtcloud;

import dev.dbtdiff.server.settings.ProjectSettings;
import dev.dbtdiff.server.store.Store;
import dev.dbtdiff.server.work.LogContext;
import java.time.Instant;
import org.springframework.stereotype.Component;

/**
 * Queues the fetch of each finished dbt Cloud run once, whether a webhook or the search reports it, and however often.
 */
@Component
record CloudInbox(Store store) {

    void fetch(ProjectSettings project, long run) {
        LogContext.delivery("dbt-cloud-" + run);
        store.transaction(() -> {
            if (markSeen(project, run)) {
                store.jobs()
                        .request(CloudRunJob.NAME, new CloudRunJob.Key(project.key(), run, Instant.now()).toString());
            }
        });
    }

    /** False if the run had been seen before. */
    boolean markSeen(ProjectSettings project, long run) {
        return store.deliveries().add("dbt-cloud-" + run + "-" + project.key(), CloudRunJob.NAME);
    }
}
