package dev.dbtdiff.server.web;

import dev.dbtdiff.server.access.GitHubAccess;
import dev.dbtdiff.server.events.Events;
import dev.dbtdiff.server.settings.Secret;
import dev.dbtdiff.server.work.LogContext;
import io.micrometer.core.instrument.MeterRegistry;
import jakarta.servlet.http.HttpServletRequest;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Semaphore;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;
import tools.jackson.core.JacksonException;
import tools.jackson.core.StreamReadConstraints;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Checks the signature, stores the event, and only then answers. */
@RestController
final class WebhookController {
    private static final Logger LOG = LoggerFactory.getLogger(WebhookController.class);
    /** GitHub sends nothing larger. */
    private static final int MAX_BYTES = 25 << 20;

    private static final int USUAL_BYTES = 1 << 20;
    private static final int MAX_DEPTH = 100;
    private static final String SCHEME = "sha256=";
    private static final JsonMapper JSON = new JsonMapper(JsonFactory.builder()
            .streamReadConstraints(
                    StreamReadConstraints.builder().maxNestingDepth(MAX_DEPTH).build())
            .build());

    /**
     * A body must be in memory before its signature can be checked, so only one large unverified body is read at a
     * time.
     */
    private final Semaphore largeBody = new Semaphore(1);

    private final GitHubAccess github;
    private final Events events;
    private final MeterRegistry metrics;

    WebhookController(GitHubAccess github, Events events, MeterRegistry metrics) {
        this.github = github;
        this.events = events;
        this.metrics = metrics;
    }

    @PostMapping("/webhooks/github")
    ResponseEntity<Map<String, String>> receive(HttpServletRequest request) throws IOException {
        String outcome = "refused";
        try {
            byte[] body = signedBody(request);
            String guid = header(request, "X-GitHub-Delivery");
            String event = header(request, "X-GitHub-Event");
            LogContext.delivery(guid);
            JsonNode payload = parse(body);
            outcome = events.receive(guid, event, payload).name().toLowerCase(Locale.ROOT);
            LOG.debug("Event {}: {}", event, outcome);
            return Replies.message(HttpStatus.ACCEPTED, outcome);
        } finally {
            metrics.counter("dbt_diff.webhooks", "outcome", outcome).increment();
        }
    }

    private byte[] signedBody(HttpServletRequest request) throws IOException {
        Secret secret = github.webhookSecret()
                .orElseThrow(() ->
                        new Refusal(HttpStatus.UNAUTHORIZED, "No webhook secret is set, so every event is refused."));
        if (request.getContentLengthLong() > MAX_BYTES) {
            throw tooLarge();
        }
        String signature = Objects.requireNonNullElse(request.getHeader("X-Hub-Signature-256"), "");
        if (!signature.startsWith(SCHEME)) {
            throw badSignature();
        }
        InputStream in = request.getInputStream();
        byte[] start = in.readNBytes(USUAL_BYTES);
        if (start.length < USUAL_BYTES) {
            return verified(secret, start, signature);
        }
        if (!largeBody.tryAcquire()) {
            throw new Refusal(HttpStatus.TOO_MANY_REQUESTS, "Another large event is being read. Send this one again.");
        }
        try {
            byte[] body = new SequenceInputStream(new ByteArrayInputStream(start), in).readNBytes(MAX_BYTES + 1);
            if (body.length > MAX_BYTES) {
                throw tooLarge();
            }
            return verified(secret, body, signature);
        } finally {
            largeBody.release();
        }
    }

    private static byte[] verified(Secret secret, byte[] body, String signature) {
        if (!Signatures.matches(secret, body, signature.substring(SCHEME.length()))) {
            throw badSignature();
        }
        return body;
    }

    private static String header(HttpServletRequest request, String name) {
        String value = request.getHeader(name);
        if (value == null || !value.matches("[!-~]{1,200}")) {
            throw new Refusal(HttpStatus.BAD_REQUEST, "The header " + name + " is missing or malformed.");
        }
        return value;
    }

    private static JsonNode parse(byte[] body) {
        try {
            return JSON.readTree(body).asObject();
        } catch (JacksonException e) {
            throw new Refusal(
                    HttpStatus.BAD_REQUEST, "The body must be a JSON object of at most " + MAX_DEPTH + " levels.");
        }
    }

    private static Refusal badSignature() {
        return new Refusal(HttpStatus.UNAUTHORIZED, "The signature is missing or wrong. Check the webhook secret.");
    }

    private static Refusal tooLarge() {
        return new Refusal(HttpStatus.CONTENT_TOO_LARGE, "An event may have at most 25 MB.");
    }
}
