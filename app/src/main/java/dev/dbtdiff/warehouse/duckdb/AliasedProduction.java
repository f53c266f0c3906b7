package dev.dbtdiff.warehouse.duckdb;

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
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** Reads production's tables from its own file where that is attached under another name than its manifest uses. */
sealed class AliasedProduction implements Warehouse {
    private final Warehouse warehouse;
    private final Map<String, String> aliases;

    /** @param aliases by the manifest's names, in lower case */
    AliasedProduction(Warehouse warehouse, Map<String, String> aliases) {
        this.warehouse = warehouse;
        this.aliases = aliases;
    }

    @Override
    public TableDiff diff(Source production, Source pr, DiffOptions options, QueryControl control) {
        return warehouse.diff(aliased(production), pr, options, control);
    }

    @Override
    public void differingRows(Source production, Source pr, DiffOptions options, QueryControl control, RowSink sink) {
        warehouse.differingRows(aliased(production), pr, options, control, sink);
    }

    @Override
    public TableTotals totals(
            Source production, Source pr, DiffOptions options, TotalsRequest request, QueryControl control) {
        return warehouse.totals(aliased(production), pr, options, request, control);
    }

    @Override
    public TableProfile profile(Source source, DiffOptions options, QueryControl control) {
        return warehouse.profile(source, options, control);
    }

    /**
     * The caller does not say which side the source is on, so this tries the name as given, and then production's file.
     */
    @Override
    public List<Column> columns(Source source, DiffOptions options, QueryControl control) {
        try {
            return warehouse.columns(source, options, control);
        } catch (DiffException failure) {
            if (failure.kind() != DiffException.Kind.UNREADABLE
                    || aliased(source).equals(source)) {
                throw failure;
            }
            return warehouse.columns(aliased(source), options, control);
        }
    }

    @Override
    public Optional<WarehouseSession> openSession(QueryControl control) {
        return warehouse.openSession(control).map(session -> new AliasedSession(session, aliases));
    }

    @Override
    public void close() {
        warehouse.close();
    }

    private Source aliased(Source source) {
        if (!(source instanceof Source.Table table)) {
            return source;
        }
        List<RelationName.Part> parts = new ArrayList<>(table.name().parts());
        table.name()
                .database()
                .map(database -> aliases.get(database.text().toLowerCase(Locale.ROOT)))
                .ifPresent(alias -> parts.set(0, new RelationName.Part(alias, true)));
        return new Source.Table(new RelationName(parts));
    }

    private static final class AliasedSession extends AliasedProduction implements WarehouseSession {
        private final WarehouseSession session;

        AliasedSession(WarehouseSession session, Map<String, String> aliases) {
            super(session, aliases);
            this.session = session;
        }

        @Override
        public Optional<TempTable> createTempTable(String query, QueryControl control) {
            return session.createTempTable(query, control);
        }

        @Override
        public void drop(TempTable table) {
            session.drop(table);
        }
    }
}
