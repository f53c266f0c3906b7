package dev.dbtdiff.lineage.internal.trace;

import dev.dbtdiff.lineage.internal.parse.Query;
import dev.dbtdiff.lineage.internal.parse.TokenRange;
import dev.dbtdiff.lineage.internal.parse.Tokens;
import dev.dbtdiff.lineage.internal.text.Vocabulary;
import dev.dbtdiff.lineage.internal.trace.NameFinder.ClauseKind;
import dev.dbtdiff.lineage.types.Nondeterminism;
import dev.dbtdiff.lineage.types.Token;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One SELECT. Its rows are those of its FROM, taken through each clause in the order that SQL applies them. */
final class SelectBlock {
    private static final Set<String> GROUPING_SETS = Vocabulary.of("rollup cube grouping (");
    private static final Set<String> AROUND_ORDINAL = Vocabulary.of("( ) , with by");

    private final Resolver resolver;
    private final Tokens tokens;
    private final ValueFactory values;
    private final Query.Block block;
    private final NameScope scope;
    private final SelectList list;
    private final List<Value> inputOrder;
    private final boolean rollsUp;
    private Value rows;

    SelectBlock(Query.Block block, QueryContext context, Resolver resolver) {
        this.resolver = resolver;
        this.tokens = resolver.tokens;
        this.values = resolver.values;
        this.block = block;
        this.scope = new NameScope(context);
        FromClause from = new FromClause(block.from(), scope, resolver);
        for (TokenRange window : block.windows()) {
            scope.windows.put(tokens.key(window.from()), window.startingAt(Math.min(window.from() + 2, window.to())));
        }
        // Some warehouses let joins and filters use the select list's aliases, so it is read first.
        this.list = new SelectList(block.items(), scope, resolver);
        this.rows = from.rows();
        this.inputOrder = from.order();
        this.rollsUp = block.groupBy().stream()
                .anyMatch(key -> tokens.at(key.from()).isAny(GROUPING_SETS)
                        || tokens.at(key.to() - 2).is("with"));
    }

    Rowset result(List<TokenRange> orderBy, @Nullable TokenRange limit) {
        filter("where", block.where(), ClauseKind.FILTER);
        ResolvedExpression having =
                block.having() == null ? null : Expression.of(block.having(), scope, ClauseKind.RESULT, resolver);
        boolean aggregates = having != null
                || list.items.stream().anyMatch(item -> item.resolved().aggregates());
        if (aggregates || !block.groupBy().isEmpty()) {
            rows = values.step("group", null, rows, keys());
        }
        rows = having == null ? rows : values.step("having", null, rows, having.value());
        FieldList fields = new FieldList(list.items.stream().map(this::field).toList(), list.unknown);
        List<Value> setReturningCalls = list.items.stream()
                .flatMap(item -> item.resolved().setReturningCalls().stream())
                .toList();
        rows = setReturningCalls.isEmpty()
                ? rows
                : values.step("multiply", null, rows, values.set("by", null, setReturningCalls));
        filter("qualify", block.qualify(), ClauseKind.GROUPING);
        Ordering ordering = new Ordering(fields, scope, resolver);
        List<Value> order = orderBy.isEmpty() ? inputOrder : List.of(ordering.of(orderBy));
        if (block.distinct() != null) {
            rows = ordering.distinct(block.distinct(), rows, order);
        }
        rows = ordering.limited(ordering.limited(rows, block.top(), order), limit, order);
        return new Rowset(fields, rows, order);
    }

    private void filter(String clause, @Nullable TokenRange condition, ClauseKind place) {
        if (condition != null) {
            ResolvedExpression test = Expression.of(condition, scope, place, resolver);
            rows = values.step(clause, null, rows, inOrder(test));
        }
    }

    /** An aggregate or a window depends on the rows at this point, before QUALIFY, DISTINCT or LIMIT drop some. */
    private Field field(SelectList.Item item) {
        boolean local = item.resolved().acrossRows()
                || (rollsUp && !item.field().value().isCopy());
        return local ? item.field().with(values.placed(inOrder(item.resolved()), rows.hash)) : item.field();
    }

    private Value inOrder(ResolvedExpression resolved) {
        Value value = resolved.value();
        if (!resolved.acrossRows()
                || inputOrder.isEmpty()
                || value.nondeterminism.stream().noneMatch(found -> found.cause() == Nondeterminism.Cause.ROW_ORDER)) {
            return value;
        }
        return values.step("in order", null, value, values.step("orders", null, inputOrder, List.of()));
    }

    private Value keys() {
        List<TokenRange> written = block.groupBy();
        TokenRange at = written.isEmpty()
                ? null
                : new TokenRange(
                        written.get(0).from(), written.get(written.size() - 1).to());
        if (at != null
                && at.size() == 1
                && (tokens.at(at.from()).is("all") || tokens.at(at.from()).is("*"))) {
            return values.set("keys", at, everyKey());
        }
        List<Value> keys = written.stream().map(this::key).toList();
        return rollsUp ? values.step("sets", at, keys, List.of()) : values.set("keys", at, keys);
    }

    /**
     * The keys of GROUP BY ALL. A constant splits no group, but if it is the only key, an empty input gives no row in
     * place of one.
     */
    private List<Value> everyKey() {
        List<Value> keys = new ArrayList<>();
        List<Value> constants = new ArrayList<>();
        for (SelectList.Item item : list.items) {
            ResolvedExpression resolved = item.resolved();
            if (resolved.acrossRows()) {
                keys.addAll(resolved.unaggregated());
            } else {
                boolean constant = resolved.unaggregated().isEmpty()
                        && resolved.value().nondeterminism.isEmpty();
                (constant ? constants : keys).add(resolved.value());
            }
        }
        list.unknown.forEach(more -> keys.add(more.all(values)));
        return keys.isEmpty() && !constants.isEmpty() ? List.of(values.step("constant", null)) : keys;
    }

    private Value key(TokenRange key) {
        Token first = tokens.at(key.from());
        if (key.size() == 1 && first.kind() == Token.Kind.NUMBER) {
            return list.at(key.from()).resolved().value();
        }
        List<Value> parts = new ArrayList<>();
        parts.add(Expression.of(key, scope, ClauseKind.GROUPING, resolver).value());
        for (int i = key.from();
                i < key.to() && (first.isAny(GROUPING_SETS) || first.kind() == Token.Kind.NUMBER);
                i++) {
            Token number = tokens.at(i);
            boolean ordinal = number.kind() == Token.Kind.NUMBER
                    && tokens.at(i - 1).isAny(AROUND_ORDINAL)
                    && tokens.at(i + 1).isAny(AROUND_ORDINAL)
                    && number.text().matches("[1-9]\\d{0,5}")
                    && Integer.parseInt(number.text()) <= list.items.size();
            if (ordinal) {
                parts.add(list.at(i).resolved().value());
            }
        }
        return parts.size() == 1 ? parts.get(0) : values.step("ordinals", null, parts, List.of());
    }
}
