package dev.dbtdiff.cli;

import dev.dbtdiff.core.Cancellation;
import dev.dbtdiff.core.QueryControl;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** While it is open, Ctrl-C or a cancelled CI job also cancels the statements that are running in the warehouse. */
final class CancelOnExit implements AutoCloseable {
    private static final int GRACE_SECONDS = 5;

    private final Cancellation cancellation = new Cancellation();
    private final CountDownLatch closed = new CountDownLatch(1);
    private final Thread hook = new Thread(this::cancel, "cancel-on-exit");

    CancelOnExit() {
        Runtime.getRuntime().addShutdownHook(hook);
    }

    QueryControl control(Duration timeout, Map<String, String> tags) {
        return new QueryControl(timeout, cancellation, tags);
    }

    private void cancel() {
        cancellation.cancel();
        try {
            closed.await(GRACE_SECONDS, TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    @Override
    public void close() {
        closed.countDown();
        try {
            Runtime.getRuntime().removeShutdownHook(hook);
        } catch (IllegalStateException exiting) {
            // The JVM is already shutting down, so the hook cannot be removed and need not be.
        }
    }
}
