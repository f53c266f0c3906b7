package dev.dbtdiff.core.internal.bigquery;

import static dev.dbtdiff.core.internal.bigquery.TableScan.ALIAS;
import static dev.dbtdiff.core.internal.bigquery.TableScan.PARTITION_DATE;
import static dev.dbtdiff.core.internal.bigquery.TableScan.PARTITION_TIME;
import static dev.dbtdiff.core.internal.bigquery.TableScan.select;

import com.google.api.services.bigquery.model.Table;
import com.google.api.services.bigquery.model.TableReference;
import com.google.api.services.bigquery.model.TimePartitioning;
import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.DiffOptions.IngestionTime;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.internal.sql.Sql;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What one diff learns of its sources from dry runs and metadata, neither of which reads a row or is billed. */
final class BigQueryTables {
    private static final BigQueryDialect DIALECT = new BigQueryDialect();

    /** The pseudo-columns of a table that is partitioned by ingestion time. {@code SELECT *} leaves them out. */
    private static final List<String> PSEUDO_COLUMNS = List.of(PARTITION_TIME, PARTITION_DATE);

    private final QueryJobs jobs;
    private final Map<Source, Description> described = new HashMap<>();
    private final Map<Source, String> lastVersions = new HashMap<>();
    private @Nullable IngestionTime ingestionTime;

    /**
     * @param columns those that {@code SELECT *} gives
     * @param tables whose rows it holds
     * @param filtered the column on which BigQuery demands a filter, if it does
     */
    private record Description(
            TableScan scan,
            List<Column> columns,
            Set<TableReference> tables,
            @Nullable String filtered) {}

    BigQueryTables(QueryJobs jobs) {
        this.jobs = jobs;
    }

    /** From now on, each table that lacks this column is read with it. */
    void readWith(@Nullable IngestionTime column) {
        ingestionTime = column;
    }

    List<Column> columns(Source source) throws SQLException {
        List<Column> columns = new ArrayList<>(describe(source).columns());
        IngestionTime time = scan(source).time();
        if (time != null) {
            columns.add(new Column(time.column(), time.isDate() ? "DATE" : "TIMESTAMP", columns.size() + 1));
        }
        return columns;
    }

    private TableScan scan(Source source) throws SQLException {
        Description found = describe(source);
        TableScan scan = found.scan();
        IngestionTime time = ingestionTime;
        return time == null
                        || source instanceof Source.Query
                        || has(Sql.each(found.columns(), Column::name), time.column())
                ? scan
                : new TableScan(scan.table(), scan.pseudoColumns(), time, scan.filter());
    }

    String from(Source source) throws SQLException {
        return scan(source).from();
    }

    /** Changes when any table behind the source is written to or replaced. */
    String version(Source source) throws SQLException {
        List<String> versions = new ArrayList<>();
        for (TableReference name : describe(source).tables()) {
            versions.add(jobs.table(name)
                    .map(table -> table.getCreationTime() + " " + table.getLastModifiedTime())
                    .orElse("unknown"));
        }
        String version = String.join(", ", versions);
        String earlier = lastVersions.put(source, version);
        if (earlier != null && !earlier.equals(version)) {
            described.remove(source);
        }
        return version;
    }

    /** What one read of the compared columns would bill. */
    long bytesToRead(Source source, DiffOptions options) throws SQLException {
        List<String> names = columns(source).stream()
                .map(Column::name)
                .filter(name -> has(options.key(), name)
                        || ((options.includeColumns().isEmpty() || has(options.includeColumns(), name))
                                && !has(options.excludeColumns(), name)))
                .toList();
        String list = names.isEmpty() ? "1" : Sql.list(names, name -> ALIAS + "." + DIALECT.quote(name));
        return jobs.dryRun(select(list, from(source), options.where())).bytes();
    }

    private static boolean has(List<String> names, String name) {
        return names.stream().anyMatch(name::equalsIgnoreCase);
    }

