package dev.dbtdiff.server.pages;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.github.client.GitHubClient;
import dev.dbtdiff.github.client.GitHubException;
import dev.dbtdiff.report.html.Pages;
import dev.dbtdiff.server.access.AppCredentials;
import dev.dbtdiff.server.access.AppKey;
import dev.dbtdiff.server.access.GitHubAccess;
import dev.dbtdiff.server.access.GitHubHost;
import dev.dbtdiff.server.settings.ServiceSettings;
import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.context.event.EventListener;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.servlet.support.ServletUriComponentsBuilder;
import tools.jackson.databind.JsonNode;

/** Creates the GitHub App from a manifest. Open only while there is no App, and only to whoever can read the log. */
@RestController
final class SetupController {
    private static final Logger LOG = LoggerFactory.getLogger(SetupController.class);
    private static final String CALLBACK = "/setup/callback";
    private static final String START_AGAIN = "Delete the App on GitHub, and open the link in the service's log again.";

    private final ServiceSettings settings;
    private final GitHubAccess access;
    private final String token = Nonce.next();
    private final StartedSetups started;

    SetupController(ServiceSettings settings, GitHubAccess access) {
        this.settings = settings;
        this.access = access;
        this.started = new StartedSetups(settings.dataPath());
    }

    @EventListener
    void printLink(ApplicationReadyEvent ready) {
        if (access.findApp().isEmpty()) {
            String port = ready.getApplicationContext().getEnvironment().getProperty("local.server.port");
            String base = Objects.requireNonNullElse(settings.publicUrl(), "http://localhost:" + port);
            LOG.warn(
                    "There is no GitHub App yet. Create it with this one-time link:\n\n    {}/setup?token={}\n",
                    base,
                    token);
        }
    }

    @GetMapping("/setup")
    ResponseEntity<String> ask(@RequestParam(name = "token", defaultValue = "") String given) {
        String github = GitHubHost.of(settings.github(), access).webUrl();
        SetupForm blank = new SetupForm(github, "", Objects.requireNonNullElse(settings.publicUrl(), ""));
        return refusal(Nonce.matches(token, given)).orElseGet(() -> form(HttpStatus.OK, blank, ""));
    }

    @PostMapping("/setup")
    ResponseEntity<String> confirm(
            @RequestParam(name = "token", defaultValue = "") String given,
            @RequestParam(name = "github", defaultValue = "") String github,
            @RequestParam(name = "organization", defaultValue = "") String organization,
            @RequestParam(name = "address", defaultValue = "") String address,
            HttpServletRequest request) {
        SetupForm form = new SetupForm(github, organization, address);
        return refusal(Nonce.matches(token, given))
                .or(() -> form.problem().map(problem -> form(HttpStatus.BAD_REQUEST, form, problem)))
                .orElseGet(() -> start(form, request));
    }

    private ResponseEntity<String> start(SetupForm form, HttpServletRequest request) {
        // A new value and not the set-up token, so that GitHub never learns the token.
        String state = Nonce.next();
        try {
            started.add(state, form);
        } catch (IOException e) {
            return form(HttpStatus.INTERNAL_SERVER_ERROR, form, unwritable() + " Fix that, and continue.");
        }
        // GitHub redirects the browser to the address that it used to get here, so set-up works before the public
        // address does.
        boolean direct = settings.publicUrl() == null
                && !SetupForm.host(form.publicUrl()).equals(request.getServerName());
        String back =
                direct ? ServletUriComponentsBuilder.fromContextPath(request).toUriString() : form.publicUrl();
        Map<String, Object> values = Map.of(
                "form",
                form,
                "action",
                host(form).webUrl() + form.registrationPath() + "?state=" + state,
                "manifest",
                AppManifest.json(form, back + CALLBACK));
        return Page.of(HttpStatus.OK, Pages.render("server/pages/setupConfirm", values));
    }

    @GetMapping(CALLBACK)
    ResponseEntity<String> finish(
            @RequestParam(name = "code", defaultValue = "") String code,
            @RequestParam(name = "state", defaultValue = "") String state) {
        Optional<SetupForm> form = started.find(state);
        Optional<AppCredentials> app = access.credentials();
        if (app.isPresent()) {
            // Whoever reloads the last page still needs what it says.
            return form.filter(known -> app.get().details().containsKey("html_url"))
                    .map(known -> done(HttpStatus.GONE, known, app.get()))
                    .orElseGet(SetupController::closed);
        }
        if (form.isEmpty() || !code.matches("[\\w-]+")) {
            return new Message(
                            "This set-up cannot be finished",
                            "The service has no record of it, as after a restart with another data folder. If GitHub has"
                                    + " just created an App, its key was not received. " + START_AGAIN
                                    + " The App is in your organization's settings, under Developer settings.")
                    .page(HttpStatus.FORBIDDEN);
        }
        return create(form.get(), code);
    }

