package dev.dbtdiff.run;

import dev.dbtdiff.core.ByteMeter;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.gate.verdict.Bill;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.gate.verdict.Report;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;

/** Keeps each node's share of the bytes that one run bills. */
public final class Billing {
    private record Account(String name, ByteMeter meter) {}

    private final QueryControl control;
    private final ByteMeter run;
    private final Queue<ByteMeter> effects = new ConcurrentLinkedQueue<>();
    private final Map<String, Account> accounts = new ConcurrentHashMap<>();

    /** @param control its meter, if it has one, holds the run's budget */
    public Billing(QueryControl control) {
        this.control = control;
        run = Objects.requireNonNullElseGet(control.meter(), ByteMeter::unlimited);
    }

    boolean hasBudget() {
        return run.budget().isPresent();
    }

    /** The control for one node's statements, which are labelled with its name. */
    public QueryControl of(String uniqueId, String name) {
        Account account = accounts.computeIfAbsent(uniqueId, id -> new Account(name, run.part()));
        return control.withTag("model", name).withMeter(account.meter());
    }

    /**
     * The control for measuring a node's effect. A statement that the budget refuses here leaves the effect unproven,
     * and is not an error.
     */
    QueryControl ofEffect(String uniqueId, String name) {
        QueryControl tagged = of(uniqueId, name).withTag("step", "replay");
        ByteMeter part = Objects.requireNonNull(tagged.meter()).part();
        effects.add(part);
        return tagged.withMeter(part);
    }

    /**
     * Adds the bill. If the budget refused a statement of a diff against production, even one that only explains it,
     * that is an error.
     */
    public Report addTo(Report report) {
        if (run.billed().isEmpty() && run.refused().isEmpty()) {
            return report;
        }
        List<Bill.Item> items = accounts.entrySet().stream()
                .map(entry -> new Bill.Item(
                        entry.getKey(),
                        entry.getValue().name(),
                        entry.getValue().meter().billed().orElse(0)))
                .toList();
        long billed = run.billed().orElse(0);
        Report withBill = report.with(new Bill(billed, items));
        long refusedEffects =
                effects.stream().mapToLong(meter -> meter.refused().orElse(0)).sum();
        return run.refused().isEmpty() || (refusedEffects > 0 && run.refused().getAsLong() == refusedEffects)
                ? withBill
                : withBill.with(Notice.error(
                        NoticeCode.OVER_BUDGET,
                        "The run's budget of " + ByteMeter.format(run.budget().orElseThrow())
                                + " is too small: it billed "
                                + ByteMeter.format(billed) + ", and stopped before queries estimated at "
                                + ByteMeter.format(run.refused().orElseThrow())
                                + " more. Raise `--bytes-budget` (in the service, `diff.bytes-budget`), or compare less"
                                + " with `where`, `event_time` or `exclude_columns`."));
    }
}
