package dev.dbtdiff.gate.change;

import dev.dbtdiff.dbt.Digest;
import dev.dbtdiff.dbt.jinja.Template;
import dev.dbtdiff.dbt.project.ConditionalCode;
import dev.dbtdiff.dbt.project.Input;
import dev.dbtdiff.dbt.project.Location;
import dev.dbtdiff.dbt.project.NodeSettings;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.manifest.Node;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A node's config, as inputs. */
final class SettingInputs {
    /** Settings that dbt uses only when it adds to a table that is already there. */
    private static final Pattern INCREMENTAL_ONLY = Pattern.compile(
            "materialized|full_refresh|unique_key|incremental_.*|predicates|merge_.*|on_schema_change|lookback|batch_size|partitions"
                    + "|strategy|check_cols|updated_at|(invalidate_)?hard_deletes|dbt_valid_to_current");

    private final Project project;
    private final boolean sameDbtVersion;
    private final boolean filesKnown;

    SettingInputs(Project project, Project other, boolean filesKnown) {
        this.project = project;
        // Versions of dbt differ in which settings they keep as written.
        this.sameDbtVersion = project.manifest()
                .metadata()
                .dbtVersion()
                .equals(other.manifest().metadata().dbtVersion());
        this.filesKnown = filesKnown;
    }

    /**
     * @param other the same node on the other side
     * @param merged the one of the two that production will have after the merge
     * @param conditional the keys that {@code config()} sets by the target, which count as branches instead
     */
    void addTo(Map<Input, InputValue> inputs, Node node, Node other, Node merged, Set<String> conditional) {
        Location file = Location.of(node.path());
        for (String key : NodeSettings.keys(node.unrenderedConfig(), other.unrenderedConfig())) {
            if (NodeSettings.affectsData(key, project.adapter()) && !conditional.contains(key)) {
                inputs.put(
                        new Input(Input.Kind.SETTING, key),
                        InputValue.of(digest(node, other, key), visibility(merged, key), file));
                if (!filesKnown
                        && NodeSettings.text(node.unrenderedConfig().get(key)).contains("var(")
                        && !isHook(key)) {
                    inputs.put(
                            new Input(Input.Kind.PROPERTY, "a var in " + Notice.quote(key)),
                            InputValue.of(
                                    NodeSettings.text(NodeSettings.rendered(node, key)),
                                    visibility(merged, key),
                                    file));
                }
            }
        }
        if (!node.details().contractTypes().isEmpty()) {
            inputs.put(
                    new Input(Input.Kind.CONTRACT, ""),
                    InputValue.of(Digest.of(node.details().contractTypes()), Visibility.IN_ROWS, file));
        }
        if (Project.keepsRows(merged) || project.query(node).stream().anyMatch(code -> code.refersTo("this"))) {
            String place = Digest.of(
                    digest(node, other, "database"),
                    digest(node, other, "schema"),
                    node.unrenderedConfig().containsKey("alias") ? digest(node, other, "alias") : node.name());
            // A table that keeps rows leaves them behind when it moves.
            inputs.put(
                    new Input(Input.Kind.PLACE, ""),
                    InputValue.of(place, Project.keepsRows(merged) ? Visibility.IN_ROWS : Visibility.IN_SQL, file));
        }
        if (sameDbtVersion) {
            byTarget(node)
                    .forEach((key, digest) -> inputs.put(
                            new Input(Input.Kind.BRANCH, "config " + key),
                            InputValue.of(digest, Visibility.IN_PRODUCTION_ONLY, file)));
        }
    }

    /**
     * The setting as written, or as rendered if the written forms differ. The written form varies between dbt's engines
     * and the rendered form between targets, but a real edit changes both.
     */
    private static String digest(Node node, Node other, String key) {
        Object written = node.unrenderedConfig().get(key);
        return NodeSettings.text(
                Objects.equals(written, other.unrenderedConfig().get(key))
                        ? written
                        : NodeSettings.rendered(node, key));
    }

    private static Visibility visibility(Node merged, String key) {
        // The strategies that replace part of a table use these two settings to find that part.
        boolean findsPartitions = key.matches("partition_by|event_time")
                && Objects.toString(merged.configText("incremental_strategy"), "")
                        .matches("insert_overwrite|microbatch");
        if (Project.keepsRows(merged)
                && (findsPartitions || INCREMENTAL_ONLY.matcher(key).matches())) {
            return Visibility.IN_PRODUCTION_ONLY;
        }
        // A hook counts through the tables that it writes to.
        return isHook(key) ? Visibility.NOWHERE : Visibility.IN_ROWS;
    }

    private static boolean isHook(String key) {
        return key.endsWith("hook") || key.equals("sql_header");
    }

    /**
     * The digests, by key, of the YAML settings whose Jinja depends on the target. CI renders them for its own target,
     * so an edit to production's branch shows only in the Jinja.
     */
    private Map<String, String> byTarget(Node node) {
        Map<String, @Nullable Object> written = new HashMap<>(node.unrenderedConfig());
        Stream.of("schema", "database")
                .filter(key -> node.kind() == Node.Kind.SOURCE)
                .forEach(key -> written.put(key, node.config().get("unrendered_" + key)));
        Map<String, String> conditional = new HashMap<>();
        written.forEach((key, value) -> {
            boolean matters = NodeSettings.decidesPlace(key)
                    || (NodeSettings.affectsData(key, project.adapter()) && !isHook(key));
            List<Template> jinja = NodeSettings.strings(value)
                    .filter(text -> matters && text.contains("{"))
                    .map(Template::of)
                    .toList();
            if (jinja.stream().anyMatch(ConditionalCode::mayDifferInProduction)) {
                conditional.put(
                        key,
                        Digest.of(jinja.stream()
                                .map(template -> template.digest(project.syntax()))
                                .toArray()));
            }
        });
        return conditional;
    }

    /** A digest of the table that a source names, which does not depend on the target. */
    String sourcePlace(Node source, Node other) {
        // Older manifests do not say how a source's place was written.
        Stream<String> written = Stream.of("unrendered_schema", "unrendered_database")
                .filter(key -> source.configText(key) != null && other.configText(key) != null)
                .map(source::configText);
        List<@Nullable Object> stated = Arrays.asList(
                source.config().get("unrendered_schema"),
                source.config().get("unrendered_database"),
                source.meta().get("external_location"));
        boolean moved = sameDbtVersion && !Objects.equals(source.relationName(), other.relationName());
        return Digest.of(Project.signature(source), written.toList(), moved ? stated : null);
    }
}
