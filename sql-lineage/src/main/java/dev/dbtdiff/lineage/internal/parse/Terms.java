package dev.dbtdiff.lineage.internal.parse;

import dev.dbtdiff.lineage.internal.parse.Term.Role;
import dev.dbtdiff.lineage.types.Token;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/**
 * Finds the part that each token of an expression plays, in one pass. Lineage needs no tree of operators: only to know
 * where a value is expected, since a name there is a column and a name anywhere else is not.
 */
public final class Terms {
    private static final int MAX_LAMBDA_HEAD = 16;

    private enum Expected {
        VALUE,
        /** After a word that is not known, which may be an operator. */
        PERHAPS_VALUE,
        OPERATOR
    }

    private final Tokens tokens;
    private final TokenRange whole;
    private final List<Term> terms = new ArrayList<>();
    private final Deque<Bracket> brackets = new ArrayDeque<>();
    private final Map<String, Integer> parameters = new HashMap<>();
    private Expected expected = Expected.VALUE;
    private boolean unitExpected;
    private int at;

    private Terms(Tokens tokens, TokenRange whole) {
        this.tokens = tokens;
        this.whole = whole;
        this.at = whole.from();
        brackets.push(new Bracket("", "", whole, false));
    }

    public static List<Term> of(Tokens tokens, TokenRange expression) {
        Terms reader = new Terms(tokens, expression);
        while (reader.at < expression.to()) {
            reader.next();
        }
        return reader.terms;
    }

    private void next() {
        Token token = token(0);
        if (at == bracket().inside.to()) {
            unbind();
            brackets.pop();
            take(Role.SYNTAX, 1, Expected.OPERATOR);
        } else if (at == bracket().argumentStart && lambda()) {
            expected = Expected.VALUE;
        } else if (tokens.opens(at)) {
            open();
        } else if (token.isName() && expected == Expected.OPERATOR) {
            afterValue(token);
        } else if (token.isName()) {
            value(token);
        } else if (token.kind() == Token.Kind.SYMBOL) {
            symbol(token);
        } else {
            take(Role.SYNTAX, 1, Expected.OPERATOR);
        }
    }

    private void open() {
        TokenRange inside = tokens.inside(at);
        Token before = token(-1);
        if (token(0).is("<")) {
            take(Role.LABEL, inside.size() + 2, Expected.OPERATOR);
            return;
        }
        if (tokens.opensQuery(at)) {
            terms.add(new Term(before.is("exists") ? Role.EXISTS : Role.SUBQUERY, inside, bracket().aggregated));
            at = tokens.after(at);
            expected = Expected.OPERATOR;
            return;
        }
        // The brackets of a named window come after AS.
        String function =
                at == whole.from() && tokens.at(at - 1).is("as") ? "over" : before.isName() ? lower(before) : "";
        boolean aggregate = !terms.isEmpty() && terms.get(terms.size() - 1).role() == Role.AGGREGATE;
        brackets.push(new Bracket(token(0).text(), function, inside, aggregate || bracket().aggregated));
        take(Role.SYNTAX, 1, Expected.VALUE);
        if (bracket().symbol.equals("[")) {
            bindComprehension();
        } else if (function.equals("over")
                && token(0).isName()
                && !token(1).is("by")
                && !token(0).isAny(Keywords.FRAME_UNITS)) {
            take(Role.WINDOW_NAME, 1, Expected.OPERATOR);
        }
    }

    private void symbol(Token token) {
        boolean touchesNext = token.end() == token(1).start();
        if (token.is(",")) {
            unbind();
            bracket().argument++;
            bracket().argumentStart = at + 1;
            bracket().pastKey = false;
            take(Role.SYNTAX, 1, Expected.VALUE);
        } else if (token.is("::")) {
            type(Role.SYNTAX);
        } else if (token.is(":") && (bracket().awaitsKey() || bracket().symbol.equals("["))) {
            bracket().pastKey = true;
            take(Role.SYNTAX, 1, bracket().symbol.equals("[") ? Expected.PERHAPS_VALUE : Expected.VALUE);
        } else if ((token.is(".") || token.is(":")) && token(1).isName()) {
            take(Role.LABEL, 2, Expected.OPERATOR);
        } else if (token.is(".") && token(1).is("*")) {
            throw tokens.unsupported("a star", at);
        } else if (token.is("*")
                && expected == Expected.VALUE
                && !token(-1).is("~")
                && !token(-1).is("[")) {
            boolean counted = token(-1).is("(") && bracket().function.startsWith("count");
            take(counted ? Role.SYNTAX : Role.WHOLE_ROW, 1, Expected.OPERATOR);
        } else if ((token.is("$") || (token.is("#") && expected == Expected.VALUE))
                && token(1).kind() == Token.Kind.NUMBER) {
            throw tokens.unsupported("a column's position", at);
        } else {
            take(
                    Role.SYNTAX,
                    1,
                    touchesNext && (token.is("$") || token.is("@")) ? Expected.PERHAPS_VALUE : Expected.VALUE);
        }
    }

