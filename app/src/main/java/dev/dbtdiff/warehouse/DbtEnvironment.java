package dev.dbtdiff.warehouse;

import dev.dbtdiff.config.UserFiles;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * What decides how dbt connects, besides its files: environment variables, the working directory and the home folder.
 */
public record DbtEnvironment(Map<String, String> variables, Path workingDir, Path home) {
    private static final Pattern ASSIGNMENT = Pattern.compile(
            "^[ \\t]*(?:export[ \\t]+)?([\\w.-]+)[ \\t]*=[ \\t]*"
                    + "(?:'([^']*+)'|\"((?:[^\"\\\\]++|\\\\.)*+)\"|([^\\r\\n]*))",
            Pattern.MULTILINE);
    private static final Pattern REFERENCE = Pattern.compile("\\$\\{([^}:]+)(?::-([^}]*))?}");

    public DbtEnvironment {
        variables = Map.copyOf(variables);
    }

    public static DbtEnvironment ofThisProcess() {
        // Python takes the home folder from HOME, which CI containers often move; Java takes it from the account.
        String home = System.getenv().getOrDefault("HOME", System.getProperty("user.home"));
        return new DbtEnvironment(System.getenv(), Path.of("").toAbsolutePath(), Path.of(home));
    }

    /** Adds the variables of the nearest .env file. Those that are set already win. */
    DbtEnvironment withDotEnv(Path from) {
        Map<String, String> all = new HashMap<>(variables);
        nearest(from, ".env").ifPresent(folder -> {
            Matcher line = ASSIGNMENT.matcher(UserFiles.readText(folder.resolve(".env")));
            while (line.find()) {
                if (!variables.containsKey(line.group(1))) {
                    all.put(line.group(1), expand(valueOf(line), all));
                }
            }
        });
        return new DbtEnvironment(all, workingDir, home);
    }

    private static String valueOf(Matcher line) {
        if (line.group(2) != null) {
            return line.group(2);
        }
        if (line.group(3) != null) {
            return Pattern.compile("\\\\([n\"\\\\])")
                    .matcher(line.group(3))
                    .replaceAll(
                            escape -> escape.group(1).equals("n") ? "\n" : Matcher.quoteReplacement(escape.group(1)));
        }
        return line.group(4).replaceFirst("\\s+#.*", "").strip();
    }

    private static String expand(String value, Map<String, String> known) {
        return REFERENCE
                .matcher(value)
                .replaceAll(name -> Matcher.quoteReplacement(
                        known.getOrDefault(name.group(1), Objects.requireNonNullElse(name.group(2), ""))));
    }

    /** One of dbt's own settings, such as TARGET, under its newer name or its older one. */
    public Optional<String> setting(String name) {
        return Stream.of("DBT_ENGINE_" + name, "DBT_" + name)
                .map(variables::get)
                .filter(value -> value != null && !value.isBlank())
                .findFirst();
    }

    /** The folder itself or the closest one above it that holds the file. */
    static Optional<Path> nearest(Path from, String file) {
        return Stream.iterate(from, Objects::nonNull, Path::getParent)
                .filter(folder -> Files.isRegularFile(folder.resolve(file)))
                .findFirst();
    }

    Path resolve(String path) {
        return path.equals("~") || path.startsWith("~/")
                ? home.resolve("." + path.substring(1)).normalize()
                : workingDir.resolve(path).normalize();
    }

    /** The values that dbt itself keeps out of its logs. */
    List<String> secretValues() {
        return variables.entrySet().stream()
                .filter(variable -> variable.getKey().startsWith("DBT_ENV_SECRET"))
                .map(Map.Entry::getValue)
                .toList();
    }

    @Override
    public String toString() {
        return workingDir.toString();
    }
}
