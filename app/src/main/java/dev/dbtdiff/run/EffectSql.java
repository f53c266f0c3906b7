package dev.dbtdiff.run;

import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.gate.effect.Rows;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** Makes the query that lists an effect's rows stand alone, since the session's temporary tables are gone when somebody pastes it. */
final class EffectSql {
    private static final int MAX_CHARS = 30_000;

    private EffectSql() {}

    /**
     * Empty if it would be too long, or would give away what must not be shown.
     *
     * @param select reads each side that is a query by its {@link Rows.Query#name()}
     * @param mayBeShown whether a query's text holds nothing but the repository's own code
     */
    static String selfContained(String select, List<Rows> sides, Predicate<Rows.Query> mayBeShown) {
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
                || !byName.values().stream().allMatch(mayBeShown)) {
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
