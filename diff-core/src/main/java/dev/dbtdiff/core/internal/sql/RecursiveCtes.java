package dev.dbtdiff.core.internal.sql;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Some warehouses take WITH RECURSIVE only at the top of a statement, and a user's query stands in a subquery of ours. This
 * moves every CTE of such a statement into one WITH clause. Each gets a new name, since both sides may use the same ones.
 */
public final class RecursiveCtes {
    private static final Pattern WORD = Pattern.compile("(?i)\\brecursive\\b");
    private static final Set<String> STARTS_A_QUERY = Set.of("select", "with", "(");
    private static final Set<String> ENDS_FROM = Set.of(
            "where",
            "group",
            "having",
            "qualify",
            "window",
            "order",
            "limit",
            "union",
            "intersect",
            "except",
            "minus",
            "select");

    /** Together with {@link #ENDS_FROM}, the tokens that can follow a table's name and are not its alias. */
    private static final Set<String> FOLLOWS_A_TABLE = Set.of(
            "",
            ",",
            ")",
            ";",
            "on",
            "using",
            "join",
            "inner",
            "left",
            "right",
            "full",
            "cross",
            "natural",
            "offset",
            "tablesample",
            "pivot",
            "unpivot");

    /** @param before the space and comments that precede it */
    private record Token(String before, String text) {}

    /** The places of a CTE's name and of the brackets around its query. */
    private record Cte(int name, int open, int close) {}

    private final List<Token> tokens = new ArrayList<>();
    private final List<String> definitions = new ArrayList<>();
    private int named;

    private RecursiveCtes(String sql, Dialect dialect) {
        Matcher token = Pattern.compile("(?s)(?<comment>" + dialect.comment() + ")|(?:" + dialect.quotedText()
                        + ")++|[\\p{L}\\p{N}_$]++|\\S")
                .matcher(sql);
        int end = 0;
        while (token.find()) {
            if (token.group("comment") == null) {
                tokens.add(new Token(sql.substring(end, token.start()), token.group()));
                end = token.end();
            }
        }
    }

    /** The statement as it is, unless it has WITH RECURSIVE inside brackets. */
    public static String lift(String sql, Dialect dialect) {
        if (!WORD.matcher(sql).find()) {
            return sql;
        }
        RecursiveCtes statement = new RecursiveCtes(sql, dialect);
        return statement.hasNestedRecursion() ? statement.lifted() : sql;
    }

    private boolean hasNestedRecursion() {
        for (int at = 0; at < tokens.size(); at++) {
            if (word(at).equals("(") && isRecursive(at + 1)) {
                return true;
            }
        }
        return false;
    }

    private boolean isRecursive(int with) {
        return word(with).equals("with")
                && word(with + 1).equals("recursive")
                && !word(with + 2).equals("as");
    }

    /** What comes before the query, such as EXPLAIN or CREATE TABLE, stays in front. */
    private String lifted() {
        int start = 0;
        while (!STARTS_A_QUERY.contains(word(start))) {
            start++;
        }
        String query = query(start, tokens.size(), Map.of());
        return copy(0, start) + " WITH RECURSIVE " + String.join(",\n", definitions) + "\n" + query;
    }

    /** @param outer the new name of each CTE that is in scope */
    private String query(int from, int to, Map<String, String> outer) {
        List<Cte> ctes = ctes(from);
        boolean recursive = isRecursive(from);
        Map<String, String> scope = new HashMap<>(outer);
        Map<Cte, String> names = new HashMap<>();
        for (Cte cte : ctes) {
            names.put(cte, "dbt_diff_cte" + named++);
            if (recursive) {
                scope.put(name(cte.name()), names.get(cte));
            }
        }
        for (Cte cte : ctes) {
            String body = query(cte.open() + 1, cte.close(), scope);
            definitions.add(names.get(cte) + copy(cte.name() + 1, cte.open() + 1) + body + ")");
            scope.put(name(cte.name()), names.get(cte));
        }
        return renamed(ctes.isEmpty() ? from : ctes.get(ctes.size() - 1).close() + 1, to, scope, false);
    }

    /** Empty unless a WITH clause starts here. */
    private List<Cte> ctes(int with) {
        List<Cte> ctes = new ArrayList<>();
        int name = with + (isRecursive(with) ? 2 : 1);
        boolean more = word(with).equals("with");
        while (more) {
            int as = word(name + 1).equals("(") ? closing(name + 1) + 1 : name + 1;
            if (!word(as).equals("as") || !word(as + 1).equals("(")) {
                return List.of();
            }
            int close = closing(as + 1);
            ctes.add(new Cte(name, as + 1, close));
            more = word(close + 1).equals(",");
            name = close + 2;
        }
        return ctes;
    }

    /**
     * Renames a CTE only where a table can stand, and leaves its old name as the alias, so columns keep their meaning.
     *
     * @param isJoin whether the tokens are a join in brackets
     */
    private String renamed(int from, int to, Map<String, String> scope, boolean isJoin) {
        StringBuilder text = new StringBuilder();
        boolean selects = false;
        boolean inFrom = isJoin;
        boolean atTable = isJoin;
        for (int at = from; at < to; at++) {
            String word = word(at);
            text.append(tokens.get(at).before());
            if (word.equals("(")) {
                int close = closing(at);
                boolean isQuery = word(at + 1).equals("with");
                text.append('(')
                        .append(isQuery ? query(at + 1, close, scope) : renamed(at + 1, close, scope, atTable))
                        .append(copy(close, close + 1));
                at = close;
            } else if (atTable
                    && scope.containsKey(name(at))
                    && !Set.of(".", "(", "-").contains(word(at + 1))) {
                boolean bare = ENDS_FROM.contains(word(at + 1)) || FOLLOWS_A_TABLE.contains(word(at + 1));
                text.append(scope.get(name(at)))
                        .append(bare ? " AS " + tokens.get(at).text() : "");
            } else {
                text.append(tokens.get(at).text());
            }
            // After a dot, a keyword is a column's name. FROM also stands in EXTRACT(... FROM x) and IS DISTINCT FROM.
            String keyword = word(at - 1).equals(".") ? "" : word;
            selects |= keyword.equals("select");
            boolean opensFrom =
                    keyword.equals("from") && selects && !word(at - 1).equals("distinct");
            inFrom = opensFrom || (inFrom && !ENDS_FROM.contains(keyword));
            atTable = opensFrom || (inFrom && (keyword.equals("join") || keyword.equals(",")));
        }
        return text.toString();
    }

    /** The index of the bracket that closes this one, or the number of tokens if none does. */
    private int closing(int open) {
        int depth = 0;
        for (int at = open; at < tokens.size(); at++) {
            String text = tokens.get(at).text();
            depth += text.equals("(") ? 1 : text.equals(")") ? -1 : 0;
            if (depth == 0) {
                return at;
            }
        }
        return tokens.size();
    }

    private String copy(int from, int to) {
        return Sql.join("", tokens.subList(from, Math.min(to, tokens.size())), token -> token.before() + token.text());
    }

    private String word(int at) {
        return at < 0 || at >= tokens.size() ? "" : tokens.get(at).text().toLowerCase(Locale.ROOT);
    }

    private String name(int at) {
        return word(at).replaceFirst("(?s)^[`\"](.*)[`\"]$", "$1");
    }
}
