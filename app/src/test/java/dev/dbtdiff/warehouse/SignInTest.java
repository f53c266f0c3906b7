package dev.dbtdiff.warehouse;

import static com.github.tomakehurst.wiremock.client.WireMock.equalTo;
import static com.github.tomakehurst.wiremock.client.WireMock.okJson;
import static com.github.tomakehurst.wiremock.client.WireMock.post;
import static com.github.tomakehurst.wiremock.core.WireMockConfiguration.options;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.github.tomakehurst.wiremock.WireMockServer;
import dev.dbtdiff.config.UserFiles;
import dev.dbtdiff.testing.RsaKeys;
import java.io.IOException;
import java.io.StringReader;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.PrivateKey;
import java.util.Base64;
import java.util.Map;
import java.util.function.Consumer;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.bouncycastle.openssl.PEMKeyPair;
import org.bouncycastle.openssl.PEMParser;
import org.bouncycastle.openssl.jcajce.JcaPEMWriter;
import org.bouncycastle.openssl.jcajce.JcePEMEncryptorBuilder;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each way of signing in, as driver properties. Nothing here opens a connection: some would call a cloud. */
class SignInTest {
    private static final String SNOWFLAKE = "type: snowflake, account: acme_corp-eu, database: PROD, ";
    private static final String REDSHIFT = "type: redshift, host: dw.example.invalid, dbname: dw, ";

    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            user: u, password: ' p', role: R, warehouse: W | user: u, password: ' p', role: R, warehouse: W
            authenticator: oauth, token: t | authenticator: OAUTH, token: t
            method: snowflake_oauth_jwt, jwt_token: t | authenticator: OAUTH, token: t
            method: programmatic_access_token, user: u, token: t | user: u, authenticator: PROGRAMMATIC_ACCESS_TOKEN, token: t
            method: workload_identity, workload_identity_provider: aws | authenticator: WORKLOAD_IDENTITY, workloadIdentityProvider: AWS
            method: sso, user: u | user: u, authenticator: EXTERNALBROWSER, clientStoreTemporaryCredential: 'true'
            method: warehouse, user: u, password: p, private_key_path: unused | user: u, password: p
            method: warehouse_mfa, user: u, password: p | user: u, password: p, authenticator: USERNAME_PASSWORD_MFA, clientRequestMfaToken: 'true'
            authenticator: jwt, token: t | authenticator: OAUTH, token: t
            user: u, authenticator: programmatic_access_token, token: t | user: u, authenticator: PROGRAMMATIC_ACCESS_TOKEN, token: t
            user: u, authenticator: externalbrowser | user: u, authenticator: EXTERNALBROWSER, clientStoreTemporaryCredential: 'true'
            user: u, password: p, authenticator: username_password_mfa | user: u, password: p, authenticator: USERNAME_PASSWORD_MFA, clientRequestMfaToken: 'true'
            user: u, password: p, authenticator: 'https://okta.invalid' | user: u, password: p, authenticator: 'https://okta.invalid'
            authenticator: workload_identity, workload_identity_provider: aws | authenticator: WORKLOAD_IDENTITY, workloadIdentityProvider: AWS
            authenticator: WORKLOAD_IDENTITY, workload_identity_provider: OIDC, token: t | authenticator: WORKLOAD_IDENTITY, workloadIdentityProvider: OIDC, token: t
            authenticator: oauth_client_credentials, oauth_client_id: i, oauth_client_secret: s, oauth_token_request_url: x | authenticator: OAUTH_CLIENT_CREDENTIALS, oauthClientId: i, oauthClientSecret: s, oauthTokenRequestUrl: x
            """)
    void snowflake(String fields, String properties) {
        ConnectionSettings settings = settings(SNOWFLAKE + fields);

        assertThat(settings.url()).isEqualTo("jdbc:snowflake://acme-corp-eu.snowflakecomputing.com:443/");
        assertThat(settings.properties()).isEqualTo(yaml("account: acme_corp-eu, db: PROD, " + properties));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            method: keypair, private_key: MIIEvQ== | PRIVATE KEY
            private_key: MIIEvQ== | PRIVATE KEY
            private_key: MIIEvQ==, private_key_passphrase: p | ENCRYPTED PRIVATE KEY
            private_key: '-----BEGIN PRIVATE KEY----- MIIE vQ== -----END PRIVATE KEY-----' | PRIVATE KEY
            private_key: '-----BEGIN RSA PRIVATE KEY-----\\nMIIEvQ==\\n-----END RSA PRIVATE KEY-----' | RSA PRIVATE KEY
            private_key_path: ~/key.p8, private_key_passphrase: p | ENCRYPTED PRIVATE KEY
            """)
    void snowflakeKeysReachTheDriverAsPem(String fields, String label) throws IOException {
        Files.writeString(
                folder.resolve("key.p8"),
                "\uFEFF-----BEGIN ENCRYPTED PRIVATE KEY-----\r\nMIIEvQ==\r\n-----END ENCRYPTED PRIVATE KEY-----\r\n");

        Map<String, String> properties =
                settings(SNOWFLAKE + "user: u, " + fields).properties();

        assertThat(new String(Base64.getDecoder().decode(properties.get("private_key_base64")), UTF_8))
                .isEqualTo("-----BEGIN " + label + "-----\nMIIEvQ==\n-----END " + label + "-----\n");
        assertThat(properties.get("private_key_pwd")).isEqualTo(label.startsWith("ENCRYPTED") ? "p" : null);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            user: u, pass: p | jdbc:redshift: | user: u, password: p
            method: iam, user: u, cluster_id: c, iam_profile: ci, region: eu-west-1 | jdbc:redshift:iam: | DbUser: u, ClusterID: c, Profile: ci, Region: eu-west-1
            method: iam, user: u, cluster_id: c, access_key_id: k, secret_access_key: s, autocreate: 'True', db_groups: [a, b] | jdbc:redshift:iam: | DbUser: u, ClusterID: c, AccessKeyID: k, SecretAccessKey: s, AutoCreate: 'true', DbGroups: 'a,b'
            method: iam_role, cluster_id: c | jdbc:redshift:iam: | ClusterID: c, groupFederation: 'true'
            method: iam_role, is_serverless: true, serverless_work_group: g | jdbc:redshift:iam: | isServerless: 'true', serverlessWorkGroup: g, groupFederation: 'false'
            method: browser_identity_center, idc_region: r, issuer_url: i | jdbc:redshift: | plugin_name: com.amazon.redshift.plugin.BrowserIdcAuthPlugin, idc_region: r, issuer_url: i
            """)
    void redshift(String fields, String scheme, String properties) {
        ConnectionSettings settings = settings(REDSHIFT + fields);

        assertThat(settings.url()).isEqualTo(scheme + "//dw.example.invalid:5439/dw");
        assertThat(settings.properties()).isEqualTo(yaml("sslmode: verify-ca, " + properties));
    }

    @ParameterizedTest
    @CsvSource({"AES-256-CBC, true", "DES-EDE3-CBC, false"})
    void anEncryptedKeyInTheTraditionalFormIsDecrypted(String cipher, boolean keepsLineBreaks) throws Exception {
        PrivateKey key = RsaKeys.FIRST.getPrivate();
        StringWriter pem = new StringWriter();
        try (JcaPEMWriter writer = new JcaPEMWriter(pem)) {
            writer.writeObject(
                    key,
                    new JcePEMEncryptorBuilder(cipher)
                            .setProvider(new BouncyCastleProvider())
                            .build("sesame".toCharArray()));
        }
        Files.writeString(
                folder.resolve("key.pem"),
                keepsLineBreaks ? pem.toString() : pem.toString().replace('\n', ' '));
        String fields = SNOWFLAKE + "user: u, private_key_path: key.pem";

        Map<String, String> properties =
                settings(fields + ", private_key_passphrase: sesame").properties();

        String plain = new String(Base64.getDecoder().decode(properties.get("private_key_base64")), UTF_8);
        assertThat(((PEMKeyPair) new PEMParser(new StringReader(plain)).readObject())
                        .getPrivateKeyInfo()
                        .getEncoded())
                .isEqualTo(key.getEncoded());
        assertThat(properties).doesNotContainKey("private_key_pwd");
        assertThatThrownBy(() -> settings(fields)).hasMessageContaining("Add `private_key_passphrase`");
        assertThatThrownBy(() -> settings(fields + ", private_key_passphrase: other"))
                .hasMessageContaining("does not decrypt");
    }

    @Test
    void aServerlessHostNeedsNoCluster() {
        String host = "g.123.eu-west-1.redshift-serverless.example.invalid";

        assertThat(settings("type: redshift, method: iam, user: u, dbname: dw, host: " + host)
                        .properties())
                .containsEntry("isServerless", "true")
                .doesNotContainKey("ClusterID");
    }

    @Test
    void postgres() {
        ConnectionSettings settings = settings("type: postgres, host: '::1', port: '6000', database: my db, user: u,"
                + " pass: 1234, role: Reader, search_path: 'a,b', sslmode: require, sslrootcert: ca.pem");

        assertThat(settings.url()).isEqualTo("jdbc:postgresql://[::1]:6000/my+db");
        assertThat(settings.properties())
                .containsEntry("password", "1234")
                .containsEntry("options", "-c search_path=a,b")
                .containsEntry("sslrootcert", folder.resolve("ca.pem").toString());
    }

    @Test
    void aRefreshTokenIsTradedForAnAccessToken() {
        withTokenServer(port -> {
            String snowflake = SNOWFLAKE + "host: 127.0.0.1, protocol: http, port: " + port
                    + ", authenticator: oauth, oauth_client_id: id, oauth_client_secret: secret, token: ";
            String redshift = REDSHIFT + "method: oauth_token_identity_center, token_endpoint: {type: okta,"
                    + " request_url: 'http://127.0.0.1:" + port + "/oauth/token-request', idp_auth_credentials:"
                    + " aWQ6c2VjcmV0, request_data: 'grant_type=refresh_token&refresh_token=a%2Bb'}";

            assertThat(settings(snowflake + "a+b").properties()).containsEntry("token", "fresh");
            assertThat(settings(snowflake.replace("authenticator: oauth", "method: snowflake_oauth") + "a+b")
                            .properties())
                    .containsEntry("token", "fresh");
            assertThat(settings(snowflake.replace(" token:", " refresh_token:") + "a+b")
                            .properties())
                    .containsEntry("token", "fresh");
            assertThat(settings(redshift).properties())
                    .containsEntry("token", "fresh")
                    .containsEntry("token_type", "EXT_JWT");
            assertThatThrownBy(() -> settings(snowflake + "stale"))
                    .hasMessageContaining("refresh token may have expired")
                    .hasMessageNotContaining("stale");
        });
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            type: snowflake, account: a, user: u | no way to sign in
            type: snowflake, account: a.snowflakecomputing.com | not a URL
            type: snowflake, account: a, authenticator: magic | `magic` is not known
            type: snowflake, account: a, authenticator: oauth | `token` is missing
            type: snowflake, account: a, authenticator: workload_identity, workload_identity_provider: x | AWS, AZURE, GCP or OIDC
            type: snowflake, account: a, private_key_path: hunter2 | names no file
            type: snowflake, account: a, private_key: hunter2 | PKCS#8
            type: snowflake, account: a, private_key: hunter2, private_key_path: k | Keep one
            type: redshift, host: h, user: u | `password` is missing
            type: redshift, host: h, method: iam, user: u | `cluster_id` is missing
            type: redshift, host: h, method: iam, user: u, cluster_id: c, secret_access_key: hunter2 | `access_key_id` is missing
            type: postgres, host: h, user: u, port: hunter2 | `port` must be a whole number
            type: duckdb | in memory
            type: duckdb, path: gone.duckdb | Run `dbt build` first
            """)
    void anIncompleteTargetSaysWhatToFix(String fields, String message) {
        assertThatThrownBy(() -> settings(fields)).hasMessageContaining(message).hasMessageNotContaining("hunter2");
    }

    private static void withTokenServer(Consumer<Integer> test) {
        WireMockServer server = new WireMockServer(options().dynamicPort().bindAddress("127.0.0.1"));
        server.start();
        try {
            server.stubFor(post("/oauth/token-request")
                    .withBasicAuth("id", "secret")
                    .withRequestBody(equalTo("grant_type=refresh_token&refresh_token=a%2Bb"))
                    .willReturn(okJson("{\"access_token\": \"fresh\"}")));
            test.accept(server.port());
        } finally {
            server.stop();
        }
    }

    private static Object yaml(String fields) {
        return UserFiles.parseYaml("expected", "{" + fields + "}");
    }

    private ConnectionSettings settings(String fields) {
        try {
            Files.writeString(folder.resolve("profiles.yml"), "p: {outputs: {default: {" + fields + "}}}");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return new Profiles(new Profiles.Choice(null, null, "p", null), new DbtEnvironment(Map.of(), folder, folder))
                .target()
                .settings();
    }
}
