package dev.dbtdiff.github.client;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.kohsuke.github.GHAppInstallationToken;

/** Signs in as a GitHub App. */
public final class GitHubApp {
    private static final Duration RENEW_EARLY = Duration.ofMinutes(5);

    /** One attempt at sending a webhook. Attempts at the same event share a guid. */
    public record Delivery(long id, String guid, Instant at, int status) {}

    private final String apiUrl;
    private final long id;
    private final GitHubClient client;
    private final Map<String, Repository> repositories = new ConcurrentHashMap<>();

    /** @param jwt gives a fresh token, signed with the App's key */
    public GitHubApp(String apiUrl, long id, Supplier<String> jwt) {
        this.apiUrl = apiUrl;
        this.id = id;
        this.client = new GitHubClient(apiUrl, jwt, () -> {});
    }

    public long id() {
        return id;
    }

    /** Calls as the App itself, for the routes under {@code /app}. */
    public GitHubClient client() {
        return client;
    }

    /** Calls as the App's installation, with a token that is good for this repository alone. */
    public Repository repository(String fullName) {
        return repositories.computeIfAbsent(fullName, name -> {
            InstallationToken token = new InstallationToken(name);
            return new GitHubClient(apiUrl, token::get, token::forget).repository(name);
        });
    }

    /**
     * Whether this App wrote a comment. The App's id is not enough, since a person's comment can be posted through the
     * App too.
     */
    public boolean wrote(Comment comment) {
        return comment.byBot() && (comment.appId() == 0 ? comment.author().equals(login()) : comment.appId() == id);
    }

    private String login() {
        return client.call(github -> github.getApp().getSlug()) + "[bot]";
    }

    /** The newest first. */
    public Stream<Delivery> deliveries() {
        return client.list("/app/hook/deliveries", "")
                .map(json -> new Delivery(
                        json.path("id").longValue(0),
                        json.path("guid").stringValue(""),
                        Times.of(json.path("delivered_at")),
                        json.path("status_code").intValue(0)));
    }

    public void redeliver(Delivery delivery) {
        client.send("POST", "/app/hook/deliveries/" + delivery.id() + "/attempts", null);
    }

    private final class InstallationToken {
        private final String owner;
        private final String name;
        private @Nullable String token;
        private Instant renewAt = Instant.EPOCH;

        InstallationToken(String fullName) {
            this.owner = fullName.substring(0, fullName.indexOf('/'));
            this.name = fullName.substring(owner.length() + 1);
        }

        @SuppressWarnings("JavaUtilDate")
        synchronized String get() {
            if (token == null || Instant.now().isAfter(renewAt)) {
                // A 404 here must not read as a 404 for the file or PR that the token was wanted for.
                GHAppInstallationToken issued = GitHubException.unlessMissing(
                                () -> client.call(github -> github.getApp()
                                        .getInstallationByRepository(owner, name)
                                        .createToken()
                                        .repositories(List.of(name))
                                        .create()))
                        .orElseThrow(() -> new GitHubException(
                                GitHubException.Kind.REFUSED,
                                "The App is not installed on " + owner + "/" + name
                                        + ". Install it from its settings page."));
                renewAt =
                        client.call(github -> issued.getExpiresAt()).toInstant().minus(RENEW_EARLY);
                token = issued.getToken();
            }
            return token;
        }

        synchronized void forget() {
            token = null;
        }
    }
}
