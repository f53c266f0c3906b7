package dev.dbtdiff.gate.plan;

import dev.dbtdiff.config.Checks;
import dev.dbtdiff.config.Checks.Check;
import dev.dbtdiff.dbt.project.NodeSettings;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.change.Changes;
import dev.dbtdiff.gate.verdict.Cause;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Checks the nodes that a PR adds or edits against the conventions that the policy names. */
final class ProjectChecks {
    private static final String SOURCE_LAYER = "source";

    private final Changes changes;
    private final Project project;
    private final Checks checks;

    ProjectChecks(Changes changes, Checks checks) {
        this.changes = changes;
        this.project = changes.pr();
        this.checks = checks;
    }

    List<Notice> run() {
        if (checks.blocking().isEmpty()) {
            return List.of();
        }
        List<Node> touched = project.nodes().stream()
                .filter(node -> project.owns(node) && isNewOrEdited(node))
                .sorted(Comparator.comparing(Node::name))
                .toList();
        List<Notice> notices = new ArrayList<>();
        new EnumMap<>(checks.blocking()).forEach((check, blocks) -> {
            Node.Kind kind = check == Check.SOURCE_FRESHNESS ? Node.Kind.SOURCE : Node.Kind.MODEL;
            Notice.Level level = blocks ? Notice.Level.REVIEW : Notice.Level.WARNING;
            touched.stream()
                    .filter(node -> node.kind() == kind)
                    .forEach(node -> fault(check, node)
                            .ifPresent(fault -> notices.add(
                                    Notice.of(level, code(check), Notice.quote(node.name()) + " " + fault.words())
                                            .identifiedBy(Stream.concat(Stream.of(node.name()), fault.names().stream())
                                                    .toList()))));
        });
        return notices;
    }

    private static NoticeCode code(Check check) {
        return switch (check) {
            case TESTED_KEY -> NoticeCode.CHECK_TESTED_KEY;
            case MODEL_DESCRIPTION -> NoticeCode.CHECK_MODEL_DESCRIPTION;
            case COLUMN_DESCRIPTIONS -> NoticeCode.CHECK_COLUMN_DESCRIPTIONS;
            case REQUIRED_META -> NoticeCode.CHECK_REQUIRED_META;
            case SOURCE_FRESHNESS -> NoticeCode.CHECK_SOURCE_FRESHNESS;
            case ONE_STAGING_MODEL -> NoticeCode.CHECK_ONE_STAGING_MODEL;
            case LAYERS -> NoticeCode.CHECK_LAYERS;
        };
    }

    /** An edit to a node's YAML counts, or removing a test or a description would go unseen. */
    private boolean isNewOrEdited(Node node) {
        String id = node.uniqueId();
        Node before = changes.production().node(id);
        return before == null
                || changes.ownCause(id).kind() == Cause.Kind.EDITED
                || !NodeSettings.changes(before, node).isEmpty()
                || before.described() != node.described()
                || !before.columns().equals(node.columns())
                || !before.path().equals(node.path())
                || hasFreshness(before) != hasFreshness(node)
                || Keys.hasUniquenessTest(changes.production(), before) != Keys.hasUniquenessTest(project, node);
    }

    private Optional<Fault> fault(Check check, Node node) {
        return switch (check) {
            case TESTED_KEY ->
                unless(
                        node.ephemeral() || Keys.hasUniquenessTest(project, node),
                        "has no tested key. Add a `unique` test.");
            case MODEL_DESCRIPTION -> unless(node.described(), "has no description. Add one.");
            case COLUMN_DESCRIPTIONS -> columnDescriptions(node);
            case REQUIRED_META -> {
                List<String> missing = checks.requiredMeta().stream()
                        .filter(key ->
                                Objects.toString(node.meta().get(key), "").isBlank())
                        .map(key -> "meta." + key)
                        .toList();
                yield unless(missing.isEmpty(), "must set " + Notice.quote(missing) + ".", missing);
            }
            case SOURCE_FRESHNESS ->
                unless(hasFreshness(node), "has no freshness rule. Add `warn_after` or `error_after`.");
            case ONE_STAGING_MODEL -> stagingModel(node);
            case LAYERS -> layers(node);
        };
    }

