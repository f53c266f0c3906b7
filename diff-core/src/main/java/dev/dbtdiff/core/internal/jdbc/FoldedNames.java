package dev.dbtdiff.core.internal.jdbc;

import dev.dbtdiff.core.Column;
import java.sql.SQLException;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * Refuses a source with two columns whose names differ only in case, where a setting makes even quoted names ignore
 * case. One column would be compared twice, and the other never.
 */
public final class FoldedNames {
    private FoldedNames() {}

    /** @param remedy how to make quoted names keep their case */
    public static List<Column> requireReachable(Session session, List<Column> columns, String remedy)
            throws SQLException {
        Set<String> seen = new HashSet<>();
        for (Column column : columns) {
            if (!seen.add(column.name().toLowerCase(Locale.ROOT)) && folds(session)) {
                throw new SQLException("two of its columns are named '" + column.name()
                        + "' but for their case, and this session cannot tell them apart. " + remedy);
            }
        }
        return columns;
    }

    private static boolean folds(Session session) throws SQLException {
        return session.attempt(
                "SELECT 1 AS \"aB\"",
                row -> !row.getMetaData().getColumnLabel(1).equals("aB"));
    }
}
