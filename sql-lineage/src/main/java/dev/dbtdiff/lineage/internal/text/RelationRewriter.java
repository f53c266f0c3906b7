package dev.dbtdiff.lineage.internal.text;

import dev.dbtdiff.lineage.internal.text.RelationNames.Mention;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.lineage.types.Token;
import dev.dbtdiff.lineage.types.Token.Kind;
import java.util.List;
import java.util.function.UnaryOperator;

/** Writes a statement again with other text in place of its relations' names. */
public final class RelationRewriter {
    private final String sql;
    private final Syntax syntax;
    private final List<Token> statement;

    public RelationRewriter(LexedSql text) {
        this.sql = text.sql();
        this.syntax = text.syntax();
        this.statement = text.statement();
    }

    public String rewrite(RelationNames known, UnaryOperator<String> replacement) {
        StringBuilder out = new StringBuilder(sql.length());
        int next = 0;
        for (Mention mention : known.mentions(statement)) {
            copy(next, mention.from(), out);
            out.append(gapBefore(mention.from()));
            String name = mention.names().get(0);
            String text = replacement.apply(name);
            text = text.equals(name) ? text : TableReferences.keepingQualifier(statement, mention, text, syntax);
            // A quoted name may touch a word, which a bare one in its place would join.
            out.append(touchesName(mention.from()) ? " " : "")
                    .append(text)
                    .append(touchesName(mention.to()) ? " " : "");
            next = mention.to();
        }
        copy(next, statement.size(), out);
        return out.toString();
    }

    private void copy(int from, int to, StringBuilder out) {
        for (int i = from; i < to; i++) {
            out.append(gapBefore(i)).append(statement.get(i).text());
        }
    }

    private boolean touchesName(int index) {
        return index > 0
                && index < statement.size()
                && statement.get(index - 1).end() == statement.get(index).start()
                && statement.get(index - 1).kind() != Kind.SYMBOL
                && statement.get(index).kind() != Kind.SYMBOL;
    }

    /** Between two strings, line breaks and comments decide whether they are joined, so those stay. */
    private String gapBefore(int index) {
        if (index == 0) {
            // A warehouse's line numbers then fit the SQL as it was written.
            return "\n".repeat(LexedSql.line(sql, statement.get(0).start()) - 1);
        }
        Token left = statement.get(index - 1);
        Token right = statement.get(index);
        String gap = sql.substring(left.end(), right.start());
        if (gap.isBlank() || (left.kind() == Kind.STRING && right.kind() == Kind.STRING)) {
            return gap;
        }
        int breaks = LexedSql.line(gap, gap.length()) - 1;
        return breaks == 0 ? " " : "\n".repeat(breaks);
    }
}
