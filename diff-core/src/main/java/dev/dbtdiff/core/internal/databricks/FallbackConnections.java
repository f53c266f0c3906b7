package dev.dbtdiff.core.internal.databricks;

import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.internal.jdbc.ConnectionSource;
import dev.dbtdiff.core.internal.jdbc.Session;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/** Connects again without what this workspace refuses, and remembers that: query tags, or the Thrift protocol. */
final class FallbackConnections implements ConnectionSource {
    /** A connection property of our own, which the adapter takes out. */
    static final String WITHOUT_TAGS = "dbt_diff_without_tags";

    private static final Pattern NO_TAGS = Pattern.compile("(?i)Configuration query_tags is not available");
    private static final Pattern NO_THRIFT = Pattern.compile("KP001|not supported for Thrift protocol");

    private final ConnectionSource driver;
    private volatile boolean withoutTags;
    private volatile boolean withoutThrift;
    private volatile boolean tagsTried;

    FallbackConnections(
            Supplier<Map<String, String>> properties,
            Function<Supplier<Map<String, String>>, ConnectionSource> driver) {
        this.driver = driver.apply(() -> adjusted(properties.get()));
    }

    private Map<String, String> adjusted(Map<String, String> given) {
        Map<String, String> properties = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        properties.putAll(given);
        if (withoutTags) {
            properties.put(WITHOUT_TAGS, "true");
        }
        if (withoutThrift) {
            properties.putIfAbsent("UseThriftClient", "0");
        }
        return properties;
    }

    @Override
    public Connection open(QueryControl control) throws SQLException {
        boolean withTags = !withoutTags;
        boolean withThrift = !withoutThrift;
        try {
            Connection connection = driver.open(control);
            if (withTags && !tagsTried) {
                requireTags(connection, control);
            }
            return connection;
        } catch (SQLException error) {
            if (withTags && says(error, NO_TAGS)) {
                withoutTags = true;
            } else if (withThrift && says(error, NO_THRIFT)) {
                withoutThrift = true;
            } else {
                throw error;
            }
            return open(control);
        }
    }

    /**
     * Tries one statement, since a workspace may accept the tags when the session opens and then refuse every
     * statement. Any other error is left for the diff to meet.
     */
    private void requireTags(Connection connection, QueryControl control) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.execute(DatabricksAdapter.labelled(statement, "SELECT 1", control));
            tagsTried = true;
        } catch (SQLException error) {
            if (says(error, NO_TAGS)) {
                Session.closeQuietly(connection);
                throw error;
            }
            tagsTried = !new DatabricksDiagnosis().connectionClosed(error);
        }
    }

    private static boolean says(SQLException error, Pattern words) {
        return words.matcher(error.getSQLState() + " " + error.getMessage()).find();
    }

    @Override
    public void close() {
        driver.close();
    }
}
