package dev.dbtdiff.lineage.internal.text;

import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.lineage.types.Syntax.Casing;
import dev.dbtdiff.lineage.types.Syntax.Rule;
import dev.dbtdiff.lineage.types.Token;
import dev.dbtdiff.lineage.types.Token.Kind;
import dev.dbtdiff.lineage.types.UnreadableSqlException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Splits SQL into tokens in one pass, leaving out spacing and comments. */
final class Lexer {
    static final int MAX_CHARS = 4_000_000;
    static final int MAX_TOKENS = 500_000;

    /** Longest first. Any other symbol is one character. */
    private static final List<String> OPERATORS = List.of(
            "->>", "#>>", "<=>", "::", ":=", "<>", "!=", "<=", ">=", "==", "=>", "->", "||", "**", "//", "#>", "|>");

    private static final Pattern QUOTE = Pattern.compile("['\"$]|--");
    private static final Pattern ESCAPED_MARK = Pattern.compile("\\\\([\\\\`'\"?])");
    private static final Set<String> BEFORE_TABLE = Vocabulary.of("from join table ,");
    private static final Pattern DASHED_REST = Pattern.compile("(?:-\\w++)++(?=\\.(?:\\w++|`[^`]++`)\\.)");
    private static final int MAX_DASHED_NAME = 1200;
    private static final String[] ASCII = new String[128];

    static {
        for (char c = 0; c < ASCII.length; c++) {
            ASCII[c] = String.valueOf(c);
        }
    }

    private final String sql;
    private final Syntax syntax;
    private final List<Token> tokens = new ArrayList<>();
    private final boolean hasUnicodeSpaces;
    private int at;

    private Lexer(String sql, Syntax syntax) {
        this.sql = sql;
        this.syntax = syntax;
        this.hasUnicodeSpaces = sql.chars().anyMatch(c -> c >= ASCII.length && isSpace((char) c));
    }

    static List<Token> tokens(String sql, Syntax syntax) throws UnreadableSqlException {
        if (sql.length() > MAX_CHARS) {
            throw new UnreadableSqlException("it is longer than 4,000,000 characters");
        }
        Lexer lexer = new Lexer(sql, syntax);
        if (sql.indexOf(0) >= 0) {
            throw lexer.unreadable("a NUL character stands", sql.indexOf(0));
        }
        while (lexer.at < sql.length()) {
            lexer.next();
            if (lexer.tokens.size() > MAX_TOKENS) {
                throw new UnreadableSqlException("it has more than 500,000 words and symbols");
            }
        }
        return lexer.tokens;
    }

    private void next() throws UnreadableSqlException {
        char c = sql.charAt(at);
        if (isSpace(c)) {
            at++;
        } else if (startsLineComment(at)) {
            at = endOfLineComment(at);
        } else if (sql.startsWith("/*", at)) {
            blockComment();
        } else if (startsString(c)) {
            add(Kind.STRING, endOfString(at, syntax.has(Rule.BACKSLASH_ESCAPES)));
        } else if (c == '"' || (c == '`' && syntax.has(Rule.BACKTICK_NAMES))) {
            quotedName(c);
        } else if (isDigit(c) || (c == '.' && isDigit(charAt(at + 1)) && !followsOperand())) {
            number();
        } else if (isLetter(c)) {
            word();
        } else if (c != '$' || !dollarString()) {
            symbol(c);
        }
    }

    private boolean startsLineComment(int from) {
        return sql.startsWith("--", from)
                || (sql.startsWith("//", from) && syntax.has(Rule.SLASH_COMMENTS))
                || (charAt(from) == '#' && syntax.has(Rule.HASH_COMMENTS));
    }

    private int endOfLineComment(int from) throws UnreadableSqlException {
        int end = from;
        while (end < sql.length()
                && (sql.charAt(end) != '\n' || (charAt(end - 1) == '\\' && syntax.has(Rule.CONTINUED_COMMENTS)))) {
            // Some warehouses end the comment here, and some do not.
            if (charAt(end - 1) == '\r' && end > from && sql.charAt(end) != '\r') {
                throw unreadable("a carriage return without a line feed stands in a comment", from);
            }
            end++;
        }
        return end;
    }

