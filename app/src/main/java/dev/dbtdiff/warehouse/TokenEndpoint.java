package dev.dbtdiff.warehouse;

import dev.dbtdiff.warehouse.OutboundProxy.Variables;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.json.JsonMapper;

/** Trades a refresh token for an access token, which dbt does itself and the drivers do not. */
public final class TokenEndpoint {
    private static final Duration TIMEOUT = Duration.ofSeconds(30);

    private final Variables variables;
    private final Function<String, RuntimeException> problem;

    /** @param problem makes the exception for a message, which has no final full stop */
    public TokenEndpoint(Variables variables, Function<String, RuntimeException> problem) {
        this.variables = variables;
        this.problem = problem;
    }

    /** @param client the Base64 of the client's id and secret, where the form does not carry them */
    public static String accessToken(Fields source, String url, @Nullable String client, String form) {
        return new TokenEndpoint(source::variable, source::problem).accessToken(url, client, form);
    }

    public String accessToken(String url, @Nullable String client, String form) {
        HttpResponse<String> response = post(url, client, form);
        String token = response.statusCode() == 200 ? tokenIn(response.body()) : "";
        if (token.isEmpty()) {
            throw problem.apply(response.uri().getHost() + " gave no access token (HTTP " + response.statusCode()
                    + "). The refresh token may have expired: get a new one, and check the client's id and secret");
        }
        return token;
    }

    private HttpResponse<String> post(String url, @Nullable String client, String form) {
        try {
            HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(url))
                    .timeout(TIMEOUT)
                    .header("Accept", "application/json")
                    .header("Content-Type", "application/x-www-form-urlencoded")
                    .POST(HttpRequest.BodyPublishers.ofString(form));
            if (client != null) {
                request.header("Authorization", "Basic " + client);
            }
            return OutboundProxy.client(URI.create(url), request, variables)
                    .send(request.build(), HttpResponse.BodyHandlers.ofString());
        } catch (IOException | IllegalArgumentException e) {
            // Their messages can quote the URL or a header.
            throw problem.apply("the OAuth token endpoint cannot be reached ("
                    + e.getClass().getSimpleName() + "). Check its address and the network");
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw problem.apply("signing in was interrupted");
        }
    }

    private static String tokenIn(String body) {
        try {
            return JsonMapper.shared().readTree(body).path("access_token").asString("");
        } catch (JacksonException notJson) {
            return "";
        }
    }
}
