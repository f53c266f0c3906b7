package dev.dbtdiff.dbt.compile;

import dev.dbtdiff.config.UserFiles;
import dev.dbtdiff.dbt.Digest;
import dev.dbtdiff.dbt.jinja.Jinja;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.dbt.project.RunContext;
import dev.dbtdiff.manifest.ArtifactException;
import dev.dbtdiff.manifest.Artifacts;
import dev.dbtdiff.manifest.Manifest;
import dev.dbtdiff.manifest.Node;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Keeps the merge base's last compile for the next run. It is used only if the files, the profile, the flags and the
 * environment are the same, dbt has just parsed them to the same project, and no wanted model asks the warehouse or
 * the clock.
 */
final class CompileCache {
    /** A shell changes these from one command to the next. */
    private static final Set<String> SHELL_STATE = Set.of("_", "OLDPWD", "SHLVL");

    private final Path folder;
    private final Path file;

    /** @param copy the project's folder, with its packages installed */
    CompileCache(Path root, DbtSetup setup, Path copy, Jinja jinja) throws IOException {
        List<Object> inputs = new ArrayList<>(
                List.of(setup.program(), setup.workingDir(), setup.flags(), UserFiles.readText(setup.profilesFile())));
        new TreeMap<>(setup.environment())
                .entrySet().stream()
                        .filter(variable -> !SHELL_STATE.contains(variable.getKey()))
                        .forEach(inputs::add);
        // The parse shows the rest: every model's and macro's code, and every setting.
        List<Path> packages = new ArrayList<>(List.of(copy));
        packages.addAll(Folders.foldersIn(copy.resolve(PackageSettings.PACKAGES)));
        for (Path each : packages) {
            List<String> paths = new ArrayList<>(PackageSettings.FILES);
            paths.addAll(PackageSettings.in(each, jinja).paths());
            for (String path : paths) {
                for (Path source : Folders.sources(each.resolve(path))) {
                    if (source.toString().matches("(?is).*\\.(ya?ml|md)")) {
                        inputs.add(Digest.of(
                                copy.relativize(source), Digest.ofEncoded(Stream.of(Files.readAllBytes(source)))));
                    }
                }
            }
        }
        this.folder = root.resolve(Digest.of(setup.projectDir()).substring(0, 16));
        this.file = folder.resolve(Digest.of(inputs.toArray()) + ".json");
    }

    Optional<Manifest> find(Manifest parsed, List<Node> wanted) {
        if (!Files.isRegularFile(file) || !isRepeatable(parsed, wanted)) {
            return Optional.empty();
        }
        try {
            Manifest kept = Artifacts.readManifest(file);
            Project project = new Project(kept);
            return Optional.of(kept)
                    .filter(any -> wanted.stream()
                            .allMatch(node -> project.compiled(node.uniqueId()).isPresent()))
                    .filter(any -> outline(kept).equals(outline(parsed)));
        } catch (ArtifactException damaged) {
            return Optional.empty();
        }
    }

    /** Stores the compile in place of the project's last one. A cache that cannot be written is no error. */
    void store(Manifest parsed, List<Node> wanted, Path manifest) {
        if (!isRepeatable(parsed, wanted)) {
            return;
        }
        try {
            Folders.delete(folder);
            Files.createDirectories(folder);
            // Only its owner can read a temporary file. That matters, since compiled SQL can hold the values of
            // variables.
            Path part = Files.createTempFile(folder, "part", ".json");
            try (OutputStream out = Files.newOutputStream(part)) {
                Files.copy(manifest, out);
            }
            Files.move(part, file, StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException e) {
            Folders.delete(folder);
        }
    }

    private static boolean isRepeatable(Manifest parsed, List<Node> wanted) {
        Project project = new Project(parsed);
        return wanted.stream().allMatch(node -> {
            Set<RunContext> read = RunContext.readBy(project, node);
            // With this setting, is_incremental() looks for the table even in a full refresh.
            boolean ignoresFullRefresh = Boolean.FALSE.equals(node.config().get("full_refresh"));
            return !ignoresFullRefresh
                    && EnumSet.of(RunContext.COMMAND, RunContext.ENVIRONMENT).containsAll(read)
                    && project.queryWithInlined(node).stream()
                            .noneMatch(code -> code.refersTo("selected_resources", "invocation_args_dict"));
        });
    }

    private static List<Object> outline(Manifest manifest) {
        Map<String, Object> parts = new HashMap<>();
        manifest.macros().forEach((id, macro) -> parts.put(id, macro.code().digest()));
        manifest.nodes()
                .forEach((id, node) -> parts.put(
                        id,
                        Arrays.asList(
                                node.code().digest(),
                                node.code().checksum(),
                                node.path(),
                                node.relationName(),
                                node.config(),
                                node.meta(),
                                Set.copyOf(node.parents()))));
        return List.of(manifest.metadata().dbtVersion(), parts);
    }
}
