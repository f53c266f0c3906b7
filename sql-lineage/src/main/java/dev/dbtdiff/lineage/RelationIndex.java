package dev.dbtdiff.lineage;

import dev.dbtdiff.lineage.internal.text.RelationNames;
import dev.dbtdiff.lineage.types.Syntax;

/** Known relation names, such as {@code "db"."s"."t"}. The cost of a look-up does not depend on how many there are. */
public final class RelationIndex {
    final RelationNames names;

    private RelationIndex(RelationNames names) {
        this.names = names;
    }

    /** Anything that is not a dotted name, such as a file's path in quotes, is left out. */
    public static RelationIndex of(Iterable<String> names, Syntax syntax) {
        return new RelationIndex(RelationNames.of(names, syntax));
    }
}
