package dev.dbtdiff.lineage.internal.trace;

import dev.dbtdiff.lineage.internal.parse.Tokens;
import dev.dbtdiff.lineage.internal.parse.UntraceableSqlException;
import dev.dbtdiff.lineage.internal.text.LexedSql;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.lineage.types.UnreadableSqlException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** Resolves a query's output columns and rows to {@link Value}s, over one set of known relations. */
public final class QueryTracer {
    public record Result(Map<String, Value> columns, Value rows, Optional<String> whyIncomplete) {}

    private final Syntax syntax;
    private final Map<List<String>, String> ids = new HashMap<>();
    private final Function<String, Optional<List<String>>> columns;

    public QueryTracer(Syntax syntax, Map<String, String> relations, Function<String, Optional<List<String>>> columns) {
        this.syntax = syntax;
        this.columns = columns;
        relations.forEach((name, id) -> {
            try {
                ids.putIfAbsent(InputTables.key(LexedSql.of(name, syntax).tokens(), syntax), id);
            } catch (UnreadableSqlException e) {
                // No query that can be read mentions it.
            }
        });
    }

    /**
     * Resolves one query.
     *
     * @throws UntraceableSqlException if the query can be split into tokens, but not traced
     */
    public Result trace(String sql, List<String> built, boolean allowsAmbiguity) throws UnreadableSqlException {
        Tokens tokens = new Tokens(LexedSql.of(sql, syntax));
        ValueFactory values = new ValueFactory(tokens);
        Resolver resolver = new Resolver(tokens, values, new InputTables(tokens, values, ids, columns));
        Rowset result = resolver.query(tokens.statement(), QueryContext.outermost(allowsAmbiguity));
        FieldList fields = result.fields();
        return built.isEmpty()
                ? new Result(
                        asWritten(fields),
                        result.rows(),
                        fields.unknown.stream()
                                .findFirst()
                                .map(more -> FieldList.namesUnknown(more).getMessage()))
                : new Result(asBuilt(fields, built, values), result.rows(), Optional.empty());
    }

    /** A repeated name gets a number. */
    private static Map<String, Value> asWritten(FieldList fields) {
        Map<String, Value> named = new LinkedHashMap<>();
        Map<String, Integer> repeats = new HashMap<>();
        for (Field field : fields.listed) {
            String name = field.name();
            while (named.containsKey(name)) {
                name = field.name() + "_" + repeats.merge(field.name(), 1, Integer::sum);
            }
            named.put(name, field.value());
        }
        return named;
    }

    /**
     * Matches the query's columns to the built table's by name, since an incremental table has its own order. A column
     * with no name of its own is matched by position.
     */
    private Map<String, Value> asBuilt(FieldList fields, List<String> built, ValueFactory values) {
        Map<String, Value> named = new LinkedHashMap<>();
        Set<Field> taken = new HashSet<>();
        for (int i = 0; i < built.size(); i++) {
            String name = built.get(i);
            String key = syntax.casing().key(name, true);
            Field atPlace = fields.unknown.isEmpty() && i < fields.listed.size() ? fields.listed.get(i) : null;
            Field field =
                    fields.find(key).stream().filter(Field::named).findFirst().orElse(null);
            if (field == null
                    && atPlace != null
                    && (!atPlace.named() || fields.find(atPlace.key()).size() > 1)) {
                field = atPlace;
            }
            List<UnknownColumns> open = fields.mayHold(key);
            if (field != null && taken.add(field)) {
                named.put(name, field.value());
            } else if (open.size() == 1 && fields.listed.stream().allMatch(Field::named)) {
                named.put(name, open.get(0).column(name, key, values));
            } else {
                throw open.isEmpty()
                        ? new UntraceableSqlException(
                                "its table has a column, " + name + ", that its SQL does not give")
                        : FieldList.namesUnknown(open.get(0));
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
