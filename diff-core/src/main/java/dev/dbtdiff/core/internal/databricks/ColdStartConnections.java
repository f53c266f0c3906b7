package dev.dbtdiff.core.internal.databricks;

import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.internal.jdbc.ConnectionSource;
import dev.dbtdiff.core.internal.jdbc.DaemonThreads;
import dev.dbtdiff.core.internal.jdbc.Failures;
import dev.dbtdiff.core.internal.jdbc.Session;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/**
 * Opening a session wakes compute that has stopped, which takes up to several minutes. The driver sleeps and tries
 * again meanwhile, so it does that on another thread, while the caller's thread enforces the diff's time limit and its
 * cancellation.
 */
final class ColdStartConnections implements ConnectionSource {
    private final ConnectionSource driver;
    private final Supplier<List<String>> setUp;

    /** @param setUp the statements that a new session needs */
    ColdStartConnections(ConnectionSource driver, Supplier<List<String>> setUp) {
        this.driver = driver;
        this.setUp = setUp;
    }

    @Override
    public Connection open(QueryControl control) throws SQLException {
        CompletableFuture<Connection> opened = new CompletableFuture<>();
        FutureTask<Boolean> opening = new FutureTask<>(() -> openInto(opened, control), true);
        DaemonThreads.start("databricks-open", opening);
        try (var unused = control.cancellation().onCancel(() -> opened.cancel(false))) {
            return opened.orTimeout(TimeUnit.NANOSECONDS.convert(control.timeout()), TimeUnit.NANOSECONDS)
                    .get();
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
            if (!opened.cancel(false) && !opened.isCompletedExceptionally()) {
                Session.closeQuietly(opened.join());
            }
            throw Failures.cancelled();
        } catch (CancellationException cancelled) {
            throw Failures.cancelled();
        } catch (ExecutionException failed) {
            if (failed.getCause() instanceof SQLException error) {
                throw error;
            }
            throw failed.getCause() instanceof RuntimeException failure ? failure : startTimedOut();
        } finally {
            if (opened.isCompletedExceptionally()) {
                opening.cancel(true);
            }
        }
    }

    private void openInto(CompletableFuture<Connection> opened, QueryControl control) {
        Connection connection = null;
        boolean taken = false;
        try {
            connection = driver.open(control);
            for (String sql : setUp.get()) {
                try (Statement statement = connection.createStatement()) {
                    statement.execute(sql);
                }
            }
            taken = opened.complete(connection);
        } catch (SQLException | RuntimeException failure) {
            opened.completeExceptionally(failure);
        } catch (LinkageError broken) {
            opened.completeExceptionally(new SQLException("The driver cannot run here: " + broken, broken));
        } finally {
            if (connection != null && !taken) {
                Session.closeQuietly(connection);
            }
        }
    }

    private static DiffException startTimedOut() {
        return new DiffException(
                DiffException.Kind.TIMED_OUT,
                "Databricks gave no session within the diff's time limit. A SQL warehouse or cluster that has stopped can"
                        + " take several minutes to start: raise the limit, or start it first.");
    }

    @Override
    public void close() {
        driver.close();
    }
}
