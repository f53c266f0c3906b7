package dev.dbtdiff.dbt.compile;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Copies, links and removes folders of the files that dbt reads. */
final class Folders {
    private static final Pattern SOURCE = Pattern.compile("(?is).*\\.(sql|py|js|ya?ml|csv|md|j2|jinja2?|dbtignore)");

    private Folders() {}

    static boolean isSource(Path file) {
        return SOURCE.matcher(file.toString()).matches() && Files.isRegularFile(file);
    }

    /** The file itself, or those in the folder. Like dbt, it enters no link but the folder's own. */
    static List<Path> sources(Path path) throws IOException {
        if (!Files.isDirectory(path)) {
            return isSource(path) ? List.of(path) : List.of();
        }
        Path real = path.toRealPath();
        try (Stream<Path> files = Files.walk(real)) {
            return files.filter(Folders::isSource)
                    .map(file -> path.resolve(real.relativize(file)))
                    .sorted()
                    .toList();
        }
    }

    static List<Path> foldersIn(Path folder) throws IOException {
        if (!Files.isDirectory(folder)) {
            return List.of();
        }
        try (Stream<Path> entries = Files.list(folder)) {
            return entries.filter(Files::isDirectory).sorted().toList();
        }
    }

    /** Copies the files that dbt reads, and overwrites none. */
    static void copySources(Path from, Path to) throws IOException {
        for (Path file : sources(from)) {
            Path copy = to.resolve(from.relativize(file));
            if (!Files.exists(copy, LinkOption.NOFOLLOW_LINKS)) {
                Files.createDirectories(Objects.requireNonNull(copy.getParent()));
                Files.copy(file, copy);
            }
        }
    }

    static void link(Path link, Path target) throws IOException {
        delete(link);
        Files.createDirectories(Objects.requireNonNull(link.getParent()));
        try {
            Files.createSymbolicLink(link, target);
        } catch (IOException | UnsupportedOperationException notAllowedOnWindows) {
            copySources(target, link);
        }
    }

    /** Deletes as much of a file or folder as it can. It never follows a link. */
    static void delete(Path path) {
        File[] entries = Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS)
                ? path.toFile().listFiles()
                : null;
        if (entries != null) {
            Stream.of(entries).map(File::toPath).forEach(Folders::delete);
        }
        try {
            Files.deleteIfExists(path);
        } catch (IOException inUse) {
            // The system's own cleaning of its temporary folder is left to do it.
        }
    }
}
