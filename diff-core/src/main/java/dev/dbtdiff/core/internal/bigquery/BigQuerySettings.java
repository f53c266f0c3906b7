package dev.dbtdiff.core.internal.bigquery;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dbtdiff.core.DiffException;
import java.net.URLDecoder;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a URL of the form {@code jdbc:bigquery:PROJECT?name=value} and its properties say, under dbt's names. */
final class BigQuerySettings {
    static final String URL_PREFIX = "jdbc:bigquery:";

    private static final List<String> NAMES = List.of("""
            method keyfile keyfile_json token refresh_token client_id client_secret token_uri
            workload_pool_provider_path service_account_impersonation_url request_url request_data
            impersonate_service_account scopes execution_project quota_project location priority reservation
            maximum_bytes_billed job_execution_timeout_seconds api_endpoint iam_endpoint sts_endpoint proxy no_proxy""".split("\\s+", -1));

    private final String project;
    private final Map<String, String> values;

    BigQuerySettings(String url, Map<String, String> properties) {
        String[] parts = url.substring(URL_PREFIX.length()).split("\\?", 2);
        project = parts[0];
        if (!project.matches("[\\w.:-]*")) {
            throw problem("The URL must be " + URL_PREFIX + "PROJECT, with any settings after a question mark.");
        }
        values = new HashMap<>(properties);
        for (String parameter : parts.length == 1 ? new String[0] : parts[1].split("&", -1)) {
            String[] pair = parameter.split("=", 2);
            if (pair.length == 2) {
                values.put(pair[0], decoded(pair[0], pair[1]));
            } else if (!parameter.isEmpty()) {
                throw problem("Each setting in the URL must be name=value, with & between.");
            }
        }
        // A misspelt `maximum_bytes_billed` would silently cost money.
        values.keySet().stream().filter(name -> !NAMES.contains(name)).findAny().ifPresent(name -> {
            throw problem("BigQuery has no setting `" + name + "`. It takes " + String.join(", ", NAMES) + ".");
        });
        if (!priority().matches("INTERACTIVE|BATCH")) {
            throw problem("`priority` must be interactive or batch.");
        }
    }

    private static String decoded(String name, String value) {
        try {
            return URLDecoder.decode(value, UTF_8);
        } catch (IllegalArgumentException notEncoded) {
            throw problem("`" + name + "` holds a stray % in the URL. Write it as %25.");
        }
    }

    /** The default project, for a table whose name has none. */
    Optional<String> project() {
        return Optional.of(project).filter(name -> !name.isEmpty());
    }

    Optional<String> find(String name) {
        return Optional.ofNullable(values.get(name)).map(String::strip).filter(value -> !value.isEmpty());
    }

    @Nullable
    String get(String name) {
        return find(name).orElse(null);
    }

    String require(String name) {
        return find(name).orElseThrow(() -> problem("The sign-in to BigQuery lacks `" + name + "`. Add it."));
    }

    /** Zero, as in BigQuery, sets no limit. */
    Optional<Long> limit(String name) {
        return find(name)
                .map(value -> {
                    if (!value.matches("\\d{1,18}")) {
                        throw problem("`" + name + "` must be a whole number.");
                    }
                    return Long.parseLong(value);
                })
                .filter(limit -> limit > 0);
    }

    /** The setting as a URL with no slash at its end. */
    Optional<String> endpoint(String name) {
        return find(name).map(url -> (url.contains("://") ? url : "https://" + url).replaceFirst("/+$", ""));
    }

    String priority() {
        return find("priority").orElse("interactive").toUpperCase(Locale.ROOT);
    }

    /** The OAuth scopes, which are dbt's by default. The Drive scope is for external tables over a spreadsheet. */
    List<String> scopes() {
        return find("scopes")
                .map(list -> Arrays.asList(list.split("[,\\s]+", -1)))
                .orElse(List.of(
                        "https://www.googleapis.com/auth/bigquery",
                        "https://www.googleapis.com/auth/cloud-platform",
                        "https://www.googleapis.com/auth/drive"));
    }

    static DiffException problem(String message) {
        return new DiffException(DiffException.Kind.CONNECTION, message);
    }
}
