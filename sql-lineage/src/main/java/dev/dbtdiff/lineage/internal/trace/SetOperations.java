package dev.dbtdiff.lineage.internal.trace;

import dev.dbtdiff.lineage.internal.parse.Query.Operator;
import dev.dbtdiff.lineage.internal.parse.UntraceableSqlException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** UNION, INTERSECT and EXCEPT. All but UNION ALL compare whole rows, so there every column decides which rows exist. */
final class SetOperations {
    private SetOperations() {}

    static Rowset combine(List<Rowset> branches, List<Operator> operators, ValueFactory values) {
        if (branches.stream().allMatch(branch -> branch.fields().isOneStar())
                && operators.stream().allMatch(operator -> operator.words().matches("union( all)?"))) {
            return ofStars(branches, operators, values);
        }
        List<Field> heads = new ArrayList<>(branches.get(0).fields().all());
        List<List<Value>> columns = new ArrayList<>();
        heads.forEach(head -> columns.add(new ArrayList<>(List.of(head.value()))));

        Value absent = values.step("absent", null);
        for (int i = 1; i < branches.size(); i++) {
            Operator operator = operators.get(i - 1);
            FieldList branch = branches.get(i).fields();

            values.countSteps((long) heads.size() + branch.all().size());
            if (!operator.words().endsWith("by name")) {
                if (branch.listed.size() != heads.size()) {
                    throw new UntraceableSqlException(
                            "the branches of a set operation have different numbers of columns");
                }
                for (int column = 0; column < heads.size(); column++) {
                    columns.get(column).add(branch.listed.get(column).value());
                }
                continue;
            }
            Set<String> seen = new HashSet<>(heads.stream().map(Field::key).toList());
            for (Field field : branch.listed) {
                if (seen.add(field.key())) {
                    values.countSteps(i);
                    heads.add(field);
                    columns.add(new ArrayList<>(Collections.nCopies(i, absent)));
                }
            }
            for (int column = 0; column < heads.size(); column++) {
                List<Field> same = branch.find(heads.get(column).key());
                columns.get(column).add(same.isEmpty() ? absent : same.get(0).value());
            }
        }
        List<Value> stacked = columns.stream()
                .map(column -> values.step("stack", null, column, List.of()))
                .toList();

        List<Field> fields = new ArrayList<>();
        for (int column = 0; column < heads.size(); column++) {
            fields.add(heads.get(column).with(kept(columns.get(column), stacked.get(column), operators, values)));
        }
        return result(new FieldList(fields, List.of()), stacked, branches, operators, values);
    }

    private static Rowset ofStars(List<Rowset> branches, List<Operator> operators, ValueFactory values) {
        List<Value> others = branches.stream()
                .skip(1)
                .map(branch -> branch.fields().row(values))
                .toList();
        UnknownColumns all = branches.get(0).fields().unknown.get(0).over(others, values);
        return result(new FieldList(List.of(), List.of(all)), List.of(all.all(values)), branches, operators, values);
    }

    /** @param compared every column of every branch */
    private static Rowset result(
            FieldList fields,
            List<Value> compared,
            List<Rowset> branches,
            List<Operator> operators,
            ValueFactory values) {
        List<Value> rows = new ArrayList<>(List.of(branches.get(0).rows()));
        for (int i = 1; i < branches.size(); i++) {
            rows.add(values.step(
                    operators.get(i - 1).words(),
                    operators.get(i - 1).at(),
                    branches.get(i).rows()));
        }
        if (!operators.stream().allMatch(operator -> operator.words().startsWith("union all"))) {
            rows.add(values.set("of", null, compared));
        }
        List<Value> orders =
                branches.stream().flatMap(branch -> branch.order().stream()).toList();
        return new Rowset(
                fields,
                values.step("branches", null, rows, List.of()),
                orders.isEmpty() ? orders : List.of(values.step("orders", null, orders, List.of())));
    }

    /**
     * An output column's value, which leaves out the branches to the right of an EXCEPT, since they only remove rows.
     */
    private static Value kept(List<Value> column, Value stacked, List<Operator> operators, ValueFactory values) {
        List<Value> kept = new ArrayList<>(List.of(column.get(0)));
        for (int i = 1; i < column.size(); i++) {
            if (!operators.get(i - 1).words().startsWith("except")) {
                kept.add(column.get(i));
            }
        }
        return kept.size() == column.size() ? stacked : values.step("stack", null, kept, List.of());
    }
}
