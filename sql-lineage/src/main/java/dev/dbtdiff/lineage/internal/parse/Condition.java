package dev.dbtdiff.lineage.internal.parse;

import dev.dbtdiff.lineage.internal.parse.Term.Role;
import dev.dbtdiff.lineage.internal.text.SqlText;
import dev.dbtdiff.lineage.internal.text.Token;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import net.sf.jsqlparser.parser.CCJSqlParser;
import net.sf.jsqlparser.parser.CCJSqlParserConstants;
import net.sf.jsqlparser.parser.CCJSqlParserUtil;
import net.sf.jsqlparser.parser.ParseException;

/** @param roles the part that each token of one condition plays, by the token's index */
public record Condition(List<Role> roles) {

    /** Empty unless the text is one expression. Parsing is slow on deep brackets, so the caller bounds those. */
    public static Optional<Condition> read(SqlText text) {
        try {
            List<Role> roles = new ArrayList<>();
            for (Term term :
                    Terms.of(new Tokens(text), new TokenRange(0, text.tokens().size()))) {
                while (roles.size() < term.at().to()) {
                    roles.add(term.role());
                }
            }
            return roles.size() == text.tokens().size() && parses(text, roles)
                    ? Optional.of(new Condition(List.copyOf(roles)))
                    : Optional.empty();
        } catch (ParseException | RuntimeException e) {
            // JSqlParser refuses some text with unchecked exceptions.
            return Optional.empty();
        }
    }

    /** JSqlParser takes many good names for keywords, and stops at two empty lines, so it is shown neither. */
    private static boolean parses(SqlText text, List<Role> roles) throws ParseException {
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
