package dev.dbtdiff.lineage.internal.trace;

import dev.dbtdiff.lineage.internal.parse.Term;
import dev.dbtdiff.lineage.internal.parse.Term.Role;
import dev.dbtdiff.lineage.internal.parse.Terms;
import dev.dbtdiff.lineage.internal.parse.TokenRange;
import dev.dbtdiff.lineage.internal.parse.Tokens;
import dev.dbtdiff.lineage.internal.text.CanonicalForm;
import dev.dbtdiff.lineage.internal.trace.NameFinder.ClauseKind;
import dev.dbtdiff.lineage.internal.trace.NameFinder.Found;
import dev.dbtdiff.lineage.types.Nondeterminism;
import dev.dbtdiff.lineage.types.Token;
import java.util.ArrayList;
import java.util.List;

/** Resolves one expression to a {@link Value}: its tokens, with each name replaced by the value that it refers to. */
final class Expression {
    private static final int MAX_DEPTH = 16;

    private final Resolver resolver;
    private final Tokens tokens;
    private final ValueFactory values;
    private final NameScope scope;
    private final ClauseKind place;
    private final int depth;

    private final List<String> spelling = new ArrayList<>();
    private final List<String> names = new ArrayList<>();
    private final List<Value> parts = new ArrayList<>();
    private final List<Nondeterminism> nondeterminism = new ArrayList<>();
    private final List<Value> unaggregated = new ArrayList<>();
    private final List<Value> setReturningCalls = new ArrayList<>();
    private boolean aggregates;
    private boolean acrossRows;

    private Expression(Resolver resolver, NameScope scope, ClauseKind place, int depth) {
        this.resolver = resolver;
        this.tokens = resolver.tokens;
        this.values = resolver.values;
        this.scope = scope;
        this.place = place;
        this.depth = depth;
    }

    static ResolvedExpression of(TokenRange expression, NameScope scope, ClauseKind place, Resolver resolver) {
        return new Expression(resolver, scope, place, 0).resolve(expression);
    }

    /** For text that is mostly options, such as a sample's size: a name counts only if a listed column has it. */
    static Value ofOptions(TokenRange options, NameScope scope, Resolver resolver) {
        List<Term> terms = Terms.of(resolver.tokens, options).stream()
                .map(term -> term.role() == Role.COLUMN ? new Term(Role.MAYBE_COLUMN, term.at(), false) : term)
                .toList();
        return new Expression(resolver, scope, ClauseKind.FILTER, 0)
                .resolve(options, terms)
                .value();
    }

    private ResolvedExpression resolve(TokenRange written) {
        TokenRange bare = written;
        while (tokens.at(bare.from()).is("(")
                && tokens.after(bare.from()) == bare.to()
                && !tokens.opensQuery(bare.from())
                && !tokens.at(bare.from() - 1).is("as")
                && tokens.find(",", tokens.inside(bare.from())) == bare.to() - 1) {
            bare = tokens.inside(bare.from());
        }
        return resolve(written, Terms.of(tokens, bare));
    }

    private ResolvedExpression resolve(TokenRange written, List<Term> terms) {
        for (Term term : terms) {
            values.countSteps(1);
            switch (term.role()) {
                case COLUMN, KEY_COLUMN, MAYBE_COLUMN -> column(term);
                case WHOLE_ROW -> wholeRow(term);
                case SUBQUERY, EXISTS -> subquery(term);
                case WINDOW_NAME -> window(term.at().from());
                case LABEL -> spell(term.at(), true);
                case SYNTAX, ALIAS, AGGREGATE, OVER, SET_RETURNING -> syntax(term);
            }
        }
        boolean copy = spelling.size() == 1 && parts.size() == 1 && names.size() == 1;
        Value value = copy ? values.copy(parts.get(0), names.get(0), written) : computed(written);
        return new ResolvedExpression(value, aggregates, acrossRows, unaggregated, setReturningCalls);
    }

    /**
     * The names that the expression uses go into its shape, so that {@link EditFinder} can tell an edit here from one
     * upstream. They stay out of the hash, which must not depend on aliases.
     */
    private Value computed(TokenRange written) {
        Value value = values.step(values.digest(spelling), written, parts, nondeterminism);
        return new Value(
                value.hash, value.inputs, value.nondeterminism, value.shape + names, value.parts, value.excerpt);
    }

