package dev.dbtdiff.core.internal.totals;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.internal.compare.ComparedColumn;
import dev.dbtdiff.core.internal.compare.Comparison;
import dev.dbtdiff.core.internal.compare.ReadableSource;
import dev.dbtdiff.core.internal.jdbc.QueryBatch;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.sql.ColumnType;
import dev.dbtdiff.core.internal.sql.ColumnType.Family;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.DiffSide;
import dev.dbtdiff.core.internal.sql.Sql;
import dev.dbtdiff.core.totals.TableTotals;
import dev.dbtdiff.core.totals.TableTotals.Amount;
import dev.dbtdiff.core.totals.TableTotals.Grain;
import dev.dbtdiff.core.totals.TotalsRequest;
import dev.dbtdiff.core.totals.TotalsRequest.Measure;
import java.sql.SQLException;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * The one statement that totals both sides. The grain is chosen from its answer, so sums come by the day and are added up afterwards. A measure
 * such as an average cannot be added up, so with one of those the statement groups by every grain at once.
 */
final class TotalsQuery {
    private static final ColumnType DATE = ColumnType.of("DATE", Family.DATE);

    /** Ten billion numbers can be summed where each leaves this many of a decimal's digits free. */
    private static final int SPARE_DIGITS = 10;

    private final Session session;
    private final Comparison comparison;
    private final Dialect dialect;

    TotalsQuery(Session session, Comparison comparison) {
        this.session = session;
        this.comparison = comparison;
        this.dialect = comparison.dialect();
    }

    /** @param avoidsOverflow whether a column with very long numbers counts as an overflow, instead of risking the statement */
    TableTotals run(TotalsRequest request, boolean avoidsOverflow, Map<String, String> failedMeasures) {
        List<ComparedColumn> sums = comparison.columns().stream()
                .filter(column -> request.columns().contains(column.name()) && !column.masked())
                .filter(column -> type(column.production()).isNumber()
                        && type(column.pr()).isNumber())
                .toList();
        Map<DiffSide, Map<Measure, ColumnType>> types = types(request.measures());
        Map<String, String> failed = new HashMap<>(failedMeasures);
        List<Measure> measures = new ArrayList<>();
        for (Measure measure : request.measures()) {
            if (types.values().stream().allMatch(side -> typeOf(side, measure).isNumber())) {
                measures.add(measure);
            } else {
                failed.put(measure.name(), "It does not give a number.");
            }
        }
        if (sums.isEmpty() && measures.isEmpty()) {
            return new TableTotals(null, null, List.of(), List.of(), failed);
        }
        Optional<String> time = timeColumn(request.timeColumns());
        List<Grain> grains =
                time.isEmpty() ? List.of() : measures.isEmpty() ? List.of(Grain.DAY) : List.of(Grain.values());

        QueryBatch batch = new QueryBatch(dialect);
        List<Runnable> readings = new ArrayList<>();
        Subtotals subtotals = new Subtotals();
        for (DiffSide side : DiffSide.values()) {
            List<String> cells = new ArrayList<>(groupCells(grains));
            List<Function<QueryBatch.Row, Subtotal>> readers = new ArrayList<>();
            sums.forEach(column -> readers.add(sum(cells, side.of(column.production(), column.pr()), avoidsOverflow)));
            Map<Measure, ColumnType> own = Objects.requireNonNull(types.get(side));
            measures.forEach(measure -> readers.add(measure(cells, measure, typeOf(own, measure))));
            List<QueryBatch.Row> rows = batch.rows(cells, grouped(side, time, grains));
            readings.add(() -> rows.forEach(
                    row -> subtotals.add(side, group(row), Sql.each(readers, reader -> reader.apply(row)))));
        }
        batch.run(session);
        readings.forEach(Runnable::run);

        Optional<Grain> grain = Grains.of(subtotals.days());
        if (grains.size() == 1) {
            subtotals.addUpDays(grain);
        }
        List<TableTotals.Series> series = subtotals.series(
                Stream.concat(
                                sums.stream().map(ComparedColumn::name),
                                measures.stream().map(Measure::name))
                        .toList(),
                grain);
        return new TableTotals(
                grain.isEmpty() ? null : time.orElseThrow(),
                grain.orElse(null),
                series.subList(0, sums.size()),
                series.subList(sums.size(), series.size()),
                failed);
    }

    /** What each measure gives on each side. It reads no row, and fails if a measure is not valid there. */
    Map<DiffSide, Map<Measure, ColumnType>> types(List<Measure> measures) {
        Map<DiffSide, Map<Measure, ColumnType>> types = new HashMap<>();
        for (DiffSide side : DiffSide.values()) {
            Map<Measure, ColumnType> own = new HashMap<>();
            types.put(side, own);
            if (measures.isEmpty()) {
                continue;
            }
            // The count makes the warehouse refuse a measure that is no aggregate.
            String select = "SELECT "
                    + Sql.list(
                            measures,
                            measure -> ReadableSource.bracket(measure.sql()) + " AS dbt_diff_m"
                                    + measures.indexOf(measure))
                    + ", COUNT(*) AS dbt_diff_rows FROM " + comparison.fromFiltered(side);
            try {
                List<Column> columns = session.columns(new Source.Query(select));
                measures.forEach(measure -> own.put(measure, type(columns.get(measures.indexOf(measure)))));
            } catch (SQLException error) {
                throw session.failures().badMeasure(error);
            }
        }
        return types;
    }

    private static ColumnType typeOf(Map<Measure, ColumnType> types, Measure measure) {
        return Objects.requireNonNull(types.get(measure));
    }

