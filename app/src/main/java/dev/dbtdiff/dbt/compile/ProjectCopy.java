package dev.dbtdiff.dbt.compile;

import dev.dbtdiff.config.Git;
import dev.dbtdiff.config.InputException;
import dev.dbtdiff.config.UserFiles;
import dev.dbtdiff.dbt.jinja.Jinja;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The files that dbt reads, copied to a temporary folder. Each keeps its whole path below that folder, so a setting
 * such as {@code ../shared} still leads to the right place.
 */
final class ProjectCopy {
    private final Path root;
    private final Path project;
    private final Jinja jinja;
    private final Set<Path> packages = new HashSet<>();

    /** Absent for a copy of the working tree. */
    private @Nullable CommitFiles commit;

    private Path repository;

    private ProjectCopy(TempWorkspace workspace, Path project, Jinja jinja) throws IOException {
        this.root = workspace.newFolder("copy");
        this.project = project;
        this.repository = project;
        this.jinja = jinja;
    }

    /** Returns the project's folder in the copy. */
    static Path ofWorkingTree(TempWorkspace workspace, Path project, Jinja jinja) throws IOException {
        return new ProjectCopy(workspace, project, jinja).fill();
    }

    /**
     * Copies the project as a commit has it. What git does not hold, because it is ignored or outside the repository,
     * comes from the disk.
     */
    static Path ofCommit(TempWorkspace workspace, Path project, Jinja jinja, String commit) throws IOException {
        ProjectCopy copy = new ProjectCopy(workspace, project, jinja);
        copy.repository = Path.of(Git.line(project, "rev-parse", "--show-toplevel")
                        .orElseThrow(() -> new InputException(project + " is not in a git checkout.")))
                .toRealPath();
        copy.commit = new CommitFiles(workspace, copy.repository, commit, copy.of(copy.repository));
        return copy.fill();
    }

    private Path fill() throws IOException {
        addPackage(project, commit != null);
        Path folder = of(project);
        Path settings = folder.resolve(PackageSettings.PROJECT);
        if (!Files.exists(settings)) {
            throw new InputException("The merge base has no dbt project in " + project
                    + ", so there is nothing to compare with. Check --base.");
        }
        // Some projects commit their packages.
        Path installed = project.resolve(PackageSettings.in(folder, jinja).packagesPath())
                .normalize();
        if (commit != null) {
            add(commit.write(List.of(installed)), true);
            if (Files.isDirectory(of(installed), LinkOption.NOFOLLOW_LINKS)) {
                Files.move(of(installed), folder.resolve(PackageSettings.PACKAGES));
            } else {
                Folders.delete(folder.resolve(PackageSettings.PACKAGES));
            }
        }
        // dbt writes to the lock and the packages' folder, so neither may lead out of the copy.
        rewrite(settings, text -> text.replaceAll("(?m)^[\"']?packages-install-path\\b.*", ""));
        rewrite(folder.resolve(PackageSettings.LOCK), text -> text);
        for (String file : List.of("packages.yml", "dependencies.yml", PackageSettings.LOCK)) {
            for (String local : PackageSettings.in(folder, jinja).localPackages()) {
                if (Path.of(local).isAbsolute()) {
                    rewrite(
                            folder.resolve(file),
                            text -> text.replace(local, of(Path.of(local)).toString()));
                }
            }
        }
        return folder;
    }

    private void addPackage(Path folder, boolean fromCommit) throws IOException {
        if (!packages.add(folder)) {
            return;
        }
        List<Path> settings =
                PackageSettings.FILES.stream().map(folder::resolve).toList();
        boolean committed = fromCommit;
        if (commit != null && fromCommit && !folder.equals(project)) {
            add(commit.write(settings), true);
            committed = Files.exists(of(folder).resolve(PackageSettings.PROJECT));
        }
        add(settings, committed);
        PackageSettings declared = PackageSettings.in(of(folder), jinja);
        add(
                declared.paths().stream()
                        .map(path -> folder.resolve(path).normalize())
                        .toList(),
                committed);
        for (String local : declared.localPackages()) {
            // dbt resolves even a package's own local packages from the root project.
            addPackage(project.resolve(local).normalize(), commit != null);
        }
    }

    private void add(List<Path> paths, boolean fromCommit) throws IOException {
        List<Path> inGit = paths.stream()
                .filter(path -> fromCommit && path.startsWith(repository))
                .toList();
        List<Path> fromDisk = new ArrayList<>(paths);
        fromDisk.removeAll(inGit);
        if (commit != null && !inGit.isEmpty()) {
            add(commit.write(inGit), true);
            fromDisk.addAll(ignored(inGit));
        }
        for (Path path : fromDisk) {
            Folders.copySources(path, of(path));
        }
    }

    private List<Path> ignored(List<Path> paths) {
        String[] arguments = Stream.concat(
                        Stream.of(
                                "--literal-pathspecs",
                                "ls-files",
                                "-z",
                                "--others",
                                "--ignored",
                                "--exclude-standard",
                                "--"),
                        paths.stream().map(Path::toString))
                .toArray(String[]::new);
        return Git.line(repository, arguments).stream()
                .flatMap(names -> Stream.of(names.split("\0", -1)))
                .filter(name -> !name.isEmpty())
                .map(repository::resolve)
                .toList();
    }

    private Path of(Path original) {
        return root.resolve(Objects.requireNonNull(original.getRoot()).relativize(original));
    }

    private static void rewrite(Path file, UnaryOperator<String> edit) throws IOException {
        if (Files.isRegularFile(file)) {
            String text = edit.apply(UserFiles.readText(file));
            Files.delete(file);
            Files.writeString(file, text);
        }
    }
}
