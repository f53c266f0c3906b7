package dev.dbtdiff.warehouse.snowflake;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dbtdiff.config.UserFiles;
import dev.dbtdiff.core.Warehouses;
import dev.dbtdiff.warehouse.ConnectionSettings;
import dev.dbtdiff.warehouse.DriverProperties;
import dev.dbtdiff.warehouse.Fields;
import dev.dbtdiff.warehouse.OutboundProxy;
import dev.dbtdiff.warehouse.TokenEndpoint;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** dbt-snowflake's fields as the Snowflake driver's properties. */
final class SnowflakeProfile {
    private static final String DOMAIN = ".snowflakecomputing.com";
    private static final String CHINESE_DOMAIN = ".snowflakecomputing.cn";
    private static final Set<String> IDENTITY_PROVIDERS = Set.of("AWS", "AZURE", "GCP", "OIDC");

    /** dbt 2 takes a {@code method} in place of each of these authenticators. */
    private static final Map<String, String> METHODS = Map.of(
            "keypair", "snowflake_jwt",
            "sso", "externalbrowser",
            "snowflake_oauth", "oauth",
            "snowflake_oauth_jwt", "jwt",
            "warehouse", "snowflake",
            "warehouse_mfa", "username_password_mfa",
            "programmatic_access_token", "programmatic_access_token",
            "workload_identity", "workload_identity");

    private final Fields output;
    private final DriverProperties properties;
    private final String origin;

    private SnowflakeProfile(Fields output) {
        this.output = output;
        String account = output.required("account");
        if (account.contains(DOMAIN) || account.contains("/")) {
            throw output.problem("`account` must be the identifier alone, such as myorg-myaccount, and not a URL");
        }
        boolean inChina = account.matches("(?i)[^.]+\\.cn-.*");
        String host = output.word("host").orElse(account.replace('_', '-') + (inChina ? CHINESE_DOMAIN : DOMAIN));
        String protocol = output.word("protocol").orElse("https").toLowerCase(Locale.ROOT);
        origin = protocol + "://"
                + DriverProperties.address(host, output.number("port").orElse(443));
        properties = new DriverProperties(output)
                .set("account", account.split("\\.", 2)[0])
                .copy("user", "user")
                .copy("db", "database")
                .copy("schema", "schema")
                .copy("warehouse", "warehouse")
                .copy("role", "role")
                .copyNumber(Warehouses.CONNECT_RETRIES, "connect_retries")
                .copy("S3_STAGE_VPCE_DNS_NAME", "s3_stage_vpce_dns_name");
        if (output.flag("insecure_mode")) {
            properties.set("disableOCSPChecks", true);
        }
        if (output.flag("client_session_keep_alive")) {
            properties.set("CLIENT_SESSION_KEEP_ALIVE", true);
        }
        if (protocol.equals("http")) {
            properties.set("ssl", "off");
        }
    }

    static ConnectionSettings settings(Fields output, Function<String, Path> files) {
        SnowflakeProfile profile = new SnowflakeProfile(output);
        profile.signIn(files);
        String url = "jdbc:snowflake" + profile.origin.substring(profile.origin.indexOf("://")) + "/";
        return SnowflakeNetwork.complete(profile.properties.at(url), profile.proxy(), output::variable);
    }

    /** As in dbt, a host without a port is ignored, and so is a scheme before it. */
    private Optional<OutboundProxy> proxy() {
        return output.word("proxy_host")
                .map(host -> host.replaceFirst("^https?://", ""))
                .flatMap(host ->
                        output.number("proxy_port").map(port -> new OutboundProxy("http", host, port, null, null)));
    }

    private void signIn(Function<String, Path> files) {
        Optional<String> method = output.word("method").map(METHODS::get);
        Optional<String> key =
                method.orElse("snowflake_jwt").equals("snowflake_jwt") ? privateKey(files) : Optional.empty();
        if (key.isPresent()) {
            keyPair(key.get());
            return;
        }
        String authenticator = method.or(() -> output.word("authenticator"))
                .orElseGet(() -> output.word("password").isEmpty()
                                && output.word("oauth_client_id").isPresent()
                        ? "oauth"
                        : "snowflake");
        switch (authenticator.toLowerCase(Locale.ROOT)) {
            case "oauth" -> properties.set("authenticator", "OAUTH").set("token", accessToken());
            case "jwt" -> properties.set("authenticator", "OAUTH").require("token", "token", "jwt_token");
            case "programmatic_access_token" ->
                properties.set("authenticator", "PROGRAMMATIC_ACCESS_TOKEN").require("token", "token", "password");
            case "oauth_client_credentials" ->
                properties
                        .set("authenticator", "OAUTH_CLIENT_CREDENTIALS")
                        .require("oauthClientId", "oauth_client_id")
                        .require("oauthClientSecret", "oauth_client_secret")
                        .require("oauthTokenRequestUrl", "oauth_token_request_url")
                        .copy("oauthScope", "oauth_scope");
            case "oauth_authorization_code" -> properties.set("authenticator", "OAUTH_AUTHORIZATION_CODE");
            case "workload_identity" -> workloadIdentity();
            // The cached token spares a browser window, or a push to a phone, for each further connection.
            case "externalbrowser" ->
                properties
                        .set("authenticator", "EXTERNALBROWSER")
                        .require("user", "user")
                        .set("clientStoreTemporaryCredential", true);
            case "username_password_mfa" ->
                password().set("authenticator", "USERNAME_PASSWORD_MFA").set("clientRequestMfaToken", true);
            case "snowflake" -> password();
            case "snowflake_jwt" -> throw output.problem("`private_key_path` is missing. Add it, or `private_key`");
            default -> {
                if (!authenticator.startsWith("https://")) {
                    throw output.problem("the authenticator `" + authenticator + "` is not known. Use oauth, jwt,"
                            + " programmatic_access_token, workload_identity, externalbrowser, username_password_mfa"
                            + " or an Okta URL, or leave it out for a key pair");
                }
                password().set("authenticator", authenticator);
            }
        }
    }