    private void syntax(Term term) {
        int call = term.at().from();
        aggregates |= term.role() == Role.AGGREGATE;
        acrossRows |= term.role() != Role.SYNTAX && term.role() != Role.ALIAS;
        if (term.role() == Role.SET_RETURNING) {
            Value arguments = nested(tokens.inside(call + 1), call).value();
            setReturningCalls.add(
                    values.step(tokens.key(call), new TokenRange(call, tokens.after(call + 1)), arguments));
        }
        spell(term.at(), false);
    }

    private void column(Term term) {
        boolean certain = term.role() != Role.MAYBE_COLUMN;
        ClauseKind meant = term.aggregated() && place == ClauseKind.RESULT ? ClauseKind.FILTER : place;
        Found found = resolver.names.find(term.at(), scope, meant, certain);
        if (found == null && certain) {
            throw resolver.names.missing(term.at().from());
        }
        if (found == null) {
            spell(term.at(), term.at().size() > 1);
            return;
        }
        use(found.meaning(), term);
        names.add(tokens.key(found.name()));
        values.countSteps(tokens.at(found.name()).text().length() / 16);
        spell(term.at().startingAt(found.name() + 1), true);
        if (term.role() == Role.KEY_COLUMN) {
            spelling.add(tokens.at(found.name()).name());
        }
    }

    private void wholeRow(Term term) {
        TokenRange qualifier = term.at().endingAt(term.at().to() - 2);
        NameScope.Table table = qualifier.isEmpty() ? null : resolver.names.table(qualifier, scope);
        if (table == null && !qualifier.isEmpty()) {
            column(new Term(Role.COLUMN, qualifier, term.aggregated()));
            spelling.add(".*");
        } else {
            use(ResolvedExpression.column((table == null ? scope.visible : table.fields()).row(values)), term);
        }
    }

    /** A subquery's value changes with its rows too, so what decides them is among its inputs. */
    private void subquery(Term term) {
        Rowset result = resolver.query(term.at(), scope.inner(place != ClauseKind.VALUE));
        List<Value> all = new ArrayList<>(List.of(result.rows()));
        if (term.role() == Role.SUBQUERY) {
            List<Value> columns = result.fields().values(values);
            all.add(columns.size() == 1 ? columns.get(0) : result.fields().row(values));
            all.addAll(result.order());
        }
        use(ResolvedExpression.column(values.step("subquery", null, all, List.of())), term);
    }

    private void window(int name) {
        TokenRange definition = scope.windows.get(tokens.key(name));
        if (definition == null) {
            throw tokens.unsupported("a window", name);
        }
        use(nested(definition, name), new Term(Role.WINDOW_NAME, definition, false));
    }

    private ResolvedExpression nested(TokenRange expression, int near) {
        if (depth == MAX_DEPTH) {
            throw tokens.unsupported("an expression", near);
        }
        return new Expression(resolver, scope, place, depth + 1).resolve(expression);
    }

    private void use(ResolvedExpression meaning, Term term) {
        spelling.add("");
        parts.add(meaning.value());
        aggregates |= meaning.aggregates();
        acrossRows |= meaning.acrossRows();
        if (!term.aggregated()) {
            values.countSteps(meaning.unaggregated().size());
            unaggregated.addAll(meaning.unaggregated());
        }
    }

    private void spell(TokenRange range, boolean exact) {
        values.countSteps(range.size());
        for (int i = range.from(); i < range.to(); i++) {
            Token token = tokens.at(i);
            Token before = tokens.at(i - 1);
            // Only next to a string, or between two symbols, can a gap mean something.
            if (!spelling.isEmpty()
                    && (token.kind() == Token.Kind.STRING || token.kind() == before.kind())
                    && !CanonicalForm.gap(tokens.text(), before, token).equals(" ")) {
                spelling.add("gap" + tokens.text().sql().substring(before.end(), token.start()));
            }
            spelling.add(
                    token.is("!=") ? "<>" : exact || token.kind() != Token.Kind.WORD ? token.text() : token.value());
        }
        nondeterminism.addAll(values.nondeterminismIn(range));
    }
}
