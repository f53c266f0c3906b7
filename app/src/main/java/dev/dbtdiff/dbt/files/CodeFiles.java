package dev.dbtdiff.dbt.files;

import dev.dbtdiff.dbt.jinja.Template;
import dev.dbtdiff.dbt.project.Input;
import dev.dbtdiff.dbt.project.NodeSettings;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.manifest.Macro;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Compares the changed files of models, macros and seeds with the manifests, to find edits that a manifest misses. Also
 * finds the changed data files and Python modules that nodes read.
 */
final class CodeFiles {

    private final FileVersions files;
    private final Project production;
    private final Project pr;
    private final Map<String, List<Node>> nodes;
    private final Map<String, List<Macro>> macros;

    CodeFiles(FileVersions files, Project production, Project pr) {
        this.files = files;
        this.production = production;
        this.pr = pr;
        nodes = pr.nodes().stream()
                .filter(node -> !node.path().matches("|.*\\.ya?ml"))
                .collect(Collectors.groupingBy(Node::path));
        macros = pr.manifest().macros().values().stream()
                .filter(macro -> macro.uniqueId().startsWith("macro.") && !pr.isBuiltIn(macro))
                .collect(Collectors.groupingBy(Macro::path));
    }

    List<FileInput> find() {
        List<FileInput> found = new ArrayList<>();
        for (String path : files.paths()) {
            List<Node> defined = inFile(path, nodes, Node::packageName);
            defined.forEach(node -> ofNode(path, node).ifPresent(found::add));
            inFile(path, macros, Macro::packageName)
                    .forEach(macro -> ofMacro(path, macro).ifPresent(found::add));
            if (defined.isEmpty()
                    && (path.endsWith(".py")
                            || FileClassifier.DATA_FILE.matcher(path).matches())) {
                List<Node> readers =
                        pr.nodes().stream().filter(node -> reads(node, path)).toList();
                if (!readers.isEmpty()) {
                    found.add(FileInput.ofEdit(Input.Kind.FILE, path, files, path, readers.stream()));
                }
            }
        }
        return found;
    }

    private <T> List<T> inFile(String path, Map<String, List<T>> byPath, Function<T, String> packageName) {
        return FileVersions.folders(path)
                .flatMap(folder -> byPath.getOrDefault(path.substring(folder.length()), List.of()).stream()
                        .filter(entry -> files.isPackageRoot(folder, packageName.apply(entry), pr)))
                .toList();
    }

    private Optional<FileInput> ofNode(String path, Node node) {
        Node before = production.node(node.uniqueId());
        if (before == null || !before.path().equals(node.path())) {
            return Optional.empty();
        }
        boolean looksSame = before.code().sameAs(node.code());
        Optional<String> inProduction = production.written(node.uniqueId());
        Optional<String> inBuild = pr.written(node.uniqueId());
        if (node.kind() == Node.Kind.SEED || inProduction.isEmpty() || inBuild.isEmpty()) {
            // dbt does not notice an edit to a seed of over 1 MiB.
            Input.Kind kind = node.kind() == Node.Kind.SEED ? Input.Kind.TEMPLATE : Input.Kind.STALE_FILE;
            return looksSame ? edit(path, kind, node) : Optional.empty();
        }
        // A snapshot's code is one block of its file.
        BiPredicate<Optional<String>, String> holds =
                (file, code) -> file.filter(text -> node.kind() == Node.Kind.SNAPSHOT
                                ? text.contains(normalized(code))
                                : normalized(text).equals(normalized(code)))
                        .isPresent();
        boolean startsFromProduction = holds.test(files.before(path), inProduction.get());
        if ((startsFromProduction && !looksSame)
                || sameCode(path)
                || (holds.test(files.before(path), inBuild.get()) && holds.test(files.after(path), inBuild.get()))) {
            return Optional.empty();
        }
        return edit(
                path,
                holds.test(files.before(path), inBuild.get()) ? Input.Kind.UNBUILT_FILE : Input.Kind.STALE_FILE,
                node);
    }

    private Optional<FileInput> edit(String path, Input.Kind kind, Node node) {
        return Optional.of(FileInput.ofEdit(kind, "`" + node.name() + "`", files, path, Stream.of(node)));
    }

    private Optional<FileInput> ofMacro(String path, Macro macro) {
        Macro known = production.manifest().macros().get(macro.uniqueId());
        Optional<String> inProduction = production.written(macro.uniqueId());
        Optional<String> inBuild = pr.written(macro.uniqueId());
        if (known == null || !known.path().equals(macro.path()) || inProduction.isEmpty() || inBuild.isEmpty()) {
            return Optional.empty();
        }
        String before = files.before(path).orElse("");
        boolean asBefore = before.contains(normalized(inBuild.get()));
        boolean missed = asBefore && !files.after(path).orElse("").contains(normalized(inBuild.get()));
        boolean stale = !asBefore && !before.contains(normalized(inProduction.get()));
        if (!(missed || stale) || sameCode(path)) {
            return Optional.empty();
        }
        return Optional.of(FileInput.ofEdit(
                missed ? Input.Kind.UNBUILT_FILE : Input.Kind.STALE_FILE,
                "the macro `" + macro.name() + "`",
                files,
                path,
                pr.nodes().stream()
                        .filter(node -> pr.macroGraph().of(node).contains(macro)
                                || pr.macroGraph().buildMacros(node).contains(macro))));
    }

    /** Whether the edit is to comments and spacing alone. */
    private boolean sameCode(String path) {
        Function<String, String> digest =
                text -> path.endsWith(".sql") ? Template.of(text).digestWithConfig(pr.syntax()) : text;
        return files.before(path).map(digest).equals(files.after(path).map(digest));
    }

    static String normalized(String code) {
        return code.replaceAll("\r+\n?", "\n").strip();
    }

    private boolean reads(Node node, String path) {
        String name = FileVersions.name(path);
        String text = pr.written(node.uniqueId()).orElse("")
                + production.compiled(node.uniqueId()).orElse("")
                + (node.kind() == Node.Kind.SOURCE
                        ? node.relationName() + NodeSettings.text(node.meta()) + NodeSettings.text(node.config())
                        : "");
        if (name.endsWith(".py")) {
            String module = name.equals("__init__.py")
                    ? FileVersions.name(path.replaceFirst("/?__init__\\.py$", ""))
                    : name.replaceFirst("\\.py$", "");
            return Project.isPython(node)
                    && Pattern.compile("(?m)^\\s*(from|import)\\s.*\\b" + Pattern.quote(module) + "\\b")
                            .matcher(text)
                            .find();
        }
        String folder = FileVersions.name(path.substring(0, Math.max(0, path.lastIndexOf('/'))));
        String pattern = "['\"/]" + Pattern.quote(name) + "['\"]"
                + (folder.isEmpty() ? "" : "|['\"/]" + Pattern.quote(folder) + "/[^'\"\\s]*[*{]");
        return (text.contains(name) || (!folder.isEmpty() && text.contains(folder + "/")))
                && Pattern.compile(pattern).matcher(text).find();
    }
}
