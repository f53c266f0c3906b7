package dev.dbtdiff.report;

import dev.dbtdiff.core.ColumnDiff;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.gate.effect.Reason;
import dev.dbtdiff.gate.verdict.Attribution;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.RootCause;
import dev.dbtdiff.gate.verdict.Status;
import dev.dbtdiff.gate.verdict.Verdict;
import dev.dbtdiff.report.words.DiffWords;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Looks up the root causes that reach a model, and the models that a root cause reaches. */
public final class CauseIndex {
    private final Report report;
    private final Map<String, RootCause> causes = new HashMap<>();
    private final Map<String, ModelReport> models = new HashMap<>();
    private final Map<String, List<ModelReport>> reached = new HashMap<>();
    private final Map<String, List<RootCause>> upstreamCauses = new HashMap<>();
    private @Nullable Severity severity;

    public CauseIndex(Report report) {
        this.report = report;
        report.rootCauses().forEach(cause -> causes.put(cause.uniqueId(), cause));
        for (ModelReport model : report.models()) {
            models.put(model.subject().uniqueId(), model);
            of(model)
                    .forEach(cause -> reached.computeIfAbsent(cause.uniqueId(), id -> new ArrayList<>())
                            .add(model));
        }
    }

    /** The root causes that reach a model, its own among them. */
    public List<RootCause> of(ModelReport model) {
        return Stream.ofNullable(model.blame())
                .flatMap(blame -> blame.rootCauses().stream())
                .flatMap(id -> Stream.ofNullable(causes.get(id)))
                .toList();
    }

    /** The diffed models that a root cause changes, its own among them. */
    public List<ModelReport> reachedBy(RootCause cause) {
        return reached.getOrDefault(cause.uniqueId(), List.of());
    }

    /** Like {@link #reachedBy}, without the models that column lineage shows to be changed only by other edits. */
    List<ModelReport> changedBy(RootCause cause) {
        return reachedBy(cause).stream()
                .filter(model -> model.subject().uniqueId().equals(cause.uniqueId())
                        || upstreamCauses(model).stream()
                                .anyMatch(named -> named.uniqueId().equals(cause.uniqueId())))
                .toList();
    }

    /**
     * Keys for the edits behind a root cause. All the models that one edited macro or var changes get the same key, so
     * that they count as one edit.
     */
    static List<String> editsOf(RootCause root) {
        return switch (root.cause().kind()) {
            case MACRO, FUNCTION, UPSTREAM -> root.cause().nodes();
            case EDITED -> List.of(root.uniqueId());
            // The report does not name the var, so the change that it makes to the SQL serves as the key.
            case CONFIG, NONE ->
                root.edits().isEmpty()
                        ? List.of(root.uniqueId())
                        : root.edits().stream()
                                .map(ExpressionDiff::of)
                                .map(edit -> edit.before() + " → " + edit.after())
                                .distinct()
                                .toList();
        };
    }

    Severity severity() {
        if (severity == null) {
            severity = new Severity(report, this);
        }
        return severity;
    }

    /** The root causes whose own effect is known, upstream first. */
    public List<RootCause> measuredCauses() {
        return report.rootCauses().stream()
                .filter(cause -> cause.effect() != null)
                .toList();
    }

    /**
     * Whether the diff shown for the cause's model is just this edit's effect, with nothing from drift or from edits
     * upstream.
     */
    public boolean isWholeDiff(RootCause cause) {
        ModelReport model = models.get(cause.uniqueId());
        TableDiff diff = model == null ? null : model.shownDiff();
        return diff != null && cause.effect() != null && countsOf(diff).equals(countsOf(cause.effect()));
    }

    private static List<Object> countsOf(TableDiff diff) {
        return List.of(
                DiffWords.counts(diff),
                diff.changedColumns().stream().collect(Collectors.toMap(ColumnDiff::name, ColumnDiff::changed)));
    }

    /** The root cause that is this model's own edit, if its effect was measured. */
    public Optional<RootCause> own(ModelReport model) {
        return Optional.ofNullable(causes.get(model.subject().uniqueId()))
                .filter(cause -> model.attribution() == Attribution.OWN && cause.effect() != null);
    }

    boolean isRootCause(ModelReport model) {
        return causes.containsKey(model.subject().uniqueId());
    }

    Optional<ModelReport> model(String uniqueId) {
        return Optional.ofNullable(models.get(uniqueId));
    }

    /**
     * The root causes upstream of a model. Those whose columns do not flow into it are left out, unless that would
     * leave the model's change with no cause.
     */
    List<RootCause> upstreamCauses(ModelReport model) {
        return upstreamCauses.computeIfAbsent(model.subject().uniqueId(), id -> findUpstreamCauses(model));
    }

    private List<RootCause> findUpstreamCauses(ModelReport model) {
        List<RootCause> all = of(model).stream()
                .filter(cause -> !cause.uniqueId().equals(model.subject().uniqueId()))
                .toList();
        List<RootCause> traced = all.stream()
                .filter(cause -> !DownstreamColumns.doesNotFlowInto(model, cause))
                .toList();
        return traced.isEmpty() && own(model).filter(this::isWholeDiff).isEmpty() ? all : traced;
    }

    /** Whether CI's table is known not to show the PR's change, so that its diff against production says nothing of the PR. */
    static boolean ciTableLacksChange(ModelReport model) {
        return model.effect() != null && Reason.Code.blocks(model.effect().reason());
    }

    /** Whether it passes with no change from the PR, so that it needs no line of its own. */
    public static boolean isUnaffected(ModelReport model) {
        return onlyDrifted(model)
                || (model.status() == Status.IDENTICAL && !model.changedByPr() && model.verdict() == Verdict.PASS);
    }

    /** The models downstream that were not compared, without those whose own notice says why. */
    public List<String> undiffed() {
        Set<String> blocked = report.models().stream()
                .filter(model -> model.verdict() != Verdict.PASS)
                .map(ModelReport::name)
                .collect(Collectors.toSet());
        return report.impact().undiffed().stream()
                .filter(name -> !blocked.contains(name))
                .toList();
    }

    /** Whether a model differs by drift alone and passes, so that it needs no line of its own. */
    public static boolean onlyDrifted(ModelReport model) {
        return model.attribution() == Attribution.DRIFT && model.verdict() == Verdict.PASS;
    }
}
