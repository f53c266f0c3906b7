package dev.dbtdiff.core.internal;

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
import dev.dbtdiff.core.internal.compare.ComparedColumn;
import dev.dbtdiff.core.internal.compare.Comparison;
import dev.dbtdiff.core.internal.compare.Profiler;
import dev.dbtdiff.core.internal.compare.ReadableSource;
import dev.dbtdiff.core.internal.compare.RowCounter;
import dev.dbtdiff.core.internal.explain.Explainer;
import dev.dbtdiff.core.internal.explain.TextDifferences;
import dev.dbtdiff.core.internal.jdbc.Adapter;
import dev.dbtdiff.core.internal.jdbc.ConnectionSource;
import dev.dbtdiff.core.internal.jdbc.Failures;
import dev.dbtdiff.core.internal.jdbc.HeldConnection;
import dev.dbtdiff.core.internal.jdbc.Restriction;
import dev.dbtdiff.core.internal.jdbc.SerialSession;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.jdbc.SessionAdapter;
import dev.dbtdiff.core.internal.jdbc.SourceVersions;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.DiffSide;
import dev.dbtdiff.core.internal.sql.PairingStrategy;
import dev.dbtdiff.core.internal.sql.Sql;
import dev.dbtdiff.core.internal.totals.TotalsReader;
import dev.dbtdiff.core.totals.TableTotals;
import dev.dbtdiff.core.totals.TotalsRequest;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Runs each request's steps in a {@link Session} of its own, which is one connection under one time limit. */
public final class JdbcWarehouse implements Warehouse {
    /**
     * How long a refusal of temporary tables is remembered: long enough that a service does not fill the warehouse's
     * log with refusals, and short enough that a new grant soon takes effect.
     */
    private static final Duration REFUSAL_REMEMBERED_FOR = Duration.ofMinutes(5);

    private final Adapter adapter;
    private final Dialect dialect;
    private final ConnectionSource connections;
    private final @Nullable PairingStrategy strategy;
    private final BooleanSupplier trustsPolicies;
    private final AtomicInteger requestsRunning;
    private volatile Instant tempTablesRefusedUntil = Instant.MIN;

    /** @param strategy the one to try first, or null to choose by what the tables hold */
    public JdbcWarehouse(Adapter adapter, ConnectionSource connections, @Nullable PairingStrategy strategy) {
        this(adapter, connections, strategy, () -> false);
    }

    JdbcWarehouse(
            Adapter adapter,
            ConnectionSource connections,
            @Nullable PairingStrategy strategy,
            BooleanSupplier trustsPolicies) {
        this(adapter, connections, strategy, trustsPolicies, new AtomicInteger());
    }

    private JdbcWarehouse(
            Adapter adapter,
            ConnectionSource connections,
            @Nullable PairingStrategy strategy,
            BooleanSupplier trustsPolicies,
            AtomicInteger requestsRunning) {
        this.requestsRunning = requestsRunning;
        this.trustsPolicies = trustsPolicies;
        this.adapter = adapter;
        this.dialect = adapter.dialect();
        this.connections = connections;
        this.strategy = strategy;
    }

    @Override
    public TableDiff diff(Source production, Source pr, DiffOptions options, QueryControl control) {
        return request(Map.of(DiffSide.PRODUCTION, production, DiffSide.PR, pr), options, control, session -> {
            long start = System.nanoTime();
            Comparison comparison = comparison(session, production, pr, options, control);
            TableDiff diff = new Explainer(session, rowCounter(session), start).diff(comparison);
            return options.findRespelled() ? TextDifferences.addTo(diff, session, comparison) : diff;
        });
    }

    @Override
    public void differingRows(Source production, Source pr, DiffOptions options, QueryControl control, RowSink sink) {
        request(Map.of(DiffSide.PRODUCTION, production, DiffSide.PR, pr), options, control, session -> {
            DiffOptions unsampled = options.toBuilder().sampleRows(0).build();
            rowCounter(session)
                    .count(comparison(session, production, pr, unsampled, control))
                    .list(session, sink);
            return sink;
        });
    }

    @Override
    public List<Column> columns(Source source, DiffOptions options, QueryControl control) {
        return request(
                Map.of(), options, control, session -> ReadableSource.columns(session, dialect, source, options.key()));
    }

    @Override
    public OptionalLong bytesToRead(Source source, DiffOptions options, QueryControl control) {
        return request(Map.of(), options, control, session -> {
            admit(session, List.of(source), options);
            try {
                return adapter.bytesToRead(session, source, options);
            } catch (SQLException error) {
                throw session.failures().unreadable("the table", error);
            }
        });
    }

    @Override
    public Map<RelationName, List<String>> columnNames(Collection<RelationName> tables, QueryControl control) {
        return request(Map.of(), DiffOptions.builder().build(), control, session -> {
            try {
                return adapter.columnNames(session, tables);
            } catch (SQLException error) {
                throw session.failures().unreadable("the catalog", error);
            }
        });
    }

    @Override
    public Optional<String> location(Source.Table table, QueryControl control) {
        return request(Map.of(), DiffOptions.builder().build(), control, session -> {
            try {
                return adapter.location(session, table);
            } catch (SQLException error) {
                throw session.failures().unreadable(table.name().toString(), error);
            }
        });
    }