    private ColumnType type(Column column) {
        return dialect.type(column.type());
    }

    private Optional<String> timeColumn(List<String> preferred) {
        DiffOptions options = comparison.options();
        List<String> dates = comparison.columns().stream()
                .map(ComparedColumn::name)
                .filter(this::isDate)
                .toList();
        return Stream.concat(preferred.stream().filter(this::isDate), dates.size() == 1 ? dates.stream() : Stream.of())
                .filter(name -> Stream.concat(options.maskColumns().stream(), options.excludeColumns().stream())
                        .noneMatch(name::equalsIgnoreCase))
                .findFirst()
                .flatMap(comparison.pr()::find)
                .map(Column::name);
    }

    private boolean isDate(String name) {
        return Stream.of(comparison.production(), comparison.pr())
                .allMatch(side ->
                        side.find(name).filter(column -> type(column).hasDate()).isPresent());
    }

    private static String alias(Grain grain) {
        return "dbt_diff_" + grain.name().toLowerCase(Locale.ROOT);
    }

    /** A side's rows and their groups, to follow FROM. */
    private String grouped(DiffSide side, Optional<String> time, List<Grain> grains) {
        if (time.isEmpty()) {
            return comparison.fromFiltered(side);
        }
        String day = day(comparison.relation(side).require(time.get(), "time"));
        String starts = Sql.list(
                grains, grain -> (grain == Grain.DAY ? day : dialect.truncate(day, grain)) + " AS " + alias(grain));
        return "(SELECT " + ReadableSource.ALIAS + ".*, " + starts + " FROM " + comparison.fromFiltered(side) + ") "
                + ReadableSource.ALIAS + " GROUP BY "
                + (grains.size() == 1
                        ? alias(Grain.DAY)
                        : "GROUPING SETS (" + Sql.list(grains, grain -> "(" + alias(grain) + ")") + ", ())");
    }

    /** NULL for an infinite date, or another that is not written with a year of four digits. */
    private String day(Column column) {
        ColumnType own = type(column);
        String date = own.is(Family.DATE)
                ? name(column)
                : Sql.cast(
                        own.is(Family.INSTANT)
                                ? dialect.read(name(column), own, dialect.common(own, DATE))
                                : name(column),
                        DATE.name());
        return "CASE WHEN " + date + " BETWEEN " + dialect.constant("0001-01-01", DATE) + " AND "
                + dialect.constant("9999-12-31", DATE) + " THEN " + date + " END";
    }

    private String name(Column column) {
        return ReadableSource.ALIAS + "." + dialect.quote(column.name());
    }

    /** The two cells that {@link #group} reads. */
    private List<String> groupCells(List<Grain> grains) {
        String text = dialect.textType().name();
        if (grains.isEmpty()) {
            return List.of(Sql.cast("NULL", text), Sql.cast("NULL", text));
        }
        if (grains.size() == 1) {
            return List.of(Sql.cast("'" + Grain.DAY + "'", text), dialect.text(alias(Grain.DAY), DATE));
        }
        String which = Sql.join(" ", grains, grain -> "WHEN GROUPING(" + alias(grain) + ") = 0 THEN '" + grain + "'");
        return List.of(
                Sql.cast("CASE " + which + " END", text),
                dialect.text("COALESCE(" + Sql.list(grains, TotalsQuery::alias) + ")", DATE));
    }

    private static Subtotals.Group group(QueryBatch.Row row) {
        String grain = row.text(0);
        String start = row.text(1);
        return grain == null
                ? Subtotals.Group.ALL
                : new Subtotals.Group(Grain.valueOf(grain), start == null ? null : LocalDate.parse(start));
    }

    /** Adds the cells of a column's sum, and gives what reads them. */
    private Function<QueryBatch.Row, Subtotal> sum(List<String> cells, Column column, boolean avoidsOverflow) {
        ColumnType type = type(column);
        int at = cells.size();
        if (type.is(Family.FLOAT)) {
            String wide = dialect.widenFloat(name(column));
            cells.add(dialect.text("SUM(" + wide + ")", dialect.doubleType()));
            cells.add(dialect.text("SUM(ABS(" + wide + "))", dialect.doubleType()));
            return row -> Subtotal.parse(row.text(at), row.text(at + 1));
        }
        String wide = dialect.widen(name(column), type);
        int safeDigits = Dialect.MAX_PRECISION - SPARE_DIGITS - type.scale();
        if (avoidsOverflow && type.integerDigits() > safeDigits) {
            String limit = "1" + "0".repeat(Math.max(0, safeDigits));
            wide = "CASE WHEN ABS(" + dialect.widenFloat(name(column)) + ") < " + limit + "e0 THEN " + wide + " END";
        }
        cells.add(dialect.text("SUM(" + wide + ")", type));
        // A number that does not fit the widest type reads as NULL.
        cells.add(dialect.text("COUNT(" + name(column) + ") - COUNT(" + wide + ")", ColumnType.BIGINT));
        return row -> row.count(at + 1) > 0 ? Subtotal.of(Amount.Kind.OVERFLOW) : Subtotal.parse(row.text(at), null);
    }

    private Function<QueryBatch.Row, Subtotal> measure(List<String> cells, Measure measure, ColumnType type) {
        int at = cells.size();
        cells.add(dialect.text(ReadableSource.bracket(measure.sql()), type));
        return row -> Subtotal.parse(row.text(at), type.is(Family.FLOAT) ? row.text(at) : null);
    }
}
