package dev.dbtdiff.core;

import dev.dbtdiff.core.totals.TableTotals;
import dev.dbtdiff.core.totals.TotalsRequest;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;

/** Compares relations inside one warehouse, and writes nothing but a session's temporary tables. Safe to call from several threads. */
public interface Warehouse extends AutoCloseable {

    /** @throws DiffException if the two sides could not be compared in full */
    TableDiff diff(Source production, Source pr, DiffOptions options, QueryControl control);

    /**
     * Counts all the rows of a table that has nothing to be compared with, and checks the key of those that meet the
     * options' {@code where}.
     *
     * @throws DiffException if the table cannot be read
     */
    TableProfile profile(Source source, DiffOptions options, QueryControl control);

    /**
     * Sums columns and works out measures on both sides, whole and by period, in one read of each. Of the options, the masks, the choice of columns
     * and {@code where} apply. A warehouse that is not the engine's own may give none.
     *
     * @throws DiffException if the two sides could not be read
     */
    default TableTotals totals(
            Source production, Source pr, DiffOptions options, TotalsRequest request, QueryControl control) {
        return TableTotals.NONE;
    }

    /**
     * Lists a source's columns, and checks that it has the options' key. The engine's own warehouses read no row for this.
     *
     * @throws DiffException if the source cannot be read, or lacks a key column
     */
    default List<Column> columns(Source source, DiffOptions options, QueryControl control) {
        return profile(source, options, control).columns();
    }

    /**
     * The column names of many tables at once, from the catalog. A table that it leaves out may still exist: ask {@link #columns} about that one.
     * A warehouse with no quick way to tell leaves out all of them.
     *
     * @throws DiffException if the catalog cannot be read
     */
    default Map<RelationName, List<String>> columnNames(Collection<RelationName> tables, QueryControl control) {
        return Map.of();
    }

    /**
     * What one read of the source would bill, with the options' columns and {@code where}. It reads no row. Empty for a
     * warehouse that does not bill by the byte.
     *
     * @throws DiffException if the source cannot be read with these options
     */
    default OptionalLong bytesToRead(Source source, DiffOptions options, QueryControl control) {
        return OptionalLong.empty();
    }

    /** The folder that holds a table's files. Empty for a view, a missing table, or a warehouse that does not tell. */
    default Optional<String> location(Source.Table table, QueryControl control) {
        return Optional.empty();
    }

    /**
     * Hands every differing row to the sink as it arrives, holding none of them in memory.
     *
     * @throws DiffException if the two sides could not be compared in full
     */
    void differingRows(Source production, Source pr, DiffOptions options, QueryControl control, RowSink sink);

    /**
     * Starts a session for temporary tables. Empty where the warehouse has none, or this role may not make them.
     *
     * @param control its timeout is the longest that the session may last
     * @throws DiffException if the warehouse cannot be reached
     */
    default Optional<WarehouseSession> openSession(QueryControl control) {
        return Optional.empty();
    }

    @Override
    void close();
}
