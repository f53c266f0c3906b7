package dev.dbtdiff.core.internal.explain;

import dev.dbtdiff.core.Cell;
import dev.dbtdiff.core.SampleRow;
import dev.dbtdiff.core.internal.compare.AlignedRows;
import dev.dbtdiff.core.internal.compare.ComparedColumn;
import dev.dbtdiff.core.internal.compare.Comparison;
import dev.dbtdiff.core.internal.jdbc.QueryBatch;
import dev.dbtdiff.core.internal.jdbc.SharedScan;
import dev.dbtdiff.core.internal.sql.Aggregation;
import dev.dbtdiff.core.internal.sql.ColumnType.Family;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.Sql;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;

/**
 * For some columns, the value that all the differing rows have, where they have just one; and that of the removed rows.
 */
record SharedValues(Map<ComparedColumn, Cell> ofAll, Map<ComparedColumn, Cell> ofRemoved) {

    static final SharedValues NONE = new SharedValues(Map.of(), Map.of());

    /** In a column of any other family, only NULL is of interest. */
    private static final Set<Family> FAMILIES = EnumSet.of(Family.TEXT, Family.BOOLEAN, Family.EXACT, Family.DATE);

    static boolean canBeSegment(ComparedColumn column, Cell value) {
        return value.equals(Cell.NULL) || FAMILIES.contains(column.type().family());
    }

    /** @param differing over {@link AlignedRows#differing}, with these columns */
    static Supplier<SharedValues> ask(SharedScan differing, Comparison comparison, List<ComparedColumn> columns) {
        if (columns.isEmpty()) {
            return () -> NONE;
        }
        Dialect dialect = comparison.dialect();
        List<String> inputs = new ArrayList<>(List.of("@removed"));
        List<String> values = new ArrayList<>(List.of(Sql.flag(AlignedRows.is(SampleRow.Kind.REMOVED))));
        for (ComparedColumn column : columns) {
            inputs.add("@" + column.alias());
            values.add(
                    FAMILIES.contains(column.type().family())
                            ? comparison.carried(column).text(column.alias())
                            : "CASE WHEN " + column.alias() + " IS NOT NULL THEN 'some' END");
        }
        Aggregation.Builder aggregation = Aggregation.from(null, inputs).groupBy(List.of("@removed"));
        List<String> cells = new ArrayList<>(List.of(differing.count("@removed")));
        for (String name : inputs.subList(1, inputs.size())) {
            String form = dialect.comparable(name, dialect.textType());
            String count = "COUNT(" + name + ")";
            String single = count + " = 0 OR (" + count + " = COUNT(*) AND MIN(" + form + ") = MAX(" + form + "))";
            aggregation.as(name + "_single", Sql.flag(single)).as(name + "_value", "MIN(" + name + ")");
            cells.add(differing.count(name + "_single"));
            cells.add("CASE WHEN " + name + "_single = 1 THEN " + name + "_value END");
        }
        Supplier<List<QueryBatch.Row>> answer =
                differing.ask(aggregation.answer(Sql.ALWAYS, cells), AlignedRows.EACH_DIFFERENCE, values);
        return () -> new SharedValues(
                singles(columns, answer.get()),
                singles(
                        columns,
                        answer.get().stream().filter(row -> row.count(0) == 1).toList()));
    }

    private static Map<ComparedColumn, Cell> singles(List<ComparedColumn> columns, List<QueryBatch.Row> groups) {
        Map<ComparedColumn, Cell> values = new LinkedHashMap<>();
        for (int i = 0; i < columns.size(); i++) {
            int at = 1 + 2 * i;
            List<Cell> seen = groups.stream()
                    .map(row -> Cell.of(row.text(at + 1)))
                    .distinct()
                    .toList();
            if (seen.size() == 1
                    && groups.stream().allMatch(row -> row.count(at) == 1)
                    && canBeSegment(columns.get(i), seen.get(0))) {
                values.put(columns.get(i), seen.get(0));
            }
        }
        return values;
    }
}
