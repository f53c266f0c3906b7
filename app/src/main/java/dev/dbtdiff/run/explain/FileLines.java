package dev.dbtdiff.run.explain;

import dev.dbtdiff.dbt.jinja.JinjaLexer;
import dev.dbtdiff.dbt.jinja.Piece;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** The lines of a model's or a macro's code that the PR adds or alters, for finding which one wrote some compiled SQL. */
final class FileLines {
    private static final String TAG = "\0";

    /**
     * @param index counted from the code's first line, which is 0
     * @param pattern the line without spaces or comments, and with a marker for each Jinja tag that produces output
     */
    record Line(int index, String pattern) {
        /** A line of tags alone could have written anything. */
        boolean hasOwnText() {
            return pattern.chars().anyMatch(Character::isLetterOrDigit);
        }

        boolean hasTag() {
            return pattern.contains(TAG);
        }

        /** @param whole false for a macro's line, which writes only part of a line */
        boolean wrote(String compiledLine, boolean whole) {
            String text = withoutSpacesOrComment(compiledLine);
            String[] parts = pattern.split(TAG, -1);
            int at = 0;
            for (String part : parts) {
                int found = text.indexOf(part, at);
                if (found < 0) {
                    return false;
                }
                at = found + part.length();
            }
            return !pattern.isEmpty()
                    && (!whole
                            || (text.startsWith(parts[0])
                                    && text.endsWith(parts[parts.length - 1])
                                    && (parts.length > 1 || text.equals(pattern))));
        }
    }

    private FileLines() {}

    static List<Line> all(String code) {
        List<String> patterns = JinjaLexer.replaceTags(
                        code,
                        (tag, written) -> (tag.kind() == Piece.Kind.EXPRESSION && !tag.isConfig() ? TAG : "")
                                + lineBreaks(written))
                .lines()
                .map(FileLines::withoutSpacesOrComment)
                .toList();
        return IntStream.range(0, patterns.size())
                .mapToObj(i -> new Line(i, patterns.get(i)))
                .toList();
    }

    /**
     * The lines that the PR adds or edits. When it adds another copy of an existing line, each copy may be given, so
     * none is taken as the certain place of an edit.
     */
    static List<Line> changed(String before, String after) {
        List<String> was = withoutComments(before);
        List<String> now = withoutComments(after);
        int start = 0;
        while (start < was.size() && start < now.size() && was.get(start).equals(now.get(start))) {
            start++;
        }
        int end = 0;
        while (start + end < was.size()
                && start + end < now.size()
                && was.get(was.size() - 1 - end).equals(now.get(now.size() - 1 - end))) {
            end++;
        }
        Map<String, Integer> surplus = new HashMap<>();
        now.subList(start, now.size() - end).forEach(text -> surplus.merge(text, 1, Integer::sum));
        was.subList(start, was.size() - end).forEach(text -> surplus.merge(text, -1, Integer::sum));
        return all(after).stream()
                .skip(start)
                .limit(Math.max(0, now.size() - end - start))
                .filter(line -> !now.get(line.index()).isEmpty() && surplus.getOrDefault(now.get(line.index()), 0) > 0)
                .toList();
    }

    /**
     * Each line without comments, config and spaces. A comma at either end is dropped too, since it changes when an
     * item is added to a list.
     */
    private static List<String> withoutComments(String code) {
        return JinjaLexer.replaceTags(
                        code,
                        (tag, written) ->
                                tag.kind() == Piece.Kind.TEXT || tag.isConfig() ? lineBreaks(written) : written)
                .lines()
                .map(line -> withoutSpacesOrComment(line).replaceAll("^,|,$", ""))
                .toList();
    }

    private static String lineBreaks(String text) {
        return text.replaceAll("[^\n]", "");
    }

    private static String withoutSpacesOrComment(String line) {
        int comment = line.indexOf("--");
        boolean inString = comment >= 0
                && line.substring(0, comment).chars().filter(c -> c == '\'').count() % 2 == 1;
        return (comment < 0 || inString ? line : line.substring(0, comment)).replaceAll("\\s+", "");
    }
}
