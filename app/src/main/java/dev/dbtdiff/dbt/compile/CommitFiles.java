package dev.dbtdiff.dbt.compile;

import dev.dbtdiff.config.Git;
import dev.dbtdiff.config.InputException;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Writes files out of a commit through an index of its own, so that git's filters apply and the checkout stays as it is. */
final class CommitFiles {
    private static final String LINK = "120000";
    private static final String SUBMODULE = "160000";

    private record Entry(String mode, String object, String name, Path path) {}

    private final TempWorkspace workspace;
    private final Path repository;
    private final Path destination;
    private final Path own;
    private final Set<Entry> unwritten = new LinkedHashSet<>();

    /** @param destination stands for the repository's root */
    CommitFiles(TempWorkspace workspace, Path repository, String commit, Path destination) throws IOException {
        this.workspace = workspace;
        this.repository = repository;
        this.destination = destination;
        this.own = workspace.newFolder("git");
        git("", "read-tree", commit);
        byte[] tree = Git.output(repository, "ls-tree", "-r", "-z", commit).orElseThrow();
        for (String line : new String(tree, StandardCharsets.UTF_8).split("\0", -1)) {
            String[] fields = line.split("[ \t]", 4);
            if (fields.length == 4) {
                unwritten.add(new Entry(fields[0], fields[2], fields[3], repository.resolve(fields[3])));
            }
        }
    }

    /**
     * Writes what the commit has at these paths of the checkout, and the links and submodules on the way to them.
     *
     * @return where those links lead, as paths of the checkout
     */
    List<Path> write(List<Path> paths) throws IOException {
        List<Entry> entries = unwritten.stream()
                .filter(entry ->
                        paths.stream().anyMatch(path -> entry.path().startsWith(path) || path.startsWith(entry.path())))
                .toList();
        entries.forEach(unwritten::remove);
        if (!entries.isEmpty()) {
            git(
                    entries.stream().map(entry -> entry.name() + "\0").collect(Collectors.joining()),
                    "checkout-index",
                    "--force",
                    "-z",
                    "--stdin",
                    "--prefix=" + destination + "/");
        }
        List<Path> targets = new ArrayList<>();
        for (Entry entry : entries) {
            Path written = destination.resolve(entry.name());
            if (entry.mode().equals(LINK) && Files.isSymbolicLink(written)) {
                targets.add(entry.path()
                        .resolveSibling(Files.readSymbolicLink(written))
                        .normalize());
            } else if (entry.mode().equals(SUBMODULE)
                    && Files.exists(entry.path().resolve(".git"))) {
                targets.addAll(
                        new CommitFiles(workspace, entry.path(), entry.object(), written).write(List.of(entry.path())));
            }
        }
        return targets;
    }

    private void git(String input, String... arguments) throws IOException {
        List<String> command = new ArrayList<>(List.of("git"));
        Stream.of("core.hooksPath=" + own, "core.sparseCheckout=false", "core.splitIndex=false", "core.fsmonitor=")
                .forEach(setting -> command.addAll(List.of("-c", setting)));
        command.addAll(List.of(arguments));
        ProcessBuilder git = new ProcessBuilder(command)
                .directory(repository.toFile())
                .redirectInput(Files.writeString(own.resolve("input"), input).toFile());
        git.environment().put("GIT_INDEX_FILE", own.resolve("index").toString());
        List<String> said = new ArrayList<>();
        if (!workspace.run(git, said::add)) {
            throw new InputException("git cannot read the merge base in " + repository + ": " + String.join(" ", said)
                    + " Run `git fetch` there.");
        }
    }
}
