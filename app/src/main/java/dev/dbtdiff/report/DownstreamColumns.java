package dev.dbtdiff.report;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.gate.verdict.ColumnRef;
import dev.dbtdiff.gate.verdict.ColumnRole;
import dev.dbtdiff.gate.verdict.Diffs;
import dev.dbtdiff.gate.verdict.ModelLineage;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.RootCause;
import java.util.List;
import java.util.stream.Stream;

/** Uses column lineage to say which columns of a downstream model an edit changes. */
final class DownstreamColumns {
    private static final int COLUMNS_PER_MODEL = 2;

    private DownstreamColumns() {}

    static List<ColumnRole> roles(ModelReport model, ColumnRole.Role role) {
        return Stream.ofNullable(model.lineage())
                .flatMap(lineage -> lineage.columns().stream())
                .filter(column -> column.role() == role)
                .toList();
    }

    static String name(ColumnRef column) {
        return column.name() + "." + column.column();
    }

    /**
     * The model's changed or new columns that are made from the cause's columns, as {@code model.column}. Gives just
     * the model's name if there are none, or more than two.
     */
    static List<String> in(ModelReport model, RootCause cause) {
        Stream<String> changed = roles(model, ColumnRole.Role.ECHO).stream()
                .filter(column ->
                        column.from().stream().anyMatch(from -> from.uniqueId().equals(cause.uniqueId())))
                .map(ColumnRole::column);
        Stream<String> added = Stream.ofNullable(model.shownDiff())
                .flatMap(diff -> diff.schema().added().stream())
                .map(Column::name)
                .filter(column -> fedBy(cause, model).anyMatch(column::equalsIgnoreCase));
        List<String> columns = Stream.concat(changed, added)
                .map(column -> model.name() + "." + column)
                .toList();
        return columns.isEmpty() || columns.size() > COLUMNS_PER_MODEL ? List.of(model.name()) : columns;
    }

    /** Whether an upstream cause adds and removes no rows, and none of its columns is traced into this model. */
    static boolean doesNotFlowInto(ModelReport model, RootCause cause) {
        TableDiff effect = cause.effect();
        ModelLineage lineage = model.lineage();
        return effect != null
                && !Diffs.addsOrRemovesRows(effect)
                && lineage != null
                && lineage.reach() != null
                && (!cause.flows().isEmpty() || onlyAddsColumnsElsewhere(effect, model))
                && fedBy(cause, model).findAny().isEmpty()
                && lineage.columns().stream()
                        .flatMap(column -> column.from().stream())
                        .noneMatch(from -> from.uniqueId().equals(cause.uniqueId()));
    }

    private static boolean onlyAddsColumnsElsewhere(TableDiff effect, ModelReport model) {
        TableDiff diff = model.shownDiff();
        return Diffs.onlyAddsColumns(effect) && diff != null && !diff.schema().changed();
    }

    private static Stream<String> fedBy(RootCause cause, ModelReport model) {
        return cause.flows().stream()
                .flatMap(flow -> flow.reaches().stream())
                .filter(column -> column.uniqueId().equals(model.subject().uniqueId()))
                .map(ColumnRef::column);
    }
}
