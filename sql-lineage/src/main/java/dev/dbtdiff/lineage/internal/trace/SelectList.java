package dev.dbtdiff.lineage.internal.trace;

import dev.dbtdiff.lineage.internal.parse.Term;
import dev.dbtdiff.lineage.internal.parse.Terms;
import dev.dbtdiff.lineage.internal.parse.TokenRange;
import dev.dbtdiff.lineage.internal.parse.Tokens;
import dev.dbtdiff.lineage.internal.trace.NameFinder.ClauseKind;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.lineage.types.Token;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The items of one SELECT, with stars expanded. Each alias becomes visible to the items after it. */
final class SelectList {
    record Item(Field field, ResolvedExpression resolved) {}

    final List<Item> items = new ArrayList<>();
    final List<UnknownColumns> unknown = new ArrayList<>();

    private final Resolver resolver;
    private final Tokens tokens;
    private final ValueFactory values;
    private final NameScope scope;

    SelectList(List<TokenRange> written, NameScope scope, Resolver resolver) {
        this.resolver = resolver;
        this.tokens = resolver.tokens;
        this.values = resolver.values;
        this.scope = scope;
        if (written.isEmpty()) {
            scope.visible.listed.forEach(field -> items.add(new Item(field, ResolvedExpression.column(field.value()))));
            addUnknown(scope.visible, Set.of());
        }
        written.forEach(this::read);
    }

    /** What {@code GROUP BY 2} means. */
    Item at(int ordinal) {
        if (!unknown.isEmpty()) {
            throw FieldList.namesUnknown(unknown.get(0));
        }
        String number = tokens.at(ordinal).text();
        int index = number.matches("\\d{1,6}") ? Integer.parseInt(number) - 1 : -1;
        if (index < 0 || index >= items.size()) {
            throw tokens.unsupported("a column's position", ordinal);
        }
        return items.get(index);
    }

    private void read(TokenRange item) {
        int first = item.from();
        int last = item.to() - 1;
        int star =
                tokens.at(first).isName() && tokens.at(tokens.afterName(first)).is(".")
                        ? tokens.afterName(first) + 1
                        : first;
        if (tokens.at(star, item).is("*")) {
            star(item, star);
        } else if (item.size() > 2
                && tokens.at(first + 1).is(":")
                && tokens.syntax().has(Syntax.Rule.PREFIX_ALIASES)) {
            aliased(item.startingAt(first + 2), first);
        } else if (item.size() > 2 && tokens.at(last - 1).is("as")) {
            aliased(item.endingAt(last - 1), last);
        } else if (tokens.find("as", item) < last
                && !tokens.at(tokens.find("as", item) - 1).is(".")) {
            throw tokens.unsupported("an alias", last);
        } else {
            List<Term> terms = Terms.of(tokens, item);
            if (terms.get(terms.size() - 1).role() == Term.Role.ALIAS) {
                aliased(item.endingAt(last), last);
            } else {
                ResolvedExpression resolved = Expression.of(item, scope, ClauseKind.VALUE, resolver);
                items.add(new Item(withoutAlias(item, terms, resolved.value()), resolved));
            }
        }
    }

    private void aliased(TokenRange expression, int alias) {
        ResolvedExpression resolved = Expression.of(expression, scope, ClauseKind.VALUE, resolver);
        Field field = Field.named(tokens, alias, resolved.value());
        items.add(new Item(field, resolved));
        scope.aliases.put(field.key(), resolved);
    }

    /** A column keeps its name. Anything else may be called after the first name in it: its function, or what it casts. */
    private Field withoutAlias(TokenRange item, List<Term> terms, Value value) {
        if (tokens.at(item.from()).isName() && tokens.afterName(item.from()) == item.to() && !value.parts.isEmpty()) {
            return Field.named(tokens, item.to() - 1, value);
        }
        String likely = terms.stream()
                .map(term -> tokens.at(term.at().to() - 1))
                .filter(token -> token.isName() && !token.is("cast"))
                .map(Token::name)
                .findFirst()
                .orElse("column" + (items.size() + 1));
        return Field.unnamed(tokens.syntax(), value, likely);
    }

