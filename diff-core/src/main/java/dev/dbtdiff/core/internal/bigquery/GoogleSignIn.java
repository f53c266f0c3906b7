package dev.dbtdiff.core.internal.bigquery;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.api.client.http.ByteArrayContent;
import com.google.api.client.http.GenericUrl;
import com.google.api.client.http.HttpResponseException;
import com.google.api.client.json.GenericJson;
import com.google.api.client.json.gson.GsonFactory;
import com.google.auth.http.HttpTransportFactory;
import com.google.auth.oauth2.AccessToken;
import com.google.auth.oauth2.GoogleCredentials;
import com.google.auth.oauth2.IdentityPoolCredentials;
import com.google.auth.oauth2.ImpersonatedCredentials;
import com.google.auth.oauth2.ServiceAccountCredentials;
import com.google.auth.oauth2.UserCredentials;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.net.UnknownHostException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;

/**
 * Turns dbt's sign-in methods into access tokens, and renews them. Only {@code oauth} looks for credentials by itself.
 * This is in the engine because these settings are released connection properties of a BigQuery URL.
 */
final class GoogleSignIn {
    private static final int MAX_CAUSES = 20;
    private static final List<Class<?>> NETWORK = List.of(
            SocketException.class, SocketTimeoutException.class, UnknownHostException.class, SSLException.class);

    private final BigQuerySettings settings;
    private final HttpTransportFactory transport;
    private final GoogleCredentials own;
    private final GoogleCredentials acting;

    GoogleSignIn(BigQuerySettings settings, HttpTransportFactory transport) {
        this.settings = settings;
        this.transport = transport;
        own = byMethod(settings.require("method")).createScoped(settings.scopes());
        acting = settings.find("impersonate_service_account")
                .map(this::impersonating)
                .orElse(own);
    }

    /** An access token. A new one is fetched only when the last is about to expire. */
    String token() throws BigQueryFailure {
        try {
            acting.refreshIfExpired();
            return Objects.requireNonNull(acting.getAccessToken()).getTokenValue();
        } catch (IOException | RuntimeException error) {
            throw failure(error);
        }
    }

    /** The project that a key file names. */
    Optional<String> project() {
        return Optional.ofNullable(own.getProjectId());
    }

    Optional<String> quotaProject() {
        return settings.find("quota_project").or(() -> Optional.ofNullable(acting.getQuotaProjectId()));
    }

    private GoogleCredentials byMethod(String method) {
        return switch (method) {
            case "oauth" ->
                settings.find("keyfile").isEmpty()
                        ? machineIdentity()
                        : parse("`keyfile`", keyFile(), json -> GoogleCredentials.fromStream(json, transport));
            case "oauth-secrets" -> secrets();
            case "service-account" -> parse("`keyfile`", keyFile(), this::serviceAccount);
            case "service-account-json" ->
                parse("`keyfile_json`", settings.require("keyfile_json").getBytes(UTF_8), this::serviceAccount);
            case "external-oauth-wif" -> federated();
            default ->
                throw BigQuerySettings.problem("The sign-in method `" + method + "` is not supported. Use oauth,"
                        + " oauth-secrets, service-account, service-account-json or external-oauth-wif.");
        };
    }

    private GoogleCredentials machineIdentity() {
        try {
            return GoogleCredentials.getApplicationDefault(transport);
        } catch (IOException error) {
            throw BigQuerySettings.problem("`method: oauth` found no default credentials that it could read. Set"
                    + " GOOGLE_APPLICATION_CREDENTIALS, or run `gcloud auth application-default login`.");
        }
    }

    private GoogleCredentials serviceAccount(InputStream json) throws IOException {
        return ServiceAccountCredentials.fromStream(json, transport);
    }

    private byte[] keyFile() {
        String file = settings.require("keyfile");
        try {
            return Files.readAllBytes(Path.of(file));
        } catch (IOException | InvalidPathException error) {
            // A key that was pasted in place of its path must not be repeated.
            throw BigQuerySettings.problem("The key file " + (file.contains("{") ? "" : file + " ")
                    + "cannot be read. Give `keyfile` the path of a JSON key.");
        }
    }

