package dev.dbtdiff.lineage;

import java.util.Map;
import java.util.Optional;

/** What tracing one query found. */
public sealed interface Trace {
    /** @param reason a clause, which may hold a name from the SQL */
    record Unknown(String reason) implements Trace {}

    /**
     * @param columns in order, by the names that the warehouse would store
     * @param rows what decides which rows exist. Whatever changes that can change any column.
     * @param whyIncomplete why there are more columns than those listed, if there are: a star over a table whose columns are not known
     */
    record Traced(String sql, Map<String, Origin> columns, Origin rows, Optional<String> whyIncomplete)
            implements Trace {
        /** In whatever case, unless the exact name is there. */
        public Optional<Origin> column(String name) {
            return Optional.ofNullable(columns.get(name))
                    .or(() -> columns.entrySet().stream()
                            .filter(column -> column.getKey().equalsIgnoreCase(name))
                            .map(Map.Entry::getValue)
                            .findFirst());
        }
    }
}
