package dev.dbtdiff.lineage.internal.text;

import dev.dbtdiff.lineage.internal.text.RelationIndex.Mention;
import dev.dbtdiff.lineage.internal.text.Token.Kind;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;

/** One piece of SQL, split into tokens. Every operation takes time in proportion to its length. */
public final class SqlText {
    private static final Set<String> QUERY_STARTS = Vocabulary.of("select with from values (");

    private final String sql;
    private final Syntax syntax;
    private final List<Token> withHints;
    private final List<Token> tokens;

    private SqlText(String sql, Syntax syntax, List<Token> withHints) {
        this.sql = sql;
        this.syntax = syntax;
        this.withHints = withHints;
        this.tokens =
                withHints.stream().filter(token -> token.kind() != Kind.HINT).toList();
    }

    public static SqlText of(String sql, Syntax syntax) throws UnreadableSql {
        return new SqlText(sql, syntax, Lexer.tokens(sql, syntax));
    }

    public String sql() {
        return sql;
    }

    public Syntax syntax() {
        return syntax;
    }

    /** Without comments of any kind. */
    public List<Token> tokens() {
        return tokens;
    }

    /** One of {@link #tokens}, or {@link Token#EDGE} beyond either end. */
    public Token token(int index) {
        return index >= 0 && index < tokens.size() ? tokens.get(index) : Token.EDGE;
    }

    /** The known names that it mentions, spelled as the index was given them, in order of first mention. */
    public Set<String> reads(RelationIndex known) {
        Set<String> names = new LinkedHashSet<>();
        known.mentions(tokens).forEach(mention -> names.addAll(mention.names()));
        return names;
    }

    /**
     * Two texts with one digest mean the same, provided that relations with one id do. The reverse does not hold.
     *
     * @param id what stands for a known name
     */
    public String digest(RelationIndex known, UnaryOperator<String> id) {
        List<Token> statement = statement();
        return CanonicalForm.digest(this, statement, known.mentions(statement), id);
    }

    /**
     * The SQL with other text in place of each known name, and without comments or a closing semicolon, so that it can
     * stand inside brackets.
     */
    public String rewrite(RelationIndex known, UnaryOperator<String> replacement) {
        List<Token> statement = statement();
        StringBuilder out = new StringBuilder(sql.length());
        int next = 0;
        for (Mention mention : known.mentions(statement)) {
            copy(statement, next, mention.from(), out);
            out.append(gapBefore(statement, mention.from()));
            String name = mention.names().get(0);
            String text = replacement.apply(name);
            text = text.equals(name) ? text : TableReferences.keepingQualifier(statement, mention, text, syntax);
            // A quoted name may touch a word, which a bare one in its place would join.
            out.append(touchesName(statement, mention.from()) ? " " : "")
                    .append(text)
                    .append(touchesName(statement, mention.to()) ? " " : "");
            next = mention.to();
        }
        copy(statement, next, statement.size(), out);
        return out.toString();
    }

    /** The names, as written, of the tables that it reads and that are neither known nor its own CTEs. */
    public Set<String> unknownTables(RelationIndex known) {
        return TableReferences.unknown(this, known);
    }

    /** Why this is not one query that only reads, as a clause. A function of the user's own is taken on trust. */
    public Optional<String> whyNotReadOnly() {
        return ReadOnlyCheck.objection(this);
    }

    /** Whatever can make two runs on the same data differ, in the order written. */
    public List<Unsteady> unsteady() {
        return VolatileWords.in(this);
    }

    /** Whether this keyword stands in it, outside strings, comments and quotes. */
    public boolean has(String keyword) {
        return tokens.stream().anyMatch(token -> token.is(keyword));
    }

    /** The words from each query's ORDER BY to that query's end. The order in a window or an aggregate is left out. */
    public List<String> sorting() {
        List<String> words = new ArrayList<>();
        // For each open bracket, whether a query stands directly in it.
        Deque<Boolean> inQuery = new ArrayDeque<>(List.of(true));
        int sortedAt = Integer.MAX_VALUE;
        for (int i = 0; i < tokens.size(); i++) {
            if (token(i).is("(")) {
                inQuery.push(token(i + 1).isAny(QUERY_STARTS));
            } else if (token(i).is(")") && inQuery.size() > 1) {
                inQuery.pop();
                sortedAt = inQuery.size() < sortedAt ? Integer.MAX_VALUE : sortedAt;
            } else if (token(i).is("order") && token(i + 1).is("by") && inQuery.getFirst()) {
                sortedAt = Math.min(sortedAt, inQuery.size());
            }
            if (inQuery.size() >= sortedAt && !token(i).is(";")) {
                words.add(token(i).value());
            }
        }
        return words;
    }

    /** Counted from 1. */
    public static int line(String sql, int offset) {
        return 1 + (int) sql.chars().limit(offset).filter(c -> c == '\n').count();
    }

    private List<Token> statement() {
        int end = withHints.size();
        while (end > 0
                && (withHints.get(end - 1).is(";") || withHints.get(end - 1).kind() == Kind.HINT)) {
            end--;
        }
        return withHints.subList(0, end);
    }

    private void copy(List<Token> statement, int from, int to, StringBuilder out) {
        for (int i = from; i < to; i++) {
            out.append(gapBefore(statement, i)).append(statement.get(i).text());
        }
    }

    private static boolean touchesName(List<Token> statement, int index) {
        return index > 0
                && index < statement.size()
                && statement.get(index - 1).end() == statement.get(index).start()
                && statement.get(index - 1).kind() != Kind.SYMBOL
                && statement.get(index).kind() != Kind.SYMBOL;
    }

    /** Between two strings, line breaks and comments decide whether they are joined, so those stay. */
    private String gapBefore(List<Token> statement, int index) {
        if (index == 0) {
            // A warehouse's line numbers then fit the SQL as it was written.
            return "\n".repeat(line(sql, statement.get(0).start()) - 1);
        }
        Token left = statement.get(index - 1);
        Token right = statement.get(index);
        String gap = sql.substring(left.end(), right.start());
        if (gap.isBlank() || (left.kind() == Kind.STRING && right.kind() == Kind.STRING)) {
            return gap;
        }
        int breaks = line(gap, gap.length()) - 1;
        return breaks == 0 ? " " : "\n".repeat(breaks);
    }
}
