package dev.dbtdiff.lineage.internal.trace;

import dev.dbtdiff.lineage.internal.parse.Query.Joined;
import dev.dbtdiff.lineage.internal.parse.QueryParser;
import dev.dbtdiff.lineage.internal.parse.TokenRange;
import dev.dbtdiff.lineage.internal.parse.Tokens;
import dev.dbtdiff.lineage.internal.text.Vocabulary;
import dev.dbtdiff.lineage.internal.trace.NameFinder.ClauseKind;
import dev.dbtdiff.lineage.types.Token;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One thing that FROM reads: a table, CTE, subquery, bracketed join or table function, and whatever follows it. */
final class FromItem {
    private static final Set<String> TIME_TRAVEL = Vocabulary.of("at before changes with");
    private static final Set<String> AFTER_PIVOT = Vocabulary.of("( include exclude");

    /** @param conditions parts of the join that are written after the table */
    record Read(Rowset rowset, List<NameScope.Table> tables, List<TokenRange> conditions) {
        Read placed(String place, ValueFactory values) {
            FieldList fields = rowset.fields().placed(place, values);
            List<NameScope.Table> moved = tables.stream()
                    .map(table -> new NameScope.Table(
                            table.name(),
                            table.fields().equals(rowset.fields())
                                    ? fields
                                    : table.fields().placed(place, values)))
                    .toList();
            return new Read(rowset.with(fields), moved, conditions);
        }
    }

    private final TokenRange item;
    private final boolean lateralView;
    private final NameScope scope;
    private final Resolver resolver;
    private final Tokens tokens;
    private final ValueFactory values;
    private final List<TokenRange> conditions = new ArrayList<>();
    private List<NameScope.Table> joinedTables = List.of();
    private List<String> name = List.of();
    private int at;

    FromItem(Joined joined, NameScope scope, Resolver resolver) {
        this.item = joined.item();
        this.scope = scope;
        this.resolver = resolver;
        this.tokens = resolver.tokens;
        this.values = resolver.values;
        this.lateralView = tokens.at(joined.lead().from(), joined.lead()).is("lateral");
        this.at = item.from();
    }

    Read read() {
        at += (token(0).is("lateral") || token(0).is("only")) && item.size() > 1 && !token(1).is("as") ? 1 : 0;
        Rowset rowset = base();
        while (at < item.to()) {
            rowset = suffix(rowset);
        }
        return new Read(
                rowset,
                joinedTables.isEmpty() ? List.of(new NameScope.Table(name, rowset.fields())) : joinedTables,
                conditions);
    }

    private Rowset base() {
        int start = at;
        if (token(0).is("(")) {
            at = tokens.after(start);
            QueryContext context = scope.tables.isEmpty() ? scope.context : scope.inner(false);
            return tokens.opensQuery(start) ? resolver.query(tokens.inside(start), context) : joins(start, context);
        }
        if (token(0).is("values") && token(1).is("(")) {
            do {
                at = tokens.after(at + 1);
            } while (token(0).is(","));
            return resolver.literalRows(new TokenRange(start + 1, at), scope.context);
        }
        if (token(0).kind() == Token.Kind.STRING) {
            at++;
            return resolver.inputs.table(new TokenRange(start, at));
        }
        if (!token(0).isName() || token(0).is("identifier")) {
            throw tokens.unsupported("a table", start);
        }
        at = tokens.afterName(start);
        TokenRange dotted = new TokenRange(start, at);
        name = resolver.inputs.qualifier(dotted);
        if (token(0).is("(")) {
            at = tokens.after(at);
            return call(new TokenRange(start, at));
        }
        Supplier<Rowset> cte = dotted.size() == 1 ? scope.context.ctes().find(tokens.key(start)) : null;
        if (cte != null) {
            return cte.get();
        }
        // `FROM orders o, o.items i` unnests a list.
        boolean path = dotted.size() > 1 && !resolver.inputs.knows(dotted);
        NameFinder.Found list = path ? resolver.names.find(dotted, scope, ClauseKind.VALUE, false) : null;
        if (list != null) {
            return function(
                    Expression.of(dotted, scope, ClauseKind.VALUE, resolver).value(), "unnest");
        }
        return resolver.inputs.table(dotted);
    }

