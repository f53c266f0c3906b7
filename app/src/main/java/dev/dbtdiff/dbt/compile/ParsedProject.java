package dev.dbtdiff.dbt.compile;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.dbt.project.Selectors;
import dev.dbtdiff.manifest.Artifacts;
import dev.dbtdiff.manifest.Manifest;
import dev.dbtdiff.manifest.Node;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One version of the project that dbt has parsed, and can now compile. It lasts as long as its {@link DbtCompiler}. */
public final class ParsedProject {
    /** dbt stops at a node that fails to compile, so it is started again without that node. This limits the starts. */
    private static final int MAX_STARTS = 8;

    /** Windows allows a command line 32,767 characters, and a .cmd shim a quarter of that. */
    private static final int MAX_SELECTION = File.separatorChar == '/' ? 100_000 : 7000;

    private final DbtProcess dbt;
    private final String label;
    private final Path folder;
    private final Path output;
    private final Consumer<String> progress;
    private final Manifest manifest;
    private final @Nullable CompileCache cache;

    /** @param label such as "the merge base" */
    ParsedProject(
            DbtProcess dbt,
            String label,
            Path folder,
            Path output,
            Consumer<String> progress,
            @Nullable CompileCache cache)
            throws IOException {
        this.dbt = dbt;
        this.label = label;
        this.folder = folder;
        this.output = output;
        this.progress = progress;
        this.cache = cache;
        progress.accept("Parsing " + label);
        DbtProcess.Outcome parse = dbt.run("parse", folder, output, List.of());
        if (!parse.succeeded() || !Files.exists(written())) {
            throw new InputException("dbt cannot parse " + label + ":\n" + parse.error());
        }
        this.manifest = Artifacts.readManifest(written());
    }

    /** The parsed manifest, which holds no compiled SQL. */
    public Manifest manifest() {
        return manifest;
    }

    CompiledProject compile(CompileRequest request) throws IOException {
        List<Node> wanted = manifest.nodes().values().stream()
                .filter(node -> request.uniqueIds().contains(node.uniqueId()))
                .filter(node -> node.kind() != Node.Kind.SEED
                        && node.kind() != Node.Kind.SOURCE
                        && !node.path().isEmpty())
                .toList();
        if (wanted.isEmpty()) {
            return new CompiledProject(manifest, Map.of());
        }
        boolean keeps = request.fullRefresh() && request.flags().isEmpty();
        Optional<Manifest> kept = cache != null && keeps ? cache.find(manifest, wanted) : Optional.empty();
        if (kept.isPresent()) {
            progress.accept("Reusing the last compile of " + label);
            return new CompiledProject(kept.get(), Map.of());
        }
        CompiledProject compiled = compile(wanted, request);
        if (cache != null && keeps && compiled.failures().isEmpty()) {
            cache.store(manifest, wanted, written());
        }
        return compiled;
    }

    private CompiledProject compile(List<Node> wanted, CompileRequest request) throws IOException {
        List<Node> left = new ArrayList<>(wanted);
        Map<String, String> failures = new HashMap<>();
        Set<String> known = new HashSet<>();
        for (int start = 1; !left.isEmpty(); start++) {
            progress.accept("Compiling " + left.size() + (left.size() == 1 ? " model of " : " models of ") + label);
            List<String> flags = new ArrayList<>(request.flags());
            flags.addAll(request.fullRefresh() ? List.of("--full-refresh") : List.of());
            flags.addAll(selection(left, failures.keySet()));
            DbtProcess.Outcome outcome = dbt.run("compile", folder, output, flags);
            if (outcome.succeeded()) {
                return new CompiledProject(Artifacts.readManifest(written()), failures);
            }
            if (failures.keySet().containsAll(outcome.failures().keySet())) {
                throw new InputException("dbt cannot compile " + label + ":\n" + outcome.error());
            }
            failures.putAll(outcome.failures());
            known.addAll(outcome.finished());
            if (start >= MAX_STARTS - 1) {
                String reason =
                        "dbt did not get to it, as " + failures.size() + " other models failed to compile first.";
                left.stream()
                        .map(Node::uniqueId)
                        .filter(id -> !known.contains(id))
                        .forEach(id -> failures.putIfAbsent(id, reason));
            }
            left.removeIf(node -> failures.containsKey(node.uniqueId()));
        }
        return new CompiledProject(manifest, failures);
    }

    private List<String> selection(List<Node> nodes, Set<String> failed) {
        List<String> chosen = nodes.stream().map(ParsedProject::selector).toList();
        if (String.join(" ", chosen).length() <= MAX_SELECTION) {
            return Stream.concat(Stream.of("--select"), chosen.stream()).toList();
        }
        List<String> all = new ArrayList<>(List.of("--select"));
        nodes.stream().map(ParsedProject::kind).distinct().forEach(all::add);
        failed.stream()
                .map(manifest.nodes()::get)
                .filter(Objects::nonNull)
                .forEach(node -> all.addAll(List.of("--exclude", selector(node))));
        return all;
    }

    private static String selector(Node node) {
        String own = node.kind() == Node.Kind.MODEL
                ? Selectors.byFile(node)
                : "package:" + node.packageName() + ",fqn:" + Selectors.escape(node.name());
        // A process's arguments pass through the locale's encoding, which may lack letters outside ASCII.
        return kind(node) + "," + own.replaceAll("\\P{ASCII}", "?");
    }

    private static String kind(Node node) {
        return "resource_type:" + node.kind().name().toLowerCase(Locale.ROOT);
    }

    private Path written() {
        return output.resolve("manifest.json");
    }
}
