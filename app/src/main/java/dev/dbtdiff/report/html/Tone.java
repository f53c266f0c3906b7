package dev.dbtdiff.report.html;

import dev.dbtdiff.core.SampleRow;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.Verdict;

/** The colour of a badge, note or node, as a class of the style sheet. The page always says the same in words too. */
final class Tone {
    static final String PASS = "pass";
    static final String REVIEW = "review";
    static final String ERROR = "error";
    static final String PLAIN = "plain";

    private Tone() {}

    static String of(Verdict verdict) {
        return switch (verdict) {
            case PASS -> PASS;
            case REVIEW -> REVIEW;
            case ERROR -> ERROR;
        };
    }

    static String of(Notice.Level level) {
        return switch (level) {
            case INFO -> PLAIN;
            case WARNING, REVIEW -> REVIEW;
            case ERROR -> ERROR;
        };
    }

    static String of(SampleRow.Kind kind) {
        return switch (kind) {
            case ADDED -> PASS;
            case MODIFIED -> REVIEW;
            case REMOVED -> ERROR;
        };
    }
}
