package dev.dbtdiff.dbt.project;

import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.jinja.Piece;
import dev.dbtdiff.dbt.jinja.Template;
import dev.dbtdiff.manifest.Macro;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Which of a project's macros some code can run. dbt records only those that it sees called, so this adds those that
 * are passed as values, named in hooks, dispatched to, or called by dbt itself in place of its own.
 */
public final class MacroGraph {
    /** The macros that dbt calls during a build which cannot change the table's rows. */
    private static final Pattern COSMETIC = Pattern.compile("grant|revoke|docs|comment|query_tag|index");

    private static final Pattern ADAPTER_PREFIX = Pattern.compile("^[a-z0-9]+__(?=.)");
    private static final Set<String> DEFINITIONS = Set.of("macro", "materialization", "test");
    private static final Set<String> LOOK_UPS = Set.of("dispatch", "macro_name", "get", "attr");

    private final Project project;
    private final Map<String, Macro> macros;
    private final Map<String, List<Macro>> byName = new HashMap<>();
    private final IdentityHashMap<Node, List<Macro>> ofNodes = new IdentityHashMap<>();
    private final Map<String, List<String>> callees = new HashMap<>();
    private final Map<String, List<String>> calledByDbt = new HashMap<>();

    MacroGraph(Project project) {
        this.project = project;
        this.macros = project.manifest().macros();
        for (Macro macro : macros.values()) {
            byName.computeIfAbsent(dispatchName(macro), name -> new ArrayList<>())
                    .add(macro);
        }
    }

    /**
     * The name that {@code adapter.dispatch} knows it by: {@code cast} for {@code postgres__cast} and {@code
     * default__cast}.
     */
    private static String dispatchName(Macro macro) {
        return withoutPrefix(macro.name());
    }

    private static String withoutPrefix(String name) {
        return ADAPTER_PREFIX.matcher(name).replaceFirst("");
    }

    /** The macros that the node's code or settings can run, apart from dbt's own. */
    public List<Macro> of(Node node) {
        return ofNodes.computeIfAbsent(node, this::find);
    }

    private List<Macro> find(Node node) {
        List<String> first = new ArrayList<>(node.code().macros());
        first.addAll(named(project.template(node.uniqueId()).tags(), node.packageName()));
        project.settings(node).forEach(setting -> first.addAll(named(setting.tags(), node.packageName())));
        return closure(first);
    }

    public List<Macro> of(Template template, String packageName) {
        return of(template.tags(), packageName);
    }

    List<Macro> of(Stream<Piece> tags, String packageName) {
        return closure(named(tags, packageName));
    }

    /** The macro, and those that it can run. */
    public List<Macro> of(Macro macro) {
        return closure(List.of(macro.uniqueId()));
    }

    /** The project's macros that dbt runs to build the node: its materialization, and overrides of dbt's own. */
    public List<Macro> buildMacros(Node node) {
        if (!Project.isBuildable(node) || node.ephemeral()) {
            return List.of();
        }
        String materialization = Project.materialization(node);
        String strategy = node.kind() == Node.Kind.SNAPSHOT
                ? "snapshot_" + node.configText("strategy") + "_strategy"
                : "get_incremental_"
                        + Objects.requireNonNullElse(node.configText("incremental_strategy"), "default")
                                .replace('+', '_')
                        + "_sql";
        return closure(calledByDbt.computeIfAbsent(
                materialization + " " + strategy, key -> overrides(materialization, strategy)));
    }

    private List<String> overrides(String materialization, String strategy) {
        String adapter = project.manifest().metadata().adapter();
        List<String> entries = Stream.of(
                        "materialization_" + materialization + "_default",
                        "materialization_" + materialization + "_" + adapter,
                        materialization.matches("incremental|snapshot") ? strategy : "",
                        "generate_schema_name",
                        "generate_alias_name",
                        "generate_database_name")
                .toList();
        Set<String> names = Graph.reach(
                entries,
                name -> implementations(name)
                        .filter(project::isBuiltIn)
                        .flatMap(macro -> macro.code().macros().stream())
                        .map(macros::get)
                        .filter(Objects::nonNull)
                        .map(MacroGraph::dispatchName)
                        .filter(callee -> !COSMETIC.matcher(callee).find())
                        .toList());
        // A package's macro stands in only where dbt has none of that name.
        return names.stream()
                .flatMap(name -> implementations(name)
                        .filter(macro -> project.owns(macro.packageName())
                                || implementations(name).noneMatch(project::isBuiltIn)))
                .map(Macro::uniqueId)
                .toList();
    }

