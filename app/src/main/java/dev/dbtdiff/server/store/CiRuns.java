package dev.dbtdiff.server.store;

import static dev.dbtdiff.server.store.Columns.COMMIT;
import static dev.dbtdiff.server.store.Columns.ID;
import static dev.dbtdiff.server.store.Columns.PROJECT;

import dev.dbtdiff.github.client.WorkflowRun;
import java.time.Instant;
import java.util.List;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.Table;
import org.jooq.impl.DSL;
import org.jspecify.annotations.Nullable;

/** What is known of GitHub Actions runs. */
public final class CiRuns {
    private static final Table<?> CI_RUN = DSL.table("ci_run");
    private static final Field<Integer> ATTEMPT = Columns.integer("attempt");
    private static final Field<String> WORKFLOW = Columns.text("workflow");
    private static final Field<String> EVENT = Columns.text("event");
    private static final Field<String> BRANCH = Columns.text("branch");
    private static final Field<Long> HEAD_REPOSITORY = Columns.bigint("head_repository_id");
    private static final Field<String> CONCLUSION = Columns.text("conclusion");
    private static final Field<Boolean> COLLECTED = Columns.flag("collected");
    private static final Field<Long> ARTIFACT = Columns.bigint("artifact_id");
    private static final Field<String> PROBLEM = Columns.text("problem");
    private static final Field<Instant> SEEN_AT = Columns.time("seen_at");

    private final Database db;

    CiRuns(Database db) {
        this.db = db;
    }

    /** Webhooks arrive in any order, so a stored run is only updated when it ends or has a later attempt. */
    public void record(String project, WorkflowRun run) {
        Condition later = Columns.integer("ci_run.attempt").lt(run.attempt());
        Condition ended = Columns.integer("ci_run.attempt").eq(run.attempt()).and("ci_run.conclusion is null");
        db.sql()
                .insertInto(CI_RUN)
                .set(PROJECT, project)
                .set(ID, run.id())
                .set(ATTEMPT, run.attempt())
                .set(WORKFLOW, run.workflow())
                .set(EVENT, run.event())
                .set(COMMIT, run.commit())
                .set(BRANCH, run.branch())
                .set(HEAD_REPOSITORY, run.headRepositoryId())
                .set(CONCLUSION, run.conclusion())
                .set(COLLECTED, false)
                .set(SEEN_AT, Instant.now())
                .onConflict(PROJECT, ID)
                .doUpdate()
                .set(ATTEMPT, run.attempt())
                .set(CONCLUSION, run.conclusion())
                .set(COLLECTED, false)
                .set(SEEN_AT, Instant.now())
                .where(run.conclusion() == null ? later : later.or(ended))
                .execute();
    }

    /** The oldest first. */
    public List<CiRun> at(String project, String commit) {
        return db.sql()
                .select(
                        ID,
                        ATTEMPT,
                        WORKFLOW,
                        EVENT,
                        BRANCH,
                        HEAD_REPOSITORY,
                        CONCLUSION,
                        COLLECTED,
                        ARTIFACT,
                        PROBLEM,
                        SEEN_AT)
                .from(CI_RUN)
                .where(PROJECT.eq(project), COMMIT.eq(commit))
                .orderBy(ID)
                .fetch(row -> new CiRun(
                        new WorkflowRun(
                                row.get(ID),
                                row.get(ATTEMPT),
                                row.get(WORKFLOW),
                                row.get(EVENT),
                                commit,
                                row.get(BRANCH),
                                row.get(HEAD_REPOSITORY),
                                row.get(CONCLUSION)),
                        row.get(COLLECTED),
                        row.get(ARTIFACT),
                        row.get(PROBLEM),
                        row.get(SEEN_AT)));
    }

    /** Does nothing if another attempt has started meanwhile. */
    public void markCollected(String project, WorkflowRun run, @Nullable Long artifactId, @Nullable String problem) {
        db.sql()
                .update(CI_RUN)
                .set(COLLECTED, true)
                .set(ARTIFACT, artifactId)
                .set(PROBLEM, problem == null ? null : Columns.storable(problem))
                .where(PROJECT.eq(project), ID.eq(run.id()), ATTEMPT.eq(run.attempt()))
                .execute();
    }

    /** Marks the runs that gave no artifact to be searched once more. */
    public void collectAgain(String project, String commit) {
        db.sql()
                .update(CI_RUN)
                .set(COLLECTED, false)
                .where(PROJECT.eq(project), COMMIT.eq(commit), ARTIFACT.isNull())
                .execute();
    }

    public void expire(Instant before) {
        db.sql()
                .deleteFrom(CI_RUN)
                .where(SEEN_AT.lt(before))
                .andNot(Pulls.anyOpen(CI_RUN, "head = commit_sha"))
                .execute();
    }
}
