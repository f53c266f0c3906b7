package dev.dbtdiff.server.slack;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.github.client.PullRequest;
import dev.dbtdiff.server.access.GitHubAccess;
import dev.dbtdiff.server.access.GitHubHost;
import dev.dbtdiff.server.access.OutboundHttp;
import dev.dbtdiff.server.review.ResultListener;
import dev.dbtdiff.server.settings.ProjectSettings;
import dev.dbtdiff.server.settings.Secret;
import dev.dbtdiff.server.settings.ServiceSettings;
import dev.dbtdiff.server.settings.SlackSettings;
import dev.dbtdiff.server.store.Run;
import dev.dbtdiff.server.store.Store;
import dev.dbtdiff.server.work.Job;
import dev.dbtdiff.server.work.LogContext;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.http.MediaType;
import org.springframework.stereotype.Component;
import org.springframework.web.client.RestClient;
import org.springframework.web.client.RestClientException;
import tools.jackson.databind.json.JsonMapper;

/** Tells Slack of results that need attention. Each channel's message is a job, so one failing never repeats another. */
@Component
final class SlackJob implements Job, ResultListener {
    private static final Logger LOG = LoggerFactory.getLogger(SlackJob.class);
    private static final RestClient HTTP = OutboundHttp.client(Duration.ofSeconds(10));
    private static final Duration MAX_MESSAGE_AGE = Duration.ofHours(6);

    private final ServiceSettings settings;
    private final Store store;
    private final GitHubAccess access;

    SlackJob(ServiceSettings settings, Store store, GitHubAccess access) {
        this.settings = settings;
        this.store = store;
        this.access = access;
    }

    @Override
    public String name() {
        return "slack";
    }

    @Override
    public void published(ProjectSettings project, PullRequest pull, Run run, Gate gate) {
        SlackSettings slack = project.slack();
        if (slack != null) {
            store.transaction(() -> {
                if (store.deliveries().add("slack-" + run.id(), name())) {
                    SlackMessage.routes(gate, slack)
                            .forEach(route -> store.jobs().request(name(), run.id() + "#" + route));
                }
            });
        }
    }

    @Override
    public Optional<Instant> run(String key) {
        String[] parts = key.split("#", 2);
        store.runs()
                .find(Long.parseLong(parts[0]))
                .filter(run -> run.createdAt().plus(MAX_MESSAGE_AGE).isAfter(Instant.now()))
                .ifPresent(run ->
                        settings.project(run.pull().project()).ifPresent(project -> send(project, run, parts[1])));
        return Optional.empty();
    }

    private void send(ProjectSettings project, Run run, String route) {
        LogContext.repository(project.repository());
        LogContext.pull(run.pull().number());
        SlackSettings slack = project.slack();
        Gate gate = store.runs()
                .report(run.id())
                .map(report -> store.decisions().gate(run, report))
                .orElse(null);
        // Since an earlier try, somebody may have approved it.
        if (slack == null || gate == null || !SlackMessage.routes(gate, slack).contains(route)) {
            return;
        }
        int number = run.pull().number();
        String url = GitHubHost.of(settings.github(), access).webUrl() + "/" + project.repository() + "/pull/" + number;
        int status = post(
                slack.webhookOf(route).orElseThrow(),
                SlackMessage.of(gate, slack, route, project.repository() + "#" + number, url));
        if (status >= 500 || status == 429) {
            throw new InputException("Slack answered " + status + ".");
        }
        if (status / 100 != 2) {
            LOG.warn(
                    "Slack answered {} for {}. Check that webhook.",
                    status,
                    route.isEmpty() ? "`slack.webhook`" : "channel " + route);
        }
    }

    private static int post(Secret webhook, Map<String, Object> message) {
        try {
            return HTTP.post()
                    .uri(URI.create(webhook.reveal()))
                    .contentType(MediaType.APPLICATION_JSON)
                    .body(JsonMapper.shared().writeValueAsBytes(message))
                    .exchangeForRequiredValue(
                            (request, response) -> response.getStatusCode().value());
        } catch (RestClientException quotesTheWebhook) {
            throw new InputException("Slack cannot be reached.");
        }
    }
}
