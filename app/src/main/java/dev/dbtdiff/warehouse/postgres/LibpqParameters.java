package dev.dbtdiff.warehouse.postgres;

import dev.dbtdiff.config.UserFiles;
import dev.dbtdiff.warehouse.Fields;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** Where libpq, which dbt connects with, finds each parameter: the profile, else the service file, else a variable. */
final class LibpqParameters {
    private static final List<String> SYSTEM_FOLDERS = List.of("/etc/postgresql-common", "/etc");

    private final Fields output;
    private final Function<String, Path> files;
    private final Map<String, String> service;

    LibpqParameters(Fields output, Function<String, Path> files) {
        this.output = output;
        this.files = files;
        this.service = output.variable("PGSERVICE").map(this::service).orElse(Map.of());
    }

    /** A parameter that dbt passes on from a field of the same name. */
    Optional<String> field(String name) {
        return output.word(name).or(() -> inherited(name));
    }

    /** A parameter that no field sets. */
    Optional<String> inherited(String name) {
        return Optional.ofNullable(service.get(name))
                .or(() -> output.variable(variable(name)))
                .filter(value -> !value.isEmpty());
    }

    private static String variable(String name) {
        return name.equals("dbname")
                ? "PGDATABASE"
                : "PG" + name.replace("_", "").toUpperCase(Locale.ROOT);
    }

    private Map<String, String> service(String name) {
        Stream<String> system = output.variable("PGSYSCONFDIR").map(List::of).orElse(SYSTEM_FOLDERS).stream();
        return Stream.concat(
                        Stream.of(output.variable("PGSERVICEFILE").orElse("~/.pg_service.conf")),
                        system.map(folder -> folder + "/pg_service.conf"))
                .map(files)
                .filter(Files::isRegularFile)
                .flatMap(file -> section(UserFiles.readText(file), name).stream())
                .findFirst()
                .orElseThrow(() -> output.problem("PGSERVICE names the service `" + name
                        + "`, which no service file defines. Add it to ~/.pg_service.conf, or unset PGSERVICE"));
    }

    /** A service's parameters. Where one is given twice, the first counts. */
    private static Optional<Map<String, String>> section(String text, String name) {
        List<String> lines = text.lines()
                .map(String::strip)
                .dropWhile(line -> !line.startsWith("[" + name + "]"))
                .toList();
        Map<String, String> parameters = new HashMap<>();
        lines.stream()
                .skip(1)
                .takeWhile(line -> !line.startsWith("["))
                .filter(line -> !line.startsWith("#") && line.contains("="))
                .map(line -> line.split("=", 2))
                .forEach(pair -> parameters.putIfAbsent(pair[0].strip(), pair[1].strip()));
        return lines.isEmpty() ? Optional.empty() : Optional.of(parameters);
    }
}
