package dev.dbtdiff.lineage.internal.trace;

import dev.dbtdiff.lineage.internal.parse.Term;
import dev.dbtdiff.lineage.internal.parse.Terms;
import dev.dbtdiff.lineage.internal.parse.TokenRange;
import dev.dbtdiff.lineage.internal.parse.Tokens;
import dev.dbtdiff.lineage.internal.trace.NameFinder.ClauseKind;
import dev.dbtdiff.lineage.types.Token;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** The standard PIVOT and UNPIVOT, with one aggregate or value column and a written list. */
final class Pivots {
    private final Rowset source;
    private final NameScope scope;
    private final Resolver resolver;
    private final Tokens tokens;
    private final ValueFactory values;
    private final Set<String> used = new HashSet<>();

    Pivots(Rowset source, List<String> name, QueryContext context, Resolver resolver) {
        this.source = source;
        this.resolver = resolver;
        this.tokens = resolver.tokens;
        this.values = resolver.values;
        this.scope = new NameScope(context);
        scope.visible = source.fields();
        scope.tables.add(new NameScope.Table(name, source.fields()));
    }

    /** @param clause {@code PIVOT (what FOR name IN (list))} */
    Rowset apply(TokenRange clause) {
        TokenRange inside = tokens.inside(tokens.find("(", clause));
        int name = tokens.find("for", inside) + 1;
        TokenRange what = inside.endingAt(name - 1);
        boolean pivots = tokens.at(clause.from()).is("pivot");
        if (!tokens.at(name, inside).isName()
                || !tokens.at(name + 1).is("in")
                || tokens.after(name + 2) != inside.to()
                || tokens.opensQuery(name + 2)
                || tokens.split(what).size() != 1
                || (pivots ? !tokens.at(what.to() - 1).is(")") : what.size() != 1)) {
            throw unsupported(clause);
        }
        List<TokenRange> list = tokens.split(tokens.inside(name + 2));
        return pivots ? pivot(clause, what, name, list) : unpivot(clause, what.from(), name, list);
    }

    private Rowset pivot(TokenRange clause, TokenRange aggregate, int name, List<TokenRange> list) {
        Value total =
                Expression.of(aggregate, scope, ClauseKind.VALUE, resolver).value();
        Value selector = resolver.names.in(source.fields(), name).value();
        used.add(tokens.key(name));
        Terms.of(tokens, aggregate).stream()
                .filter(term -> term.role() == Term.Role.COLUMN)
                .forEach(term -> used.add(tokens.key(term.at().to() - 1)));
        List<Field> fields = others();
        Value keys = values.set("keys", null, fields.stream().map(Field::value).toList());
        Value rows = values.step("group", null, source.rows(), keys);
        for (TokenRange entry : list) {
            Token label = tokens.at(entry.from());
            if (label.isName()
                    || entry.size() > 3
                    || (entry.size() > 1 && !tokens.at(entry.to() - 1).isName())) {
                throw unsupported(clause);
            }
            Value value = values.placed(values.step("pivot " + label.text(), entry, total, selector), rows.hash);
            String bare = label.text().replace("'", "");
            List<String> keysOfName = List.of(
                    tokens.syntax().casing().key(bare, true),
                    tokens.syntax().casing().key(label.text(), true));
            fields.add(
                    entry.size() > 1
                            ? Field.named(tokens, entry.to() - 1, value)
                            : new Field(bare, false, keysOfName, value));
        }
        return new Rowset(new FieldList(fields, List.of()), rows, List.of());
    }

    private Rowset unpivot(TokenRange clause, int value, int name, List<TokenRange> list) {
        List<Value> cells = new ArrayList<>();
        List<String> labels = new ArrayList<>();
        for (TokenRange entry : list) {
            if (!tokens.at(entry.from()).isName()
                    || entry.size() > 3
                    || tokens.at(entry.from() + 1).is(".")) {
                throw unsupported(clause);
            }
            Field field = resolver.names.in(source.fields(), entry.from());
            used.add(field.key());
            cells.add(field.value());
            labels.add(field.name() + " " + tokens.at(entry.to() - 1).text());
        }
        String shape = "unpivot " + values.digest(labels);
        Value cell = values.step(shape, clause, cells, List.of());
        Value rows = tokens.at(clause.from() + 1).is("include")
                ? values.step(shape, clause, source.rows())
                : values.step("not null", null, source.rows(), cell);
        List<Field> fields = others();
        fields.add(Field.named(tokens, name, values.placed(values.step(shape, clause), rows.hash)));
        fields.add(Field.named(tokens, value, values.placed(cell, rows.hash)));
        return new Rowset(new FieldList(fields, List.of()), rows, List.of());
    }

    private List<Field> others() {
        values.countSteps(source.fields().listed.size());
        return new ArrayList<>(source.fields().all().stream()
                .filter(field -> !used.contains(field.key()))
                .toList());
    }

    private RuntimeException unsupported(TokenRange clause) {
        return tokens.unsupported(tokens.at(clause.from()).value().toUpperCase(Locale.ROOT), clause.from());
    }
}
