package dev.dbtdiff.setup.init;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.config.UserFiles;
import dev.dbtdiff.dbt.jinja.MacroCall;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.warehouse.DbtEnvironment;
import dev.dbtdiff.warehouse.Profiles;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A dbt project's own files.
 *
 * @param sources the SQL, Python and YAML in every folder that dbt reads, and the settings beside dbt_project.yml
 */
record ProjectFolder(Path path, String name, String profile, Path macros, List<Path> sources) {
    static final String SETTINGS = "dbt_project.yml";
    private static final int MAX_DEPTH = 4;
    private static final String SKIPPED_FOLDERS =
            "\\..*|dbt_packages|dbt_modules|target|node_modules|venv|site-packages";

    /** Looks where dbt would, and then in the folders below, since init is often run at a repository's root. */
    static ProjectFolder find(@Nullable Path given, DbtEnvironment environment, Questions questions) {
        Path start = profiles(given, environment).projectDir();
        List<Path> found = projectsIn(start, given == null ? MAX_DEPTH : 0).toList();
        if (found.isEmpty()) {
            throw new InputException("There is no dbt_project.yml in " + start
                    + ". Run init in a dbt project, or give its folder with --project-dir.");
        }
        List<String> names = found.stream()
                .map(folder -> Checkout.relativePath(start, folder))
                .toList();
        if (found.size() > 1 && !questions.canAsk()) {
            throw new InputException(
                    "There are dbt projects in " + Notice.quote(names) + ". Choose one with --project-dir.");
        }
        String chosen = found.size() == 1
                ? names.get(0)
                : questions.ask("Which dbt project: " + String.join(", ", names) + "?", names.get(0), names::contains);
        return read(real(start.resolve(chosen)), environment);
    }

    private static Profiles profiles(@Nullable Path project, DbtEnvironment environment) {
        return new Profiles(new Profiles.Choice(project, null, null, null), environment);
    }

    private static Stream<Path> projectsIn(Path folder, int depth) {
        if (Files.isRegularFile(folder.resolve(SETTINGS))) {
            return Stream.of(folder);
        }
        return depth == 0 || !Files.isReadable(folder)
                ? Stream.empty()
                : list(folder, 1).stream()
                        .filter(child -> !child.equals(folder) && Files.isDirectory(child))
                        .filter(child -> !String.valueOf(child.getFileName()).matches(SKIPPED_FOLDERS))
                        .flatMap(child -> projectsIn(child, depth - 1));
    }

    private static ProjectFolder read(Path folder, DbtEnvironment environment) {
        Path file = folder.resolve(SETTINGS);
        Map<String, @Nullable Object> settings = UserFiles.parseDbtYaml(file.toString(), UserFiles.readText(file));
        Profiles rendered = profiles(folder, environment);
        Stream<Path> inFolders = Stream.of("model", "macro", "seed", "snapshot", "test", "analysis")
                .flatMap(kind -> folders(settings, kind).stream())
                .flatMap(name -> list(folder.resolve(name).normalize(), Integer.MAX_VALUE).stream())
                .filter(source -> source.toString().matches("(?s).*\\.(sql|py|ya?ml)"));
        Stream<Path> beside =
                Stream.of(SETTINGS, "packages.yml", "dependencies.yml").map(folder::resolve);
        return new ProjectFolder(
                folder,
                required(rendered, "name"),
                required(rendered, "profile"),
                folder.resolve(folders(settings, "macro").get(0)).normalize(),
                Stream.concat(beside, inFolders)
                        .filter(Files::isRegularFile)
                        .distinct()
                        .toList());
    }

    private static String required(Profiles project, String setting) {
        return project.projectSetting(setting)
                .orElseThrow(() -> new InputException(
                        project.projectDir().resolve(SETTINGS) + " has no `" + setting + "`. Add one."));
    }

    private static List<String> folders(Map<String, @Nullable Object> settings, String kind) {
        return settings.get(kind + "-paths") instanceof List<?> given && !given.isEmpty()
                ? given.stream().map(String::valueOf).toList()
                : List.of(kind.equals("analysis") ? "analyses" : kind + "s");
    }

    static List<Path> list(Path folder, int depth) {
        if (!Files.isDirectory(folder)) {
            return List.of();
        }
        // The folder may itself be a link, which a walk would not enter.
        Path real = real(folder);
        try (Stream<Path> files = depth == 1 ? Files.list(real) : Files.walk(real, depth)) {
            return files.map(file -> folder.resolve(real.relativize(file)))
                    .sorted()
                    .toList();
        } catch (IOException | UncheckedIOException e) {
            throw new InputException(folder + " cannot be listed: " + e.getMessage() + ". Check its permissions.", e);
        }
    }

    static Path real(Path path) {
        try {
            return path.toRealPath();
        } catch (IOException e) {
            throw new InputException(path + " cannot be read. Check the path and its permissions.", e);
        }
    }

    /** For searching only: a byte that is not UTF-8 is not an error here. */
    static String text(Path file) {
        return new String(UserFiles.readBytes(file), StandardCharsets.UTF_8);
    }

    Optional<Path> fileDefining(String macro) {
        return sources.stream()
                .filter(file -> MacroCall.definitions(text(file)).containsKey(macro))
                .findFirst();
    }

    /** The environment variables that dbt needs to read the project at all, whatever the target. */
    List<EnvVariable> variables() {
        return sources.stream()
                .flatMap(file -> EnvVariable.in(file, Checkout.relativePath(path, file)))
                .filter(EnvVariable::needed)
                .toList();
    }
}
