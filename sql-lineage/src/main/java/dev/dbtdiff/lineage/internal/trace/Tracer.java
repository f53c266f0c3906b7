package dev.dbtdiff.lineage.internal.trace;

import dev.dbtdiff.lineage.internal.parse.Tokens;
import dev.dbtdiff.lineage.internal.parse.UntraceableSqlException;
import dev.dbtdiff.lineage.internal.text.SqlText;
import dev.dbtdiff.lineage.internal.text.Syntax;
import dev.dbtdiff.lineage.internal.text.UnreadableSql;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** Traces queries over one set of known relations. Any text gets an answer, in bounded time, memory and stack. */
public final class Tracer {
    private final Syntax syntax;
    private final Map<List<String>, String> ids = new HashMap<>();
    private final Function<String, Optional<List<String>>> columns;

    /**
     * @param relations an id for each relation, by its name as SQL spells it. Of two spellings of one, the first counts.
     * @param columns the columns of a relation, in order and as its catalogue spells them, by id. It is asked only about
     *     what a query reads. Where it has no answer, a name counts as that relation's if it can be no other's.
     */
    public Tracer(Syntax syntax, Map<String, String> relations, Function<String, Optional<List<String>>> columns) {
        this.syntax = syntax;
        this.columns = columns;
        relations.forEach((name, id) -> {
            try {
                ids.putIfAbsent(InputTables.key(SqlText.of(name, syntax).tokens(), syntax), id);
            } catch (UnreadableSql e) {
                // No query that can be read mentions it.
            }
        });
    }

    public Trace trace(String sql) {
        return trace(sql, List.of());
    }

    /** @param built the columns of the table made from it, if known. The query must give exactly those. */
    public Trace trace(String sql, List<String> built) {
        return trace(sql, built, QueryContext.none());
    }

    /** A name that may belong to more than one table, since their columns are not known, counts as a column of each. */
    public Trace traceGenerously(String sql, List<String> built) {
        QueryContext none = QueryContext.none();
        return trace(sql, built, new QueryContext(none.ctes(), none.outer(), none.depth(), true));
    }

    private Trace trace(String sql, List<String> built, QueryContext around) {
        try {
            Tokens tokens = new Tokens(SqlText.of(sql, syntax));
            ValueFactory values = new ValueFactory(tokens);
            Resolver resolver = new Resolver(tokens, values, new InputTables(tokens, values, ids, columns));
            Rowset result = resolver.query(tokens.statement(), around);
            FieldList fields = result.fields();
            return new Trace.Traced(
                    sql,
                    Collections.unmodifiableMap(built.isEmpty() ? asWritten(fields) : asBuilt(fields, built, values)),
                    new Origin(result.rows()),
                    fields.unlisted.stream()
                            .filter(more -> built.isEmpty())
                            .findFirst()
                            .map(more -> FieldList.needsNames(more).getMessage()));
        } catch (UnreadableSql | UntraceableSqlException failure) {
            return new Trace.Unknown(String.valueOf(failure.getMessage()));
        }
    }

    /** A repeated name gets a number. */
    private static Map<String, Origin> asWritten(FieldList fields) {
        Map<String, Origin> named = new LinkedHashMap<>();
        Map<String, Integer> repeats = new HashMap<>();
        for (Field field : fields.listed) {
            String name = field.name();
            while (named.containsKey(name)) {
                name = field.name() + "_" + repeats.merge(field.name(), 1, Integer::sum);
            }
            named.put(name, new Origin(field.value()));
        }
        return named;
    }

    /** By name, since a table that grows in place has its own order. What has no name of its own goes by position. */
    private Map<String, Origin> asBuilt(FieldList fields, List<String> built, ValueFactory values) {
        Map<String, Origin> named = new LinkedHashMap<>();
        Set<Field> taken = new HashSet<>();
        for (int i = 0; i < built.size(); i++) {
            String name = built.get(i);
            String key = syntax.casing().key(name, true);
            Field atPlace = fields.unlisted.isEmpty() && i < fields.listed.size() ? fields.listed.get(i) : null;
            Field field =
                    fields.find(key).stream().filter(Field::named).findFirst().orElse(null);
            if (field == null
                    && atPlace != null
                    && (!atPlace.named() || fields.find(atPlace.key()).size() > 1)) {
                field = atPlace;
            }
            List<UnknownColumns> open = fields.mayHold(key);
            if (field != null && taken.add(field)) {
                named.put(name, new Origin(field.value()));
            } else if (open.size() == 1 && fields.listed.stream().allMatch(Field::named)) {
                named.put(name, new Origin(open.get(0).column(name, key, values)));
            } else {
                throw open.isEmpty()
                        ? new UntraceableSqlException(
                                "its table has a column, " + name + ", that its SQL does not give")
                        : FieldList.needsNames(open.get(0));
            }
        }
        for (Field field : fields.listed) {
            if (!taken.contains(field)) {
                throw new UntraceableSqlException(
                        "its SQL gives a column, " + field.name() + ", that its table does not have");
            }
        }
        return named;
    }
}
