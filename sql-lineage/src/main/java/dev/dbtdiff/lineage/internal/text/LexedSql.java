package dev.dbtdiff.lineage.internal.text;

import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.lineage.types.Token;
import dev.dbtdiff.lineage.types.Token.Kind;
import dev.dbtdiff.lineage.types.UnreadableSqlException;
import java.util.List;

/** One piece of SQL with its tokens, which is what the rest of this module works on. */
public final class LexedSql {
    private final String sql;
    private final Syntax syntax;
    private final List<Token> withHints;
    private final List<Token> tokens;

    private LexedSql(String sql, Syntax syntax, List<Token> withHints) {
        this.sql = sql;
        this.syntax = syntax;
        this.withHints = withHints;
        this.tokens =
                withHints.stream().filter(token -> token.kind() != Kind.HINT).toList();
    }

    public static LexedSql of(String sql, Syntax syntax) throws UnreadableSqlException {
        return new LexedSql(sql, syntax, Lexer.tokens(sql, syntax));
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

    /** One of {@link #tokens}, or {@link Token#NONE} beyond either end. */
    public Token token(int index) {
        return index >= 0 && index < tokens.size() ? tokens.get(index) : Token.NONE;
    }

    /** The tokens with their hints, and without the semicolons and hints at the end. */
    public List<Token> statement() {
        int end = withHints.size();
        while (end > 0
                && (withHints.get(end - 1).is(";") || withHints.get(end - 1).kind() == Kind.HINT)) {
            end--;
        }
        return withHints.subList(0, end);
    }

    /** Counted from 1. */
    public static int line(String sql, int offset) {
        return 1 + (int) sql.chars().limit(offset).filter(c -> c == '\n').count();
    }
}