    private Rowset joins(int open, QueryContext context) {
        NameScope inner = new NameScope(context.deeper());
        values.countSteps(tokens.inside(open).size() / 8);
        FromClause joins = new FromClause(QueryParser.joins(tokens, tokens.inside(open)), inner, resolver);
        joinedTables = inner.tables;
        return new Rowset(inner.visible, joins.rows(), joins.order());
    }

    private Rowset call(TokenRange written) {
        TokenRange call = tokens.at(written.from()).is("table") ? tokens.inside(written.from() + 1) : written;
        int open = tokens.afterName(call.from());
        String function = tokens.at(open - 1).value();
        if (!tokens.at(open).is("(") || function.matches("query|query_table|result_scan")) {
            throw tokens.unsupported("a table", call.from());
        }
        if (resolver.inputs.knows(call) || function.matches("read_.*|.*_scan")) {
            return resolver.inputs.table(call);
        }
        // With no table in scope, a bare word can only be an option.
        Value value = scope.tables.isEmpty() && scope.context.outer() == null
                ? Expression.ofOptions(call, scope, resolver)
                : Expression.of(call, scope, ClauseKind.VALUE, resolver).value();
        return function(value, function);
    }

    private Rowset function(Value call, String function) {
        boolean ordinality = token(0).is("with") && token(1).is("ordinality");
        at += ordinality ? 2 : 0;
        Integer alias = alias();
        List<Integer> columns = new ArrayList<>(alias != null && token(0).is("(") ? tokens.names(at) : List.of());
        at = columns.isEmpty() ? at : tokens.after(at);
        while (lateralView && (token(0).is("as") || token(0).is(",")) && token(1).isName()) {
            columns.add(at + 1);
            at += 2;
        }
        if (lateralView
                && columns.isEmpty()
                && alias != null
                && tokens.at(alias - 1).is("as")) {
            columns.add(alias);
        }
        TableFunction result = new TableFunction(call, function, resolver);
        FieldList fields = result.fields(alias, columns, ordinality);
        boolean offset = token(0).is("with") && token(1).is("offset");
        if (offset || (token(0).is("at") && token(1).isName())) {
            at += offset ? 2 : 1;
            List<String> own = name;
            Integer position = alias();
            fields = result.withPosition(fields, position == null ? at - 1 : position);
            name = own;
        }
        return new Rowset(fields, values.step("rows of", null, call), List.of());
    }

    private Rowset suffix(Rowset rowset) {
        int start = at;
        if ((token(0).is("pivot") || token(0).is("unpivot")) && token(1).isAny(AFTER_PIVOT)) {
            at = tokens.after(tokens.find("(", item.startingAt(at)));
            joinedTables = List.of();
            return new Pivots(rowset, name, scope.context, resolver)
                    .apply(new TokenRange(start, Math.min(at, item.to())));
        }
        if (token(0).is("match_condition") && token(1).is("(")) {
            conditions.add(tokens.inside(at + 1));
            at = tokens.after(at + 1);
            return rowset;
        }
        if (token(0).isAny(TIME_TRAVEL) && token(1).is("(")) {
            at = tokens.after(at + 1);
        } else if (token(0).is("tablesample")
                || token(0).is("for")
                || (token(0).is("sample") && at + 1 < item.to())
                || (token(1).is("as") && token(2).is("of"))) {
            at = item.to();
        } else {
            return aliased(rowset);
        }
        Value options = Expression.ofOptions(new TokenRange(start, at), new NameScope(scope.context), resolver);
        return new Rowset(rowset.fields(), values.step("options", null, rowset.rows(), options), rowset.order());
    }

    private Rowset aliased(Rowset rowset) {
        boolean follows = tokens.at(at - 1).isName()
                && at - 1 > item.from()
                && !tokens.at(at - 2).is(".")
                && !tokens.at(at - 2).is("only");
        if (follows || alias() == null) {
            throw tokens.unsupported("a table", at);
        }
        joinedTables = List.of();
        if (!token(0).is("(")) {
            return rowset;
        }
        List<Integer> columns = tokens.names(at);
        at = tokens.after(at);
        return rowset.with(rowset.fields().renamed(columns, tokens));
    }

    private @Nullable Integer alias() {
        int offset = token(0).is("as") ? 1 : 0;
        if (!token(offset).isName() || token(0).is("with")) {
            return null;
        }
        at += offset + 1;
        name = List.of(tokens.key(at - 1));
        return at - 1;
    }

    private Token token(int offset) {
        return tokens.at(at + offset, item);
    }
}
