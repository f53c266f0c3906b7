package dev.dbtdiff.run;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.gate.verdict.Notice;
import java.util.List;

/**
 * Lists a table's columns without reading its rows, and names the table and its side in any error.
 *
 * @param side whose it is, such as {@code production's}
 */
public record TableDescriber(String side, RelationName name) {

    /**
     * @param key columns that it must have
     * @throws DiffException naming this table, if it cannot be read
     */
    public List<String> columns(Warehouse warehouse, List<String> key, QueryControl control) {
        return columns(warehouse, DiffOptions.builder().key(key).build(), control);
    }

    List<String> columns(Warehouse warehouse, DiffOptions options, QueryControl control) {
        try {
            return warehouse.columns(new Source.Table(name), options, control).stream()
                    .map(Column::name)
                    .toList();
        } catch (DiffException failure) {
            String message = failure.getMessage().replace("the PR's relation " + name, toString());
            throw new DiffException(failure.kind(), message, failure.detail(), failure);
        }
    }

    @Override
    public String toString() {
        return side + " " + Notice.quote(name.toString());
    }
}
