package dev.dbtdiff.lineage.internal.parse;

import dev.dbtdiff.lineage.internal.parse.Clauses.Clause;
import dev.dbtdiff.lineage.internal.parse.Clauses.Kind;
import dev.dbtdiff.lineage.types.Token;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;

/**
 * The pre-pass: one level of a query in plain SQL, where a numbered name stands for each list, condition, table and bracket.
 * {@code from t select a + 1 as final,} becomes {@code SELECT p0 FROM p1}.
 *
 * <p>JSqlParser thus never meets what it gets wrong: a name that it takes for a keyword, a warehouse's own operators, two
 * empty lines (where it ends the statement), or nested brackets (where it can take exponential time).
 */
final class Outline {
    private static final int MAX_PLACEHOLDERS = 20_000;

    /** @param lead the keywords of the clause that it stands in */
    record Placeholder(TokenRange lead, TokenRange body) {}

    private final Tokens tokens;
    private final StringBuilder sql = new StringBuilder();
    private final List<Placeholder> placeholders = new ArrayList<>();
    private final List<TokenRange> operators = new ArrayList<>();

    private Outline(Tokens tokens) {
        this.tokens = tokens;
    }

    static Outline ofQuery(Tokens tokens, TokenRange query) {
        Outline outline = new Outline(tokens);
        int body = tokens.at(query.from(), query).is("with") ? outline.with(query) : query.from();
        outline.write(Clauses.of(tokens, query.startingAt(body), Kind.BRANCH));
        return outline;
    }

    /** What stands in the brackets of {@code FROM (a JOIN b ON c)}. */
    static Outline ofJoins(Tokens tokens, TokenRange joins) {
        Outline outline = new Outline(tokens);
        outline.write(Clauses.of(tokens, joins, Kind.FROM));
        return outline;
    }

    String sql() {
        return sql.toString();
    }

    Placeholder placeholder(Object name) {
        return placeholders.get(Integer.parseInt(name.toString().substring(1)));
    }

    /** Where each set operator stands. */
    List<TokenRange> operators() {
        return operators;
    }

    private int with(TokenRange query) {
        int i = query.from() + 1;
        boolean recursive = tokens.at(i).is("recursive") && !tokens.at(i + 1).is("as");
        sql.append(recursive ? "WITH RECURSIVE " : "WITH ");
        i += recursive ? 1 : 0;
        while (true) {
            TokenRange head = new TokenRange(i, tokens.at(i + 1).is("(") ? tokens.after(i + 1) : i + 1);
            int open = head.to() + 1;
            open += tokens.at(open).is("not") ? 1 : 0;
            open += tokens.at(open).is("materialized") ? 1 : 0;
            if (!tokens.at(i).isName()
                    || !tokens.at(head.to()).is("as")
                    || !tokens.at(open, query).is("(")) {
                throw tokens.unsupported("a CTE", i);
            }
            sql.append(name(head, tokens.inside(open))).append(" AS (SELECT 1)");
            i = tokens.after(open);
            if (!tokens.at(i).is(",") || tokens.at(i + 1).is("select")) {
                return tokens.at(i).is(",") ? i + 1 : i;
            }
            sql.append(", ");
            i++;
        }
    }

    /** Warehouses differ in where they put SELECT, WINDOW and a sample, so each branch's clauses are put in order. */
    private void write(List<Clause> clauses) {
        for (int from = 0, to = 1; from < clauses.size(); from = to++) {
            while (to < clauses.size() && clauses.get(to).kind() != Kind.BRANCH) {
                to++;
            }
            List<Clause> branch = new ArrayList<>(clauses.subList(from, to));
            branch.sort(Comparator.comparing(clause -> clause.kind().inFrom() ? Kind.FROM : clause.kind()));
            boolean selects = branch.stream().anyMatch(clause -> clause.kind() == Kind.SELECT);
            for (Clause clause : branch) {
                sql.append(clause.kind() == Kind.FROM && !selects ? " SELECT * " : " ")
                        .append(written(clause));
            }
        }
    }

    private String written(Clause clause) {
        TokenRange lead = clause.lead();
        TokenRange body = clause.body();
        if (body.isEmpty() && clause.kind() != Kind.BRANCH) {
            throw tokens.unsupported("a clause", lead.from());
        }
        return switch (clause.kind()) {
            case BRANCH -> branch(lead, body);
            case SELECT -> select(lead, body);
            case FROM, JOIN, ON, WHERE, HAVING, QUALIFY -> clause.kind() + " " + name(lead, body);
            case USING -> "USING (" + name(lead, body) + ")";
            case GROUP_BY -> "GROUP BY " + name(lead, body);
            case WINDOW -> "WINDOW " + name(lead, body) + " AS ()";
            case ORDER_BY -> "ORDER BY " + name(lead, body);
            case LIMIT -> "LIMIT " + name(lead, body.startingAt(lead.from()));
        };
    }

    private String branch(TokenRange lead, TokenRange body) {
        if (!lead.isEmpty()) {
            operators.add(lead);
        }
        String operator = tokens.in(lead).stream().map(Token::value).collect(Collectors.joining(" "));
        if (body.isEmpty()) {
            return operator;
        }
        boolean bracketed = tokens.at(body.from()).is("(") && tokens.after(body.from()) == body.to();
        if (!bracketed && !tokens.at(body.from()).is("values")) {
            throw tokens.unsupported("a query", body.from());
        }
        return operator + " (SELECT " + name(lead, body) + ")";
    }

    private String select(TokenRange lead, TokenRange body) {
        StringBuilder head = new StringBuilder("SELECT ");
        int i = body.from();
        if (tokens.at(i).is("distinct")) {
            int end = tokens.at(i + 1).is("on") ? tokens.after(i + 2) : i + 1;
            head.append("DISTINCT ON (")
                    .append(name(lead, new TokenRange(i, end)))
                    .append(") ");
            i = end;
        } else if (tokens.at(i).is("all")) {
            i++;
        }
        if (tokens.at(i).is("top")
                && (tokens.at(i + 1).kind() == Token.Kind.NUMBER
                        || tokens.at(i + 1).is("("))) {
            head.append("TOP (")
                    .append(name(lead, new TokenRange(i, tokens.after(i + 1))))
                    .append(") ");
            i = tokens.after(i + 1);
        }
        i += tokens.at(i).is("as") && tokens.at(i + 1).is("struct") ? 2 : 0;
        if (i >= body.to()) {
            throw tokens.unsupported("a select list", lead.from());
        }
        return head + name(lead, body.startingAt(i));
    }

    private String name(TokenRange lead, TokenRange body) {
        if (placeholders.size() == MAX_PLACEHOLDERS) {
            throw new UntraceableSqlException("it has more than 20,000 clauses and tables at one level");
        }
        placeholders.add(new Placeholder(lead, body));
        return "p" + (placeholders.size() - 1);
    }
}
