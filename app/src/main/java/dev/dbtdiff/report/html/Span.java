package dev.dbtdiff.report.html;

import dev.dbtdiff.core.Cell;
import dev.dbtdiff.gate.verdict.Words;
import dev.dbtdiff.report.words.PhrasePart;
import dev.dbtdiff.report.words.SafeText;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A piece of text that is either plain or highlighted. */
record Span(String text, boolean marked) {
    private static final int MAX_VALUE_LENGTH = 300;
    private static final int MAX_SHARED_START = 80;
    private static final int LEAD_IN = 20;

    /** Spaces at an edge or in a run, other kinds of space, and characters that have no shape. */
    private static final Pattern UNSEEN = Pattern.compile("\\A +| +\\z| {2,}|[\\p{Z}\\p{Cc}\\p{Cf}\\p{Cs}&&[^ ]]");

    /** Marks the names, which stand between backticks. */
    static List<Span> ofSentence(String text) {
        return PhrasePart.of(text).stream()
                .map(part -> new Span(part.quoted() ? SafeText.visible(part.text()) : part.text(), part.quoted()))
                .toList();
    }

    /**
     * Splits a value so that whitespace and invisible characters are highlighted and spelled out, since they would make
     * different values look the same.
     *
     * @param others the values shown beside it. If it shares a long start with them, it is shown from just before the
     *     first difference
     */
    static List<Span> ofValue(String value, List<Cell> others) {
        int length = value.codePointCount(0, value.length());
        int shared = others.stream()
                .map(Cell::text)
                .filter(other -> other != null && length > MAX_SHARED_START && !other.equals(value))
                .mapToInt(other -> Arrays.mismatch(
                        value.codePoints().toArray(), other.codePoints().toArray()))
                .reduce(0, Math::max);
        int from = shared > MAX_SHARED_START ? shared - LEAD_IN : 0;
        int to = Math.min(length, from + MAX_VALUE_LENGTH);
        List<Span> spans = new ArrayList<>();
        if (from > 0) {
            spans.add(new Span(Words.number(from) + " the same …", true));
        }
        spans.addAll(split(
                value.substring(value.offsetByCodePoints(0, from), value.offsetByCodePoints(0, to)),
                UNSEEN,
                Span::spell));
        if (to < length) {
            spans.add(new Span("… " + Words.number(length - to) + " more", true));
        }
        return spans;
    }

    private static String spell(String unseen) {
        return switch (unseen.charAt(0)) {
            case ' ' -> "·".repeat(unseen.length());
            case '\t' -> "\\t";
            case '\n' -> "\\n";
            case '\r' -> "\\r";
            default -> "U+%04X".formatted(unseen.codePointAt(0));
        };
    }

    private static List<Span> split(String text, Pattern marks, UnaryOperator<String> shown) {
        List<Span> spans = new ArrayList<>();
        Matcher mark = marks.matcher(text);
        int at = 0;
        while (mark.find()) {
            spans.add(new Span(text.substring(at, mark.start()), false));
            spans.add(new Span(shown.apply(mark.group()), true));
            at = mark.end();
        }
        spans.add(new Span(text.substring(at), false));
        return spans;
    }
}
