package dev.dbtdiff.setup.init;

import dev.dbtdiff.setup.init.SetUp.Findings;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * How a job installs dbt. The project's own pins are used where it has them. Otherwise dbt is held to the release that is
 * in use here.
 *
 * @param note what the user must know of that choice, if anything
 */
record DbtInstall(String command, String note) {
    private static final String USUAL = "requirements.txt";
    private static final Pattern INCLUDE = Pattern.compile("(?:-r|--requirement)[ =]*([\\w./-]+)");
    private static final Pattern EGG = Pattern.compile("[#&]egg=([\\w.-]+)");

    /** dbt 2 has its adapters built in. Below 2, the package `dbt` was another program, which runs jobs in dbt Cloud. */
    private static final String DBT_2 =
            "dbt-oss(?![\\w-]).*|dbt(?![\\w-])(?!\\s*(<\\s*2(\\.0)*(?![.\\d])|[<=~]=*\\s*[01]\\b)).*"
                    + "|dbt-core\\s*[=~>]=+\\s*[2-9].*";

    static DbtInstall choose(Findings found) {
        Path project = found.project().path();
        String adapter = "dbt-" + found.targets().warehouse().type();
        List<Path> files = Stream.of(project, found.checkout().root())
                .distinct()
                .flatMap(DbtInstall::requirementFiles)
                .toList();
        for (Path file : files) {
            List<String> packages = requirements(file, new HashSet<>());
            if (packages.stream().anyMatch(line -> line.matches(DBT_2)) || lists(packages, adapter)) {
                return new DbtInstall(pip(project, file), "");
            }
            if (lists(packages, "dbt-core")) {
                return new DbtInstall(pip(project, file) + " " + adapter, "");
            }
        }
        String dbt = inUse(found, adapter);
        // The repository's own list may be another program's, and conflict with dbt.
        Optional<Path> own = Optional.of(project.resolve(USUAL)).filter(files::contains);
        String command = own.map(file -> pip(project, file)).orElse("pip install") + " " + dbt;
        String because = own.or(() -> files.stream().findFirst())
                .map(file -> found.checkout().name(file) + " names neither dbt nor " + adapter)
                .orElse("there is no " + USUAL);
        return new DbtInstall(
                command,
                "The workflows run `" + command + "`, because " + because + ". If production runs another release, or"
                        + " your pins are elsewhere, such as in pyproject.toml, change that step.");
    }

    private static String inUse(Findings found, String adapter) {
        String version = found.parsed()
                .manifest()
                .map(manifest -> manifest.metadata().dbtVersion())
                .orElse("");
        String pin = version.matches("\\d+\\.\\d+\\.\\d+") ? "~=" + version.replaceFirst("\\d+$", "0") : "";
        if (version.matches("[2-9]\\..*")) {
            return "\"dbt" + (pin.isEmpty() ? ">=2" : pin) + "\"";
        }
        return (pin.isEmpty() ? "dbt-core" : "\"dbt-core" + pin + "\"") + " " + adapter;
    }

    private static String pip(Path project, Path file) {
        return "pip install --requirement " + WorkflowTemplates.shellWord(Checkout.relativePath(project, file));
    }

    private static Stream<Path> requirementFiles(Path folder) {
        Stream<Path> others = Stream.concat(
                ProjectFolder.list(folder, 1).stream()
                        .filter(file -> String.valueOf(file.getFileName()).contains("requirements")),
                ProjectFolder.list(folder.resolve("requirements"), 1).stream());
        return Stream.concat(Stream.of(folder.resolve(USUAL)), others)
                .filter(file -> file.toString().endsWith(".txt") && Files.isRegularFile(file))
                .distinct();
    }

    /**
     * The lines of a requirements file and of those that it includes. Each starts with its package's name, normalised
     * as pip does.
     */
    private static List<String> requirements(Path file, Set<Path> seen) {
        List<String> found = new ArrayList<>();
        if (!Files.isRegularFile(file) || !seen.add(file.normalize())) {
            return found;
        }
        // PowerShell writes `pip freeze` as UTF-16, which pip reads. Names are ASCII.
        for (String line : ProjectFolder.text(file)
                .replaceAll("[^ -~\\n]", "")
                .lines()
                .map(String::strip)
                .toList()) {
            Matcher include = INCLUDE.matcher(line);
            Matcher egg = EGG.matcher(line);
            if (include.lookingAt()) {
                found.addAll(requirements(file.resolveSibling(include.group(1)), seen));
            } else if (!line.startsWith("#")) {
                found.add((egg.find() ? egg.group(1) : line)
                        .toLowerCase(Locale.ROOT)
                        .replace('_', '-'));
            }
        }
        return found;
    }

    private static boolean lists(List<String> requirements, String name) {
        return requirements.stream().anyMatch(line -> line.matches(name + "(?![\\w-]).*"));
    }
}
