package dev.dbtdiff.warehouse.redshift;

import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.warehouse.ConnectionSettings;
import dev.dbtdiff.warehouse.DriverProperties;
import dev.dbtdiff.warehouse.Fields;
import dev.dbtdiff.warehouse.OutboundProxy.Variables;
import dev.dbtdiff.warehouse.TokenEndpoint;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;

/** Identity Center takes a token only once, so like dbt, this asks the identity provider for one at each sign-in. */
final class IdentityCenterTokens {
    // Properties of our own. Those whose names end in "secret" are kept out of errors.
    private static final String URL = "token_endpoint_url";
    private static final String CLIENT = "token_endpoint_client_secret";
    private static final String FORM = "token_endpoint_form_secret";

    private final Map<String, String> settings;
    private final AtomicBoolean firstIsUnused = new AtomicBoolean(true);

    IdentityCenterTokens(ConnectionSettings settings) {
        this.settings = settings.properties();
    }

    /**
     * Adds the token endpoint to the properties. The first token is fetched now, so that a mistake is reported as the
     * profile's.
     */
    static void describe(Fields endpoint, DriverProperties properties) {
        String type = endpoint.required("type");
        if (!type.matches("(?i)okta|entra")) {
            throw endpoint.problem("`type` must be okta or entra");
        }
        String url = endpoint.required("request_url");
        String form = endpoint.required("request_data");
        String client = type.equalsIgnoreCase("okta") ? endpoint.required("idp_auth_credentials") : null;
        properties.set(URL, url).set(FORM, form).set("token", TokenEndpoint.accessToken(endpoint, url, client, form));
        if (client != null) {
            properties.set(CLIENT, client);
        }
    }

    static boolean areNeeded(ConnectionSettings settings) {
        return settings.properties().containsKey(URL);
    }

    /** The driver's properties, with a token that no sign-in has had. */
    Map<String, String> properties() {
        Map<String, String> properties = new HashMap<>(settings);
        String url = Objects.requireNonNull(properties.remove(URL));
        String client = properties.remove(CLIENT);
        String form = Objects.requireNonNullElse(properties.remove(FORM), "");
        if (!firstIsUnused.getAndSet(false)) {
            TokenEndpoint endpoint = new TokenEndpoint(
                    Variables.OF_THIS_PROCESS,
                    why -> new DiffException(DiffException.Kind.CONNECTION, "Signing in failed: " + why + "."));
            properties.put("token", endpoint.accessToken(url, client, form));
        }
        return properties;
    }
}
