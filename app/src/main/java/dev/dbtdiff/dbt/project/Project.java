package dev.dbtdiff.dbt.project;

import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.dbt.Digest;
import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.jinja.Template;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.manifest.Code;
import dev.dbtdiff.manifest.CodeTexts;
import dev.dbtdiff.manifest.DbtTest;
import dev.dbtdiff.manifest.Macro;
import dev.dbtdiff.manifest.Manifest;
import dev.dbtdiff.manifest.Node;
import dev.dbtdiff.manifest.SourceText;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One manifest, indexed for the questions that planning asks. It caches its answers, and is not thread-safe. */
public final class Project {
    private static final Set<String> KEEP_ROWS = Set.of("incremental", "snapshot");
    private static final Set<String> WITHOUT_TABLE = Set.of("ephemeral", "table_function", "metric_view");

    private final Manifest manifest;
    private final Map<String, List<String>> children = new HashMap<>();
    private final Map<String, List<DbtTest>> tests = new HashMap<>();

    private final Map<String, Template> templates = new HashMap<>();
    private final Map<String, List<Template>> code = new HashMap<>();
    private final DbtAdapter adapter;
    private final MacroGraph macroGraph;
    private @Nullable List<String> startSettings;
    private @Nullable Ancestry ancestry;

    /** Templates and their digests, by their source. Two versions of a project share most. */
    private final Map<String, Template> bySource;

    private final IdentityHashMap<Template, String> templateDigests;

    public Project(Manifest manifest) {
        this(manifest, new HashMap<>(), new IdentityHashMap<>());
    }

    /** Another version of this project. What the two have in common is read once. */
    public Project withManifest(Manifest other) {
        return new Project(
                other,
                bySource,
                other.metadata().adapter().equals(manifest.metadata().adapter())
                        ? templateDigests
                        : new IdentityHashMap<>());
    }

    private Project(
            Manifest manifest, Map<String, Template> bySource, IdentityHashMap<Template, String> templateDigests) {
        this.manifest = manifest;
        this.bySource = bySource;
        this.templateDigests = templateDigests;
        this.adapter = DbtAdapters.of(manifest.metadata().adapter());
        this.macroGraph = new MacroGraph(this);
        for (Node node : manifest.nodes().values()) {
            node.parents()
                    .forEach(parent -> children.computeIfAbsent(parent, id -> new ArrayList<>())
                            .add(node.uniqueId()));
        }
        for (DbtTest test : manifest.tests().values()) {
            test.subjects()
                    .forEach(subject -> tests.computeIfAbsent(subject, id -> new ArrayList<>())
                            .add(test));
        }
    }

    public Manifest manifest() {
        return manifest;
    }

    public Collection<Node> nodes() {
        return manifest.nodes().values();
    }

    public @Nullable Node node(String uniqueId) {
        return manifest.nodes().get(uniqueId);
    }

    public List<String> parents(String uniqueId) {
        Node node = node(uniqueId);
        return node == null ? List.of() : node.parents();
    }

    public List<String> children(String uniqueId) {
        return children.getOrDefault(uniqueId, List.of());
    }

    public Ancestry ancestry() {
        if (ancestry == null) {
            ancestry = new Ancestry(this);
        }
        return ancestry;
    }

    public List<DbtTest> tests(String uniqueId) {
        return tests.getOrDefault(uniqueId, List.of());
    }

    public DbtAdapter adapter() {
        return adapter;
    }

    public Syntax syntax() {
        return adapter.syntax();
    }

    public MacroGraph macroGraph() {
        return macroGraph;
    }

    /** A node's or a macro's code as it was written. */
    public Optional<String> written(String uniqueId) {
        return Optional.ofNullable(manifest.texts().get(uniqueId))
                .map(CodeTexts::written)
                .map(SourceText::get);
    }

    public Optional<String> compiled(String uniqueId) {
        return Optional.ofNullable(manifest.texts().get(uniqueId))
                .map(CodeTexts::compiled)
                .map(SourceText::get);
    }

    /** Empty where the manifest does not hold the code. */
    public Template template(String uniqueId) {
        return templates.computeIfAbsent(uniqueId, id -> parse(written(id).orElse("")));
    }

    private Template parse(String source) {
        return bySource.computeIfAbsent(source, Template::of);
    }

    /** Equal for two templates that differ only in comments, spacing, the case of keywords and {@code config()}. */
    public String digest(Template template) {
        return templateDigests.computeIfAbsent(template, key -> template.digest(syntax()));
    }

    public String digest(Macro macro) {
        return template(macro.uniqueId()).source().isEmpty()
                ? macro.code().digest()
                : digest(template(macro.uniqueId()));
    }

    public List<Template> withMacros(Template hook, String packageName) {
        return Stream.concat(
                        Stream.of(hook),
                        macroGraph.of(hook, packageName).stream().map(macro -> template(macro.uniqueId())))
                .toList();
    }

    /** A digest of a hook together with the macros that it can run. */
    public String digest(Template hook, String packageName) {
        return Digest.of(
                digest(hook),
                macroGraph.of(hook, packageName).stream()
                        .map(this::digest)
                        .sorted()
                        .toList());
    }

    /** The SQL that dbt runs before and after the node's own. */
    public List<Template> hooks(Node node) {
        return Stream.of("pre-hook", "post-hook", "sql_header")
                .flatMap(key -> NodeSettings.strings(node.config().get(key)))
                .map(this::parse)
                .toList();
    }

    /** The settings that dbt's queries get from on-run-start hooks, and that can change what a query gives. */
    public List<String> startSettings() {
        if (startSettings == null) {
            startSettings = StartHooks.settings(this);
        }
        return startSettings;
    }

