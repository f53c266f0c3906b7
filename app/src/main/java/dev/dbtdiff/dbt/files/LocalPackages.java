package dev.dbtdiff.dbt.files;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.config.UserFiles;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Finds the folders of a project's local packages, which a manifest does not give. It reads no file until it is asked. */
public final class LocalPackages {
    /** A limit, since a pull request's files can name any number of folders. */
    private static final int MAX_FOLDERS = 50;

    private final Function<String, Optional<String>> files;
    private final Map<String, String> folders = new HashMap<>();
    private final Set<String> seen = new HashSet<>(Set.of(""));
    private final Deque<String> unread = new ArrayDeque<>(seen);

    /** @param files a file's text, by its path from the project's folder */
    public LocalPackages(Function<String, Optional<String>> files) {
        this.files = files;
    }

    /**
     * The package's folder relative to the project's, so it may start with {@code ..}. Empty for a package that dbt
     * downloads.
     */
    public Optional<String> folderOf(String packageName) {
        while (!folders.containsKey(packageName) && !unread.isEmpty()) {
            read(unread.remove());
        }
        return Optional.ofNullable(folders.get(packageName));
    }

    private void read(String folder) {
        if (!folder.isEmpty() && yaml(folder, "dbt_project.yml").get("name") instanceof String name) {
            folders.putIfAbsent(name, folder);
        }
        for (String file : ProjectLayout.PACKAGE_FILES) {
            for (String local : ProjectLayout.localPackages(yaml(folder, file))) {
                // A package's own packages may be meant from the root project or from that package.
                for (String from : List.of("", folder)) {
                    String found = normalized(from + "/" + local);
                    if (seen.size() < MAX_FOLDERS && seen.add(found)) {
                        unread.add(found);
                    }
                }
            }
        }
    }

    private Map<String, @Nullable Object> yaml(String folder, String name) {
        try {
            return files.apply(normalized(folder + "/" + name))
                    .map(text -> UserFiles.parseDbtYaml(name, text))
                    .orElse(Map.of());
        } catch (InputException unreadable) {
            return Map.of();
        }
    }

    /** The path with no {@code .}, and with {@code ..} only at its start. */
    public static String normalized(String path) {
        Deque<String> parts = new ArrayDeque<>();
        for (String part : path.split("[/\\\\]", -1)) {
            if (part.equals("..") && !parts.isEmpty() && !parts.getLast().equals("..")) {
                parts.removeLast();
            } else if (!part.isEmpty() && !part.equals(".")) {
                parts.addLast(part);
            }
        }
        return String.join("/", parts);
    }
}
