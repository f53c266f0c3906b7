package dev.dbtdiff.server.work;

import java.time.Instant;
import java.util.Optional;

/**
 * Work that is done from the stored queue. Every bean of this type is run when {@code JobQueue.request} names it. Across all
 * replicas one key runs at most once at a time, and requests that come meanwhile make it run once more. A job that
 * throws, or whose process dies, is run again, so it must be safe to repeat.
 */
public interface Job {
    /** The key that a recurring job is run with. */
    String ONLY_KEY = "all";

    /** Stored with the queue, so it never changes. */
    String name();

    /** Runs one key. Returns the time at which to run it again without a new request, if any. */
    Optional<Instant> run(String key);

    /** Whether to run at each start, and never to be given up on. */
    default boolean recurring() {
        return false;
    }

    default Lane lane() {
        return Lane.QUICK;
    }
}
