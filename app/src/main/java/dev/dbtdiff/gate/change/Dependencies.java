package dev.dbtdiff.gate.change;

import dev.dbtdiff.dbt.Digest;
import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.project.NodeSettings;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.dbt.project.Relations;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * dbt's DAG, plus the edges that dbt does not know: a model that reads another's production table by a hard-coded name,
 * or through a source.
 */
public final class Dependencies {
    private final Changes changes;
    private final Project pr;
    private final CompiledSql sql;
    private final Map<String, List<String>> hiddenParents = new HashMap<>();
    private final Map<String, List<String>> hiddenReaders = new HashMap<>();
    private final Map<String, String> digests = new HashMap<>();

    public Dependencies(Changes changes, CompiledSql sql) {
        this.changes = changes;
        this.pr = changes.pr();
        this.sql = sql;
        if (pr.nodes().stream().anyMatch(changes::couldChangeData)) {
            pr.nodes().forEach(this::findHidden);
        }
    }

    private void findHidden(Node node) {
        String id = node.uniqueId();
        Set<String> declared = pr.inputs(node).stream().map(Node::uniqueId).collect(Collectors.toSet());
        reads(node).stream()
                .filter(read -> read.inProduction() && read.node().kind() != Node.Kind.SOURCE)
                .map(read -> changes.pairing().after(read.node()))
                .filter(input -> input != null && !input.uniqueId().equals(id) && !declared.contains(input.uniqueId()))
                // A model that reads the last build of one below it would close a cycle.
                .filter(input -> !Graph.reach(List.of(id), pr::children).contains(input.uniqueId()))
                .forEach(input -> {
                    hiddenParents.computeIfAbsent(id, key -> new ArrayList<>()).add(input.uniqueId());
                    hiddenReaders
                            .computeIfAbsent(input.uniqueId(), key -> new ArrayList<>())
                            .add(id);
                });
    }

    /** The relations that the node reads, from CI's compiled SQL, else production's, else the text of its template. */
    private List<Relations.Named> reads(Node node) {
        if (node.kind() == Node.Kind.SOURCE) {
            return sql.relations().readBy(Objects.toString(node.relationName(), ""));
        }
        if (sql.after(node).isPresent()) {
            return sql.reads(node);
        }
        return sql.relations()
                .readBy(changes.production()
                        .compiled(node.uniqueId())
                        .filter(text -> !changes.couldChangeData(node))
                        .orElseGet(() -> pr.template(node.uniqueId()).sqlWords()));
    }

    public List<String> readers(String uniqueId) {
        return Stream.concat(pr.children(uniqueId).stream(), hiddenReaders.getOrDefault(uniqueId, List.of()).stream())
                .toList();
    }

    public List<String> parents(String uniqueId) {
        return Stream.concat(pr.parents(uniqueId).stream(), hiddenParents.getOrDefault(uniqueId, List.of()).stream())
                .toList();
    }

    /** The nearest nodes above it that dbt builds. Ephemeral models, sources and functions are looked through. */
    public List<Node> builtParents(Node node) {
        Set<String> reached = Graph.reach(
                List.of(node.uniqueId()),
                id -> id.equals(node.uniqueId()) || !isBuilt(pr.node(id)) ? parents(id) : List.<String>of());
        return pr.nodes(reached).stream().skip(1).filter(Dependencies::isBuilt).toList();
    }

    public static boolean isBuilt(@Nullable Node node) {
        return node != null && Project.isBuildable(node) && !node.ephemeral();
    }

    /** What an approval rests on: every input of the node and of all upstream of it, and how the node is compared. */
    public String inputDigest(Node node) {
        for (String id : Graph.ancestorsFirst(
                List.of(node.uniqueId()),
                id -> parents(id).stream()
                        .filter(parent -> !digests.containsKey(parent))
                        .toList())) {
            digests.put(
                    id,
                    Digest.of(
                            id,
                            changes.ownDigest(id),
                            parents(id).stream()
                                    .map(parent -> digests.getOrDefault(parent, parent))
                                    .sorted()
                                    .toList()));
        }
        return Digest.of(
                digests.get(node.uniqueId()),
                NodeSettings.text(node.meta().get("dbt_diff")),
                NodeSettings.text(node.meta().get("datafold")));
    }
}
