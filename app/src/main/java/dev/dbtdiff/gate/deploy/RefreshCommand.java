package dev.dbtdiff.gate.deploy;

import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.dbt.project.Selectors;
import dev.dbtdiff.gate.verdict.Refresh;
import dev.dbtdiff.manifest.Node;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Writes the dbt command that brings production's incremental tables in line with the merged code. */
public final class RefreshCommand {
    private static final int MAX_UPSTREAM_NAMES = 8;

    private final Project project;

    public RefreshCommand(Project project) {
        this.project = project;
    }

    /**
     * @param stale the unique ids of the incremental models that need a full refresh
     * @param changed whether the pull request changes a node, so that it must be built before any that reads it
     * @param described whether the report speaks of the node's refresh by itself
     */
    public Optional<Refresh> of(Collection<String> stale, Predicate<Node> changed, Predicate<Node> described) {
        List<String> allowed = project.nodes(stale).stream()
                .filter(node -> !forbidsFullRefresh(node))
                .map(Node::uniqueId)
                .toList();
        if (allowed.isEmpty()) {
            return Optional.empty();
        }
        Set<String> below = Graph.reach(allowed, project::children);
        List<String> upstream = project.nodes(Graph.ancestorsFirst(allowed, project::parents)).stream()
                .filter(node -> !below.contains(node.uniqueId()) && Project.hasTable(node) && changed.test(node))
                .map(Node::uniqueId)
                .toList();
        List<String> named = upstream.size() > MAX_UPSTREAM_NAMES ? List.of() : upstream;
        List<String> starts = named.isEmpty()
                ? Stream.concat(upstream.stream(), allowed.stream()).toList()
                : allowed;
        Set<String> covered = Graph.reach(
                starts.stream().flatMap(id -> project.children(id).stream()).toList(), project::children);
        String selection = Stream.concat(
                        project.nodes(named).stream().map(this::selector),
                        project.nodes(starts).stream()
                                .filter(node -> !covered.contains(node.uniqueId()))
                                .map(node -> selector(node) + "+")
                                .sorted())
                .map(RefreshCommand::quoted)
                .collect(Collectors.joining(" "));
        Map<Boolean, List<String>> others =
                project
                        .nodes(Stream.of(named, starts, covered)
                                .flatMap(Collection::stream)
                                .distinct()
                                .toList())
                        .stream()
                        .filter(node -> Project.materialization(node).equals("incremental") && !described.test(node))
                        .sorted(Comparator.comparing(Node::name))
                        .collect(Collectors.groupingBy(
                                RefreshCommand::forbidsFullRefresh,
                                Collectors.mapping(Node::name, Collectors.toList())));
        return Optional.of(new Refresh(
                "dbt build --full-refresh --select " + selection,
                others.getOrDefault(false, List.of()),
                others.getOrDefault(true, List.of())));
    }

    public static boolean forbidsFullRefresh(Node node) {
        return Boolean.FALSE.equals(node.config().get("full_refresh"));
    }

    /**
     * The node's name, or its package and file where the name would also select a folder, a package or another node.
     */
    private String selector(Node node) {
        boolean ambiguous = project.nodes().stream()
                .anyMatch(other -> other.packageName().equals(node.name())
                        || other.path().replace('\\', '/').contains("/" + node.name() + "/")
                        || (other.name().equals(node.name())
                                && !other.uniqueId().equals(node.uniqueId())));
        return ambiguous ? Selectors.byFile(node) : Selectors.escape(node.name());
    }

    private static String quoted(String selector) {
        return selector.contains("?") ? "'" + selector + "'" : selector;
    }
}
