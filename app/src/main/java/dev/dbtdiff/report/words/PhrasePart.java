package dev.dbtdiff.report.words;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * A part of a phrase: either plain text, or text that stood between backticks.
 *
 * @param quoted whether it is a name, a value or SQL, which stood between backticks
 */
public record PhrasePart(String text, boolean quoted) {
    private static final Pattern QUOTED = Pattern.compile("(?<!`)(``++) (.*?) \\1(?!`)|`([^`]*+)`", Pattern.DOTALL);

    /** Undoes {@code Notice.quote}. A backtick with no partner is plain text. */
    public static List<PhrasePart> of(String phrase) {
        List<PhrasePart> parts = new ArrayList<>();
        Matcher quote = QUOTED.matcher(phrase);
        int at = 0;
        while (quote.find()) {
            parts.add(new PhrasePart(phrase.substring(at, quote.start()), false));
            parts.add(new PhrasePart(quote.group(quote.group(1) == null ? 3 : 2), true));
            at = quote.end();
        }
        parts.add(new PhrasePart(phrase.substring(at), false));
        return parts;
    }

    /** The phrase on one line and without backticks, for output that has no code formatting. */
    public static String plain(String phrase) {
        return SafeText.visible(of(phrase).stream().map(PhrasePart::text).collect(Collectors.joining()));
    }
}
