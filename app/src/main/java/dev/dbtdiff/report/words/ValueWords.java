package dev.dbtdiff.report.words;

import dev.dbtdiff.core.Cell;
import dev.dbtdiff.gate.verdict.Notice;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.Arrays;
import java.util.Locale;
import java.util.stream.IntStream;

/** Writes values briefly, but never so briefly that two different ones look the same. */
public final class ValueWords {
    private static final int MAX_CHARS = 60;
    private static final int CONTEXT_CHARS = 20;

    /** Beyond this, two means differ only by the order in which they were summed. */
    private static final int MAX_PLACES = 12;

    private ValueWords() {}

    /** A value on one line, with NULL, the empty string and edge spaces told apart. */
    public static String value(Cell cell) {
        String text = cell.text();
        if (text == null) {
            return cell.hidden() ? "•••" : "NULL";
        }
        return text.length() <= MAX_CHARS && text.matches("-?\\d[\\d.:+TZe-]*+( [\\d.:+-]++)?|true|false")
                ? text
                : from(0, text);
    }

    /** Such as "`'a'` → `'b'`". Long texts are shown from near the first place where they differ. */
    public static String change(Cell before, Cell after) {
        String was = before.text();
        String now = after.text();
        int shared = was == null || now == null
                ? 0
                : Arrays.mismatch(was.codePoints().toArray(), now.codePoints().toArray());
        if (was == null || now == null || shared < MAX_CHARS - CONTEXT_CHARS / 2) {
            return Notice.quote(value(before)) + " → " + Notice.quote(value(after));
        }
        return Notice.quote(from(shared - CONTEXT_CHARS, was)) + " → "
                + Notice.quote(from(shared - CONTEXT_CHARS, now));
    }

    private static String from(int skipped, String text) {
        String rest = text.substring(text.offsetByCodePoints(0, skipped));
        boolean cut = rest.codePointCount(0, rest.length()) > MAX_CHARS;
        return (skipped > 0 ? "…'" : "'")
                + (cut ? rest.substring(0, rest.offsetByCodePoints(0, MAX_CHARS)) + "'…" : rest + "'");
    }

    /** A warehouse's number, with two decimal places or four digits, and more if it takes more to tell it from the other side's. */
    public static String number(String text, String other) {
        if (!isDecimal(text)) {
            return text;
        }
        BigDecimal number = new BigDecimal(text);
        int usual = number.abs().compareTo(BigDecimal.ONE) < 0
                ? number.round(new MathContext(4)).scale()
                : 2;
        int places = IntStream.rangeClosed(usual, MAX_PLACES)
                .filter(more -> isDecimal(other) && rounded(text, more).compareTo(rounded(other, more)) != 0)
                .findFirst()
                .orElse(usual);
        BigDecimal shown = rounded(text, places);
        return String.format(Locale.ROOT, "%,." + Math.max(0, shown.scale()) + "f", shown);
    }

    private static boolean isDecimal(String text) {
        return text.matches("-?\\d{1,40}(\\.\\d{1,400})?");
    }

    private static BigDecimal rounded(String text, int places) {
        return new BigDecimal(text).setScale(places, RoundingMode.HALF_EVEN).stripTrailingZeros();
    }
}
