package dev.dbtdiff.report;

import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.gate.verdict.ColumnRef;
import dev.dbtdiff.gate.verdict.ColumnRole;
import dev.dbtdiff.gate.verdict.Diffs;
import dev.dbtdiff.gate.verdict.Impact;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.RootCause;
import dev.dbtdiff.gate.verdict.Total;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Scores how much a change matters downstream. The score is added to a finding's weight. Reaching an exposure counts
 * most, then how far a total moves, and then how many models change with it.
 */
final class Severity {
    private static final double EXPOSURE = 40;
    private static final double MAX_FOR_TOTAL = 20;

    /**
     * A total that moves by this percentage scores half of {@code MAX_FOR_TOTAL}. Larger moves approach the maximum.
     */
    private static final double HALFWAY_PERCENT = 25;

    private static final double MAX_FOR_READERS = 3;

    private final CauseIndex causeIndex;
    private final Map<String, Impact.Exposure> exposures = new HashMap<>();
    private final Map<String, List<String>> children = new HashMap<>();
    private final Set<String> compared = new HashSet<>();
    private final Map<String, List<Impact.Exposure>> fed = new HashMap<>();

    /** The nodes for which {@link #fedBy} finds something. A search from each model would take quadratic time. */
    private final Set<String> feedingAnExposure;

    Severity(Report report, CauseIndex causeIndex) {
        this.causeIndex = causeIndex;
        report.impact().exposures().forEach(exposure -> exposures.put(exposure.uniqueId(), exposure));
        report.impact()
                .edges()
                .forEach(edge -> children.computeIfAbsent(edge.from(), id -> new ArrayList<>())
                        .add(edge.to()));
        report.models().stream()
                .filter(model -> model.diff() != null)
                .forEach(model -> compared.add(model.subject().uniqueId()));
        Map<String, List<String>> parents = report.impact().edges().stream()
                .filter(edge -> !compared.contains(edge.to()))
                .collect(Collectors.groupingBy(
                        Impact.Edge::to, Collectors.mapping(Impact.Edge::from, Collectors.toList())));
        Function<String, List<String>> parentsOf = id -> parents.getOrDefault(id, List.of());
        feedingAnExposure = Graph.reach(
                exposures.keySet().stream()
                        .flatMap(id -> parentsOf.apply(id).stream())
                        .toList(),
                parentsOf);
    }

    static double ofPercentChange(double percent) {
        return MAX_FOR_TOTAL - MAX_FOR_TOTAL * HALFWAY_PERCENT / (percent + HALFWAY_PERCENT);
    }

    /** A model's totals, the one that moves most first. */
    static List<Total> totals(ModelReport model) {
        return model.effect() == null ? List.of() : model.effect().totals();
    }

    /**
     * The exposures that read a node, directly or through models that were not compared. The search stops at a compared
     * model, whose own diff shows whether the change gets through.
     */
    List<Impact.Exposure> fedBy(String uniqueId) {
        return fed.computeIfAbsent(uniqueId, start -> {
            Set<String> seen = new LinkedHashSet<>();
            Deque<String> queue = new ArrayDeque<>(List.of(start));
            while (!queue.isEmpty()) {
                children.getOrDefault(queue.remove(), List.of()).stream()
                        .filter(child -> !compared.contains(child) && seen.add(child))
                        .forEach(queue::add);
            }
            return seen.stream()
                    .flatMap(id -> Stream.ofNullable(exposures.get(id)))
                    .toList();
        });
    }

    double of(ModelReport model) {
        return (showsOnAnExposure(model) ? EXPOSURE : 0) + largest(totals(model).stream());
    }

    double of(RootCause cause) {
        List<ModelReport> changed = causeIndex.changedBy(cause);
        return (changed.stream().anyMatch(this::showsOnAnExposure) && isMoreThanNewColumns(cause.effect())
                        ? EXPOSURE
                        : 0)
                + largest(changed.stream()
                        .flatMap(model -> totals(model).stream().filter(total -> moves(cause, model, total))))
                + MAX_FOR_READERS * cause.echoes().size() / (cause.echoes().size() + 2);
    }

    double ofColumn(ModelReport model, String column) {
        return largest(named(model, column));
    }

    /** Scores an edited column by the exposures and totals that it flows into. */
    double ofColumn(RootCause cause, String column) {
        List<ColumnRef> reached = Stream.concat(
                        Stream.of(new ColumnRef(cause.uniqueId(), cause.name(), column)),
                        cause.flows().stream()
                                .filter(flow -> flow.column().equalsIgnoreCase(column))
                                .flatMap(flow -> flow.reaches().stream()))
                .toList();
        return (reached.stream().anyMatch(each -> feedingAnExposure.contains(each.uniqueId())) ? EXPOSURE : 0)
                + largest(reached.stream()
                        .flatMap(each -> causeIndex.model(each.uniqueId()).stream()
                                .flatMap(model -> named(model, each.column()))));
    }

    private boolean showsOnAnExposure(ModelReport model) {
        return isMoreThanNewColumns(model.shownDiff())
                && feedingAnExposure.contains(model.subject().uniqueId());
    }

    private static boolean isMoreThanNewColumns(@Nullable TableDiff diff) {
        return diff == null || !Diffs.onlyAddsColumns(diff);
    }

    /** Whether a cause may be why a total moves. It is not if lineage traces the total's column only to other edits. */
    private static boolean moves(RootCause cause, ModelReport model, Total total) {
        TableDiff effect = cause.effect();
        return effect == null
                || Diffs.addsOrRemovesRows(effect)
                || (effect.rows().differing() > 0
                        && DownstreamColumns.roles(model, ColumnRole.Role.ECHO).stream()
                                .filter(role -> role.column().equalsIgnoreCase(total.name()))
                                .allMatch(role -> role.from().stream()
                                        .anyMatch(from -> from.uniqueId().equals(cause.uniqueId()))));
    }

    private static Stream<Total> named(ModelReport model, String column) {
        return totals(model).stream().filter(total -> total.name().equalsIgnoreCase(column));
    }

    private static double largest(Stream<Total> totals) {
        return ofPercentChange(
                totals.mapToDouble(total -> total.movement().magnitude()).max().orElse(0));
    }
}
