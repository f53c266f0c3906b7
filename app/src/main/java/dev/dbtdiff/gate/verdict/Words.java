package dev.dbtdiff.gate.verdict;

import java.util.Locale;
import java.util.regex.Pattern;

/** Formats numbers and short texts for messages, the same in every locale. */
public final class Words {
    private static final Pattern TICKS = Pattern.compile("`+");

    private Words() {}

    /** A run of backticks that is longer than any in the text. */
    public static String fence(String text, int shortest) {
        int longest = TICKS.matcher(text)
                .results()
                .mapToInt(run -> run.group().length())
                .max()
                .orElse(0);
        return "`".repeat(Math.max(shortest, longest + 1));
    }

    public static String number(long number) {
        return String.format(Locale.ROOT, "%,d", number);
    }

    /** Such as "1 row" and "1,200 rows". */
    public static String count(long number, String noun) {
        return number(number) + " " + noun + (number == 1 ? "" : "s");
    }

    /** Never rounds a part to 0% or 100%. */
    public static String percent(long part, long whole) {
        if (part == 0 || whole == 0) {
            return "0%";
        }
        double percent = 100.0 * part / whole;
        if (percent < 0.1) {
            return "<0.1%";
        }
        if (part < whole && percent >= 99.5) {
            return ">99%";
        }
        return String.format(Locale.ROOT, percent < 0.95 ? "%.1f%%" : "%.0f%%", percent);
    }

    /** Adds a full stop to a message from another program, if it lacks one. */
    public static String sentence(String text) {
        return text.endsWith(".") || text.endsWith("?") ? text : text + ".";
    }

    /** As GitHub shows it. */
    public static String shortCommit(String commit) {
        return "%.7s".formatted(commit);
    }

    /** Never splits a character. */
    public static String shorten(String text, int most) {
        return text.codePointCount(0, text.length()) <= most
                ? text
                : text.substring(0, text.offsetByCodePoints(0, most)) + "…";
    }

    /** Replaces control characters by spaces, so that a name from a manifest cannot send commands to a terminal. */
    public static String printable(String text) {
        return text.replaceAll("\\p{Cc}", " ");
    }

    public static String elapsed(long millis) {
        if (millis >= 120_000) {
            return Math.round(millis / 60_000.0) + " min";
        }
        return String.format(Locale.ROOT, millis < 10_000 ? "%.1f s" : "%.0f s", millis / 1000.0);
    }
}
