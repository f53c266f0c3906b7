package dev.dbtdiff.warehouse;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dbtdiff.config.InputException;
import java.net.InetSocketAddress;
import java.net.ProxySelector;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The proxy that dbt's Python clients would take from the environment. Java's own clients read no such variable. */
public record OutboundProxy(
        String scheme,
        String host,
        int port,
        @Nullable String user,
        @Nullable String password) {

    private static final Pattern ADDRESS = Pattern.compile(
            "(?i)(?:(https?)://)?(?:([^:/@]*)(?::(?!//)(.*))?@)?([\\w.-]+|\\[[0-9a-f:.]+])(?::(\\d{1,5}))?/?");
    private static final Pattern IPV4 = Pattern.compile("\\d{1,3}(\\.\\d{1,3}){3}");
    private static final Pattern NETWORK = Pattern.compile("(" + IPV4 + ")/(?<bits>[0-2]?\\d|3[0-2])");
    private static final int MAX_PORT = 65_535;

    /** Gives a variable's value, if it is set and not empty. */
    public interface Variables extends Function<String, Optional<String>> {
        Variables OF_THIS_PROCESS =
                name -> Optional.ofNullable(System.getenv(name)).filter(value -> !value.isBlank());

        /** The lower-case name wins. */
        default Optional<String> inEitherCase(String name) {
            return apply(name).or(() -> apply(name.toUpperCase(Locale.ROOT))).map(String::strip);
        }
    }

    /**
     * The proxy that the environment names.
     *
     * @param scheme that of the requests, http or https
     */
    public static Optional<OutboundProxy> named(String scheme, Variables variables) {
        return Stream.of(scheme + "_proxy", "all_proxy")
                .flatMap(name -> variables.inEitherCase(name).map(value -> parse(name, value)).stream())
                .findFirst();
    }

    private static OutboundProxy parse(String variable, String value) {
        Matcher address = ADDRESS.matcher(value);
        if (!address.matches() || (address.group(5) != null && Integer.parseInt(address.group(5)) > MAX_PORT)) {
            // The value is not shown, since it may hold a password.
            throw new InputException(variable.toUpperCase(Locale.ROOT) + " must name an HTTP proxy, as in"
                    + " http://proxy.example.com:3128. Correct it, or put the warehouse's host in NO_PROXY.");
        }
        String scheme = Optional.ofNullable(address.group(1)).orElse("http").toLowerCase(Locale.ROOT);
        int port = address.group(5) != null ? Integer.parseInt(address.group(5)) : scheme.equals("http") ? 80 : 443;
        return new OutboundProxy(
                scheme, address.group(4), port, unescaped(address.group(2)), unescaped(address.group(3)));
    }

    private static @Nullable String unescaped(@Nullable String text) {
        return text == null ? null : Secrets.decoded(text.replace("+", "%2B"));
    }

    /** NO_PROXY's entries. A name stands for every host that ends with it. */
    public static List<String> exceptions(Variables variables) {
        return Stream.of(variables.inEitherCase("no_proxy").orElse("").split(",", -1))
                .map(entry -> entry.strip().toLowerCase(Locale.ROOT))
                .filter(entry -> !entry.isEmpty())
                .toList();
    }

    public static boolean bypassed(String host, int port, Variables variables) {
        String name = host.toLowerCase(Locale.ROOT);
        List<String> entries = exceptions(variables);
        if (entries.equals(List.of("*"))) {
            return true;
        }
        return entries.stream()
                .anyMatch(entry -> IPV4.matcher(name).matches()
                        ? entry.equals(name) || entry.equals(name + ":" + port) || inNetwork(name, entry)
                        : name.endsWith(entry) || (name + ":" + port).endsWith(entry) || entry.equals("." + name));
    }

    private static boolean inNetwork(String address, String entry) {
        Matcher network = NETWORK.matcher(entry);
        return network.matches()
                && (number(address) ^ number(network.group(1))) >> (32 - Integer.parseInt(network.group("bits"))) == 0;
    }

    private static long number(String address) {
        return Stream.of(address.split("\\.", -1))
                .mapToLong(Long::parseLong)
                .reduce(0, (sum, part) -> sum * 256 + part);
    }

    /** A client for one request to a sign-in service. It adds to the request what the proxy needs. */
    public static HttpClient client(URI target, HttpRequest.Builder request, Variables variables) {
        HttpClient.Builder client = HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1);
        if (!bypassed(target.getHost(), target.getPort(), variables)) {
            named(target.getScheme(), variables).ifPresent(proxy -> proxy.route(client, request));
        }
        return client.build();
    }

    private void route(HttpClient.Builder client, HttpRequest.Builder request) {
        if (scheme.equals("https")) {
            throw new InputException("Signing in cannot go through a proxy whose own address starts with https://."
                    + " Name it with http://, or put the sign-in service's host in NO_PROXY.");
        }
        client.proxy(ProxySelector.of(new InetSocketAddress(host, port)));
        if (user != null) {
            // Java would otherwise withhold the password from the request that opens a tunnel.
            System.getProperties().putIfAbsent("jdk.http.auth.tunneling.disabledSchemes", "");
            String both = user + ":" + (password == null ? "" : password);
            request.header("Proxy-Authorization", "Basic " + Base64.getEncoder().encodeToString(both.getBytes(UTF_8)));
        }
    }

    @Override
    public String toString() {
        return scheme + "://" + host + ":" + port;
    }
}