    private Stream<Macro> implementations(String name) {
        return byName.getOrDefault(name, List.of()).stream().filter(this::servesThisAdapter);
    }

    /** Dispatch never reaches {@code fabric__cast} on another warehouse. */
    private boolean servesThisAdapter(Macro macro) {
        String prefix = macro.name()
                .substring(
                        0,
                        Math.max(0, macro.name().length() - dispatchName(macro).length() - "__".length()));
        return prefix.isEmpty()
                || prefix.equals("default")
                || project.adapter().type().isEmpty()
                || project.adapter().builtInMacroPackages().contains("dbt_" + prefix);
    }

    /** The macros with exactly this name. A direct call reaches {@code fabric__cast} on any adapter. */
    private Stream<Macro> withExactName(String name) {
        return byName.getOrDefault(withoutPrefix(name), List.of()).stream()
                .filter(macro -> macro.name().equals(name));
    }

    private List<Macro> closure(List<String> first) {
        return Graph.reach(first, this::callees).stream()
                .map(macros::get)
                .filter(macro -> macro != null && !project.isBuiltIn(macro))
                .toList();
    }

    private List<String> callees(String uniqueId) {
        return callees.computeIfAbsent(uniqueId, id -> {
            Macro macro = macros.get(id);
            if (macro == null) {
                return List.of();
            }
            List<String> all = new ArrayList<>(macro.code().macros());
            if (!project.isBuiltIn(macro)) {
                all.addAll(named(project.template(id).tags(), macro.packageName()));
            }
            return all;
        });
    }

    private List<String> named(Stream<Piece> tags, String packageName) {
        return tags.filter(tag -> !DEFINITIONS.contains(tag.keyword()))
                .flatMap(
                        tag -> IntStream.range(0, tag.tokens().size()).boxed().flatMap(i -> named(tag, i, packageName)))
                .map(Macro::uniqueId)
                .distinct()
                .toList();
    }

    private Stream<Macro> named(Piece tag, int index, String packageName) {
        String token = tag.token(index);
        String previous = tag.token(index - 1);
        if (Piece.isString(token)) {
            boolean lookedUp = (previous.equals("[") && Piece.isName(tag.token(index - 2)))
                    || ((previous.equals("(") || previous.equals("=")) && LOOK_UPS.contains(tag.token(index - 2)));
            return lookedUp
                    ? Stream.concat(implementations(token.substring(1)), withExactName(token.substring(1)))
                    : Stream.empty();
        }
        if (project.owns(packageName) && looksUpByVariable(tag, index)) {
            return macros.values().stream()
                    .filter(macro -> project.owns(macro.packageName())
                            && macro.uniqueId().startsWith("macro."));
        }
        if (previous.equals(".")) {
            return Stream.concat(implementations(token), withExactName(token))
                    .filter(macro -> macro.packageName().equals(tag.token(index - 2))
                            || tag.token(index - 2).equals("context"));
        }
        return !tag.isReference(index)
                ? Stream.empty()
                : withExactName(token)
                        .filter(macro -> project.owns(macro.packageName())
                                || macro.packageName().equals(packageName));
    }

    /**
     * Whether the token looks a macro up by a computed name, which could be any macro's: {@code context[name]}, or
     * {@code adapter.dispatch('to_' ~ unit)}.
     */
    private boolean looksUpByVariable(Piece tag, int index) {
        String token = tag.token(index);
        boolean namespace = token.equals("context")
                || token.equals(project.manifest().metadata().projectName());
        int bracket = namespace && tag.token(index + 2).equals("get") ? index + 3 : index + 1;
        boolean opens = (namespace && tag.token(bracket).matches("[\\[(]"))
                || (token.equals("dispatch")
                        && tag.token(bracket).equals("(")
                        && !tag.token(bracket + 2).equals("="));
        return opens
                && !(Piece.isString(tag.token(bracket + 1))
                        && tag.token(bracket + 2).matches("[\\]),]"));
    }
}
