package dev.dbtdiff.run.explain;

import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.dbt.lineage.ColumnGraph;
import dev.dbtdiff.gate.change.Pairing;
import dev.dbtdiff.gate.verdict.Attribution;
import dev.dbtdiff.gate.verdict.ColumnRole;
import dev.dbtdiff.gate.verdict.ModelLineage;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.RootCause;
import dev.dbtdiff.lineage.Trace;
import dev.dbtdiff.manifest.Node;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** Column lineage for one run: the masks that are needed before its diffs, and the explanations after them. */
public final class RunExplainer {
    private final BuildFacts facts;
    private final RunLineage lineage;

    public RunExplainer(BuildFacts facts, TableColumns tables) {
        this.facts = facts;
        this.lineage = new RunLineage(facts, tables);
    }

    /** @param wanted the unique ids of the PR's nodes that will be read */
    public InheritedMasks masks(Collection<String> wanted) {
        return new InheritedMasks(facts, lineage, wanted);
    }

    /** Adds a warning for each column that the PR removes and a model still reads. */
    public Report withLostColumns(Report report) {
        Report warned = report;
        for (Notice notice : new RemovedColumnReaders(facts, lineage).notices()) {
            warned = warned.with(notice);
        }
        return warned;
    }

    /**
     * Asks for review of each model that reads a column which production's table will lack. This decides the verdict, so it is never switched off.
     *
     * @param ignored the new columns, by the unique id of the incremental model whose next run ignores them
     */
    public Report withIgnoredColumns(Report report, Map<String, List<String>> ignored) {
        Report blocked = report;
        for (Notice notice : new IgnoredColumnReaders(facts, lineage).notices(ignored)) {
            blocked = blocked.with(notice);
        }
        return blocked;
    }

    /** Adds lineage and edits to a report. If that fails, the report is returned without them, and with a notice. */
    public Report explain(Report report) {
        try {
            return withLostColumns(explained(report));
        } catch (RuntimeException failure) {
            return report.with(Notice.info(
                    NoticeCode.NOT_EXPLAINED,
                    "Column lineage failed with "
                            + Notice.quote(failure.getClass().getName())
                            + ". The counts are complete. Please report this."));
        }
    }

    private Report explained(Report result) {
        EditPropagation propagation = new EditPropagation(facts, lineage, result);
        EditLocator locator = new EditLocator(facts);
        List<RootCause> causes = result.rootCauses().stream()
                .map(cause -> {
                    String id = cause.uniqueId();
                    Node node = Objects.requireNonNull(facts.changes().pr().node(id));
                    EditLocator.Found found = propagation
                            .versions(id)
                            .map(versions -> locator.edits(node, versions, propagation.edited(id)))
                            .orElse(EditLocator.Found.NONE);
                    return cause.with(found.edits(), found.leftOut(), propagation.flows(id));
                })
                .toList();
        List<ModelReport> models = result.models().stream()
                .map(model -> {
                    TableDiff diff = model.diff();
                    String id = model.subject().uniqueId();
                    Node node = facts.changes().pr().node(id);
                    Pairing pairing = facts.changes().pairing();
                    return diff == null
                                    || node == null
                                    || !Objects.equals(pairing.before(node), pairing.predecessor(node))
                            ? model
                            : explained(model, propagation.of(id, diff, model.effect()));
                })
                .toList();
        Report report = result.with(models, causes);
        return report.with(report.impact().with(ColumnLinks.below(report, new ColumnGraph(lineage.after()))));
    }

    /**
     * Adds a model's lineage. If its effect is unproven and columns changed that the PR's SQL cannot reach, it also
     * adds a notice that names them.
     */
    private ModelReport explained(ModelReport model, ModelLineage traced) {
        List<String> outside = traced.columns().stream()
                .filter(column -> column.role() == ColumnRole.Role.UNEXPLAINED)
                .map(ColumnRole::column)
                .toList();
        if (outside.isEmpty() || traced.reach() == null || model.attribution() != Attribution.UNKNOWN) {
            return model.with(traced);
        }
        Node node =
                Objects.requireNonNull(facts.changes().pr().node(model.subject().uniqueId()));
        List<String> constructs = unsteady(lineage.after().trace(node), outside);
        return model.with(traced)
                .plus(List.of(Notice.info(
                        NoticeCode.OUTSIDE_REACH,
                        "No edit in this PR explains the changes in " + Notice.quote(outside)
                                + ". The source data may have changed"
                                + (constructs.isEmpty()
                                        ? "."
                                        : ", or " + Notice.quote(constructs)
                                                + " may give another result on each run."))));
    }

    private static List<String> unsteady(Trace trace, List<String> columns) {
        if (!(trace instanceof Trace.Traced sql)) {
            return List.of();
        }
        Set<String> names = new LinkedHashSet<>();
        for (String column : columns) {
            sql.column(column).ifPresent(origin -> origin.nondeterminism().forEach(found -> names.add(found.name())));
        }
        return List.copyOf(names);
    }
}
