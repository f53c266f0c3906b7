package dev.dbtdiff.warehouse;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.RowSink;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.core.TableProfile;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.core.WarehouseSession;
import dev.dbtdiff.core.totals.TableTotals;
import dev.dbtdiff.core.totals.TotalsRequest;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Supplier;

/** Drivers repeat what they were given in their errors, so every failure passes through here on its way out. */
sealed class RedactingWarehouse implements Warehouse {
    private final Warehouse warehouse;
    private final Secrets secrets;

    RedactingWarehouse(Warehouse warehouse, Secrets secrets) {
        this.warehouse = warehouse;
        this.secrets = secrets;
    }

    @Override
    public TableDiff diff(Source production, Source pr, DiffOptions options, QueryControl control) {
        return redacting(() -> warehouse.diff(production, pr, options, control));
    }

    @Override
    public List<Column> columns(Source source, DiffOptions options, QueryControl control) {
        return redacting(() -> warehouse.columns(source, options, control));
    }

    @Override
    public OptionalLong bytesToRead(Source source, DiffOptions options, QueryControl control) {
        return redacting(() -> warehouse.bytesToRead(source, options, control));
    }

    @Override
    public Map<RelationName, List<String>> columnNames(Collection<RelationName> tables, QueryControl control) {
        return redacting(() -> warehouse.columnNames(tables, control));
    }

    @Override
    public Optional<String> location(Source.Table table, QueryControl control) {
        return redacting(() -> warehouse.location(table, control));
    }

    @Override
    public TableTotals totals(
            Source production, Source pr, DiffOptions options, TotalsRequest request, QueryControl control) {
        return redacting(() -> warehouse.totals(production, pr, options, request, control));
    }

    @Override
    public TableProfile profile(Source source, DiffOptions options, QueryControl control) {
        return redacting(() -> warehouse.profile(source, options, control));
    }

    @Override
    public void differingRows(Source production, Source pr, DiffOptions options, QueryControl control, RowSink sink) {
        redacting(() -> {
            warehouse.differingRows(production, pr, options, control, sink);
            return sink;
        });
    }

    @Override
    public Optional<WarehouseSession> openSession(QueryControl control) {
        return redacting(() -> warehouse.openSession(control)).map(session -> new RedactingSession(session, secrets));
    }

    @Override
    public void close() {
        warehouse.close();
    }

    final <T> T redacting(Supplier<T> work) {
        try {
            return work.get();
        } catch (DiffException e) {
            String detail = e.detail();
            throw new DiffException(
                    e.kind(),
                    secrets.redact(e.getMessage()),
                    detail == null ? null : secrets.redact(detail),
                    secrets.redact(e));
        }
    }

    private static final class RedactingSession extends RedactingWarehouse implements WarehouseSession {
        private final WarehouseSession session;

        RedactingSession(WarehouseSession session, Secrets secrets) {
            super(session, secrets);
            this.session = session;
        }

        @Override
        public Optional<TempTable> createTempTable(String query, QueryControl control) {
            return redacting(() -> session.createTempTable(query, control));
        }

        @Override
        public void drop(TempTable table) {
            session.drop(table);
        }
    }
}
