package dev.dbtdiff.warehouse.postgres;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dbtdiff.config.UserFiles;
import dev.dbtdiff.core.Warehouses;
import dev.dbtdiff.warehouse.ConnectionSettings;
import dev.dbtdiff.warehouse.DriverProperties;
import dev.dbtdiff.warehouse.Fields;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** dbt-postgres's fields, and what libpq adds to them, as the PostgreSQL driver's URL and properties. */
final class PostgresProfile {
    private static final int DEFAULT_PORT = 5432;
    private static final int DEFAULT_CONNECT_SECONDS = 10;

    /** Extra time for loading the TLS classes, which counts towards the driver's login timeout. */
    private static final int WARM_UP_SECONDS = 10;

    private static final String LOCALHOST = "localhost";
    private static final List<String> DEFAULT_SOCKET_FOLDERS = List.of("/var/run/postgresql", "/tmp");
    private static final List<String> SSL_MODES =
            List.of("disable", "allow", "prefer", "require", "verify-ca", "verify-full");
    private static final Pattern ROLE = Pattern.compile("[\\p{L}_][\\p{L}\\p{N}_$]*|(\"[^\"]*\")+|('[^'\\\\]*')+");

    /** libpq's parameters that the driver has under another name, with the same values. */
    private static final Map<String, String> RENAMED = Map.of(
            "channel_binding", "channelBinding",
            "require_auth", "requireAuth",
            "krbsrvname", "kerberosServerName",
            "sslnegotiation", "sslNegotiation",
            "sslpassword", "sslpassword");

    private final Fields output;
    private final Function<String, Path> files;
    private final LibpqParameters libpq;
    private final DriverProperties properties;

    private PostgresProfile(Fields output, Function<String, Path> files) {
        this.output = output;
        this.files = files;
        this.libpq = new LibpqParameters(output, files);
        this.properties = new DriverProperties(output);
    }

    static ConnectionSettings settings(Fields output, Function<String, Path> files) {
        return new PostgresProfile(output, files).settings();
    }

    private ConnectionSettings settings() {
        int port = output.number("port").or(() -> inheritedNumber("port")).orElse(DEFAULT_PORT);
        String user = libpq.field("user").orElseGet(() -> output.required("user"));
        String database = output.word("dbname", "database")
                .or(() -> libpq.inherited("dbname"))
                .orElseGet(() -> output.required("dbname"));
        List<String> named = namedHosts();
        List<String> hosts = route(named, port);
        properties.set("user", user);
        password(named, port, database, user).ifPresent(password -> properties.set("password", password));
        RENAMED.forEach((name, property) -> libpq.inherited(name).ifPresent(value -> properties.set(property, value)));
        if (properties.has(PostgresSockets.UNIX_SOCKET)) {
            properties.set("sslmode", "disable");
        } else {
            tls();
        }
        timeouts(hosts.size());
        hostSelection();
        session();
        return properties.at("jdbc:postgresql://"
                + hosts.stream()
                        .map(host -> DriverProperties.address(host, port))
                        .collect(Collectors.joining(","))
                + "/" + URLEncoder.encode(database, UTF_8));
    }

    /** The hosts that the profile or libpq's variables name. An empty name stands for the default socket. */
    private List<String> namedHosts() {
        String hosts = output.has("host")
                ? output.word("host").orElse("")
                : libpq.inherited("host").orElseGet(() -> output.required("host"));
        return commaList(hosts);
    }

    /** The hosts for the URL. A socket file or a fixed address goes into the properties. */
    private List<String> route(List<String> named, int port) {
        List<String> addresses =
                libpq.inherited("hostaddr").map(PostgresProfile::commaList).orElse(List.of());
        if (addresses.size() == 1 && named.size() == 1 && !isSocket(named.get(0))) {
            properties.set(PostgresSockets.ADDRESS, addresses.get(0));
            return named;
        }
        if (!addresses.isEmpty()) {
            return addresses;
        }
        List<Path> sockets = named.stream()
                .takeWhile(PostgresProfile::isSocket)
                .flatMap(host -> host.isEmpty() ? DEFAULT_SOCKET_FOLDERS.stream() : Stream.of(host))
                .map(folder -> Path.of(folder, ".s.PGSQL." + port))
                .toList();
        Optional<Path> socket = sockets.stream().filter(Files::exists).findFirst();
        if (socket.isPresent()) {
            properties.set(PostgresSockets.UNIX_SOCKET, socket.get());
            return List.of(LOCALHOST);
        }
        List<String> remote = named.stream().filter(host -> !isSocket(host)).toList();
        if (remote.isEmpty()) {
            throw output.problem("`host` stands for the Unix socket " + sockets.get(0)
                    + ", and there is no such file. Start the server, or give a host name");
        }
        return remote;
    }

    private static boolean isSocket(String host) {
        return host.isEmpty() || host.startsWith("/") || host.startsWith("@");
    }

