package dev.dbtdiff.core.internal.bigquery;

import dev.dbtdiff.core.internal.jdbc.Diagnosis;
import java.sql.SQLException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** BigQuery has reasons and HTTP statuses in place of SQLSTATEs. */
final class BigQueryDiagnosis extends Diagnosis {
    private static final int UNAUTHORIZED = 401;
    private static final String GRANT_JOBS = "Grant this account roles/bigquery.jobUser on the project that runs the"
            + " jobs, which is `execution_project`, else `project`.";

    @Override
    protected boolean refusedSignIn(SQLException error) {
        return error.getErrorCode() == UNAUTHORIZED
                || BigQueryFailure.reason(error).equals(BigQueryFailure.NO_TOKEN);
    }

    /** These errors are about the account or the project, so their words hold no cell's value. */
    @Override
    protected @Nullable String cannotCompute(SQLException error) {
        String remedy = remedyForAccount(error);
        return remedy == null ? null : "BigQuery did not run the diff: " + sentence(error) + " " + remedy;
    }

    @Override
    protected String remedyForConnecting(SQLException error) {
        String remedy = remedyForAccount(error);
        if (remedy != null) {
            return remedy;
        }
        return error.getErrorCode() == 0
                ? "Check that this machine can reach Google's APIs, and any `api_endpoint`, `token_uri` or proxy."
                : "Check `project`, `execution_project` and `location`, and that the project has the BigQuery API on.";
    }

    @Override
    protected String remedyForReading(SQLException error) {
        if (!BigQueryFailure.partitionColumns(error).isEmpty()) {
            return "Filter on that column inside the view or the query.";
        }
        return Objects.requireNonNullElseGet(remedyForAccount(error), () -> switch (BigQueryFailure.reason(error)) {
            case "accessDenied" -> "If it exists, grant this account roles/bigquery.dataViewer on its dataset.";
            case "notFound" -> "Check the name, whose case counts, and that `location` is the dataset's.";
            default -> super.remedyForReading(error);
        });
    }

    private @Nullable String remedyForAccount(SQLException error) {
        if (refusedSignIn(error)) {
            return says(error, "iam.serviceAccounts.getAccessToken")
                    ? "To impersonate a service account, this one needs roles/iam.serviceAccountTokenCreator on it."
                    : "Check `method`, and that its key or token has not expired or been revoked.";
        }
        if (BigQueryFailure.isTransient(error)) {
            return "It failed each time that it was asked. Try again later, or with fewer threads.";
        }
        return switch (BigQueryFailure.reason(error)) {
            case "accessDenied" -> says(error, "bigquery.jobs.create") ? GRANT_JOBS : null;
            case "billingNotEnabled" ->
                "Turn billing on for the project, or set `execution_project` to one that has it.";
            case "quotaExceeded" -> "Wait for the quota to renew, or raise it.";
            default -> null;
        };
    }

    private static String sentence(SQLException error) {
        return String.valueOf(error.getMessage()).replaceAll("\\s+", " ").replaceFirst("[. ]*$", ".");
    }
}
