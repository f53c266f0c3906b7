package dev.dbtdiff.report.words;

import dev.dbtdiff.gate.verdict.Impact;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.Words;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/** Small phrases that every format uses. */
public final class Phrases {

    private Phrases() {}

    /**
     * The first few names and a count of the rest, such as "`a`, `b` and 3 more columns". A single extra name is listed, since "and 1 more
     * column" would be no shorter.
     */
    public static String few(List<String> names, int most, String noun) {
        return names.size() <= most + 1
                ? Notice.quote(names)
                : Notice.quote(names.subList(0, most)) + andMore(names.size() - most, noun);
    }

    /** Such as " and 3 more columns". Empty unless the count is above zero. */
    public static String andMore(long count, String noun) {
        return count > 0 ? " and " + Words.count(count, "more " + noun) : "";
    }

    /** Such as "25 of 230 rows". */
    public static String ofRows(long part, long whole) {
        return Words.number(part) + " of " + Words.count(whole, "row");
    }

    /** What follows an exposure's label: " dashboard", or nothing if the label says that already. */
    public static String exposureType(Impact.Exposure exposure) {
        String type = exposure.type().toLowerCase(Locale.ROOT);
        boolean said = Stream.of(exposure.label().toLowerCase(Locale.ROOT).split("[^\\p{L}\\p{N}]+", -1))
                .anyMatch(word -> word.equals(type) || word.equals(type + "s"));
        return said ? "" : " " + exposure.type();
    }

    /** The code to look a notice up by in the manual. Empty for a notice that only informs, to keep it short. */
    public static Optional<String> code(Notice notice) {
        return notice.level() == Notice.Level.INFO ? Optional.empty() : Optional.of(notice.code());
    }

    /** A unique id without its type and package. */
    public static String nameOf(String uniqueId) {
        return uniqueId.replaceFirst("^[^.]*\\.[^.]*\\.", "");
    }

    public static String lower(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT);
    }
}