    /**
     * Enforces {@code require_partition_filter} here, since {@link #from} adds a filter that always satisfies
     * BigQuery's own check.
     *
     * @throws DiffException if the table requires a filter, and the options do not narrow its rows
     */
    void requireFilter(Source.Table table, DiffOptions options) throws SQLException {
        String column = describe(table).filtered();
        if (column == null || options.overlapColumn() != null || prunes(table, options.where())) {
            return;
        }
        IngestionTime time = scan(table).time();
        column = time == null ? column : time.column();
        throw new DiffException(
                DiffException.Kind.BAD_OPTIONS,
                table.name() + " has `require_partition_filter`, so it cannot be compared whole. Set `where` to a"
                        + " condition that compares `" + column + "` with constants"
                        + (PSEUDO_COLUMNS.contains(column) ? "" : ", or set `event_time: " + column + "`") + ".");
    }

    private boolean prunes(Source.Table table, @Nullable String where) throws SQLException {
        try {
            return where != null
                    && jobs.dryRun(select("1", scan(table).unfiltered().from(), where)) != null;
        } catch (BigQueryFailure error) {
            // Any other fault of the condition's is reported when it is checked.
            return BigQueryFailure.partitionColumns(error).isEmpty();
        }
    }

    private Description describe(Source source) throws SQLException {
        Description known = described.get(source);
        if (known == null) {
            known = source instanceof Source.Table table ? describeTable(table) : describeQuery(DIALECT.from(source));
            described.put(source, known);
        }
        return known;
    }

    private Description describeQuery(String from) throws SQLException {
        DryRun found = jobs.dryRun(select("*", from, null));
        return new Description(
                new TableScan(from, List.of(), null, null), found.columns(), new LinkedHashSet<>(found.tables()), null);
    }

    private Description describeTable(Source.Table source) throws SQLException {
        String from = plain(source);
        TableReference name = reference(source.name());
        Optional<Table> table = jobs.table(name);
        List<Column> listed = DryRun.columns(table.map(Table::getSchema).orElse(null));
        Description found;
        try {
            found = describeQuery(from);
        } catch (BigQueryFailure error) {
            found = describePartitioned(from, listed, error);
        }
        TableScan scan = found.filtered() != null
                ? found.scan()
                : new TableScan(from, table.map(BigQueryTables::pseudoColumns).orElse(List.of()), null, null);
        found.tables().add(name);
        // Only a table's own schema has the sizes of its types, and a view's can be out of date.
        boolean stored = table.filter(known -> "TABLE".equals(known.getType())).isPresent();
        return new Description(scan, stored ? listed : found.columns(), found.tables(), found.filtered());
    }

    private static List<String> pseudoColumns(Table table) {
        TimePartitioning parts = table.getTimePartitioning();
        if (parts == null || parts.getField() != null) {
            return List.of();
        }
        return "DAY".equals(parts.getType()) ? PSEUDO_COLUMNS : List.of(PARTITION_TIME);
    }

    /** Adds a filter that every row passes. The diff's own conditions, which BigQuery pushes down to it, do the pruning. */
    private Description describePartitioned(String from, List<Column> listed, BigQueryFailure demand)
            throws SQLException {
        List<String> demanded = BigQueryFailure.partitionColumns(demand);
        List<String> pseudo = PSEUDO_COLUMNS.stream().filter(demanded::contains).toList();
        Column column = Stream.concat(
                        listed.stream().filter(each -> has(demanded, each.name())),
                        pseudo.stream()
                                .map(each -> new Column(each, each.equals(PARTITION_DATE) ? "DATE" : "TIMESTAMP", 0)))
                .findFirst()
                .orElseThrow(() -> demand);
        for (String filter : TableScan.filtersOn(column)) {
            try {
                DryRun found = jobs.dryRun(select("*", from, filter));
                return new Description(
                        new TableScan(from, pseudo, null, filter),
                        found.columns(),
                        new LinkedHashSet<>(found.tables()),
                        column.name());
            } catch (BigQueryFailure refused) {
                if (!BigQueryFailure.reason(refused).startsWith("invalid")) {
                    throw refused;
                }
            }
        }
        throw demand;
    }

    /** A name with no project is in the profile's, which need not be the one that runs the job. */
    private String plain(Source.Table table) {
        String from = DIALECT.from(table);
        return table.name().database().isPresent() ? from : DIALECT.quote(jobs.dataProject()) + "." + from;
    }

    private TableReference reference(RelationName name) {
        return new TableReference()
                .setProjectId(name.database().map(RelationName.Part::text).orElse(jobs.dataProject()))
                .setDatasetId(name.schema().orElseThrow().text())
                .setTableId(name.table().text());
    }
}
