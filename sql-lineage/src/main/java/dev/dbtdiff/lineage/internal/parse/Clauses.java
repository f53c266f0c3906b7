package dev.dbtdiff.lineage.internal.parse;

import dev.dbtdiff.lineage.internal.text.Vocabulary;
import dev.dbtdiff.lineage.types.Token;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Splits one level of a query into clauses, telling the keywords that start a clause from names that are spelled alike.
 */
final class Clauses {
    private static final int MAX_JOIN_WORDS = 4;
    private static final Set<String> BEFORE_NAME = Vocabulary.of(". : :: as");
    private static final Set<String> BEFORE_OPERAND = Vocabulary.of(
            "select distinct where and or not by on when then else case having qualify like ilike is between with from join");
    private static final Set<String> OPERAND_ENDS = Vocabulary.of(") ] } * ,");
    private static final Set<String> JOIN_WORDS =
            Vocabulary.of("natural left right full inner cross outer semi anti asof positional");
    private static final Set<String> BRANCH_STARTS = Vocabulary.of("select from values all distinct (");
    private static final Set<String> AMOUNTS = Vocabulary.of("( all null");

    /** In the order that JSqlParser takes them. */
    enum Kind {
        /** The start of the query, or a set operator. Its body is a bracket, VALUES, or nothing. */
        BRANCH,
        SELECT,
        FROM,
        JOIN,
        ON,
        USING,
        WHERE,
        GROUP_BY,
        HAVING,
        QUALIFY,
        WINDOW,
        ORDER_BY,
        LIMIT;

        boolean inFrom() {
            return this == FROM || this == JOIN || this == ON || this == USING;
        }
    }

    /** @param lead the keywords that start the clause, such as {@code GROUP BY} */
    record Clause(Kind kind, TokenRange lead, TokenRange body) {}

    private record Start(Kind kind, int length) {}

    private final Tokens tokens;
    private final TokenRange level;

    private Clauses(Tokens tokens, TokenRange level) {
        this.tokens = tokens;
        this.level = level;
    }

    /** @param first the kind of clause that is already open at the first token */
    static List<Clause> of(Tokens tokens, TokenRange level, Kind first) {
        Clauses scanner = new Clauses(tokens, level);
        List<Clause> clauses = new ArrayList<>();
        Kind kind = first;
        TokenRange lead = level.endingAt(level.from());
        for (int i = level.from(); i < level.to(); ) {
            Start start = scanner.start(i, kind, lead);
            if (start == null) {
                i = tokens.after(i);
            } else {
                clauses.add(new Clause(kind, lead, new TokenRange(lead.to(), i)));
                kind = start.kind();
                lead = new TokenRange(i, i + start.length());
                i = lead.to();
            }
        }
        clauses.add(new Clause(kind, lead, level.startingAt(lead.to())));
        return clauses;
    }

    private @Nullable Start start(int i, Kind current, TokenRange lead) {
        Token token = at(i);
        Token next = at(i + 1);
        if (token.is(";") || token.is("|>")) {
            throw new UntraceableSqlException(
                    token.is(";") ? "it holds more than one statement" : "it uses pipe syntax");
        }
        if (token.is(",") && current.inFrom()) {
            // The names after LATERAL VIEW, and the rows of a bare VALUES, are lists of their own.
            boolean row = at(lead.to()).is("values") && next.is("(") && !tokens.opensQuery(i + 1);
            return row || at(lead.from()).is("lateral") ? null : new Start(Kind.JOIN, 1);
        }
        if (token.kind() != Token.Kind.WORD || at(i - 1).isAny(BEFORE_NAME)) {
            return null;
        }
        Start join = current.inFrom() ? join(i) : null;
        if (join != null) {
            return join;
        }
        return switch (token.value()) {
            case "select" -> new Start(Kind.SELECT, 1);
            case "from" -> startIf(!at(i - 1).is("distinct") || current == Kind.BRANCH, Kind.FROM, 1);
            case "on" -> startIf(current.inFrom(), Kind.ON, 1);
            case "using" -> next.is("sample") ? new Start(Kind.LIMIT, 1) : startIf(current.inFrom(), Kind.USING, 1);
            case "where" -> new Start(Kind.WHERE, 1);
            case "group" -> startIf(next.is("by"), Kind.GROUP_BY, 2);
            case "having" -> new Start(Kind.HAVING, 1);
            case "order" -> startIf(next.is("by"), Kind.ORDER_BY, 2);
            case "union", "intersect" -> setOperator(i);
            case "except" -> at(i - 1).is("*") && next.is("(") && !tokens.opensQuery(i + 1) ? null : setOperator(i);
            case "minus" -> followsOperand(i) && next.isAny(BRANCH_STARTS) && !next.is("from") ? setOperator(i) : null;
            case "qualify" -> startIf(followsOperand(i) && current != Kind.SELECT && !next.is(","), Kind.QUALIFY, 1);
            case "window" ->
                startIf(
                        followsOperand(i)
                                && next.isName()
                                && at(i + 2).is("as")
                                && at(i + 3).is("("),
                        Kind.WINDOW,
                        1);
            case "limit", "offset" ->
                startIf(
                        current != Kind.LIMIT
                                && followsOperand(i)
                                && (next.kind() == Token.Kind.NUMBER || next.isAny(AMOUNTS)),
                        Kind.LIMIT,
                        1);
            case "fetch" -> startIf(current != Kind.LIMIT && (next.is("first") || next.is("next")), Kind.LIMIT, 1);
            case "connect" -> refuseIf(next.is("by"), i);
            case "into" -> refuseIf(true, i);
            case "match_recognize" -> refuseIf(next.is("("), i);
            case "pivot", "unpivot" -> refuseIf(current == Kind.BRANCH, i);
            default -> null;
        };
    }

    private @Nullable Start join(int from) {
        if (at(from).is("lateral") && at(from + 1).is("view")) {
            return new Start(Kind.JOIN, at(from + 2).is("outer") ? 3 : 2);
        }
        int i = from;
        while (at(i).isAny(JOIN_WORDS) && i < from + MAX_JOIN_WORDS) {
            i++;
        }
        return startIf(at(i).is("join") || (at(i).is("apply") && i > from), Kind.JOIN, i + 1 - from);
    }

    private Start setOperator(int from) {
        int i = at(from + 1).is("all") || at(from + 1).is("distinct") ? from + 2 : from + 1;
        return new Start(Kind.BRANCH, (at(i).is("by") && at(i + 1).is("name") ? i + 2 : i) - from);
    }

    private boolean followsOperand(int i) {
        Token before = at(i - 1);
        return before.kind() == Token.Kind.SYMBOL ? before.isAny(OPERAND_ENDS) : !before.isAny(BEFORE_OPERAND);
    }

    private @Nullable Start refuseIf(boolean refuse, int i) {
        if (refuse) {
            throw tokens.unsupported(at(i).value().toUpperCase(Locale.ROOT), i);
        }
        return null;
    }

    private static @Nullable Start startIf(boolean starts, Kind kind, int length) {
        return starts ? new Start(kind, length) : null;
    }

    private Token at(int index) {
        return tokens.at(index, level);
    }
}
