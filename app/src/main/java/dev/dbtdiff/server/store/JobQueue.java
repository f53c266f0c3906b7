package dev.dbtdiff.server.store;

import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Consumer;
import org.jooq.Condition;
import org.jooq.Field;
import org.jooq.Records;
import org.jooq.Table;
import org.jooq.impl.DSL;
import org.slf4j.MDC;

/**
 * The stored job queue, with one row for each job and key. A request is written in the same transaction as the data
 * that it is about. A worker leases a row, and may delete or reschedule it only if no new request has come since.
 */
public final class JobQueue {
    /** The logging context's name for the webhook that led to the work. */
    public static final String DELIVERY_CONTEXT = "delivery";

    private static final Table<?> JOB = DSL.table("job");
    private static final Field<String> NAME = Columns.text("name");
    private static final Field<String> KEY = Columns.text("job_key");
    private static final Field<String> DELIVERY = Columns.text("delivery");
    private static final Field<Long> REQUESTS = Columns.bigint("requests");
    private static final Field<Instant> DUE_AT = Columns.time("due_at");
    private static final Field<Integer> FAILURES = Columns.integer("failures");
    private static final Field<Instant> FAILED_AT = Columns.time("failed_at");
    private static final Field<String> LEASE = Columns.text("lease");
    private static final Field<Instant> LEASE_ENDS = Columns.time("lease_ends");

    /**
     * The right to run one key, for as long as it is renewed.
     *
     * @param requests the row's count of requests when it was leased
     * @param failures in a row, before this run
     */
    public record Lease(String id, String job, String key, String delivery, long requests, int failures) {}

    private final Database db;
    private volatile Consumer<String> listener = job -> {};

    JobQueue(Database db) {
        this.db = db;
    }

    /** Told the name of each job that this process has requested, once that is committed. */
    public void onRequest(Consumer<String> listener) {
        this.listener = listener;
    }

    /** Makes the key due now, even if it is backing off. If it is running, it will run once more. */
    public void request(String job, String key) {
        Instant now = Instant.now();
        Field<Instant> waiting = Columns.time("job.due_at");
        String delivery = Objects.requireNonNullElse(MDC.get(DELIVERY_CONTEXT), "");
        db.sql()
                .insertInto(JOB, NAME, KEY, DELIVERY, REQUESTS, DUE_AT, FAILURES, LEASE_ENDS)
                .values(job, key, delivery, 1L, now, 0, Instant.EPOCH)
                .onConflict(NAME, KEY)
                .doUpdate()
                .set(DELIVERY, delivery)
                .set(REQUESTS, Columns.bigint("job.requests").plus(1))
                .set(
                        DUE_AT,
                        DSL.when(waiting.lt(now).and("job.lease is null"), waiting)
                                .otherwise(DSL.val(now, DUE_AT)))
                .set(FAILURES, 0)
                .execute();
        db.afterCommit(() -> listener.accept(job));
    }

    /** The key that has been due for longest. One whose lease has run out is free again, since its worker has died. */
    public Optional<Lease> take(Set<String> jobs, Duration leaseDuration) {
        Instant now = Instant.now();
        Condition free = NAME.in(jobs).and(DUE_AT.le(now)).and(LEASE_ENDS.lt(now));
        var first =
                db.sql().select(NAME, KEY).from(JOB).where(free).orderBy(DUE_AT).limit(1);
        return db.sql()
                .update(JOB)
                .set(LEASE, UUID.randomUUID().toString())
                .set(LEASE_ENDS, now.plus(leaseDuration))
                // With `in`, PostgreSQL may run the subquery again for each row, and lease several.
                .where(
                        DSL.row(NAME, KEY)
                                .eq(db.isSqlite() ? first : first.forUpdate().skipLocked()),
                        free)
                .returningResult(LEASE, NAME, KEY, DELIVERY, REQUESTS, FAILURES)
                .fetchOptional(Records.mapping(Lease::new));
    }

    public void renew(Collection<Lease> leases, Duration leaseDuration) {
        db.sql()
                .update(JOB)
                .set(LEASE_ENDS, Instant.now().plus(leaseDuration))
                .where(LEASE.in(leases.stream().map(Lease::id).toList()))
                .execute();
    }

    public void remove(Lease lease) {
        release(
                lease,
                () -> db.sql().deleteFrom(JOB).where(notRequestedSince(lease)).execute());
    }

    /** @param failures in a row, this run included */
    public void runAgain(Lease lease, Instant at, int failures) {
        release(
                lease,
                () -> db.sql()
                        .update(JOB)
                        .set(DUE_AT, at)
                        .set(FAILURES, failures)
                        .set(FAILED_AT, failures == 0 ? null : Instant.now())
                        .where(notRequestedSince(lease))
                        .execute());
    }

    /**
     * Frees all leases at start-up on SQLite. Only one process can use that file, so they all belong to a process that
     * has ended.
     */
    public void releaseAbandoned() {
        if (db.isSqlite()) {
            release(LEASE.isNotNull());
        }
    }

    /** Since when each key has been waiting to run: due, or backing off after a failure. */
    public List<Instant> backlog(Set<String> jobs) {
        Instant now = Instant.now();
        return db.sql()
                .select(FAILURES, FAILED_AT, DUE_AT)
                .from(JOB)
                .where(NAME.in(jobs), LEASE_ENDS.lt(now), DUE_AT.le(now).or(FAILURES.gt(0)))
                .fetch(row -> row.get(row.get(FAILURES) > 0 ? FAILED_AT : DUE_AT));
    }

    /**
     * Matches the leased row only if no request came during the run, which may have read its data too early for that
     * request.
     */
    private static Condition notRequestedSince(Lease lease) {
        return held(lease).and(REQUESTS.eq(lease.requests()));
    }

    private static Condition held(Lease lease) {
        return NAME.eq(lease.job()).and(KEY.eq(lease.key())).and(LEASE.eq(lease.id()));
    }

    private void release(Lease lease, Runnable outcome) {
        db.transaction(() -> {
            outcome.run();
            release(held(lease));
        });
    }

    private void release(Condition which) {
        db.sql()
                .update(JOB)
                .setNull(LEASE)
                .set(LEASE_ENDS, Instant.EPOCH)
                .where(which)
                .execute();
    }
}
