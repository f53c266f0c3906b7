package dev.dbtdiff.run.explain;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.commons.text.diff.CommandVisitor;
import org.apache.commons.text.diff.StringsComparator;

/** One place where two versions of an expression differ, as a range of words in each. An end is exclusive. */
record Hunk(int beforeStart, int beforeEnd, int afterStart, int afterEnd) {
    /** Longer expressions are not searched for a second place, since the time grows with the square. */
    private static final int MAX_WORDS = 4000;

    private static final Set<String> OPENING = Set.of("(", "[", "case");
    private static final Set<String> CLOSING = Set.of(")", "]", "end");

    /**
     * A token of SQL.
     *
     * @param key equal for two that mean the same
     * @param shown with a space in front if it had one
     * @param line counted from the expression's first, which is 0
     */
    record Word(String key, String shown, int line) {}

    /**
     * Splits the differences into hunks. Differences on one line are merged, as are the two ends of a new bracket. An
     * expression that is mostly new is a single hunk.
     */
    static List<Hunk> between(List<Word> before, List<Word> after) {
        int most = Math.min(before.size(), after.size());
        int start = 0;
        while (start < most && before.get(start).key().equals(after.get(start).key())) {
            start++;
        }
        int end = 0;
        while (start + end < most
                && before.get(before.size() - 1 - end)
                        .key()
                        .equals(after.get(after.size() - 1 - end).key())) {
            end++;
        }
        Hunk whole = new Hunk(start, before.size() - end, start, after.size() - end);
        if (most == 0 || whole.size() > MAX_WORDS) {
            return List.of(whole);
        }
        List<Hunk> found = whole.split(before, after);
        if (found.isEmpty() || 2 * found.stream().mapToInt(Hunk::size).sum() > before.size() + after.size()) {
            return List.of(whole);
        }
        List<Hunk> joined = new ArrayList<>();
        for (Hunk next : found) {
            Hunk last = joined.isEmpty() ? null : joined.get(joined.size() - 1);
            if (last != null && (last.isOpen(before, after) || last.lastLine(after) == next.firstLine(after))) {
                joined.set(
                        joined.size() - 1, new Hunk(last.beforeStart, next.beforeEnd, last.afterStart, next.afterEnd));
            } else {
                joined.add(next);
            }
        }
        return joined;
    }

    /** For words that were only removed, the line of the word that followed them. */
    int firstLine(List<Word> after) {
        return after.get(Math.min(afterStart, after.size() - 1)).line();
    }

    int lastLine(List<Word> after) {
        return afterEnd == afterStart
                ? firstLine(after)
                : after.get(afterEnd - 1).line();
    }

    private int size() {
        return beforeEnd - beforeStart + afterEnd - afterStart;
    }

    private boolean isOpen(List<Word> before, List<Word> after) {
        return depth(before.subList(beforeStart, beforeEnd)) != depth(after.subList(afterStart, afterEnd));
    }

    private static int depth(List<Word> words) {
        return words.stream()
                .mapToInt(word -> OPENING.contains(word.key()) ? 1 : CLOSING.contains(word.key()) ? -1 : 0)
                .sum();
    }

    /** The diff library compares characters, so each distinct word is encoded as one character. */
    private List<Hunk> split(List<Word> before, List<Word> after) {
        Map<String, Character> letters = new HashMap<>();
        Splitter splitter = new Splitter(beforeStart, afterStart);
        new StringsComparator(
                        encoded(before.subList(beforeStart, beforeEnd), letters),
                        encoded(after.subList(afterStart, afterEnd), letters))
                .getScript()
                .visit(splitter);
        return splitter.hunks;
    }

    private static String encoded(List<Word> words, Map<String, Character> letters) {
        StringBuilder text = new StringBuilder();
        words.forEach(word -> text.append(letters.computeIfAbsent(word.key(), key -> (char) letters.size())));
        return text.toString();
    }

    /** Gathers each run of removed and added words. */
    private static final class Splitter implements CommandVisitor<Character> {
        private final List<Hunk> hunks = new ArrayList<>();
        private int before;
        private int after;
        private boolean inRun;

        Splitter(int before, int after) {
            this.before = before;
            this.after = after;
        }

        @Override
        public void visitKeepCommand(Character word) {
            before++;
            after++;
            inRun = false;
        }

        @Override
        public void visitDeleteCommand(Character word) {
            extend(1, 0);
        }

        @Override
        public void visitInsertCommand(Character word) {
            extend(0, 1);
        }

        private void extend(int removed, int added) {
            Hunk run = inRun ? hunks.remove(hunks.size() - 1) : new Hunk(before, before, after, after);
            before += removed;
            after += added;
            hunks.add(new Hunk(run.beforeStart, before, run.afterStart, after));
            inRun = true;
        }
    }
}
