package dev.dbtdiff.server.store;

import static dev.dbtdiff.server.store.Columns.COMMIT;
import static dev.dbtdiff.server.store.Columns.ID;
import static dev.dbtdiff.server.store.Columns.NUMBER;
import static dev.dbtdiff.server.store.Columns.PROJECT;
import static dev.dbtdiff.server.store.Columns.RUN_ID;

import dev.dbtdiff.gate.verdict.ApprovalCoverage;
import dev.dbtdiff.gate.verdict.Decision;
import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.gate.verdict.Report;
import java.time.Instant;
import java.util.Objects;
import java.util.TreeSet;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.Table;
import org.jooq.impl.DSL;

/** Approvals and overrides. They never expire, and each keeps its own copy of the report, without cell values. */
public final class Decisions {
    private static final Table<?> DECISION = DSL.table("decision");
    private static final Field<String> KIND = Columns.text("kind");
    private static final Field<String> LOGIN = Columns.text("login");
    private static final Field<Instant> DECIDED_AT = Columns.time("decided_at");
    private static final Field<String> REASON = Columns.text("reason");
    private static final Field<String> FINGERPRINTS = Columns.text("fingerprints");
    private static final Field<String> REPORT = Columns.text("report_json");

    private final Database db;

    Decisions(Database db) {
        this.db = db;
    }

    public void add(Run seen, Report report, Decision decision) {
        db.sql()
                .insertInto(DECISION)
                .set(PROJECT, seen.pull().project())
                .set(NUMBER, seen.pull().number())
                .set(RUN_ID, seen.id())
                .set(KIND, decision.kind().name())
                .set(LOGIN, decision.user())
                .set(DECIDED_AT, decision.at())
                .set(COMMIT, decision.commit())
                .set(Runs.BASE_BRANCH, seen.baseBranch())
                .set(REASON, decision.reason())
                .set(FINGERPRINTS, String.join(" ", new TreeSet<>(decision.fingerprints())))
                .set(REPORT, StoredJson.write(report.withoutValues()))
                .execute();
    }

    /** A run's report with the decisions that bear on it, the oldest first. */
    public Gate gate(Run run, Report report) {
        return new Gate(
                report,
                db.sql()
                        .select(KIND, LOGIN, DECIDED_AT, COMMIT, REASON, REPORT)
                        .from(DECISION)
                        // One base branch's policy on who may decide does not hold for another.
                        .where(Columns.is(run.pull()), Runs.BASE_BRANCH.eq(run.baseBranch()))
                        .orderBy(ID)
                        .fetch(row -> bearingOn(run, report, row)));
    }

    /**
     * Recomputes a decision's fingerprints from its stored report. The stored ones are only a record, since another
     * release's would match nothing.
     */
    private static Decision bearingOn(Run run, Report report, Record row) {
        Decision.Kind kind = Decision.Kind.valueOf(row.get(KIND));
        Report decidedOn = Objects.requireNonNull(StoredJson.read(row.get(REPORT), Report.class));
        return new Decision(
                kind,
                row.get(LOGIN),
                row.get(DECIDED_AT),
                row.get(COMMIT),
                row.get(REASON),
                row.get(COMMIT).equals(run.commit())
                        ? ApprovalCoverage.atTheSameCommit(kind, decidedOn, report)
                        : ApprovalCoverage.afterAPush(kind, decidedOn, report));
    }
}
