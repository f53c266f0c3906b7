package dev.dbtdiff.config;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;
import org.apache.commons.text.similarity.LevenshteinDistance;

/** Suggests what a misspelt name was meant to be. */
public final class Spelling {
    private static final int MAX_CHARS = 200;

    private Spelling() {}

    public static Optional<String> nearest(String name, Collection<String> candidates) {
        return candidates.stream().sorted().min(Comparator.comparingInt(candidate -> distance(name, candidate)));
    }

    /** " Did you mean `x`?", to append to a message, or nothing when there are no candidates. */
    public static String didYouMean(String name, Collection<String> candidates) {
        return nearest(name, candidates)
                .map(right -> " Did you mean `" + right + "`?")
                .orElse("");
    }

    /** The nearest candidate, if it is close enough for the name to be a typo of it. */
    public static Optional<String> nearMiss(String name, Collection<String> candidates) {
        return nearest(name, candidates).filter(near -> distance(name, near) <= (name.length() < 5 ? 1 : 2));
    }

    /** The number of edits between two names, apart from case and punctuation. */
    static int distance(String one, String other) {
        return LevenshteinDistance.getDefaultInstance().apply(letters(one), letters(other));
    }

    private static String letters(String name) {
        return name.substring(0, Math.min(name.length(), MAX_CHARS))
                .toLowerCase(Locale.ROOT)
                .replaceAll("[^\\p{L}\\p{N}]", "");
    }
}
