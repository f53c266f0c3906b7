package dev.dbtdiff.server.pages;

import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.github.client.GitHubException;
import dev.dbtdiff.server.access.GitHubAccess;
import dev.dbtdiff.server.access.GitHubHost;
import dev.dbtdiff.server.settings.ProjectSettings;
import dev.dbtdiff.server.settings.ServiceSettings;
import dev.dbtdiff.server.store.Run;
import dev.dbtdiff.server.store.Store;
import jakarta.servlet.http.HttpServletRequest;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

/** Serves a run's report to people who can read its repository. GitHub is asked each time, so lost access counts at once. */
@RestController
final class ReportController {
    private static final Logger LOG = LoggerFactory.getLogger(ReportController.class);
    private static final String ID = "{id:\\d{1,18}}";
    private static final String REPORT = "/reports/" + ID;

    private final ServiceSettings settings;
    private final GitHubAccess access;
    private final Store store;

    ReportController(ServiceSettings settings, GitHubAccess access, Store store) {
        this.settings = settings;
        this.access = access;
        this.store = store;
    }

    @GetMapping(REPORT)
    ResponseEntity<String> report(@PathVariable("id") long id, HttpServletRequest request) {
        return withSignIn(signIn -> signIn.user(request)
                .map(user -> show(id, user, signIn, request))
                .orElseGet(() -> signIn.require(id, request)));
    }

    @GetMapping(REPORT + "/")
    ResponseEntity<String> reportWithSlash(@PathVariable("id") long id) {
        return withSignIn(signIn -> Page.redirect(signIn.reportUrl(id)));
    }

    @GetMapping(SignIn.START + ID)
    ResponseEntity<String> signIn(@PathVariable("id") long id, HttpServletRequest request) {
        return withSignIn(signIn -> signIn.start(id, request));
    }

    @GetMapping(SignIn.CALLBACK)
    ResponseEntity<String> signedIn(
            @RequestParam(name = "state", defaultValue = "") String state,
            @RequestParam(name = "code", defaultValue = "") String code,
            HttpServletRequest request) {
        return withSignIn(signIn -> signIn.finish(state, code, request));
    }

    /** With a condition on parameters, Spring would read every POST's body as a form, and use up an upload's. */
    @PostMapping(REPORT)
    ResponseEntity<String> signOut(@PathVariable("id") long id, HttpServletRequest request) {
        return withSignIn(signIn -> new Message(
                        "You are signed out", "When you next open a report, GitHub asks which account to use.")
                .linking("Sign in again", signIn.reportUrl(id))
                .page(HttpStatus.OK, signIn.signOut(request)));
    }

    private ResponseEntity<String> withSignIn(Function<SignIn, ResponseEntity<String>> answer) {
        return SignIn.of(settings, access)
                .map(answer)
                .orElseGet(() -> new Message(
                                "Reports are not served here",
                                "Signing in needs the settings `public-url`, `github.client-id` and `github.client-secret`.")
                        .page(HttpStatus.NOT_FOUND));
    }

    private ResponseEntity<String> show(long id, SignIn.User user, SignIn signIn, HttpServletRequest request) {
        Run run = store.runs().find(id).orElse(null);
        ProjectSettings project =
                run == null ? null : settings.project(run.pull().project()).orElse(null);
        if (run == null || project == null) {
            return noSuchReport(user);
        }
        try {
            if (!user.github().get("/repos/" + project.repository()).has("id")) {
                return noSuchReport(user);
            }
        } catch (GitHubException e) {
            // An expired token is replaced by one new sign-in. If GitHub refuses that token too, an error is shown, to
            // avoid a redirect loop.
            return e.kind() == GitHubException.Kind.UNAUTHORIZED && !user.renewed()
                    ? signIn.require(id, request)
                    : refusal(e, user, project);
        }
        return new RunPage(store, access, webUrl(), project, run).shownTo(user);
    }

    private ResponseEntity<String> refusal(GitHubException e, SignIn.User user, ProjectSettings project) {
        if (e.kind() == GitHubException.Kind.NOT_FOUND) {
            return noSuchReport(user);
        }
        LOG.warn("Could not check that {} may read {}. {}", user.login(), project.repository(), e.getMessage());
        return switch (e.kind()) {
            case UNAUTHORIZED ->
                new Message(
                                "GitHub does not accept your sign-in",
                                "Sign out, and sign in again. If this page comes back, tell whoever runs this service:"
                                        + " its log has GitHub's answer.")
                        .to(user)
                        .page(HttpStatus.BAD_GATEWAY);
            case UNAVAILABLE, RATE_LIMITED ->
                new Message(
                                "Your access could not be checked",
                                (e.retryAt().isPresent() ? e.getMessage() : "GitHub did not answer.")
                                        + " Try again shortly.")
                        .to(user)
                        .page(HttpStatus.SERVICE_UNAVAILABLE);
            default -> e.getMessage().contains("SAML enforcement") ? singleSignOn(user, project) : noSuchReport(user);
        };
    }

    private ResponseEntity<String> singleSignOn(SignIn.User user, ProjectSettings project) {
        String organization = project.repository().replaceFirst("/.*", "");
        return new Message(
                        "Your organization asks for single sign-on",
                        "Start a SAML session with " + Notice.quote(organization)
                                + " on GitHub. Then come back here, sign out, and sign in again.")
                .linking("Start the session on GitHub", webUrl() + "/orgs/" + organization + "/sso")
                .to(user)
                .page(HttpStatus.FORBIDDEN);
    }

    /**
     * The same page for a run that does not exist and for one that the user may not read, so that it reveals nothing.
     */
    private static ResponseEntity<String> noSuchReport(SignIn.User user) {
        return new Message(
                        "There is no such report",
                        "It has expired, or " + Notice.quote(user.login()) + " cannot read its repository. To use"
                                + " another account, sign out. If your organization has single sign-on, start its session"
                                + " on GitHub before you sign in again.")
                .to(user)
                .page(HttpStatus.NOT_FOUND);
    }

    private String webUrl() {
        return GitHubHost.of(settings.github(), access).webUrl();
    }
}
