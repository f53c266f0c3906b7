package dev.dbtdiff.warehouse.databricks;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.warehouse.ConnectionSettings;
import dev.dbtdiff.warehouse.OutboundProxy;
import dev.dbtdiff.warehouse.OutboundProxy.Variables;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Gives Databricks' driver the proxy that dbt's connector would take from the environment. */
final class DatabricksProxy {
    private static final Pattern ADDRESS = Pattern.compile("jdbc:databricks://([^/:;]+)(?::(\\d{1,5}))?");

    private DatabricksProxy() {}

    /** Settings that decide on a proxy for themselves stay as they are. */
    static ConnectionSettings addTo(ConnectionSettings settings, Variables variables) {
        Matcher address = ADDRESS.matcher(settings.url());
        if (settings.mentions("\\bUse(System)?Proxy=") || !address.lookingAt()) {
            return settings;
        }
        Map<String, String> properties = new HashMap<>(settings.properties());
        int port = address.group(2) == null ? 443 : Integer.parseInt(address.group(2));
        if (OutboundProxy.bypassed(address.group(1), port, variables)) {
            // Set explicitly, since NO_PROXY may come from a .env file, which a later look at the process's variables
            // would miss.
            properties.put("UseProxy", "0");
        } else {
            OutboundProxy.named(settings.mentions("\\bssl=0") ? "http" : "https", variables)
                    .ifPresent(proxy -> properties.putAll(asProperties(proxy, variables)));
        }
        return new ConnectionSettings(settings.url(), properties);
    }

    private static Map<String, String> asProperties(OutboundProxy proxy, Variables variables) {
        if (proxy.scheme().equals("https")) {
            throw new InputException("Databricks cannot be reached through a proxy whose own address starts with"
                    + " https://. Name it with http://, or put the workspace's host in NO_PROXY.");
        }
        Map<String, String> properties = new HashMap<>(
                Map.of("UseProxy", "1", "ProxyHost", proxy.host(), "ProxyPort", String.valueOf(proxy.port())));
        if (proxy.user() != null) {
            properties.put("ProxyAuth", "1");
            properties.put("ProxyUID", proxy.user());
            properties.put("ProxyPWD", Objects.toString(proxy.password(), ""));
        }
        // Entra ID's sign-in is on another host, which NO_PROXY may list although it does not list the workspace.
        String names = OutboundProxy.exceptions(variables).stream()
                .filter(entry -> entry.matches("[\\w.-]+"))
                .map(entry -> "*" + entry)
                .collect(Collectors.joining(","));
        if (!names.isEmpty()) {
            properties.put("ProxyIgnoreList", names);
        }
        return properties;
    }
}
