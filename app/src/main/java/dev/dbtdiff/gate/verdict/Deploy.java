package dev.dbtdiff.gate.verdict;

import dev.dbtdiff.core.RowCounts;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * What production's next ordinary run does with a table that keeps its rows, once the pull request is merged. A part is
 * absent where it was not measured or does not apply.
 *
 * @param fullRefresh whether only a full refresh brings the table in line with the new code
 * @param refreshForbidden whether the model has {@code full_refresh: false}
 * @param lostRows the rows that a full refresh would lose because the sources no longer have them, with or without the
 *     pull request
 * @param notMeasured why the next run's own rows are not known
 */
public record Deploy(
        @Nullable Boolean fullRefresh,
        boolean refreshForbidden,
        @Nullable StaleRows stale,
        @Nullable Long lostRows,
        @Nullable SchemaChange schemaChange,
        @Nullable NextRun nextRun,
        @Nullable SnapshotRows snapshot,
        @Nullable NotMeasured notMeasured) {

    /**
     * @param reason a code that the manual lists
     * @param why the same as sentences, with the remedy
     */
    public record NotMeasured(String reason, String why) {}

    /**
     * The rows that the pull request changes, but that the next ordinary run does not update.
     *
     * @param outdated how many of them keep their old values; the others wrongly stay, or are missing
     * @param exact false if {@code rows} is only an upper bound
     * @param from the first day that they span, or its month where values are hidden. {@code to} is the last
     */
    public record StaleRows(
            long rows,
            long outdated,
            boolean exact,
            @Nullable String from,
            @Nullable String to) {
        public static final StaleRows NONE = new StaleRows(0, 0, true, null, null);

        /** Cuts the dates to months, since an exact day would reveal a cell's value. */
        public StaleRows withoutValues() {
            UnaryOperator<@Nullable String> month = day -> day == null ? null : day.substring(0, "yyyy-mm".length());
            return new StaleRows(rows, outdated, exact, month.apply(from), month.apply(to));
        }
    }

    /** How the next run's columns differ from the table's, and what its {@code on_schema_change} makes of that. */
    public record SchemaChange(
            Outcome outcome, String setting, List<String> added, List<String> removed, List<String> retyped) {
        public enum Outcome {
            IGNORED,
            APPLIED,
            FAILS
        }

        /** The new columns that production's table will be without. */
        public List<String> ignoredColumns() {
            return outcome == Outcome.IGNORED ? added : List.of();
        }
    }

    /**
     * The next run under the base's code, against the same run under the pull request's.
     *
     * @param selected the rows that each would select
     * @param table the table that each would leave; absent unless the way of loading it may have changed
     * @param hasUniqueKey as the pull request leaves the model
     * @param wasIncremental false if the base's run builds the whole table
     */
    public record NextRun(RowCounts selected, @Nullable RowCounts table, boolean hasUniqueKey, boolean wasIncremental) {
        /** How many more rows repeat a key that the table already has. */
        public long duplicated() {
            return table == null
                    ? 0
                    : Math.max(
                            0,
                            (table.pr() - table.distinctKeys().pr())
                                    - (table.production() - table.distinctKeys().production()));
        }
    }

    /**
     * The current rows of a snapshot that its next run would close only because of the pull request.
     *
     * @param reopened those that get a new version
     * @param closed those that are taken for deleted
     */
    public record SnapshotRows(long reopened, long closed) {}

    public static Deploy ofSnapshot(@Nullable SnapshotRows rows, @Nullable NotMeasured notMeasured) {
        return new Deploy(null, false, null, null, null, null, rows, notMeasured);
    }

    public boolean needsFullRefresh() {
        return Boolean.TRUE.equals(fullRefresh);
    }

    Deploy withoutValues() {
        return new Deploy(
                fullRefresh,
                refreshForbidden,
                stale == null ? null : stale.withoutValues(),
                lostRows,
                schemaChange,
                nextRun,
                snapshot,
                notMeasured);
    }
}
