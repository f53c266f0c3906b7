package dev.dbtdiff.report;

import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.Verdict;

/** The emoji that mark a verdict, a model or a notice in the comment. */
final class StatusIcons {
    /** For a finding that has been approved or overridden. */
    static final String CLEARED = "☑️";

    private StatusIcons() {}

    static String of(ModelReport model, Gate gate) {
        if (model.verdict() != Verdict.PASS) {
            return gate.clearedBy(model).isPresent() ? CLEARED : of(model.verdict());
        }
        return switch (model.status()) {
            case NEW -> "🆕";
            case SKIPPED -> "⏭️";
            case PLANNED -> "▶️";
            case ERROR, CHANGED, REMOVED, IDENTICAL -> of(Verdict.PASS);
        };
    }

    static String of(Verdict verdict) {
        return switch (verdict) {
            case PASS -> "✅";
            case REVIEW -> "⚠️";
            case ERROR -> "❌";
        };
    }

    static String of(Notice.Level level) {
        return switch (level) {
            case INFO -> "ℹ️";
            case WARNING -> "🔸";
            case REVIEW -> of(Verdict.REVIEW);
            case ERROR -> of(Verdict.ERROR);
        };
    }
}
