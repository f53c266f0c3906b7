package dev.dbtdiff.gate.verdict;

import dev.dbtdiff.dbt.Digest;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A message about a run or a model, which may block. Names in the message stand between backticks, and renderers escape
 * all of it.
 *
 * @param code the key of a {@link NoticeCode}; text, so that a code which another release stored still loads
 * @param message names the cause and the remedy, and holds no cell value
 * @param detail dbt's or the warehouse's own words, which may hold a cell value
 * @param facts only in the reports of earlier releases; see {@link NoticeFacts}
 * @param about a digest of what distinguishes it from other notices with its code; absent in the reports of those
 *     releases
 */
public record Notice(
        Level level,
        String code,
        String message,
        @Nullable String detail,
        @Nullable String facts,
        @Nullable String about) {

    private static final int MAX_NAMES = 12;

    public enum Level {
        INFO,
        WARNING,
        /** Blocks until it is approved. */
        REVIEW,
        /** Blocks until it is fixed or overridden. */
        ERROR
    }

    public Notice(Level level, String code, String message, @Nullable String detail) {
        this(level, code, message, detail, null, Digest.of());
    }

    public static Notice of(Level level, NoticeCode code, String message) {
        return new Notice(level, code.key(), message, null);
    }

    public static Notice info(NoticeCode code, String message) {
        return of(Level.INFO, code, message);
    }

    public static Notice warning(NoticeCode code, String message) {
        return of(Level.WARNING, code, message);
    }

    public static Notice review(NoticeCode code, String message) {
        return of(Level.REVIEW, code, message);
    }

    public static Notice error(NoticeCode code, String message) {
        return of(Level.ERROR, code, message);
    }

    /** The failure's message could hold a value or a secret, so only its place is given. */
    public static Notice bug(Throwable failure) {
        StackTraceElement[] trace = failure.getStackTrace();
        String place = failure.getClass().getName() + (trace.length == 0 ? "" : " at " + trace[0]);
        return error(NoticeCode.INTERNAL, "dbt-diff failed with " + quote(place) + ". Please report this.");
    }

    /** A name, marked for use in a message. One that holds backticks gets a longer fence, as in Markdown. */
    public static String quote(String name) {
        String fence = Words.fence(name, 1);
        return fence.length() == 1 ? fence + name + fence : fence + " " + name + " " + fence;
    }

    /** The first few names, and how many more there are. */
    public static String quote(List<String> names) {
        String first = names.stream().limit(MAX_NAMES).map(Notice::quote).collect(Collectors.joining(", "));
        return names.size() <= MAX_NAMES ? first : first + " and " + (names.size() - MAX_NAMES) + " more";
    }

    public boolean is(NoticeCode... anyOf) {
        return Stream.of(anyOf).anyMatch(known -> known.key().equals(code));
    }

    public Notice withDetail(@Nullable String words) {
        return new Notice(level, code, message, words, facts, about);
    }

    /**
     * States the names and numbers that distinguish this notice from others with the same code. An approval rests on
     * these, so the message can be reworded without cancelling it.
     *
     * @param namesAndNumbers each a name, a whole number or a percentage
     */
    public Notice identifiedBy(List<?> namesAndNumbers) {
        Stream<String> stated = namesAndNumbers.stream()
                .map(each -> each instanceof Number number
                        ? Words.number(number.longValue())
                        : each.toString().matches("[\\d.]+%")
                                ? each.toString()
                                : quote(each.toString().replace('`', '\'')));
        return new Notice(
                level, code, message, detail, null, Digest.of(stated.sorted().toArray()));
    }

    public Verdict verdict() {
        return switch (level) {
            case INFO, WARNING -> Verdict.PASS;
            case REVIEW -> Verdict.REVIEW;
            case ERROR -> Verdict.ERROR;
        };
    }

    /** Identifies the notice for approvals, whatever its wording. */
    public String fingerprint() {
        return Digest.of(
                level,
                code,
                about != null ? about : Digest.of(NoticeFacts.of(this).toArray()));
    }

    /**
     * Only for notices that an earlier release stored without {@code about}: extracts the names and numbers that
     * distinguish one from others with its code.
     */
    private static final class NoticeFacts {
        private static final Pattern NAME_OR_NUMBER = Pattern.compile("`[^`]*`|\\d+(?:[.,]\\d+)*%?");

        /**
         * Notices that are identified by their code alone. Their message adds nothing, or quotes another program's
         * error.
         */
        private static final NoticeCode[] NEED_NONE = {
            NoticeCode.BUILD_FAILED,
            NoticeCode.SKIPPED_BY_DBT,
            NoticeCode.NO_RUN_RESULTS,
            NoticeCode.NOT_A_BUILD,
            NoticeCode.OTHER_PROJECT,
            NoticeCode.OTHER_ADAPTER,
            NoticeCode.NOT_BUILT,
            NoticeCode.SAME_RELATION,
            NoticeCode.EPHEMERAL,
            NoticeCode.REMOVED,
            NoticeCode.BAD_CONFIG,
            NoticeCode.BAD_RELATION,
            NoticeCode.SCHEMA_NOT_ALLOWED,
            NoticeCode.WHERE_REFUSED,
            NoticeCode.NOTHING_COMPARED,
            NoticeCode.BAD_OPTIONS,
            NoticeCode.UNREADABLE,
            NoticeCode.CONNECTION,
            NoticeCode.TIMED_OUT,
            NoticeCode.CANCELLED,
            NoticeCode.QUERY_FAILED,
            NoticeCode.BAD_INPUT,
            NoticeCode.INTERNAL,
            NoticeCode.ARTIFACT_EXPIRED,
            NoticeCode.ARTIFACT_MISSING,
            NoticeCode.ARTIFACT_UNUSABLE,
            NoticeCode.BAD_POLICY,
            NoticeCode.CI_FAILED,
            NoticeCode.CI_NOT_FINISHED,
            NoticeCode.CI_NOT_STARTED,
            NoticeCode.DIFF_INTERRUPTED,
            NoticeCode.FORK,
            NoticeCode.GITHUB,
            NoticeCode.GITHUB_REFUSED,
            NoticeCode.NO_PRODUCTION_MANIFEST,
            NoticeCode.NOT_COMPARED,
            NoticeCode.RETARGETED
        };

        /** Quoted words that belong to a message's advice, and so do not identify the notice. */
        private static final Set<String> REMEDIES = Set.of(
                "`--full-refresh`",
                "`--select`",
                "`--select state:modified+`",
                "`primary_keys`",
                "`unique`",
                "`warn_after`",
                "`error_after`");

        private NoticeFacts() {}

        /** Sorted. A notice that does not state them has them read from its message. */
        static List<String> of(Notice notice) {
            String text = Objects.requireNonNullElse(notice.facts(), notice.is(NEED_NONE) ? "" : notice.message());
            return NAME_OR_NUMBER
                    .matcher(text)
                    .results()
                    .map(MatchResult::group)
                    .filter(fact -> !REMEDIES.contains(fact))
                    .sorted()
                    .toList();
        }
    }
}