    private void blockComment() throws UnreadableSqlException {
        int end = at + 2;
        for (int depth = 1; depth > 0; end++) {
            if (end >= sql.length()) {
                throw unreadable("a comment that never ends starts", at);
            } else if (sql.startsWith("*/", end)) {
                depth--;
                end++;
            } else if (sql.startsWith("/*", end)) {
                refuseIfAmbiguous("a comment inside a comment", end);
                if (syntax.has(Rule.NESTED_COMMENTS)) {
                    depth++;
                    end++;
                }
            }
        }
        refuseMisleadingQuotes(end);
        if (charAt(at + 2) == '+' || charAt(at + 2) == '!') {
            add(Kind.HINT, end);
        }
        at = end;
    }

    private boolean startsString(char c) {
        return c == '\'' || (c == '"' && syntax.has(Rule.DOUBLE_QUOTED_STRINGS));
    }

    private int endOfString(int open, boolean backslashes) throws UnreadableSqlException {
        String quote = ASCII[sql.charAt(open)];
        boolean triple = syntax.has(Rule.TRIPLE_QUOTED_STRINGS) && sql.startsWith(quote.repeat(3), open);
        return endOfQuoted(open, triple ? quote.repeat(3) : quote, backslashes, !triple, "string");
    }

    private int endOfQuoted(int open, String quote, boolean backslashes, boolean doubling, String what)
            throws UnreadableSqlException {
        for (int i = open + quote.length(); i < sql.length(); i++) {
            if (sql.charAt(i) == '\\') {
                if (sql.startsWith(quote, i + 1)) {
                    refuseIfAmbiguous("a backslash before a quote", i);
                }
                i += backslashes ? 1 : 0;
            } else if (sql.startsWith(quote, i)) {
                if (!doubling || !sql.startsWith(quote, i + 1)) {
                    return i + quote.length();
                }
                i++;
            }
        }
        throw unreadable("a " + what + " that never ends starts", open);
    }

    /**
     * A string that follows an {@code E'...'} string continues it. That is refused, since databases and drivers
     * disagree about its escapes.
     */
    private int endOfEscapeString(int open) throws UnreadableSqlException {
        int end = endOfString(open, true);
        int next = end;
        while (isSpace(charAt(next)) || startsLineComment(next)) {
            next = isSpace(charAt(next)) ? next + 1 : endOfLineComment(next);
        }
        if (charAt(next) == '\'') {
            throw unreadable("a string that carries on an E string starts", next);
        }
        return end;
    }

    private boolean dollarString() throws UnreadableSqlException {
        int end = at + 1;
        if (isLetter(charAt(end))) {
            while (isLetter(charAt(end)) || isDigit(charAt(end))) {
                end++;
            }
        }
        if (charAt(end) != '$') {
            return false;
        }
        refuseIfAmbiguous("a dollar quote", at);
        if (!syntax.has(end == at + 1 ? Rule.DOLLAR_STRINGS : Rule.DOLLAR_TAGS)) {
            return false;
        }
        // A tag holds a dollar sign only at its ends, so this search never rereads more than it skips.
        String tag = sql.substring(at, end + 1);
        int close = sql.indexOf(tag, end + 1);
        if (close < 0) {
            throw unreadable("a string that never ends starts", at);
        }
        add(Kind.STRING, close + tag.length());
        return true;
    }

    private void quotedName(char quote) throws UnreadableSqlException {
        String mark = ASCII[quote];
        boolean backslashes = syntax.has(Rule.BACKSLASH_IN_NAMES);
        String text = sql.substring(at, endOfQuoted(at, mark, backslashes, !backslashes, "quoted name"));
        String inside = text.substring(1, text.length() - 1);
        add(Kind.QUOTED_NAME, text, backslashes ? unescaped(inside) : inside.replace(mark + mark, mark));
    }

    /** An escape that spells a character by its number could make one name look like another, so it is not read. */
    private String unescaped(String name) throws UnreadableSqlException {
        if (name.indexOf('\\') < 0) {
            return name;
        }
        if (ESCAPED_MARK.matcher(name).replaceAll("").indexOf('\\') >= 0) {
            throw unreadable("a name that is spelled with escapes stands", at);
        }
        return ESCAPED_MARK.matcher(name).replaceAll("$1");
    }

    private void number() {
        int end = digits(at);
        if (charAt(end) == '.' && charAt(end + 1) != '.') {
            end = digits(end + 1);
        }
        if (charAt(end) == 'e' || charAt(end) == 'E') {
            int exponent = charAt(end + 1) == '+' || charAt(end + 1) == '-' ? end + 2 : end + 1;
            end = isDigit(charAt(exponent)) ? digits(exponent) : end;
        }
        add(Kind.NUMBER, end);
    }

