package dev.dbtdiff.core.internal.bigquery;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.DiffOptions.IngestionTime;
import dev.dbtdiff.core.internal.sql.Sql;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The SQL that reads a table together with the pseudo-columns that {@code SELECT *} leaves out.
 *
 * @param pseudoColumns those that a condition outside the subquery may name
 * @param filter a condition that every row meets, where BigQuery demands one
 */
record TableScan(
        String table,
        List<String> pseudoColumns,
        @Nullable IngestionTime time,
        @Nullable String filter) {
    static final String ALIAS = "dbt_diff_source";
    static final String PARTITION_TIME = "_PARTITIONTIME";
    static final String PARTITION_DATE = "_PARTITIONDATE";

    private static final BigQueryDialect DIALECT = new BigQueryDialect();

    /**
     * The least value of each type that can partition a table. A timestamp without its offset would be in the project's
     * zone.
     */
    private static final Map<String, String> LEAST = Map.of(
            "INT64", Long.toString(Long.MIN_VALUE),
            "STRING", "''",
            "DATE", "DATE '0001-01-01'",
            "DATETIME", "DATETIME '0001-01-01 00:00:00'",
            "TIMESTAMP", "TIMESTAMP '0001-01-01 00:00:00+00'");

    /** Conditions that every row meets: a comparison, as in Google's examples, and then the form that dbt's own merge uses. */
    static List<String> filtersOn(Column column) {
        String name = ALIAS + "." + DIALECT.quote(column.name());
        return Stream.concat(
                        Stream.ofNullable(LEAST.get(column.type())).map(least -> ">= " + least),
                        Stream.of("IS NOT NULL"))
                .map(test -> name + " IS NULL OR " + name + " " + test)
                .toList();
    }

    static String select(String list, String from, @Nullable String where) {
        return "SELECT " + list + " FROM " + from + " " + ALIAS + (where == null ? "" : " WHERE (" + where + "\n)");
    }

    TableScan unfiltered() {
        return new TableScan(table, pseudoColumns, time, null);
    }

    /** As it stands in a FROM clause. */
    String from() {
        if (time == null && filter == null) {
            return table;
        }
        List<String> items = new ArrayList<>(List.of("*"));
        items.addAll(Sql.each(pseudoColumns, each -> each + " AS " + each));
        if (time != null) {
            items.add((time.isDate() ? "DATE(" + PARTITION_TIME + ", 'UTC')" : PARTITION_TIME) + " AS "
                    + DIALECT.quote(time.column()));
        }
        return "(" + select(String.join(", ", items), table, filter) + ")";
    }
}
