package dev.dbtdiff.gate.change;

import dev.dbtdiff.dbt.jinja.Piece;
import dev.dbtdiff.dbt.jinja.Template;
import dev.dbtdiff.dbt.project.HookSql;
import dev.dbtdiff.dbt.project.NodeSettings;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Which nodes' rows each of a project's hooks can alter. A grant, or a line in a log table, alters none. */
final class HookIndex {
    private static final Pattern WHERE = Pattern.compile("(?is)\\s+where\\s([^;]+);?\\s*");

    /** @param owner the node that has the hook; absent for an on-run-start or on-run-end hook */
    record Hook(
            Template template, String packageName, @Nullable Node owner, boolean runsFirst) {}

    private final Project project;
    private final Project other;
    private final Map<String, List<Hook>> byNode = new HashMap<>();
    private final List<Hook> everywhere = new ArrayList<>();

    HookIndex(Project project, Project other) {
        this.project = project;
        this.other = other;
        Map<String, List<Node>> byName = new HashMap<>();
        project.nodes()
                .forEach(node -> names(node)
                        .forEach(name -> byName.computeIfAbsent(name, key -> new ArrayList<>())
                                .add(node)));
        // Most projects give every model the same few hooks.
        Map<List<String>, HookSql> read = new HashMap<>();
        all().forEach(hook -> {
            HookSql sql = read.computeIfAbsent(
                    List.of(hook.template().source(), hook.packageName()),
                    key -> HookSql.of(project, hook.template(), hook.packageName()));
            if (sql.harmless()) {
                return;
            }
            Node owner = hook.owner();
            if ((hook.runsFirst() && sql.setsSession())
                    || (sql.writes()
                            && project.owns(hook.packageName())
                            && code(hook).stream().anyMatch(code -> code.refersToDbtGlobal("graph")))) {
                everywhere.add(hook);
            }
            Stream.concat(
                            sql.targets().stream().flatMap(name -> byName.getOrDefault(name, List.of()).stream()),
                            Stream.ofNullable(owner).filter(node -> !sql.writesOnlyElsewhere(ownNames(node))))
                    .map(Node::uniqueId)
                    .distinct()
                    .forEach(id ->
                            byNode.computeIfAbsent(id, key -> new ArrayList<>()).add(hook));
        });
    }

    private Stream<Hook> all() {
        return Stream.concat(
                project.manifest().macros().values().stream()
                        .filter(macro -> macro.uniqueId().startsWith("operation."))
                        .map(hook -> new Hook(
                                project.template(hook.uniqueId()),
                                hook.packageName(),
                                null,
                                hook.uniqueId().contains("on-run-start"))),
                project.nodes().stream()
                        .flatMap(node -> project.hooks(node).stream()
                                .map(hook -> new Hook(hook, node.packageName(), node, false))));
    }

    /** The names of the node and of its inputs. A hook that writes to an input alters the node's rows too. */
    private Set<String> ownNames(Node node) {
        return Stream.concat(
                        Stream.of("this"),
                        Stream.concat(Stream.of(node), project.inputs(node).stream())
                                .flatMap(this::names))
                .collect(Collectors.toSet());
    }

    /** The names that a hook may use for the node's table: with and without the schema, in production and in CI. */
    private Stream<String> names(Node node) {
        Stream<String> tables = Stream.concat(Stream.of(node), Stream.ofNullable(other.node(node.uniqueId())))
                .flatMap(side -> Project.relation(side).stream())
                .flatMap(name -> Stream.concat(Stream.of(""), name.schema().map(schema -> schema.text() + ".").stream())
                        .map(schema -> schema + name.table().text()));
        return Stream.concat(
                        Stream.of(node.name().replaceFirst("\\.v[^.]*$", "").replaceFirst("^.*\\.", "")), tables)
                .map(name -> name.toLowerCase(Locale.ROOT))
                .distinct();
    }

    /** The hooks that can alter the node's rows, in the order that they run. */
    List<Hook> altering(Node node) {
        return byNode.getOrDefault(node.uniqueId(), List.of());
    }

    /**
     * The hooks that can alter any node: they set up the session for the whole run, or write to tables that they find
     * in {@code graph}.
     */
    List<Hook> alteringAll() {
        return everywhere;
    }

    List<Template> code(Hook hook) {
        return project.withMacros(hook.template(), hook.packageName());
    }

    /**
     * The conditions of the rows that the node's hooks delete, if that is all they do to it. Its table is then its query without those rows.
     * A delete before the build removes nothing from a table that is built anew.
     */
    Optional<List<String>> deletedRows(Node node) {
        List<String> conditions = new ArrayList<>();
        for (Hook hook : altering(node)) {
            List<Piece> pieces = hook.template().pieces();
            boolean deletes = node.equals(hook.owner())
                    && pieces.size() == 3
                    && pieces.get(0).text().matches("(?i)\\s*delete\\s+from\\s+")
                    && pieces.get(1).tokens().equals(List.of("this"));
            Matcher where = WHERE.matcher(deletes ? pieces.get(2).text() : "");
            if (!where.matches() || node.kind() != Node.Kind.MODEL) {
                return Optional.empty();
            }
            if (NodeSettings.strings(node.config().get("post-hook"))
                    .anyMatch(hook.template().source()::equals)) {
                conditions.add(where.group(1));
            }
        }
        return Optional.of(conditions);
    }
}
