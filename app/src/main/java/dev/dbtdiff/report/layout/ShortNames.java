package dev.dbtdiff.report.layout;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Abbreviates long names in a table. A name cannot wrap, so one long name would push the other columns out of view. */
public final class ShortNames {
    private static final int MAX_CHARS = 36;
    private static final int END_CHARS = 11;

    /** A quoted name, perhaps with its model's in front, that is too long. SQL and values with other characters are left alone. */
    private static final Pattern LONG_NAME = Pattern.compile("(?<=`)[\\p{L}\\p{N}_.]{" + (MAX_CHARS + 1) + ",}+(?=`)");

    private ShortNames() {}

    /** Replaces the middle of each long name by "…". Two different names never come out the same. */
    public static Table in(Table table) {
        Map<String, List<String>> byShortForm = table.rows().stream()
                .flatMap(List::stream)
                .flatMap(cell -> LONG_NAME.matcher(cell).results().map(MatchResult::group))
                .distinct()
                .collect(Collectors.groupingBy(name -> keeping(name, length(name) - END_CHARS)));
        Map<String, String> shortened = new HashMap<>();
        for (List<String> alike : byShortForm.values()) {
            // Names with the same start and end show the part where they first differ in place of their end.
            int difference = alike.stream()
                    .mapToInt(name -> Arrays.mismatch(
                            name.codePoints().toArray(),
                            alike.get(0).codePoints().toArray()))
                    .filter(index -> index >= 0)
                    .min()
                    .orElse(Integer.MAX_VALUE);
            alike.forEach(name -> shortened.put(name, keeping(name, Math.min(difference, length(name) - END_CHARS))));
        }
        Map<String, Long> uses =
                shortened.values().stream().collect(Collectors.groupingBy(name -> name, Collectors.counting()));
        shortened.values().removeIf(name -> uses.getOrDefault(name, 0L) > 1);
        UnaryOperator<String> shorten =
                cell -> LONG_NAME.matcher(cell).replaceAll(name -> shortened.getOrDefault(name.group(), name.group()));
        return new Table(
                table.headers(),
                table.rows().stream()
                        .map(row -> row.stream().map(shorten).toList())
                        .toList());
    }

    /** The name's start, and a few characters from an index on. */
    private static String keeping(String name, int index) {
        int[] characters = name.codePoints().toArray();
        return new String(characters, 0, MAX_CHARS - END_CHARS - 1) + "…" + new String(characters, index, END_CHARS)
                + (index + END_CHARS < characters.length ? "…" : "");
    }

    private static int length(String name) {
        return name.codePointCount(0, name.length());
    }
}
