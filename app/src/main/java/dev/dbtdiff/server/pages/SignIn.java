package dev.dbtdiff.server.pages;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.util.Base64URL;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.github.client.GitHubClient;
import dev.dbtdiff.github.client.GitHubException;
import dev.dbtdiff.server.access.GitHubAccess;
import dev.dbtdiff.server.access.GitHubHost;
import dev.dbtdiff.server.access.OutboundHttp;
import dev.dbtdiff.server.settings.GitHubSettings;
import dev.dbtdiff.server.settings.Secret;
import dev.dbtdiff.server.settings.ServiceSettings;
import jakarta.servlet.http.Cookie;
import jakarta.servlet.http.HttpServletRequest;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.util.MultiValueMap;
import org.springframework.web.client.RestClient;
import org.springframework.web.client.RestClientException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * GitHub's OAuth flow, with the App as the client. All its state is in encrypted cookies, so any replica can answer.
 */
final class SignIn {
    static final String START = "/auth/sign-in/";
    static final String CALLBACK = "/auth/callback";
    /** A prefix, followed by the attempt's OAuth state, so that each browser tab has a cookie of its own. */
    static final String ATTEMPT_COOKIE = "dbt-diff-sign-in-";

    static final String SESSION_COOKIE = "dbt-diff-session";

    private static final Logger LOG = LoggerFactory.getLogger(SignIn.class);

    /** The run to come back to, and a nonce. */
    private static final Pattern STATE = Pattern.compile("(\\d{1,18})-[\\w-]{43}");

    /** Many more cookies would make the browser's requests too large for the server. */
    private static final int MAX_ATTEMPTS = 10;

    private static final Duration ATTEMPT_LIFE = Duration.ofMinutes(15);
    /** As long as GitHub lets a user's token live. */
    private static final Duration SESSION_LIFE = Duration.ofHours(8);

    private static final RestClient HTTP = OutboundHttp.client(Duration.ofSeconds(15));

    /**
     * @param github calls as the user
     * @param renewed whether this sign-in took the place of one that GitHub had stopped accepting
     */
    record User(String login, GitHubClient github, boolean renewed) {}

    private final GitHubHost host;
    private final String publicUrl;
    private final String clientId;
    private final String clientSecret;
    private final String cookieSecret;
    private final EncryptedCookie sessions;

    private SignIn(GitHubHost host, String publicUrl, String clientId, String clientSecret, String privateKey) {
        this.host = host;
        this.publicUrl = publicUrl;
        this.clientId = clientId;
        this.clientSecret = clientSecret;
        this.cookieSecret = privateKey + clientSecret;
        this.sessions = encryptedCookie(SESSION_COOKIE, SESSION_LIFE);
    }

    /** Absent until there is a public address and an App with an OAuth client. */
    static Optional<SignIn> of(ServiceSettings settings, GitHubAccess access) {
        String publicUrl = settings.publicUrl();
        return access.credentials().flatMap(app -> {
            GitHubSettings github = settings.github();
            String id =
                    Objects.requireNonNullElse(github.clientId(), app.details().getOrDefault("client_id", ""));
            Secret secret = github.clientSecret() == null
                    ? Secret.of(app.details().get("client_secret"))
                    : github.clientSecret();
            return publicUrl == null || id.isBlank() || secret == null
                    ? Optional.empty()
                    : Optional.of(new SignIn(
                            GitHubHost.of(github, access), publicUrl, id, secret.reveal(), app.privateKey()));
        });
    }

    String reportUrl(long run) {
        return publicUrl + "/reports/" + run;
    }

    Optional<User> user(HttpServletRequest request) {
        Map<String, String> session = sessions.read(request);
        return Optional.ofNullable(session.get("token"))
                .map(token -> new User(
                        session.getOrDefault("login", ""),
                        GitHubClient.withToken(host.apiUrl(), token),
                        Boolean.parseBoolean(session.get("renewed"))));
    }

    /** GitHub sends the browser back to the public address, so the attempt's cookie has to be set there. */
    ResponseEntity<String> require(long run, HttpServletRequest request) {
        String origin = Pattern.quote(request.getScheme() + "://" + request.getServerName());
        return publicUrl.matches("(?i)" + origin + "([:/].*)?")
                ? start(run, request)
                : Page.redirect(publicUrl + START + run);
    }

    ResponseEntity<String> start(long run, HttpServletRequest request) {
        Map<String, String> session = sessions.read(request);
        String state = run + "-" + Nonce.next();
        String verifier = Nonce.next();
        String authorize = host.webUrl() + "/login/oauth/authorize?client_id=" + GitHubClient.encode(clientId)
                + "&redirect_uri=" + GitHubClient.encode(publicUrl + CALLBACK) + "&state=" + state
                + "&code_challenge_method=S256&code_challenge=" + challenge(verifier)
                // GitHub would otherwise sign the same account in again, and ask nothing.
                + (session.containsKey("signed_out") ? "&prompt=select_account" : "");
        String cookie = attempt(state)
                .cookie(Map.of("verifier", verifier, "renewed", Boolean.toString(session.containsKey("token"))));
        return Page.redirect(
                authorize,
                Stream.concat(Stream.of(cookie), oldestAttempts(request).map(EncryptedCookie::removal))
                        .toArray(String[]::new));
    }

