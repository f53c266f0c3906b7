package dev.dbtdiff.dbt.jinja;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A part of a Jinja template: literal text, or one tag.
 *
 * @param tokens a tag's names, numbers and symbols, and its strings, each of which starts with a single quote
 * @param line where it starts, counted from 1; 0 for a piece that no source holds
 */
public record Piece(Kind kind, String text, List<String> tokens, int line) {
    public enum Kind {
        TEXT,
        EXPRESSION,
        STATEMENT
    }

    public Piece(Kind kind, String text, List<String> tokens) {
        this(kind, text, tokens, 0);
    }

    /** The token at the index, or the empty string beyond either end. */
    public String token(int index) {
        return index >= 0 && index < tokens.size() ? tokens.get(index) : "";
    }

    /** Such as if, for or set; empty unless it is a statement. */
    public String keyword() {
        return kind == Kind.STATEMENT ? token(0) : "";
    }

    public boolean isConfig() {
        return kind == Kind.EXPRESSION && token(0).equals("config") && token(1).equals("(");
    }

    /** Whether the token is a variable, function or macro, and not an attribute, a filter or an argument's name. */
    public boolean isReference(int index) {
        return isName(token(index))
                && !token(index - 1).matches("[.|]")
                && !token(index + 1).equals("=");
    }

    public boolean refersTo(Predicate<String> name) {
        return IntStream.range(0, tokens.size()).anyMatch(i -> name.test(token(i)) && isReference(i));
    }

    /** The arguments of each call that it makes to the function. */
    public Stream<List<List<String>>> calls(String function) {
        return IntStream.range(0, tokens.size())
                .filter(i -> token(i).equals(function) && token(i + 1).equals("("))
                .mapToObj(this::arguments);
    }

    /** The tokens of each argument in the brackets that follow the name at this index. */
    public List<List<String>> arguments(int name) {
        List<List<String>> arguments = new ArrayList<>();
        int depth = 0;
        for (int i = name + 2, start = i; i < tokens.size() && depth >= 0; i++) {
            depth += "([{".contains(token(i)) ? 1 : ")]}".contains(token(i)) ? -1 : 0;
            if (i > start && (depth < 0 || (depth == 0 && token(i).equals(",")))) {
                arguments.add(tokens.subList(start, i));
                start = i + 1;
            }
        }
        return arguments;
    }

    public static boolean isName(String token) {
        return !token.isEmpty() && Character.isJavaIdentifierStart(token.charAt(0));
    }

    public static boolean isString(String token) {
        return token.startsWith("'");
    }
}
