package dev.dbtdiff.lineage.types;

import java.util.Set;

/**
 * One word, literal or symbol.
 *
 * @param text exactly as written
 * @param value a word in lower case, a quoted name without its quotes, and anything else as written
 * @param start the offset of its first character
 */
public record Token(Kind kind, String text, String value, int start) {
    /** What a look-up gives before the first token or after the last. It matches no word or symbol. */
    public static final Token NONE = new Token(Kind.SYMBOL, "", "", 0);

    public enum Kind {
        /** A keyword or a bare name. */
        WORD,
        QUOTED_NAME,
        STRING,
        NUMBER,
        SYMBOL,
        /** A comment that the warehouse may act on. */
        HINT
    }

    public int end() {
        return start + text.length();
    }

    public boolean isName() {
        return kind == Kind.WORD || kind == Kind.QUOTED_NAME;
    }

    /** Whether this is the given symbol, or the given lower-case word without quotes. */
    public boolean is(String syntax) {
        return isSyntax() && value.equals(syntax);
    }

    public boolean isAny(Set<String> syntax) {
        return isSyntax() && syntax.contains(value);
    }

    /** A name as written, without its quotes. */
    public String name() {
        return kind == Kind.QUOTED_NAME ? value : text;
    }

    /** A key that is equal for two tokens that name one column or alias. */
    public String key(Syntax syntax) {
        return syntax.casing().key(name(), kind == Kind.QUOTED_NAME);
    }

    private boolean isSyntax() {
        return kind == Kind.WORD || kind == Kind.SYMBOL;
    }
}
