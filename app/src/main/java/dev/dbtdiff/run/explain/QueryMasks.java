package dev.dbtdiff.run.explain;

import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.RowSink;
import dev.dbtdiff.core.SampleRow;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.dbt.masks.WrittenText;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.lineage.Origin;
import dev.dbtdiff.lineage.RelationIndex;
import dev.dbtdiff.lineage.SqlText;
import dev.dbtdiff.lineage.Trace;
import dev.dbtdiff.lineage.Tracer;
import dev.dbtdiff.lineage.types.InputColumn;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.lineage.types.UnreadableSqlException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The masks for the two tables or queries of {@code compare}. There is no dbt project, so input columns are matched by
 * name alone.
 */
public final class QueryMasks {
    private static final Pattern PIVOT = WrittenText.whole("pivot");

    private final Syntax syntax;
    private final Function<Source, List<String>> columnsOf;
    private final Set<String> masked = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    private final Set<String> pivoted = new TreeSet<>();
    private final List<String> written = new ArrayList<>();
    private final HiddenNames names;
    private final boolean masking;
    private Optional<String> whyAll = Optional.empty();

    /** @param columnsOf gives none for what cannot be read */
    public QueryMasks(
            List<String> declared, List<Source> sides, Syntax syntax, Function<Source, List<String>> columnsOf) {
        this.syntax = syntax;
        this.columnsOf = columnsOf;
        masking = !declared.isEmpty();
        masked.addAll(declared);
        List<Trace.Traced> queries = sides.stream()
                .filter(side -> masking)
                .flatMap(side -> side instanceof Source.Query query ? trace(query).stream() : Stream.empty())
                .toList();
        List<Origin> secret = queries.stream()
                .flatMap(query -> declared.stream().flatMap(mask -> query.column(mask).stream()))
                .toList();
        secret.forEach(origin -> origin.inputs().forEach(input -> masked.add(input.column())));
        if (masked.contains(InputColumn.ALL)) {
            whyAll = Optional.of("a masked column is made from a table whose columns are not known");
        }
        List<String> made = queries.stream()
                .flatMap(query -> query.columns().entrySet().stream())
                .filter(column -> isMadeFrom(column.getValue(), secret))
                .map(column -> column.getKey())
                .toList();
        masked.addAll(made);
        whyAll.ifPresent(why -> sides.forEach(side -> masked.addAll(columnsOf.apply(side))));
        if (!pivoted.isEmpty()) {
            // The other side is likely to be a table that the same pivot filled.
            pivoted.addAll(masked);
        }
        names = new HiddenNames(pivoted, new WrittenText(written));
    }

    private boolean isMadeFrom(Origin column, List<Origin> secret) {
        return column.inputs().stream()
                        .anyMatch(input -> input.column().equals(InputColumn.ALL) || masked.contains(input.column()))
                || secret.stream().anyMatch(origin -> origin.inputs().isEmpty() && column.sharesExpressionWith(origin));
    }

    private Optional<Trace.Traced> trace(Source.Query query) {
        written.add(query.sql());
        Map<String, String> tables = new HashMap<>();
        try {
            SqlText.of(query.sql(), syntax)
                    .unknownTables(RelationIndex.of(List.of(), syntax))
                    .forEach(table -> tables.put(table, table));
        } catch (UnreadableSqlException e) {
            // The tracer below fails on the same SQL, and gives the reason.
        }
        List<String> columns = columnsOf.apply(query);
        Trace trace = new Tracer(
                        syntax,
                        tables,
                        table -> Optional.of(columnsOf.apply(new Source.Query("SELECT * FROM " + table)))
                                .filter(found -> !found.isEmpty()))
                .trace(query.sql(), columns);
        if (trace instanceof Trace.Unknown unknown) {
            whyAll = Optional.of(unknown.reason());
            if (PIVOT.matcher(query.sql()).find()) {
                pivoted.addAll(columns);
            }
            return Optional.empty();
        }
        return Optional.of((Trace.Traced) trace);
    }

    private Masks masks() {
        return new Masks(
                List.copyOf(masked),
                List.of(),
                whyAll,
                Optional.empty(),
                pivoted.isEmpty() ? Masks.Errors.SAFE : Masks.Errors.ALL);
    }

    public DiffOptions addedTo(DiffOptions options) {
        return masks().addedTo(options);
    }

    public ModelReport hide(ModelReport model) {
        return masking ? names.in(HiddenNames.withoutEnumLabels(masks().hide(model))) : model;
    }

    public RowSink hide(RowSink sink) {
        return pivoted.isEmpty()
                ? sink
                : new RowSink() {
                    @Override
                    public void columns(List<String> columns) {
                        sink.columns(names.in(columns));
                    }

                    @Override
                    public void row(SampleRow row) {
                        sink.row(names.in(row));
                    }
                };
    }
}
