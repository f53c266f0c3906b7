package dev.dbtdiff.core.internal.snowflake;

import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.internal.jdbc.Failures;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.jdbc.SessionAdapter;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;

/**
 * Temporary tables in the one Snowflake session that all diffs share. Its statements share no snapshot, so each table remembers
 * the versions of what it was made from, and two sides that saw different versions are never compared.
 */
final class SnowflakeSessionAdapter extends SnowflakeAdapter implements SessionAdapter {
    private static final Pattern CLOCK =
            Pattern.compile("(?i)\\b((current_|local)time(stamp)?|sysdate|systimestamp|getdate)\\b");
    private static final Pattern TODAY = Pattern.compile("(?i)\\bcurrent_date\\b");

    /** @param name a table, or the date */
    private record Input(String name, String version) {}

    /**
     * What each temporary table was made from, by its name in a FROM clause. A table whose creation failed is listed
     * too, since a cancellation can come after it was made.
     */
    private final Map<String, Set<Input>> madeFrom = new ConcurrentHashMap<>();

    private List<RelationName.Part> currentSchema = List.of();

    @Override
    public void end(Connection connection) {}

    /** Drops the temporary tables, since the shared session goes on, and in the service may do so for days. */
    @Override
    public void finish(Connection connection) throws SQLException {
        for (String table : madeFrom.keySet()) {
            try (Statement statement = connection.createStatement()) {
                statement.execute("DROP TABLE IF EXISTS " + table);
            }
        }
    }

    @Override
    public boolean readsStatementClock(String query) {
        return CLOCK.matcher(query).find();
    }

    /** A temporary table is named within an ordinary schema, but needs no privilege to create tables there. */
    @Override
    public RelationName tempName(Session session, String table) throws SQLException {
        if (currentSchema.isEmpty()) {
            currentSchema = session.attempt("SELECT CURRENT_DATABASE(), CURRENT_SCHEMA()", row -> {
                if (!row.next() || row.getString(1) == null || row.getString(2) == null) {
                    throw new SQLException("The session has no current schema.");
                }
                return List.of(
                        new RelationName.Part(row.getString(1), true), new RelationName.Part(row.getString(2), true));
            });
        }
        return new RelationName(
                List.of(currentSchema.get(0), currentSchema.get(1), new RelationName.Part(table, false)));
    }

    @Override
    public boolean create(Session session, String table, Source.Query query) throws SQLException {
        Set<Input> inputs = inputs(session, query);
        madeFrom.put(table, inputs);
        try {
            // With no Time Travel, a dropped table's storage is freed without waiting for the session's end.
            session.execute("CREATE OR REPLACE TEMPORARY TABLE " + table + " DATA_RETENTION_TIME_IN_DAYS = 0 AS "
                    + dialect().from(query));
        } catch (SQLException error) {
            if (SnowflakeCatalog.didNotCompile(error)) {
                return false;
            }
            throw error;
        }
        inputs.addAll(inputs(session, query));
        return true;
    }

    @Override
    public void drop(Session session, String table) throws SQLException {
        SessionAdapter.super.drop(session, table);
        madeFrom.remove(table);
    }

    @Override
    public void admit(Session session, Collection<Source> sources, DiffOptions options) throws SQLException {
        List<Source> sides = List.copyOf(sources);
        if (sides.size() < 2
                || sides.stream().allMatch(side -> tempTablesIn(side).isEmpty())) {
            return;
        }
        Set<Input> others = inputs(session, sides.get(1));
        for (Input one : inputs(session, sides.get(0))) {
            if (others.stream().anyMatch(other -> other.name().equals(one.name()) && !other.equals(one))) {
                throw Failures.changed(one.name());
            }
        }
    }

    /** What a source reads now, and what its temporary tables read when they were made. */
    private Set<Input> inputs(Session session, Source source) throws SQLException {
        Set<Input> inputs = new HashSet<>();
        tempTablesIn(source).forEach(table -> inputs.addAll(madeFrom.getOrDefault(table, Set.of())));
        new SnowflakeCatalog(session)
                .lastChanges(source)
                .forEach((table, token) -> inputs.add(new Input(table, token)));
        if (TODAY.matcher(dialect().from(source)).find()) {
            inputs.add(new Input(
                    "the date",
                    session.attempt("SELECT TO_VARCHAR(CURRENT_DATE)", row -> row.next() ? row.getString(1) : "")));
        }
        return inputs;
    }

    private List<String> tempTablesIn(Source source) {
        return madeFrom.keySet().stream()
                .filter(dialect().from(source)::contains)
                .toList();
    }
}
