package dev.dbtdiff.gate.change;

import dev.dbtdiff.dbt.Digest;
import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.files.FileChanges;
import dev.dbtdiff.dbt.project.Input;
import dev.dbtdiff.dbt.project.Location;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.verdict.Cause;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a pull request changes: for each node, the inputs whose digests differ between production and the PR. What must
 * be built, what is measured and what an approval covers all come from here.
 */
public final class Changes {
    private final Project production;
    private final Project pr;
    private final FileChanges files;
    private final Pairing pairing;
    private final NodeInputs before;
    private final NodeInputs after;
    private final Map<String, List<Change>> changes = new LinkedHashMap<>();
    private final Map<String, String> ownDigests = new HashMap<>();
    private final Set<String> affected;
    private final Set<String> selectedByDbt;
    private final Function<String, List<String>> nearestChanged;

    public Changes(Project production, Project pr, FileChanges files) {
        this.production = production;
        this.pr = pr;
        this.files = files;
        pairing = new Pairing(production, pr);
        before = new NodeInputs(production, pr, false, files);
        after = new NodeInputs(pr, production, true, files);
        pr.nodes().forEach(this::compare);
        affected = Graph.reach(changes.keySet(), pr::children);
        selectedByDbt =
                Graph.reach(changes.keySet().stream().filter(this::isSeenByDbt).toList(), pr::children);
        nearestChanged = pr.ancestry().nearest(changes::containsKey);
    }

    private void compare(Node node) {
        Node earlier = pairing.predecessor(node);
        Map<Input, InputValue> now = after.of(node, earlier == null ? node : earlier);
        ownDigests.put(
                node.uniqueId(),
                Digest.of(now.entrySet().stream()
                        .filter(input -> input.getValue().visibility() != Visibility.NOWHERE)
                        .map(input -> input.getKey().kind() + " "
                                + input.getKey().name() + " " + input.getValue().digest())
                        .sorted()
                        .toArray()));
        List<Change> found = new ArrayList<>();
        if (production.node(node.uniqueId()) == null) {
            found.add(new Change(new Input(Input.Kind.TEMPLATE, ""), Visibility.IN_SQL, Location.of(node.path())));
        }
        if (earlier != null) {
            Map<Input, InputValue> was = before.of(earlier, node);
            Stream.concat(now.keySet().stream(), was.keySet().stream())
                    .distinct()
                    .flatMap(input -> changeOf(node, input, was.get(input), now.get(input)).stream())
                    .filter(change -> !found.contains(change))
                    .forEach(found::add);
        }
        if (!found.isEmpty()) {
            changes.put(node.uniqueId(), List.copyOf(found));
        }
    }

    private Optional<Change> changeOf(Node node, Input input, @Nullable InputValue was, @Nullable InputValue now) {
        boolean same = (was != null && now != null)
                ? was.digest().equals(now.digest())
                // The input is on one side only. If the macro or var itself is untouched, the node started or stopped
                // using it, and the edit that did so is listed as a change already.
                : (before.shared(input).isPresent() && before.shared(input).equals(after.shared(input)));
        if (same) {
            return Optional.empty();
        }
        Location location = Optional.ofNullable(now)
                .flatMap(value -> value.firstNotIn(was))
                .or(() -> Optional.ofNullable(was).flatMap(value -> value.firstNotIn(now)))
                .or(() -> Optional.ofNullable(now).flatMap(value -> value.firstNotIn(null)))
                .orElse(Location.of(node.path()));
        return Stream.of(was, now)
                .filter(Objects::nonNull)
                .map(InputValue::visibility)
                .max(Comparator.naturalOrder())
                .map(visibility -> new Change(input, visibility, location));
    }

    public Project production() {
        return production;
    }

    public Project pr() {
        return pr;
    }

    public FileChanges files() {
        return files;
    }

    public Pairing pairing() {
        return pairing;
    }

    /** The node's own changes that can alter data. */
    public List<Change> of(Node node) {
        return all(node.uniqueId()).stream()
                .filter(change -> change.visibility() != Visibility.NOWHERE)
                .toList();
    }

    /**
     * The node's own changes, and those of the ephemeral models, sources and functions that it reads. These have no
     * table of their own, so their changes are measured on the node.
     */
    public List<Change> ownAndInherited(Node node) {
        List<Node> parts = pr.nodes(Graph.reach(
                List.of(node.uniqueId()),
                id -> pr.nodes(pr.parents(id)).stream()
                        .filter(parent -> parent.ephemeral() || !Project.isBuildable(parent))
                        .map(Node::uniqueId)
                        .toList()));
        return parts.stream()
                .flatMap(part -> of(part).stream()
                        // A function's body is not in its caller's SQL, so a change to it shows only in the rows.
                        .map(change -> part.kind() == Node.Kind.FUNCTION && !part.equals(node)
                                ? new Change(
                                        new Input(Input.Kind.FUNCTION, part.uniqueId()),
                                        change.visibility() == Visibility.IN_SQL
                                                ? Visibility.IN_ROWS
                                                : change.visibility(),
                                        change.location())
                                : change))
                .distinct()
                .toList();
    }

