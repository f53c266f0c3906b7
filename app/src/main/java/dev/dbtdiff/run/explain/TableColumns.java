package dev.dbtdiff.run.explain;

import dev.dbtdiff.core.RelationName;
import java.util.Collection;
import java.util.List;
import java.util.Optional;

/** The column names of tables. */
public interface TableColumns {
    TableColumns UNKNOWN = relation -> Optional.empty();

    /** Empty for a table that cannot be read. */
    Optional<List<String>> of(RelationName relation);

    /** A hint that these tables will be asked for, so that their columns can be fetched together. */
    default void expect(Collection<RelationName> relations) {}
}
