package dev.dbtdiff.lineage.internal.parse;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One level of a query. Whatever stands in brackets is still a range of tokens, to be parsed when it is reached.
 *
 * @param operators one fewer than the branches
 * @param limit LIMIT, OFFSET, FETCH or a sample, with its keywords
 */
public record Query(
        List<Cte> ctes,
        boolean recursive,
        List<Branch> branches,
        List<Operator> operators,
        List<TokenRange> orderBy,
        @Nullable TokenRange limit) {

    /** @param head its name, and any list of column names */
    public record Cte(TokenRange head, TokenRange body) {}

    /** @param words in lower case and without DISTINCT, such as {@code union all by name} */
    public record Operator(String words, TokenRange at) {}

    public sealed interface Branch {}

    public record Bracketed(TokenRange query) implements Branch {}

    public record Values(TokenRange rows) implements Branch {}

    /**
     * @param items none for a query that starts with FROM and has no SELECT
     * @param distinct the keyword, with any ON and its list
     */
    public record Block(
            @Nullable TokenRange distinct,
            @Nullable TokenRange top,
            List<TokenRange> items,
            List<Joined> from,
            @Nullable TokenRange where,
            List<TokenRange> groupBy,
            @Nullable TokenRange having,
            @Nullable TokenRange qualify,
            List<TokenRange> windows)
            implements Branch {}

    /**
     * @param lead FROM, a comma, or the words of a join
     * @param using the bracket after USING
     */
    public record Joined(
            TokenRange lead,
            TokenRange item,
            List<TokenRange> on,
            @Nullable TokenRange using) {}
}
