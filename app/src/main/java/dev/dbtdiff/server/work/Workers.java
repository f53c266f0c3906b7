package dev.dbtdiff.server.work;

import dev.dbtdiff.server.settings.ServiceSettings;
import dev.dbtdiff.server.store.JobQueue;
import dev.dbtdiff.server.store.JobQueue.Lease;
import dev.dbtdiff.server.store.Store;
import dev.dbtdiff.warehouse.Secrets;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.context.SmartLifecycle;
import org.springframework.stereotype.Component;

/** The threads that run this replica's share of the queue. A job that is unknown here is left to a newer replica. */
@Component
public final class Workers implements SmartLifecycle {
    private static final Logger LOG = LoggerFactory.getLogger(Workers.class);
    private static final int QUICK_THREADS = 4;
    private static final int MISSED_HEARTBEATS = 4;

    /** How soon a replica notices what another one has queued, or what has come due. */
    private static final long POLL_MILLIS = 500;

    private final JobQueue queue;
    private final Map<String, Job> jobs;
    private final ServiceSettings settings;
    private final Duration leaseDuration;
    private final JobRunner runner;
    private final Map<Lane, Semaphore> wakeUps = Map.of(Lane.QUICK, new Semaphore(0), Lane.DIFF, new Semaphore(0));
    private final Set<Lease> held = ConcurrentHashMap.newKeySet();
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final ScheduledExecutorService heartbeats = Executors.newSingleThreadScheduledExecutor();
    private volatile boolean running;

    Workers(Store store, List<Job> jobs, ServiceSettings settings, MeterRegistry metrics) {
        this.queue = store.jobs();
        this.jobs = jobs.stream().collect(Collectors.toUnmodifiableMap(Job::name, job -> job));
        this.settings = settings;
        this.leaseDuration = settings.queue().heartbeat().multipliedBy(MISSED_HEARTBEATS);
        this.runner = new JobRunner(queue, metrics);
        for (Lane lane : Lane.values()) {
            String tag = lane.name().toLowerCase(Locale.ROOT);
            Gauge.builder(
                            "dbt_diff.queue.depth",
                            () -> queue.backlog(namesIn(lane)).size())
                    .tag("lane", tag)
                    .register(metrics);
            Gauge.builder("dbt_diff.queue.age", () -> secondsSinceFirst(queue.backlog(namesIn(lane))))
                    .baseUnit("seconds")
                    .tag("lane", tag)
                    .register(metrics);
        }
    }

    @Override
    public void start() {
        running = true;
        queue.releaseAbandoned();
        queue.onRequest(name -> wakeUpFor(job(name).lane()).release());
        jobs.values().stream().filter(Job::recurring).forEach(job -> queue.request(job.name(), Job.ONLY_KEY));
        for (Lane lane : Lane.values()) {
            int count = lane == Lane.DIFF ? settings.diff().pullRequests() : QUICK_THREADS;
            IntStream.range(0, count).forEach(i -> threads.execute(() -> work(lane)));
        }
        long beat = settings.queue().heartbeat().toMillis();
        var unused = heartbeats.scheduleWithFixedDelay(this::renewLeases, beat, beat, TimeUnit.MILLISECONDS);
    }

    /** Lets the running jobs finish. What they ask for next stays stored, for another replica or the next start. */
    @Override
    public void stop() {
        running = false;
        wakeUps.values()
                .forEach(
                        signal -> signal.release(QUICK_THREADS + settings.diff().pullRequests()));
        threads.shutdown();
        try {
            long wait = settings.queue().shutdownWait().toMillis();
            if (!threads.awaitTermination(wait, TimeUnit.MILLISECONDS)) {
                threads.shutdownNow();
                threads.awaitTermination(Math.max(wait, 10 * POLL_MILLIS), TimeUnit.MILLISECONDS);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } finally {
            heartbeats.shutdownNow();
        }
    }

    @Override
    public boolean isRunning() {
        return running;
    }

    /** Starts before the web server, and stops after it. */
    @Override
    public int getPhase() {
        return 0;
    }

    private void work(Lane lane) {
        Set<String> names = namesIn(lane);
        Semaphore signal = wakeUpFor(lane);
        try {
            while (running) {
                // One poll of the queue is enough, however many requests woke this thread.
                if (!runNext(names, signal) && signal.tryAcquire(POLL_MILLIS, TimeUnit.MILLISECONDS) && running) {
                    signal.drainPermits();
                }
            }
        } catch (InterruptedException stopping) {
            Thread.currentThread().interrupt();
        }
    }

    private boolean runNext(Set<String> names, Semaphore signal) {
        try {
            Lease lease = queue.take(names, leaseDuration).orElse(null);
            if (lease == null) {
                return false;
            }
            // More jobs may be due, so an idle thread is woken to look.
            signal.release();
            held.add(lease);
            try {
                runner.run(job(lease.job()), lease);
            } finally {
                held.remove(lease);
            }
            return true;
        } catch (RuntimeException | Error e) {
            LOG.warn("The queue cannot be reached: {}", Secrets.IN_URLS.redact(e.toString()));
            return false;
        }
    }

    private void renewLeases() {
        try {
            if (!held.isEmpty()) {
                queue.renew(held, leaseDuration);
            }
        } catch (RuntimeException | Error e) {
            LOG.warn("The running jobs' leases cannot be renewed: {}", Secrets.IN_URLS.redact(e.toString()));
        }
    }

    private Job job(String name) {
        return Objects.requireNonNull(jobs.get(name), name);
    }

    private Semaphore wakeUpFor(Lane lane) {
        return Objects.requireNonNull(wakeUps.get(lane));
    }

    private Set<String> namesIn(Lane lane) {
        return jobs.values().stream()
                .filter(job -> job.lane() == lane)
                .map(Job::name)
                .collect(Collectors.toSet());
    }

    private static double secondsSinceFirst(List<Instant> times) {
        return times.isEmpty()
                ? 0
                : Duration.between(Collections.min(times), Instant.now()).toMillis() / 1000.0;
    }
}
