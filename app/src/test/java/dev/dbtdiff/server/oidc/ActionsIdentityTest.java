package dev.dbtdiff.server.oidc;

import static org.assertj.core.api.Assertions.assertThat;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.JWSObject;
import com.nimbusds.jose.Payload;
import com.nimbusds.jose.crypto.MACSigner;
import com.nimbusds.jose.crypto.RSASSASigner;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.RSAKey;
import com.nimbusds.jose.util.Base64URL;
import dev.dbtdiff.github.action.ActionsJob;
import dev.dbtdiff.github.action.Uploader;
import dev.dbtdiff.testing.Builds;
import dev.dbtdiff.testing.FakeGitHub;
import dev.dbtdiff.testing.FakeHttp;
import dev.dbtdiff.testing.RsaKeys;
import dev.dbtdiff.testing.Scenario;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPair;
import java.security.interfaces.RSAPublicKey;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

class ActionsIdentityTest {
    private static Scenario scenario;
    private static FakeGitHub github;
    private static RSAKey key;

    @BeforeAll
    static void start(@TempDir Path folder) throws JOSEException {
        scenario = new Scenario(folder);
        github = scenario.github;
        key = named(RsaKeys.FIRST);
        github.route(
                "GET /_services/token/.well-known/openid-configuration",
                call -> FakeHttp.json(200, Map.of("jwks_uri", github.url() + "/keys")));
        github.route("GET /keys", call -> FakeHttp.json(200, new JWKSet(key).toJSONObject()));
        scenario.service.set("/public-url", scenario.service.url());
        scenario.start();
    }

    @AfterAll
    static void stop() {
        scenario.close();
    }

    @Test
    void uploadSignsInWithNoSecretAndThePullRequestIsDiffed(@TempDir Path target) throws IOException {
        int pull = scenario.open();
        long run = github.actions.startForPull(pull);
        github.route(
                "GET /token",
                call -> FakeHttp.json(
                        200, Map.of("value", sign(claims(run).put("aud", call.query("audience", "")), key))));
        try (ZipInputStream zip = new ZipInputStream(new ByteArrayInputStream(Builds.THREE_ORDERS.zip()))) {
            for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
                Files.copy(zip, target.resolve(Path.of(entry.getName()).getFileName()));
            }
        }
        ActionsJob job = new ActionsJob(Map.of(
                "ACTIONS_ID_TOKEN_REQUEST_URL", github.url() + "/token", "ACTIONS_ID_TOKEN_REQUEST_TOKEN", "request"));

        new Uploader(scenario.service.url(), job)
                .upload(
                        target,
                        new Uploader.Destination(FakeGitHub.REPOSITORY, github.head(pull), Uploader.Type.PR, null));

        scenario.awaitCheck(pull, "action_required");
    }

    @ParameterizedTest
    @CsvSource({
        "repository_id, 9999, 401",
        "repository, stranger/analytics, 401",
        "aud, https://another.example.com, 401",
        "iss, https://another.example.com, 401",
        "ref, refs/tags/main, 403",
        "ref, refs/heads/feature, 403",
        "run_id, 1, 403",
        "actor, anybody, 202"
    })
    void productionTakesOnlyThisRepositorysDefaultBranch(String claim, String value, int status) {
        ObjectNode claims =
                claims(github.actions.startOnMain(github.mainCommit())).put(claim, value);

        assertThat(upload("production", github.mainCommit(), sign(claims, key)).statusCode())
                .isEqualTo(status);
    }

    @Test
    void aRunSpeaksOnlyForItsOwnCommitAndSide() {
        int pull = github.openPull("README.md");
        String ofPull = sign(claims(github.actions.startForPull(pull)), key);
        long target = github.actions.startOnMain(github.mainCommit());
        github.actions.edit(target, run -> run.put("event", "pull_request_target"));

        assertThat(upload("production", github.head(pull), ofPull).body()).contains("Only a push");
        assertThat(upload("pr", github.newSha(), ofPull).body()).contains("another commit");
        assertThat(upload("production", github.mainCommit(), sign(claims(target), key))
                        .statusCode())
                .isEqualTo(403);
        assertThat(upload("pr", github.mainCommit(), sign(claims(target), key)).statusCode())
                .isEqualTo(403);
    }

    @Test
    void aForgedOrOutdatedTokenIsRefused() throws JOSEException {
        ObjectNode claims = claims(github.actions.startOnMain(github.mainCommit()));
        JWSObject byPublicKey = new JWSObject(new JWSHeader(JWSAlgorithm.HS256), new Payload(claims.toString()));
        byPublicKey.sign(new MACSigner(key.toPublicKey().getEncoded()));
        long now = Instant.now().getEpochSecond();

        assertThat(List.of(
                        sign(claims, named(RsaKeys.SECOND)),
                        byPublicKey.serialize(),
                        Base64URL.encode("{\"alg\":\"none\"}") + "." + Base64URL.encode(claims.toString()) + ".",
                        sign(claims.deepCopy().put("exp", now - 300), key),
                        sign(claims.deepCopy().put("nbf", now + 300), key),
                        sign(claims.deepCopy().without("exp"), key),
                        "a.b.c"))
                .allSatisfy(token -> assertThat(
                                upload("production", github.mainCommit(), token).statusCode())
                        .isEqualTo(401));
    }

    private static HttpResponse<String> upload(String type, String commit, String token) {
        String route = "/api/v1/repos/" + FakeGitHub.REPOSITORY + "/artifacts?type=" + type + "&commit=" + commit;
        return scenario.service.post(route, Builds.production(), "Authorization", "Bearer " + token);
    }

    private static ObjectNode claims(long runId) {
        JsonNode run = github.actions.run(runId);
        String event = run.path("event").asString();
        long now = Instant.now().getEpochSecond();
        return FakeHttp.object(
                "iss",
                github.url() + "/_services/token",
                "aud",
                scenario.service.url(),
                "nbf",
                now - 5,
                "exp",
                now + 300,
                "repository",
                FakeGitHub.REPOSITORY,
                "repository_id",
                "" + FakeGitHub.REPOSITORY_ID,
                "run_id",
                "" + runId,
                "event_name",
                event,
                "ref",
                event.equals("pull_request") ? "refs/pull/1/merge" : "refs/heads/main");
    }

    /** Every key gets the same id, so that only the signature tells them apart. */
    private static RSAKey named(KeyPair pair) {
        return new RSAKey.Builder((RSAPublicKey) pair.getPublic())
                .privateKey(pair.getPrivate())
                .keyID("one")
                .build();
    }

    private static String sign(JsonNode claims, RSAKey with) {
        try {
            JWSObject token = new JWSObject(
                    new JWSHeader.Builder(JWSAlgorithm.RS256)
                            .keyID(with.getKeyID())
                            .type(com.nimbusds.jose.JOSEObjectType.JWT)
                            .build(),
                    new Payload(claims.toString()));
            token.sign(new RSASSASigner(with));
            return token.serialize();
        } catch (JOSEException e) {
            throw new IllegalStateException(e);
        }
    }
}
