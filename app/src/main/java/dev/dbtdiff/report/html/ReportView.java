package dev.dbtdiff.report.html;

import dev.dbtdiff.gate.verdict.Cause;
import dev.dbtdiff.gate.verdict.CodeEdit;
import dev.dbtdiff.gate.verdict.Diffs;
import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.gate.verdict.Impact;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.RootCause;
import dev.dbtdiff.gate.verdict.Total;
import dev.dbtdiff.gate.verdict.Verdict;
import dev.dbtdiff.report.CauseIndex;
import dev.dbtdiff.report.Edits;
import dev.dbtdiff.report.Finding;
import dev.dbtdiff.report.Headline;
import dev.dbtdiff.report.ProminentNotices;
import dev.dbtdiff.report.UnaffectedSummary;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The whole report as the page shows it. */
final class ReportView {
    private static final int FINDINGS = 4;
    private static final int OPEN_MODELS = 2;
    private static final int LEADING_TOTALS = 3;
    private static final int MAX_UNGROUPED = 20;

    private final Gate gate;
    private final HtmlReport.Context context;
    private final CauseIndex causeIndex;
    private final ChangeGraph graph;
    private final Set<PathStep> feeding;
    private final Set<String> feedingNodes;
    private final List<ModelView> models;
    private final Map<String, ModelView> byId = new HashMap<>();
    private final Map<String, RootCause> causes = new HashMap<>();
    private final List<Notice> notices;
    private final List<Finding> findings;
    private final List<ModelView> open;
    private final Links links;
    private final String headline;

    /** One of a model's totals. */
    record ModelTotal(ModelView model, Total total) {}

    ReportView(Gate gate, HtmlReport.Context context) {
        Report report = gate.report();
        this.gate = gate;
        this.context = context;
        this.causeIndex = new CauseIndex(report);
        this.graph = new ChangeGraph(report);
        this.feeding = graph.feedingExposures();
        this.feedingNodes = feeding.stream().map(PathStep::node).collect(Collectors.toSet());
        report.rootCauses().forEach(cause -> causes.put(cause.uniqueId(), cause));
        this.notices = Stream.concat(
                        report.notices().stream(),
                        new ProminentNotices(report).aboutAttribution().stream().map(ProminentNotices.Shared::named))
                .toList();
        this.models = report.models().stream()
                .map(model -> ModelView.of(model, gate, causeIndex))
                .sorted(Comparator.comparing((ModelView model) -> model.report().verdict())
                        .reversed()
                        .thenComparing(model -> !feedingNodes.contains(model.uniqueId()))
                        .thenComparing(model -> !causes.containsKey(model.uniqueId())))
                .toList();
        models.forEach(model -> byId.put(model.uniqueId(), model));
        this.findings = Finding.top(report, FINDINGS);
        this.open = models.stream()
                .filter(model ->
                        model.report().verdict() == Verdict.ERROR || (models.size() == 1 && !model.isUnaffected()))
                .limit(OPEN_MODELS)
                .toList();
        this.headline = Headline.of(gate);
        this.links = new Links(graph, models, this::link);
    }

    Gate gate() {
        return gate;
    }

    HtmlReport.Context context() {
        return context;
    }

    CauseIndex causeIndex() {
        return causeIndex;
    }

    ChangeGraph graph() {
        return graph;
    }

    Links links() {
        return links;
    }

    List<Finding> findings() {
        return findings;
    }

    /** The notices that are shown in the summary. */
    List<Notice> notices() {
        return notices;
    }

    DetailLimits detailLimits() {
        return DetailLimits.among(Math.max(models.size(), causes.size()));
    }

    /** The worst first; among equals, those that feed an exposure, and then the edited ones. */
    List<ItemGroup<ModelView>> affected() {
        return ItemGroup.of(
                models.stream().filter(model -> !model.isUnaffected()).toList(), model -> {
                    boolean keepsOwnLine = feedingNodes.contains(model.uniqueId()) && !isOneOfMany(model);
                    return keepsOwnLine || startsOpen(model) ? model.uniqueId() : model.groupKey();
                });
    }

    /**
     * Whether so many models feed exposures that this one is grouped like any other. Otherwise each of them keeps its
     * own line.
     */
    private boolean isOneOfMany(ModelView model) {
        return feedingNodes.size() > MAX_UNGROUPED && !causes.containsKey(model.uniqueId());
    }

    List<ModelView> unaffected() {
        return models.stream().filter(ModelView::isUnaffected).toList();
    }

    boolean startsOpen(ModelView model) {
        return open.contains(model);
    }

