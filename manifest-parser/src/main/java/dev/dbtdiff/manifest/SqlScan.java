package dev.dbtdiff.manifest;

import java.util.LinkedHashSet;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/** Finds function names in SQL that still holds Jinja, which no SQL parser reads. */
final class SqlScan {
    private static final int MAX_NAME_CHARS = 255;
    /**
     * Matches up to the bracket after a function's name. The name often holds Jinja with brackets of its own, as in
     * <code>create function {{ var('schema') }}.tax(</code>, so each such expression is skipped whole.
     */
    private static final Pattern CREATE = Pattern.compile(
            "\\bcreate\\s++(?:\\w++\\s++){0,4}?(?:function|macro)\\s((?:\\{\\{.{0,200}?}}|[^(;{]){1,300}+)\\(",
            Pattern.CASE_INSENSITIVE);

    private SqlScan() {}

    static Set<String> calledNames(String sql) {
        Set<String> names = new LinkedHashSet<>();
        for (int bracket = sql.indexOf('('); bracket >= 0; bracket = sql.indexOf('(', bracket + 1)) {
            names.add(nameBefore(sql, bracket));
        }
        names.remove("");
        return names;
    }

    static Set<String> createdFunctions(String sql) {
        Set<String> names = new LinkedHashSet<>();
        if (sql.toLowerCase(Locale.ROOT).contains("create")) {
            CREATE.matcher(sql).results().forEach(create -> names.add(nameBefore(sql, create.end(1))));
        }
        names.remove("");
        return names;
    }

    /** Whether the SQL holds this relation's name, and not just a longer name that starts with it. */
    static boolean mentions(String sql, String relation) {
        return sql.contains(relation)
                && Pattern.compile(Pattern.quote(relation) + "(?![\\w$])")
                        .matcher(sql)
                        .find();
    }

    private static String nameBefore(String sql, int bracket) {
        int end = bracket;
        while (end > 0 && (Character.isWhitespace(sql.charAt(end - 1)) || sql.charAt(end - 1) == '"')) {
            end--;
        }
        int start = end;
        while (start > 0 && end - start < MAX_NAME_CHARS && Character.isJavaIdentifierPart(sql.charAt(start - 1))) {
            start--;
        }
        return sql.substring(start, end).toLowerCase(Locale.ROOT);
    }
}
