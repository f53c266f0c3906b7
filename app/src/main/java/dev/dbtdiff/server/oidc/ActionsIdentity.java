package dev.dbtdiff.server.oidc;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.jwk.source.JWKSourceBuilder;
import com.nimbusds.jose.jwk.source.RateLimitReachedException;
import com.nimbusds.jose.proc.BadJOSEException;
import com.nimbusds.jose.proc.JWSVerificationKeySelector;
import com.nimbusds.jose.proc.SecurityContext;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import com.nimbusds.jwt.proc.BadJWTException;
import com.nimbusds.jwt.proc.DefaultJWTClaimsVerifier;
import com.nimbusds.jwt.proc.DefaultJWTProcessor;
import dev.dbtdiff.github.client.GitHubException;
import dev.dbtdiff.github.client.Repository;
import dev.dbtdiff.github.client.WorkflowRun;
import dev.dbtdiff.server.access.GitHubAccess;
import dev.dbtdiff.server.access.GitHubHost;
import dev.dbtdiff.server.settings.ProjectSettings;
import dev.dbtdiff.server.settings.ServiceSettings;
import dev.dbtdiff.server.store.ArtifactSide;
import dev.dbtdiff.server.web.Refusal;
import dev.dbtdiff.server.web.UploadAuthenticator;
import java.text.ParseException;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Component;

/**
 * Lets a GitHub Actions job upload with its OIDC token. Any repository can get a token for any audience, so a good
 * signature proves little: the token must be this repository's, and its run must have built this commit for this side.
 */
@Component
final class ActionsIdentity implements UploadAuthenticator {
    private static final Logger LOG = LoggerFactory.getLogger(ActionsIdentity.class);
    private static final Set<String> CLAIMS = Set.of("exp", "nbf", "repository_id", "ref", "event_name", "run_id");

    private final ServiceSettings settings;
    private final GitHubAccess access;
    private final Map<String, DefaultJWTProcessor<SecurityContext>> byIssuer = new ConcurrentHashMap<>();

    ActionsIdentity(ServiceSettings settings, GitHubAccess access) {
        this.settings = settings;
        this.access = access;
    }

    @Override
    public boolean allows(ProjectSettings project, ArtifactSide side, String commit, String bearer) {
        JWTClaimsSet claims = verified(project, bearer).orElse(null);
        if (claims == null) {
            return false;
        }
        try {
            Repository repository = access.repository(project);
            // The repository's id is checked, since its name can pass to another owner.
            if (!text(claims, "repository_id").equals(Long.toString(repository.id()))) {
                return false;
            }
            WorkflowRun run = repository.workflowRun(Long.parseLong(text(claims, "run_id")));
            Optional<String> refusal =
                    side == ArtifactSide.PR ? asPullRequest(claims, run) : asProduction(claims, run, repository);
            refusal.or(() -> run.commit().equals(commit)
                            ? Optional.empty()
                            : Optional.of(
                                    "This run built " + run.commit() + ", so it cannot upload for another commit."))
                    .ifPresent(why -> {
                        throw new Refusal(HttpStatus.FORBIDDEN, why);
                    });
            return true;
        } catch (GitHubException e) {
            throw new Refusal(
                    e.isTransient() ? HttpStatus.SERVICE_UNAVAILABLE : HttpStatus.FORBIDDEN,
                    "The run cannot be looked up. " + e.getMessage());
        }
    }

    private static Optional<String> asPullRequest(JWTClaimsSet claims, WorkflowRun run) {
        return run.forPullRequest() && text(claims, "event_name").equals(run.event())
                ? Optional.empty()
                : Optional.of("Only a run started by `pull_request` may upload a PR's artifacts.");
    }

    private static Optional<String> asProduction(JWTClaimsSet claims, WorkflowRun run, Repository repository) {
        String branch = repository.defaultBranch();
        // The run does not say whether its "branch" is a tag of the same name. The ref does.
        return run.builtDefaultBranch(repository.id(), branch)
                        && text(claims, "ref").equals("refs/heads/" + branch)
                ? Optional.empty()
                : Optional.of(
                        "Only a push, schedule or dispatch run of `" + branch + "` may upload production's artifacts.");
    }

    /** Nothing for a token that is no JWT, or does not even claim to be this repository's. */
    private Optional<JWTClaimsSet> verified(ProjectSettings project, String bearer) {
        SignedJWT token;
        try {
            token = SignedJWT.parse(bearer);
            if (!text(token.getJWTClaimsSet(), "repository").equalsIgnoreCase(project.repository())) {
                return Optional.empty();
            }
        } catch (ParseException e) {
            return Optional.empty();
        }
        String audience = settings.publicUrl();
        if (audience == null || access.findApp().isEmpty()) {
            // Only the log says why: the token is unchecked, and a stranger must not learn what is listed.
            LOG.warn("Refused an OIDC token. To take them, the service needs its GitHub App and `public-url`.");
            return Optional.empty();
        }
        String issuer = GitHubHost.of(settings.github(), access).oidcIssuer();
        try {
            return Optional.of(byIssuer.computeIfAbsent(issuer, key -> processor(issuer, audience))
                    .process(token, null));
        } catch (BadJWTException e) {
            throw new Refusal(
                    HttpStatus.UNAUTHORIZED,
                    "The OIDC token must be unexpired, from " + issuer + ", and for the audience " + audience + ".");
        } catch (BadJOSEException | RateLimitReachedException e) {
            return Optional.empty();
        } catch (JOSEException e) {
            throw new Refusal(
                    HttpStatus.SERVICE_UNAVAILABLE, "The keys of " + issuer + " cannot be fetched. Try again.");
        }
    }

    /** Keys are cached, and an unknown key id fetches them again only twice in 30 seconds. */
    private static DefaultJWTProcessor<SecurityContext> processor(String issuer, String audience) {
        DefaultJWTProcessor<SecurityContext> processor = new DefaultJWTProcessor<>();
        processor.setJWSKeySelector(new JWSVerificationKeySelector<>(
                JWSAlgorithm.RS256,
                JWKSourceBuilder.create(new IssuerKeys(issuer))
                        .refreshAheadCache(false)
                        .build()));
        processor.setJWTClaimsSetVerifier(new DefaultJWTClaimsVerifier<>(
                audience, new JWTClaimsSet.Builder().issuer(issuer).build(), CLAIMS));
        return processor;
    }

    private static String text(JWTClaimsSet claims, String name) {
        return Objects.toString(claims.getClaim(name), "");
    }
}
