package dev.dbtdiff.core.internal.compare;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.SchemaDiff;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.internal.sql.ColumnType;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.DiffSide;
import dev.dbtdiff.core.internal.sql.Operand;
import dev.dbtdiff.core.internal.sql.Sql;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Two relations, with the options fitted to their columns. It gives the SQL for reading either side.
 *
 * @param eventTime the column whose shared span is compared, which need not be a compared one
 * @param span that span, once it has been found
 * @param surveyed empty unless the table was too wide to be compared without a survey
 */
public record Comparison(
        Dialect dialect,
        ReadableSource production,
        ReadableSource pr,
        DiffOptions options,
        List<ComparedColumn> columns,
        List<ComparedColumn> key,
        @Nullable ComparedColumn eventTime,
        @Nullable TimeSpan span,
        SchemaDiff schema,
        Map<ComparedColumn, ColumnSurvey.Found> surveyed) {

    private static final int SAMPLE_BUCKETS = 100_000_000;

    public static Comparison of(Session session, Dialect dialect, Source production, Source pr, DiffOptions options) {
        session.describeTogether(List.of(production, pr));
        Comparison matched = new ColumnMatcher(
                        dialect,
                        ReadableSource.describe(session, dialect, DiffSide.PRODUCTION, production, options.where()),
                        ReadableSource.describe(session, dialect, DiffSide.PR, pr, options.where()),
                        options)
                .match();
        ComparedColumn time = matched.eventTime();
        return time == null ? matched : matched.within(TimeSpan.find(session, matched, time));
    }

    private Comparison within(@Nullable TimeSpan found) {
        return new Comparison(dialect, production, pr, options, columns, key, eventTime, found, schema, surveyed);
    }

    Comparison withSurvey(Map<ComparedColumn, ColumnSurvey.Found> found) {
        return new Comparison(dialect, production, pr, options, columns, key, eventTime, span, schema, found);
    }

    /** This comparison with its time span as subqueries, so that its SQL holds no cell's value. */
    Comparison withoutConstants() {
        return within(null);
    }

    /** The same rows on another key, and without one of the columns if it is given. */
    public Comparison withKey(List<ComparedColumn> newKey, @Nullable ComparedColumn dropped) {
        Map<ComparedColumn, ComparedColumn> kept = new LinkedHashMap<>();
        for (ComparedColumn column : columns) {
            if (!column.equals(dropped)) {
                kept.put(
                        column,
                        new ComparedColumn(
                                kept.size(),
                                column.production(),
                                column.pr(),
                                column.type(),
                                column.tolerances(),
                                column.masked()));
            }
        }
        return new Comparison(
                dialect,
                production,
                pr,
                options,
                List.copyOf(kept.values()),
                newKey.stream().map(kept::get).toList(),
                eventTime,
                span,
                schema,
                Map.of());
    }

    public ReadableSource relation(DiffSide side) {
        return side.of(production, pr);
    }

    public List<ComparedColumn> nonKey() {
        return columns.stream().filter(column -> !key.contains(column)).toList();
    }

    /** The columns on which two rows must agree exactly to be compared at all. */
    public List<ComparedColumn> identity() {
        return key.isEmpty()
                ? columns.stream().filter(column -> !column.tolerant()).toList()
                : key;
    }

    /** The columns that are not in {@link #identity}. */
    List<ComparedColumn> varying() {
        return key.isEmpty() ? columns.stream().filter(ComparedColumn::tolerant).toList() : nonKey();
    }

    public ChangeMask mask() {
        return new ChangeMask(dialect, nonKey(), surveyed);
    }

    public CarriedColumn carried(ComparedColumn column) {
        return new CarriedColumn(dialect, column);
    }

    /** A hash of some of a side's values, to stand beside {@link #from}. */
    public String hash(DiffSide side, List<ComparedColumn> of) {
        return dialect.hash(operands(of, column -> value(side, column)));
    }

    public boolean partial() {
        return options.where() != null || eventTime != null || sampled();
    }

    /** A side's compared rows, to follow FROM. {@link #value} reads from it. */
    public String from(DiffSide side, List<String> moreConditions) {
        List<String> conditions = scope(side, ReadableSource.ALIAS);
        conditions.addAll(moreConditions);
        return relation(side).aliased() + Sql.where(conditions);
    }

    public String from(DiffSide side) {
        return from(side, List.of());
    }

    public String value(DiffSide side, ComparedColumn column) {
        return value(side, column, ReadableSource.ALIAS);
    }

    String value(DiffSide side, ComparedColumn column, String alias) {
        Column own = side.of(column.production(), column.pr());
        return dialect.read(alias + "." + dialect.quote(own.name()), dialect.type(own.type()), column.type());
    }

    String isNull(DiffSide side, ComparedColumn column) {
        return dialect.isNull(value(side, column), column.type());
    }

    Operand operand(String value, ComparedColumn column) {
        return new Operand(dialect.comparable(value, column.type()), column.type());
    }

    /**
     * The columns' comparable forms. A constant stands in for an empty list, so that the result can always be hashed.
     */
    public List<Operand> operands(List<ComparedColumn> of, Function<ComparedColumn, String> value) {
        return of.isEmpty()
                ? List.of(new Operand("0", ColumnType.BIGINT))
                : of.stream()
                        .map(column -> operand(value.apply(column), column))
                        .toList();
    }

    /** The conditions that a side's rows must meet to be compared. */
    List<String> scope(DiffSide side, String alias) {
        List<String> conditions = where();
        if (eventTime != null) {
            // A row with no time lies in no span, and leaving it out could hide a change.
            String time = dialect.ordered(value(side, eventTime, alias), eventTime.type());
            String bounds = span == null ? null : span.bounds();
            if (bounds == null) {
                bounds = bound("MIN", side.other(), eventTime) + " AND " + bound("MAX", side.other(), eventTime);
            }
            conditions.add("(" + time + " IS NULL OR " + time + " BETWEEN " + bounds + ")");
        }
        if (sampled()) {
            long buckets = Objects.requireNonNull(options.samplePercent())
                    .multiply(BigDecimal.valueOf(SAMPLE_BUCKETS / 100))
                    .setScale(0, RoundingMode.CEILING)
                    .longValueExact();
            List<Operand> identity = operands(identity(), column -> value(side, column, alias));
            if (identity().isEmpty()) {
                identity = operands(columns, column -> value(side, column, alias));
            }
            conditions.add(dialect.bucket(identity, SAMPLE_BUCKETS) + " < " + buckets);
        }
        return conditions;
    }

    public boolean sampled() {
        BigDecimal percent = options.samplePercent();
        return percent != null && percent.compareTo(BigDecimal.valueOf(100)) < 0;
    }

    private String bound(String aggregate, DiffSide side, ComparedColumn time) {
        return "(SELECT " + aggregate + "(" + dialect.ordered(value(side, time), time.type()) + ") FROM "
                + fromFiltered(side) + ")";
    }

    /** A side's rows that meet {@code where}, to follow FROM. Neither the time span nor the sample narrows them. */
    public String fromFiltered(DiffSide side) {
        return relation(side).aliased() + Sql.where(where());
    }

    private List<String> where() {
        List<String> conditions = new ArrayList<>();
        if (options.where() != null) {
            conditions.add(ReadableSource.bracket(options.where()));
        }
        return conditions;
    }
}
