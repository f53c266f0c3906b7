package dev.dbtdiff.server.store;

import static dev.dbtdiff.server.store.Columns.COMMIT;
import static dev.dbtdiff.server.store.Columns.ID;
import static dev.dbtdiff.server.store.Columns.NUMBER;
import static dev.dbtdiff.server.store.Columns.PROJECT;

import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.Verdict;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.Record;
import org.jooq.Table;
import org.jooq.impl.DSL;
import org.jspecify.annotations.Nullable;

/** The record of runs and their reports. */
public final class Runs {
    static final Table<?> RUN = DSL.table("run");
    static final Field<Long> PRODUCTION_ARTIFACT = Columns.bigint("production_artifact");
    static final Field<String> BASE_BRANCH = Columns.text("base_branch");
    private static final Field<String> BASE_COMMIT = Columns.text("base_commit");
    private static final Field<String> INPUTS = Columns.text("inputs");
    private static final Field<Long> PR_ARTIFACT = Columns.bigint("pr_artifact");
    private static final Field<String> PRODUCTION_COMMIT = Columns.text("production_commit");
    private static final Field<String> POLICY = Columns.text("policy");
    private static final Field<String> CI_FAILURE = Columns.text("ci_failure");
    private static final Field<Integer> STARTS = Columns.integer("starts");
    private static final Field<String> INVOCATION = Columns.text("invocation_id");
    private static final Field<String> VERDICT = Columns.text("verdict");
    private static final Field<String> REPORT = Columns.text("report_json");
    private static final Field<Instant> CREATED_AT = Columns.time("created_at");
    private static final Field<Instant> SHOWN_AT = Columns.time("shown_at");
    private static final Field<Instant> SHOWN_AT_GITHUB = Columns.time("shown_at_github");

    private final Database db;

    Runs(Database db) {
        this.db = db;
    }

    public long add(PullState pull, String inputs, Run.@Nullable Diff diff) {
        return db.sql()
                .insertInto(RUN)
                .set(PROJECT, pull.id().project())
                .set(NUMBER, pull.id().number())
                .set(COMMIT, pull.head())
                .set(BASE_COMMIT, pull.base())
                .set(BASE_BRANCH, pull.baseBranch())
                .set(INPUTS, inputs)
                .set(PR_ARTIFACT, diff == null ? null : diff.prArtifact())
                .set(PRODUCTION_ARTIFACT, diff == null ? null : diff.productionArtifact())
                .set(PRODUCTION_COMMIT, diff == null ? null : diff.productionCommit())
                .set(POLICY, diff == null ? "" : diff.policy())
                .set(CI_FAILURE, diff == null ? null : diff.ciFailure())
                .set(STARTS, 0)
                .set(CREATED_AT, Instant.now())
                .returningResult(ID)
                .fetchSingle()
                .value1();
    }

    /** Gives how often the run has now been started. */
    public int countStart(long id) {
        db.sql().update(RUN).set(STARTS, STARTS.plus(1)).where(ID.eq(id)).execute();
        return db.sql().select(STARTS).from(RUN).where(ID.eq(id)).fetchSingle().value1();
    }

    public void forgetStart(long id) {
        db.sql().update(RUN).set(STARTS, STARTS.minus(1)).where(ID.eq(id)).execute();
    }

    /** The first report stands: people may already have approved it. */
    public void finish(long id, Report report) {
        String invocation = report.dbt() == null ? null : report.dbt().invocationId();
        db.sql()
                .update(RUN)
                .set(REPORT, StoredJson.write(report))
                .set(VERDICT, report.verdict().name())
                .set(INVOCATION, invocation == null ? null : Columns.storable(invocation))
                .where(ID.eq(id), VERDICT.isNull())
                .execute();
    }

    /** Notes that the comment is about to be written, in case the answer to that is lost. */
    public void markShowing(long id) {
        db.sql()
                .update(RUN)
                .set(SHOWN_AT, Instant.now())
                .where(ID.eq(id), SHOWN_AT.isNull())
                .execute();
    }

    /** The runs that may or may not have reached the comment. */
    public List<Run> showing(PullId pull) {
        return where(Columns.is(pull).and(SHOWN_AT.isNotNull()).and(SHOWN_AT_GITHUB.isNull()));
    }

    public void markShown(long id, Instant atGitHub) {
        db.sql().update(RUN).set(SHOWN_AT_GITHUB, atGitHub).where(ID.eq(id)).execute();
    }

    public void markNotShown(long id) {
        db.sql().update(RUN).setNull(SHOWN_AT).where(ID.eq(id)).execute();
    }

    public Optional<Run> find(long id) {
        return where(ID.eq(id)).stream().findFirst();
    }

    /** The newest first, with those that were overtaken before they finished. */
    public List<Run> of(PullId pull) {
        return where(Columns.is(pull));
    }

    /** With its cell values. */
    public Optional<Report> report(long id) {
        return Optional.ofNullable(StoredJson.read(
                db.sql().select(REPORT).from(RUN).where(ID.eq(id)).fetchOne(REPORT), Report.class));
    }

    /** Deletes old runs, except the current run of each open pull request. */
    public int expire(Instant before) {
        return db.sql()
                .deleteFrom(RUN)
                .where(CREATED_AT.lt(before))
                .andNot(Pulls.anyOpen(RUN, "run_id = run.id"))
                .execute();
    }

    private List<Run> where(Condition condition) {
        return db.sql()
                .select(
                        ID,
                        PROJECT,
                        NUMBER,
                        COMMIT,
                        BASE_COMMIT,
                        BASE_BRANCH,
                        INPUTS,
                        CREATED_AT,
                        VERDICT,
                        SHOWN_AT,
                        SHOWN_AT_GITHUB)
                .select(PR_ARTIFACT, PRODUCTION_ARTIFACT, PRODUCTION_COMMIT, POLICY, CI_FAILURE)
                .from(RUN)
                .where(condition)
                .orderBy(ID.desc())
                .fetch(Runs::toRun);
    }

    private static Run toRun(Record row) {
        Run.Diff diff = row.get(PR_ARTIFACT) == null
                ? null
                : new Run.Diff(
                        row.get(PR_ARTIFACT),
                        row.get(PRODUCTION_ARTIFACT),
                        row.get(PRODUCTION_COMMIT),
                        row.get(POLICY),
                        row.get(CI_FAILURE));
        return new Run(
                row.get(ID),
                new PullId(row.get(PROJECT), row.get(NUMBER)),
                row.get(COMMIT),
                row.get(BASE_COMMIT),
                row.get(BASE_BRANCH),
                row.get(INPUTS),
                diff,
                row.get(CREATED_AT),
                row.get(VERDICT) == null ? null : Verdict.valueOf(row.get(VERDICT)),
                row.get(SHOWN_AT_GITHUB) == null ? null : new Run.Shown(row.get(SHOWN_AT), row.get(SHOWN_AT_GITHUB)));
    }
}
