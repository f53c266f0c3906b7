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
    private final OpenConnection signedIn;
    private final QueryControl control;
    private final RedshiftConnections lender;
    private final long start = System.nanoTime();

    private boolean ended;
    private volatile boolean gaveWay;
    private volatile boolean cancelled;
    private volatile boolean unwatched;
    private boolean hasTemporaryTables;

    ConnectionLease(OpenConnection signedIn, QueryControl control, RedshiftConnections lender) {
        this.signedIn = signedIn;
        this.control = control;
        this.lender = lender;
    }

    int pid() {
        return signedIn.pid();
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

    /** Whether the session is still this diff's, and may now be ended on the server. */
    synchronized boolean giveWay() {
        gaveWay = gaveWay || !ended;
        return !ended;
    }

    /** With nobody to see a waiting writer, each statement lets go of its locks, at the price of the one snapshot. */
    void unwatched(boolean nobodyWatches) {
        unwatched = nobodyWatches;
    }

    Connection connection() {
        return Proxies.around(Connection.class, signedIn.connection(), (method, call) -> {
            if (method.equals("close")) {
                end();
                return null;
            }
            Object result = explained(call);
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
        Object result = explained(call);
        if (method.equals("close") && unwatched && !hasTemporaryTables) {
            signedIn.connection().rollback();
        }
        return result;
    }

    private @Nullable Object explained(Proxies.Call call) throws SQLException {
        try {
            return call.proceed();
        } catch (SQLException error) {
            throw gaveWay ? new RedshiftDiagnosis.YieldedToWriter(error) : error;
        }
    }

    private void end() {
        synchronized (this) {
            if (ended) {
                return;
            }
            ended = true;
        }
        Connection connection = signedIn.connection();
        try {
            signedIn.waitAtMost(OpenConnection.BRIEFLY);
            connection.rollback();
            connection.setAutoCommit(true);
            // A cancellation that is still on its way would strike the next diff.
            if (!gaveWay && !cancelled) {
                lender.keep(signedIn);
                return;
            }
        } catch (SQLException broken) {
            // Closing ends the transaction just as well.
        }
        Session.closeQuietly(connection);
    }
}
