package dev.dbtdiff.lineage.internal.parse;

import dev.dbtdiff.lineage.internal.text.LexedSql;
import dev.dbtdiff.lineage.internal.text.Vocabulary;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.lineage.types.Token;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Deque;
import java.util.List;
import java.util.Set;

/** A text's tokens with their brackets paired, so that any bracket can be stepped over at once. */
public final class Tokens {
    private static final int MAX_NAME = 1000;
    private static final int MAX_NAME_SHOWN = 60;
    private static final Set<String> GENERIC_TYPES = Vocabulary.of("struct array map");
    private static final Set<String> AFTER_BRANCH = Vocabulary.of(") union intersect except minus order limit");

    private final LexedSql text;
    private final int[] closers;
    private final BitSet queries = new BitSet();

    public Tokens(LexedSql text) {
        this.text = text;
        this.closers = new int[text.tokens().size()];
        Deque<Integer> open = new ArrayDeque<>();
        for (int i = 0; i < closers.length; i++) {
            Token token = at(i);
            if (token.isName() && token.text().length() > MAX_NAME) {
                throw new UntraceableSqlException("it has a name of more than 1,000 characters");
            }
            if (token.is("(") || token.is("[") || token.is("{") || opensType(i)) {
                open.push(i);
            } else if (token.is(">") && !open.isEmpty() && at(open.getFirst()).is("<")) {
                closers[open.pop()] = i;
            } else if (token.is(")") || token.is("]") || token.is("}")) {
                close(open, i);
            }
        }
        if (open.stream().anyMatch(i -> !at(i).is("<"))) {
            throw new UntraceableSqlException("its brackets do not pair up");
        }
    }

    public LexedSql text() {
        return text;
    }

    public Syntax syntax() {
        return text.syntax();
    }

    public Token at(int index) {
        return text.token(index);
    }

    /** The token at an index, or {@link Token#NONE} outside the range. */
    public Token at(int index, TokenRange within) {
        return index >= within.from() && index < within.to() ? at(index) : Token.NONE;
    }

    public List<Token> in(TokenRange range) {
        return text.tokens().subList(range.from(), range.to());
    }

    public String key(int index) {
        return at(index).key(syntax());
    }

    /** All the tokens but closing semicolons. */
    public TokenRange statement() {
        int end = closers.length;
        while (at(end - 1).is(";")) {
            end--;
        }
        return new TokenRange(0, end);
    }

    public boolean opens(int index) {
        return index >= 0 && index < closers.length && closers[index] > 0;
    }

    public boolean opensQuery(int index) {
        return index >= 0 && queries.get(index);
    }

    /** The index after this token, or after the whole bracket that it opens. */
    public int after(int index) {
        return opens(index) ? closers[index] + 1 : index + 1;
    }

    public TokenRange inside(int open) {
        if (!opens(open)) {
            throw unsupported("SQL", open);
        }
        return new TokenRange(open + 1, closers[open]);
    }

    /** The index of the first such word or symbol outside brackets, or else the range's end. */
    public int find(String syntax, TokenRange within) {
        int i = within.from();
        while (i < within.to() && !at(i).is(syntax)) {
            i = after(i);
        }
        return Math.min(i, within.to());
    }

    /** The parts between commas. A comma at the end is allowed. */
    public List<TokenRange> split(TokenRange list) {
        List<TokenRange> parts = new ArrayList<>();
        for (int from = list.from(); from < list.to(); ) {
            int comma = find(",", list.startingAt(from));
            if (comma == from) {
                throw unsupported("SQL", from);
            }
            parts.add(new TokenRange(from, comma));
            from = comma + 1;
        }
        return parts;
    }

    /** The indexes of the names in a bracketed list, where each may have a type. */
    public List<Integer> names(int open) {
        return split(inside(open)).stream()
                .map(part -> {
                    if (!at(part.from()).isName()
                            || (part.size() > 1 && !at(part.from() + 1).isName())) {
                        throw unsupported("a list of names", open);
                    }
                    return part.from();
                })
                .toList();
    }

    /** The index after the dotted name that starts here. */
    public int afterName(int index) {
        int end = index + 1;
        while (at(end).is(".") && at(end + 1).isName()) {
            end += 2;
        }
        return end;
    }

    public UntraceableSqlException unsupported(String what, int index) {
        return new UntraceableSqlException("it has " + what + " of a form that is not traced, " + where(index));
    }

    /** For an error message: a name, cut short, and its line. */
    public String describe(int index) {
        String name = at(index).name();
        return name.substring(0, Math.min(name.length(), MAX_NAME_SHOWN)) + " " + where(index);
    }

    private String where(int index) {
        return "on line "
                + LexedSql.line(
                        text.sql(), at(Math.min(index, closers.length - 1)).start());
    }

    private boolean opensType(int i) {
        return at(i).is("<") && at(i - 1).isAny(GENERIC_TYPES) && at(i - 1).end() == at(i).start();
    }

    private void close(Deque<Integer> open, int index) {
        while (!open.isEmpty() && at(open.getFirst()).is("<")) {
            open.pop();
        }
        if (open.isEmpty()
                || "([{".indexOf(at(open.getFirst()).text())
                        != ")]}".indexOf(at(index).text())) {
            throw new UntraceableSqlException("its brackets do not pair up");
        }
        int opener = open.pop();
        closers[opener] = index;
        queries.set(opener, at(opener).is("(") && startsQuery(opener + 1));
    }

    private boolean startsQuery(int i) {
        Token first = at(i);
        return first.is("select")
                || first.is("with")
                || (first.is("from") && !at(i - 2).is("trim"))
                || (first.is("values") && at(i + 1).is("("))
                || (opensQuery(i) && at(after(i)).isAny(AFTER_BRANCH));
    }
}
