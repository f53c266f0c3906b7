package dev.dbtdiff.core.internal.bigquery;

import java.sql.SQLException;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** An error of BigQuery's, which tells its kinds apart by a reason such as {@code accessDenied}. */
final class BigQueryFailure extends SQLException {
    /** Our own reason, for credentials that gave no token. */
    static final String NO_TOKEN = "noToken";

    private static final long serialVersionUID = 1;
    private static final Set<String> TRANSIENT_REASONS = Set.of(
            "backendError",
            "badGateway",
            "internalError",
            "jobBackendError",
            "jobInternalError",
            "jobRateLimitExceeded",
            "rateLimitExceeded");
    private static final Pattern PARTITION_FILTER =
            Pattern.compile("without a filter over column\\(s\\) '(.+)' that can be used for partition elimination");

    private final String reason;

    /** @param status of the HTTP answer, or 0 for a job that failed or a request that got no answer */
    BigQueryFailure(@Nullable String message, @Nullable String reason, int status, @Nullable Throwable cause) {
        super(message, null, status, cause);
        this.reason = Objects.requireNonNullElse(reason, "");
    }

    static String reason(SQLException error) {
        return error instanceof BigQueryFailure known ? known.reason : "";
    }

    /**
     * Whether a retry may succeed. A failed job can come with any HTTP status, so the status counts only where there is
     * no reason.
     */
    static boolean isTransient(SQLException error) {
        int status = error.getErrorCode();
        return TRANSIENT_REASONS.contains(reason(error))
                || (reason(error).isEmpty() && (status == 429 || status >= 500));
    }

    /** The partition columns, if the error demands a filter on one of them. Empty for any other error. */
    static List<String> partitionColumns(SQLException error) {
        Matcher columns = PARTITION_FILTER.matcher(String.valueOf(error.getMessage()));
        return columns.find() ? List.of(columns.group(1).split("', '", -1)) : List.of();
    }
}
