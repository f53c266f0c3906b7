package dev.dbtdiff.dbt.files;

import static dev.dbtdiff.config.YamlValues.items;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.config.UserFiles;
import dev.dbtdiff.dbt.ProjectPaths;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The files of a repository that a dbt project is made of. It is read from the base branch: a PR that moves the
 * project's folders has to edit dbt_project.yml, which is one of them.
 */
final class ProjectLayout {
    static final List<String> PACKAGE_FILES = List.of("packages.yml", "dependencies.yml");
    private static final List<String> OTHER_FILES = List.of(
            "dbt_project.yml",
            "package-lock.yml",
            "selectors.yml",
            "profiles.yml",
            "vars.yml",
            "catalogs.yml",
            ".dbtignore",
            ".env");

    /** A limit, since symbolic links can form a cycle. */
    private static final int MAX_LINKS = 500;

    private final FileTree base;
    private final String directory;
    private final Set<String> paths = new HashSet<>();
    private final Set<String> projects = new HashSet<>();
    private final Set<String> searched = new HashSet<>();
    private final Map<String, String> links = new TreeMap<>();
    private int linksFollowed;

    private boolean known;

    ProjectLayout(FileTree base, String directory) {
        this.base = base;
        this.directory = directory;
        this.known = tryReading(() -> {
            OTHER_FILES.forEach(name -> add(directory + "/" + name));
            return addProject(real(directory));
        });
    }

    /** Counts more files and folders as the project's, by their paths from the repository's root. */
    void include(List<String> extraPaths) {
        extraPaths.forEach(path -> paths.add(normalized(path)));
        known &= tryReading(() -> {
            extraPaths.forEach(this::add);
            return true;
        });
    }

    /** False where dbt_project.yml is missing, or its paths are known only once dbt has rendered them. */
    boolean isKnown() {
        return known;
    }

    /** A file's own path, and those by which the project reaches it through links. */
    List<String> namesOf(String file) {
        List<String> names = new ArrayList<>(List.of(file));
        for (int i = 0; i < names.size() && i < MAX_LINKS; i++) {
            String name = names.get(i);
            links.entrySet().stream()
                    .filter(link -> (name + "/").startsWith(link.getValue() + "/"))
                    .map(link -> link.getKey() + name.substring(link.getValue().length()))
                    .filter(alias -> !names.contains(alias))
                    .forEach(names::add);
        }
        return names;
    }

    /**
     * Whether the file is part of the project. A changed path above a project folder counts too: it is a submodule or a
     * link that leads there.
     */
    boolean containsFile(String file) {
        return paths.stream()
                .anyMatch(path -> path.isEmpty() || (file + "/").startsWith(path + "/") || path.startsWith(file + "/"));
    }

    /** Runs a step that reads the layout. Returns false if some part of the layout is unknown. */
    private static boolean tryReading(BooleanSupplier reading) {
        try {
            return reading.getAsBoolean();
        } catch (InputException notPlain) {
            return false;
        }
    }

    /** Adds the root project or a local package. Returns false if it has no dbt_project.yml. */
    private boolean addProject(String folder) {
        if (!projects.add(folder)) {
            return true;
        }
        Optional<Map<String, @Nullable Object>> project = yaml(folder, "dbt_project.yml");
        if (project.isEmpty()) {
            return false;
        }
        Map<String, @Nullable Object> settings = new HashMap<>(ProjectPaths.DEFAULTS);
        settings.put("packages-install-path", "dbt_packages");
        project.get().forEach((key, value) -> {
            if (value != null && (key.endsWith("-paths") || settings.containsKey(key))) {
                settings.put(key, value);
            }
        });
        settings.values().forEach(value -> items(value).forEach(path -> add(folder + "/" + path)));
        for (String name : PACKAGE_FILES) {
            add(folder + "/" + name);
            for (String local :
                    yaml(folder, name).map(ProjectLayout::localPackages).orElse(List.of())) {
                // dbt Core resolves even a package's own local packages from the root project, but their authors may
                // mean the package's folder. Both are tried.
                Stream.of(directory, folder).distinct().forEach(from -> addProject(add(from + "/" + local)));
            }
        }
        return true;
    }

    private Optional<Map<String, @Nullable Object>> yaml(String folder, String name) {
        return base.read(real(folder + "/" + name))
                .map(bytes -> UserFiles.parseDbtYaml(name, UserFiles.decode(name, bytes)));
    }

    /** Adds a file or a folder, with all that links in it lead to, and gives where it really is. */
    private String add(String path) {
        if (path.contains("{")) {
            throw new InputException(path + " is known only once dbt has rendered it.");
        }
        String real = real(path);
        paths.add(real);
        if (searched.add(real)) {
            base.linksIn(real).forEach(this::add);
        }
        return real;
    }

    /**
     * Resolves symbolic links as the file system would. Each link on the way becomes part of the project, since a PR
     * can point it elsewhere.
     */
    private String real(String path) {
        String reached = "";
        for (String part : path.split("[/\\\\]", -1)) {
            String next = normalized(reached + "/" + part);
            Optional<String> target = next.length() > reached.length() ? base.linkTarget(next) : Optional.empty();
            if (target.isPresent()) {
                if (++linksFollowed > MAX_LINKS) {
                    throw new InputException("There are too many links to follow.");
                }
                paths.add(next);
                String link = next;
                next = real(reached + "/" + target.get());
                links.put(link, next);
            }
            reached = next;
        }
        return reached;
    }

    static List<String> localPackages(Map<String, @Nullable Object> file) {
        return items(file.get("packages"))
                .flatMap(entry -> entry instanceof Map<?, ?> fields ? items(fields.get("local")) : Stream.empty())
                .map(Object::toString)
                .toList();
    }

    private static String normalized(String path) {
        Deque<String> parts = new ArrayDeque<>();
        for (String part : path.strip().split("[/\\\\]", -1)) {
            if (part.equals("..")) {
                parts.pollLast();
            } else if (!part.isEmpty() && !part.equals(".")) {
                parts.addLast(part);
            }
        }
        return String.join("/", parts);
    }
}