    private static Optional<Fault> columnDescriptions(Node node) {
        if (node.columns().isEmpty()) {
            return unless(false, "declares no columns. List and describe them in its YAML.");
        }
        List<String> bare = node.columns().stream()
                .filter(column -> !column.described())
                .map(Node.DeclaredColumn::name)
                .toList();
        return unless(bare.isEmpty(), "has no description for " + Notice.quote(bare) + ". Add one to each.", bare);
    }

    private static boolean hasFreshness(Node node) {
        return node.config().get("freshness") instanceof Map<?, ?> freshness
                && Stream.of("warn_after", "error_after")
                        .anyMatch(rule -> freshness.get(rule) instanceof Map<?, ?> after && after.get("count") != null);
    }

    private Optional<Fault> stagingModel(Node node) {
        for (Node source : nodes(node.parents(), parent -> parent.kind() == Node.Kind.SOURCE)) {
            if (!isStaging(node)) {
                return Optional.of(new Fault(
                        "reads the source " + Notice.quote(source.name())
                                + " directly. Read it through its staging model.",
                        List.of(source.name())));
            }
            List<Node> others =
                    nodes(project.children(source.uniqueId()), other -> isStaging(other) && !other.equals(node));
            if (!others.isEmpty()) {
                return Optional.of(new Fault(
                        "stages " + Notice.quote(source.name()) + ", as " + Notice.quote(names(others))
                                + " does. Keep one staging model for each source.",
                        Stream.concat(Stream.of(source.name()), names(others).stream())
                                .toList()));
            }
        }
        return Optional.empty();
    }

    private boolean isStaging(Node node) {
        return node.kind() == Node.Kind.MODEL && folders(node).contains(checks.stagingFolder());
    }

    private Optional<Fault> layers(Node node) {
        String layer = layer(node);
        List<String> allowed = checks.layers().get(layer);
        if (allowed == null) {
            return Optional.empty();
        }
        List<Node> forbidden =
                nodes(node.parents(), parent -> !layer(parent).isEmpty() && !allowed.contains(layer(parent)));
        return unless(
                forbidden.isEmpty(),
                "reads " + Notice.quote(names(forbidden)) + ", but " + Notice.quote(layer) + " may read "
                        + (allowed.isEmpty() ? "no layer" : "only " + Notice.quote(allowed)) + ".",
                Stream.of(names(forbidden), List.of(layer), allowed)
                        .flatMap(List::stream)
                        .toList());
    }

    /** The outermost folder that the rules mention, or empty. */
    private String layer(Node node) {
        if (node.kind() == Node.Kind.SOURCE) {
            return SOURCE_LAYER;
        }
        return folders(node).stream()
                .filter(folder -> checks.layers().containsKey(folder)
                        || checks.layers().values().stream().anyMatch(allowed -> allowed.contains(folder)))
                .findFirst()
                .orElse("");
    }

    private static List<String> folders(Node node) {
        List<String> parts = List.of(node.path().split("/", -1));
        return parts.subList(0, parts.size() - 1);
    }

    private List<Node> nodes(List<String> ids, Predicate<Node> wanted) {
        return ids.stream()
                .distinct()
                .map(project::node)
                .filter(Objects::nonNull)
                .filter(wanted)
                .toList();
    }

    private static List<String> names(List<Node> nodes) {
        return nodes.stream().map(Node::name).toList();
    }

    /**
     * A broken convention. {@code words} follow the node's name in the notice, and {@code names} are those that they
     * quote.
     */
    private record Fault(String words, List<String> names) {}

    private static Optional<Fault> unless(boolean fine, String words) {
        return unless(fine, words, List.of());
    }

    private static Optional<Fault> unless(boolean fine, String words, List<String> names) {
        return fine ? Optional.empty() : Optional.of(new Fault(words, names));
    }
}
