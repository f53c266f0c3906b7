package dev.dbtdiff.gate.change;

import dev.dbtdiff.dbt.project.NodeSettings;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.manifest.Node;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Pairs each of the PR's nodes with the production node that it replaces for those who read its table. That is usually
 * the node with the same unique id, but aliases, model versions and renames can make it another.
 */
public final class Pairing {
    private static final Pattern REF = Pattern.compile("\\bref\\(\\s*['\"](\\w+)['\"]\\s*\\)");

    private final Project production;
    private final Project pr;
    private final Map<List<String>, Node> productionAt = new HashMap<>();
    private final Map<String, Node> productionLatest = new HashMap<>();
    private final Map<String, Node> before = new HashMap<>();
    private final Map<String, Node> after = new HashMap<>();
    private final Set<String> renamed = new HashSet<>();
    private final Set<String> kept = new HashSet<>();
    private final Set<String> takenOver = new HashSet<>();

    Pairing(Project production, Project pr) {
        this.production = production;
        this.pr = pr;
        for (Node node : production.nodes()) {
            if (Project.hasTable(node) && !production.isStub(node)) {
                productionAt.put(place(node), node);
            }
            if (isLatest(node)) {
                productionLatest.put(family(node), node);
            }
        }
        pr.nodes().forEach(this::pair);
        pairRenamed();
    }

    /**
     * Pairs a deleted model with a new one that has the same code. Incremental models are left out, since a new name
     * would lose their history.
     */
    private void pairRenamed() {
        Function<Node, String> digest = node -> node.code().digest();
        boolean found = pairByCode(digest, digest);
        // Where a parent is renamed too, the code differs by that name.
        while (found) {
            Map<String, String> newNames = new HashMap<>();
            pr.nodes(renamed)
                    .forEach(node ->
                            newNames.put(Objects.requireNonNull(before(node)).name(), node.name()));
            found = pairByCode(node -> withRefs(production, node, newNames), node -> withRefs(pr, node, Map.of()));
        }
    }

    private static String withRefs(Project project, Node node, Map<String, String> newNames) {
        return REF.matcher(project.written(node.uniqueId()).orElse("").strip())
                .replaceAll(ref ->
                        Matcher.quoteReplacement("ref('" + newNames.getOrDefault(ref.group(1), ref.group(1)) + "')"));
    }

    /**
     * Pairs a deleted model with a new one if their code is equal, and no other deleted or new model has it. Returns
     * whether it found a pair.
     */
    private boolean pairByCode(Function<Node, String> oldCode, Function<Node, String> newCode) {
        int known = renamed.size();
        Predicate<Node> eligible = node -> node.kind() == Node.Kind.MODEL && !Project.keepsRows(node);
        Map<String, List<Node>> gone = production.nodes().stream()
                .filter(node -> eligible.test(node) && after(node) == null)
                .collect(Collectors.groupingBy(oldCode));
        pr.nodes().stream()
                .filter(node -> eligible.test(node) && predecessor(node) == null)
                .collect(Collectors.groupingBy(newCode))
                .forEach((code, added) -> {
                    List<Node> alike = gone.getOrDefault(code, List.of());
                    if (!code.isEmpty() && alike.size() == 1 && added.size() == 1) {
                        renamed.add(added.get(0).uniqueId());
                        before.put(added.get(0).uniqueId(), alike.get(0));
                        after.put(alike.get(0).uniqueId(), added.get(0));
                    }
                });
        return renamed.size() > known;
    }

