package dev.dbtdiff.run;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.gate.plan.PlanStep;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.run.explain.TableColumns;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Asks the warehouse for tables' columns, each once and without reading a row. For one thread at a time. */
final class WarehouseColumns implements TableColumns {
    private final Warehouse warehouse;
    private final DiffPool pool;
    private final QueryControl control;
    private final Map<RelationName, Optional<List<String>>> known = new HashMap<>();
    private Supplier<Collection<RelationName>> likely;

    /**
     * @param likely the tables that may be asked about later. The first query of the catalog includes them, to save
     *     round trips
     */
    WarehouseColumns(
            Warehouse warehouse, DiffPool pool, QueryControl control, Supplier<Collection<RelationName>> likely) {
        this.warehouse = warehouse;
        this.pool = pool;
        this.control = control.withTag("step", "columns");
        this.likely = likely;
    }

    /** A diff that left no column out has listed both tables' columns already. */
    void learn(PlanStep step, ModelReport model) {
        TableDiff diff = model.diff();
        if (diff != null
                && step instanceof PlanStep.Compare compare
                && compare.options().excludeColumns().isEmpty()
                && compare.options().includeColumns().isEmpty()) {
            learn(compare.production(), diff.schema().production());
            learn(compare.pr(), diff.schema().pr());
        }
    }

    private void learn(RelationName table, List<Column> columns) {
        known.putIfAbsent(table, Optional.of(columns.stream().map(Column::name).toList()));
    }

    @Override
    public Optional<List<String>> of(RelationName relation) {
        expect(List.of(relation));
        return known.getOrDefault(relation, Optional.empty());
    }

    @Override
    public void expect(Collection<RelationName> relations) {
        if (unknown(relations.stream()).isEmpty()) {
            return;
        }
        readCatalog(unknown(Stream.concat(relations.stream(), likely.get().stream())));
        likely = List::of;
        Map<RelationName, DiffPool.Task<Optional<List<String>>>> running = new HashMap<>();
        unknown(relations.stream()).forEach(table -> running.put(table, pool.start(() -> describe(table))));
        pool.await(running.values());
        running.forEach((table, columns) -> known.put(table, columns.result()));
    }

    private List<RelationName> unknown(Stream<RelationName> tables) {
        return tables.filter(table -> !known.containsKey(table)).distinct().toList();
    }

    private void readCatalog(List<RelationName> tables) {
        try {
            if (tables.size() > 1) {
                warehouse.columnNames(tables, control).forEach((table, names) -> known.put(table, Optional.of(names)));
            }
        } catch (DiffException | InputException unreadable) {
            // A role that may not read the catalog can still describe each table.
        }
    }

    private Optional<List<String>> describe(RelationName table) {
        try {
            return Optional.of(new TableDescriber("the table", table).columns(warehouse, List.of(), control));
        } catch (DiffException | InputException unreadable) {
            return Optional.empty();
        }
    }
}