    private interface KeyParser {
        GoogleCredentials parse(InputStream json) throws IOException;
    }

    /** Parses a key. The parser's message is dropped, since it could quote the key. */
    private static GoogleCredentials parse(String setting, byte[] json, KeyParser parser) {
        try {
            return parser.parse(new ByteArrayInputStream(json));
        } catch (IOException | RuntimeException error) {
            throw BigQuerySettings.problem(setting + " does not hold a whole key of the kind that `method` names."
                    + " Give the JSON as Google made it.");
        }
    }

    /** A refresh token takes precedence over an access token, whose expiry is not known. */
    private GoogleCredentials secrets() {
        if (settings.find("refresh_token").isEmpty()) {
            return GoogleCredentials.create(AccessToken.newBuilder()
                    .setTokenValue(settings.require("token"))
                    .build());
        }
        return UserCredentials.newBuilder()
                .setRefreshToken(settings.require("refresh_token"))
                .setClientId(settings.require("client_id"))
                .setClientSecret(settings.require("client_secret"))
                .setTokenServerUri(
                        settings.endpoint("token_uri").map(URI::create).orElse(null))
                .setHttpTransportFactory(transport)
                .build();
    }

    private GoogleCredentials federated() {
        GenericUrl provider = new GenericUrl(settings.require("request_url"));
        byte[] form = settings.require("request_data").getBytes(UTF_8);
        return IdentityPoolCredentials.newBuilder()
                .setAudience(settings.require("workload_pool_provider_path"))
                .setSubjectTokenType("urn:ietf:params:oauth:token-type:jwt")
                .setSubjectTokenSupplier(context -> providersToken(provider, form))
                .setTokenUrl(settings.endpoint("sts_endpoint").orElse("https://sts.googleapis.com") + "/v1/token")
                .setServiceAccountImpersonationUrl(settings.get("service_account_impersonation_url"))
                .setHttpTransportFactory(transport)
                .build();
    }

    private String providersToken(GenericUrl provider, byte[] form) throws IOException {
        Object token = transport
                .create()
                .createRequestFactory()
                .buildPostRequest(provider, new ByteArrayContent("application/x-www-form-urlencoded", form))
                .setParser(GsonFactory.getDefaultInstance().createJsonObjectParser())
                .execute()
                .parseAs(GenericJson.class)
                .get("access_token");
        if (token instanceof String text) {
            return text;
        }
        throw new IOException(provider.getHost() + " gave no access token.");
    }

    private GoogleCredentials impersonating(String account) {
        return ImpersonatedCredentials.newBuilder()
                .setSourceCredentials(own)
                .setTargetPrincipal(account)
                .setScopes(settings.scopes())
                .setIamEndpointOverride(settings.endpoint("iam_endpoint")
                        .map(host -> host + "/v1/projects/-/serviceAccounts/" + account + ":generateAccessToken")
                        .orElse(null))
                .setHttpTransportFactory(transport)
                .build();
    }

    /** Classifies a failure to get a token. A network fault or a busy server does not count as refused credentials. */
    private static BigQueryFailure failure(Exception error) {
        List<Throwable> causes = Stream.<Throwable>iterate(error, Objects::nonNull, Throwable::getCause)
                .limit(MAX_CAUSES)
                .toList();
        for (Throwable cause : causes) {
            if (cause instanceof HttpResponseException answer) {
                int status = answer.getStatusCode();
                String words = "No access token was given (HTTP " + status + "): "
                        + Objects.toString(answer.getContent(), answer.getStatusMessage());
                boolean busy = status == 429 || status >= 500;
                return new BigQueryFailure(words, busy ? null : BigQueryFailure.NO_TOKEN, status, error);
            }
            if (NETWORK.stream().anyMatch(type -> type.isInstance(cause))) {
                return new BigQueryFailure("The token endpoint did not answer: " + cause, null, 0, error);
            }
        }
        return new BigQueryFailure(error.getMessage(), BigQueryFailure.NO_TOKEN, 0, error);
    }
}
