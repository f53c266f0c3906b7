package dev.dbtdiff.run.explain;

import dev.dbtdiff.config.ModelConfig;
import dev.dbtdiff.config.Spelling;
import dev.dbtdiff.dbt.masks.MaskFlow;
import dev.dbtdiff.gate.change.Changes;
import dev.dbtdiff.gate.change.Pairing;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.RootCause;
import dev.dbtdiff.manifest.Node;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** The masks that each node inherits through column lineage from the nodes that declare them. */
public final class InheritedMasks {
    private final Changes changes;
    private final RunLineage lineage;
    private final boolean preview;
    private final MaskFlow flow;

    InheritedMasks(BuildFacts facts, RunLineage lineage, Collection<String> wanted) {
        this.changes = facts.changes();
        this.lineage = lineage;
        preview = facts.run().isPreview();
        flow = new MaskFlow(
                List.of(lineage.after(), lineage.before()),
                facts.run().readGraph(),
                id -> declared(changes, id),
                wanted.stream()
                        .flatMap(id -> nodes(id).stream())
                        .map(Node::uniqueId)
                        .distinct()
                        .toList(),
                ids -> lineage.expect(changes.pr().nodes(ids), node -> true));
    }

    private static List<String> declared(Changes changes, String uniqueId) {
        Node node = changes.pr().node(uniqueId);
        return Stream.of(
                        changes.production().node(uniqueId),
                        node,
                        node == null ? null : changes.pairing().before(node))
                .filter(Objects::nonNull)
                .flatMap(side -> ModelConfig.of(side).maskColumns().stream())
                .distinct()
                .toList();
    }

    /**
     * The PR's node, and production's if there is one. The comparison of two latest versions goes by the id that all
     * versions share, which no node has.
     */
    private List<Node> nodes(String subjectId) {
        Node node = changes.pr().node(subjectId);
        if (node != null) {
            return Stream.concat(
                            Stream.of(node), Stream.ofNullable(changes.pairing().before(node)))
                    .toList();
        }
        return changes.pr().nodes().stream()
                .filter(version -> Pairing.family(version).equals(subjectId))
                .flatMap(version ->
                        changes.pairing().displacedBy(version).map(previous -> List.of(version, previous)).stream())
                .findFirst()
                .orElse(List.of());
    }

    public Masks of(String subjectId) {
        List<Node> nodes = nodes(subjectId);
        List<String> ids = nodes.stream().map(Node::uniqueId).toList();
        if (ids.stream().noneMatch(flow::readsMasked)) {
            return Masks.NONE;
        }
        Optional<String> why =
                ids.stream().flatMap(id -> flow.whyAllMasked(id).stream()).findFirst();
        List<String> traced =
                ids.stream().flatMap(id -> flow.masked(id).stream()).distinct().toList();
        List<String> all = why.isEmpty()
                ? traced
                : Stream.concat(traced.stream(), columnNames(nodes)).distinct().toList();
        // A preview writes a seed's rows into the SQL.
        boolean valuesInSql =
                isNamedByData(subjectId) || (preview && ids.stream().anyMatch(flow::readsMaskedSeed));
        return new Masks(
                all,
                why.isPresent() && ids.stream().anyMatch(flow::isBelowAMask)
                        ? all
                        : withoutNearMisses(traced, ids.get(0)),
                why,
                ids.stream().flatMap(id -> flow.whySomeMasked(id).stream()).findFirst(),
                valuesInSql ? Masks.Errors.ALL : Masks.Errors.ON_ROWS);
    }

    /**
     * Leaves out the columns whose names nearly match one of the model's own masks. The filter's check has a clearer
     * message for a misspelt mask.
     */
    private List<String> withoutNearMisses(List<String> columns, String uniqueId) {
        List<String> own = declared(changes, uniqueId).stream()
                .filter(mask -> columns.stream().noneMatch(mask::equalsIgnoreCase))
                .toList();
        return columns.stream()
                .filter(column -> own.stream()
                        .noneMatch(
                                mask -> Spelling.nearMiss(mask, List.of(column)).isPresent()))
                .toList();
    }

    private Stream<String> columnNames(List<Node> nodes) {
        return Stream.of(lineage.after(), lineage.before())
                .flatMap(side -> side
                        .project()
                        .nodes(nodes.stream().map(Node::uniqueId).toList())
                        .stream()
                        .flatMap(node -> Stream.concat(
                                side.columnNames(node).orElse(List.of()).stream(),
                                side.ofSqlAlone(node).columns().keySet().stream())));
    }

    private boolean isNamedByData(String subjectId) {
        return nodes(subjectId).stream().map(Node::uniqueId).anyMatch(flow.namedByData()::contains);
    }

    /** The last step of a run: removes masked values from column names, such as a pivot's, and from enum types. */
    public Report hideNames(Report report) {
        Set<String> named = flow.namedByData();
        Predicate<String> readsMasked =
                id -> nodes(id).stream().map(Node::uniqueId).anyMatch(flow::readsMasked);
        Report typed = replacing(report, readsMasked, HiddenNames::withoutEnumLabels);
        if (named.isEmpty()) {
            return typed;
        }
        Set<String> columns = new HashSet<>();
        replacing(report, this::isNamedByData, part -> {
            columns.addAll(HiddenNames.columnsIn(part));
            return part;
        });
        named.forEach(id -> columnNames(nodes(id)).forEach(columns::add));
        HiddenNames names = new HiddenNames(columns, flow.written());
        return RecordCopier.copy(
                names.inReferences(replacing(typed, this::isNamedByData, names::in), named),
                (component, value) -> value instanceof Notice
                        ? names.in(value)
                        : component.equals("whyUnknown") ? names.inReason((String) value) : null);
    }

    /** Replaces what the report says of some models, as models and as root causes. */
    private static Report replacing(Report report, Predicate<String> uniqueIds, UnaryOperator<Object> replacement) {
        return report.with(
                report.models().stream()
                        .map(model -> uniqueIds.test(model.subject().uniqueId())
                                ? (ModelReport) replacement.apply(model)
                                : model)
                        .toList(),
                report.rootCauses().stream()
                        .map(cause -> uniqueIds.test(cause.uniqueId()) ? (RootCause) replacement.apply(cause) : cause)
                        .toList());
    }
}
