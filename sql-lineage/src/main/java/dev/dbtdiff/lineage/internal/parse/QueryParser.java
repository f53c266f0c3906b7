package dev.dbtdiff.lineage.internal.parse;

import dev.dbtdiff.lineage.internal.parse.Outline.Placeholder;
import dev.dbtdiff.lineage.internal.parse.Query.Block;
import dev.dbtdiff.lineage.internal.parse.Query.Branch;
import dev.dbtdiff.lineage.internal.parse.Query.Joined;
import dev.dbtdiff.lineage.types.Token;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import net.sf.jsqlparser.expression.Expression;
import net.sf.jsqlparser.expression.WindowDefinition;
import net.sf.jsqlparser.expression.operators.relational.ParenthesedExpressionList;
import net.sf.jsqlparser.parser.CCJSqlParser;
import net.sf.jsqlparser.parser.CCJSqlParserConstants;
import net.sf.jsqlparser.parser.CCJSqlParserUtil;
import net.sf.jsqlparser.parser.ParseException;
import net.sf.jsqlparser.statement.select.AllColumns;
import net.sf.jsqlparser.statement.select.Join;
import net.sf.jsqlparser.statement.select.OrderByElement;
import net.sf.jsqlparser.statement.select.ParenthesedSelect;
import net.sf.jsqlparser.statement.select.PlainSelect;
import net.sf.jsqlparser.statement.select.Select;
import net.sf.jsqlparser.statement.select.SetOperationList;
import net.sf.jsqlparser.statement.select.WithItem;
import org.jspecify.annotations.Nullable;

/** Has JSqlParser read an {@link Outline}, and puts the tokens back in place of the outline's names. */
public final class QueryParser {
    private static final int MAX_CACHED = 500;
    private static final int MAX_CACHED_CHARS = 400;

    /**
     * Parsed outlines, shared by all threads. That is safe because an outline holds no text of the user's and its tree
     * is never changed. A few dozen cover most SQL.
     */
    private static final Map<String, Select> CACHE = new ConcurrentHashMap<>();

    private final Tokens tokens;
    private final Outline outline;
    private final int start;

    private QueryParser(Tokens tokens, Outline outline, TokenRange level) {
        this.tokens = tokens;
        this.outline = outline;
        this.start = level.from();
    }

    public static Query query(Tokens tokens, TokenRange query) {
        return new QueryParser(tokens, Outline.ofQuery(tokens, query), query).query();
    }

    /** What stands in the brackets of {@code FROM (a JOIN b ON c)}. */
    public static List<Joined> joins(Tokens tokens, TokenRange joins) {
        Query query = new QueryParser(tokens, Outline.ofJoins(tokens, joins), joins).query();
        if (query.branches().size() == 1
                && query.limit() == null
                && query.branches().get(0) instanceof Block block
                && block.equals(
                        new Block(null, null, List.of(), block.from(), null, List.of(), null, null, List.of()))) {
            return block.from();
        }
        throw tokens.unsupported("a join", joins.from());
    }

    private Query query() {
        Select whole = parsed();
        List<Select> branches = whole instanceof SetOperationList list ? list.getSelects() : List.of(whole);
        for (Select branch : branches) {
            if (branches.size() > 1 && (branch.getOrderByElements() != null || branch.getLimit() != null)) {
                throw tokens.unsupported("an ORDER BY or LIMIT", start);
            }
        }
        List<WithItem<?>> ctes = whole.getWithItemsList() == null ? List.of() : whole.getWithItemsList();
        return new Query(
                ctes.stream()
                        .map(cte -> outline.placeholder(cte.getAliasName()))
                        .map(cte -> new Query.Cte(cte.lead(), cte.body()))
                        .toList(),
                ctes.stream().anyMatch(WithItem::isRecursive),
                branches.stream().map(this::branch).toList(),
                outline.operators().stream().map(this::operator).toList(),
                bodies(whole.getOrderByElements(), OrderByElement::getExpression),
                whole.getLimit() == null ? null : body(whole.getLimit().getRowCount()));
    }

