package dev.dbtdiff.server.dbtcloud;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.github.client.GitHubClient;
import dev.dbtdiff.server.access.OutboundHttp;
import dev.dbtdiff.server.settings.DbtCloudSettings;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.springframework.web.client.RestClient;
import org.springframework.web.client.RestClientException;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.json.JsonMapper;

/** dbt Cloud's administrative API, for one account. A failure other than 404 throws, so that the job is tried again. */
record CloudApi(DbtCloudSettings account) {
    private static final RestClient HTTP = OutboundHttp.client(Duration.ofMinutes(5));

    interface BodyReader {
        void read(InputStream body) throws IOException;
    }

    Optional<CloudRun> run(long id) {
        List<CloudRun> found = new ArrayList<>();
        get(
                "/runs/" + id + "/?include_related=" + GitHubClient.encode("[\"run_steps\",\"trigger\"]"),
                body -> found.add(CloudRun.of(JsonMapper.shared().readTree(body).path("data"))));
        return found.stream().findFirst();
    }

    /** A job's last hundred runs, the newest first, without their steps. */
    List<CloudRun> recentRuns(long job) {
        List<CloudRun> found = new ArrayList<>();
        get(
                "/runs/?job_definition_id=" + job + "&order_by=-id&limit=100&include_related="
                        + GitHubClient.encode("[\"trigger\"]"),
                body -> JsonMapper.shared().readTree(body).path("data").forEach(run -> found.add(CloudRun.of(run))));
        return found;
    }

    /** False if the step left no such file. */
    boolean artifact(CloudRun run, CloudStep step, String file, BodyReader reader) {
        return get("/runs/" + run.id() + "/artifacts/" + file + "?step=" + step.index(), reader);
    }

    private boolean get(String route, BodyReader reader) {
        try {
            return HTTP.get()
                    .uri(URI.create(account.url() + "/api/v2/accounts/" + account.accountId() + route))
                    .header("Authorization", "Bearer " + account.token().reveal())
                    .exchangeForRequiredValue((request, response) -> {
                        int status = response.getStatusCode().value();
                        if (status == 200) {
                            reader.read(response.getBody());
                        } else if (status != 404) {
                            String remedy = status < 500 && status != 429
                                    ? " Check `dbt-cloud.url` and `dbt-cloud.token`."
                                    : "";
                            throw new InputException("dbt Cloud answered " + status + "." + remedy);
                        }
                        return status == 200;
                    });
        } catch (RestClientException | JacksonException e) {
            throw new InputException("dbt Cloud at " + account.url() + " cannot be reached, or its reply was cut off.");
        }
    }
}
