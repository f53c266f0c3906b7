package dev.dbtdiff.github.client;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a check run should say.
 *
 * @param externalId comes back with a click on a button
 * @param button shown only once the run is completed
 */
public record Check(
        State state,
        String title,
        String summary,
        String externalId,
        @Nullable String detailsUrl,
        @Nullable Button button,
        List<Annotation> annotations) {

    /**
     * GitHub's limit for one request. No second request is made, since retrying a lost one could duplicate annotations.
     */
    private static final int MAX_ANNOTATIONS = 50;

    public Check {
        annotations = annotations.stream().limit(MAX_ANNOTATIONS).toList();
    }

    public Check(
            State state,
            String title,
            String summary,
            String externalId,
            @Nullable String detailsUrl,
            @Nullable Button button) {
        this(state, title, summary, externalId, detailsUrl, button, List.of());
    }

    /** From the least blocking to the most. The first two satisfy a required check. */
    public enum State {
        SUCCESS,
        NEUTRAL,
        IN_PROGRESS,
        CANCELLED,
        ACTION_REQUIRED,
        FAILURE
    }

    /** GitHub allows 20, 40 and 20 characters. */
    public record Button(String label, String description, String identifier) {}

    /** A note on a line of the commit, cut to fit GitHub's 255 characters of title and 64 KB of message. */
    public record Annotation(String path, int line, boolean warning, String title, String message) {
        public Annotation {
            title = cut(title, 255);
            message = cut(message, 64_000 / 4);
        }

        private static String cut(String text, int most) {
            return text.substring(0, text.offsetByCodePoints(0, Math.min(most, text.codePointCount(0, text.length()))));
        }
    }
}
