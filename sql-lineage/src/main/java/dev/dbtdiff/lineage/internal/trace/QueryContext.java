package dev.dbtdiff.lineage.internal.trace;

import dev.dbtdiff.lineage.internal.parse.UntraceableSqlException;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What a query can see beyond itself.
 *
 * @param outer the SELECT that it stands in
 * @param allowsAmbiguity whether a name that could mean several columns counts as all of them. It is set for a subquery
 *     that only decides rows, or at the caller's request. That can widen what an edit reaches but never names a wrong
 *     origin for a value.
 */
record QueryContext(Ctes ctes, @Nullable NameScope outer, int depth, boolean allowsAmbiguity) {
    private static final int MAX_DEPTH = 64;

    static QueryContext outermost(boolean allowsAmbiguity) {
        return new QueryContext(new Ctes(null), null, 0, allowsAmbiguity);
    }

    QueryContext deeper() {
        if (depth == MAX_DEPTH) {
            throw new UntraceableSqlException("its queries are nested more than " + MAX_DEPTH + " deep");
        }
        return new QueryContext(new Ctes(ctes), outer, depth + 1, allowsAmbiguity);
    }

    /** The CTEs of one WITH. One that cannot be traced fails only when it is read. */
    static final class Ctes {
        private final Map<String, Supplier<Rowset>> byKey = new HashMap<>();
        private final @Nullable Ctes outer;

        private Ctes(@Nullable Ctes outer) {
            this.outer = outer;
        }

        void define(String key, Supplier<Rowset> rowset) {
            byKey.put(key, rowset);
        }

        @Nullable
        Supplier<Rowset> find(String key) {
            Supplier<Rowset> own = byKey.get(key);
            return own != null || outer == null ? own : outer.find(key);
        }
    }
}
