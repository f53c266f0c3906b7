package dev.dbtdiff.gate.effect;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.ColumnDiff;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.RowCounts;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.gate.deploy.ColumnPlan;
import dev.dbtdiff.gate.deploy.StaleRowsSql;
import dev.dbtdiff.gate.effect.NodeQuestions.AnswerPending;
import dev.dbtdiff.gate.effect.Question.Purpose;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.gate.totals.TotalsPlan;
import dev.dbtdiff.gate.verdict.Deploy;
import dev.dbtdiff.manifest.Node;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Counts the rows of an effect that a table still gets wrong after production's next run, and those that a full refresh would lose. */
final class StaleRowCounter {
    /** @param lost absent where it was not counted */
    record Counts(Deploy.StaleRows stale, @Nullable Long lost) {}

    private static final Pattern DAY = Pattern.compile("\\d{4}-\\d\\d-\\d\\d");

    private final RunFacts facts;
    private final Queries queries;
    private final NodeQuestions questions;
    private final Node node;
    private final DiffOptions settings;
    private final List<Column> columns;

    /**
     * @param settings the model's own, under which its effect was counted
     * @param columns those of production's table
     */
    StaleRowCounter(
            RunFacts facts,
            Queries queries,
            NodeQuestions questions,
            Node node,
            DiffOptions settings,
            List<Column> columns) {
        this.columns = columns;
        this.facts = facts;
        this.queries = queries;
        this.questions = questions;
        this.node = node;
        this.settings = settings;
    }

    /** An upper bound for when the rows cannot be looked up in the table by key: every row that differs. */
    static Counts atMost(RowCounts rows) {
        return new Counts(
                new Deploy.StaleRows(rows.differing(), rows.modified(), rows.differing() == 0, null, null), null);
    }

    /**
     * @param table as the next run leaves it, or as it is now if that is not known
     * @param added the new columns that the table gets
     */
    Counts count(Evidence.Different versions, TableDiff effect, Rows table, List<String> added, boolean afterRun)
            throws AnswerPending {
        RowCounts rows = effect.rows();
        try {
            if (!effect.key().isEmpty()
                    && rows.nullKey().production() + rows.nullKey().pr() == 0) {
                return byKey(versions, effect, table, added, afterRun);
            }
        } catch (Unprovable notComparable) {
            // As with a changed column of a type that cannot be grouped by. The effect's own count still bounds it.
        }
        return added.isEmpty()
                ? atMost(rows)
                : new Counts(
                        new Deploy.StaleRows(
                                rows.differing() + rows.unchanged(),
                                rows.modified() + rows.unchanged(),
                                false,
                                null,
                                null),
                        null);
    }

    private Counts byKey(
            Evidence.Different versions, TableDiff effect, Rows table, List<String> added, boolean afterRun)
            throws Unprovable, AnswerPending {
        queries.requirePlainNames(node, effect.schema().pr());
        queries.requirePlainNames(node, columns);
        StaleRowsSql sql = new StaleRowsSql(facts.production().syntax(), effect.key());
        List<String> changed =
                effect.changedColumns().stream().map(ColumnDiff::name).toList();
        Rows.Query keys = queries.derived(
                node,
                sql.keys(
                        queries.text(versions.before()),
                        queries.text(versions.after()),
                        queries.text(table),
                        changed,
                        added),
                List.of(versions.before(), versions.after(), table));
        Rows.Query held = queries.derived(node, sql.inEffect(queries.text(table), keys.name()), List.of(table, keys));
        Rows.Query wanted = queries.derived(
                node, sql.inEffect(queries.text(versions.after()), keys.name()), List.of(versions.after(), keys));
        questions.keep(keys, held, wanted);

        List<String> compared = Stream.of(effect.key(), changed, added)
                .flatMap(List::stream)
                .distinct()
                .toList();
        TableDiff stale = questions.diff(
                Purpose.STALE_ROWS,
                held,
                wanted,
                settings.toBuilder()
                        .key(effect.key())
                        .includeColumns(compared)
                        .excludeColumns(List.of())
                        .samplePercent(null)
                        .overlapColumn(null));
        long count = stale.rows().differing();
        Optional<String> time = timeColumn(effect)
                .filter(name -> count > 0
                        && stale.scope() == null
                        && ColumnPlan.find(effect.schema().removed(), name).isEmpty());
        List<String> days = time.isEmpty()
                ? List.of()
                : questions
                        .read(
                                Purpose.STALE_PERIOD,
                                queries.derived(
                                        node,
                                        sql.period(held.name(), wanted.name(), compared, time.get()),
                                        List.of(held, wanted)),
                                List.of(time.get()))
                        .stream()
                        .map(DAY::matcher)
                        .filter(Matcher::lookingAt)
                        .map(Matcher::group)
                        .toList();
        Long lost = readsAllOfItsSources()
                ? questions
                        .counts(
                                Purpose.LOST_ROWS,
                                queries.derived(node, StaleRowsSql.lostRows(keys.name()), List.of(keys)))
                        .get(0)
                : null;
        return new Counts(
                new Deploy.StaleRows(
                        count,
                        stale.rows().modified(),
                        afterRun || count == 0,
                        days.size() == 2 ? days.get(0) : null,
                        days.size() == 2 ? days.get(1) : null),
                lost);
    }

    /**
     * Whether CI certainly built on all the source data. If it built on recent rows alone, the older ones would look
     * lost.
     */
    private boolean readsAllOfItsSources() {
        return facts.isPreview()
                || facts.pr().nodes(Graph.reach(List.of(node.uniqueId()), facts.pr()::parents)).stream()
                        .noneMatch(above -> above.kind() == Node.Kind.SOURCE
                                ? facts.production().nodes(List.of(above.uniqueId())).stream()
                                        .anyMatch(was -> !Objects.equals(was.relationName(), above.relationName()))
                                : facts.isBuilt(above) && facts.sql().branchesOnTarget(above));
    }

    /**
     * The column that dates the stale rows: the one that splits the model's totals by period, or else its only date
     * column.
     */
    private Optional<String> timeColumn(TableDiff effect) {
        List<Column> dates = columns.stream()
                .filter(column -> column.type().matches("(?i)(date|timestamp).*"))
                .toList();
        return new TotalsPlan(facts, node, effect, List.of())
                .timeColumns().stream()
                        .flatMap(name -> ColumnPlan.find(dates, name).stream())
                        .findFirst()
                        .or(() -> dates.stream().findFirst().filter(any -> dates.size() == 1))
                        .map(Column::name);
    }
}
