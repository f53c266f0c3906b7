package dev.dbtdiff.warehouse.databricks;

import dev.dbtdiff.warehouse.ConnectionSettings;
import dev.dbtdiff.warehouse.DriverProperties;
import dev.dbtdiff.warehouse.Fields;
import java.nio.file.Path;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Collectors;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** dbt-databricks' fields as the Databricks driver's properties. */
final class DatabricksProfile {
    private static final int OAUTH = 11;
    private static final int GIVEN_TOKEN = 0;
    private static final int CLIENT_SECRET = 1;
    private static final int BROWSER = 2;

    private final Fields output;
    private final Workspace workspace;
    private final DriverProperties properties;

    private DatabricksProfile(Fields output) {
        this.output = output;
        workspace = new Workspace(output, "session_properties");
        properties = workspace.properties.set("ConnCatalog", catalog(output));
    }

    static String catalog(Fields output) {
        return output.word("catalog", "database")
                .or(() -> output.mapping("session_properties")
                        .flatMap(session -> session.word(Workspace.CATALOG_SETTING)))
                .orElse("hive_metastore");
    }

    static ConnectionSettings settings(Fields output, Function<String, Path> files) {
        DatabricksProfile profile = new DatabricksProfile(output);
        String httpPath = output.required("http_path");
        output.word("query_tags").ifPresent(profile::tags);
        output.mapping("connection_parameters")
                .flatMap(parameters -> parameters.mapping("http_headers"))
                .ifPresent(profile::headers);
        profile.signIn(files);
        return profile.workspace.at(httpPath, "`http_path`");
    }

    /** Picks the way to sign in, in dbt's order of precedence. */
    private void signIn(Function<String, Path> files) {
        if (output.word("token").isPresent()) {
            workspace.signInWithToken();
            return;
        }
        String type = output.word("auth_type")
                .orElseThrow(() -> output.problem("there is no way to sign in. Add `token`, or `auth_type: oauth`"
                        + " with `client_id` and `client_secret`"));
        switch (type) {
            case "env-oidc" -> federation().set(IdentityToken.PROPERTY, IdentityToken.fromEnvironment(output));
            case "file-oidc" -> IdentityToken.fromFile(output, files).forEach(federation()::set);
            case "oauth" -> oauth();
            default ->
                throw output.problem("the auth_type `" + type + "` is not supported. Use oauth, env-oidc or file-oidc,"
                        + " or give a `token`");
        }
    }

    /** The driver trades the identity provider's token for the workspace's. */
    private DriverProperties federation() {
        return flow(GIVEN_TOKEN).require("Identity_Federation_Client_Id", "client_id");
    }

    private void oauth() {
        Optional<String> secret = output.word("client_secret");
        if (output.word("azure_client_id", "azure_client_secret").isPresent()) {
            client("azure_client_id", "azure_client_secret").set("AzureTenantId", AzureTenant.of(workspace, output));
        } else if (secret.isPresent()) {
            client("client_id", "client_secret");
            // Databricks' own secrets start with "dose". On Azure, dbt takes any other secret for Entra ID's.
            if (AzureTenant.hosts(workspace) && !secret.get().startsWith("dose")) {
                properties.set("AzureTenantId", AzureTenant.of(workspace, output));
            }
        } else {
            // The token cache avoids opening a browser window for each model. Only this run knows its passphrase.
            flow(BROWSER).copy("OAuth2ClientId", "client_id").set("TokenCachePassPhrase", UUID.randomUUID());
        }
    }

    private DriverProperties client(String id, String secret) {
        return flow(CLIENT_SECRET).require("OAuth2ClientId", id).require("OAuth2Secret", secret);
    }

    private DriverProperties flow(int flow) {
        return properties.set("AuthMech", OAUTH).set("Auth_Flow", flow);
    }

    private void headers(Fields headers) {
        for (String name : headers.names()) {
            headers.word(name).ifPresent(value -> properties.set("http.header." + name, value));
        }
    }

    /** Passes on the profile's query tags, which are often used to attribute costs. */
    private void tags(String json) {
        JsonNode tags;
        try {
            tags = JsonMapper.shared().readTree(json);
        } catch (JacksonException notJson) {
            tags = JsonMapper.shared().missingNode();
        }
        if (!tags.isObject() || !tags.valueStream().allMatch(JsonNode::isString)) {
            throw output.problem("`query_tags` must be JSON in quotes, such as '{\"team\": \"finance\"}'");
        }
        properties.set(
                "QUERY_TAGS",
                tags.propertyStream()
                        .map(tag ->
                                tag.getKey() + ":" + tag.getValue().asString().replaceAll("[\\\\,:]", "\\\\$0"))
                        .collect(Collectors.joining(",")));
    }
}
