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
 * @param generous whether it only decides rows. A name that could mean several columns then counts as all of them, which
 *     can widen what an edit reaches but never names a wrong origin for a value.
 */
record QueryContext(Ctes ctes, @Nullable NameScope outer, int depth, boolean generous) {
    private static final int MAX_DEPTH = 64;

    static QueryContext none() {
        return new QueryContext(new Ctes(null), null, 0, false);
    }

    QueryContext deeper() {
        if (depth == MAX_DEPTH) {
            throw new UntraceableSqlException("its queries are nested more than " + MAX_DEPTH + " deep");
        }
        return new QueryContext(new Ctes(ctes), outer, depth + 1, generous);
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