    /** Its hooks, and the Jinja in its other settings that can change data. */
    List<Template> settings(Node node) {
        Stream<String> written = Stream.concat(
                        node.unrenderedConfig().entrySet().stream()
                                .filter(setting -> NodeSettings.affectsData(setting.getKey(), adapter)
                                        || setting.getKey().equals("enabled"))
                                .map(Map.Entry::getValue),
                        Stream.of("unrendered_schema", "unrendered_database").map(node.config()::get))
                .flatMap(NodeSettings::strings);
        return Stream.concat(
                        hooks(node).stream(),
                        written.filter(text -> text.contains("{")).map(this::parse))
                .toList();
    }

    /** All the Jinja that goes into the node: its own, its settings' and its macros'. */
    public List<Template> code(Node node) {
        return code.computeIfAbsent(
                node.uniqueId(),
                id -> Stream.of(
                                Stream.of(template(id)),
                                settings(node).stream(),
                                Stream.concat(macroGraph.of(node).stream(), macroGraph.buildMacros(node).stream())
                                        .map(macro -> template(macro.uniqueId())))
                        .flatMap(Function.identity())
                        .toList());
    }

    public static boolean reads(List<Template> code, Template.Variable variable) {
        Predicate<String> nearby = word ->
                code.stream().anyMatch(template -> template.source().contains(word) || template.mayCompose(word));
        return code.stream().anyMatch(template -> template.reads(variable, nearby));
    }

    /** The Jinja that writes the node's query, without its hooks. */
    public List<Template> query(Node node) {
        return withMacros(template(node.uniqueId()), node.packageName());
    }

    /** As {@link #query}, with that of the ephemeral models inside it. */
    public List<Template> queryWithInlined(Node node) {
        return withInlined(node).stream().flatMap(part -> query(part).stream()).toList();
    }

    /** The node, and the ephemeral models whose SQL dbt puts inside its own. */
    public List<Node> withInlined(Node node) {
        return nodes(Graph.reach(
                List.of(node.uniqueId()),
                id -> nodes(parents(id)).stream()
                        .filter(Node::ephemeral)
                        .map(Node::uniqueId)
                        .toList()));
    }

    /** What its SQL reads by name: its parents, and those of the ephemeral ones. */
    public List<Node> inputs(Node node) {
        return nodes(withInlined(node).stream()
                        .flatMap(part -> part.parents().stream())
                        .distinct()
                        .toList())
                .stream()
                .filter(parent -> !parent.ephemeral())
                .toList();
    }

    public List<Node> nodes(Collection<String> uniqueIds) {
        return uniqueIds.stream().map(this::node).filter(Objects::nonNull).toList();
    }

    public static String materialization(Node node) {
        return Objects.requireNonNullElse(
                node.configText("materialized"),
                node.kind() == Node.Kind.MODEL ? "view" : node.kind().name().toLowerCase(Locale.ROOT));
    }

    /** Whether the node's table keeps its rows between runs: an incremental model or a snapshot. */
    public static boolean keepsRows(Node node) {
        return KEEP_ROWS.contains(materialization(node));
    }

    /** Whether dbt leaves something with rows under the node's name. */
    public static boolean hasTable(Node node) {
        return isBuildable(node) && !WITHOUT_TABLE.contains(materialization(node));
    }

    /** The macros that dbt records this code as calling, directly or through others, apart from its own. */
    public List<Macro> macros(Code code) {
        Map<String, Macro> macros = manifest.macros();
        return Graph.reach(code.macros(), id -> {
                    Macro macro = macros.get(id);
                    return macro == null ? List.of() : macro.code().macros();
                })
                .stream()
                .map(macros::get)
                .filter(macro -> macro != null && !isBuiltIn(macro))
                .toList();
    }

    /** dbt's and the adapter's macros differ between releases and engines, whatever the PR does. */
    public boolean isBuiltIn(Macro macro) {
        return adapter.builtInMacroPackages().contains(macro.packageName());
    }

    public static boolean isBuildable(Node node) {
        return node.kind() != Node.Kind.SOURCE && node.kind() != Node.Kind.FUNCTION;
    }

    /** Whether the node is another project's model (dbt Mesh), which has no file here and is never built. */
    public boolean isStub(Node node) {
        return node.path().isEmpty() && !owns(node);
    }

    /** Whether the node belongs to this project and not to a package. Old manifests cannot tell. */
    public boolean owns(Node node) {
        return owns(node.packageName());
    }

    public boolean owns(String packageName) {
        String project = manifest.metadata().projectName();
        return project.isEmpty() || project.equals(packageName);
    }

    public @Nullable String owner(Node node) {
        String owner = NodeSettings.show(node.meta().get("owner"));
        String group = node.configText("group");
        return owner != null || group == null ? owner : manifest.groupOwners().get(group);
    }

    public static boolean isPython(Node node) {
        return node.details().language().equals("python");
    }

    /**
     * A source's identifier or a function's signature, which define them as code defines a model. Empty for other
     * nodes.
     */
    public static String signature(Node node) {
        if (node.kind() == Node.Kind.SOURCE) {
            return String.valueOf(node.configText("identifier"));
        }
        return Stream.of("arguments", "returns", "overloads")
                .map(key -> node.kind() == Node.Kind.FUNCTION
                        ? NodeSettings.text(node.config().get(key))
                        : "")
                .collect(Collectors.joining());
    }

    /** Empty where the manifest's text is not the name of a relation. */
    public static Optional<RelationName> relation(Node node) {
        try {
            return Optional.of(RelationName.parse(Objects.toString(node.relationName(), "")));
        } catch (IllegalArgumentException e) {
            return Optional.empty();
        }
    }
}
