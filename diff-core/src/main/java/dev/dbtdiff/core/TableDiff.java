package dev.dbtdiff.core;

import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How the PR's table differs from production's.
 *
 * @param key the key columns, as the warehouse spells them
 * @param columns every compared column, the key included, in the PR's order
 * @param scope present when only part of the rows was compared
 * @param inspectSql a query for a person to paste, which lists the differing rows
 * @param explainFailure why patterns, statistics, renames or the segment are missing, though the counts are complete
 * @param removedSegment a value that all the removed rows share, where other rows differ too and do not
 * @param rekeyed present when another key gives a truer account of the rows than {@code key} does
 * @param respelled where no row differs, the columns whose equal values are written differently, as 1.5 and 1.50 are
 */
public record TableDiff(
        List<String> key,
        RowCounts rows,
        SchemaDiff schema,
        List<ColumnDiff> columns,
        List<SampleRow> samples,
        @Nullable Scope scope,
        @Nullable Segment segment,
        String inspectSql,
        Timing timing,
        @Nullable String explainFailure,
        @Nullable Segment removedSegment,
        @Nullable Rekeyed rekeyed,
        List<String> respelled) {

    public TableDiff {
        key = List.copyOf(key);
        columns = List.copyOf(columns);
        samples = List.copyOf(samples);
        respelled = List.copyOf(respelled);
    }

    public TableDiff(
            List<String> key,
            RowCounts rows,
            SchemaDiff schema,
            List<ColumnDiff> columns,
            List<SampleRow> samples,
            @Nullable Scope scope,
            @Nullable Segment segment,
            String inspectSql,
            Timing timing,
            @Nullable String explainFailure) {
        this(
                key,
                rows,
                schema,
                columns,
                samples,
                scope,
                segment,
                inspectSql,
                timing,
                explainFailure,
                null,
                null,
                List.of());
    }

    public boolean identical() {
        return rows.differing() == 0 && !schema.changed();
    }

    /** The columns that differ in at least one row, the most changed first. */
    public List<ColumnDiff> changedColumns() {
        return columns.stream()
                .filter(column -> column.changed() > 0)
                .sorted(Comparator.comparingLong(ColumnDiff::changed).reversed())
                .toList();
    }

    /** The same diff with its counts and patterns, but nothing that reveals a cell's value. */
    public TableDiff withoutValues() {
        return toBuilder()
                .columns(columns.stream().map(ColumnDiff::withoutValues).toList())
                .samples(List.of())
                .segment(segment == null ? null : segment.withoutValue())
                .removedSegment(removedSegment == null ? null : removedSegment.withoutValue())
                .rekeyed(rekeyed == null ? null : new Rekeyed(rekeyed.diff().withoutValues(), rekeyed.renumbered()))
                .build();
    }

    /** Starts a copy with some components changed. */
    public Builder toBuilder() {
        return new Builder(this);
    }

    /** A copy of a diff. Its key, its row counts and its scope say what was compared, and stay as they are. */
    public static final class Builder {
        private final TableDiff original;
        private SchemaDiff schema;
        private List<ColumnDiff> columns;
        private List<SampleRow> samples;
        private @Nullable Segment segment;
        private String inspectSql;
        private Timing timing;
        private @Nullable String explainFailure;
        private @Nullable Segment removedSegment;
        private @Nullable Rekeyed rekeyed;
        private List<String> respelled;

        private Builder(TableDiff original) {
            this.original = original;
            schema = original.schema;
            columns = original.columns;
            samples = original.samples;
            segment = original.segment;
            inspectSql = original.inspectSql;
            timing = original.timing;
            explainFailure = original.explainFailure;
            removedSegment = original.removedSegment;
            rekeyed = original.rekeyed;
            respelled = original.respelled;
        }

        public Builder schema(SchemaDiff schema) {
            this.schema = schema;
            return this;
        }

        public Builder columns(List<ColumnDiff> columns) {
            this.columns = columns;
            return this;
        }

        private Builder samples(List<SampleRow> samples) {
            this.samples = samples;
            return this;
        }

        public Builder segment(@Nullable Segment segment) {
            this.segment = segment;
            return this;
        }

        public Builder inspectSql(String inspectSql) {
            this.inspectSql = inspectSql;
            return this;
        }

        public Builder timing(Timing timing) {
            this.timing = timing;
            return this;
        }

        public Builder explainFailure(@Nullable String explainFailure) {
            this.explainFailure = explainFailure;
            return this;
        }

        public Builder removedSegment(@Nullable Segment removedSegment) {
            this.removedSegment = removedSegment;
            return this;
        }

        public Builder rekeyed(@Nullable Rekeyed rekeyed) {
            this.rekeyed = rekeyed;
            return this;
        }

        public Builder respelled(List<String> respelled) {
            this.respelled = respelled;
            return this;
        }

        public TableDiff build() {
            return new TableDiff(
                    original.key,
                    original.rows,
                    schema,
                    columns,
                    samples,
                    original.scope,
                    segment,
                    inspectSql,
                    timing,
                    explainFailure,
                    removedSegment,
                    rekeyed,
                    respelled);
        }
    }
}