    private void value(Token name) {
        Token next = token(1);
        if (next.is("=>") || next.is(":=") || (next.is(":") && bracket().awaitsKey())) {
            take(Role.LABEL, 1, Expected.OPERATOR);
        } else if (Keywords.introduces(token(-1), name, next, bracket())) {
            unitExpected |= name.is("interval");
            take(Role.SYNTAX, 1, Expected.VALUE);
        } else if (Keywords.startsPhrase(name, next) || (next.is("<") && tokens.opens(at + 1))) {
            take(Role.SYNTAX, 1, Expected.OPERATOR);
        } else if (new UnitArgument(tokens, bracket(), at).isCertain()) {
            take(Role.SYNTAX, next.is("(") ? tokens.after(at + 1) - at : 1, Expected.OPERATOR);
        } else {
            dottedName(Math.min(tokens.afterName(at), whole.to()) - at);
        }
    }

    private void dottedName(int length) {
        if (token(length).is("(")) {
            if (length > 1) {
                // A schema, or the first argument of a chained call.
                take(
                        parameters.containsKey(tokens.key(at)) ? Role.LABEL : Role.MAYBE_COLUMN,
                        length - 2,
                        Expected.OPERATOR);
                take(Role.SYNTAX, 1, Expected.VALUE);
            }
            call();
        } else if (parameters.containsKey(tokens.key(at))) {
            take(Role.LABEL, length, Expected.OPERATOR);
        } else if (token(length).is(".") && token(length + 1).is("*")) {
            take(Role.WHOLE_ROW, length + 2, Expected.OPERATOR);
        } else {
            boolean doubtful = expected == Expected.PERHAPS_VALUE
                    || token(length - 1).is("nextval")
                    || (length == 1 && token(0).isAny(Keywords.BUILT_IN))
                    || (length == 1 && new UnitArgument(tokens, bracket(), at).isPossible());
            Role role = Functions.KEEP_NAMES.contains(bracket().function) ? Role.KEY_COLUMN : Role.COLUMN;
            take(doubtful ? Role.MAYBE_COLUMN : role, length, Expected.OPERATOR);
        }
    }

    private void call() {
        String name = lower(token(0));
        if (name.equals("columns") || name.equals("identifier")) {
            throw tokens.unsupported(name.toUpperCase(Locale.ROOT) + "()", at);
        }
        int end = tokens.after(at + 1);
        while (true) {
            if (tokens.at(end).is("filter") && tokens.at(end + 1).is("(")) {
                end = tokens.after(end + 1);
            } else if (tokens.at(end).is("within") && tokens.at(end + 1).is("group")) {
                end = tokens.after(end + 2);
            } else if (tokens.at(end).isName() && tokens.at(end + 1).is("nulls")) {
                end += 2;
            } else {
                break;
            }
        }
        boolean aggregates =
                (Functions.isAggregate(name) || tokens.at(tokens.after(at + 1)).is("within"))
                        && !tokens.at(end).is("over");
        take(
                aggregates ? Role.AGGREGATE : Functions.isSetReturning(name) ? Role.SET_RETURNING : Role.SYNTAX,
                1,
                Expected.OPERATOR);
    }

