package dev.dbtdiff.dbt.lineage;

import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.lineage.Trace;
import dev.dbtdiff.lineage.Tracer;
import dev.dbtdiff.lineage.types.InputColumn;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Function;

/** Traces a project's nodes as they are asked for. For one thread at a time. */
public final class ProjectLineage {
    private final Project project;
    private final Function<Node, Optional<List<String>>> tables;
    private final Function<Node, Optional<String>> compiled;
    private final Tracer tracer;
    private final Map<String, Optional<List<String>>> stored = new HashMap<>();
    private final Map<String, NodeLineage> traced = new HashMap<>();

    /** @param tables the columns of a node's table. Without them, a model's are taken from its SQL. */
    public ProjectLineage(Project project, Function<Node, Optional<List<String>>> tables) {
        this(project, tables, node -> project.compiled(node.uniqueId()), project.nodes());
    }

    /** @param named the nodes whose relations the SQL may name, which for a PR's build are production's too */
    public ProjectLineage(
            Project project,
            Function<Node, Optional<List<String>>> tables,
            Function<Node, Optional<String>> compiled,
            Collection<Node> named) {
        this.project = project;
        this.tables = tables;
        this.compiled = compiled;
        // A source can be declared on a table that the project builds, and the lineage then goes on through it.
        Map<String, String> ids = new LinkedHashMap<>();
        for (boolean built : List.of(true, false)) {
            for (Node node : named) {
                if (node.relationName() != null && !node.ephemeral() && Project.isBuildable(node) == built) {
                    ids.putIfAbsent(node.relationName(), node.uniqueId());
                }
            }
        }
        this.tracer = new Tracer(project.syntax(), ids, this::columns);
    }

    public Project project() {
        return project;
    }

    /** Whether a query makes it, as opposed to a source or a seed, where lineage ends. */
    public static boolean isQuery(Node node) {
        return node.kind() == Node.Kind.MODEL || node.kind() == Node.Kind.SNAPSHOT;
    }

    public NodeLineage of(Node node) {
        NodeLineage known = traced.get(node.uniqueId());
        if (known == null) {
            known = summary(node, trace(node));
            traced.put(node.uniqueId(), known);
        }
        return known;
    }

    /** As {@link #of}, but without checking the SQL's columns against those of the node's table. */
    public NodeLineage ofSqlAlone(Node node) {
        traceUnlistedParents(node);
        return summary(node, traceAlone(node, List.of(), tracer::trace));
    }

    public Optional<String> sql(Node node) {
        return compiled.apply(node);
    }

    /** The column names of the node's table, or else of its SQL. */
    public Optional<List<String>> columnNames(Node node) {
        if (isQuery(node) && stored(node).isEmpty()) {
            of(node);
        }
        return columns(node.uniqueId());
    }

    /** The full trace, with the hashes that comparing two versions needs. It is not cached. */
    public Trace trace(Node node) {
        traceUnlistedParents(node);
        return traceAlone(node, tracer::trace);
    }

    /** As {@link Tracer#traceAllowingAmbiguity}: enough to say what an edit can reach, but not where a column comes from. */
    public Trace traceGenerously(Node node) {
        traceUnlistedParents(node);
        return traceAlone(node, tracer::traceAllowingAmbiguity);
    }

    /**
     * Traces the ancestors whose columns no table gives. It goes parents first and without recursion, since a chain of
     * models can be long, or in a PR's manifest circular.
     */
    private void traceUnlistedParents(Node node) {
        record Visit(Node node, Iterator<String> parents) {}
        Deque<Visit> path =
                new ArrayDeque<>(List.of(new Visit(node, node.parents().iterator())));
        Set<String> seen = new HashSet<>(Set.of(node.uniqueId()));
        while (!path.isEmpty()) {
            if (path.getFirst().parents().hasNext()) {
                String id = path.getFirst().parents().next();
                Node parent = traced.containsKey(id) || !seen.add(id) ? null : project.node(id);
                if (parent != null && isQuery(parent) && stored(parent).isEmpty()) {
                    path.push(new Visit(parent, parent.parents().iterator()));
                }
            } else {
                Node done = path.pop().node();
                if (!path.isEmpty()) {
                    traced.put(done.uniqueId(), summary(done, traceAlone(done, tracer::trace)));
                }
            }
        }
    }

    /** A snapshot's table has dbt's own columns too, so it is not checked against the SQL. */
    private Trace traceAlone(Node node, BiFunction<String, List<String>, Trace> how) {
        boolean comparable =
                node.kind() == Node.Kind.MODEL && compiled.apply(node).isPresent();
        return traceAlone(node, comparable ? stored(node).orElse(List.of()) : List.of(), how);
    }

    private Trace traceAlone(Node node, List<String> built, BiFunction<String, List<String>, Trace> how) {
        if (!isQuery(node) || project.isStub(node)) {
            return new Trace.Unknown("it has no SQL in this project");
        }
        if (Project.isPython(node)) {
            return new Trace.Unknown("it is written in Python");
        }
        Optional<String> sql = compiled.apply(node);
        if (sql.isEmpty()) {
            return new Trace.Unknown("the manifest has no compiled SQL for it, which `dbt compile` writes");
        }
        return how.apply(sql.get(), built);
    }

    private NodeLineage summary(Node node, Trace trace) {
        Map<String, List<InputColumn>> columns = new LinkedHashMap<>();
        if (trace instanceof Trace.Traced found) {
            found.columns().forEach((name, origin) -> columns.put(name, List.copyOf(origin.inputs())));
            return new NodeLineage(
                    node.uniqueId(), columns, List.copyOf(found.rows().inputs()), found.whyIncomplete());
        }
        stored(node).orElse(List.of()).forEach(name -> columns.put(name, List.of()));
        return new NodeLineage(node.uniqueId(), columns, List.of(), Optional.of(((Trace.Unknown) trace).reason()));
    }

    private Optional<List<String>> columns(String id) {
        Node node = project.node(id);
        if (node == null) {
            return Optional.empty();
        }
        return stored(node)
                .or(() -> Optional.ofNullable(traced.get(id))
                        .filter(parent -> parent.whyNotTraced().isEmpty() && node.kind() == Node.Kind.MODEL)
                        .map(parent -> List.copyOf(parent.columns().keySet())));
    }

    private Optional<List<String>> stored(Node node) {
        return stored.computeIfAbsent(
                node.uniqueId(),
                id -> node.ephemeral() ? Optional.empty() : tables.apply(node).filter(names -> !names.isEmpty()));
    }
}
