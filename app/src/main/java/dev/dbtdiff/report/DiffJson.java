package dev.dbtdiff.report;

import dev.dbtdiff.core.Cell;
import dev.dbtdiff.core.ChangePattern;
import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.ColumnDiff;
import dev.dbtdiff.core.ColumnStats;
import dev.dbtdiff.core.RowCounts;
import dev.dbtdiff.core.SchemaDiff;
import dev.dbtdiff.core.Segment;
import dev.dbtdiff.core.Sides;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.core.TableProfile;
import dev.dbtdiff.core.Timing;
import dev.dbtdiff.gate.verdict.ColumnRole;
import dev.dbtdiff.gate.verdict.Effect;
import dev.dbtdiff.gate.verdict.Total;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The part of a model's JSON that comes from the warehouse. */
final class DiffJson {
    private DiffJson() {}

    static void add(Json model, @Nullable TableDiff diff, @Nullable TableProfile profile, List<ColumnRole> roles) {
        if (diff == null) {
            model.putNullable("rows", profile, DiffJson::rows)
                    .put("schema", null)
                    .put("columns", List.of())
                    .put("segment", null)
                    .put("removed_segment", null)
                    .put("rekeyed", null)
                    .put("scope", null)
                    .put("samples", List.of())
                    .put("sql", null)
                    .putNullable("timing", profile == null ? null : profile.timing(), DiffJson::timing);
            return;
        }
        addRows(model, diff, roles)
                .put("schema", schema(diff.schema()))
                .putNullable(
                        "scope",
                        diff.scope(),
                        scope -> new Json()
                                .put("where", scope.where())
                                .put("sample_percent", scope.samplePercent())
                                .put("event_time", scope.overlapColumn())
                                .put("left_out", sides(scope.leftOut())))
                .putNullable(
                        "rekeyed",
                        diff.rekeyed(),
                        rekeyed -> addRows(
                                new Json()
                                        .put("reason", rekeyed.reason())
                                        .put("renumbered", rekeyed.renumbered())
                                        .put("key", rekeyed.diff().key()),
                                rekeyed.diff(),
                                roles))
                .put("timing", timing(diff.timing()));
    }

    /**
     * Adds a root cause's own effect. Every field is null if the effect could not be measured apart from other changes.
     */
    static Json addEffect(Json cause, @Nullable TableDiff effect) {
        if (effect == null) {
            return cause.put("key", null).put("rows", null).put("schema", null).put("columns", null);
        }
        return cause.put("key", new Json().put("columns", effect.key()))
                .put("rows", rows(effect.rows()))
                .put("schema", schema(effect.schema()))
                .put("columns", effect.columns(), column -> column(column, effect.rows(), List.of()));
    }

    /** The fields that depend on the key. */
    private static Json addRows(Json json, TableDiff diff, List<ColumnRole> roles) {
        return json.put("rows", rows(diff.rows()))
                .put("columns", diff.columns(), column -> column(column, diff.rows(), roles))
                .putNullable("segment", diff.segment(), DiffJson::segment)
                .putNullable("removed_segment", diff.removedSegment(), DiffJson::segment)
                .put(
                        "samples",
                        diff.samples(),
                        sample -> new Json()
                                .put("kind", sample.kind())
                                .put("production", row(diff, sample.production()))
                                .put("pr", row(diff, sample.pr()))
                                .put("changed", sample.changed()))
                .put("sql", diff.inspectSql());
    }

    private static Json segment(Segment segment) {
        return new Json()
                .put("column", segment.column())
                .put("value", segment.value().text())
                .put("hidden", segment.value().hidden())
                .put("rows", segment.rows());
    }

    /** Every row of a new model is an added one. */
    private static Json rows(TableProfile profile) {
        Sides nullKey = new Sides(0, profile.nullKey());
        Sides duplicateKey = new Sides(0, profile.duplicateKey());
        return rows(new RowCounts(profile.rows(), 0, 0, 0, nullKey, duplicateKey, Sides.NONE))
                .put("distinct_keys", null);
    }

    private static Json rows(RowCounts rows) {
        return JsonReport.sides(rows.production(), rows.pr())
                .put("added", rows.added())
                .put("removed", rows.removed())
                .put("modified", rows.modified())
                .put("unchanged", rows.unchanged())
                .put("null_key", sides(rows.nullKey()))
                .put("duplicate_key", sides(rows.duplicateKey()))
                .put("distinct_keys", sides(rows.distinctKeys()));
    }

    private static Json schema(SchemaDiff schema) {
        Function<Column, Json> column =
                c -> new Json().put("name", c.name()).put("type", c.type()).put("position", c.position());
        return new Json()
                .put("added", schema.added(), column)
                .put("removed", schema.removed(), column)
                .put(
                        "retyped",
                        schema.retyped(),
                        c -> new Json()
                                .put("name", c.name())
                                .put("from", c.from())
                                .put("to", c.to()))
                .put(
                        "renamed",
                        schema.renamed(),
                        c -> new Json().put("from", c.from()).put("to", c.to()))
                .put("reordered", schema.reordered())
                .put("production", schema.production(), column)
                .put("pr", schema.pr(), column);
    }

