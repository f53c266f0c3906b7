package dev.dbtdiff.dbt.masks;

import dev.dbtdiff.config.ModelConfig;
import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.jinja.Template;
import dev.dbtdiff.dbt.masks.TableNames.Name;
import dev.dbtdiff.dbt.project.FunctionMakers;
import dev.dbtdiff.dbt.project.HookSql;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Every way that data can get into a node, on any side of a pull request: dbt's DAG, names written by hand, queries in
 * Jinja, functions and hooks. Besides the nodes, its vertices are the hooks that write rows, the macros that create
 * functions, and one for all undeclared tables.
 */
public final class ReadGraph {
    private static final Pattern WRITES_VALUES =
            Pattern.compile("\\b(update|insert|merge|copy|call|create\\s+(\\w+\\s+){0,3}?(table|view))\\s");
    private static final String HOOK = "hook ";

    private final List<Project> sides;
    private final BiFunction<Project, Node, Optional<String>> compiled;
    private final List<String> masking;
    private final TableNames names;
    private final Map<Project, FunctionMakers> makers = new HashMap<>();
    private final Map<String, Set<String>> reads = new HashMap<>();

    /** The hooks that write to a table, by the table's name alone, or for a model's own hook by its unique id. */
    private final Map<String, Set<String>> writers = new HashMap<>();

    /** @param compiled a node's SQL on one of the sides */
    public ReadGraph(List<Project> sides, BiFunction<Project, Node, Optional<String>> compiled) {
        this.sides = sides;
        this.compiled = compiled;
        masking = sides.stream()
                .flatMap(side -> side.nodes().stream())
                .filter(node -> node.meta().containsKey("dbt_diff")
                        && !ModelConfig.of(node).maskColumns().isEmpty())
                .map(Node::uniqueId)
                .distinct()
                .toList();
        // A project with no masks pays for no index.
        names = new TableNames(sides.get(0).syntax(), masking.isEmpty() ? List.of() : sides);
        sides.stream().filter(side -> !masking.isEmpty()).forEach(this::addHooks);
    }

    private void addHooks(Project side) {
        Map<Template, HookSql> read = new HashMap<>();
        for (Node owner : side.nodes()) {
            side.hooks(owner)
                    .forEach(hook -> addHook(
                            read.computeIfAbsent(hook, key -> HookSql.of(side, hook, owner.packageName())),
                            List.of(owner.uniqueId())));
        }
        side.manifest().macros().values().stream()
                .filter(hook -> hook.uniqueId().startsWith("operation."))
                .forEach(hook ->
                        addHook(HookSql.of(side, side.template(hook.uniqueId()), hook.packageName()), List.of()));
    }

    private void addHook(HookSql hook, List<String> owner) {
        if (!WRITES_VALUES.matcher(hook.words()).find() || !hook.writes()) {
            return;
        }
        String id = HOOK + reads.size();
        Set<String> read = new LinkedHashSet<>(owner);
        TableNames.inText(hook.words()).forEach(name -> read.addAll(names.candidates(name)));
        reads.put(id, read);
        Stream.concat(
                        hook.targets().stream()
                                .filter(target -> !names.isSource(Name.of(target)))
                                .map(target -> Name.of(target).table())
                                .filter(table -> !table.matches("_?|this")),
                        owner.stream().filter(own -> !hook.writesOnlyElsewhere(Set.of("this"))))
                .forEach(target -> writers.computeIfAbsent(target, key -> new LinkedHashSet<>())
                        .add(id));
    }

    /**
     * The nodes that declare a mask and that share an ancestor with one of the given nodes. A node counts as its own
     * ancestor.
     */
    List<String> masksNear(Collection<String> uniqueIds) {
        if (masking.isEmpty()) {
            return List.of();
        }
        Map<String, List<String>> readers = new HashMap<>();
        upstream(masking)
                .forEach(id -> reads(id)
                        .forEach(read -> readers.computeIfAbsent(read, key -> new ArrayList<>())
                                .add(id)));
        Set<String> near = Graph.reach(upstream(uniqueIds), id -> readers.getOrDefault(id, List.of()));
        return masking.stream().filter(near::contains).toList();
    }

