package dev.dbtdiff.lineage;

import dev.dbtdiff.lineage.internal.parse.ExpressionParser;
import dev.dbtdiff.lineage.internal.parse.Term;
import dev.dbtdiff.lineage.internal.text.CanonicalForm;
import dev.dbtdiff.lineage.internal.text.LexedSql;
import dev.dbtdiff.lineage.internal.text.ReadOnlyCheck;
import dev.dbtdiff.lineage.internal.text.RelationRewriter;
import dev.dbtdiff.lineage.internal.text.TableReferences;
import dev.dbtdiff.lineage.internal.text.Vocabulary;
import dev.dbtdiff.lineage.internal.text.VolatileWords;
import dev.dbtdiff.lineage.types.Nondeterminism;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.lineage.types.Token;
import dev.dbtdiff.lineage.types.UnreadableSqlException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;

/**
 * One piece of SQL, split into tokens. Every operation but {@link #expressionRoles} takes time in proportion to its
 * length.
 */
public final class SqlText {
    private static final Set<String> QUERY_STARTS = Vocabulary.of("select with from values (");

    /** The part that a token plays in an expression. */
    public enum Role {
        COLUMN,
        /** A column if the table has one of that name, and otherwise a keyword, as {@code user} may be. */
        MAYBE_COLUMN,
        /** A star, or its qualifier. */
        WHOLE_ROW,
        OTHER
    }

    private final LexedSql lexed;

    private SqlText(LexedSql lexed) {
        this.lexed = lexed;
    }

    public static SqlText of(String sql, Syntax syntax) throws UnreadableSqlException {
        return new SqlText(LexedSql.of(sql, syntax));
    }

    public String sql() {
        return lexed.sql();
    }

    /** The tokens in order, without comments of any kind. */
    public List<Token> tokens() {
        return lexed.tokens();
    }

    /** One of {@link #tokens}, or {@link Token#NONE} beyond either end. */
    public Token token(int index) {
        return lexed.token(index);
    }

    /** The known names that it mentions, spelled as the index was given them, in order of first mention. */
    public Set<String> reads(RelationIndex known) {
        Set<String> names = new LinkedHashSet<>();
        known.names.mentions(tokens()).forEach(mention -> names.addAll(mention.names()));
        return names;
    }

    /**
     * A digest of what the SQL means. Two texts with one digest mean the same, provided that relations with one id do.
     * The reverse does not hold.
     *
     * @param id what stands for a known name
     */
    public String digest(RelationIndex known, UnaryOperator<String> id) {
        return CanonicalForm.digest(lexed, known.names, id);
    }

    /**
     * The SQL with other text in place of each known name, and without comments or a closing semicolon, so that it can
     * stand inside brackets.
     */
    public String rewrite(RelationIndex known, UnaryOperator<String> replacement) {
        return new RelationRewriter(lexed).rewrite(known.names, replacement);
    }

    /** The names, as written, of the tables that it reads and that are neither known nor its own CTEs. */
    public Set<String> unknownTables(RelationIndex known) {
        return TableReferences.unknown(lexed, known.names);
    }

    /** Why this is not one query that only reads, as a clause. A function of the user's own is taken on trust. */
    public Optional<String> whyNotReadOnly() {
        return ReadOnlyCheck.violation(lexed);
    }

    /** Whatever can make two runs on the same data differ, in the order written. */
    public List<Nondeterminism> nondeterminism() {
        return VolatileWords.in(lexed);
    }

    /** Whether this keyword stands in it, outside strings, comments and quotes. */
    public boolean hasKeyword(String keyword) {
        return tokens().stream().anyMatch(token -> token.is(keyword));
    }

    /** The words from each query's ORDER BY to that query's end. The order in a window or an aggregate is left out. */
    public List<String> orderByWords() {
        List<String> words = new ArrayList<>();
        // For each open bracket, whether a query stands directly in it.
        Deque<Boolean> inQuery = new ArrayDeque<>(List.of(true));
        int sortedAt = Integer.MAX_VALUE;
        for (int i = 0; i < tokens().size(); i++) {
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

    /**
     * The role of each of its {@link #tokens}, or empty unless the text is one expression. This alone can be slow on
     * deeply nested brackets, so bound their depth before passing untrusted text.
     */
    public Optional<List<Role>> expressionRoles() {
        return ExpressionParser.roles(lexed)
                .map(roles -> roles.stream().map(SqlText::role).toList());
    }

    /** The line, counted from 1, on which an offset into some text falls. */
    public static int line(String text, int offset) {
        return LexedSql.line(text, offset);
    }

    private static Role role(Term.Role role) {
        return switch (role) {
            case COLUMN -> Role.COLUMN;
            case MAYBE_COLUMN -> Role.MAYBE_COLUMN;
            case WHOLE_ROW -> Role.WHOLE_ROW;
            default -> Role.OTHER;
        };
    }
}
