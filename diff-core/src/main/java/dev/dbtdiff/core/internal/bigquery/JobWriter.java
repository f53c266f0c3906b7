package dev.dbtdiff.core.internal.bigquery;

import com.google.api.services.bigquery.model.Job;
import com.google.api.services.bigquery.model.JobConfiguration;
import com.google.api.services.bigquery.model.JobConfigurationQuery;
import com.google.api.services.bigquery.model.JobReference;
import dev.dbtdiff.core.QueryControl;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Writes the jobs of one diff, with its labels and its time limit. */
final class JobWriter {
    private static final int MAX_LABEL = 63;

    /**
     * The server's time limit is a fallback for when this process dies, so it is this much longer than the client's.
     */
    private static final Duration GRACE = Duration.ofSeconds(2);

    /** BigQuery stops any query by then. */
    private static final Duration LONGEST = Duration.ofHours(6);

    private final BigQuerySettings settings;
    private final String project;
    private final Map<String, String> labels = new TreeMap<>(Map.of("application", "dbt-diff"));
    private final Duration timeout;

    JobWriter(BigQueryApi api, QueryControl control) {
        settings = api.settings();
        project = api.jobProject();
        control.tags()
                .forEach((name, value) -> labels.put(label(name).replaceFirst("^(?![a-z]).?", "x"), label(value)));
        Duration ours = shorter(control.timeout(), LONGEST).plus(GRACE);
        timeout = profilesTimeout().map(theirs -> shorter(theirs, ours)).orElse(ours);
    }

    Optional<Duration> profilesTimeout() {
        return settings.limit("job_execution_timeout_seconds").map(Duration::ofSeconds);
    }

    Job dryRun(String sql) {
        Job job = query(sql, null);
        job.getConfiguration().setDryRun(true).setJobTimeoutMs(null);
        // A cached result would make the estimate 0, and may be gone when the job runs.
        job.getConfiguration().getQuery().setUseQueryCache(false);
        return job;
    }

    /**
     * A query job. Its id is set here, so that it can be cancelled before BigQuery confirms it, and runs once even if
     * it is sent twice.
     */
    Job query(String sql, @Nullable Long maximumBytes) {
        return new Job()
                .setJobReference(new JobReference()
                        .setProjectId(project)
                        .setLocation(settings.get("location"))
                        .setJobId("dbt_diff_" + UUID.randomUUID()))
                .setConfiguration(new JobConfiguration()
                        .setLabels(labels)
                        .setJobTimeoutMs(timeout.toMillis())
                        .setReservation(settings.get("reservation"))
                        .setQuery(new JobConfigurationQuery()
                                .setQuery(sql)
                                .setUseLegacySql(false)
                                .setPriority(settings.priority())
                                .setMaximumBytesBilled(maximumBytes)));
    }

    private static String label(String text) {
        String plain = text.toLowerCase(Locale.ROOT).replaceAll("[^a-z0-9_-]", "_");
        return plain.substring(0, Math.min(plain.length(), MAX_LABEL));
    }

    private static Duration shorter(Duration one, Duration other) {
        return one.compareTo(other) < 0 ? one : other;
    }
}
