package dev.dbtdiff.core.internal;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.DiffException.Kind;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.RowSink;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.core.TableProfile;
import dev.dbtdiff.core.internal.TempTableGraph.Definition;
import dev.dbtdiff.core.internal.jdbc.Adapter;
import dev.dbtdiff.core.internal.jdbc.ConnectionSource;
import dev.dbtdiff.core.internal.jdbc.Failures;
import dev.dbtdiff.core.internal.jdbc.HeldConnection;
import dev.dbtdiff.core.internal.jdbc.SerialSession;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.sql.Sql;
import dev.dbtdiff.core.internal.totals.TotalsReader;
import dev.dbtdiff.core.totals.TableTotals;
import dev.dbtdiff.core.totals.TotalsRequest;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.BiFunction;

/**
 * Keeps temporary tables on one connection. If that is lost, all of them are, and each is made again on a new connection when
 * a request next needs it. So the tables that one request reads always come from the same snapshot.
 */
final class JdbcSession implements SerialSession.Delegate {
    private static final Source.Query TRIAL = new Source.Query("SELECT 1 AS trial");

    private final Adapter adapter;
    private final ConnectionSource connections;
    private final JdbcWarehouse origin;
    private final TempTableGraph graph = new TempTableGraph();
    private volatile HeldConnection current;

    JdbcSession(Adapter adapter, ConnectionSource connections, JdbcWarehouse origin) {
        this.adapter = adapter;
        this.connections = connections;
        this.origin = origin;
        this.current = new HeldConnection(connections, adapter.forSession().orElseThrow());
    }

    /**
     * Creates and drops a trial table. Its query is valid, so any failure but a lost connection means that temporary
     * tables are refused.
     */
    @Override
    public boolean allowsTempTables(QueryControl control) {
        return request(List.of(), control, (held, rest) -> {
            try (Session session = Session.open(held, held.adapter(), rest, false)) {
                try {
                    String table = table(held, session, TempTableGraph.newId()).sql();
                    if (!held.adapter().create(session, table, TRIAL)) {
                        return false;
                    }
                    held.adapter().drop(session, table);
                    return true;
                } catch (SQLException error) {
                    session.failures().throwIfTransient(error);
                    return false;
                }
            }
        });
    }

    @Override
    public Optional<TempTable> createTempTable(String sql, QueryControl control) {
        // What follows a semicolon would run as a statement of its own, in a transaction that can write.
        if (!Sql.isOneStatement(sql, adapter.dialect()) || current.adapter().readsStatementClock(sql)) {
            return Optional.empty();
        }
        Source.Query query = new Source.Query(sql);
        String id = TempTableGraph.newId();
        return request(List.of(query), control, (held, rest) -> {
            Optional<TempTable> table = create(held, id, query, rest);
            table.ifPresent(made -> graph.add(id, made, query));
            return table;
        });
    }

    private Optional<TempTable> create(HeldConnection held, String id, Source.Query query, QueryControl control) {
        return origin.on(held).admitted(query, control, session -> {
            try {
                TempTable table = table(held, session, id);
                if (!held.adapter().create(session, table.sql(), query)) {
                    return Optional.empty();
                }
                held.tables().add(id);
                return Optional.of(table);
            } catch (SQLException error) {
                throw session.failures().evaluating(error);
            }
        });
    }

    private TempTable table(HeldConnection held, Session session, String id) throws SQLException {
        RelationName name = held.adapter().tempName(session, id);
        return new TempTable(name, adapter.dialect().from(new Source.Table(name)));
    }

    @Override
    public void drop(TempTable table) {
        graph.drop(table);
    }

    @Override
    public void drop(TempTable table, QueryControl control) {
        drop(table);
        HeldConnection held = current;
        List<Definition> unneeded = graph.unneeded(held.tables());
        if (unneeded.isEmpty() || !held.idle()) {
            return;
        }
        try (Session session = Session.open(held, held.adapter(), control, true)) {
            for (Definition each : unneeded) {
                held.tables().remove(each.id());
                try {
                    held.adapter().drop(session, each.sql());
                } catch (SQLException error) {
                    throw session.failures().unreadable("a temporary table", error);
                }
            }
        }
    }

    @Override
    public void releaseIfBlocking(QueryControl control) {
        HeldConnection held = current;
        if (!held.idle()) {
            return;
        }
        boolean blocking;
        try (Session session = Session.open(held, held.adapter(), control, true)) {
            blocking = held.adapter().blocksOthers(session);
        } catch (SQLException unknown) {
            return;
        }
        if (blocking) {
            held.close();
        }
    }

    @Override
    public TableDiff diff(Source production, Source pr, DiffOptions options, QueryControl control) {
        return request(
                List.of(production, pr),
                control,
                (held, rest) -> origin.on(held).diff(production, pr, options, rest));
    }

    @Override
    public TableTotals totals(
            Source production, Source pr, DiffOptions options, TotalsRequest request, QueryControl control) {
        TotalsReader.Requests requests = steps -> request(
                List.of(production, pr),
                control,
                (held, rest) -> origin.on(held).onBoth(production, pr, options, rest, steps));
        return new TotalsReader(requests, adapter.diagnosis()).totals(request);
    }

    @Override
    public TableProfile profile(Source source, DiffOptions options, QueryControl control) {
        return request(List.of(source), control, (held, rest) -> origin.on(held).profile(source, options, rest));
    }

    @Override
    public List<Column> columns(Source source, DiffOptions options, QueryControl control) {
        return request(List.of(source), control, (held, rest) -> origin.on(held).columns(source, options, rest));
    }

    @Override
    public OptionalLong bytesToRead(Source source, DiffOptions options, QueryControl control) {
        return request(List.of(source), control, (held, rest) -> origin.on(held).bytesToRead(source, options, rest));
    }

    @Override
    public void differingRows(Source production, Source pr, DiffOptions options, QueryControl control, RowSink sink) {
        request(List.of(production, pr), control, (held, rest) -> {
            origin.on(held).differingRows(production, pr, options, rest, sink);
            return sink;
        });
    }

    /** Makes whichever tables the sources need and the connection lacks, and gives the steps the time that is left. */
    private <T> T request(
            List<Source> sources, QueryControl control, BiFunction<HeldConnection, QueryControl, T> steps) {
        HeldConnection held = usableConnection();
        long start = System.nanoTime();
        QueryControl rest = control;
        try {
            for (Definition lost : graph.missing(sources, held.tables())) {
                makeAgain(held, lost, rest);
                Duration left = control.timeout().minusNanos(System.nanoTime() - start);
                rest = new QueryControl(left, control.cancellation(), control.tags(), control.meter());
            }
            return steps.apply(held, rest);
        } catch (DiffException failure) {
            // The next try needs a new connection, and a table that was rebuilt can be read only on a new snapshot.
            if (Failures.isRetryable(failure, adapter.diagnosis())) {
                held.close();
            }
            throw failure;
        }
    }

    private void makeAgain(HeldConnection held, Definition lost, QueryControl control) {
        if (create(held, lost.id(), lost.query(), control).isEmpty()) {
            throw new DiffException(
                    Kind.CONNECTION,
                    "The session lost its temporary tables, and the warehouse refused to make them again."
                            + " Run the diff again.");
        }
    }

    private synchronized HeldConnection usableConnection() {
        if (!current.usable()) {
            current.close();
            current = new HeldConnection(connections, adapter.forSession().orElseThrow());
        }
        return current;
    }

    @Override
    public void close() {
        current.close();
    }
}
