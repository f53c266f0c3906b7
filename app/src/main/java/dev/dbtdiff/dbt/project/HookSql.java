package dev.dbtdiff.dbt.project;

import dev.dbtdiff.dbt.jinja.Template;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What a hook does, judged from the keywords in its SQL. The hook is neither rendered nor parsed.
 *
 * @param words the SQL of the hook and of its macros, in lower case and without comments; an underscore stands for each
 *     Jinja tag
 */
public record HookSql(String words) {
    private static final Pattern HARMLESS = Pattern.compile(
            "\\b(grant|revoke|analy[sz]e|vacuum|optimize|comment\\s+on|(create|drop)\\s+(unique\\s+)?index"
                    + "|alter\\s+(table|view)\\s[^;]{0,200}?\\s(add\\s+(constraint|primary|foreign|unique)|owner\\s+to|cluster\\s+by|set\\s+tag))"
                    + "\\b([^;\\n]{0,200}?\\b(on|to|from)\\b)?");
    private static final Pattern WRITES = Pattern.compile(
            "\\b(insert\\s+(into|overwrite|or)|update\\s[^;]{1,300}?\\sset|delete\\s+from|merge\\s+into|truncate|copy|call|execute"
                    + "|(create|replace|drop|alter|refresh)\\s+(\\w+\\s+){0,3}?(table|view))\\b");
    private static final Pattern SETS_SESSION = Pattern.compile(
            "(^|;|\\b_\\s)\\s*(set|reset|pragma|use|attach|alter\\s+(session|database|role|user))\\s|\\bset_config\\s*\\(");
    private static final Pattern SETTING =
            Pattern.compile("\\b(?:set|pragma)\\s+(?:global\\s+)?\"?(time\\s+zone|\\w+)");

    private static final Pattern QUALIFIED = Pattern.compile(
            "(?s)\\s*(?:(?:if|not|exists|only|table|into)\\s+)*(?:[\\w$-]+\\.)?([\\w$]+\\.[\\w$]+)\\s*(?:\\([^_].*)?");
    private static final Pattern AFTER_TARGET = Pattern.compile(";|\\b(where|using|select|values|as|from|with)\\b");

    public static HookSql of(Project project, Template hook, String packageName) {
        String all = project.withMacros(hook, packageName).stream()
                .map(Template::sqlWords)
                .collect(Collectors.joining(";\n"));
        return new HookSql(all.replaceAll("(?m)(^|\\s)--.*", " ").toLowerCase(Locale.ROOT));
    }

    public boolean writes() {
        return WRITES.matcher(withoutHarmless()).find();
    }

    public boolean setsSession() {
        return SETS_SESSION.matcher(withoutHarmless()).find();
    }

    /**
     * The settings that the hook names after SET or PRAGMA. {@code SET SESSION x} gives "session", so a setting for its
     * own session alone is not listed.
     */
    Stream<String> settings() {
        return SETTING.matcher(words).results().map(name -> name.group(1).replaceAll("\\s", ""));
    }

    /** True only for what is known to leave rows alone, such as a grant or an index. */
    public boolean harmless() {
        boolean known =
                HARMLESS.matcher(words).find() || words.replaceAll("[_;]", "").isBlank();
        return known && !writes() && !setsSession() && !withoutHarmless().matches("(?s).*\\bselect\\b.*");
    }

    /** The words that could name a table that it writes to: {@code schema.table} where it spells that out, and all of them where a variable stands for the table. */
    public Set<String> targets() {
        String sql = withoutHarmless();
        Set<String> targets = new HashSet<>();
        WRITES.matcher(sql).results().forEach(verb -> {
            String rest = sql.substring(verb.end(), Math.min(sql.length(), verb.end() + 300));
            String target = verb.group().startsWith("update")
                    ? verb.group().substring("update".length(), verb.group().length() - "set".length())
                    : AFTER_TARGET.split(rest, 2)[0];
            Matcher qualified = QUALIFIED.matcher(target.replaceAll("[\"`]", ""));
            targets.addAll(
                    qualified.matches()
                            ? List.of(qualified.group(1))
                            : names(target.matches("(?s).*\\b_\\s*") ? sql : target));
        });
        return targets;
    }

    private static List<String> names(String sql) {
        return List.of(sql.split("[^\\p{L}\\p{N}_$]+", -1));
    }

    private String withoutHarmless() {
        return HARMLESS.matcher(words).replaceAll(" granted ");
    }

    /** Whether it is known to do nothing but write to tables with other names than these. */
    public boolean writesOnlyElsewhere(Set<String> names) {
        return writes()
                && !setsSession()
                && !withoutHarmless().matches("(?s).*\\b(call|execute)\\b.*")
                && Collections.disjoint(targets(), names);
    }
}
