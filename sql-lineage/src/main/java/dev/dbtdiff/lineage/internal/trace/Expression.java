package dev.dbtdiff.lineage.internal.trace;

import dev.dbtdiff.lineage.internal.parse.Term;
import dev.dbtdiff.lineage.internal.parse.Term.Role;
import dev.dbtdiff.lineage.internal.parse.Terms;
import dev.dbtdiff.lineage.internal.parse.TokenRange;
import dev.dbtdiff.lineage.internal.parse.Tokens;
import dev.dbtdiff.lineage.internal.text.CanonicalForm;
import dev.dbtdiff.lineage.internal.text.Token;
import dev.dbtdiff.lineage.internal.text.Unsteady;
import dev.dbtdiff.lineage.internal.trace.NameFinder.Found;
import dev.dbtdiff.lineage.internal.trace.NameFinder.Place;
import java.util.ArrayList;
import java.util.List;

/** Works out one expression: its tokens, with what each name means in place of the name. */
final class Expression {
    private static final int MAX_DEPTH = 16;

    private final Resolver resolver;
    private final Tokens tokens;
    private final ValueFactory values;
    private final NameScope scope;
    private final Place place;
    private final int depth;

    private final List<String> spelling = new ArrayList<>();
    private final List<String> names = new ArrayList<>();
    private final List<Value> parts = new ArrayList<>();
    private final List<Unsteady> unsteady = new ArrayList<>();
    private final List<Value> loose = new ArrayList<>();
    private final List<Value> rowMakers = new ArrayList<>();
    private boolean aggregates;
    private boolean acrossRows;

    private Expression(Resolver resolver, NameScope scope, Place place, int depth) {
        this.resolver = resolver;
        this.tokens = resolver.tokens;
        this.values = resolver.values;
        this.scope = scope;
        this.place = place;
        this.depth = depth;
    }

    static ResolvedExpression of(TokenRange expression, NameScope scope, Place place, Resolver resolver) {
        return new Expression(resolver, scope, place, 0).work(expression);
    }

    /** For text that is mostly options, such as a sample's size: a name counts only if a listed column has it. */
    static Value ofOptions(TokenRange options, NameScope scope, Resolver resolver) {
        List<Term> terms = Terms.of(resolver.tokens, options).stream()
                .map(term -> term.role() == Role.COLUMN ? new Term(Role.MAYBE_COLUMN, term.at(), false) : term)
                .toList();
        return new Expression(resolver, scope, Place.FILTER, 0)
                .work(options, terms)
                .value();
    }

    private ResolvedExpression work(TokenRange written) {
        TokenRange bare = written;
        while (tokens.at(bare.from()).is("(")
                && tokens.after(bare.from()) == bare.to()
                && !tokens.opensQuery(bare.from())
                && !tokens.at(bare.from() - 1).is("as")
                && tokens.find(",", tokens.inside(bare.from())) == bare.to() - 1) {
            bare = tokens.inside(bare.from());
        }
        return work(written, Terms.of(tokens, bare));
    }

    private ResolvedExpression work(TokenRange written, List<Term> terms) {
        for (Term term : terms) {
            values.spend(1);
            switch (term.role()) {
                case COLUMN, KEY_COLUMN, MAYBE_COLUMN -> column(term);
                case WHOLE_ROW -> wholeRow(term);
                case SUBQUERY, EXISTS -> subquery(term);
                case WINDOW_NAME -> window(term.at().from());
                case LABEL -> spell(term.at(), true);
                case SYNTAX, ALIAS, AGGREGATE, OVER, ROW_MAKER -> syntax(term);
            }
        }
        boolean copy = spelling.size() == 1 && parts.size() == 1 && names.size() == 1;
        Value value = copy ? values.copy(parts.get(0), names.get(0), written) : computed(written);
        return new ResolvedExpression(value, aggregates, acrossRows, loose, rowMakers);
    }

    /** The names that it uses tell an edit here from one further up, so they are in the shape but not in the hash. */
    private Value computed(TokenRange written) {
        Value value = values.step(values.digest(spelling), written, parts, unsteady);
        return new Value(value.hash, value.inputs, value.unsteady, value.shape + names, value.parts, value.excerpt);
    }

    private void syntax(Term term) {
        int call = term.at().from();
        aggregates |= term.role() == Role.AGGREGATE;
        acrossRows |= term.role() != Role.SYNTAX && term.role() != Role.ALIAS;
        if (term.role() == Role.ROW_MAKER) {
            Value arguments = nested(tokens.inside(call + 1), call).value();
            rowMakers.add(values.step(tokens.key(call), new TokenRange(call, tokens.after(call + 1)), arguments));
        }
        spell(term.at(), false);
    }

    private void column(Term term) {
        boolean certain = term.role() != Role.MAYBE_COLUMN;
        Place meant = term.aggregated() && place == Place.RESULT ? Place.FILTER : place;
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
        values.spend(tokens.at(found.name()).text().length() / 16);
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
        Rowset result = resolver.query(term.at(), scope.inner(place != Place.VALUE));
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
        return new Expression(resolver, scope, place, depth + 1).work(expression);
    }

    private void use(ResolvedExpression meaning, Term term) {
        spelling.add("");
        parts.add(meaning.value());
        aggregates |= meaning.aggregates();
        acrossRows |= meaning.acrossRows();
        if (!term.aggregated()) {
            values.spend(meaning.loose().size());
            loose.addAll(meaning.loose());
        }
    }

    private void spell(TokenRange stretch, boolean exact) {
        values.spend(stretch.size());
        for (int i = stretch.from(); i < stretch.to(); i++) {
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
        unsteady.addAll(values.unsteadyIn(stretch));
    }
}
