package dev.dbtdiff.report;

import dev.dbtdiff.core.ColumnDiff;
import dev.dbtdiff.core.Rekeyed;
import dev.dbtdiff.core.RowCounts;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.core.TableProfile;
import dev.dbtdiff.gate.verdict.Diffs;
import dev.dbtdiff.gate.verdict.Effect;
import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.Status;
import dev.dbtdiff.gate.verdict.Total;
import dev.dbtdiff.gate.verdict.Words;
import dev.dbtdiff.report.layout.ShortNames;
import dev.dbtdiff.report.layout.Table;
import dev.dbtdiff.report.words.DiffWords;
import dev.dbtdiff.report.words.ModelWords;
import dev.dbtdiff.report.words.Phrases;
import dev.dbtdiff.report.words.TotalWords;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The tables with a row for each model. */
final class ModelTables {
    private static final int MAX_COLUMNS = 2;
    private static final int MAX_TOTALS = 2;

    private ModelTables() {}

    /** Those that block first. Then those that an exposure reads or whose totals move most. */
    static List<ModelReport> bySeverity(List<ModelReport> models, Gate gate, CauseIndex causeIndex) {
        return models.stream()
                .sorted(Comparator.comparing((ModelReport model) -> !gate.blocks(model))
                        .thenComparing(ModelReport::verdict, Comparator.reverseOrder())
                        .thenComparingDouble(model -> -causeIndex.severity().of(model)))
                .toList();
    }

    /**
     * Whether the PR was measured to change any of these models. If not, only their diffs against production can be
     * shown.
     */
    static boolean haveEffects(List<ModelReport> models) {
        return models.stream().anyMatch(model -> model.effectDiff().isPresent());
    }

    /** The main table. A model with no measured effect shows its diff against production instead. */
    static Table of(List<ModelReport> models, CauseIndex causeIndex, Function<ModelReport, String> mark) {
        if (!haveEffects(models)) {
            return againstProduction(models, mark, "Why", model -> CauseWords.why(model, causeIndex));
        }
        List<List<String>> rows = models.stream()
                .map(model ->
                        List.of(name(model, mark), effect(model), totals(model), CauseWords.why(model, causeIndex)))
                .toList();
        return ShortNames.in(
                new Table(List.of("Model", "What this PR changes", ">Totals", "Why"), rows).withoutEmptyColumns());
    }

    static Table againstProduction(
            List<ModelReport> models,
            Function<ModelReport, String> mark,
            String lastHeader,
            Function<ModelReport, String> last) {
        List<String> headers = List.of("Model", ">Rows", ">Added", ">Removed", ">Modified", "Schema", lastHeader);
        List<List<String>> rows = models.stream()
                .map(model -> Stream.of(List.of(name(model, mark)), counts(model), List.of(last.apply(model)))
                        .flatMap(List::stream)
                        .toList())
                .toList();
        return ShortNames.in(new Table(headers, rows).withoutEmptyColumns());
    }

    private static String name(ModelReport model, Function<ModelReport, String> mark) {
        return (mark.apply(model) + " " + Notice.quote(model.name())).strip();
    }

    private static List<String> counts(ModelReport model) {
        TableDiff diff = model.diff();
        if (diff == null) {
            TableProfile profile = model.profile();
            boolean unread = model.status() == Status.ERROR || model.status() == Status.SKIPPED;
            return List.of(
                    profile != null ? Words.number(profile.rows()) : unread ? ModelWords.state(model) : "",
                    "",
                    "",
                    "",
                    "");
        }
        RowCounts rows = diff.rows();
        String size = rows.production() == rows.pr()
                ? Words.number(rows.pr())
                : Words.number(rows.production()) + " → " + Words.number(rows.pr());
        return List.of(
                size + (diff.scope() == null ? "" : " (part)"),
                DiffTables.unlessZero(rows.added()),
                DiffTables.unlessZero(rows.removed()),
                DiffTables.share(rows.modified(), rows.production()),
                DiffWords.schema(diff.schema()));
    }

    private static String effect(ModelReport model) {
        TableDiff diff = model.shownDiff();
        TableProfile profile = model.profile();
        if (diff == null) {
            return profile != null
                    ? "a new model of " + Words.count(profile.rows(), "row")
                    : model.status() == Status.IDENTICAL ? "no rows" : ModelWords.state(model);
        }
        if (model.effectDiff().isPresent()) {
            return changes(diff);
        }
        boolean none = model.effect() != null && model.effect().state() == Effect.State.NONE;
        return (none ? "no rows" : "not measured")
                + (diff.identical() ? (none ? "" : "; equals production") : "; against production: " + changes(diff));
    }

    /** Such as "loses 3 of 230 rows; `fare` in 25 of 230 rows; +1 column". */
    private static String changes(TableDiff declared) {
        TableDiff diff = Diffs.onBestKey(declared);
        RowCounts rows = diff.rows();
        List<String> parts = new ArrayList<>();
        if (Diffs.onlyReplacesRows(diff)) {
            parts.add(Phrases.ofRows(rows.removed(), rows.production()));
        } else {
            parts.add(rows.removed() == 0 ? "" : "loses " + Phrases.ofRows(rows.removed(), rows.production()));
            parts.add(rows.added() == 0 ? "" : "gains " + Words.count(rows.added(), "row"));
        }
        if (rows.modified() > 0) {
            List<ColumnDiff> changed = diff.changedColumns();
            String names = Phrases.few(changed.stream().map(ColumnDiff::name).toList(), MAX_COLUMNS, "column");
            String size = Phrases.ofRows(rows.modified(), rows.production());
            parts.add(
                    changed.stream().allMatch(column -> column.changed() == rows.modified())
                            ? names + " in " + size
                            : size + ", in " + names);
        }
        Rekeyed rekeyed = declared.rekeyed();
        if (rekeyed != null && rekeyed.renumbered() != null) {
            parts.add("renumbers " + Notice.quote(rekeyed.renumbered()));
        }
        parts.add(DiffWords.schema(diff.schema()));
        return parts.stream().filter(part -> !part.isEmpty()).collect(Collectors.joining("; "))
                + (declared.scope() == null ? "" : " (part)");
    }

    private static String totals(ModelReport model) {
        List<Total> moving = Severity.totals(model).stream()
                .filter(total -> total.movement().kind() != Total.Movement.Kind.SAME)
                .toList();
        int more = moving.size() - MAX_TOTALS;
        return moving.stream()
                .limit(MAX_TOTALS)
                .map(total -> Notice.quote(total.name()) + " " + TotalWords.brief(total.movement()))
                .collect(Collectors.joining(", ", "", Phrases.andMore(more, "total")));
    }
}