    private ResponseEntity<String> create(SetupForm form, String code) {
        GitHubHost host = host(form);
        Optional<AppCredentials> app;
        try {
            app = credentials(
                    host,
                    GitHubClient.anonymous(host.apiUrl())
                            .send("POST", "/app-manifests/" + code + "/conversions", null));
        } catch (GitHubException e) {
            String remedy = e.isTransient()
                    ? "Reload this page to try again."
                    : "Its code lasts an hour and works once. " + START_AGAIN;
            return credentialsNotReceived(form, remedy + " " + e.getMessage());
        }
        if (app.isEmpty()) {
            return credentialsNotReceived(
                    form,
                    "Its answer lacks the App's id or key. Check that no proxy stands in for "
                            + Notice.quote(host.apiUrl()) + ". " + START_AGAIN);
        }
        try {
            if (!access.save(app.get())) {
                return closed();
            }
        } catch (IOException e) {
            return aboutTheApp(form, "The App could not be stored", unwritable() + " Fix that. " + START_AGAIN)
                    .page(HttpStatus.INTERNAL_SERVER_ERROR);
        }
        LOG.info(
                "Created the GitHub App {}. The set-up page is now closed.",
                app.get().details().get("slug"));
        return done(HttpStatus.OK, form, app.get());
    }

    /**
     * Empty if GitHub's answer lacks a usable id or key. Storing such credentials would keep the service from starting.
     */
    private static Optional<AppCredentials> credentials(GitHubHost host, JsonNode app) {
        long id = app.path("id").longValue(0);
        String key = app.path("pem").stringValue("");
        if (id <= 0 || key.isBlank()) {
            return Optional.empty();
        }
        try {
            AppKey.parse("The key", key);
        } catch (InputException notAKey) {
            return Optional.empty();
        }
        Map<String, String> details = Stream.of("slug", "html_url", "client_id", "client_secret")
                .collect(Collectors.toMap(
                        field -> field, field -> app.path(field).stringValue("")));
        return Optional.of(new AppCredentials(
                host.apiUrl(), id, key, app.path("webhook_secret").stringValue(""), details));
    }

    private GitHubHost host(SetupForm form) {
        GitHubHost configured = GitHubHost.of(settings.github(), access);
        return form.githubUrl().equals(configured.webUrl()) ? configured : GitHubHost.atWebUrl(form.githubUrl());
    }

    private String unwritable() {
        return Notice.quote(settings.dataPath().toString()) + " cannot be written.";
    }

    private static ResponseEntity<String> credentialsNotReceived(SetupForm form, String text) {
        LOG.warn("GitHub did not hand over the App. {}", text);
        return aboutTheApp(form, "GitHub did not hand over the App", text).page(HttpStatus.BAD_GATEWAY);
    }

    private static Message aboutTheApp(SetupForm form, String title, String text) {
        return new Message(title, text).linking("Your Apps on GitHub", form.githubUrl() + form.appsPath());
    }

    private ResponseEntity<String> done(HttpStatus status, SetupForm form, AppCredentials app) {
        Map<String, Object> values = Map.of(
                "form",
                form,
                "installUrl",
                app.details().get("html_url") + "/installations/new",
                "folder",
                settings.dataPath().toString());
        return Page.of(status, Pages.render("server/pages/setupDone", values));
    }

    private ResponseEntity<String> form(HttpStatus status, SetupForm form, String problem) {
        String earlierApps = started.any()
                .map(earlier -> earlier.githubUrl() + earlier.appsPath())
                .orElse("");
        Map<String, Object> values =
                Map.of("form", form, "token", token, "problem", problem, "earlierApps", earlierApps);
        return Page.of(status, Pages.render("server/pages/setupForm", values));
    }

    private Optional<ResponseEntity<String>> refusal(boolean hasValidToken) {
        if (access.findApp().isPresent()) {
            return Optional.of(closed());
        }
        return hasValidToken
                ? Optional.empty()
                : Optional.of(new Message(
                                "This link does not work",
                                "Open the one that the service printed when it last started.")
                        .page(HttpStatus.FORBIDDEN));
    }

    private static ResponseEntity<String> closed() {
        return new Message("Set-up is closed", "This service has its GitHub App.").page(HttpStatus.GONE);
    }
}
