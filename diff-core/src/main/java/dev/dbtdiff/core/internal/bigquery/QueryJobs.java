package dev.dbtdiff.core.internal.bigquery;

import com.google.api.services.bigquery.model.DataMaskingStatistics;
import com.google.api.services.bigquery.model.ErrorProto;
import com.google.api.services.bigquery.model.GetQueryResultsResponse;
import com.google.api.services.bigquery.model.Job;
import com.google.api.services.bigquery.model.JobReference;
import com.google.api.services.bigquery.model.JobStatistics;
import com.google.api.services.bigquery.model.JobStatistics2;
import com.google.api.services.bigquery.model.JobStatus;
import com.google.api.services.bigquery.model.RowLevelSecurityStatistics;
import com.google.api.services.bigquery.model.Table;
import com.google.api.services.bigquery.model.TableReference;
import com.google.cloud.bigquery.spi.v2.BigQueryRpc;
import com.google.cloud.bigquery.spi.v2.BigQueryRpc.Option;
import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.internal.jdbc.Restriction;
import java.sql.SQLException;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Runs one diff's statements as jobs, one at a time. No job is left running when a statement ends, however it ends. */
final class QueryJobs {
    private static final int CONFLICT = 409;
    private static final long POLL_MILLIS = 2000;

    private final BigQueryApi api;
    private final JobWriter requests;
    private final ByteLimits limits;
    private final RetryPolicy retries;
    private final BigQueryTables tables = new BigQueryTables(this);
    private final AtomicReference<@Nullable JobReference> running = new AtomicReference<>();
    private boolean refusesRestricted;

    QueryJobs(BigQueryApi api, QueryControl control) {
        this.api = api;
        requests = new JobWriter(api, control);
        limits = new ByteLimits(api.settings().limit("maximum_bytes_billed").orElse(null), control.meter());
        retries = new RetryPolicy(control);
    }

    BigQueryTables tables() {
        return tables;
    }

    void refuseRestrictedResults() {
        refusesRestricted = true;
    }

    String dataProject() {
        return api.dataProject();
    }

    /** BigQuery has no read-only session, so this is also where anything but one query is turned away. */
    DryRun dryRun(String sql) throws SQLException {
        JobStatistics2 found = retries.retrying(() -> {
            Job job = api.send(rpc -> rpc.create(requests.dryRun(new BigQueryDialect().statement(sql)), Map.of()));
            requireSuccess(job);
            return statistics(job).orElseThrow(() -> new SQLException("The dry run gave no statistics."));
        });
        if (!Objects.requireNonNullElse(found.getStatementType(), "SELECT").equals("SELECT")) {
            throw new SQLException("It is a " + found.getStatementType() + " and not one query.");
        }
        return DryRun.of(found);
    }

    /** Empty if it is not there, or if this account may not see it, as with a table behind an authorized view. */
    Optional<Table> table(TableReference name) throws SQLException {
        try {
            return send(rpc -> Optional.ofNullable(
                    rpc.getTable(name.getProjectId(), name.getDatasetId(), name.getTableId(), Map.of())));
        } catch (BigQueryFailure error) {
            if (BigQueryFailure.reason(error).matches("accessDenied|invalid")) {
                return Optional.empty();
            }
            throw error;
        }
    }

    PagedRows query(String sql) throws SQLException {
        long estimate = limits.needsEstimate() ? dryRun(sql).bytes() : 0;
        return retries.retryingJob(() -> runOnce(sql, estimate));
    }

    private PagedRows runOnce(String sql, long estimate) throws SQLException {
        try (ByteLimits.Charge charge = limits.charge(estimate)) {
            try {
                return run(requests.query(sql, charge.ceiling()), charge);
            } catch (BigQueryFailure failure) {
                explainLimits(failure, charge);
                throw failure;
            }
        } finally {
            cancelRunning();
            running.set(null);
        }
    }

    private PagedRows run(Job request, ByteLimits.Charge charge) throws SQLException {
        running.set(request.getJobReference());
        JobReference name = start(request);
        running.set(name);
        Optional<GetQueryResultsResponse> first = await(name);
        Job done = send(rpc -> job(rpc, name));
        running.set(null);
        statistics(done)
                .map(JobStatistics2::getTotalBytesBilled)
                .or(() -> Optional.ofNullable(errorOf(done)).map(notBilled -> 0L))
                .ifPresent(charge::billed);
        requireSuccess(done);
        if (refusesRestricted) {
            restriction(done).ifPresent(policy -> {
                throw new DiffException(DiffException.Kind.UNREADABLE, policy.message("the rows"));
            });
        }
        return new PagedRows(first.orElseThrow(), token -> send(rpc -> results(rpc, name, Option.PAGE_TOKEN, token)));
    }

    private JobReference start(Job request) throws SQLException {
        try {
            return send(rpc -> rpc.create(request, Map.of())).getJobReference();
        } catch (BigQueryFailure error) {
            // An earlier try got through, and only its answer was lost.
            if (error.getErrorCode() == CONFLICT) {
                return request.getJobReference();
            }
            throw error;
        }
    }

