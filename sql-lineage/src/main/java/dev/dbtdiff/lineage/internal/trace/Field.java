package dev.dbtdiff.lineage.internal.trace;

import dev.dbtdiff.lineage.internal.parse.Tokens;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.lineage.types.Token;
import java.util.List;

/**
 * One column of a {@link Rowset}.
 *
 * @param named false where the SQL gives no name, and each warehouse makes up its own
 * @param keys the keys under which a reference finds it: the key of its name, or else those of the names that a
 *     warehouse might make up
 */
record Field(String name, boolean named, List<String> keys, Value value) {
    static Field named(Tokens tokens, int name, Value value) {
        Token token = tokens.at(name);
        if (token.kind() == Token.Kind.STRING) {
            return stored(token.text().substring(1, token.text().length() - 1), tokens.syntax(), value);
        }
        return stored(storedName(token, tokens.syntax()), tokens.syntax(), value);
    }

    /** @param name as the warehouse's catalogue has it */
    static Field stored(String name, Syntax syntax, Value value) {
        return new Field(name, true, List.of(syntax.casing().key(name, true)), value);
    }

    static Field unnamed(Syntax syntax, Value value, String... likelyNames) {
        List<String> keys = List.of(likelyNames).stream()
                .map(name -> syntax.casing().key(name, false))
                .toList();
        return new Field(storedName(new Token(Token.Kind.WORD, likelyNames[0], "", 0), syntax), false, keys, value);
    }

    static String storedName(Token name, Syntax syntax) {
        return switch (syntax.casing()) {
            case LOWER, UPPER -> name.key(syntax);
            case IGNORED, RELATIONS_EXACT -> name.name();
        };
    }

    String key() {
        return keys.get(0);
    }

    Field with(Value other) {
        return new Field(name, named, keys, other);
    }
}
