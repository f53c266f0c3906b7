package dev.dbtdiff.report.html;

import dev.dbtdiff.gate.verdict.Words;
import dev.dbtdiff.report.words.TotalWords;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Formats the numbers, times and bar widths of the HTML page. */
final class PageFormats {
    private static final DateTimeFormatter TIME =
            DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm 'UTC'", Locale.ROOT).withZone(ZoneOffset.UTC);
    private static final Pattern DECIMAL = Pattern.compile("-?\\d{1,40}(\\.\\d+)?");
    private static final double THINNEST_BAR = 1.0;
    private static final int SIGNIFICANT_DIGITS = 6;

    /** Beyond this many digits, two floating-point sums can differ just by the order in which they were added. */
    private static final int MAX_SIGNIFICANT_DIGITS = 13;

    private PageFormats() {}

    /** A bar's width. One row in a million still shows. */
    static String width(double part, double whole) {
        double percent = part > 0 && whole > 0 ? Math.max(THINNEST_BAR, 100 * Math.min(1, part / whole)) : 0;
        return Math.round(percent * 10) / 10.0 + "%";
    }

    static String width(long part, long whole) {
        return width((double) part, (double) whole);
    }

    /** A warehouse's number, grouped, and with a long fraction cut short. */
    static String number(String text) {
        return number(text, text);
    }

    /**
     * A warehouse's number, with enough digits to tell it from another. A latitude, say, may change only in its fifth
     * decimal place.
     */
    static String number(String text, String other) {
        if (!DECIMAL.matcher(text).matches()) {
            return text;
        }
        BigDecimal number = new BigDecimal(text);
        BigDecimal beside = DECIMAL.matcher(other).matches() ? new BigDecimal(other) : number;
        int digits = IntStream.rangeClosed(SIGNIFICANT_DIGITS, MAX_SIGNIFICANT_DIGITS)
                .filter(each -> rounded(number, each).compareTo(rounded(beside, each)) != 0)
                .findFirst()
                .orElse(SIGNIFICANT_DIGITS);
        return TotalWords.number(rounded(number, digits).stripTrailingZeros());
    }

    private static BigDecimal rounded(BigDecimal number, int digits) {
        int places = Math.max(2, number.round(new MathContext(digits)).scale());
        return number.setScale(places, RoundingMode.HALF_EVEN);
    }

    /** Zero for what has no length to draw, such as NaN or infinity. */
    static double magnitude(String text) {
        double number = text.matches("-?\\d+(\\.\\d+)?([eE][+-]?\\d+)?") ? Double.parseDouble(text) : 0;
        return Double.isFinite(number) ? number : 0;
    }

    static String time(Instant at) {
        return TIME.format(at);
    }

    static String commit(String sha) {
        return Words.shortCommit(sha);
    }

    static String capitalized(Enum<?> constant) {
        return capitalized(constant.name().toLowerCase(Locale.ROOT));
    }

    static String capitalized(String words) {
        return words.substring(0, 1).toUpperCase(Locale.ROOT) + words.substring(1);
    }
}
