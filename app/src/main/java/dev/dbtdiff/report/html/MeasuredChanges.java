package dev.dbtdiff.report.html;

import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.gate.verdict.Diffs;
import dev.dbtdiff.gate.verdict.Effect;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.RootCause;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Which columns and rows the diffs found changed, so that a path can leave out the columns that lineage reaches but
 * that did not change.
 */
final class MeasuredChanges {
    private final Map<String, TableDiff> diffs = new LinkedHashMap<>();
    private final Set<String> unaffected = new HashSet<>();
    private final Set<String> proven = new HashSet<>();
    private final Set<PathStep> equal = new HashSet<>();

    MeasuredChanges(Report report) {
        for (RootCause cause : report.rootCauses()) {
            if (cause.effect() != null) {
                diffs.put(cause.uniqueId(), Diffs.onBestKey(cause.effect()));
            }
        }
        report.models().forEach(this::add);
    }

    private void add(ModelReport model) {
        String id = model.subject().uniqueId();
        Effect effect = model.effect();
        TableDiff shown = model.shownDiff();
        if (shown != null && model.changedByPr()) {
            diffs.put(id, Diffs.onBestKey(shown));
        }
        if (effect == null || effect.state() == Effect.State.UNPROVEN) {
            return;
        }
        if (effect.diff() == null) {
            if (effect.state() == Effect.State.NONE) {
                unaffected.add(id);
            }
            return;
        }
        TableDiff diff = Diffs.onBestKey(effect.diff());
        // A diff of only some rows proves nothing about the others, which still flow to the model's readers.
        if (diff.scope() != null) {
            return;
        }
        proven.add(id);
        // Rows that could not be paired may differ in any column.
        if (diff.rows().added() == 0 || diff.rows().removed() == 0) {
            diff.columns().stream()
                    .filter(column -> column.changed() + column.withinTolerance() == 0)
                    .forEach(column -> equal.add(new PathStep(id, column.name())));
            diff.schema().retyped().forEach(column -> equal.remove(new PathStep(id, column.name())));
        }
    }

    /** The nodes that are known to change. */
    Set<String> nodes() {
        return diffs.keySet();
    }

    List<String> changedColumns(String node) {
        return diffs.containsKey(node) ? Diffs.changedOrNewColumns(diffs.get(node)) : List.of();
    }

    boolean mayChange(PathStep step) {
        if (unaffected.contains(step.node())) {
            return false;
        }
        return step.isWhole()
                ? mayChangeRows(step.node()) || !changedColumns(step.node()).isEmpty()
                : !equal.contains(step);
    }

    boolean mayChangeRows(String node) {
        return !proven.contains(node) || (diffs.containsKey(node) && Diffs.addsOrRemovesRows(diffs.get(node)));
    }
}
