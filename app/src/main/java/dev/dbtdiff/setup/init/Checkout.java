package dev.dbtdiff.setup.init;

import dev.dbtdiff.config.Git;
import dev.dbtdiff.setup.doctor.WorkflowStep;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The repository that holds the project. It need not be under git yet. */
record Checkout(Path root) {
    private static final Pattern REMOTE_OWNER = Pattern.compile("github[^/:]*[:/]([\\w.-]+)/[^/]+/?$");

    /**
     * The repository around a project. .git is looked for first, since a project that was once a repository of its own
     * may still have a .github folder, which GitHub does not read.
     */
    static Checkout around(Path project) {
        return new Checkout(Stream.iterate(project, Objects::nonNull, Path::getParent)
                .filter(folder -> Files.exists(folder.resolve(".git")))
                .findFirst()
                .orElseGet(() -> WorkflowStep.repositoryOf(project)));
    }

    /** The path as workflows write it. */
    static String relativePath(Path from, Path to) {
        String path =
                from.relativize(to).toString().replace(from.getFileSystem().getSeparator(), "/");
        return path.isEmpty() ? "." : path;
    }

    String name(Path file) {
        return file.startsWith(root) ? relativePath(root, file) : file.toString();
    }

    Path workflow(String file) {
        return root.resolve(WorkflowStep.FOLDER).resolve(file);
    }

    String defaultBranch() {
        return Git.line(root, "symbolic-ref", "--short", "refs/remotes/origin/HEAD")
                .map(ref -> ref.replaceFirst("^origin/", ""))
                .or(() -> Stream.of("remotes/origin/", "heads/")
                        .flatMap(place -> Stream.of("main", "master", "trunk", "develop")
                                .filter(branch -> Git.line(root, "show-ref", "--verify", "refs/" + place + branch)
                                        .isPresent()))
                        .findFirst())
                .or(() -> Git.line(root, "symbolic-ref", "--short", "HEAD"))
                .orElse("main");
    }

    /** The GitHub account that the repository belongs to. */
    Optional<String> owner() {
        return Git.line(root, "remote", "get-url", "origin")
                .flatMap(url -> REMOTE_OWNER.matcher(url).results().findFirst())
                .map(match -> match.group(1));
    }

    List<Path> tracked(String fileName) {
        return Git.line(root, "ls-files", "-z", "--", ":(glob)**/" + fileName).stream()
                .flatMap(paths -> Stream.of(paths.split("\0", -1)))
                .filter(path -> !path.isEmpty())
                .map(root::resolve)
                .toList();
    }

    boolean tracks(Path file) {
        return Git.line(root, "ls-files", "--error-unmatch", "--", name(file)).isPresent();
    }

    boolean ignores(Path file) {
        return Git.line(root, "check-ignore", "--", name(file)).isPresent();
    }
}
