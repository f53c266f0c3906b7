package dev.dbtdiff.core.internal.redshift;

import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.internal.jdbc.Proxies;
import dev.dbtdiff.core.internal.jdbc.Session;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import org.jspecify.annotations.Nullable;

/** One diff's use of a connection. Its transaction is never committed, so nothing that it did can last. */
final class ConnectionLease {
    private final OpenConnection pooled;
    private final QueryControl control;
    private final RedshiftConnections pool;
    private final long start = System.nanoTime();

    private boolean ended;
    private volatile boolean yielded;
    private volatile boolean cancelled;
    private volatile boolean unwatched;
    private boolean hasTemporaryTables;

    ConnectionLease(OpenConnection pooled, QueryControl control, RedshiftConnections pool) {
        this.pooled = pooled;
        this.control = control;
        this.pool = pool;
    }

    int pid() {
        return pooled.pid();
    }

    QueryControl control() {
        return control;
    }

    long ageNanos() {
        return System.nanoTime() - start;
    }

    synchronized boolean ended() {
        return ended;
    }

    /**
     * Marks this lease as yielding to a writer. False if it has ended, since its session may then belong to another
     * diff.
     */
    synchronized boolean yieldToWriter() {
        yielded = yielded || !ended;
        return !ended;
    }

    /**
     * Sets whether the {@link LockMonitor} is out of action. While it is, each statement is followed by a rollback,
     * which frees the locks but gives up the diff's single snapshot.
     */
    void unwatched(boolean nobodyWatches) {
        unwatched = nobodyWatches;
    }

    Connection connection() {
        return Proxies.around(Connection.class, pooled.connection(), (method, call) -> {
            if (method.equals("close")) {
                end();
                return null;
            }
            Object result = translatingErrors(call);
            return result instanceof Statement statement
                    ? Proxies.around(Statement.class, statement, this::onStatement)
                    : result;
        });
    }

    private @Nullable Object onStatement(String method, Proxies.Call call) throws SQLException {
        if (method.equals("cancel")) {
            cancelled = true;
        } else if (method.equals("execute")) {
            // Only the self-test and a session run anything but a query, and a rollback would take their tables away.
            hasTemporaryTables = true;
        }
        Object result = translatingErrors(call);
        if (method.equals("close") && unwatched && !hasTemporaryTables) {
            pooled.connection().rollback();
        }
        return result;
    }

    private @Nullable Object translatingErrors(Proxies.Call call) throws SQLException {
        try {
            return call.proceed();
        } catch (SQLException error) {
            throw yielded ? new RedshiftDiagnosis.YieldedToWriter(error) : error;
        }
    }

    private void end() {
        synchronized (this) {
            if (ended) {
                return;
            }
            ended = true;
        }
        Connection connection = pooled.connection();
        try {
            pooled.waitAtMost(OpenConnection.SHORT_WAIT);
            connection.rollback();
            connection.setAutoCommit(true);
            // A cancellation that is still on its way would cancel the next diff.
            if (!yielded && !cancelled) {
                pool.keep(pooled);
                return;
            }
        } catch (SQLException broken) {
            // Closing ends the transaction just as well.
        }
        Session.closeQuietly(connection);
    }
}
