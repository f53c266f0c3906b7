package dev.dbtdiff.server.store;

import static dev.dbtdiff.server.store.Columns.NUMBER;
import static dev.dbtdiff.server.store.Columns.PROJECT;
import static dev.dbtdiff.server.store.Columns.RUN_ID;
import static dev.dbtdiff.server.store.Columns.is;

import dev.dbtdiff.github.client.Check;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.Table;
import org.jooq.impl.DSL;
import org.jspecify.annotations.Nullable;

/** Only a pull request's own job writes its row, and that job never runs twice at once. */
public final class Pulls {
    static final Table<?> PULL = DSL.table("pull");
    static final Field<String> HEAD = Columns.text("head");
    static final Field<String> BASE = Columns.text("base");
    static final Field<Boolean> OPEN = Columns.flag("is_open");
    private static final Field<String> BASE_BRANCH = Columns.text("base_branch");
    private static final Field<Boolean> DRAFT = Columns.flag("draft");
    private static final Field<Boolean> RETARGETED = Columns.flag("retargeted");
    private static final Field<Boolean> TOUCHES_DBT = Columns.flag("touches_dbt");
    private static final Field<Instant> WAITING_SINCE = Columns.time("waiting_since");
    private static final Field<Long> STALE_UP_TO = Columns.bigint("stale_up_to");
    private static final Field<String> CHECK = Columns.text("check_json");
    private static final Field<Instant> UPDATED_AT = Columns.time("updated_at");

    private final Database db;

    Pulls(Database db) {
        this.db = db;
    }

    public Optional<PullState> find(PullId id) {
        return where(is(id)).stream().findFirst();
    }

    public List<PullState> openAt(String project, String head) {
        return where(PROJECT.eq(project).and(HEAD.eq(head)).and(OPEN.isTrue()));
    }

    /** The open pull requests that have had no production manifest yet, or whose base this commit is, or whose CI deferred to it. */
    public List<PullId> wantingProduction(String project, String commit) {
        Condition deferred = DSL.exists(DSL.selectOne()
                .from("artifact")
                .where("artifact.project = pull.project and commit_sha = head and deferred_to = ?", commit));
        Condition hasProduction = DSL.exists(
                DSL.selectOne().from(Runs.RUN).where(Columns.ID.eq(RUN_ID), Runs.PRODUCTION_ARTIFACT.isNotNull()));
        return db.sql()
                .select(NUMBER)
                .from(PULL)
                .where(
                        PROJECT.eq(project),
                        OPEN.isTrue(),
                        TOUCHES_DBT.isTrue(),
                        BASE.eq(commit).or(deferred).orNot(hasProduction))
                .fetch(row -> new PullId(project, row.value1()));
    }

    public boolean isCurrentRun(PullId id, long runId) {
        return db.sql().fetchExists(PULL, is(id).and(RUN_ID.eq(runId)));
    }

    public void save(PullState pull) {
        Map<Field<?>, @Nullable Object> values = new LinkedHashMap<>();
        values.put(HEAD, pull.head());
        values.put(BASE, pull.base());
        values.put(BASE_BRANCH, pull.baseBranch());
        values.put(OPEN, pull.open());
        values.put(DRAFT, pull.draft());
        values.put(RETARGETED, pull.retargeted());
        values.put(TOUCHES_DBT, pull.touchesDbt());
        values.put(WAITING_SINCE, pull.waitingSince());
        values.put(STALE_UP_TO, pull.staleUpTo());
        values.put(RUN_ID, pull.runId());
        values.put(CHECK, StoredJson.write(pull.check()));
        values.put(UPDATED_AT, Instant.now());
        db.sql()
                .insertInto(PULL)
                .set(PROJECT, pull.id().project())
                .set(NUMBER, pull.id().number())
                .set(values)
                .onConflict(PROJECT, NUMBER)
                .doUpdate()
                .set(values)
                .execute();
    }

    public void markTouchesDbt(PullId id) {
        db.sql().update(PULL).set(TOUCHES_DBT, true).where(is(id)).execute();
    }

    public void setCurrentRun(PullId id, @Nullable Long runId) {
        db.sql().update(PULL).set(RUN_ID, runId).where(is(id)).execute();
    }

    public void setCheck(PullId id, Check check) {
        db.sql().update(PULL).set(CHECK, StoredJson.write(check)).where(is(id)).execute();
    }

    public void expire(Instant closedBefore) {
        db.sql()
                .deleteFrom(PULL)
                .where(OPEN.isFalse(), UPDATED_AT.lt(closedBefore))
                .execute();
    }

    /** Whether an open pull request of the outer table's project meets a condition. */
    static Condition anyOpen(Table<?> outer, String condition) {
        return DSL.exists(DSL.selectOne()
                .from(PULL)
                .where(OPEN.isTrue())
                .and("pull.project = " + outer.getName() + ".project")
                .and(condition));
    }

    private List<PullState> where(Condition condition) {
        return db.sql()
                .select(
                        PROJECT,
                        NUMBER,
                        HEAD,
                        BASE,
                        BASE_BRANCH,
                        OPEN,
                        DRAFT,
                        RETARGETED,
                        TOUCHES_DBT,
                        WAITING_SINCE,
                        STALE_UP_TO,
                        RUN_ID,
                        CHECK)
                .from(PULL)
                .where(condition)
                .orderBy(NUMBER)
                .fetch(row -> new PullState(
                        new PullId(row.get(PROJECT), row.get(NUMBER)),
                        row.get(HEAD),
                        row.get(BASE),
                        row.get(BASE_BRANCH),
                        row.get(OPEN),
                        row.get(DRAFT),
                        row.get(RETARGETED),
                        row.get(TOUCHES_DBT),
                        row.get(WAITING_SINCE),
                        row.get(STALE_UP_TO),
                        row.get(RUN_ID),
                        StoredJson.read(row.get(CHECK), Check.class)));
    }
}
