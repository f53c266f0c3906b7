package dev.dbtdiff.dbt.compile;

import static dev.dbtdiff.config.YamlValues.items;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.config.UserFiles;
import dev.dbtdiff.dbt.ProjectPaths;
import dev.dbtdiff.dbt.jinja.Jinja;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a project's or a package's own settings say about where its files are.
 *
 * @param paths the folders that dbt reads, from the project's own
 * @param localPackages their folders, as they are written
 * @param remotePackages the entries that `dbt deps` downloads, and the versions that it has locked them to
 */
record PackageSettings(
        String name,
        List<String> paths,
        String packagesPath,
        List<String> localPackages,
        Set<Object> remotePackages,
        Set<Object> locked) {
    static final String PROJECT = "dbt_project.yml";
    static final String LOCK = "package-lock.yml";
    static final String PACKAGES = "dbt_packages";
    static final List<String> FILES = List.of(
            PROJECT,
            LOCK,
            "packages.yml",
            "dependencies.yml",
            "selectors.yml",
            "vars.yml",
            "catalogs.yml",
            ".dbtignore");

    static PackageSettings in(Path folder, Jinja jinja) {
        Map<String, @Nullable Object> project = new HashMap<>(ProjectPaths.DEFAULTS);
        yaml(folder, PROJECT).forEach((key, value) -> project.put(key, value == null ? project.get(key) : value));
        List<Map<?, ?>> packages = Stream.of("packages.yml", "dependencies.yml")
                .flatMap(file -> packages(folder, file))
                .toList();
        return new PackageSettings(
                render(project.get("name"), jinja),
                project.entrySet().stream()
                        .filter(setting -> setting.getKey().endsWith("-paths"))
                        .flatMap(setting -> items(setting.getValue()))
                        .map(path -> render(path, jinja))
                        .sorted()
                        .toList(),
                render(Objects.requireNonNullElse(project.get("packages-install-path"), PACKAGES), jinja),
                packages.stream()
                        .filter(PackageSettings::isLocal)
                        .map(entry -> render(entry.get("local"), jinja))
                        .toList(),
                packages.stream().filter(entry -> !isLocal(entry)).collect(Collectors.toSet()),
                packages(folder, LOCK).filter(entry -> !isLocal(entry)).collect(Collectors.toSet()));
    }

    private static boolean isLocal(Map<?, ?> entry) {
        return entry.containsKey("local");
    }

    private static Stream<Map<?, ?>> packages(Path folder, String file) {
        return items(yaml(folder, file).get("packages"))
                .flatMap(entry -> entry instanceof Map<?, ?> fields ? Stream.of(fields) : Stream.empty());
    }

    private static Map<String, @Nullable Object> yaml(Path folder, String name) {
        Path file = folder.resolve(name);
        return Files.isRegularFile(file) ? UserFiles.parseDbtYaml(name, UserFiles.readText(file)) : Map.of();
    }

    /**
     * Renders a setting. One that cannot be read is an error, since leaving out a path would make its models look new
     * or removed.
     */
    private static String render(@Nullable Object value, Jinja jinja) {
        try {
            return jinja.render(String.valueOf(value));
        } catch (Jinja.Failure e) {
            throw new InputException(
                    "`" + value + "` in the project's settings cannot be read: " + e.getMessage() + ".", e);
        }
    }
}
