package dev.dbtdiff.warehouse;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.warehouse.OutboundProxy.Variables;
import java.io.IOException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * Replaces the identity tokens of GitHub Actions, which last about five minutes: one that was made for dbt's build has
 * often expired when the diff starts. A token is known by its issuer, and its replacement has the same audience.
 */
public final class ActionsTokens {
    // The variables of a job with `id-token: write`. They are also connection properties of our own.
    private static final String URL = "ACTIONS_ID_TOKEN_REQUEST_URL";
    private static final String BEARER = "ACTIONS_ID_TOKEN_REQUEST_TOKEN";

    private static final Pattern JWT = Pattern.compile("\\s*eyJ[\\w-]+\\.([\\w-]+)\\.[\\w-]+\\s*");
    /** github.com's, ghe.com's or an Enterprise Server's. */
    private static final Pattern ISSUER = Pattern.compile(
            "https://token\\.actions\\.(githubusercontent|[\\w-]+\\.ghe)\\.com(/.*)?|https://[^/]+/_services/token");

    /**
     * A token with less time left is replaced. This is most of its life, since dbt goes on opening connections with the
     * token that it was started with.
     */
    private static final Duration MIN_TIME_LEFT = Duration.ofMinutes(4);

    private static final Duration TIMEOUT = Duration.ofSeconds(30);

    private record Token(String text, String audience, Instant expiry) {}

    private final Map<String, Token> byAudience = new HashMap<>();

    private ActionsTokens() {}

    /** If a property holds one of GitHub's tokens, adds the job's URL and bearer token for requesting another. */
    public static ConnectionSettings renewable(ConnectionSettings settings, Variables variables) {
        Map<String, String> properties = new HashMap<>(settings.properties());
        if (properties.values().stream().anyMatch(value -> parse(value).isPresent())) {
            List.of(URL, BEARER).forEach(name -> variables.apply(name).ifPresent(value -> properties.put(name, value)));
        }
        return new ConnectionSettings(settings.url(), properties);
    }

    /** The driver's properties for each sign-in, from those of {@link #renewable} settings. */
    public static Supplier<Map<String, String>> renewing(Supplier<Map<String, String>> properties) {
        ActionsTokens tokens = new ActionsTokens();
        return () -> {
            Map<String, String> given = properties.get();
            Map<String, String> current = new HashMap<>(given);
            current.keySet().removeAll(List.of(URL, BEARER));
            current.replaceAll((name, value) -> tokens.current(value, given));
            return current;
        };
    }

    /** The environment to start dbt with. A token that cannot be replaced stays, since dbt may not use it. */
    static Map<String, String> forDbt(Map<String, String> variables) {
        ActionsTokens tokens = new ActionsTokens();
        Map<String, String> current = new HashMap<>(variables);
        current.replaceAll((name, value) -> {
            try {
                return name.startsWith("ACTIONS_") ? value : tokens.current(value, variables);
            } catch (DiffException reportedIfItIsUsed) {
                return value;
            }
        });
        return current;
    }

    private synchronized String current(String value, Map<String, String> job) {
        Optional<Token> given = parse(value);
        if (given.isEmpty() || lasts(given.get(), MIN_TIME_LEFT)) {
            return value;
        }
        Token token = byAudience.getOrDefault(given.get().audience(), given.get());
        if (!lasts(token, MIN_TIME_LEFT)) {
            try {
                token = request(token.audience(), job);
                byAudience.put(token.audience(), token);
            } catch (DiffException failure) {
                if (!lasts(token, Duration.ZERO)) {
                    throw failure;
                }
            }
        }
        return token.text();
    }

    private static boolean lasts(Token token, Duration time) {
        return token.expiry().isAfter(Instant.now().plus(time));
    }

    private static Token request(String audience, Map<String, String> job) {
        String url = job.get(URL);
        String bearer = job.get(BEARER);
        if (url == null || bearer == null) {
            throw expired("this job may not ask for another. Add `id-token: write` to its permissions.");
        }
        try {
            URI target = URI.create(
                    url + (url.contains("?") ? "&" : "?") + "audience=" + URLEncoder.encode(audience, UTF_8));
            HttpRequest.Builder request =
                    HttpRequest.newBuilder(target).timeout(TIMEOUT).header("Authorization", "Bearer " + bearer);
            HttpResponse<String> response = OutboundProxy.client(target, request, Variables.OF_THIS_PROCESS)
                    .send(request.build(), HttpResponse.BodyHandlers.ofString());
            String token = response.statusCode() == 200
                    ? JsonMapper.shared()
                            .readTree(response.body())
                            .path("value")
                            .stringValue("")
                    : "";
            return parse(token)
                    .orElseThrow(() ->
                            expired("GitHub gave no other (HTTP " + response.statusCode() + "). Run the job again."));
        } catch (IOException | IllegalArgumentException | JacksonException e) {
            // Their messages can quote a header or the answer.
            throw expired("asking for another failed (" + e.getClass().getSimpleName() + "). Run the job again.");
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw expired("asking for another was interrupted.");
        }
    }

    private static DiffException expired(String rest) {
        return new DiffException(DiffException.Kind.CONNECTION, "GitHub's identity token has expired, and " + rest);
    }

    /** Reads a token that GitHub Actions issued. Its signature is not checked, since the warehouse does that. */
    private static Optional<Token> parse(String text) {
        Matcher jwt = JWT.matcher(text);
        if (!jwt.matches()) {
            return Optional.empty();
        }
        try {
            JsonNode claims =
                    JsonMapper.shared().readTree(Base64.getUrlDecoder().decode(jwt.group(1)));
            String audience = claims.path("aud").stringValue("");
            return ISSUER.matcher(claims.path("iss").stringValue("")).matches() && !audience.isEmpty()
                    ? Optional.of(new Token(
                            text.strip(),
                            audience,
                            Instant.ofEpochSecond(claims.path("exp").longValue(0))))
                    : Optional.empty();
        } catch (IllegalArgumentException | JacksonException notAToken) {
            return Optional.empty();
        }
    }
}