    private void pair(Node node) {
        Node same = production.node(node.uniqueId());
        boolean stays = same != null && !moves(same, node);
        Node occupant =
                stays ? same : Project.hasTable(node) && !pr.isStub(node) ? productionAt.get(place(node)) : null;
        if (occupant != null && !occupant.equals(same) && keepsItsPlace(occupant)) {
            // dbt refuses two nodes with one table, so a naming macro keeps these apart.
            occupant = null;
        }
        Node previous = isLatest(node) ? productionLatest.get(family(node)) : null;
        Node found = occupant != null ? occupant : same != null ? same : previous;
        if (found != null) {
            before.put(node.uniqueId(), found);
            after.putIfAbsent(found.uniqueId(), node);
        }
        if (occupant != null) {
            kept.add(occupant.uniqueId());
            if (!occupant.equals(same)) {
                takenOver.add(occupant.uniqueId());
            }
        }
        if (previous != null && previous.details().version().isEmpty() && hasPointer(node)) {
            kept.add(previous.uniqueId());
        }
    }

    private boolean keepsItsPlace(Node node) {
        Node now = pr.node(node.uniqueId());
        return now != null && Project.hasTable(now) && !moves(node, now);
    }

    private static boolean moves(Node from, Node to) {
        return NodeSettings.changes(from, to).stream()
                        .anyMatch(change -> change.key().matches("alias|schema|database"))
                && !place(from).equals(place(to));
    }

    /** The database, schema and table as configured. The rendered names would differ between the two targets. */
    private static List<String> place(Node node) {
        String table =
                node.details().version().isEmpty() ? node.name() : node.name().replace('.', '_');
        return Stream.of(
                        node.configText("database"),
                        node.configText("schema"),
                        Objects.requireNonNullElse(node.configText("alias"), table))
                .map(part -> Objects.toString(part, "").toLowerCase(Locale.ROOT))
                .toList();
    }

    private static boolean hasPointer(Node node) {
        return !node.details().version().isEmpty()
                && node.config().get("latest_version_pointer") instanceof Map<?, ?> pointer
                && Boolean.TRUE.equals(pointer.get("enabled"));
    }

    private static boolean isLatest(Node node) {
        return node.kind() == Node.Kind.MODEL
                && node.details().version().equals(node.details().latestVersion());
    }

    /** The unique id that all versions of a model share. */
    public static String family(Node node) {
        String suffix = ".v" + node.details().version();
        String id = node.uniqueId();
        return id.endsWith(suffix) ? id.substring(0, id.length() - suffix.length()) : id;
    }

    /**
     * The production node to compare with: the one whose table this node takes over; else the one with its unique id;
     * else the model's former latest version; else the model under its old name.
     */
    public @Nullable Node before(Node node) {
        return before.get(node.uniqueId());
    }

    /**
     * The production node that this node's children read before the PR: the one with its unique id, else {@link
     * #before}.
     */
    public @Nullable Node predecessor(Node node) {
        Node same = production.node(node.uniqueId());
        return same != null ? same : before.get(node.uniqueId());
    }

    /** The PR's node that carries on from one of production's. */
    public @Nullable Node after(Node productionNode) {
        Node same = pr.node(productionNode.uniqueId());
        return same != null ? same : after.get(productionNode.uniqueId());
    }

    /** Whether it is one of production's models under a new name, and so with a new table. */
    public boolean isRenamed(Node node) {
        return renamed.contains(node.uniqueId());
    }

    /** Whether dbt goes on writing this node's table after the merge. */
    public boolean keepsTableOf(Node productionNode) {
        return kept.contains(productionNode.uniqueId());
    }

    /** Whether another node writes this one's table after the merge. */
    public boolean isTakenOver(Node productionNode) {
        return takenOver.contains(productionNode.uniqueId());
    }

    /** Whether the node takes the place of a production node with another unique id. */
    public boolean replacesAnotherNode(Node node) {
        Node earlier = before(node);
        return (earlier != null && !earlier.uniqueId().equals(node.uniqueId()))
                || displacedBy(node).isPresent();
    }

    /** The version that this one displaces as the latest, unless the two are paired already. */
    public Optional<Node> displacedBy(Node node) {
        return Optional.ofNullable(isLatest(node) ? productionLatest.get(family(node)) : null)
                .filter(previous -> !previous.uniqueId().equals(node.uniqueId()) && !previous.equals(before(node)));
    }
}
