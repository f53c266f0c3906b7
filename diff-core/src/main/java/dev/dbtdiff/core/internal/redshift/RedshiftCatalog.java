package dev.dbtdiff.core.internal.redshift;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.internal.jdbc.Session;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Questions to the catalog, which only the leader node works on. */
final class RedshiftCatalog {
    private RedshiftCatalog() {}

    static boolean refusedForNesting(SQLException error) {
        return String.valueOf(error.getMessage()).contains("Nested tables do not support '*'");
    }

    /**
     * A value that changes whenever the name passes to another table or view. Null for one that is external or in
     * another database.
     */
    static @Nullable String identity(Session session, RelationName table) throws SQLException {
        String sql = "SELECT c.oid, c.relnatts FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace"
                + " WHERE LOWER(c.relname) = " + literal(table.table()) + " AND "
                + table.schema()
                        .map(schema -> "LOWER(n.nspname) = " + literal(schema))
                        .orElse("pg_table_is_visible(c.oid)")
                + table.database()
                        .map(database -> " AND LOWER(CURRENT_DATABASE()) = " + literal(database))
                        .orElse("")
                + " ORDER BY 1";
        String found = session.attempt(sql, rows -> {
            StringBuilder relations = new StringBuilder();
            while (rows.next()) {
                relations
                        .append(rows.getString(1))
                        .append(':')
                        .append(rows.getString(2))
                        .append(' ');
            }
            return relations.toString();
        });
        return found.isEmpty() ? null : found;
    }

    /** The columns of an external table that holds structs, arrays or maps. Empty if the catalog does not know it. */
    static List<Column> columns(Session session, RelationName table) throws SQLException {
        if (table.schema().isEmpty()) {
            return List.of();
        }
        String sql = "SELECT column_name, data_type, character_maximum_length, numeric_precision, numeric_scale"
                + " FROM svv_all_columns WHERE database_name = "
                + table.database().map(RedshiftCatalog::literal).orElse("CURRENT_DATABASE()")
                + " AND schema_name = " + literal(table.schema().orElseThrow())
                + " AND table_name = " + literal(table.table()) + " ORDER BY ordinal_position";
        return session.attempt(sql, rows -> {
            List<Column> columns = new ArrayList<>();
            while (rows.next()) {
                columns.add(new Column(rows.getString(1), typeName(rows), columns.size() + 1));
            }
            return columns;
        });
    }

    private static String typeName(ResultSet row) throws SQLException {
        String[] nameAndSize = row.getString(2).split("(?=\\()", 2);
        String name = RedshiftAdapter.standardName(nameAndSize[0]);
        if (nameAndSize.length > 1) {
            return name + nameAndSize[1];
        }
        return switch (name) {
            case "numeric" -> name + "(" + row.getInt(4) + "," + row.getInt(5) + ")";
            case "varchar", "char" -> row.getInt(3) > 0 ? name + "(" + row.getInt(3) + ")" : name;
            default -> name;
        };
    }

    /** Names are matched in lower case, which is how an external catalog keeps them. */
    private static String literal(RelationName.Part part) {
        return "'" + part.text().toLowerCase(Locale.ROOT).replace("\\", "\\\\").replace("'", "''") + "'";
    }
}
