package dev.dbtdiff.lineage.internal.trace;

import dev.dbtdiff.lineage.internal.parse.TokenRange;
import dev.dbtdiff.lineage.internal.parse.Tokens;
import dev.dbtdiff.lineage.internal.parse.UntraceableSqlException;
import dev.dbtdiff.lineage.types.Syntax;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds what a dotted name means: in its own SELECT first, and then in each one around it. */
final class NameFinder {
    private static final int MAX_QUALIFIER = 3;

    /** The clause that a name stands in. */
    enum ClauseKind {
        VALUE,
        FILTER,
        /** GROUP BY and QUALIFY. */
        GROUPING,
        /** HAVING and ORDER BY, where warehouses differ on whether an alias hides a column. */
        RESULT
    }

    /** @param name the index of the column's own name. Any tokens after it are fields of the column. */
    record Found(ResolvedExpression meaning, int name) {}

    private final Tokens tokens;
    private final ValueFactory values;

    NameFinder(Tokens tokens, ValueFactory values) {
        this.tokens = tokens;
        this.values = values;
    }

    /** @param certain whether the name must be a column. Only then may it be one of a table's unknown columns. */
    @Nullable
    Found find(TokenRange name, NameScope scope, ClauseKind place, boolean certain) {
        List<ResolvedExpression> meanings = new ArrayList<>();
        List<UnknownColumns> guesses = new ArrayList<>();
        int first = name.from();
        String key = tokens.key(first);
        int hops = 0;
        for (NameScope level = scope; level != null; level = level.context.outer(), hops++) {
            values.countSteps(1L + level.tables.size() + level.visible.unknown.size());
            Found qualified = qualified(name, level, certain, hops);
            if (qualified != null && meanings.isEmpty()) {
                return qualified;
            }
            List<Field> fields = level.visible.find(key);
            values.countSteps(fields.size());
            for (Field field : fields) {
                meanings.add(ResolvedExpression.column(from(hops, field.value())));
            }
            List<UnknownColumns> open = fields.isEmpty() && certain ? level.visible.mayHold(key) : List.of();
            boolean settled = !fields.isEmpty()
                    || (open.size() == 1 && open.get(0).proven().contains(key));
            // In `a.b`, `a` is far likelier to be an outer query's table than a struct among unknown columns.
            if (settled || name.size() == 1 || !qualifies(key, level)) {
                for (UnknownColumns columns : open) {
                    guesses.add(columns);
                    meanings.add(ResolvedExpression.column(from(hops, column(columns, first))));
                }
            }
            ResolvedExpression alias = level.aliases.get(key);
            if (alias != null && (settled ? hops == 0 && mayHide(place) : hops == 0 || meanings.isEmpty())) {
                meanings.add(hops == 0 ? alias : ResolvedExpression.column(from(hops, alias.value())));
            }
            NameScope.Table table = name.size() == 1 && !settled && certain ? level.table(List.of(key)) : null;
            if (table != null && alias == null) {
                meanings.add(ResolvedExpression.column(from(hops, table.fields().row(values))));
            }
            if (settled) {
                break;
            }
        }
        if (meanings.size() == 1 && guesses.size() == 1) {
            guesses.get(0).proven().add(key);
        }
        boolean allowsAmbiguity = place != ClauseKind.VALUE || scope.context.allowsAmbiguity();
        return meanings.isEmpty() ? null : new Found(chooseAmong(meanings, guesses, allowsAmbiguity, first), first);
    }

    /** The column of that name in one table, which must have it. */
    Field in(FieldList fields, int name) {
        String key = tokens.key(name);
        List<Field> found = fields.find(key);
        if (!found.isEmpty()) {
            return found.get(0);
        }
        List<UnknownColumns> open = fields.mayHold(key);
        if (open.size() != 1) {
            throw open.isEmpty() ? missing(name) : FieldList.namesUnknown(open.get(0));
        }
        open.get(0).proven().add(key);
        return Field.named(tokens, name, column(open.get(0), name));
    }

    /** The table that {@code t.*} names, or null. */
    NameScope.@Nullable Table table(TokenRange qualifier, NameScope scope) {
        return scope.table(keys(qualifier));
    }

    UntraceableSqlException missing(int name) {
        return new UntraceableSqlException("none of its inputs has the column " + tokens.describe(name));
    }

    private @Nullable Found qualified(TokenRange name, NameScope level, boolean certain, int hops) {
        for (int column = Math.min(name.to() - 1, name.from() + 2 * MAX_QUALIFIER); column > name.from(); column -= 2) {
            NameScope.Table table = level.table(keys(name.endingAt(column - 1)));
            if (table == null) {
                continue;
            }
            String key = tokens.key(column);
            if (!table.fields().find(key).isEmpty()
                    || !table.fields().mayHold(key).isEmpty()) {
                return new Found(
                        ResolvedExpression.column(
                                from(hops, in(table.fields(), column).value())),
                        column);
            }
            if (certain && level.visible.find(tokens.key(name.from())).isEmpty()) {
                throw missing(column);
            }
        }
        return null;
    }

    private static boolean qualifies(String key, NameScope scope) {
        for (NameScope level = scope.context.outer(); level != null; level = level.context.outer()) {
            if (level.tables.stream().anyMatch(table -> table.name().contains(key))) {
                return true;
            }
        }
        return false;
    }

    private boolean mayHide(ClauseKind place) {
        return place == ClauseKind.RESULT
                || (place == ClauseKind.GROUPING && tokens.syntax().has(Syntax.Rule.ALIASES_HIDE_COLUMNS));
    }

    private ResolvedExpression chooseAmong(
            List<ResolvedExpression> meanings, List<UnknownColumns> guesses, boolean allowsAmbiguity, int name) {
        if (meanings.stream()
                .allMatch(each -> each.value().hash.equals(meanings.get(0).value().hash))) {
            return meanings.get(0);
        }
        if (!allowsAmbiguity) {
            throw guesses.isEmpty()
                    ? new UntraceableSqlException("more than one column is called " + tokens.describe(name))
                    : FieldList.namesUnknown(guesses.get(0));
        }
        Value any = values.step(
                "any of", null, meanings.stream().map(ResolvedExpression::value).toList(), List.of());
        return ResolvedExpression.column(any);
    }

    private Value column(UnknownColumns columns, int name) {
        return columns.column(Field.storedName(tokens.at(name), tokens.syntax()), tokens.key(name), values);
    }

    private Value from(int hops, Value value) {
        return hops == 0 ? value : values.placed(value, "outer " + hops);
    }

    private List<String> keys(TokenRange name) {
        List<String> keys = new ArrayList<>();
        for (int i = name.from(); i < name.to(); i += 2) {
            keys.add(tokens.key(i));
        }
        return keys;
    }
}
