package dev.dbtdiff.core.internal.bigquery;

import com.google.api.client.http.HttpRequestInitializer;
import com.google.api.client.http.HttpResponseException;
import com.google.api.client.http.HttpTransport;
import com.google.api.client.http.javanet.NetHttpTransport;
import com.google.auth.http.HttpTransportFactory;
import com.google.cloud.NoCredentials;
import com.google.cloud.ServiceOptions;
import com.google.cloud.bigquery.BigQueryException;
import com.google.cloud.bigquery.BigQueryOptions;
import com.google.cloud.bigquery.spi.v2.BigQueryRpc;
import com.google.cloud.bigquery.spi.v2.HttpBigQueryRpc;
import com.google.cloud.http.HttpTransportOptions;
import java.net.HttpURLConnection;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.URI;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;

/**
 * Google's client, signed in and shared by all diffs. Its low-level RPC interface is used, which neither waits nor
 * retries, since a diff must be able to stop between any two requests.
 */
final class BigQueryApi {
    private static final int CONNECT_MILLIS = 10_000;
    private static final int READ_MILLIS = 60_000;

    private final BigQuerySettings settings;
    private final GoogleSignIn signIn;
    private final String dataProject;
    private final String jobProject;
    private final BigQueryRpc rpc;
    private volatile String token = "";

    BigQueryApi(BigQuerySettings settings) {
        this.settings = settings;
        HttpTransport http = transport(settings);
        signIn = new GoogleSignIn(settings, () -> http);
        dataProject = settings.project()
                .or(signIn::project)
                .or(() -> settings.find("execution_project"))
                .orElseThrow(() -> BigQuerySettings.problem("No Google Cloud project is named. Set `project`."));
        jobProject = settings.find("execution_project").orElse(dataProject);
        // Given a project and credentials, the client looks for neither on the machine or its metadata service.
        BigQueryOptions.Builder options = BigQueryOptions.newBuilder()
                .setProjectId(jobProject)
                .setCredentials(NoCredentials.getInstance())
                .setTransportOptions(new SignedRequests(() -> http));
        settings.endpoint("api_endpoint").ifPresent(options::setHost);
        rpc = new HttpBigQueryRpc(options.build());
    }

    /**
     * The proxy is used only for URLs with the API's own scheme. That keeps it out of calls to the metadata service,
     * which are plain HTTP.
     */
    private static HttpTransport transport(BigQuerySettings settings) {
        NetHttpTransport.Builder builder = new NetHttpTransport.Builder();
        settings.find("proxy").map(BigQueryApi::proxy).ifPresent(proxy -> {
            String scheme = settings.endpoint("api_endpoint").orElse("https:").split(":", 2)[0];
            List<String> direct = settings.find("no_proxy")
                    .map(hosts -> List.of(hosts.split(",", -1)))
                    .orElse(List.of());
            builder.setConnectionFactory(url -> {
                boolean through =
                        url.getProtocol().equals(scheme) && direct.stream().noneMatch(url.getHost()::endsWith);
                return (HttpURLConnection) url.openConnection(through ? proxy : Proxy.NO_PROXY);
            });
        });
        return builder.build();
    }

    private static Proxy proxy(String address) {
        URI url = URI.create(address.contains("://") ? address : "http://" + address);
        return new Proxy(
                Proxy.Type.HTTP,
                InetSocketAddress.createUnresolved(url.getHost(), url.getPort() < 0 ? 80 : url.getPort()));
    }

    BigQuerySettings settings() {
        return settings;
    }

    String dataProject() {
        return dataProject;
    }

    /** The project that runs the jobs, and pays for them. */
    String jobProject() {
        return jobProject;
    }

    /** Sends one request, once. */
    <T> T send(Function<BigQueryRpc, T> request) throws BigQueryFailure {
        token = signIn.token();
        try {
            return request.apply(rpc);
        } catch (BigQueryException error) {
            throw failure(error);
        } catch (IllegalArgumentException notJson) {
            throw new BigQueryFailure("The answer was not one of BigQuery's.", "unreadable", 0, notJson);
        }
    }

    /** Only an answer in Google's own format has a reason and words worth repeating. A gateway's has neither. */
    private static BigQueryFailure failure(BigQueryException error) {
        if (!(error.getCause() instanceof HttpResponseException answer)) {
            return new BigQueryFailure(String.valueOf(error.getCause()), null, 0, error);
        }
        String words = error.getReason() != null
                ? error.getMessage()
                : "HTTP " + answer.getStatusCode() + " " + Objects.toString(answer.getStatusMessage(), "");
        return new BigQueryFailure(words, error.getReason(), answer.getStatusCode(), error);
    }

    /**
     * Adds the access token itself. The client's own way would retry ten times after a refusal, or log a stack trace.
     */
    private final class SignedRequests extends HttpTransportOptions {
        private static final long serialVersionUID = 1;

        SignedRequests(HttpTransportFactory transport) {
            super(HttpTransportOptions.newBuilder().setHttpTransportFactory(transport));
        }

        @Override
        public HttpRequestInitializer getHttpRequestInitializer(ServiceOptions<?, ?> options) {
            return request -> {
                request.setConnectTimeout(CONNECT_MILLIS).setReadTimeout(READ_MILLIS);
                request.getHeaders().setAuthorization("Bearer " + token);
                signIn.quotaProject().ifPresent(project -> request.getHeaders().set("x-goog-user-project", project));
            };
        }
    }
}
