package dev.dbtdiff.lineage.internal.parse;

import dev.dbtdiff.lineage.internal.parse.Term.Role;
import dev.dbtdiff.lineage.internal.text.LexedSql;
import dev.dbtdiff.lineage.types.Token;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import net.sf.jsqlparser.parser.CCJSqlParser;
import net.sf.jsqlparser.parser.CCJSqlParserConstants;
import net.sf.jsqlparser.parser.CCJSqlParserUtil;
import net.sf.jsqlparser.parser.ParseException;

/** Checks that a text is a single expression, and finds the role of each of its tokens. */
public final class ExpressionParser {
    private ExpressionParser() {}

    /** Empty unless the text is one expression. Parsing is slow on deep brackets, so the caller bounds those. */
    public static Optional<List<Role>> roles(LexedSql text) {
        try {
            List<Role> roles = new ArrayList<>();
            for (Term term :
                    Terms.of(new Tokens(text), new TokenRange(0, text.tokens().size()))) {
                while (roles.size() < term.at().to()) {
                    roles.add(term.role());
                }
            }
            return roles.size() == text.tokens().size() && parses(text, roles)
                    ? Optional.of(List.copyOf(roles))
                    : Optional.empty();
        } catch (ParseException | RuntimeException e) {
            // JSqlParser refuses some text with unchecked exceptions.
            return Optional.empty();
        }
    }

    /**
     * JSqlParser takes many valid names for keywords, and stops at two empty lines. So it is given the text on one
     * line, with a placeholder for each column and string.
     */
    private static boolean parses(LexedSql text, List<Role> roles) throws ParseException {
        StringBuilder plain = new StringBuilder();
        for (int i = 0; i < roles.size(); i++) {
            Token token = text.token(i);
            boolean column = roles.get(i) == Role.COLUMN || roles.get(i) == Role.MAYBE_COLUMN;
            plain.append(token.start() > text.token(i - 1).end() ? " " : "")
                    .append(
                            token.kind() == Token.Kind.STRING
                                    ? "'1'"
                                    : column && token.isName() ? " c " : token.text());
        }
        CCJSqlParser parser = CCJSqlParserUtil.newParser(plain.toString());
        return parser != null && parser.Expression() != null && parser.getNextToken().kind == CCJSqlParserConstants.EOF;
    }
}