    private List<Change> all(String uniqueId) {
        return changes.getOrDefault(uniqueId, List.of());
    }

    public boolean couldChangeData(Node node) {
        return !of(node).isEmpty();
    }

    /** Whether the manifests and the files show no change to any node, not even to a comment. */
    public boolean isEmpty() {
        return changes.isEmpty();
    }

    /** Whether the PR touches the node or anything upstream of it. */
    public boolean affects(String uniqueId) {
        return affected.contains(uniqueId);
    }

    /** Whether {@code state:modified+} can be expected to select it. */
    public boolean selectedByDbt(String uniqueId) {
        return selectedByDbt.contains(uniqueId);
    }

    /** Whether {@code state:modified}, without the plus, can be expected to select it. */
    public boolean isSeenByDbt(String uniqueId) {
        return all(uniqueId).stream()
                        .anyMatch(change ->
                                change.is(Input.Kind.TEXT, Input.Kind.SETTING, Input.Kind.PARENT, Input.Kind.FUNCTION))
                || production.node(uniqueId) == null;
    }

    /** Whether it is new, or its code, a macro that dbt knows it to call or a setting differs by more than comments. */
    public boolean isEdited(Node node) {
        Set<String> texts = all(node.uniqueId()).stream()
                .filter(change -> change.is(Input.Kind.TEXT))
                .map(change -> change.input().name())
                .collect(Collectors.toSet());
        return production.node(node.uniqueId()) == null
                || of(node).stream()
                        .anyMatch(change -> change.is(Input.Kind.SETTING)
                                || (change.is(Input.Kind.TEMPLATE, Input.Kind.MACRO)
                                        && texts.contains(change.input().name())));
    }

    /** Whether the PR changes a macro or a variable that one of production's nodes uses, whether or not CI still has the node. */
    public boolean changesSharedInputOf(Node productionNode) {
        return before.of(productionNode, productionNode).keySet().stream()
                .anyMatch(input ->
                        input.kind() != Input.Kind.TEXT && !before.shared(input).equals(after.shared(input)));
    }

    /** The conditions of the rows that hooks delete from the node's table. Absent if a hook can alter it in any other way. */
    public Optional<List<String>> deletedByHooks(Project side, Node node) {
        return (side.equals(pr) ? after : before).hooks().deletedRows(node);
    }

    /** A digest of all the node's own inputs that can alter data, as the PR has them. */
    public String ownDigest(String uniqueId) {
        return ownDigests.getOrDefault(uniqueId, uniqueId);
    }

    /** The node's own change, in the report's terms. */
    public Cause ownCause(String uniqueId) {
        List<Change> own = all(uniqueId);
        Node node = pr.node(uniqueId);
        if (node == null || own.isEmpty()) {
            return Cause.NONE;
        }
        List<String> macros = names(own, Input.Kind.TEXT, Input.Kind.MACRO, Input.Kind.BUILD_MACRO).stream()
                .filter(name -> !name.isEmpty())
                .toList();
        List<String> functions = names(own, Input.Kind.FUNCTION);
        if (own.stream()
                .anyMatch(change -> change.is(Input.Kind.TEMPLATE)
                        || (change.is(Input.Kind.TEXT, Input.Kind.STALE_FILE, Input.Kind.UNBUILT_FILE)
                                && change.location().path().equals(node.path())))) {
            return new Cause(Cause.Kind.EDITED, List.of(uniqueId));
        }
        if (!macros.isEmpty() || !functions.isEmpty()) {
            return macros.isEmpty() ? new Cause(Cause.Kind.FUNCTION, functions) : new Cause(Cause.Kind.MACRO, macros);
        }
        // The same ref can come to mean another node, as when a model's latest version moves on.
        List<String> parents = names(own, Input.Kind.PARENT).stream()
                .filter(node.parents()::contains)
                .toList();
        return !parents.isEmpty() && own.stream().allMatch(change -> change.is(Input.Kind.PARENT))
                ? new Cause(Cause.Kind.UPSTREAM, parents)
                : new Cause(Cause.Kind.CONFIG, List.of(uniqueId));
    }

    private static List<String> names(List<Change> changes, Input.Kind... kinds) {
        return changes.stream()
                .filter(change -> change.is(kinds))
                .map(change -> change.input().name())
                .distinct()
                .toList();
    }

    /** The node's own change, or else its nearest changed ancestors. */
    public Cause cause(String uniqueId) {
        return changes.containsKey(uniqueId) || !affects(uniqueId)
                ? ownCause(uniqueId)
                : new Cause(Cause.Kind.UPSTREAM, nearestChanged.apply(uniqueId));
    }

    public boolean hasSameDbt() {
        return production
                .manifest()
                .metadata()
                .dbtVersion()
                .equals(pr.manifest().metadata().dbtVersion());
    }
}
