package dev.dbtdiff.core.internal.bigquery;

import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.internal.jdbc.Adapter;
import dev.dbtdiff.core.internal.jdbc.ConnectionSource;
import dev.dbtdiff.core.internal.jdbc.Failures;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Signs in once for all diffs. BigQuery has no sessions, so a connection is only one diff's jobs. */
final class BigQueryConnections implements ConnectionSource {

    /**
     * How long a failed sign-in is remembered. A host that does not answer is slow to fail, and each model would wait
     * again.
     */
    private static final Duration FAILURE_CACHE_TIME = Duration.ofMinutes(1);

    private final String url;
    private final Supplier<Map<String, String>> properties;
    private final Adapter adapter;

    private Map<String, String> signedInWith = Map.of();
    private @Nullable BigQueryApi api;
    private @Nullable SQLException refusal;
    private long refusedAt;

    BigQueryConnections(String url, Supplier<Map<String, String>> properties, Adapter adapter) {
        this.url = url;
        this.properties = properties;
        this.adapter = adapter;
    }

    @Override
    public Connection open(QueryControl control) throws SQLException {
        return JdbcFacade.over(new QueryJobs(signedIn(control), control));
    }

    private synchronized BigQueryApi signedIn(QueryControl control) throws SQLException {
        Map<String, String> given = properties.get();
        if (!given.equals(signedInWith)) {
            signedInWith = given;
            api = null;
            refusal = null;
        }
        if (refusal != null && System.nanoTime() - refusedAt < FAILURE_CACHE_TIME.toNanos()) {
            throw refusal;
        }
        if (api == null) {
            BigQueryApi fresh = client(new BigQuerySettings(url, given));
            try {
                // A dry run is free, and proves the token, the project and the right to run jobs.
                new QueryJobs(fresh, control).dryRun("SELECT 1");
            } catch (BigQueryFailure error) {
                refusal = error;
                refusedAt = System.nanoTime();
                throw error;
            }
            api = fresh;
        }
        return api;
    }

    private BigQueryApi client(BigQuerySettings settings) {
        try {
            Class.forName(adapter.driverClass());
            return new BigQueryApi(settings);
        } catch (ClassNotFoundException | LinkageError error) {
            throw Failures.missingDriver(adapter, error);
        } catch (IllegalArgumentException notAUrl) {
            throw BigQuerySettings.problem("An address in the BigQuery settings is not a URL, or lacks the https that"
                    + " federation needs. Check each endpoint, `token_uri`, each `_url` and any proxy.");
        }
    }
}
