package dev.dbtdiff.core.internal.jdbc;

import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.Source;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Gives one request after another the same connection. Once that is lost, every request fails, so that none runs on a
 * new connection that lacks the temporary tables.
 */
public final class HeldConnection implements ConnectionSource {
    private final ConnectionSource connections;
    private final SessionAdapter adapter;
    private final Set<String> tables = ConcurrentHashMap.newKeySet();
    private final Map<Source, List<Restriction>> restrictions = new ConcurrentHashMap<>();
    private final AtomicReference<@Nullable Connection> connection = new AtomicReference<>();
    private volatile boolean inUse;
    private volatile boolean lost;

    public HeldConnection(ConnectionSource connections, SessionAdapter adapter) {
        this.connections = connections;
        this.adapter = adapter;
    }

    public SessionAdapter adapter() {
        return adapter;
    }

    /** Whether it is connected, and no request has it. */
    public boolean idle() {
        return connection.get() != null && usable();
    }

    /** The temporary tables that it has, for the caller to keep up to date. */
    public Set<String> tables() {
        return tables;
    }

    /** The policies that have been found on each source, for the caller to fill in. */
    public Map<Source, List<Restriction>> restrictions() {
        return restrictions;
    }

    /**
     * Whether a new request may take it. If it is still in use between requests, the last one hung and was abandoned.
     */
    public boolean usable() {
        return !lost && !inUse;
    }

    @Override
    public Connection open(QueryControl control) throws SQLException {
        Connection held = connected(control);
        Connection governed;
        inUse = true;
        try {
            governed = connections.reuse(held, control);
        } catch (SQLException error) {
            close();
            throw error;
        }
        return Proxies.around(Connection.class, governed, (method, call) -> {
            if (!method.equals("close")) {
                return call.proceed();
            }
            try {
                adapter.end(held);
                inUse = false;
            } catch (SQLException spoiled) {
                inUse = false;
                close();
            }
            return null;
        });
    }

    private Connection connected(QueryControl control) throws SQLException {
        Connection held = connection.get();
        if (held == null && !lost) {
            held = connections.openForSession(control);
            connection.set(held);
            try {
                adapter.start(held, control);
            } catch (SQLException error) {
                close();
                throw error;
            }
        }
        if (held == null || lost) {
            close();
            throw new SQLException("The session's connection was lost.", "08003");
        }
        return held;
    }

    @Override
    public void close() {
        lost = true;
        Connection held = connection.getAndSet(null);
        if (held == null) {
            return;
        }
        if (inUse) {
            // Closing would wait for the statement that hangs.
            DaemonThreads.start("diff-close", () -> release(held));
        } else {
            release(held);
        }
    }

    private void release(Connection held) {
        try {
            adapter.finish(held);
        } catch (SQLException broken) {
            // The warehouse removes the tables when it ends the session.
        }
        Session.closeQuietly(held);
    }
}
