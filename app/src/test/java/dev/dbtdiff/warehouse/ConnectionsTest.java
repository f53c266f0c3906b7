package dev.dbtdiff.warehouse;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.ScriptedSnowflake;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.TestPostgres;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.testing.RsaKeys;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.AlgorithmParameters;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.Signature;
import java.time.Duration;
import java.util.Base64;
import java.util.Map;
import javax.crypto.Cipher;
import javax.crypto.EncryptedPrivateKeyInfo;
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.PBEKeySpec;
import org.assertj.core.util.Throwables;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

class ConnectionsTest {
    @TempDir
    Path folder;

    private static long count(Warehouse opened, String query) {
        try (Warehouse warehouse = opened) {
            return warehouse
                    .profile(
                            new Source.Query(query),
                            DiffOptions.builder().build(),
                            QueryControl.within(Duration.ofMinutes(1)))
                    .rows();
        }
    }

    @Test
    void theSandboxReadsItsOwnTablesAndNoOtherFile() throws IOException {
        String url = "jdbc:duckdb:" + folder.resolve("w.duckdb");
        Path file = Files.writeString(folder.resolve("private.csv"), "a\n1\n2\n");
        TestPostgres.execute(
                url,
                "CREATE TABLE t AS SELECT now() AS a, '{}'::json AS j; CREATE VIEW v AS FROM read_csv('" + file + "')");
        ConnectionSettings settings = new ConnectionSettings(url, Map.of("Enable_External_Access", "true"));

        assertThat(count(Connections.open(settings), "FROM v")).isEqualTo(2);
        assertThat(count(Connections.openSandboxed(settings), "FROM t WHERE current_setting('lock_configuration')"))
                .isEqualTo(1);
        for (String query :
                new String[] {"FROM v", "FROM read_text('" + file + "')", "FROM glob('" + folder + "/*')"}) {
            assertThatThrownBy(() -> count(Connections.openSandboxed(settings), query))
                    .hasMessageContaining("The service gives DuckDB no access to files");
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"jdbc:duckdb:md:db", "jdbc:duckdb:ducklake:x", "jdbc:duckdb:w.duckdb;enable_external_access=true"
            })
    void theSandboxRefusesAUrlThatCouldUndoIt(String url) {
        assertThatThrownBy(() -> Connections.openSandboxed(new ConnectionSettings(url, Map.of())))
                .isInstanceOf(InputException.class);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "jdbc:postgresql://127.0.0.1:PORT/too/many/parts?password=hunter2",
                "jdbc:postgresql://127.0.0.1:PORT/postgres?user=hunter2&password=hunter2",
                "jdbc:redshift://127.0.0.1:PORT/postgres?ssl=false&loginTimeout=x&connectTimeout=hunter2&PWD=hunter2",
                "jdbc:duckdb:;no_such_token=hunter2",
                "jdbc:unknown://ana:hunter2@127.0.0.1:PORT/db"
            })
    void noFailureRepeatsASecretOfTheUrl(String url) {
        ConnectionSettings settings = new ConnectionSettings(url.replace("PORT", "" + TestPostgres.port()), Map.of());

        assertThatThrownBy(() -> count(Connections.open(settings), "SELECT 1"))
                .isInstanceOf(DiffException.class)
                .satisfies(
                        failure -> assertThat(Throwables.getStackTrace(failure)).doesNotContain("hunter2"));
    }

    /** Opening connects to nothing, so no browser could start even if this failed. */
    @Test
    void theServiceRefusesBrowserSignIn() {
        ConnectionSettings settings =
                new ConnectionSettings("jdbc:snowflake://a.invalid/", Map.of("authenticator", "EXTERNALBROWSER"));

        assertThatThrownBy(() -> Connections.openSandboxed(settings)).hasMessageContaining("no browser");
    }

    @Test
    void anEncryptedKeyInAProfileSignsTheSnowflakeLogin() throws IOException, GeneralSecurityException {
        KeyPair keys = RsaKeys.FIRST;
        try (ScriptedSnowflake snowflake = new ScriptedSnowflake()) {
            String signIn = "private_key: " + encrypted(keys, "hunter2") + ", private_key_passphrase: ";

            assertThatThrownBy(() -> count(open(snowflake, signIn + "wrong"), "SELECT 1"))
                    .hasMessageContaining("passphrase");
            assertThat(snowflake.requests(ScriptedSnowflake.LOGIN)).isEmpty();

            JsonNode login = login(snowflake, signIn + "hunter2");
            String token = login.path("TOKEN").asString();
            Signature signature = Signature.getInstance("SHA256withRSA");
            signature.initVerify(keys.getPublic());
            signature.update(token.substring(0, token.lastIndexOf('.')).getBytes(StandardCharsets.US_ASCII));
            assertThat(signature.verify(Base64.getUrlDecoder().decode(token.substring(token.lastIndexOf('.') + 1))))
                    .isTrue();
            assertThat(login.toString()).doesNotContain("hunter2");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"programmatic_access_token", "oauth"})
    void aTokenInAProfileReachesSnowflake(String authenticator) throws IOException {
        try (ScriptedSnowflake snowflake = new ScriptedSnowflake()) {
            JsonNode login = login(snowflake, "authenticator: " + authenticator + ", token: hunter2");

            assertThat(login.path("AUTHENTICATOR").asString()).isEqualToIgnoringCase(authenticator);
            assertThat(login.path("TOKEN").asString()).isEqualTo("hunter2");
        }
    }

    private JsonNode login(ScriptedSnowflake snowflake, String signIn) {
        assertThatThrownBy(() -> count(open(snowflake, signIn), "SELECT 1")).hasMessageContaining("does not exist");
        return snowflake.requests(ScriptedSnowflake.LOGIN).get(0).path("data");
    }

    private Warehouse open(ScriptedSnowflake snowflake, String signIn) throws IOException {
        Files.writeString(
                folder.resolve("profiles.yml"),
                "p: {outputs: {default: {type: snowflake, account: a, user: u, host: 127.0.0.1, protocol: http, port: "
                        + snowflake.port() + ", " + signIn + "}}}");
        Profiles.Target target = new Profiles(
                        new Profiles.Choice(null, null, "p", null), new DbtEnvironment(Map.of(), folder, folder))
                .target();
        return Connections.open(target.settings(), target.secrets());
    }

    /** PBES2, as openssl writes it, in bare Base64. */
    private static String encrypted(KeyPair keys, String passphrase) throws GeneralSecurityException, IOException {
        String algorithm = "PBEWithHmacSHA256AndAES_256";
        Cipher cipher = Cipher.getInstance(algorithm);
        cipher.init(
                Cipher.ENCRYPT_MODE,
                SecretKeyFactory.getInstance(algorithm).generateSecret(new PBEKeySpec(passphrase.toCharArray())));
        byte[] data = cipher.doFinal(keys.getPrivate().getEncoded());
        AlgorithmParameters parameters = AlgorithmParameters.getInstance("PBES2");
        parameters.init(cipher.getParameters().getEncoded());
        return Base64.getEncoder().encodeToString(new EncryptedPrivateKeyInfo(parameters, data).getEncoded());
    }
}
