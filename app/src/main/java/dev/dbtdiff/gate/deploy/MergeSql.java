package dev.dbtdiff.gate.deploy;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.lineage.types.Syntax;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Writes a query for the table that an incremental run would leave. Relations are given as SQL. */
public final class MergeSql {
    /** The aliases that dbt's own statements have, which a model's predicates may use. */
    private static final String SOURCE = "DBT_INTERNAL_SOURCE";

    private static final String DESTINATION = "DBT_INTERNAL_DEST";
    private static final Pattern DESTINATION_ALIAS = Pattern.compile("(?i)\\bDBT_INCREMENTAL_TARGET\\b");
    private static final String MATCHED = "dbt_diff_matched";

    private final Syntax syntax;
    private final ColumnPlan columns;
    private final String table;

    public MergeSql(Syntax syntax, ColumnPlan columns, String table) {
        this.syntax = syntax;
        this.columns = columns;
        this.table = table;
    }

    /** The rows that are there already, in the columns that the run leaves. */
    public String withoutNewRows() {
        return select(this::oldValue) + " FROM " + table + " " + DESTINATION;
    }

    public String after(Strategy strategy, String selected) {
        String inserted = select(this::newValue) + " FROM " + selected + " " + SOURCE;
        return switch (strategy.kind()) {
            case REPLACE -> inserted;
            case APPEND -> inserted + "\nUNION ALL\n" + withoutNewRows();
            case DELETE_INSERT, OVERWRITE -> inserted + "\nUNION ALL\n" + notDeleted(strategy, selected);
            case MERGE -> merged(strategy, selected, inserted);
        };
    }

    /**
     * The table's rows that the run does not delete. The selected rows are joined by their keys alone, under other
     * names, so that a bare column in a predicate means the table's, as it does in dbt's DELETE.
     */
    private String notDeleted(Strategy strategy, String selected) {
        List<String> keys = new ArrayList<>();
        List<String> same = new ArrayList<>();
        for (String part : strategy.match()) {
            String name = "dbt_diff_key_" + keys.size();
            keys.add(part + " AS " + name);
            same.add("(" + part + ") = " + name);
        }
        String deleted =
                Stream.concat(Stream.of(MATCHED + " = 1"), predicates(strategy)).collect(Collectors.joining(" AND "));
        return withoutNewRows() + "\nLEFT JOIN (SELECT DISTINCT " + String.join(", ", keys) + ", 1 AS " + MATCHED
                + " FROM " + selected + " " + SOURCE + ") dbt_diff_keys ON " + String.join(" AND ", same)
                + "\nWHERE NOT COALESCE(" + deleted + ", FALSE)";
    }

    private String merged(Strategy strategy, String selected, String inserted) {
        String on = Stream.concat(
                        strategy.match().stream().map(part -> SOURCE + "." + part + " = " + DESTINATION + "." + part),
                        predicates(strategy))
                .collect(Collectors.joining(" AND "));
        String updated = select(column -> strategy.updates(column.name())
                        && ColumnPlan.find(columns.selected(), column.name()).isPresent()
                ? "CASE WHEN " + MATCHED + " = 1 THEN " + newValue(column) + " ELSE " + oldValue(column) + " END"
                : oldValue(column));
        return inserted + "\nLEFT JOIN " + marked(table) + " " + DESTINATION + " ON " + on + "\nWHERE " + MATCHED
                + " IS NULL\nUNION ALL\n" + updated + " FROM " + table + " " + DESTINATION + "\nLEFT JOIN "
                + marked(selected) + " " + SOURCE + " ON " + on;
    }

    private static String marked(String relation) {
        return "(SELECT dbt_diff_rows.*, 1 AS " + MATCHED + " FROM " + relation + " dbt_diff_rows)";
    }

    /** The strategy's predicates, each ended by a line break in case it ends in a comment. */
    private static Stream<String> predicates(Strategy strategy) {
        return strategy.predicates().stream()
                .map(predicate -> "(" + DESTINATION_ALIAS.matcher(predicate).replaceAll(DESTINATION) + "\n)");
    }

    /** Counts the keys that more than one selected row has. */
    public static String repeatedKeys(Strategy strategy, String selected) {
        String known =
                strategy.match().stream().map(part -> part + " IS NOT NULL").collect(Collectors.joining(" AND "));
        return "SELECT COUNT(*) AS dbt_diff_count FROM (SELECT 1 AS dbt_diff_one FROM " + selected + " " + SOURCE
                + " WHERE " + known + " GROUP BY " + String.join(", ", strategy.match())
                + " HAVING COUNT(*) > 1) dbt_diff_repeated";
    }

    private String select(Function<Column, String> value) {
        return columns.result().stream()
                .map(column -> value.apply(column) + " AS " + syntax.quote(column.name()))
                .collect(Collectors.joining(", ", "SELECT ", ""));
    }

    private String oldValue(Column column) {
        return value(DESTINATION, columns.table(), column);
    }

    private String newValue(Column column) {
        return value(SOURCE, columns.selected(), column);
    }

    private String value(String alias, List<Column> held, Column wanted) {
        Optional<Column> found = ColumnPlan.find(held, wanted.name());
        String sql =
                found.map(column -> alias + "." + syntax.quote(column.name())).orElse("NULL");
        // Only plain types go into a cast: a struct's type holds field names, which the pull request chooses.
        boolean castable = wanted.type().matches("[\\w ]+(\\(\\d+(, ?\\d+)?\\))?[\\w ]*(\\[])*");
        return found.filter(column -> ColumnPlan.fits(column, wanted)).isPresent() || !castable
                ? sql
                : "CAST(" + sql + " AS " + wanted.type() + ")";
    }
}