    private void afterValue(Token word) {
        boolean unit = unitExpected && word.isAny(Functions.UNITS);
        unitExpected &= !unit;
        if (word.is("as")) {
            type(bracket().function.endsWith("cast") ? Role.SYNTAX : Role.LABEL);
        } else if (word.is("is")) {
            take(Role.SYNTAX, token(1).is("not") ? 3 : 2, Expected.OPERATOR);
        } else if (word.is("collate") || (word.is("to") && token(-1).isAny(Functions.UNITS))) {
            take(Role.SYNTAX, 2, Expected.OPERATOR);
        } else if (word.is("over") && (token(1).isName() || token(1).is("("))) {
            take(Role.OVER, 1, Expected.OPERATOR);
            if (token(0).isName()) {
                take(Role.WINDOW_NAME, 1, Expected.OPERATOR);
            }
        } else if (word.is("zone") && token(-1).is("time")) {
            take(Role.SYNTAX, 1, token(-2).is("at") ? Expected.VALUE : Expected.OPERATOR);
        } else if (at + 1 == whole.to()) {
            boolean ending = unit
                    || word.isAny(Keywords.ENDINGS)
                    || (word.is("nulls") && token(-1).isName());
            take(ending ? Role.SYNTAX : Role.ALIAS, 1, Expected.OPERATOR);
        } else if (word.isAny(Keywords.INFIX) || word.isAny(Keywords.FRAME_UNITS)) {
            if (bracket().symbol.equals("[") && word.is("in") && token(-2).is("for")) {
                unbind();
            } else if (bracket().symbol.equals("[") && word.is("if") && !bracket().filtered) {
                bracket().filtered = true;
                bindComprehension();
            }
            take(Role.SYNTAX, 1, Expected.VALUE);
        } else {
            take(Role.SYNTAX, 1, unit || word.isAny(Keywords.MODIFIERS) ? Expected.OPERATOR : Expected.PERHAPS_VALUE);
        }
    }

    /** Takes a type's name, starting at the {@code ::} or AS before it. The fields of a struct type are labels. */
    private void type(Role role) {
        take(role, tokens.afterName(at + 1) - at, Expected.OPERATOR);
        if (token(0).is("(")) {
            take(Role.LABEL, tokens.after(at) - at, Expected.OPERATOR);
        }
    }

    /** At the start of an argument: takes the parameters of a lambda and its arrow, if they stand here. */
    private boolean lambda() {
        int arrow;
        if (token(0).is("lambda") && token(1).isName() && (token(2).is(":") || token(2).is(","))) {
            TokenRange head = new TokenRange(
                    at, Math.min(at + MAX_LAMBDA_HEAD, bracket().inside.to()));
            arrow = tokens.find(":", head) == head.to() ? bracket().inside.to() : tokens.find(":", head);
        } else if (Functions.TAKE_LAMBDAS.contains(bracket().function)) {
            arrow = token(0).isName() && token(1).isName() ? at + 2 : tokens.after(at);
            Token right = tokens.at(arrow + 1);
            boolean readsJson =
                    bracket().argument == 0 && (right.kind() == Token.Kind.STRING || right.kind() == Token.Kind.NUMBER);
            arrow = tokens.at(arrow).is("->") && !readsJson
                    ? arrow
                    : bracket().inside.to();
        } else {
            return false;
        }
        if (arrow >= bracket().inside.to()) {
            return false;
        }
        bind(new TokenRange(at, arrow));
        take(Role.LABEL, arrow + 1 - at, Expected.VALUE);
        return true;
    }

    /** Binds the variables of a list comprehension, such as {@code x} in {@code [x + 1 for x in list if x > 0]}. */
    private void bindComprehension() {
        TokenRange inside = bracket().inside;
        int names = tokens.find("for", inside);
        bind(new TokenRange(names, tokens.find("in", inside.startingAt(names))));
    }

    private void bind(TokenRange names) {
        for (int i = names.from(); i < names.to(); i++) {
            if (tokens.at(i).isName()) {
                bracket().parameters.add(tokens.key(i));
                parameters.merge(tokens.key(i), 1, Integer::sum);
            }
        }
    }

    private void unbind() {
        bracket().parameters.forEach(name -> parameters.computeIfPresent(name, (key, n) -> n == 1 ? null : n - 1));
        bracket().parameters.clear();
    }

    private void take(Role role, int length, Expected next) {
        // Only broken SQL, such as `(a is)`, would have a phrase run past its bracket.
        int end = length == 1 ? at + 1 : Math.min(at + length, bracket().inside.to());
        terms.add(new Term(role, new TokenRange(at, end), bracket().aggregated));
        at = end;
        expected = next;
    }

    private Bracket bracket() {
        return brackets.getFirst();
    }

    private Token token(int offset) {
        return tokens.at(at + offset, whole);
    }

    private static String lower(Token name) {
        return name.value().toLowerCase(Locale.ROOT);
    }
}
