package dev.dbtdiff.core;

import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.core.WarehouseSession.TempTable;
import dev.dbtdiff.core.internal.ContractCase;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.DiffSide;
import dev.dbtdiff.core.internal.sql.PairingStrategy;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

/** The contract cases, from inline rows. Every dialect has a subclass. */
public abstract class ContractSuite {

    protected abstract Dialect dialect();

    /** By name, the warehouses to run each case on. */
    protected abstract Map<String, Warehouse> warehouses();

    /** False for a case that the stand-in lacks the functions for. */
    protected boolean canRun(ContractCase each) {
        return true;
    }

    /** False for a warehouse whose temporary tables could be left behind. */
    protected boolean hasSessions() {
        return true;
    }

    @TestFactory
    Stream<DynamicTest> contract() {
        return warehouses().entrySet().stream()
                .flatMap(entry -> ContractCase.forDialect(dialect()).stream()
                        .filter(this::canRun)
                        .map(each -> DynamicTest.dynamicTest(each + ", " + entry.getKey(), () -> check(each, entry))));
    }

    @Test
    void temporaryTablesGiveTheSameAnswers() {
        QueryControl control = QueryControl.within(Duration.ofMinutes(5));
        Warehouse warehouse = warehouses().values().iterator().next();
        Optional<WarehouseSession> opened = warehouse.openSession(control);
        assertThat(opened.isPresent()).isEqualTo(hasSessions());
        if (opened.isEmpty()) {
            return;
        }
        try (WarehouseSession session = opened.get()) {
            for (ContractCase each : ContractCase.forDialect(dialect())) {
                List<TempTable> tables = Stream.of(DiffSide.PRODUCTION, DiffSide.PR)
                        .map(side -> TempTablesTest.tempTable(
                                session, each.query(side, dialect()).sql()))
                        .toList();
                Source production = TempTablesTest.source(tables.get(0));
                assertThat(each.check(session, production, TempTablesTest.source(tables.get(1)), control))
                        .as("%s", each)
                        .isEmpty();
                tables.forEach(session::drop);
            }
        }
    }

    @Test
    void totals() {
        new TotalsContract(warehouses().values().iterator().next(), dialect()).check();
    }

    @Test
    void shortcutsComeWithStepsThatAreComputedOnce() {
        assertThat(dialect().shortcuts().isEmpty() || !dialect().materialized().isEmpty())
                .isTrue();
    }

    private void check(ContractCase each, Map.Entry<String, Warehouse> warehouse) {
        Source production = each.query(DiffSide.PRODUCTION, dialect());
        Source pr = each.query(DiffSide.PR, dialect());
        try {
            assertThat(each.check(warehouse.getValue(), production, pr, QueryControl.within(Duration.ofMinutes(1))))
                    .as("%s, %s", each, warehouse.getKey())
                    .isEmpty();
        } catch (DiffException error) {
            throw new AssertionError(
                    each + ", " + warehouse.getKey() + ": " + error.getMessage() + " " + error.detail(), error);
        }
    }

    /** One warehouse for each strategy that the database's dialect may choose. */
    protected static Map<String, Warehouse> everyStrategy(TestDatabase database) {
        Map<String, Warehouse> warehouses = new LinkedHashMap<>();
        database.dialect.shortcuts().forEach(strategy -> warehouses.put(strategy.name(), database.warehouse(strategy)));
        warehouses.put(PairingStrategy.GROUP_FIRST.name(), database.warehouse(PairingStrategy.GROUP_FIRST));
        return warehouses;
    }
}