    private static Json lineage(ColumnRole role) {
        return new Json()
                .put("role", role.role())
                .put(
                        "from",
                        role.from(),
                        from -> new Json().put("unique_id", from.uniqueId()).put("column", from.column()));
    }

    private static Json column(ColumnDiff column, RowCounts rows, List<ColumnRole> roles) {
        ColumnRole role = column.changed() == 0
                ? null
                : roles.stream()
                        .filter(each -> each.column().equals(column.name()))
                        .findFirst()
                        .orElse(null);
        boolean profiled = column.production() != null && column.pr() != null;
        return new Json()
                .put("name", column.name())
                .put("changed", column.changed())
                .put("within_tolerance", column.withinTolerance())
                .put("matches", rows.modified() + rows.unchanged() - column.changed())
                .put("masked", column.masked())
                .putNullable("lineage", role, DiffJson::lineage)
                .putNullable("nulls", column.nulls(), DiffJson::sides)
                .put("patterns", column.patterns(), DiffJson::pattern)
                .put(
                        "transitions",
                        column.transitions(),
                        change -> new Json()
                                .put("from", change.from().text())
                                .put("to", change.to().text())
                                .put("rows", change.rows()))
                .put(
                        "stats",
                        !profiled
                                ? null
                                : new Json()
                                        .putNullable("production", column.production(), DiffJson::stats)
                                        .putNullable("pr", column.pr(), DiffJson::stats));
    }

    private static Json pattern(ChangePattern pattern) {
        Json json = new Json().put("kind", pattern.kind()).put("rows", pattern.rows());
        Duration interval = pattern.interval();
        if (interval != null) {
            return json.put(
                    "seconds",
                    BigDecimal.valueOf(interval.toMillis(), 3)
                            .add(BigDecimal.valueOf(
                                    interval.minusMillis(interval.toMillis()).toNanos(), 9)));
        }
        return switch (pattern.kind()) {
            case SCALED -> json.put("factor", pattern.amount());
            case SHIFTED -> json.put("amount", pattern.amount());
            case ROUNDED, TRUNCATED, ROUNDED_UP -> json.put("places", pattern.amount());
            case REMAPPED -> json.put("values", pattern.amount());
            case NULL_FILLED, NULLED, CASE_ONLY, WHITESPACE_ONLY -> json;
        };
    }

    private static Json stats(ColumnStats stats) {
        return new Json()
                .put("rows", stats.rows())
                .put("nulls", stats.nulls())
                .put("distinct", stats.distinct())
                .putNullable(
                        "numbers",
                        stats.numbers(),
                        numbers -> new Json()
                                .put("min", numbers.min())
                                .put("max", numbers.max())
                                .put("mean", numbers.mean())
                                .put("median", numbers.median())
                                .put("median_estimated", numbers.medianEstimated())
                                .put("sum", numbers.sum()))
                .put(
                        "values",
                        stats.values(),
                        count -> new Json().put("value", count.value().text()).put("rows", count.rows()));
    }

    /** A masked column is left out, since null would say that it holds NULL. */
    private static @Nullable Json row(TableDiff diff, List<Cell> cells) {
        Json row = new Json();
        for (int i = 0; i < cells.size(); i++) {
            if (!cells.get(i).hidden()) {
                row.put(diff.columns().get(i).name(), cells.get(i).text());
            }
        }
        return cells.isEmpty() ? null : row;
    }

    private static Json timing(Timing timing) {
        return new Json()
                .put("diff_ms", timing.diffMs())
                .put("explain_ms", timing.explainMs())
                .put("queries", timing.queries());
    }

    private static Json sides(Sides sides) {
        return JsonReport.sides(sides.production(), sides.pr());
    }

    /** @param profile of a new model, all of whose rows are the PR's doing */
    static Json effect(Effect effect, @Nullable TableProfile profile, List<ColumnRole> roles) {
        Json json = new Json()
                .put("state", effect.state())
                .put("reason", effect.reason())
                .put("message", effect.why());
        TableDiff diff = effect.diff();
        Json measured = diff == null
                ? json.put("key", null)
                        .putNullable("rows", profile, DiffJson::rows)
                        .put("schema", null)
                        .put("columns", null)
                : json.put("key", new Json().put("columns", diff.key()))
                        .put("rows", rows(diff.rows()))
                        .put("schema", schema(diff.schema()))
                        .put("columns", diff.columns(), column -> column(column, diff.rows(), roles));
        return measured.put("totals", effect.totals(), DiffJson::total);
    }

    private static Json total(Total total) {
        return movement(new Json().put("name", total.name()), total.movement())
                .put("time_column", total.timeColumn())
                .put("grain", total.grain())
                .put(
                        "periods",
                        total.periods(),
                        period -> movement(new Json().put("period", period.start()), period.movement()));
    }

    /** The values are text, since many readers of JSON would round a long decimal. */
    private static Json movement(Json json, Total.Movement movement) {
        return json.put(
                        "before",
                        movement.before() == null ? null : movement.before().toPlainString())
                .put("after", movement.after() == null ? null : movement.after().toPlainString())
                .put("change_percent", movement.percent())
                .put("change", movement.kind());
    }
}