    List<String> masking() {
        return masking;
    }

    /**
     * Whether one of the nodes may read a masked column or an input of one, judged by tables alone, with no column
     * lineage.
     */
    public boolean isNearAMask(Collection<String> uniqueIds) {
        return !masking.isEmpty() && !Collections.disjoint(upstream(uniqueIds), upstream(masking));
    }

    /** The nodes whose SQL may be needed to tell which columns of these are masked. */
    public Set<String> nodesToTrace(Collection<String> uniqueIds) {
        List<String> near = masksNear(uniqueIds);
        return near.isEmpty()
                ? Set.of()
                : upstream(Stream.concat(uniqueIds.stream(), near.stream()).toList());
    }

    List<String> parentsFirst(Collection<String> withAncestors) {
        return Graph.ancestorsFirst(withAncestors, id -> List.copyOf(reads(id)));
    }

    /** The given vertices, and all that they read, directly or not. */
    Set<String> upstream(Collection<String> ids) {
        return Graph.reach(ids, this::reads);
    }

    String title(String id) {
        return sides.stream()
                .flatMap(side -> side.nodes(List.of(id)).stream())
                .map(Node::name)
                .findFirst()
                .orElse("a table that the project does not declare");
    }

    Set<String> tables(String relation) {
        return names.resolve(relation);
    }

    /** Whether it is a function or a hook, whose reads no trace of a model's SQL shows. */
    boolean isRoutine(String id) {
        return id.startsWith(HOOK)
                || id.startsWith("macro.")
                || id.startsWith("operation.")
                || sides.stream()
                        .flatMap(side -> side.nodes(List.of(id)).stream())
                        .anyMatch(node -> node.kind() == Node.Kind.FUNCTION
                                || Project.materialization(node).equals("table_function"));
    }

    Set<String> reads(String id) {
        return reads.computeIfAbsent(id, this::find);
    }

    private Set<String> find(String id) {
        Set<String> found = new LinkedHashSet<>(writers.getOrDefault(id, Set.of()));
        List<Name> mentioned = new ArrayList<>();
        for (Project side : sides) {
            Node node = side.node(id);
            if (node == null) {
                TableNames.inText(side.template(id).source()).forEach(mentioned::add);
                continue;
            }
            Stream.concat(Stream.of(id), node.parents().stream()).forEach(table -> found.addAll(tables(table)));
            makers.computeIfAbsent(side, FunctionMakers::new)
                    .calledBy(node)
                    .forEach(maker -> found.add(maker.uniqueId()));
            if (node.kind() != Node.Kind.SOURCE && node.kind() != Node.Kind.SEED) {
                mentioned.addAll(mentions(side, node));
                if (compiled.apply(side, node).filter(names::readsUndeclared).isPresent()) {
                    found.add(TableNames.UNDECLARED);
                }
            }
        }
        mentioned.forEach(name -> found.addAll(names.candidates(name)));
        // A source is where data enters, even if a hook loads it, and has masks of its own.
        Stream.concat(
                        mentioned.stream().filter(name -> !names.isDeclared(name)),
                        names.of(id).stream().filter(name -> !id.startsWith("source.")))
                .forEach(name -> found.addAll(writers.getOrDefault(name.table(), Set.of())));
        found.remove(id);
        return found;
    }

    private List<Name> mentions(Project side, Node node) {
        Template own = side.template(node.uniqueId());
        Stream<Name> inCode = Project.isPython(node) || node.kind() == Node.Kind.FUNCTION
                ? TableNames.inText(own.source())
                : names.inSql(compiled.apply(side, node).orElseGet(own::sqlWords));
        Stream<Name> inQueries = JinjaQueries.columnsFetched(side, node).isPresent()
                ? Stream.empty()
                : side.query(node).stream().flatMap(code -> TableNames.inText(code.source()));
        return Stream.concat(inCode, inQueries).distinct().toList();
    }
}
