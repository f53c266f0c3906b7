package dev.dbtdiff.core.internal.redshift;

import dev.dbtdiff.core.internal.jdbc.Session;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A connection with the settings that dbt's would have.
 *
 * @param pid the number by which the server knows its session
 */
record OpenConnection(Connection connection, int pid) {
    /** A time limit that is ample for a statement that only the leader node works on. */
    static final Duration SHORT_WAIT = Duration.ofSeconds(5);

    private static final Pattern DATE_ORDER =
            Pattern.compile("datestyle=[^=]*?\\b(DMY|MDY|YMD)\\b", Pattern.CASE_INSENSITIVE);

    static OpenConnection prepare(Connection connection) throws SQLException {
        try {
            OpenConnection prepared =
                    new OpenConnection(connection, Integer.parseInt(value(connection, "pg_backend_pid()")));
            prepared.restoreDateOrder();
            connection.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE);
            return prepared;
        } catch (SQLException error) {
            Session.closeQuietly(connection);
            throw error;
        }
    }

    /** The driver's own DateStyle displaces the user's, which decides what '01/02/2024' means. */
    private void restoreDateOrder() throws SQLException {
        Matcher order;
        try {
            order = DATE_ORDER.matcher(
                    value(connection, "array_to_string(useconfig, ' ') FROM pg_user WHERE usename = SESSION_USER"));
        } catch (SQLException catalogClosed) {
            // A lost connection fails again at the next statement.
            return;
        }
        if (order.find()) {
            execute("SET datestyle TO 'ISO, " + order.group(1) + "'");
        }
    }

    private static String value(Connection connection, String select) throws SQLException {
        try (Statement statement = connection.createStatement();
                ResultSet row = statement.executeQuery("SELECT " + select)) {
            return row.next() ? String.valueOf(row.getString(1)) : "";
        }
    }

    /** Bounds each wait for the server, where no watchdog does. Zero lifts the bound. */
    void waitAtMost(Duration limit) throws SQLException {
        connection.setNetworkTimeout(Runnable::run, (int) limit.toMillis());
    }

    /** Tests the connection, which a firewall may have dropped while it was idle. */
    boolean isAlive() {
        try {
            waitAtMost(SHORT_WAIT);
            execute("SELECT 1");
            waitAtMost(Duration.ZERO);
            return true;
        } catch (SQLException gone) {
            return false;
        }
    }

    void execute(String sql) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.execute(sql);
        }
    }
}