    private Select parsed() {
        String sql = outline.sql();
        Select select = CACHE.get(sql);
        if (select == null) {
            select = parse(sql);
            if (sql.length() <= MAX_CACHED_CHARS && CACHE.size() < MAX_CACHED) {
                CACHE.put(sql, select);
            }
        }
        return select;
    }

    private Select parse(String sql) {
        try {
            CCJSqlParser parser = CCJSqlParserUtil.newParser(sql);
            if (parser != null
                    && parser.Statement() instanceof Select select
                    && parser.getNextToken().kind == CCJSqlParserConstants.EOF) {
                return select;
            }
        } catch (ParseException e) {
            // Its message is about the outline, which the user has never seen.
        }
        throw tokens.unsupported("a query", start);
    }

    private Query.Operator operator(TokenRange words) {
        return new Query.Operator(
                tokens.in(words).stream()
                        .map(Token::value)
                        .filter(word -> !word.equals("distinct"))
                        .map(word -> word.equals("minus") ? "except" : word)
                        .collect(Collectors.joining(" ")),
                words);
    }

    private Branch branch(Select select) {
        if (select instanceof ParenthesedSelect bracket) {
            TokenRange body = outline.placeholder(bracket.getPlainSelect().getSelectItem(0))
                    .body();
            return tokens.at(body.from()).is("values")
                    ? new Query.Values(body.startingAt(body.from() + 1))
                    : new Query.Bracketed(tokens.inside(body.from()));
        }
        if (!(select instanceof PlainSelect plain)
                || !plain.getSelectItem(0).toString().matches("\\*|p\\d+")) {
            throw tokens.unsupported("a query", start);
        }
        return new Block(
                plain.getDistinct() == null
                        ? null
                        : body(plain.getDistinct().getOnSelectItems().get(0)),
                plain.getTop() == null ? null : body(bare(plain.getTop().getExpression())),
                plain.getSelectItem(0).getExpression() instanceof AllColumns
                        ? List.of()
                        : bodies(plain.getSelectItems(), item -> item),
                from(plain),
                body(plain.getWhere()),
                plain.getGroupBy() == null ? List.of() : groupBy(plain),
                body(plain.getHaving()),
                body(plain.getQualify()),
                bodies(plain.getWindowDefinitions(), WindowDefinition::getWindowName));
    }

    private List<TokenRange> groupBy(PlainSelect select) {
        List<?> keys = select.getGroupBy().getGroupByExpressionList();
        return bodies(keys, key -> key);
    }

    private List<Joined> from(PlainSelect select) {
        List<Joined> from = new ArrayList<>();
        if (select.getFromItem() != null) {
            Placeholder first = outline.placeholder(select.getFromItem());
            from.add(new Joined(first.lead(), first.body(), List.of(), null));
        }
        for (Join join : select.getJoins() == null ? List.<Join>of() : select.getJoins()) {
            Placeholder item = outline.placeholder(join.getFromItem());
            List<TokenRange> using = bodies(join.getUsingColumns(), column -> column);
            from.add(new Joined(
                    item.lead(),
                    item.body(),
                    bodies(join.getOnExpressions(), on -> on),
                    using.isEmpty() ? null : using.get(0)));
        }
        return from;
    }

    private static Object bare(Expression expression) {
        return expression instanceof ParenthesedExpressionList<?> list ? list.get(0) : expression;
    }

    private @Nullable TokenRange body(@Nullable Object name) {
        return name == null ? null : outline.placeholder(name).body();
    }

    private <T> List<TokenRange> bodies(@Nullable Collection<T> nodes, Function<T, Object> name) {
        return nodes == null
                ? List.of()
                : nodes.stream()
                        .flatMap(node -> tokens
                                .split(outline.placeholder(name.apply(node)).body())
                                .stream())
                        .toList();
    }
}
