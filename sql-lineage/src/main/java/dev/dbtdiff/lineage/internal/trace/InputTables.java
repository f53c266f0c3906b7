package dev.dbtdiff.lineage.internal.trace;

import dev.dbtdiff.lineage.internal.parse.TokenRange;
import dev.dbtdiff.lineage.internal.parse.Tokens;
import dev.dbtdiff.lineage.internal.text.RelationNames;
import dev.dbtdiff.lineage.types.InputColumn;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.lineage.types.Token;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

/** The tables and files that one query reads. */
final class InputTables {
    private final Tokens tokens;
    private final ValueFactory values;
    private final Map<List<String>, String> ids;
    private final Function<String, Optional<List<String>>> columns;
    private final Map<String, FieldList> read = new HashMap<>();

    InputTables(
            Tokens tokens,
            ValueFactory values,
            Map<List<String>, String> ids,
            Function<String, Optional<List<String>>> columns) {
        this.tokens = tokens;
        this.values = values;
        this.ids = ids;
        this.columns = columns;
    }

    /** A key that is equal for two spellings of a dotted name, or of a path or a call that reads a file. */
    static List<String> key(List<Token> name, Syntax syntax) {
        return RelationNames.parts(name, syntax).orElseGet(() -> List.of("", joined(name)));
    }

    boolean knows(TokenRange name) {
        values.countSteps(name.size());
        return ids.containsKey(key(tokens.in(name), tokens.syntax()));
    }

    /** The parts of a table's name, as keys to match a column's qualifier against. */
    List<String> qualifier(TokenRange dotted) {
        return RelationNames.parts(tokens.in(dotted), tokens.syntax()).orElse(List.of()).stream()
                .map(part -> tokens.syntax().casing().key(part, true))
                .toList();
    }

    Rowset table(TokenRange name) {
        List<String> key = key(tokens.in(name), tokens.syntax());
        String known = ids.get(key);
        String id = known != null ? known : key.get(0).isEmpty() ? joined(tokens.in(name)) : String.join(".", key);
        FieldList fields = read.get(id);
        if (fields == null) {
            fields = fields(id, known == null ? Optional.empty() : columns.apply(id));
            read.put(id, fields);
        }
        return new Rowset(
                fields, values.step("table " + id, name, List.of(), values.nondeterminismIn(name)), List.of());
    }

    private FieldList fields(String id, Optional<List<String>> names) {
        if (names.isEmpty()) {
            Value whole = values.input(new InputColumn(id, InputColumn.ALL), "");
            return new FieldList(
                    List.of(), List.of(new UnknownColumns(id, whole, "", Set.of(), new HashSet<>(), false, List.of())));
        }
        Syntax syntax = tokens.syntax();
        return new FieldList(
                names.get().stream()
                        .map(name -> Field.stored(
                                name,
                                syntax,
                                values.input(
                                        new InputColumn(id, name),
                                        syntax.casing().key(name, true))))
                        .toList(),
                List.of());
    }

    private static String joined(List<Token> tokens) {
        return tokens.stream().map(Token::text).collect(Collectors.joining());
    }
}
