package dev.dbtdiff.gate.effect;

import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.lineage.types.Nondeterminism;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.function.Function;

/** Reasons other than newer sources why a model's table differs from production's. */
record DriftCauses(RunFacts facts, Volatility volatility, Walk.State state) {

    /**
     * Notices for the volatile columns that differ, and for the tables upstream that production builds incrementally.
     */
    List<Notice> of(ModelReport model, Node node) {
        TableDiff diff = Objects.requireNonNull(model.diff());
        SortedMap<String, Volatility.Column> volatileParts =
                volatility.betweenBuilds(node).columns();
        Map<Nondeterminism.Cause, List<String>> columns = new EnumMap<>(Nondeterminism.Cause.class);
        (diff.key().isEmpty() ? diff.columns() : diff.changedColumns())
                .forEach(column -> Optional.ofNullable(volatileParts.get(column.name()))
                        .ifPresent(found -> columns.computeIfAbsent(found.cause(), key -> new ArrayList<>())
                                .add(column.name())));
        List<Notice> notices = new ArrayList<>();
        columns.forEach((cause, names) -> notices.add(Notice.info(
                NoticeCode.FOLLOWS_CLOCK,
                Notice.quote(names) + (names.size() == 1 ? " depends on " : " depend on ")
                        + switch (cause) {
                            case CLOCK -> "the current time";
                            case CHANCE, ROW_ORDER -> "random values";
                            case SESSION -> "the session's user or settings";
                        }
                        + ", so any two builds can differ there. List such columns in `exclude_columns`.")));
        Function<String, List<String>> rebuilt = id -> facts.pr().parents(id).stream()
                .filter(parent -> state.assessment(parent)
                        .filter(assessment -> assessment.evidence().matchesCiTable())
                        .isEmpty())
                .toList();
        List<String> withHistory = facts.pr().nodes(Graph.reach(rebuilt.apply(node.uniqueId()), rebuilt)).stream()
                .filter(Project::keepsRows)
                .map(Node::name)
                .sorted()
                .toList();
        if (!withHistory.isEmpty()) {
            notices.add(
                    Notice.info(
                            NoticeCode.NO_HISTORY,
                            "It is made from " + Notice.quote(withHistory)
                                    + ", which production builds incrementally. Such a table may differ from its own full refresh."));
        }
        return notices;
    }
}
