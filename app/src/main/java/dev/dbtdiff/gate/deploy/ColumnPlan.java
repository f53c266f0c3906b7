package dev.dbtdiff.gate.deploy;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.dbt.project.DbtAdapter;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.verdict.Deploy.SchemaChange;
import dev.dbtdiff.gate.verdict.Deploy.SchemaChange.Outcome;
import dev.dbtdiff.manifest.Node;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BinaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * What an incremental run does where the columns that it selects are not the table's.
 *
 * @param table the table's columns before the run
 * @param setting the model's {@code on_schema_change}
 * @param byName whether the run hands the warehouse whole rows, so that a missing column is NULL and an extra one an error
 */
public record ColumnPlan(List<Column> table, List<Column> selected, String setting, boolean byName) {
    private static final String IGNORE = "ignore";
    private static final String SYNC = "sync_all_columns";
    private static final String APPEND = "append_new_columns";
    private static final String FAIL = "fail";
    private static final Pattern TEXT = Pattern.compile("(?i)text|string|(n?varchar|character varying)(\\(\\d+\\))?");

    public static ColumnPlan of(Node node, DbtAdapter adapter, List<Column> table, List<Column> selected) {
        String written = Objects.requireNonNullElse(node.configText("on_schema_change"), IGNORE);
        boolean wholeRows = "merge".equals(node.configText("incremental_strategy")) && adapter.mergesByName();
        // A table that is built afresh takes whatever columns it is given. dbt reads an unknown setting as the default.
        return new ColumnPlan(
                table,
                selected,
                !Project.keepsRows(node) ? SYNC : Set.of(SYNC, APPEND, FAIL).contains(written) ? written : IGNORE,
                wholeRows);
    }

    /** The table's columns after the run. */
    public List<Column> result() {
        return switch (setting) {
            case SYNC -> selected;
            case APPEND ->
                Stream.concat(table.stream(), without(selected, table).stream()).toList();
            default -> table;
        };
    }

    public boolean fails() {
        return change().filter(change -> change.outcome() == Outcome.FAILS).isPresent();
    }

    /**
     * The schema change that the PR causes. It leaves out what the base's code causes too, such as a column that
     * production has been ignoring for months.
     */
    public Optional<SchemaChange> changeSince(ColumnPlan base) {
        Optional<SchemaChange> old = base.change();
        return change().flatMap(now -> {
            SchemaChange was = old.filter(
                            found -> found.outcome() == now.outcome() || found.outcome() == Outcome.APPLIED)
                    .orElse(null);
            if (was == null) {
                return Optional.of(now);
            }
            BinaryOperator<List<String>> fresh = (all, known) ->
                    all.stream().filter(name -> !known.contains(name)).toList();
            SchemaChange own = new SchemaChange(
                    now.outcome(),
                    setting,
                    fresh.apply(now.added(), was.added()),
                    fresh.apply(now.removed(), was.removed()),
                    fresh.apply(now.retyped(), was.retyped()));
            boolean nothingNew = own.added().isEmpty()
                    && own.removed().isEmpty()
                    && own.retyped().isEmpty();
            return !nothingNew
                    ? Optional.of(own)
                    : was.outcome() == now.outcome() ? Optional.empty() : Optional.of(now);
        });
    }

    private Optional<SchemaChange> change() {
        List<String> added = without(selected, table).stream().map(Column::name).toList();
        List<String> removed =
                without(table, selected).stream().map(Column::name).toList();
        List<String> retyped = selected.stream()
                .filter(column -> find(table, column.name())
                        .filter(old -> !fits(column, old))
                        .isPresent())
                .map(Column::name)
                .toList();
        if (added.isEmpty() && removed.isEmpty() && retyped.isEmpty()) {
            return Optional.empty();
        }
        Outcome outcome = switch (setting) {
            case FAIL -> Outcome.FAILS;
            case SYNC -> Outcome.APPLIED;
            case APPEND -> added.isEmpty() ? Outcome.IGNORED : Outcome.APPLIED;
            // dbt selects each of the table's columns from the new rows.
            default -> (byName ? added : removed).isEmpty() ? Outcome.IGNORED : Outcome.FAILS;
        };
        return Optional.of(new SchemaChange(outcome, setting, added, removed, retyped));
    }

    /** Whether the table ends up with the columns of a full refresh. */
    public static boolean isComplete(SchemaChange change) {
        return change.outcome() == Outcome.APPLIED
                && (change.setting().equals(SYNC)
                        || (change.removed().isEmpty() && change.retyped().isEmpty()));
    }

    /**
     * Whether the two types count as the same. All text types do, since dbt widens a text column whatever the setting.
     */
    static boolean fits(Column one, Column other) {
        return one.type().equalsIgnoreCase(other.type())
                || (TEXT.matcher(one.type()).matches()
                        && TEXT.matcher(other.type()).matches());
    }

    public static Optional<Column> find(List<Column> columns, String name) {
        return columns.stream()
                .filter(column -> column.name().equalsIgnoreCase(name))
                .findFirst();
    }

    private static List<Column> without(List<Column> columns, List<Column> others) {
        return columns.stream()
                .filter(column -> find(others, column.name()).isEmpty())
                .toList();
    }
}
