package dev.dbtdiff.lineage.internal.text;

import dev.dbtdiff.lineage.internal.text.RelationNames.Mention;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.lineage.types.Token;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** Finds where a query names tables, from its tokens alone. */
public final class TableReferences {
    /** What can follow a table that has no alias. */
    private static final Set<String> AFTER_TABLE = Vocabulary.of("""
 where join inner left right full cross natural asof semi anti positional lateral on using group order having window qualify
 limit offset fetch union except intersect minus select cluster distribute sort start connect""");

    private static final Set<String> ENDS_FROM =
            Vocabulary.of("where group order having window qualify limit union except intersect minus select");
    private static final Set<String> FUNCTIONS_WITH_FROM =
            Vocabulary.of("extract substring substr trim overlay position");
    private static final Set<String> NOT_TABLES = Vocabulary.of("lateral values dual only select first last");
    private static final Set<String> CATALOGS = Vocabulary.of("information_schema pg_catalog");

    private TableReferences() {}

    /**
     * What to write in place of a table's name. Where the query qualifies columns by that name, as in {@code orders.id}, a replacement
     * with another name gets the old one as its alias.
     */
    static String keepingQualifier(List<Token> tokens, Mention mention, String replacement, Syntax syntax) {
        Token last = tokens.get(mention.to() - 1);
        String table = lastPart(last.text(), syntax);
        if (table.equals(lastPart(replacement, syntax))) {
            return replacement;
        }
        String alias = last.kind() == Token.Kind.WORD
                ? last.text()
                : syntax.quote(last.name()
                        .substring(
                                syntax.has(Syntax.Rule.DOTS_SPLIT_QUOTED_NAMES)
                                        ? last.name().lastIndexOf('.') + 1
                                        : 0));
        Token next = mention.to() < tokens.size() ? tokens.get(mention.to()) : Token.NONE;
        if (next.is(".")) {
            return alias;
        }
        boolean hasAlias = next.isName() && !next.isAny(AFTER_TABLE);
        return hasAlias ? replacement : replacement + " AS " + alias;
    }

    private static String lastPart(String name, Syntax syntax) {
        return RelationNames.parts(name, syntax)
                .map(parts -> parts.get(parts.size() - 1))
                .orElse(name);
    }

    public static Set<String> unknown(LexedSql text, RelationNames known) {
        Set<Integer> knownStarts = new HashSet<>();
        known.mentions(text.tokens()).forEach(mention -> knownStarts.add(mention.from()));
        Set<String> local = localNames(text);
        Set<String> found = new LinkedHashSet<>();
        for (int start : tableStarts(text)) {
            int end = start + 1;
            while (text.token(end).is(".") && text.token(end + 1).isName()) {
                end += 2;
            }
            List<String> parts =
                    RelationNames.parts(text.tokens().subList(start, end), text.syntax()).orElse(List.of()).stream()
                            .map(part -> part.toLowerCase(Locale.ROOT))
                            .toList();
            boolean isTable = !text.token(end).is("(")
                    && !text.token(start).isAny(NOT_TABLES)
                    && !parts.isEmpty()
                    && !local.contains(parts.get(0));
            if (isTable
                    && !knownStarts.contains(start)
                    && Collections.disjoint(parts, CATALOGS)
                    && !parts.get(0).startsWith("pg_")) {
                found.add(text.sql()
                        .substring(
                                text.token(start).start(), text.token(end - 1).end()));
            }
        }
        return found;
    }

    /** The index of each name that follows FROM, JOIN, or a comma between two tables. */
    private static List<Integer> tableStarts(LexedSql text) {
        enum Level {
            ELSEWHERE,
            IN_FROM,
            IN_FUNCTION
        }
        Deque<Level> levels = new ArrayDeque<>(List.of(Level.ELSEWHERE));
        List<Integer> starts = new ArrayList<>();
        for (int i = 0; i < text.tokens().size(); i++) {
            Token token = text.token(i);
            boolean from = token.is("from")
                    && levels.getFirst() != Level.IN_FUNCTION
                    && !text.token(i - 1).is("distinct");
            if (token.is("(") || token.is("[") || token.is("{")) {
                levels.push(text.token(i - 1).isAny(FUNCTIONS_WITH_FROM) ? Level.IN_FUNCTION : Level.ELSEWHERE);
            } else if ((token.is(")") || token.is("]") || token.is("}")) && levels.size() > 1) {
                levels.pop();
            } else if (from || token.isAny(ENDS_FROM)) {
                levels.pop();
                levels.push(from ? Level.IN_FROM : Level.ELSEWHERE);
            }
            if ((from || token.is("join") || (token.is(",") && levels.getFirst() == Level.IN_FROM))
                    && text.token(i + 1).isName()) {
                starts.add(i + 1);
            }
        }
        return starts;
    }

    /** In lower case, the names of CTEs and aliases. A name that starts with one of these is a CTE, or an array in a table. */
    private static Set<String> localNames(LexedSql text) {
        Set<String> names = new HashSet<>();
        for (int i = 0; i < text.tokens().size(); i++) {
            Token before = text.token(i - 1);
            Token after = text.token(i + 1);
            boolean cte = (before.is("with") || before.is("recursive") || before.is(","))
                    && (after.is("as") || after.is("("));
            boolean alias = !after.is(".")
                    && (before.is("as")
                            || before.is(")")
                            || (before.isName() && text.token(i - 2).is("."))
                            || text.token(i - 2).is("from")
                            || text.token(i - 2).is("join"));
            boolean table = before.is("from") || before.is("join");
            if (text.token(i).isName() && !table && (cte || alias)) {
                names.add(text.token(i).name().toLowerCase(Locale.ROOT));
            }
        }
        return names;
    }
}
