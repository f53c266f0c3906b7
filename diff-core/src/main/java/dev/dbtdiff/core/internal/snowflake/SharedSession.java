package dev.dbtdiff.core.internal.snowflake;

import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.internal.jdbc.ConnectionSource;
import dev.dbtdiff.core.internal.jdbc.Proxies;
import dev.dbtdiff.core.internal.jdbc.Session;
import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.json.JsonMapper;

/**
 * Runs all diffs in one Snowflake session, which takes statements side by side. A sign-in for each would open a browser
 * window for each, and would outlast a short-lived token. The tag and the time limit therefore go on each statement.
 */
final class SharedSession implements ConnectionSource {
    private static final String STATEMENT = "net.snowflake.client.api.statement.SnowflakeStatement";
    private static final int HEARTBEAT_SECONDS = 30;
    private static final Duration TRUSTED_FOR = Duration.ofMinutes(5);
    private static final int MAX_TIMEOUT_SECONDS = 604_800;

    /** A tag holds 2,000 characters in all. */
    private static final int MAX_TAG_VALUE = 250;

    private final ConnectionSource driver;
    private @Nullable Connection shared;
    private volatile Instant trustedUntil = Instant.MIN;

    SharedSession(ConnectionSource driver) {
        this.driver = driver;
    }

    @Override
    public Connection open(QueryControl control) throws SQLException {
        return reuse(signedIn(control), control);
    }

    @Override
    public Connection reuse(Connection connection, QueryControl control) {
        return Proxies.around(Connection.class, connection, (method, call) -> {
            // Other diffs are using it.
            if (method.equals("close") || method.equals("abort")) {
                return null;
            }
            Object result = call.proceed();
            if (result instanceof Statement statement) {
                setTagAndTimeout(statement, control);
                return Proxies.around(Statement.class, statement, (name, step) -> notingFailure(step));
            }
            return result;
        });
    }

    private @Nullable Object notingFailure(Proxies.Call call) throws SQLException {
        try {
            return call.proceed();
        } catch (SQLException error) {
            // A statement that does not compile, or that the role may not run, was refused by a live session.
            if (!SnowflakeCatalog.didNotCompile(error)) {
                trustedUntil = Instant.MIN;
            }
            throw error;
        }
    }

    /** A session ends after some idle hours. Asking whether it lives is a round trip, so that is done seldom, or after a failure. */
    private synchronized Connection signedIn(QueryControl control) throws SQLException {
        Instant now = Instant.now();
        if (shared != null && now.isBefore(trustedUntil)) {
            return shared;
        }
        if (shared == null || !shared.isValid(HEARTBEAT_SECONDS)) {
            close();
            shared = driver.open(control);
        }
        trustedUntil = now.plus(TRUSTED_FOR);
        return shared;
    }

    /** By reflection, so that this module needs no driver to compile or to run on other warehouses. */
    private static void setTagAndTimeout(Statement statement, QueryControl control) throws SQLException {
        // The server's limit stops a statement whose client has died. The client's own limit comes first.
        int seconds = (int) Math.min(control.timeout().toSeconds(), MAX_TIMEOUT_SECONDS - 2) + 2;
        try {
            Class<?> type = Class.forName(STATEMENT);
            Method setParameter = type.getMethod("setParameter", String.class, Object.class);
            setParameter.invoke(statement.unwrap(type), "STATEMENT_TIMEOUT_IN_SECONDS", seconds);
            setParameter.invoke(statement.unwrap(type), "QUERY_TAG", tag(control));
        } catch (ReflectiveOperationException error) {
            throw new SQLException("This version of the Snowflake driver cannot limit a statement.", error);
        }
    }

    private static String tag(QueryControl control) {
        Map<String, String> fields = new TreeMap<>(Map.of("application", "dbt-diff"));
        control.tags()
                .forEach((name, value) -> fields.put(
                        name, value.replaceAll("\\p{Cntrl}", " ").replaceFirst("(.{" + MAX_TAG_VALUE + "}).+", "$1")));
        return JsonMapper.shared().writeValueAsString(fields);
    }

    @Override
    public synchronized void close() {
        if (shared != null) {
            Session.closeQuietly(shared);
            shared = null;
        }
    }
}
