package dev.dbtdiff.core.internal.compare;

import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.DiffSide;
import dev.dbtdiff.core.internal.sql.Sql;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/** Writes the query that a person pastes to see the differing rows. It selects no masked column. */
public final class InspectSql {
    private static final int LIMIT = 100;

    /** How many unchanged columns to show, so that an added or removed row can be recognised. */
    private static final int UNCHANGED_COLUMNS = 3;

    private final Comparison comparison;
    private final Dialect dialect;

    private InspectSql(Comparison comparison) {
        this.comparison = comparison;
        this.dialect = comparison.dialect();
    }

    /** @param named the columns that the explanation speaks of, which are listed even if they are unchanged */
    static String of(Comparison comparison, Differences counted, Collection<String> named) {
        InspectSql writer = new InspectSql(comparison);
        List<ComparedColumn> changed = counted.changed(comparison);

        boolean joinable = !comparison.key().isEmpty()
                && !counted.repeatedKeys()
                && Stream.concat(comparison.key().stream(), changed.stream()).allMatch(writer::isJoinable)
                && !counted.rows().nullKey().any();
        String select = joinable ? writer.sideBySide(changed, writer.unchanged(counted, named)) : writer.rowCounts();
        return writer.dialect.statement(select + "\nLIMIT " + LIMIT);
    }

    private List<ComparedColumn> unchanged(Differences counted, Collection<String> named) {
        List<ComparedColumn> changed = counted.changed(comparison);
        List<ComparedColumn> others = visible(comparison.nonKey()).stream()
                .filter(column -> !changed.contains(column))
                .toList();
        boolean loneRows = counted.rows().added() + counted.rows().removed() > 0;
        return Stream.concat(
                        others.stream().filter(column -> named.contains(column.name())),
                        others.stream()
                                .filter(column -> loneRows && isJoinable(column))
                                .limit(UNCHANGED_COLUMNS))
                .distinct()
                .toList();
    }

    private boolean isJoinable(ComparedColumn column) {
        return Stream.of(column.production(), column.pr())
                .allMatch(side -> dialect.joinable(dialect.type(side.type())));
    }

    /** One line for each differing key, with the old and new value of each changed column. */
    private String sideBySide(List<ComparedColumn> changed, List<ComparedColumn> unchanged) {
        List<ComparedColumn> key = comparison.key();
        Function<DiffSide, String> absent =
                side -> dialect.isNull(value(side, key.get(0)), key.get(0).type());
        List<String> items = new ArrayList<>();
        items.add("CASE WHEN " + absent.apply(DiffSide.PRODUCTION) + " THEN 'added' WHEN " + absent.apply(DiffSide.PR)
                + " THEN 'removed' ELSE 'modified' END AS diff_status");
        for (ComparedColumn column :
                Stream.concat(visible(key).stream(), unchanged.stream()).toList()) {
            items.add("COALESCE(" + value(DiffSide.PR, column) + ", " + value(DiffSide.PRODUCTION, column) + ") AS "
                    + dialect.quote(column.name()));
        }
        for (ComparedColumn column : visible(changed)) {
            for (DiffSide side : DiffSide.values()) {
                items.add(value(side, column) + " AS " + dialect.quote(side.label + "_" + column.name()));
            }
        }
        List<String> differs = new ArrayList<>();
        differs.add(absent.apply(DiffSide.PRODUCTION) + " OR " + absent.apply(DiffSide.PR));
        Equality equality = new Equality(dialect);
        changed.forEach(column ->
                differs.add(equality.changed(value(DiffSide.PRODUCTION, column), value(DiffSide.PR, column), column)));
        return "SELECT\n  " + String.join(",\n  ", items) + "\nFROM " + source(DiffSide.PRODUCTION) + "\nFULL JOIN "
                + source(DiffSide.PR)
                + "\n  ON "
                + Sql.join(
                        "\n  AND ",
                        key,
                        column -> comparable(DiffSide.PRODUCTION, column) + " = " + comparable(DiffSide.PR, column))
                + "\nWHERE " + Sql.chain("\n  OR ", differs);
    }

    /** Each row that the sides hold a different number of times, tolerances aside. */
    private String rowCounts() {
        List<ComparedColumn> columns = comparison.columns();
        String sides = Sql.join(
                "\n  UNION ALL\n",
                List.of(DiffSide.values()),
                side -> "  SELECT "
                        + Sql.join(
                                "",
                                columns,
                                column -> comparable(side, column) + " AS " + dialect.quote(column.name()) + ", ")
                        + side.number + " AS dbt_diff_in_pr\n  FROM " + source(side));
        Function<ComparedColumn, String> name = column -> dialect.quote(column.name());
        List<ComparedColumn> order = visible(comparison.key());
        return "SELECT " + Sql.join("", visible(columns), column -> name.apply(column) + ", ")
                + "SUM(1 - dbt_diff_in_pr) AS rows_in_production, SUM(dbt_diff_in_pr) AS rows_in_pr\nFROM (\n" + sides
                + "\n) both_sides"
                + (columns.isEmpty() ? "" : "\nGROUP BY " + Sql.list(columns, name))
                + "\nHAVING SUM(1 - dbt_diff_in_pr) <> SUM(dbt_diff_in_pr)"
                + (order.isEmpty() ? "" : "\nORDER BY " + Sql.list(order, name));
    }

    private String source(DiffSide side) {
        String from = comparison.relation(side).from();
        return (comparison.partial()
                        ? "(SELECT * FROM " + from + " t" + Sql.where(comparison.scope(side, "t")) + ")"
                        : from)
                + " " + side.label;
    }

    private String value(DiffSide side, ComparedColumn column) {
        return comparison.value(side, column, side.label);
    }

    private String comparable(DiffSide side, ComparedColumn column) {
        return dialect.comparable(value(side, column), column.type());
    }

    private static List<ComparedColumn> visible(List<ComparedColumn> columns) {
        return columns.stream().filter(column -> !column.masked()).toList();
    }
}
