package dev.dbtdiff.warehouse.duckdb;

import static dev.dbtdiff.warehouse.duckdb.DuckDbQuoting.identifier;
import static dev.dbtdiff.warehouse.duckdb.DuckDbQuoting.literal;

import dev.dbtdiff.warehouse.Fields;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/**
 * A database that a target attaches.
 *
 * @param options by their names in lower case
 */
record Attachment(Fields fields, DatabasePath path, Optional<String> alias, Map<String, String> options) {

    static List<Attachment> all(Fields output) {
        return output.mappings("attach").stream().map(Attachment::of).toList();
    }

    private static Attachment of(Fields database) {
        Map<String, String> options = options(database, "options");
        database.word("type").ifPresent(type -> options.put("type", type));
        database.word("secret").ifPresent(secret -> options.put("secret", secret));
        return new Attachment(
                database,
                new DatabasePath(database.required("path")),
                database.word("alias").map(DuckDbQuoting::unquoted),
                options);
    }

    static Attachment ofPostgresPlugin(Fields config) {
        Map<String, String> options = options(config, "attach_options");
        options.put("type", "postgres");
        config.word("pg_schema").ifPresent(schema -> options.put("schema", schema));
        config.word("secret").ifPresent(secret -> options.put("secret", secret));
        return new Attachment(
                config,
                new DatabasePath(config.required("dsn")),
                Optional.of(config.word("duckdb_alias").orElse("postgres_db")),
                options);
    }

    private static Map<String, String> options(Fields owner, String section) {
        Map<String, String> options = new LinkedHashMap<>();
        owner.mapping(section)
                .ifPresent(given -> given.names()
                        .forEach(name -> given.word(name)
                                .filter(value -> !value.equalsIgnoreCase("false"))
                                .ifPresent(value ->
                                        options.put(name.toLowerCase(Locale.ROOT), DuckDbQuoting.unquoted(value)))));
        options.keySet().removeAll(List.of("read_only", "readonly", "read_write", "readwrite"));
        return options;
    }

    String catalog() {
        return alias.orElseGet(path::catalog);
    }

    /** Whether the path names a file. For other types of database it is a connection string. */
    boolean isStoredInAFile() {
        return options.getOrDefault("type", "duckdb").matches("(?i)duckdb|sqlite");
    }

    /** The ATTACH statement. It attaches read-only whatever the profile says, unless the database is in memory. */
    String sql(Function<String, Path> files) {
        List<String> clauses = new ArrayList<>();
        options.forEach((name, value) -> clauses.add(identifier(name) + " "
                + (value.matches("(?i)true|\\d+") && !name.equals("encryption_key") ? value : literal(value))));
        if (!path.inMemory()) {
            clauses.add("READ_ONLY");
        }
        String location =
                isStoredInAFile() && !path.onMotherDuck() ? path.locate(fields, files) : path.withoutParameters();
        return "ATTACH IF NOT EXISTS " + literal(location)
                + alias.map(name -> " AS " + identifier(name)).orElse("")
                + (path.inMemory() ? " (READ_WRITE)" : " (" + String.join(", ", clauses) + ")");
    }

    @Override
    public String toString() {
        return catalog();
    }
}