    private int digits(int from) {
        int end = from;
        while (isDigit(charAt(end)) || (end > from && charAt(end) == '_' && isDigit(charAt(end + 1)))) {
            end++;
        }
        return end;
    }

    private boolean followsOperand() {
        Token last = tokens.isEmpty() ? Token.NONE : tokens.get(tokens.size() - 1);
        return last.end() == at && (last.kind() == Kind.QUOTED_NAME || last.is(")") || last.is("]"));
    }

    private void word() throws UnreadableSqlException {
        int end = at;
        while (isLetter(charAt(end)) || isDigit(charAt(end)) || charAt(end) == '$') {
            end++;
        }
        if (charAt(end) == '-' && syntax.has(Rule.DASHED_NAMES)) {
            end = endOfDashedName(end);
        }
        String text = sql.substring(at, end);
        String word = Casing.LOWER.key(text, false);
        if (word.equals("e") && charAt(end) == '\'' && syntax.has(Rule.E_STRINGS)) {
            add(Kind.STRING, endOfEscapeString(end));
        } else if (word.equals("r") && startsString(charAt(end)) && syntax.has(Rule.RAW_STRINGS)) {
            add(Kind.STRING, endOfQuoted(end, ASCII[sql.charAt(end)], false, false, "string"));
        } else {
            add(Kind.WORD, text, word);
        }
    }

    /**
     * Reads {@code my-project} as one name only where a table can stand, and before two more parts. Elsewhere a dash
     * subtracts.
     */
    private int endOfDashedName(int dash) {
        Matcher rest = DASHED_REST.matcher(sql).region(dash, Math.min(sql.length(), dash + MAX_DASHED_NAME));
        return !tokens.isEmpty() && tokens.get(tokens.size() - 1).isAny(BEFORE_TABLE) && rest.lookingAt()
                ? rest.end()
                : dash;
    }

    private void symbol(char c) throws UnreadableSqlException {
        if (c == '#' || sql.startsWith("//", at)) {
            refuseIfAmbiguous("a symbol that may start a comment", at);
        }
        refuseMisleadingQuotes(at + 1);
        String symbol = ASCII[c];
        for (String operator : OPERATORS) {
            int last = at + operator.length() - 1;
            if (operator.charAt(0) == c && sql.startsWith(operator, at) && !sql.startsWith("/*", last)) {
                symbol = operator;
                break;
            }
        }
        add(Kind.SYMBOL, symbol, symbol);
    }

    private void add(Kind kind, int end) {
        String text = sql.substring(at, end);
        add(kind, text, text);
    }

    private void add(Kind kind, String text, String value) {
        tokens.add(new Token(kind, text, value, at));
        at += text.length();
    }

    private char charAt(int offset) {
        return offset >= 0 && offset < sql.length() ? sql.charAt(offset) : 0;
    }

    private boolean isSpace(char c) {
        if (c < ASCII.length) {
            return c == ' ' || c == '\n' || c == '\t' || c == '\r' || c == '\f';
        }
        return syntax.has(Rule.UNICODE_SPACES)
                && (c == 0xA0 || (c >= 0x2000 && c <= 0x200A) || c == 0x202F || c == 0x205F || c == 0x3000);
    }

    private boolean isLetter(char c) {
        return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || (c >= ASCII.length && !isSpace(c));
    }

    private static boolean isDigit(char c) {
        return c >= '0' && c <= '9';
    }

    /**
     * A warehouse that accepts Unicode spaces replaces them in a pass before its lexer. A stray quote, say in a
     * comment, makes that pass take code for strings and strings for code, so such text is refused.
     */
    private void refuseMisleadingQuotes(int end) throws UnreadableSqlException {
        if (hasUnicodeSpaces && QUOTE.matcher(sql).region(at, end).find()) {
            throw unreadable("it has no-break spaces, whose meaning is put in doubt by a stray quote", at);
        }
    }

    private void refuseIfAmbiguous(String what, int offset) throws UnreadableSqlException {
        if (syntax.has(Rule.AMBIGUITY_REFUSED)) {
            throw unreadable(what + ", which warehouses read in different ways, stands", offset);
        }
    }

    private UnreadableSqlException unreadable(String clause, int offset) {
        return new UnreadableSqlException(clause + " on line " + LexedSql.line(sql, offset));
    }
}
