package dev.dbtdiff.lineage.internal.trace;

import dev.dbtdiff.lineage.internal.parse.Query;
import dev.dbtdiff.lineage.internal.parse.QueryParser;
import dev.dbtdiff.lineage.internal.parse.TokenRange;
import dev.dbtdiff.lineage.internal.parse.Tokens;
import dev.dbtdiff.lineage.internal.parse.UntraceableSqlException;
import dev.dbtdiff.lineage.internal.trace.NameFinder.ClauseKind;
import java.util.ArrayList;
import java.util.List;

/** Resolves a query from its CTEs down, and holds what all the parts of one trace share. */
final class Resolver {
    private static final int STEPS_PER_PARSE = 200;

    final Tokens tokens;
    final ValueFactory values;
    final InputTables inputs;
    final NameFinder names;

    Resolver(Tokens tokens, ValueFactory values, InputTables inputs) {
        this.tokens = tokens;
        this.values = values;
        this.inputs = inputs;
        this.names = new NameFinder(tokens, values);
    }

    Rowset query(TokenRange written, QueryContext outside) {
        return query(parse(written), outside);
    }

    private Query parse(TokenRange written) {
        values.countSteps(STEPS_PER_PARSE + written.size() / 8);
        return QueryParser.query(tokens, written);
    }

    private Rowset query(Query query, QueryContext outside) {
        QueryContext context = outside.deeper();
        query.ctes().forEach(cte -> define(cte, query.recursive(), context));
        if (query.branches().size() == 1 && query.branches().get(0) instanceof Query.Block block) {
            return new SelectBlock(block, context, this).result(query.orderBy(), query.limit());
        }
        List<Rowset> branches =
                query.branches().stream().map(branch -> branch(branch, context)).toList();
        Rowset whole =
                branches.size() == 1 ? branches.get(0) : SetOperations.combine(branches, query.operators(), values);
        NameScope scope = new NameScope(context);
        scope.visible = whole.fields();
        Ordering ordering = new Ordering(whole.fields(), scope, this);
        List<Value> order = query.orderBy().isEmpty() ? whole.order() : List.of(ordering.of(query.orderBy()));
        return new Rowset(whole.fields(), ordering.limited(whole.rows(), query.limit(), order), order);
    }

    private Rowset branch(Query.Branch branch, QueryContext context) {
        if (branch instanceof Query.Block block) {
            return new SelectBlock(block, context, this).result(List.of(), null);
        }
        return branch instanceof Query.Bracketed bracketed
                ? query(bracketed.query(), context)
                : literalRows(((Query.Values) branch).rows(), context);
    }

    /** Resolves a CTE when it is defined and not when it is read, so that a long chain of CTEs needs no deep stack. */
    private void define(Query.Cte cte, boolean recursive, QueryContext context) {
        String key = tokens.key(cte.head().from());
        try {
            Rowset rowset = cte(cte, key, recursive, context);
            context.ctes().define(key, () -> rowset);
        } catch (UntraceableSqlException failure) {
            // Building the failure's message counted the SQL's lines, which adds to the work done.
            values.countSteps(tokens.text().sql().length() / 16);
            context.ctes().define(key, () -> {
                throw failure;
            });
        }
    }

    private Rowset cte(Query.Cte cte, String key, boolean recursive, QueryContext context) {
        List<Integer> columns = cte.head().size() > 1 ? tokens.names(cte.head().from() + 1) : List.of();
        Query body = parse(cte.body());
        // Some warehouses need no RECURSIVE, where the name can mean nothing else.
        boolean mayRecur = recursive
                || (context.ctes().find(key) == null
                        && !inputs.knows(cte.head().endingAt(cte.head().from() + 1)));
        if (body.branches().size() == 1
                || !mayRecur
                || !reads(body.operators().get(0).at().to(), cte, key)) {
            if (recursive) {
                context.ctes().define(key, () -> {
                    throw tokens.unsupported("a recursive CTE", cte.head().from());
                });
            }
            return renamed(query(body, context), columns);
        }
        Query first =
                new Query(body.ctes(), body.recursive(), body.branches().subList(0, 1), List.of(), List.of(), null);
        return Recursion.solve(
                renamed(query(first, context), columns).fields(),
                context.depth(),
                self -> {
                    context.ctes().define(key, () -> self);
                    return renamed(query(body, context), columns);
                },
                values);
    }

    private boolean reads(int from, Query.Cte cte, String key) {
        values.countSteps(cte.body().size() / 8);
        for (int i = from; i < cte.body().to(); i++) {
            boolean table = tokens.at(i - 1).is("from")
                    || tokens.at(i - 1).is("join")
                    || tokens.at(i - 1).is(",");
            if (table && tokens.at(i).isName() && tokens.key(i).equals(key)) {
                return true;
            }
        }
        return false;
    }

    private Rowset renamed(Rowset rowset, List<Integer> columns) {
        return rowset.with(rowset.fields().renamed(columns, tokens));
    }

    Rowset literalRows(TokenRange written, QueryContext context) {
        NameScope scope = new NameScope(context);
        List<TokenRange> rows = tokens.split(written);
        List<List<Value>> columns = new ArrayList<>();
        for (int row = 0; row < rows.size(); row++) {
            int open = rows.get(row).from();
            List<TokenRange> cells = tokens.split(tokens.inside(open));
            if (tokens.after(open) != rows.get(row).to() || (row > 0 && cells.size() != columns.size())) {
                throw tokens.unsupported("VALUES", open);
            }
            for (int i = 0; i < cells.size(); i++) {
                if (row == 0) {
                    columns.add(new ArrayList<>());
                }
                columns.get(i)
                        .add(Expression.of(cells.get(i), scope, ClauseKind.VALUE, this)
                                .value());
            }
        }
        List<Field> fields = new ArrayList<>();
        for (List<Value> column : columns) {
            Value value = values.step("stack", null, column, List.of());
            fields.add(Field.unnamed(tokens.syntax(), value, "column" + (fields.size() + 1), "col" + fields.size()));
        }
        return new Rowset(new FieldList(fields, List.of()), values.step(rows.size() + " rows", written), List.of());
    }
}
