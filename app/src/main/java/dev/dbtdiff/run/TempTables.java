package dev.dbtdiff.run;

import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.core.WarehouseSession;
import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.gate.effect.Rows;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Evaluates each version of a model once, into a temporary table of one session. Where a table is refused, its query is written
 * as a CTE into each query that reads it.
 */
final class TempTables implements AutoCloseable {
    /** Most warehouses expand a CTE at each mention, so this bounds the expanded length. */
    private static final long MAX_INLINED_CHARS = 400_000;

    /** A warehouse can refuse one query's table and take the next. This many refusals with no table made mean that it takes none. */
    private static final int MAX_REFUSALS = 2;

    private final Warehouse warehouse;
    private final Supplier<QueryControl> sessionControl;
    private final Map<String, WarehouseSession.TempTable> tables = new HashMap<>();
    private final Set<String> refused = new HashSet<>();
    private int triesLeft;
    private @Nullable WarehouseSession session;

    TempTables(Warehouse warehouse, boolean allowed, Supplier<QueryControl> sessionControl) {
        this.warehouse = warehouse;
        this.triesLeft = allowed ? MAX_REFUSALS : 0;
        this.sessionControl = sessionControl;
    }

    /** Makes the sides' tables and runs the request. The session takes one at a time; without temporary tables, they go side by side. */
    <T> T reading(List<Rows> sides, Supplier<QueryControl> control, Function<Warehouse, T> request) {
        synchronized (this) {
            sides.forEach(rows -> make(rows, control));
            if (session != null && !tables.isEmpty()) {
                return request.apply(session);
            }
        }
        return request.apply(warehouse);
    }

    /** Makes the table of a query, and before that those of the queries that it reads. */
    synchronized void make(Rows rows, Supplier<QueryControl> control) {
        for (Rows.Query next : rows instanceof Rows.Query query ? missing(List.of(query)) : List.<Rows.Query>of()) {
            if (triesLeft > 0
                    && !next.isInline()
                    && !tables.containsKey(next.name())
                    && !refused.contains(next.name())) {
                session = session != null
                        ? session
                        : warehouse.openSession(sessionControl.get()).orElse(null);
                WarehouseSession open = session;
                Optional<WarehouseSession.TempTable> table = open == null
                        ? Optional.empty()
                        : inlined(next).flatMap(sql -> open.createTempTable(sql, control.get()));
                table.ifPresentOrElse(created -> tables.put(next.name(), created), () -> refused.add(next.name()));
                if (tables.isEmpty()) {
                    // An idle session would only hold a connection that the diffs need.
                    triesLeft--;
                    close();
                }
            }
        }
    }

    synchronized boolean hasSession() {
        return session != null;
    }

    /** The temporary table of a query that has one, as it stands in a FROM clause. */
    synchronized String tableOf(Rows.Query query) {
        return Objects.requireNonNull(tables.get(query.name())).sql();
    }

    /** These queries and all that they read, as far as those have no temporary table, each after the ones that it reads. */
    private synchronized List<Rows.Query> missing(List<Rows.Query> queries) {
        Function<List<Rows.Query>, List<Rows.Query>> without = some ->
                some.stream().filter(query -> !tables.containsKey(query.name())).toList();
        return Graph.ancestorsFirst(without.apply(queries), query -> without.apply(query.reads()));
    }

    private synchronized String withTableNames(Rows.Query query) {
        String sql = query.sql();
        for (Rows.Query read : query.reads()) {
            WarehouseSession.TempTable table = tables.get(read.name());
            sql = table == null ? sql : sql.replace(read.name(), table.sql());
        }
        return sql;
    }

    /** Empty if it is too long to inline. */
    synchronized Optional<Source> source(Rows rows) {
        if (rows instanceof Rows.Table table) {
            return Optional.of(new Source.Table(table.name()));
        }
        Rows.Query query = (Rows.Query) rows;
        WarehouseSession.TempTable kept = tables.get(query.name());
        if (kept != null) {
            return Optional.of(new Source.Table(kept.name()));
        }
        return inlined(query).map(Source.Query::new);
    }

    /** The query with those that it reads as CTEs, as far as they have no temporary table. Empty if that is too long. */
    private Optional<String> inlined(Rows.Query query) {
        Map<String, String> steps = new LinkedHashMap<>();
        Map<String, Long> lengths = new HashMap<>();
        for (Rows.Query step : missing(List.of(query))) {
            long length = step.sql().length()
                    + step.reads().stream()
                            .mapToLong(read -> lengths.getOrDefault(read.name(), 0L))
                            .sum();
            if (length > MAX_INLINED_CHARS && !step.reads().isEmpty()) {
                return Optional.empty();
            }
            lengths.put(step.name(), length);
            steps.put(step.name(), withTableNames(step));
        }
        String sql = Objects.requireNonNull(steps.remove(query.name()));
        return Optional.of(
                steps.isEmpty()
                        ? sql
                        : steps.entrySet().stream()
                                .map(step -> step.getKey() + " AS (" + step.getValue() + ")")
                                .collect(Collectors.joining(
                                        ",\n", "WITH ", "\nSELECT * FROM (" + sql + ") AS dbt_diff_model")));
    }

    /** Drops every table but those of these queries, and those that they will be made from. */
    synchronized void keepOnly(List<Rows.Query> needed) {
        Set<String> names = Stream.concat(
                        needed.stream(), missing(needed).stream().flatMap(query -> query.reads().stream()))
                .map(Rows.Query::name)
                .collect(Collectors.toSet());
        for (String name : List.copyOf(tables.keySet())) {
            if (session != null && !names.contains(name) && !needed.isEmpty()) {
                session.drop(Objects.requireNonNull(tables.remove(name)));
            }
        }
        if (needed.isEmpty()) {
            close();
        }
    }

    @Override
    public synchronized void close() {
        if (session != null) {
            session.close();
            session = null;
            tables.clear();
        }
    }
}
