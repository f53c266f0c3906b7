package dev.dbtdiff.lineage.internal.trace;

import dev.dbtdiff.lineage.internal.parse.Tokens;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The columns of a function in FROM. Each is made from all of the call's arguments. */
final class TableFunction {
    static final String COLUMN = "column ";

    private static final List<String> PAIR = List.of("key", "value");
    private static final Map<String, List<String>> COLUMNS = Map.of(
            "flatten", List.of("seq", "key", "path", "index", "value", "this"),
            "split_to_table", List.of("seq", "index", "value"),
            "strtok_split_to_table", List.of("seq", "index", "value"),
            "generator", List.of(),
            "json_each_text", PAIR,
            "jsonb_each", PAIR,
            "jsonb_each_text", PAIR);

    private final Value call;
    private final String function;
    private final Tokens tokens;
    private final ValueFactory values;

    TableFunction(Value call, String function, Resolver resolver) {
        this.call = call;
        this.function = function;
        this.tokens = resolver.tokens;
        this.values = resolver.values;
    }

    /** @param names those in the brackets after its alias */
    FieldList fields(@Nullable Integer alias, List<Integer> names, boolean ordinality) {
        List<Field> fields = new ArrayList<>();
        List<String> known = COLUMNS.get(function);
        if (known != null) {
            known.forEach(name -> fields.add(Field.stored(stored(name), tokens.syntax(), column(fields.size()))));
        } else if (!names.isEmpty()) {
            names.forEach(name -> fields.add(Field.named(tokens, name, column(fields.size()))));
        } else if (function.matches("unnest|range|generate_series|explode|.*_to_table|jsonb?_(array|object)_.*")) {
            // Warehouses call the one column after the alias, the function or neither, and spread out a struct's
            // fields.
            String own = alias == null ? function : tokens.at(alias).name();
            fields.add(Field.unnamed(
                    tokens.syntax(), column(0), own, function, function.startsWith("json") ? "value" : own));
        } else {
            return new FieldList(List.of(), List.of(UnknownColumns.ofFunction(call)));
        }
        if (ordinality && names.size() < 2) {
            fields.add(Field.stored(stored("ordinality"), tokens.syntax(), column(fields.size())));
        }
        boolean mayHoldStructs = names.isEmpty() && function.equals("unnest");
        return new FieldList(fields, mayHoldStructs ? List.of(UnknownColumns.ofStructFields(call)) : List.of())
                .renamed(known == null ? List.of() : names, tokens);
    }

    FieldList withPosition(FieldList fields, int name) {
        List<Field> more = new ArrayList<>(fields.listed);
        more.add(Field.named(tokens, name, values.step("position", null, call)));
        return new FieldList(more, fields.unknown);
    }

    private Value column(int index) {
        return values.step(COLUMN + index, null, call);
    }

    private String stored(String name) {
        return tokens.syntax().casing().key(name, false);
    }
}
