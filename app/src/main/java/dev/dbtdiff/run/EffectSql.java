package dev.dbtdiff.run;

import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.gate.effect.Question;
import dev.dbtdiff.gate.effect.Rows;
import dev.dbtdiff.gate.verdict.Diffs;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.RootCause;
import dev.dbtdiff.run.explain.BuildFacts;
import dev.dbtdiff.run.explain.FetchedValues;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;

/** Makes the query that lists an effect's rows stand alone, since the session's temporary tables are gone when somebody pastes it. */
final class EffectSql {
    private static final int MAX_CHARS = 30_000;

    private final BuildFacts build;
    private final Map<ModelEffect, Select> selects = new ConcurrentHashMap<>();

    private record ModelEffect(String uniqueId, TableDiff diff) {}

    /** @param sql reads each side that is a query by its {@link Rows.Query#name()} */
    private record Select(String sql, Rows before, Rows after) {}

    EffectSql(BuildFacts build) {
        this.build = build;
    }

    /** Safe to call from several threads. */
    TableDiff addTo(TableDiff effect, Question.Measure question) {
        if (effect.rows().differing() == 0) {
            return Diffs.withSql(effect, "");
        }
        Select select = new Select(effect.inspectSql(), question.before(), question.after());
        TableDiff withSql =
                Diffs.withSql(effect, selfContained(select.sql(), List.of(select.before(), select.after())));
        selects.put(new ModelEffect(question.key().uniqueId(), withSql), select);
        return withSql;
    }

    /** Where nothing has drifted, reads production's table in place of the "before" query, which keeps the SQL short. */
    Report shortened(Report report) {
        Map<String, ModelReport> byId = new HashMap<>();
        report.models().forEach(model -> byId.put(model.subject().uniqueId(), model));
        List<ModelReport> models = report.models().stream()
                .map(model -> model.effect() == null || model.effect().diff() == null
                        ? model
                        : model.with(
                                model.effect().with(shortened(model.effect().diff(), model))))
                .toList();
        List<RootCause> causes = report.rootCauses().stream()
                .map(cause -> {
                    ModelReport model = byId.get(cause.uniqueId());
                    return model == null || cause.effect() == null
                            ? cause
                            : cause.with(shortened(cause.effect(), model));
                })
                .toList();
        return report.with(models, causes);
    }

    private TableDiff shortened(TableDiff effect, ModelReport model) {
        Select select = selects.get(new ModelEffect(model.subject().uniqueId(), effect));
        String production = model.subject().productionRelation();
        return select != null
                        && production != null
                        && model.diff() != null
                        && Diffs.countAlike(model.diff(), effect)
                        && select.before() instanceof Rows.Query before
                        && select.after() instanceof Rows.Table
                ? Diffs.withSql(effect, select.sql().replace(before.name(), production))
                : effect;
    }

    /** Empty if it would be too long, or if a query's text may hold values that dbt fetched from the warehouse. */
    private String selfContained(String select, List<Rows> sides) {
        List<Rows.Query> steps = Graph.ancestorsFirst(
                sides.stream()
                        .filter(Rows.Query.class::isInstance)
                        .map(Rows.Query.class::cast)
                        .filter(query -> select.contains(query.name()))
                        .toList(),
                Rows.Query::reads);
        Map<String, Rows.Query> byName = new LinkedHashMap<>();
        steps.forEach(step -> byName.putIfAbsent(step.name(), step));
        if (byName.isEmpty()) {
            return select;
        }
        if (byName.values().stream().mapToLong(step -> step.sql().length()).sum() > MAX_CHARS
                || !byName.values().stream()
                        .allMatch(query -> FetchedValues.absentFrom(build, query.uniqueId(), query.sql()))) {
            return "";
        }
        String sql = byName.values().stream()
                .map(step -> step.name() + " AS (\n" + step.sql().strip() + "\n)")
                .collect(Collectors.joining(",\n", "WITH ", "\n" + select));
        int place = 1;
        for (Rows.Query step : byName.values()) {
            String model = step.uniqueId().replaceFirst("^[^.]*\\.[^.]*\\.", "").replaceAll("\\W", "_");
            sql = sql.replace(step.name(), "dbt_diff_" + place++ + "_" + model);
        }
        return sql;
    }
}
