package dev.dbtdiff.warehouse.duckdb;

import static dev.dbtdiff.warehouse.duckdb.DuckDbQuoting.identifier;
import static dev.dbtdiff.warehouse.duckdb.DuckDbQuoting.literal;

import dev.dbtdiff.core.Warehouses;
import dev.dbtdiff.warehouse.ConnectionSettings;
import dev.dbtdiff.warehouse.DriverProperties;
import dev.dbtdiff.warehouse.Fields;
import dev.dbtdiff.warehouse.Secrets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** dbt-duckdb's fields as a URL, and as the statements that prepare a session, in dbt's order. */
final class DuckDbProfile {
    private static final Set<String> FOLDER_OPTIONS =
            Set.of("file_search_path", "extension_directory", "secret_directory");

    /** MotherDuck takes these only before it is first used. The last one locks the others. */
    private static final List<String> MOTHERDUCK_OPTIONS =
            List.of("motherduck_token", "motherduck_attach_mode", "motherduck_saas_mode");

    private final Fields output;
    private final Function<String, Path> files;

    private DuckDbProfile(Fields output, Function<String, Path> files) {
        this.output = output;
        this.files = files;
    }

    static ConnectionSettings settings(Fields output, Function<String, Path> files) {
        return new DuckDbProfile(output, files).settings();
    }

    private ConnectionSettings settings() {
        if (output.has("remote")) {
            throw output.problem("`remote` has dbt build on a Buena Vista server, which dbt-diff cannot query."
                    + " Choose a target whose `path` is that server's file");
        }
        DatabasePath main = DatabasePath.main(output);
        List<Attachment> attached = Attachment.all(output);
        if (main.inMemory() && attached.isEmpty()) {
            throw output.problem("the database is in memory, so what dbt built is gone. Set `path` to a file");
        }
        DriverProperties properties = new DriverProperties(output);
        options(output, "config_options").forEach(properties::set);
        output.mapping("retries")
                .flatMap(retries -> retries.number("connect_attempts"))
                .ifPresent(attempts -> properties.set(Warehouses.CONNECT_RETRIES, Math.max(0, attempts - 1)));

        List<String> statements = new ArrayList<>();
        Stream.concat(
                        output.texts("extensions").stream(),
                        output.mappings("extensions").stream().map(extension -> extension.required("name")))
                .forEach(extension -> statements.add("LOAD " + literal(extension)));
        statements.addAll(secrets());
        Map<String, String> settings = options(output, "settings");
        if (main.onMotherDuck()) {
            takeMotherDuckOptions(settings).forEach(properties::set);
        } else if (attached.stream().anyMatch(database -> database.path().onMotherDuck())) {
            takeMotherDuckOptions(settings).forEach((name, value) -> statements.add(set(name, value)));
        }
        pluginConfigs(output, "postgres").forEach(config -> statements.addAll(postgresPlugin(config)));
        attached.forEach(database -> statements.add(database.sql(files)));
        settings.forEach((name, value) -> statements.add(set(name, value)));
        if (!statements.isEmpty()) {
            properties.set(Warehouses.SESSION_SQL, String.join(";\n", statements));
        }
        String location = main.inMemory() ? "" : main.locate(output, files);
        if (location.contains(";")) {
            throw output.problem("DuckDB's Java driver cannot open a `path` that holds a semicolon. Move the file");
        }
        return properties.at("jdbc:duckdb:" + location);
    }

    private Map<String, String> options(Fields owner, String section) {
        Map<String, String> options = new LinkedHashMap<>();
        owner.mapping(section).ifPresent(given -> {
            for (String name : given.names()) {
                if (given.holdsList(name)) {
                    options.put(name, literals(given.texts(name)));
                } else {
                    given.text(name).ifPresent(value -> options.put(name, withFoldersResolved(name, value)));
                }
            }
        });
        return options;
    }

    private String withFoldersResolved(String option, String value) {
        return FOLDER_OPTIONS.contains(option.toLowerCase(Locale.ROOT))
                ? Stream.of(value.split(",", -1))
                        .map(folder -> folder.contains("://")
                                ? folder
                                : files.apply(folder).toString())
                        .collect(Collectors.joining(","))
                : value;
    }

