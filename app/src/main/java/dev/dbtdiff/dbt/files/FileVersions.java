package dev.dbtdiff.dbt.files;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.config.UserFiles;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.manifest.Node;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The text of the PR's files on both sides, each read once, and which dbt package each belongs to. */
final class FileVersions {
    static final String PROJECT_FILE = "dbt_project.yml";

    private final ChangedFiles files;
    private final String root;
    private final Map<String, Optional<String>> before = new HashMap<>();
    private final Map<String, Optional<String>> after = new HashMap<>();

    /**
     * Each changed file's real path, by every name that it has. dbt knows a file by the symbolic link that leads to it.
     */
    private final Map<String, String> realPaths = new LinkedHashMap<>();

    private final Map<String, Script> scripts = new HashMap<>();
    private final FileTree base;
    private final ProjectLayout layout;

    FileVersions(ChangedFiles files, List<String> extraPaths) {
        this.files = files;
        this.root = files.projectDirectory().isEmpty()
                ? ""
                : files.projectDirectory().replaceFirst("/*$", "/");
        this.base = files.base();
        this.layout = new ProjectLayout(base, files.projectDirectory());
        layout.include(extraPaths);
        files.paths().forEach(path -> layout.namesOf(path).forEach(name -> realPaths.putIfAbsent(name, path)));
    }

    ProjectLayout layout() {
        return layout;
    }

    Set<String> paths() {
        return realPaths.keySet();
    }

    /** Whether the file exists with or without the pull request. */
    boolean exists(String path) {
        return realPaths.containsKey(path) || base.exists(path);
    }

    Script scriptBefore(String path) {
        return scripts.computeIfAbsent(before(path).orElse(""), Script::new);
    }

    Script scriptAfter(String path) {
        return scripts.computeIfAbsent(after(path).orElse(""), Script::new);
    }

    /** The project's folder, ending in a slash unless it is the repository's root. */
    String root() {
        return root;
    }

    String displayPath(String path) {
        return path.startsWith(root) ? path.substring(root.length()) : path;
    }

    Optional<String> before(String path) {
        return before.computeIfAbsent(
                path, key -> files.before(realPaths.getOrDefault(key, key)).map(bytes -> text(key, bytes)));
    }

    Optional<String> after(String path) {
        return after.computeIfAbsent(
                path, key -> files.after(realPaths.getOrDefault(key, key)).map(bytes -> text(key, bytes)));
    }

    private static String text(String path, byte[] bytes) {
        try {
            return UserFiles.decode(path, bytes).stripTrailing();
        } catch (InputException notUnicode) {
            return new String(bytes, ISO_8859_1).stripTrailing();
        }
    }

    /**
     * The file's top-level mapping, which has no entries if there is no file. Absent if the text must be rendered to be
     * YAML.
     */
    static Optional<Map<String, @Nullable Object>> yaml(Optional<String> text) {
        try {
            return Optional.of(UserFiles.parseDbtYaml("", text.orElse("")));
        } catch (InputException e) {
            return Optional.empty();
        }
    }

    /** Whether the folder, which ends in a slash, is where this package's dbt_project.yml stands. */
    boolean isPackageRoot(String folder, String packageName, Project project) {
        return project.owns(packageName)
                ? folder.equals(root)
                : !folder.equals(root)
                        && packageName.equals(yaml(after(folder + PROJECT_FILE))
                                .orElse(Map.of())
                                .get("name"));
    }

    /** Each folder that the path passes through, ending in a slash, from the repository's root down. */
    static Stream<String> folders(String path) {
        return IntStream.rangeClosed(0, path.length())
                .filter(end -> end == 0 || path.charAt(end - 1) == '/')
                .mapToObj(end -> path.substring(0, end));
    }

    static String name(String path) {
        return path.substring(path.lastIndexOf('/') + 1);
    }

    /** Whether it is the dbt_project.yml of an installed package. */
    boolean isPackageProjectFile(String path, Project project) {
        String folder = path.substring(0, path.length() - name(path).length());
        return name(path).equals(PROJECT_FILE)
                && !folder.equals(root)
                && project.nodes().stream()
                        .map(Node::packageName)
                        .distinct()
                        .anyMatch(known -> isPackageRoot(folder, known, project));
    }
}