    /** The cookies of the attempts to remove, to make room for one more. A browser sends its cookies oldest first. */
    private Stream<EncryptedCookie> oldestAttempts(HttpServletRequest request) {
        List<String> states = Stream.ofNullable(request.getCookies())
                .flatMap(Stream::of)
                .map(Cookie::getName)
                .filter(name -> name.startsWith(ATTEMPT_COOKIE))
                .map(name -> name.substring(ATTEMPT_COOKIE.length()))
                .filter(STATE.asMatchPredicate())
                .toList();
        return states.stream()
                .limit(Math.max(0, states.size() + 1 - MAX_ATTEMPTS))
                .map(this::attempt);
    }

    ResponseEntity<String> finish(String state, String code, HttpServletRequest request) {
        Matcher parts = STATE.matcher(state);
        if (!parts.matches()) {
            return failure("Open the report's link again.").page(HttpStatus.BAD_REQUEST);
        }
        String report = reportUrl(Long.parseLong(parts.group(1)));
        Map<String, String> attempt = attempt(state).read(request);
        if (attempt.isEmpty() || code.isEmpty()) {
            return failure("It was declined, took too long, or began in another browser.")
                    .linking("Try again", report)
                    .page(HttpStatus.BAD_REQUEST);
        }
        String why;
        try {
            JsonNode reply = exchange(code, attempt.getOrDefault("verifier", ""));
            String token = reply.path("access_token").stringValue("");
            if (!token.isEmpty()) {
                String login = GitHubClient.withToken(host.apiUrl(), token)
                        .get("/user")
                        .path("login")
                        .stringValue("");
                String session = sessions.cookie(
                        Map.of("login", login, "token", token, "renewed", attempt.getOrDefault("renewed", "")));
                return Page.redirect(report, session, attempt(state).removal());
            }
            why = "GitHub said " + Notice.quote(reply.path("error").stringValue("nothing")) + ".";
        } catch (GitHubException e) {
            why = e.getMessage();
        } catch (RestClientException e) {
            why = "GitHub did not answer as expected.";
        }
        LOG.warn("A sign-in failed. {}", why);
        return failure(why).linking("Try again", report).page(HttpStatus.BAD_GATEWAY);
    }

    /** Gives the cookies to set. A form on another site sends no session, and so signs nobody out. */
    String[] signOut(HttpServletRequest request) {
        String token = sessions.read(request).get("token");
        if (token == null) {
            return new String[0];
        }
        revoke(token);
        return new String[] {sessions.cookie(Map.of("signed_out", "true"))};
    }

    /** So that a copy of the session's cookie stops working too. */
    private void revoke(String token) {
        try {
            HTTP.method(HttpMethod.DELETE)
                    .uri(host.apiUrl() + "/applications/{client}/token", clientId)
                    .headers(headers -> headers.setBasicAuth(clientId, clientSecret))
                    .contentType(MediaType.APPLICATION_JSON)
                    .body(Map.of("access_token", token))
                    .retrieve()
                    .toBodilessEntity();
        } catch (RestClientException e) {
            // Its message could quote the token.
            LOG.info(
                    "GitHub did not revoke the token of a user who signed out ({}).",
                    e.getClass().getSimpleName());
        }
    }

    private EncryptedCookie attempt(String state) {
        return encryptedCookie(ATTEMPT_COOKIE + state, ATTEMPT_LIFE);
    }

    private EncryptedCookie encryptedCookie(String name, Duration life) {
        return new EncryptedCookie(name, life, cookieSecret, publicUrl.startsWith("https:"));
    }

    private JsonNode exchange(String code, String verifier) {
        JsonNode reply = HTTP.post()
                .uri(host.webUrl() + "/login/oauth/access_token")
                .accept(MediaType.APPLICATION_JSON)
                .contentType(MediaType.APPLICATION_FORM_URLENCODED)
                .body(MultiValueMap.fromSingleValue(Map.of(
                        "client_id", clientId,
                        "client_secret", clientSecret,
                        "code", code,
                        "code_verifier", verifier,
                        "redirect_uri", publicUrl + CALLBACK)))
                .retrieve()
                .body(JsonNode.class);
        return reply == null ? JsonMapper.shared().missingNode() : reply;
    }

    private static String challenge(String verifier) {
        try {
            return Base64URL.encode(MessageDigest.getInstance("SHA-256").digest(verifier.getBytes(UTF_8)))
                    .toString();
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException(e);
        }
    }

    private static Message failure(String why) {
        return new Message("Signing in did not work", why);
    }
}
