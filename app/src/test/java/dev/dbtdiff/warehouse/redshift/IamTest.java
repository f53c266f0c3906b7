package dev.dbtdiff.warehouse.redshift;

import static dev.dbtdiff.testing.FakeHttp.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.github.tomakehurst.wiremock.client.WireMock;
import dev.dbtdiff.testing.FakeHttp;
import dev.dbtdiff.warehouse.ConnectionSettings;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.redshift.RedshiftClient;

/** No iam: URL is ever opened here, since the driver would call AWS. */
class IamTest {
    private static final String SERVERLESS =
            "jdbc:redshift:iam://shop.123456789012.eu-west-1.redshift-serverless.example.invalid:5439/dw";

    @Test
    void serverlessTradesAwsKeysForATemporaryPassword() {
        try (FakeHttp aws = new FakeHttp()) {
            aws.route("POST /", call -> json(200, Map.of("dbUser", "IAMR:ci", "dbPassword", "temporary")));
            ServerlessSignIn signIn = signIn(aws);

            assertThat(signIn.url()).isEqualTo(SERVERLESS.replace("iam:", ""));
            assertThat(signIn.properties())
                    .containsAllEntriesOf(Map.of("user", "IAMR:ci", "password", "temporary", "sslmode", "verify-full"))
                    .doesNotContainKeys("SecretAccessKey", "SessionToken");
            assertThat(signIn.properties()).containsEntry("password", "temporary");
            assertThat(aws.calls("POST /")).singleElement().satisfies(call -> {
                assertThat(call.header("X-Amz-Target")).isEqualTo("RedshiftServerless.GetCredentials");
                assertThat(call.header("Authorization"))
                        .matches("AWS4-HMAC-SHA256 Credential=KEY/\\d{8}/eu-west-1/redshift-serverless/.*");
                assertThat(call.header("X-Amz-Security-Token")).isEqualTo("a+b");
                assertThat(call.json()).isEqualTo(FakeHttp.object("workgroupName", "shop", "dbName", "dw"));
            });
        }
    }

    @Test
    void aRefusalNamesThePermission() {
        try (FakeHttp aws = new FakeHttp()) {
            aws.route("POST /", call -> json(400, Map.of("__type", "AccessDeniedException", "message", "token a+b")));

            assertThatThrownBy(signIn(aws)::properties)
                    .hasMessageContainingAll("AccessDeniedException", "redshift-serverless:GetCredentials")
                    .hasMessageNotContaining("a+b");
        }
    }

    @Test
    void eachIdentityCenterSignInHasANewToken() {
        try (FakeHttp provider = new FakeHttp()) {
            AtomicInteger issued = new AtomicInteger();
            provider.route("POST /", call -> json(200, Map.of("access_token", "t" + issued.incrementAndGet())));
            IdentityCenterTokens tokens = new IdentityCenterTokens(new ConnectionSettings(
                    "jdbc:redshift://dw.example.invalid/dw",
                    Map.of(
                            "token",
                            "t0",
                            "token_endpoint_url",
                            provider.url() + "/",
                            "token_endpoint_form_secret",
                            "a=b")));

            assertThat(List.of(tokens.properties(), tokens.properties(), tokens.properties()))
                    .containsExactly(Map.of("token", "t0"), Map.of("token", "t1"), Map.of("token", "t2"));
        }
    }

    @Test
    void aProvisionedClusterIsLeftToTheDriver() {
        assertThat(ServerlessSignIn.of(new ConnectionSettings("jdbc:redshift:iam://cluster:eu-west-1/dw", Map.of())))
                .isEmpty();
        assertThat(ServerlessSignIn.of(new ConnectionSettings("jdbc:redshift:iam://dw.example.invalid/dw", Map.of())))
                .isEmpty();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "core.IamHelper",
                "core.IdpAuthHelper",
                "core.PluginProfilesCredentialsProvider",
                "plugin.utils.RequestUtils",
                "plugin.BrowserIdcAuthPlugin",
                "plugin.IdpTokenAuthPlugin"
            })
    void theDriversSignInClassesLinkAgainstOurAwsJars(String name) throws ClassNotFoundException {
        assertThat(Class.forName("com.amazon.redshift." + name).getDeclaredMethods())
                .isNotEmpty();
    }

    /** The driver builds its client in this way, and the SDK must find an HTTP client among the jars that are left. */
    @Test
    void theSdkCanAskForAClustersCredentials() {
        try (FakeHttp aws = new FakeHttp();
                RedshiftClient client = RedshiftClient.builder()
                        .region(Region.EU_WEST_1)
                        .endpointOverride(URI.create(aws.url()))
                        .credentialsProvider(
                                StaticCredentialsProvider.create(AwsBasicCredentials.create("KEY", "secret")))
                        .build()) {
            aws.route(
                    "POST /",
                    call -> WireMock.okXml(
                            "<R><GetClusterCredentialsResult><DbPassword>temporary</DbPassword></GetClusterCredentialsResult></R>"));

            assertThat(client.getClusterCredentials(request -> request.dbUser("u"))
                            .dbPassword())
                    .isEqualTo("temporary");
        }
    }

    private static ServerlessSignIn signIn(FakeHttp aws) {
        return ServerlessSignIn.of(new ConnectionSettings(
                        SERVERLESS + "?sslmode=verify-full;SessionToken=a+b",
                        Map.of("EndpointUrl", aws.url(), "accesskeyid", "KEY", "SecretAccessKey", "secret")))
                .orElseThrow();
    }
}
