package dev.dbtdiff.report;

import dev.dbtdiff.gate.verdict.CodeEdit;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.Words;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Two versions of an expression, split at whole words into what they share at each end and what differs between. */
public record ExpressionDiff(String start, String before, String after, String end) {
    private static final Pattern PIECE = Pattern.compile("[\\p{L}\\p{N}_]+|\\s+|.", Pattern.DOTALL);
    private static final int WHOLE_CHARS = 60;
    private static final int CONTEXT_CHARS = 24;
    private static final int CHANGE_CHARS = 120;

    public static ExpressionDiff of(CodeEdit edit) {
        List<String> was = pieces(edit.before());
        List<String> now = pieces(edit.after());
        int most = Math.min(was.size(), now.size());
        int start = 0;
        while (start < most && was.get(start).equals(now.get(start))) {
            start++;
        }
        int end = 0;
        while (start + end < most && was.get(was.size() - 1 - end).equals(now.get(now.size() - 1 - end))) {
            end++;
        }
        return new ExpressionDiff(
                String.join("", was.subList(0, start)),
                String.join("", was.subList(start, was.size() - end)),
                String.join("", now.subList(start, now.size() - end)),
                String.join("", was.subList(was.size() - end, was.size())));
    }

    private static List<String> pieces(@Nullable String sql) {
        return sql == null
                ? List.of()
                : PIECE.matcher(sql).results().map(MatchResult::group).toList();
    }

    /** Such as "`a / 100` → `a`". Of a long expression, only what stands near the change is kept. */
    String phrase() {
        String was = start + before + end;
        String now = start + after + end;
        if (was.isEmpty() || now.isEmpty()) {
            return (was + now).isEmpty()
                    ? "edited"
                    : (was.isEmpty() ? "adds " : "removes ") + Notice.quote(Words.shorten(was + now, CHANGE_CHARS));
        }
        return Math.max(was.length(), now.length()) <= WHOLE_CHARS
                ? Notice.quote(was) + " → " + Notice.quote(now)
                : inContext(before) + " → " + inContext(after);
    }

    private String inContext(String change) {
        int from = start.length() <= CONTEXT_CHARS ? -1 : start.lastIndexOf(' ', start.length() - CONTEXT_CHARS / 2);
        int to = end.length() <= CONTEXT_CHARS ? -1 : end.indexOf(' ', CONTEXT_CHARS / 2);
        return Notice.quote((from < 0 ? start : "…" + start.substring(from))
                + Words.shorten(change, CHANGE_CHARS)
                + (to < 0 ? end : end.substring(0, to) + " …"));
    }
}
