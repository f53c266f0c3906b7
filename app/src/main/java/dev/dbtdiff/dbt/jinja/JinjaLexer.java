package dev.dbtdiff.dbt.jinja;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Splits Jinja into pieces, in one pass. Comments go, and so does the space that a dash in a tag strips. */
public final class JinjaLexer {
    private static final Pattern OPENING = Pattern.compile("\\{[{%#][-+]?");
    private static final Pattern END_RAW = Pattern.compile("\\{%[-+]?\\s*+endraw\\s*+-?%}");

    private static final Piece COMMENT = new Piece(Piece.Kind.TEXT, "", List.of());

    /** Where a tag or a comment is written. */
    private record Span(Piece tag, int start, int end) {}

    private final String source;
    private final List<Piece> pieces = new ArrayList<>();
    private final List<Span> spans = new ArrayList<>();
    private final StringBuilder text = new StringBuilder();
    private int textLine;
    private int at;
    private int counted;
    private int line;
    private boolean closed = true;

    private JinjaLexer(String source, int firstLine) {
        this.source = source;
        this.line = firstLine;
        Matcher opening = OPENING.matcher(source);
        while (at < source.length() && opening.find(at)) {
            String before = source.substring(at, opening.start());
            addText(opening.group().endsWith("-") ? before.stripTrailing() : before);
            at = opening.end();
            switch (opening.group().charAt(1)) {
                case '#' -> skipComment(opening.start());
                case '{' -> readTag(Piece.Kind.EXPRESSION, opening.start(), "}}");
                default -> readTag(Piece.Kind.STATEMENT, opening.start(), "%}");
            }
        }
        addText(source.substring(at));
        endText();
    }

    /**
     * Splits the source without the space around it, as dbt reads a file. A tag that is never closed runs to the end.
     */
    public static List<Piece> pieces(String source) {
        String leading =
                source.substring(0, source.length() - source.stripLeading().length());
        int firstLine = 1 + (int) leading.chars().filter(c -> c == '\n').count();
        return List.copyOf(new JinjaLexer(source.strip().replace("\r\n", "\n"), firstLine).pieces);
    }

    /** Splits the source with all its space, for rendering. Empty if a tag is never closed. */
    static Optional<List<Piece>> exactPieces(String source) {
        JinjaLexer lexer = new JinjaLexer(source, 1);
        return lexer.closed ? Optional.of(lexer.pieces) : Optional.empty();
    }

    /**
     * Replaces the tags and comments in the source, and leaves the text between them as it is.
     *
     * @param replacement is given each tag and how it is written. A comment is given as an empty text.
     */
    public static String replaceTags(String source, BiFunction<Piece, String, String> replacement) {
        StringBuilder out = new StringBuilder();
        int from = 0;
        for (Span span : new JinjaLexer(source, 1).spans) {
            out.append(source, from, span.start())
                    .append(replacement.apply(span.tag(), source.substring(span.start(), span.end())));
            from = span.end();
        }
        return out.append(source, from, source.length()).toString();
    }

    private void skipComment(int start) {
        int end = source.indexOf("#}", at);
        closed = end >= 0;
        at = closed ? end + 2 : source.length();
        spans.add(new Span(COMMENT, start, at));
        if (end > 0 && source.charAt(end - 1) == '-') {
            skipSpace();
        }
    }

    private void readTag(Piece.Kind kind, int start, String closing) {
        List<String> tokens = new ArrayList<>();
        int depth = 0;
        boolean strips = false;
        closed = false;
        for (skipSpace(); at < source.length(); skipSpace()) {
            strips = source.startsWith("-" + closing, at);
            if (depth == 0 && (strips || source.startsWith(closing, at))) {
                at += strips ? 3 : 2;
                closed = true;
                break;
            }
            String token = readToken();
            depth += token.equals("{") ? 1 : token.equals("}") && depth > 0 ? -1 : 0;
            tokens.add(token);
        }
        Piece tag = new Piece(kind, "", List.copyOf(tokens), lineAt(start));
        spans.add(new Span(tag, start, at));
        if (strips) {
            skipSpace();
        }
        if (kind == Piece.Kind.STATEMENT && tokens.equals(List.of("raw"))) {
            readRaw();
        } else {
            endText();
            pieces.add(tag);
        }
    }

    private void readRaw() {
        Matcher end = END_RAW.matcher(source);
        closed = end.find(at);
        addText(source.substring(at, closed ? end.start() : source.length()));
        at = closed ? end.end() : source.length();
        if (closed) {
            spans.add(new Span(new Piece(Piece.Kind.STATEMENT, "", List.of("endraw")), end.start(), at));
        }
    }

    private String readToken() {
        int start = at++;
        char first = source.charAt(start);
        if (first == '\'' || first == '"') {
            while (at < source.length() && source.charAt(at) != first) {
                at += source.charAt(at) == '\\' ? 2 : 1;
            }
            int end = Math.min(at, source.length());
            at = Math.min(end + 1, source.length());
            return "'" + source.substring(start + 1, end);
        }
        if (Character.isJavaIdentifierPart(first)) {
            while (at < source.length() && Character.isJavaIdentifierPart(source.charAt(at))) {
                at++;
            }
        } else if ("=!<>".indexOf(first) >= 0 && source.startsWith("=", at)) {
            at++;
        }
        return source.substring(start, at);
    }

    private void skipSpace() {
        while (at < source.length() && Character.isWhitespace(source.charAt(at))) {
            at++;
        }
    }

    private int lineAt(int offset) {
        for (; counted < offset; counted++) {
            line += source.charAt(counted) == '\n' ? 1 : 0;
        }
        return line;
    }

    private void addText(String more) {
        if (text.isEmpty()) {
            textLine = lineAt(at);
        }
        text.append(more);
    }

    private void endText() {
        if (!text.isEmpty()) {
            pieces.add(new Piece(Piece.Kind.TEXT, text.toString(), List.of(), textLine));
            text.setLength(0);
        }
    }
}