    /** The first page of the result, or nothing if the job failed. */
    private Optional<GetQueryResultsResponse> await(JobReference name) throws SQLException {
        while (true) {
            Optional<GetQueryResultsResponse> answer = retries.retrying(() -> poll(name));
            if (answer.isEmpty() || Boolean.TRUE.equals(answer.get().getJobComplete())) {
                return answer;
            }
        }
    }

    /**
     * A failed job and a failed request give the same kind of error here, so the job is fetched to tell which it was.
     */
    private Optional<GetQueryResultsResponse> poll(JobReference name) throws SQLException {
        try {
            return Optional.of(api.send(rpc -> results(rpc, name, Option.TIMEOUT, POLL_MILLIS)));
        } catch (BigQueryFailure error) {
            if (error.getErrorCode() != 0 && errorOf(api.send(rpc -> job(rpc, name))) != null) {
                return Optional.empty();
            }
            throw error;
        }
    }

    private static Optional<Restriction> restriction(Job done) {
        Optional<JobStatistics> statistics = Optional.ofNullable(done.getStatistics());
        if (statistics
                .map(JobStatistics::getRowLevelSecurityStatistics)
                .map(RowLevelSecurityStatistics::getRowLevelSecurityApplied)
                .orElse(false)) {
            return Optional.of(new Restriction(
                    "a row access policy", null, "Give this account one that filters USING (TRUE) on each such table"));
        }
        return statistics
                .map(JobStatistics::getDataMaskingStatistics)
                .map(DataMaskingStatistics::getDataMaskingApplied)
                .filter(Boolean::booleanValue)
                .map(applied -> new Restriction(
                        "data masking",
                        null,
                        "Grant this account roles/datacatalog.categoryFineGrainedReader on the policy tag, or put the"
                                + " masked columns in exclude_columns"));
    }

    private void explainLimits(BigQueryFailure failure, ByteLimits.Charge charge) {
        String reason = BigQueryFailure.reason(failure);
        String words = String.valueOf(failure.getMessage());
        if (reason.equals("bytesBilledLimitExceeded")) {
            throw charge.exceeded(words);
        }
        boolean timedOut = reason.equals("timeout") || (reason.equals("stopped") && words.contains("timed out"));
        if (timedOut && requests.profilesTimeout().isPresent()) {
            throw new DiffException(
                    DiffException.Kind.TIMED_OUT,
                    "BigQuery stopped a query at `job_execution_timeout_seconds`, which is "
                            + requests.profilesTimeout().orElseThrow().toSeconds()
                            + ". Raise it, or compare less with where, sample or exclude_columns.");
        }
    }

    /**
     * Allows requests again after a cancellation. If only an explanation was cancelled, the counts are kept, and the
     * tables' versions must still be checked.
     */
    void statementEnded() {
        retries.reset();
    }

    /** Safe from any thread. */
    void cancel() {
        retries.stop();
        cancelRunning();
    }

    private void cancelRunning() {
        JobReference name = running.get();
        try {
            if (name != null && api.send(rpc -> rpc.cancel(name.getProjectId(), name.getJobId(), name.getLocation()))) {
                running.compareAndSet(name, null);
            }
        } catch (BigQueryFailure unanswered) {
            // The job's own time limit still stops it, and the reason for cancelling matters more.
        }
    }

    private <T> T send(Function<BigQueryRpc, T> request) throws SQLException {
        return retries.retrying(() -> api.send(request));
    }

    /** Fetches a job. A job that cannot be found is returned as one that failed. */
    private static Job job(BigQueryRpc rpc, JobReference name) {
        return Objects.requireNonNullElseGet(
                rpc.getJob(name.getProjectId(), name.getJobId(), name.getLocation(), Map.of()),
                () -> new Job()
                        .setStatus(new JobStatus()
                                .setErrorResult(new ErrorProto()
                                        .setReason("notFound")
                                        .setMessage(
                                                "The job " + name.getJobId() + " was not found. Set `location`."))));
    }

    private static GetQueryResultsResponse results(BigQueryRpc rpc, JobReference name, Option option, Object value) {
        return rpc.getQueryResults(name.getProjectId(), name.getJobId(), name.getLocation(), Map.of(option, value));
    }

    private static Optional<JobStatistics2> statistics(Job job) {
        return Optional.ofNullable(job.getStatistics()).map(JobStatistics::getQuery);
    }

    private static @Nullable ErrorProto errorOf(Job job) {
        return job.getStatus() == null ? null : job.getStatus().getErrorResult();
    }

    private static void requireSuccess(Job job) throws BigQueryFailure {
        ErrorProto error = errorOf(job);
        if (error != null) {
            throw new BigQueryFailure(error.getMessage(), error.getReason(), 0, null);
        }
    }
}
