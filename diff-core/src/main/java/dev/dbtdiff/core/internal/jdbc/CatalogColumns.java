package dev.dbtdiff.core.internal.jdbc;

import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.Sql;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Reads the column names of many tables from a warehouse's catalog, in one statement for each database. */
public final class CatalogColumns {
    /** For PostgreSQL and Redshift. Their information_schema would list just those columns that the role has been granted. */
    public static final UnaryOperator<String> PG_CATALOG = prefix -> """
            (SELECT current_database() AS table_catalog, n.nspname AS table_schema, c.relname AS table_name,
                a.attname AS column_name, a.attnum AS ordinal_position
            FROM pg_catalog.pg_attribute a JOIN pg_catalog.pg_class c ON c.oid = a.attrelid
            JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
            WHERE a.attnum > 0 AND NOT a.attisdropped AND c.relkind IN ('r', 'p', 'v', 'm', 'f')
            AND has_table_privilege(c.oid, 'SELECT') AND has_schema_privilege(n.oid, 'USAGE'))""";

    public static final UnaryOperator<String> INFORMATION_SCHEMA = prefix -> prefix + "information_schema.columns";

    /** Such a name needs no escaping in any warehouse's string. */
    private static final Pattern PLAIN_NAME = Pattern.compile("[\\p{L}\\p{N}_$ -]+");

    private static final int MAX_TABLES = 1000;

    /** @param database empty for the session's current one */
    private record Name(String database, String schema, String table) {}

    private CatalogColumns() {}

    /**
     * Leaves out a table that the catalog does not list, or whose name has no schema or is not a plain one.
     *
     * @param view given a quoted database and a dot, or nothing, a relation with the columns of information_schema.columns
     */
    public static Map<RelationName, List<String>> read(
            Session session, Dialect dialect, Collection<RelationName> tables, UnaryOperator<String> view)
            throws SQLException {
        Map<RelationName, Name> wanted = new LinkedHashMap<>();
        for (RelationName table : tables) {
            List<String> parts =
                    Sql.each(table.parts(), part -> part.quoted() ? part.text() : dialect.fold(part.text()));
            int size = parts.size();
            if ((size == 2 || size == 3) && parts.stream().allMatch(PLAIN_NAME.asMatchPredicate())) {
                wanted.put(table, new Name(size == 3 ? parts.get(0) : "", parts.get(size - 2), parts.get(size - 1)));
            }
        }
        Map<Name, List<String>> listed = new HashMap<>();
        for (List<Name> ofDatabase : wanted.values().stream()
                .distinct()
                .collect(Collectors.groupingBy(Name::database))
                .values()) {
            for (List<Name> batch : Sql.batches(ofDatabase, MAX_TABLES)) {
                String database = batch.get(0).database();
                listed.putAll(ask(session, view.apply(database.isEmpty() ? "" : dialect.quote(database) + "."), batch));
            }
        }
        Map<RelationName, List<String>> found = new HashMap<>();
        wanted.forEach(
                (table, name) -> Optional.ofNullable(listed.get(name)).ifPresent(columns -> found.put(table, columns)));
        return found;
    }

    private static Map<Name, List<String>> ask(Session session, String view, List<Name> names) throws SQLException {
        Function<Function<Name, String>, String> list =
                part -> names.stream().map(part).distinct().collect(Collectors.joining("', '", "('", "')"));
        String select = "SELECT table_catalog, table_schema, table_name, column_name FROM " + view
                + " c WHERE table_schema IN " + list.apply(Name::schema) + " AND table_name IN "
                + list.apply(Name::table)
                + " ORDER BY ordinal_position";
        return session.attempt(select, rows -> {
            Map<Name, List<String>> columns = new HashMap<>();
            while (rows.next()) {
                String database = names.get(0).database().isEmpty() ? "" : rows.getString(1);
                columns.computeIfAbsent(
                                new Name(database, rows.getString(2), rows.getString(3)), name -> new ArrayList<>())
                        .add(rows.getString(4));
            }
            return columns;
        });
    }
}
