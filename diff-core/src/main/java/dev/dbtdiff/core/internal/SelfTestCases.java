package dev.dbtdiff.core.internal;

import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.SelfTest.Outcome;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.core.internal.jdbc.Adapter;
import dev.dbtdiff.core.internal.jdbc.Probe;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.sql.DiffSide;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/**
 * The self-test's cases: the contract cases and an adapter's own probes. A temporary table lives only on its
 * connection, so a request that is tagged with a case's name creates that case's tables itself. The tag only picks one
 * of these fixed cases, so a caller cannot use it to run SQL of its own.
 */
final class SelfTestCases {
    private static final String TAG = "self_test";
    private static final Map<String, List<Probe>> BY_URL_PREFIX = new ConcurrentHashMap<>();

    private SelfTestCases() {}

    static List<Probe> of(Adapter adapter) {
        return BY_URL_PREFIX.computeIfAbsent(
                adapter.urlPrefix(),
                unused -> Stream.of(
                                ContractCase.forDialect(adapter.dialect()).stream()
                                        .map(each -> asProbe(each, adapter)),
                                adapter.probes().stream(),
                                adapter.forSession().map(own -> TempTableProbe.probe()).stream())
                        .flatMap(probes -> probes)
                        .toList());
    }

    /** The statements that create the tables of the request's case. Empty for any request outside the self-test. */
    static List<String> setUp(Adapter adapter, QueryControl control) {
        return tagged(adapter, control).map(Probe::setUp).orElse(List.of());
    }

    /**
     * If the request belongs to a case, creates that case's tables and runs its {@link Probe.SessionCheck}, if any.
     */
    static void begin(Adapter adapter, Session session) {
        setUp(adapter, session.control()).forEach(session::setUp);
        if (tagged(adapter, session.control()).map(Probe::check).orElse(null) instanceof Probe.SessionCheck check) {
            try {
                check.problem(session).ifPresent(problem -> {
                    throw new DiffException(DiffException.Kind.QUERY_FAILED, problem);
                });
            } catch (SQLException error) {
                throw session.failures().unreadable("what this case needs", error);
            }
        }
    }

    private static Optional<Probe> tagged(Adapter adapter, QueryControl control) {
        return Optional.ofNullable(control.tags().get(TAG))
                .flatMap(name -> of(adapter).stream()
                        .filter(probe -> probe.name().equals(name))
                        .findFirst());
    }

    static Outcome run(Probe probe, Warehouse warehouse, QueryControl control) {
        try {
            return new Outcome(
                    probe.name(),
                    probe.check()
                            .problem(warehouse, control.withTag(TAG, probe.name()))
                            .orElse(null));
        } catch (DiffException failure) {
            // The rows are our own, so the warehouse's words give nothing away.
            String words = Objects.requireNonNullElse(failure.detail(), failure.getMessage());
            return probe.optional() && failure.kind() == DiffException.Kind.UNREADABLE
                    ? new Outcome(probe.name(), null, words)
                    : new Outcome(probe.name(), words);
        }
    }

    private static Probe asProbe(ContractCase each, Adapter adapter) {
        List<String> setUp = new ArrayList<>();
        List<Source> sides = new ArrayList<>();
        for (DiffSide side : List.of(DiffSide.PRODUCTION, DiffSide.PR)) {
            Source.Query rows = each.query(side, adapter.dialect());
            String table = "dbt_diff_self_test_" + side.label;
            String create = adapter.selfTestTable(table, rows.sql());
            Stream.ofNullable(create).forEach(setUp::add);
            sides.add(create == null ? rows : new Source.Table(RelationName.parse(table)));
        }
        return new Probe(
                each.name(),
                setUp,
                false,
                (warehouse, control) -> each.check(warehouse, sides.get(0), sides.get(1), control));
    }
}