    /**
     * dbt always passes the profile's password to libpq, so an empty one skips PGPASSWORD and goes on to the password
     * file.
     */
    private Optional<String> password(List<String> hosts, int port, String database, String user) {
        boolean given = output.has("password") || output.has("pass");
        return output.text("password", "pass")
                .or(() -> given ? Optional.empty() : libpq.inherited("password"))
                .or(() -> Optional.of(files.apply(libpq.inherited("passfile").orElse("~/.pgpass")))
                        .filter(file -> Files.isRegularFile(file) && Files.isReadable(file))
                        .map(UserFiles::readText)
                        .flatMap(text -> hosts.stream()
                                .flatMap(host -> isSocket(host) ? Stream.of(host, LOCALHOST) : Stream.of(host))
                                .flatMap(host -> PasswordFile.find(text, host, "" + port, database, user).stream())
                                .findFirst()));
    }

    private void tls() {
        boolean system = libpq.field("sslrootcert").equals(Optional.of(LibpqTls.SYSTEM));
        boolean required = output.variable("PGREQUIRESSL").equals(Optional.of("1"));
        String mode = libpq.field("sslmode").orElse(system ? "verify-full" : required ? "require" : "prefer");
        if (!SSL_MODES.contains(mode)) {
            throw output.problem("`sslmode` must be one of " + String.join(", ", SSL_MODES));
        }
        Path root = file(libpq.field("sslrootcert"), "root.crt");
        if (mode.startsWith("verify") && !system && !Files.exists(root)) {
            throw output.problem("`sslmode` is " + mode + ", but there is no root certificate at " + root
                    + ". Set `sslrootcert` to its file, or to `system`");
        }
        // libpq checks the server's certificate whenever it has a root to check it against.
        properties.set("sslmode", mode.equals("require") && (system || Files.exists(root)) ? "verify-ca" : mode);
        properties.set("sslrootcert", system ? output.variable("SSL_CERT_FILE").orElse(LibpqTls.SYSTEM) : root);
        properties.set("sslcrl", file(libpq.inherited("sslcrl"), "root.crl"));
        properties.set("sslcert", file(libpq.field("sslcert"), "postgresql.crt"));
        properties.set("sslkey", file(libpq.field("sslkey"), "postgresql.key"));
        libpq.inherited("sslcertmode").ifPresent(value -> properties.set("sslcertmode", value));
    }

    private Path file(Optional<String> given, String byDefault) {
        return files.apply(given.orElse("~/.postgresql/" + byDefault));
    }

    private void timeouts(int hosts) {
        int seconds = output.number("connect_timeout").orElse(DEFAULT_CONNECT_SECONDS);
        int bounded = Math.min(seconds, Integer.MAX_VALUE / 1000);
        properties
                .set("connectTimeout", bounded)
                .set("sslResponseTimeout", bounded * 1000)
                .set("loginTimeout", bounded == 0 ? 0 : (long) bounded * hosts + WARM_UP_SECONDS)
                .set(Warehouses.CONNECT_RETRIES, output.number("retries").orElse(1));
        output.number("keepalives_idle")
                .filter(idle -> idle > 0)
                .or(() -> inheritedNumber("keepalives_idle"))
                .ifPresent(idle -> properties.set(PostgresSockets.IDLE_SECONDS, idle));
    }

    private void hostSelection() {
        libpq.inherited("target_session_attrs")
                .ifPresent(wanted -> properties.set(
                        "targetServerType",
                        switch (wanted) {
                            case "any" -> "any";
                            case "read-write", "primary" -> "primary";
                            case "read-only", "standby" -> "secondary";
                            case "prefer-standby" -> "preferSecondary";
                            default ->
                                throw output.problem(
                                        "libpq's `target_session_attrs` cannot be `" + wanted + "`. Correct it");
                        }));
        libpq.inherited("load_balance_hosts")
                .ifPresent(order -> properties.set("loadBalanceHosts", order.equals("random")));
    }

    /** The start-up options are the very ones that dbt sends, so a pooler passes on or drops both alike. */
    private void session() {
        output.text("search_path")
                .map(path -> "-c search_path=" + path.replace(" ", "\\ "))
                .or(() -> libpq.inherited("options"))
                .ifPresent(options -> properties.set("options", options));
        List<String> statements = new ArrayList<>();
        sessionVariable("PGTZ").map(InheritedSession::timeZone).ifPresent(statements::add);
        sessionVariable("PGDATESTYLE").map(InheritedSession::dateOrder).ifPresent(statements::add);
        output.word("role").ifPresent(role -> {
            if (!ROLE.matcher(role).matches()) {
                throw output.problem("`role` is not a name that SET ROLE takes. Put double quotes inside its value");
            }
            statements.add("SET LOCAL ROLE " + role);
        });
        if (!statements.isEmpty()) {
            properties.set(Warehouses.TRANSACTION_SQL, String.join(";\n", statements));
        }
    }

    private Optional<String> sessionVariable(String name) {
        return output.variable(name).filter(value -> !value.equalsIgnoreCase("default"));
    }

    private Optional<Integer> inheritedNumber(String name) {
        return libpq.inherited(name).map(value -> {
            if (!value.matches("\\d{1,9}")) {
                throw output.problem("libpq's `" + name + "` must be a whole number. Correct its variable or service");
            }
            return Integer.valueOf(value);
        });
    }

    private static List<String> commaList(String text) {
        return Stream.of(text.split(",", -1)).map(String::strip).toList();
    }
}
