package dev.dbtdiff.lineage;

import dev.dbtdiff.lineage.internal.parse.UntraceableSqlException;
import dev.dbtdiff.lineage.internal.trace.QueryTracer;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.lineage.types.UnreadableSqlException;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** Traces queries over one set of known relations. Any text gets an answer, in bounded time, memory and stack. */
public final class Tracer {
    private final QueryTracer tracer;

    /**
     * @param relations an id for each relation, by its name as SQL spells it. Of two spellings of one, the first counts.
     * @param columns the columns of a relation, in order and as its catalogue spells them, by id. It is asked only about
     *     what a query reads. Where it has no answer, a name counts as that relation's if it can be no other's.
     */
    public Tracer(Syntax syntax, Map<String, String> relations, Function<String, Optional<List<String>>> columns) {
        this.tracer = new QueryTracer(syntax, relations, columns);
    }

    public Trace trace(String sql) {
        return trace(sql, List.of());
    }

    /** @param built the columns of the table made from the query, if known. The query must give exactly those. */
    public Trace trace(String sql, List<String> built) {
        return run(sql, built, false);
    }

    /**
     * Like {@link #trace(String, List)}, but a name that could be a column of several tables counts as a column of
     * each. That is enough to say what an edit can reach, but not where a column comes from.
     */
    public Trace traceAllowingAmbiguity(String sql, List<String> built) {
        return run(sql, built, true);
    }

    private Trace run(String sql, List<String> built, boolean allowsAmbiguity) {
        try {
            QueryTracer.Result result = tracer.trace(sql, built, allowsAmbiguity);
            Map<String, Origin> columns = new LinkedHashMap<>();
            result.columns().forEach((name, value) -> columns.put(name, new Origin(value)));
            return new Trace.Traced(
                    sql, Collections.unmodifiableMap(columns), new Origin(result.rows()), result.whyIncomplete());
        } catch (UnreadableSqlException | UntraceableSqlException failure) {
            return new Trace.Unknown(String.valueOf(failure.getMessage()));
        }
    }
}