    @Override
    public TableTotals totals(
            Source production, Source pr, DiffOptions options, TotalsRequest request, QueryControl control) {
        return new TotalsReader(steps -> onBoth(production, pr, options, control, steps), adapter.diagnosis())
                .totals(request);
    }

    @Override
    public TableProfile profile(Source source, DiffOptions options, QueryControl control) {
        return request(Map.of(DiffSide.PR, source), options, control, session -> {
            requireUnrestricted(session, Failures.title(DiffSide.PR, source), source, options.key(), control);
            return Profiler.profile(session, dialect, source, options);
        });
    }

    @Override
    public Optional<WarehouseSession> openSession(QueryControl control) {
        Instant now = Instant.now();
        if (adapter.forSession().isEmpty() || now.isBefore(tempTablesRefusedUntil)) {
            return Optional.empty();
        }
        Optional<WarehouseSession> session =
                SerialSession.open(new JdbcSession(adapter, connections, this), adapter.diagnosis(), control);
        if (session.isEmpty()) {
            tempTablesRefusedUntil = now.plus(REFUSAL_REMEMBERED_FOR);
        }
        return session;
    }

    TableTotals onBoth(
            Source production,
            Source pr,
            DiffOptions options,
            QueryControl control,
            BiFunction<Session, Comparison, TableTotals> steps) {
        return request(
                Map.of(DiffSide.PRODUCTION, production, DiffSide.PR, pr),
                options,
                control,
                session -> steps.apply(session, comparison(session, production, pr, options, control)));
    }

    /** A warehouse like this one whose requests all run on the held connection, and so see its temporary tables. */
    JdbcWarehouse on(HeldConnection held) {
        return new JdbcWarehouse(held.adapter(), held, strategy, trustsPolicies, requestsRunning);
    }

    /** Runs the steps once the query has passed the checks that it would as a side of a diff, with all its columns. */
    <T> T admitted(Source.Query query, QueryControl control, Function<Session, T> steps) {
        DiffOptions everything = DiffOptions.builder().build();
        return request(Map.of(), everything, control, session -> {
            admit(session, List.of(query), everything);
            if (!(adapter instanceof SessionAdapter own && own.diagnosesQueries())) {
                requireUnrestricted(
                        session, "the query", query, Sql.each(session.compile(query), Column::name), control);
            }
            return steps.apply(session);
        });
    }

    private RowCounter rowCounter(Session session) {
        return new RowCounter(session, dialect, strategy, () -> requestsRunning.get() == 1);
    }

    private Comparison comparison(
            Session session, Source production, Source pr, DiffOptions options, QueryControl control) {
        Comparison comparison = Comparison.of(session, dialect, production, pr, options);
        List<String> used = Stream.concat(comparison.columns().stream(), Stream.ofNullable(comparison.eventTime()))
                .map(ComparedColumn::name)
                .toList();
        for (DiffSide side : DiffSide.values()) {
            Source source = side.of(production, pr);
            requireUnrestricted(session, Failures.title(side, source), source, used, control);
        }
        return comparison;
    }

    private void requireUnrestricted(
            Session session, String title, Source source, List<String> columns, QueryControl control) {
        if (trustsPolicies.getAsBoolean()
                || !SelfTestCases.setUp(adapter, control).isEmpty()) {
            return;
        }
        try {
            for (Restriction restriction : restrictions(session, source)) {
                String column = restriction.column();
                if (column == null || columns.stream().anyMatch(column::equalsIgnoreCase)) {
                    throw new DiffException(DiffException.Kind.UNREADABLE, restriction.message(title));
                }
            }
        } catch (SQLException error) {
            throw session.failures().unreadable(title, error);
        }
    }

    /** A session asks about each source once, since its diffs and totals read the same tables again and again. */
    private List<Restriction> restrictions(Session session, Source source) throws SQLException {
        Map<Source, List<Restriction>> known =
                connections instanceof HeldConnection held ? held.restrictions() : new HashMap<>();
        List<Restriction> found = known.get(source);
        if (found == null) {
            found = adapter.restrictions(session, source);
            known.put(source, found);
        }
        return found;
    }

    private <T> T request(
            Map<DiffSide, Source> sides, DiffOptions options, QueryControl control, Function<Session, T> steps) {
        boolean masking = !options.maskColumns().isEmpty();
        requestsRunning.incrementAndGet();
        try (Session session = Session.open(connections, adapter, control, masking)) {
            return SourceVersions.unchanged(session, adapter, sides, () -> {
                SelfTestCases.begin(adapter, session);
                admit(session, new TreeMap<>(sides).values(), options);
                return steps.apply(session);
            });
        } finally {
            requestsRunning.decrementAndGet();
        }
    }

    private void admit(Session session, Collection<Source> sources, DiffOptions options) {
        try {
            adapter.admit(session, sources, options);
        } catch (SQLException error) {
            throw session.failures().unreadable("the table", error);
        }
    }

    @Override
    public void close() {
        connections.close();
    }
}