    /** Collects MotherDuck's options, and removes them from the settings. Each may be spelt without its prefix. */
    private Map<String, String> takeMotherDuckOptions(Map<String, String> settings) {
        Map<String, String> given = new LinkedHashMap<>();
        Attachment.all(output).forEach(database -> given.putAll(database.path().parameters()));
        pluginConfigs(output, "motherduck")
                .forEach(config ->
                        config.names().forEach(name -> config.text(name).ifPresent(value -> given.put(name, value))));
        given.putAll(settings);
        output.text("motherduck_token").ifPresent(token -> given.put("motherduck_token", token));
        Map<String, String> taken = new LinkedHashMap<>();
        for (String option : MOTHERDUCK_OPTIONS) {
            given.forEach((name, value) -> {
                if (option.equalsIgnoreCase(name) || option.equalsIgnoreCase("motherduck_" + name)) {
                    taken.put(option, value);
                    settings.remove(name);
                }
            });
        }
        return taken;
    }

    private static Stream<Fields> pluginConfigs(Fields output, String module) {
        return output.mappings("plugins").stream()
                .filter(plugin -> plugin.word("module").orElse("").equals(module))
                .flatMap(plugin -> plugin.mapping("config").stream());
    }

    /** The statements of dbt-duckdb's postgres plugin, the only plugin whose work is plain SQL. */
    private List<String> postgresPlugin(Fields config) {
        List<String> statements = new ArrayList<>(List.of("LOAD 'postgres'"));
        options(config, "settings").forEach((name, value) -> statements.add(set(name, value)));
        statements.add(Attachment.ofPostgresPlugin(config).sql(files));
        return statements;
    }

    private List<String> secrets() {
        List<String> statements = new ArrayList<>();
        for (Fields secret : output.mappings("secrets")) {
            String options = secret.names().stream()
                    .filter(name ->
                            secret.has(name) && !Set.of("name", "persistent").contains(name))
                    .map(name -> identifier(name) + " " + secretValue(secret, name))
                    .collect(Collectors.joining(", "));
            statements.add(createSecret(secret.word("name").orElse(unnamed(statements.size())), options));
        }
        if (output.word("use_credential_provider").isPresent()) {
            statements.add(createSecret(unnamed(statements.size()), "TYPE s3, PROVIDER credential_chain"));
        }
        return statements;
    }

    /** The name that dbt gives a secret that has none, since an attachment may refer to it. */
    private static String unnamed(int index) {
        return "_dbt_secret_" + (index + 1);
    }

    private static String createSecret(String name, String options) {
        return "CREATE TEMPORARY SECRET IF NOT EXISTS " + DuckDbQuoting.pastedName(name) + " (" + options + ")";
    }

    private static String secretValue(Fields secret, String name) {
        if (secret.holdsMapping(name)) {
            Fields map = secret.mapping(name).orElseThrow();
            return map.names().stream()
                    .map(key -> literal(key) + ": " + literal(map.text(key).orElse("")))
                    .collect(Collectors.joining(", ", "MAP {", "}"));
        }
        if (secret.holdsList(name)) {
            return literals(secret.texts(name));
        }
        String value = secret.text(name).orElse("");
        // dbt pastes this one as SQL.
        return name.equals("extra_http_headers") ? value : literal(value);
    }

    /** The secrets that go into statements, where no property's name marks them. */
    static List<String> secretValues(Fields output) {
        List<Fields> secrets = output.mappings("secrets");
        Stream<String> headers = secrets.stream()
                .filter(secret -> secret.holdsMapping("extra_http_headers"))
                .flatMap(secret -> secret.mapping("extra_http_headers").stream())
                .flatMap(map -> map.names().stream().flatMap(name -> map.text(name).stream()));
        Stream<String> named = Stream.of(
                        secrets.stream(),
                        Stream.of(output),
                        output.mapping("settings").stream(),
                        output.mappings("attach").stream().flatMap(database -> database.mapping("options").stream()),
                        pluginConfigs(output, "motherduck"))
                .flatMap(Function.identity())
                .flatMap(fields -> fields.names().stream()
                        .filter(name ->
                                Secrets.isSecret(name) || name.matches("(?i).*(connection_string|encryption_key)"))
                        .flatMap(name -> fields.texts(name).stream()));
        return Stream.concat(named, headers).toList();
    }

    private static String set(String name, String value) {
        return "SET " + identifier(name) + " = " + literal(value);
    }

    private static String literals(List<String> values) {
        return values.stream().map(DuckDbQuoting::literal).toList().toString();
    }
}