    private void star(TokenRange item, int star) {
        FieldList source = scope.visible;
        if (star > item.from()) {
            NameScope.Table table = resolver.names.table(item.endingAt(star - 1), scope);
            if (table == null) {
                throw tokens.unsupported("a star", star);
            }
            source = table.fields();
        }
        Modifiers modifiers = new Modifiers(source, item.startingAt(star + 1));
        Set<String> touched = new HashSet<>(modifiers.excluded);
        touched.addAll(modifiers.changed.keySet());
        Set<String> placed = new HashSet<>();
        for (Field field : source.listed) {
            if (!touched.contains(field.key())) {
                Value copy = values.copy(field.value(), field.key(), item.endingAt(star + 1));
                items.add(new Item(field.with(copy), ResolvedExpression.column(copy)));
            } else if (modifiers.changed.containsKey(field.key()) && placed.add(field.key())) {
                items.add(modifiers.changed.get(field.key()));
            }
        }
        modifiers.changed.forEach((key, changed) -> {
            if (!placed.contains(key)) {
                items.add(changed);
            }
        });
        addUnknown(source, touched);
    }

    private void addUnknown(FieldList source, Set<String> except) {
        values.countSteps(1L + source.unknown.size() + source.listed.size());
        source.unknown.stream()
                .filter(more -> !more.byNameOnly())
                .forEach(more -> unknown.add(more.without(except, values)));
    }

    /** EXCLUDE (or EXCEPT), REPLACE and RENAME after a star, by the key of the column that each names. */
    private final class Modifiers {
        final Set<String> excluded = new HashSet<>();
        final Map<String, Item> changed = new LinkedHashMap<>();

        Modifiers(FieldList source, TokenRange written) {
            for (int i = written.from(); i < written.to(); ) {
                Token word = tokens.at(i);
                boolean excludes = word.is("exclude") || word.is("except");
                boolean bracketed = tokens.at(i + 1).is("(");
                int end = bracketed
                        ? tokens.after(i + 1)
                        : excludes ? i + 2 : tokens.find("as", written.startingAt(i)) + 2;
                if (end > written.to() || !(excludes || word.is("replace") || word.is("rename"))) {
                    throw tokens.unsupported("a star", i);
                }
                for (TokenRange entry : tokens.split(bracketed ? tokens.inside(i + 1) : new TokenRange(i + 1, end))) {
                    read(word, entry, source);
                }
                i = end;
            }
        }

        private void read(Token word, TokenRange entry, FieldList source) {
            int last = entry.to() - 1;
            boolean aliased = entry.size() > 2 && tokens.at(last - 1).is("as");
            if (word.is("replace") && aliased) {
                ResolvedExpression resolved =
                        Expression.of(entry.endingAt(last - 1), scope, ClauseKind.VALUE, resolver);
                changed.put(
                        tokens.key(last),
                        new Item(resolver.names.in(source, last).with(resolved.value()), resolved));
            } else if (word.is("rename") && aliased && entry.size() == 3) {
                String key = tokens.key(entry.from());
                ResolvedExpression resolved = changed.containsKey(key)
                        ? changed.get(key).resolved()
                        : ResolvedExpression.column(values.copy(
                                resolver.names.in(source, entry.from()).value(), key, entry));
                changed.put(key, new Item(Field.named(tokens, last, resolved.value()), resolved));
            } else if (!word.is("replace") && !word.is("rename") && entry.size() == 1) {
                excluded.add(tokens.key(last));
            } else if (!word.is("replace")
                    && !word.is("rename")
                    && tokens.afterName(entry.from()) == entry.to()
                    && resolver.names.table(entry.endingAt(last - 1), scope) != null
                    && source.find(tokens.key(last)).size() == 1) {
                excluded.add(tokens.key(last));
            } else {
                throw tokens.unsupported("a star", last);
            }
        }
    }
}