    /** The total that moves most in each of a few models, those nearest to an exposure first. */
    List<ModelTotal> leadingTotals() {
        Set<String> exposed = gate.report().impact().edges().stream()
                .filter(edge -> graph.isExposure(edge.to()))
                .map(Impact.Edge::from)
                .collect(Collectors.toSet());
        Set<String> named = new HashSet<>();
        return models.stream()
                .filter(model -> !startsOpen(model))
                .flatMap(model -> model.totals().stream()
                        .filter(total -> total.moves() && !total.periods().isEmpty())
                        .limit(1)
                        .map(total -> new ModelTotal(model, total)))
                .sorted(Comparator.comparing((ModelTotal each) ->
                                !exposed.contains(each.model().uniqueId()))
                        .thenComparing(each -> -each.total().movement().magnitude()))
                // A column that passes unchanged through several models would otherwise fill every slot with the same
                // chart.
                .filter(each -> named.add(each.total().name()))
                .limit(LEADING_TOTALS)
                .toList();
    }

    /** The edits whose own effect no model's card shows: the model is not diffed, or edits upstream change it too. */
    List<ItemGroup<RootCause>> causesWithoutCard() {
        return ItemGroup.of(
                causeIndex.measuredCauses().stream()
                        .filter(cause -> !causeIndex.isWholeDiff(cause))
                        .toList(),
                cause -> cause.cause().kind() == Cause.Kind.EDITED ? cause.uniqueId() : cause.cause());
    }

    /** A node's own edits, those that change rows or values before those that only change a type. */
    List<CodeEdit> edits(String uniqueId) {
        RootCause cause = causes.get(uniqueId);
        if (cause == null) {
            return List.of();
        }
        Set<CodeEdit> ofValues = Stream.ofNullable(cause.effect())
                .flatMap(effect -> Diffs.onBestKey(effect).changedColumns().stream())
                .flatMap(column -> Edits.ofColumn(column.name(), cause.edits()).stream())
                .collect(Collectors.toSet());
        return cause.edits().stream()
                .sorted(Comparator.comparing(edit -> !edit.rows() && !ofValues.contains(edit)))
                .toList();
    }

    int editsLeftOut(String uniqueId) {
        return causes.containsKey(uniqueId) ? causes.get(uniqueId).editsLeftOut() : 0;
    }

    /** Where the changes start: those that reach an exposure first, and one from each model before a second from any. */
    List<PathStep> starts() {
        Map<String, Integer> counted = new HashMap<>();
        Map<PathStep, Integer> places = new HashMap<>();
        graph.origins().keySet().forEach(step -> places.put(step, counted.merge(step.node(), 1, Integer::sum)));
        return graph.origins().keySet().stream()
                .sorted(Comparator.comparing((PathStep step) -> !feeding.contains(step))
                        .thenComparing(step -> places.getOrDefault(step, 0))
                        .thenComparing(step -> -Objects.requireNonNull(causes.get(step.node()))
                                .echoes()
                                .size()))
                .toList();
    }

    boolean hasGraph() {
        return !gate.report().impact().edges().isEmpty() || !graph.steps().isEmpty();
    }

    String headline() {
        return headline;
    }

    String title() {
        return headline() + " · " + (context.subject().isEmpty() ? "dbt-diff" : context.subject());
    }

    List<String> unaffectedSummary() {
        return UnaffectedSummary.of(gate.report(), causeIndex);
    }

    boolean hasSummary() {
        return !findings.isEmpty()
                || !notices.isEmpty()
                || !unaffectedSummary().isEmpty()
                || !gate.report().impact().exposures().isEmpty()
                || !gate.inForce().isEmpty();
    }

    /** To a node's card, if it has one. */
    @Nullable
    String link(String uniqueId) {
        if (byId.containsKey(uniqueId)) {
            return "#" + byId.get(uniqueId).anchor();
        }
        return isCause(uniqueId) ? "#" + ModelView.anchor("cause", uniqueId) : null;
    }

    boolean isCause(String uniqueId) {
        return causes.containsKey(uniqueId) && causes.get(uniqueId).effect() != null;
    }

    String tone(Impact.Node node) {
        if (byId.containsKey(node.uniqueId())) {
            return byId.get(node.uniqueId()).tone();
        }
        return graph.isExposure(node.uniqueId()) ? "exposure" : isCause(node.uniqueId()) ? Tone.REVIEW : Tone.PLAIN;
    }

    String caption(Impact.Node node) {
        if (isCause(node.uniqueId())) {
            return "root cause";
        }
        String state = Optional.ofNullable(byId.get(node.uniqueId()))
                .map(model -> model.result().toLowerCase(Locale.ROOT))
                .orElse(node.type().equals("model") ? "not diffed" : node.type());
        return node.edited() ? "edited · " + state : state;
    }
}
