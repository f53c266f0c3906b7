package dev.dbtdiff.github.client;

import dev.dbtdiff.github.client.GitHubException.Kind;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpHeaders;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.time.Instant;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.json.JsonMapper;

/**
 * Sends every request to GitHub for one set of credentials. Each has a deadline, an API call follows no redirect, and
 * no write is sent twice. Nothing sleeps: while a rate limit holds, calls fail at once and say when it ends.
 */
final class Transport {
    private static final Duration TIMEOUT = Duration.ofSeconds(30);
    private static final Duration DOWNLOAD_TIMEOUT = Duration.ofMinutes(5);
    private static final Duration SECONDARY_LIMIT_WAIT = Duration.ofSeconds(60);
    private static final int MAX_REPLY_BYTES = 32 << 20;
    private static final int MAX_REDIRECTS = 3;
    private static final HttpClient HTTP = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .connectTimeout(Duration.ofSeconds(10))
            .followRedirects(HttpClient.Redirect.NEVER)
            .build();

    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    record Reply(int status, HttpHeaders headers, byte[] body) {}

    private final Runnable onUnauthorized;
    private volatile Instant limitedUntil = Instant.EPOCH;
    private volatile OptionalLong quota = OptionalLong.empty();

    Transport(Runnable onUnauthorized) {
        this.onUnauthorized = onUnauthorized;
    }

    OptionalLong remainingQuota() {
        return quota;
    }

    /** Gives a 2xx reply, or throws. */
    Reply send(HttpRequest request) {
        Reply reply = call(request);
        if (reply.status() / 100 != 2) {
            throw failure(request, reply);
        }
        return reply;
    }

    /** Follows the redirect to storage with a new request, which carries none of the first one's headers. */
    void download(HttpRequest request, OutputStream out, long limit) {
        Reply reply = call(request);
        if (reply.status() / 100 != 3) {
            throw failure(request, reply);
        }
        URI from = request.uri();
        HttpHeaders headers = reply.headers();
        for (int hop = 0; hop < MAX_REDIRECTS; hop++) {
            URI to = from.resolve(headers.firstValue("location").orElse(""));
            if (!"https".equals(to.getScheme()) && !from.getScheme().equals(to.getScheme())) {
                throw new GitHubException(Kind.REFUSED, "GitHub redirected a download away from HTTPS.");
            }
            HttpResponse<Long> response = exchange(
                    "The artifact's download",
                    HttpRequest.newBuilder(to).build(),
                    info -> new CappedBody(info.statusCode() == 200 ? out : OutputStream.nullOutputStream(), limit),
                    DOWNLOAD_TIMEOUT);
            if (response.statusCode() == 200) {
                return;
            }
            if (response.statusCode() / 100 != 3) {
                // The signed address lasts a minute, so even a 403 is worth another try from the start.
                throw new GitHubException(
                        Kind.UNAVAILABLE, "GitHub's artifact storage answered " + response.statusCode() + ".");
            }
            from = to;
            headers = response.headers();
        }
        throw new GitHubException(Kind.REFUSED, "GitHub redirected a download too many times.");
    }

    private Reply call(HttpRequest request) {
        Instant until = limitedUntil;
        if (Instant.now().isBefore(until)) {
            throw rateLimited(until);
        }
        ByteArrayOutputStream body = new ByteArrayOutputStream();
        HttpResponse<Long> response =
                exchange(describe(request), request, info -> new CappedBody(body, MAX_REPLY_BYTES), TIMEOUT);
        number(response.headers(), "x-ratelimit-remaining").ifPresent(left -> quota = OptionalLong.of(left));
        return new Reply(response.statusCode(), response.headers(), body.toByteArray());
    }

    /** The request's own timeout would end with the headers, and leave a stalled body waiting for ever. */
    private static HttpResponse<Long> exchange(
            String what, HttpRequest request, HttpResponse.BodyHandler<Long> body, Duration timeout) {
        Future<HttpResponse<Long>> response = HTTP.sendAsync(request, body);
        try {
            return response.get(timeout.toMillis(), TimeUnit.MILLISECONDS);
        } catch (ExecutionException e) {
            if (e.getCause() instanceof GitHubException tooLarge) {
                throw tooLarge;
            }
            throw new GitHubException(Kind.UNAVAILABLE, what + " failed: " + e.getCause() + ".");
        } catch (TimeoutException e) {
            throw new GitHubException(Kind.UNAVAILABLE, what + " took over " + timeout.toSeconds() + " s.");
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new GitHubException(Kind.UNAVAILABLE, what + " was interrupted.");
        } finally {
            response.cancel(true);
        }
    }

    private GitHubException failure(HttpRequest request, Reply reply) {
        String message = errorMessage(reply);
        Optional<Instant> limit = rateLimit(reply, message);
        if (limit.isPresent()) {
            limitedUntil = limit.get();
            return rateLimited(limit.get());
        }
        if (reply.status() == 401) {
            onUnauthorized.run();
        }
        Kind kind = switch (reply.status()) {
            case 401 -> Kind.UNAUTHORIZED;
            case 404 -> Kind.NOT_FOUND;
            case 410 -> Kind.GONE;
            default -> reply.status() >= 500 || reply.status() == 408 ? Kind.UNAVAILABLE : Kind.REFUSED;
        };
        String cause = reply.status() / 100 == 3 ? "it has moved, so use the repository's new name" : message;
        return new GitHubException(
                kind,
                "GitHub answered " + reply.status() + " to " + describe(request) + (cause.isEmpty() ? "" : ": ")
                        + cause);
    }

    private static Optional<Instant> rateLimit(Reply reply, String message) {
        if (reply.status() != 403 && reply.status() != 429) {
            return Optional.empty();
        }
        Instant now = Instant.now();
        Optional<Instant> told = number(reply.headers(), "retry-after").map(now::plusSeconds);
        if (told.isEmpty() && number(reply.headers(), "x-ratelimit-remaining").orElse(1L) == 0) {
            told = number(reply.headers(), "x-ratelimit-reset").map(Instant::ofEpochSecond);
        }
        boolean limited =
                reply.status() == 429 || message.toLowerCase(Locale.ROOT).contains("rate limit");
        return told.or(() -> limited ? Optional.of(now.plus(SECONDARY_LIMIT_WAIT)) : Optional.empty());
    }

    private static GitHubException rateLimited(Instant until) {
        return new GitHubException(Kind.RATE_LIMITED, "GitHub's rate limit holds until " + until + ".", until);
    }

    private static Optional<Long> number(HttpHeaders headers, String name) {
        return headers.firstValue(name)
                .filter(text -> text.matches("\\d{1,12}"))
                .map(Long::valueOf);
    }

    private static String errorMessage(Reply reply) {
        try {
            return JsonMapper.shared()
                    .readTree(reply.body())
                    .path("message")
                    .stringValue("")
                    .replaceAll("\\s+", " ");
        } catch (JacksonException notJson) {
            return "";
        }
    }

    /** The set-up code in a manifest conversion's path can be exchanged for the App's key. */
    private static String describe(HttpRequest request) {
        return request.method() + " " + request.uri().getRawPath().replaceFirst("(/app-manifests/)[^/]+", "$1CODE");
    }
}
