package dev.dbtdiff.server.work;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.github.client.GitHubException;
import dev.dbtdiff.server.store.JobQueue;
import dev.dbtdiff.server.store.JobQueue.Lease;
import dev.dbtdiff.warehouse.Secrets;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Instant;
import java.util.concurrent.ThreadLocalRandom;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs one leased key, and tells the queue what came of it. */
record JobRunner(JobQueue queue, MeterRegistry metrics) {
    private static final Logger LOG = LoggerFactory.getLogger(JobRunner.class);

    void run(Job job, Lease lease) {
        LogContext.delivery(lease.delivery());
        try {
            job.run(lease.key()).ifPresentOrElse(time -> queue.runAgain(lease, time, 0), () -> queue.remove(lease));
        } catch (RuntimeException | Error failure) {
            // A job that a shutdown has interrupted must still reach the database to be put back.
            Thread.interrupted();
            retry(job, lease, failure);
        } finally {
            LogContext.clear();
        }
    }

    private void retry(Job job, Lease lease, Throwable failure) {
        String what = job.name() + " " + lease.key();
        metrics.counter("dbt_diff.job.failures", "job", job.name()).increment();
        if (!job.recurring() && Backoff.shouldGiveUp(failure, lease.failures())) {
            LOG.error("Gave up on {}: {}", what, failure.getMessage());
            queue.remove(lease);
            return;
        }
        Instant time = Backoff.retryAt(
                failure,
                lease.failures(),
                Instant.now(),
                ThreadLocalRandom.current().nextDouble());
        if (failure instanceof GitHubException || failure instanceof InputException) {
            LOG.warn("Will try {} again at {}: {}", what, time, failure.getMessage());
        } else {
            LOG.error("Will try {} again at {}", what, time, Secrets.IN_URLS.redact(failure));
        }
        queue.runAgain(lease, time, lease.failures() + 1);
    }
}
