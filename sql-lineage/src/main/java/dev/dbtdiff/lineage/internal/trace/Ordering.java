package dev.dbtdiff.lineage.internal.trace;

import dev.dbtdiff.lineage.internal.parse.TokenRange;
import dev.dbtdiff.lineage.internal.parse.Tokens;
import dev.dbtdiff.lineage.internal.text.Vocabulary;
import dev.dbtdiff.lineage.internal.trace.NameFinder.ClauseKind;
import dev.dbtdiff.lineage.types.Token;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The clauses that see a query's finished columns: ORDER BY, DISTINCT and LIMIT. An order alone changes no row. */
final class Ordering {
    private static final Set<String> DIRECTIONS = Vocabulary.of("asc desc nulls first last");

    private final FieldList output;
    private final NameScope scope;
    private final Resolver resolver;
    private final Tokens tokens;
    private final ValueFactory values;

    Ordering(FieldList output, NameScope scope, Resolver resolver) {
        this.output = output;
        this.scope = scope;
        this.resolver = resolver;
        this.tokens = resolver.tokens;
        this.values = resolver.values;
    }

    Value of(List<TokenRange> keys) {
        return values.step("order", null, keys.stream().map(this::sortKey).toList(), List.of());
    }

    Value distinct(TokenRange clause, Value rows, List<Value> order) {
        if (clause.size() == 1) {
            return values.step("distinct", null, rows, values.set("of", clause, output.values(values)));
        }
        List<Value> keys = tokens.split(tokens.inside(clause.from() + 2)).stream()
                .map(this::key)
                .toList();
        List<Value> parts = new ArrayList<>(List.of(rows, values.set("of", clause, keys)));
        parts.addAll(order);
        return values.step("distinct on", null, parts, values.nondeterminismIn(clause.endingAt(clause.from() + 1)));
    }

    Value limited(Value rows, @Nullable TokenRange limit, List<Value> order) {
        if (limit == null) {
            return rows;
        }
        List<Value> parts =
                new ArrayList<>(List.of(rows, Expression.ofOptions(limit, new NameScope(scope.context), resolver)));
        parts.addAll(order);
        return values.step("limit", null, parts, List.of());
    }

    private Value sortKey(TokenRange written) {
        int end = written.to();
        StringBuilder direction = new StringBuilder("sort");
        while (end > written.from() + 1 && tokens.at(end - 1).isAny(DIRECTIONS) && endsOperandAt(end - 2)) {
            end--;
            direction.append(
                    tokens.at(end).is("asc") ? "" : " " + tokens.at(end).value());
        }
        return values.step(direction.toString(), written, key(written.endingAt(end)));
    }

    /** Tells {@code a nulls last} from {@code a + last}. */
    private boolean endsOperandAt(int index) {
        Token token = tokens.at(index);
        return token.kind() != Token.Kind.SYMBOL || token.is(")") || token.is("]") || token.is("*");
    }

    private Value key(TokenRange key) {
        Token only = key.size() == 1 ? tokens.at(key.from()) : Token.NONE;
        if (only.is("all") || only.is("*")) {
            return values.step("all", null, output.values(values), List.of());
        }
        if (only.text().matches("\\d{1,6}")) {
            int index = Integer.parseInt(only.text()) - 1;
            if (index < 0 || index >= output.all().size()) {
                throw tokens.unsupported("a column's position", key.from());
            }
            return output.listed.get(index).value();
        }
        List<Field> named = only.isName() ? output.find(tokens.key(key.from())) : List.of();
        return named.size() == 1 && named.get(0).named()
                ? named.get(0).value()
                : Expression.of(key, scope, ClauseKind.RESULT, resolver).value();
    }
}
