package dev.dbtdiff.github.action;

import dev.dbtdiff.report.LineAnnotation;
import java.util.List;

/** Lines for the runner to obey. What goes into one is escaped, so that it can neither end it nor start another. */
final class WorkflowCommands {
    /** GitHub shows no more than ten warnings of a step. */
    private static final int MAX_ANNOTATIONS = 10;

    private WorkflowCommands() {}

    static List<String> annotations(List<LineAnnotation> notes) {
        return notes.stream()
                .limit(MAX_ANNOTATIONS)
                .map(note -> "::" + (note.blocks() ? "warning" : "notice") + " file=" + property(note.path()) + ",line="
                        + note.line() + ",title=" + property(note.title()) + "::" + data(note.message()))
                .toList();
    }

    static String warning(String message) {
        return "::warning::" + data(message);
    }

    private static String data(String text) {
        return text.replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A");
    }

    private static String property(String text) {
        return data(text).replace(":", "%3A").replace(",", "%2C");
    }
}