    private DriverProperties password() {
        if (!properties.require("user", "user").copy("password", "password").has("password")) {
            throw output.problem("there is no way to sign in. Add `private_key_path`, `password` or `authenticator`");
        }
        return properties;
    }

    private void workloadIdentity() {
        String provider = output.required("workload_identity_provider").toUpperCase(Locale.ROOT);
        if (!IDENTITY_PROVIDERS.contains(provider)) {
            throw output.problem("`workload_identity_provider` must be AWS, AZURE, GCP or OIDC");
        }
        properties
                .set("authenticator", "WORKLOAD_IDENTITY")
                .set("workloadIdentityProvider", provider)
                .copy("workloadIdentityEntraResource", "workload_identity_entra_resource");
        if (provider.equals("OIDC")) {
            properties.require("token", "token");
        }
    }

    /**
     * The OAuth access token. If the profile also has a client's id and secret, dbt takes its `token` for a refresh
     * token.
     */
    private String accessToken() {
        String token = output.required("token", "refresh_token");
        if (output.word("oauth_client_id", "oauth_client_secret").isEmpty()) {
            return token;
        }
        String client = output.required("oauth_client_id") + ":" + output.required("oauth_client_secret");
        return TokenEndpoint.accessToken(
                output,
                origin + "/oauth/token-request",
                base64(client),
                "grant_type=refresh_token&refresh_token=" + URLEncoder.encode(token, UTF_8));
    }

    private void keyPair(String pem) {
        properties.set("authenticator", "SNOWFLAKE_JWT").require("user", "user").set("private_key_base64", base64(pem));
        if (!pem.contains("BEGIN RSA")) {
            properties.copy("private_key_pwd", "private_key_passphrase");
        }
        if (pem.contains("BEGIN ENCRYPTED") && !properties.has("private_key_pwd")) {
            throw output.problem("the private key is encrypted. Add `private_key_passphrase`");
        }
    }

    /** The key as PEM, the only form that the driver reads. dbt also takes the bare Base64 of its DER form. */
    private Optional<String> privateKey(Function<String, Path> files) {
        Optional<String> inline = output.word("private_key");
        Optional<Path> file = output.word("private_key_path").map(files);
        if (inline.isPresent() && file.isPresent()) {
            throw output.problem("both `private_key` and `private_key_path` are set. Keep one");
        }
        if (file.isPresent() && !Files.isRegularFile(file.get())) {
            // The value is not shown, since it may be the key itself.
            throw output.problem("`private_key_path` names no file. Correct it, or give the key as `private_key`");
        }
        return inline.or(() -> file.map(UserFiles::readText)).map(this::asPem);
    }

    private String asPem(String key) {
        // CI systems hand keys over with their line breaks turned into spaces or into \n.
        String text = key.replace("\\n", "\n");
        if (TraditionalKey.isEncrypted(text)) {
            return TraditionalKey.decrypted(text, output);
        }
        String label = text.contains("-----BEGIN ")
                ? text.replaceFirst("(?s).*?-----BEGIN ([A-Z ]*).*", "$1")
                : (output.text("private_key_passphrase").isPresent() ? "ENCRYPTED " : "") + "PRIVATE KEY";
        String body = text.replaceFirst("(?s).*?-----BEGIN [A-Z ]*-----", "")
                .replaceFirst("(?s)-----END .*", "")
                .replaceAll("\\s", "");
        if (!label.endsWith("PRIVATE KEY") || !body.matches("MI[A-Za-z0-9+/]+={0,2}")) {
            throw output.problem(
                    "the private key cannot be read. Give it as PKCS#8, which `openssl pkcs8 -topk8` writes");
        }
        return "-----BEGIN " + label + "-----\n" + body.replaceAll(".{1,64}", "$0\n") + "-----END " + label + "-----\n";
    }

    private static String base64(String text) {
        return Base64.getEncoder().encodeToString(text.getBytes(UTF_8));
    }
}
