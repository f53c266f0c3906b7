package dev.dbtdiff.dbt.lineage;

import dev.dbtdiff.lineage.types.InputColumn;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * One node's columns and their direct inputs. An input's relation is a unique id, or the name of a table outside the
 * project.
 *
 * @param columns in order; perhaps only some, if it is not traced
 * @param rows the inputs that decide which rows exist
 * @param whyNotTraced the reason, worded to follow "because"
 */
public record NodeLineage(
        String uniqueId,
        Map<String, List<InputColumn>> columns,
        List<InputColumn> rows,
        Optional<String> whyNotTraced) {

    /** Its own spelling of a column's name. */
    public Optional<String> column(String name) {
        return columns.containsKey(name)
                ? Optional.of(name)
                : columns.keySet().stream().filter(name::equalsIgnoreCase).findFirst();
    }
}
