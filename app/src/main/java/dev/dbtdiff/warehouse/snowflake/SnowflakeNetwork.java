package dev.dbtdiff.warehouse.snowflake;

import dev.dbtdiff.warehouse.ConnectionSettings;
import dev.dbtdiff.warehouse.OutboundProxy;
import dev.dbtdiff.warehouse.OutboundProxy.Variables;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The proxy and the certificates that dbt's connector takes from the environment, and the JDBC driver does not. */
final class SnowflakeNetwork {
    /** A property of our own: a file of further certificates to trust. */
    static final String CA_BUNDLE = "ca_bundle";

    private static final Pattern ADDRESS =
            Pattern.compile("jdbc:snowflake://(?:https?://)?(\\[[^]]*]|[^/:?]+)(?::(\\d{1,5}))?");

    private SnowflakeNetwork() {}

    /** Adds what the settings do not decide for themselves. */
    static ConnectionSettings complete(
            ConnectionSettings settings, Optional<OutboundProxy> given, Variables variables) {
        Map<String, String> properties = new HashMap<>(settings.properties());
        Matcher address = ADDRESS.matcher(settings.url());
        boolean decided = settings.mentions("\\buseProxy=") || System.getProperty("http.useProxy") != null;
        String scheme = settings.mentions("\\bssl=(off|false)") ? "http" : "https";
        if (!decided && address.lookingAt()) {
            int port = address.group(2) == null ? 443 : Integer.parseInt(address.group(2));
            if (OutboundProxy.bypassed(address.group(1), port, variables)) {
                // Set explicitly, since NO_PROXY may come from a .env file, which a later look at the process's
                // variables would miss.
                properties.put("useProxy", "false");
            } else {
                given.or(() -> OutboundProxy.named(scheme, variables))
                        .ifPresent(
                                proxy -> properties.putAll(asProperties(proxy, OutboundProxy.exceptions(variables))));
            }
        }
        Stream.of("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE")
                .flatMap(name -> variables.apply(name).stream())
                .findFirst()
                .filter(unused -> scheme.equals("https"))
                .ifPresent(file -> properties.putIfAbsent(CA_BUNDLE, file));
        return new ConnectionSettings(settings.url(), properties);
    }

    private static Map<String, String> asProperties(OutboundProxy proxy, List<String> exceptions) {
        Map<String, String> properties = new HashMap<>(Map.of(
                "useProxy", "true",
                "proxyProtocol", proxy.scheme(),
                "proxyHost", proxy.host(),
                "proxyPort", String.valueOf(proxy.port())));
        if (proxy.user() != null) {
            properties.put("proxyUser", proxy.user());
            properties.put(
                    "proxyPassword", Optional.ofNullable(proxy.password()).orElse(""));
        }
        // Large results come from cloud storage, which NO_PROXY may list although it does not list the account.
        String names = exceptions.stream()
                .filter(entry -> entry.matches("[\\w.-]+"))
                .map(entry -> "*" + entry)
                .collect(Collectors.joining("|"));
        if (!names.isEmpty()) {
            properties.put("nonProxyHosts", names);
        }
        return properties;
    }
}
