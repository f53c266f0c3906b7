package dev.dbtdiff.warehouse.redshift;

import dev.dbtdiff.core.Warehouses;
import dev.dbtdiff.warehouse.ConnectionSettings;
import dev.dbtdiff.warehouse.DriverProperties;
import dev.dbtdiff.warehouse.Fields;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** dbt-redshift's fields as the Redshift driver's properties. */
final class RedshiftProfile {
    private static final int DEFAULT_PORT = 5439;
    private static final String PLUGINS = "com.amazon.redshift.plugin.";

    private final Fields output;
    private final DriverProperties properties;
    private final String host;

    private RedshiftProfile(Fields output) {
        this.output = output;
        this.host = output.required("host");
        this.properties = new DriverProperties(output)
                .copyNumber("connectTimeout", "connect_timeout")
                .copyNumber(Warehouses.CONNECT_RETRIES, "retries")
                .copy("queryGroup", "query_group");
    }

    static ConnectionSettings settings(Fields output) {
        return new RedshiftProfile(output).settings();
    }

    private ConnectionSettings settings() {
        String method = output.word("method").orElse("database").toLowerCase(Locale.ROOT);
        switch (method) {
            case "database" -> password();
            case "iam" -> iamUser();
            case "iam_role" -> iam(false).set("groupFederation", !isServerless());
            case "browser_identity_center" ->
                properties
                        .set("plugin_name", PLUGINS + "BrowserIdcAuthPlugin")
                        .require("idc_region", "idc_region")
                        .require("issuer_url", "issuer_url")
                        .copy("idc_client_display_name", "idc_client_display_name")
                        .copyNumber("listen_port", "idp_listen_port")
                        .copyNumber("idp_response_timeout", "idp_response_timeout");
            case "oauth_token_identity_center" ->
                IdentityCenterTokens.describe(
                        output.mapping("token_endpoint")
                                .orElseThrow(() -> output.problem("`token_endpoint` is missing. Add it")),
                        properties
                                .set("plugin_name", PLUGINS + "IdpTokenAuthPlugin")
                                .set("token_type", "EXT_JWT"));
            default ->
                throw output.problem("the method `" + method + "` is not known. Use database, iam, iam_role,"
                        + " browser_identity_center or oauth_token_identity_center");
        }
        encryption();
        keepAlive();
        output.word("role").ifPresent(this::role);
        return properties.at((method.startsWith("iam") ? "jdbc:redshift:iam://" : "jdbc:redshift://")
                + DriverProperties.address(host, output.number("port").orElse(DEFAULT_PORT)) + "/"
                + output.required("dbname", "database"));
    }

    /** As in dbt, every mode that encrypts also checks the certificate. */
    private void encryption() {
        switch (output.word("sslmode").orElse("prefer").toLowerCase(Locale.ROOT)) {
            case "disable" -> properties.set("ssl", false);
            case "verify-full" -> properties.set("sslmode", "verify-full");
            default -> properties.set("sslmode", "verify-ca");
        }
    }

    private void keepAlive() {
        if (output.word("tcp_keepalive").isPresent() && !output.flag("tcp_keepalive")) {
            properties.set("tcpKeepAlive", false);
        }
        List<Integer> timing = Stream.of("idle", "interval", "count")
                .map(part -> output.number("tcp_keepalive_" + part).orElse(0))
                .toList();
        if (timing.stream().anyMatch(number -> number > 0)) {
            properties.set("socketFactoryArg", timing.get(0) + "," + timing.get(1) + "," + timing.get(2));
        }
    }

    /** dbt pastes the name into its statement, so it may be bare or in quotes. */
    private void role(String name) {
        if (!name.matches("[\\p{L}_][\\p{L}\\p{N}_$]*|\"([^\"]|\"\")+\"|'[^'\\\\]+'")) {
            throw output.problem("`role` must be one name. Put double quotes around one that holds punctuation");
        }
        properties.set(Warehouses.SESSION_SQL, "SET ROLE " + name);
    }

    private void password() {
        if (!properties
                .require("user", "user")
                .copy("password", "password", "pass")
                .has("password")) {
            throw output.problem("`password` is missing. Add it, or set `method` to iam or iam_role");
        }
    }

    private void iamUser() {
        boolean hasKeys = output.word("access_key_id", "secret_access_key").isPresent();
        iam(hasKeys).require("DbUser", "user");
        if (hasKeys) {
            properties.require("AccessKeyID", "access_key_id").require("SecretAccessKey", "secret_access_key");
        }
        if (output.flag("autocreate")) {
            properties.set("AutoCreate", true);
        }
        List<String> groups = output.texts("db_groups");
        if (!groups.isEmpty()) {
            properties.set("DbGroups", String.join(",", groups));
        }
    }

    private DriverProperties iam(boolean hasKeys) {
        // Python's SDK reads AWS_DEFAULT_REGION, and Java's does not. It is not needed for an amazonaws.com host, which
        // names its region.
        output.word("region")
                .or(() -> output.variable("AWS_DEFAULT_REGION").filter(unused -> !host.contains(".amazonaws.com")))
                .ifPresent(region -> properties.set("Region", region));
        if (!hasKeys && !properties.copy("Profile", "iam_profile").has("Profile")) {
            identityFromDotEnv();
        }
        if (isServerless()) {
            return properties
                    .set("isServerless", true)
                    .copy("serverlessWorkGroup", "serverless_work_group")
                    .copy("serverlessAcctId", "serverless_acct_id");
        }
        return properties.require("ClusterID", "cluster_id");
    }

    private boolean isServerless() {
        return host.contains("serverless") || output.flag("is_serverless");
    }

    /** dbt's AWS client sees the variables of a .env file, and Java's sees only the process's own. */
    private void identityFromDotEnv() {
        if (System.getenv("AWS_ACCESS_KEY_ID") != null) {
            return;
        }
        if (output.variable("AWS_ACCESS_KEY_ID").isPresent()) {
            Map.of(
                            "AccessKeyID", "AWS_ACCESS_KEY_ID",
                            "SecretAccessKey", "AWS_SECRET_ACCESS_KEY",
                            "SessionToken", "AWS_SESSION_TOKEN")
                    .forEach((property, name) ->
                            output.variable(name).ifPresent(value -> properties.set(property, value)));
        } else if (System.getenv("AWS_PROFILE") == null) {
            output.variable("AWS_PROFILE").ifPresent(name -> properties.set("Profile", name));
        }
    }
}
