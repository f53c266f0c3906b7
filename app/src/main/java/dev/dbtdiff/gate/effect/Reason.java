package dev.dbtdiff.gate.effect;

import dev.dbtdiff.gate.change.Change;
import dev.dbtdiff.gate.verdict.Deploy;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.manifest.Node;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Why a model's effect is not proven. {@link ReasonWording} puts it into words. */
public sealed interface Reason {
    Code code();

    /** The node that the reason is about, which may be upstream of the model. */
    Node node();

    record OfNode(Code code, Node node) implements Reason {}

    record OfChange(Code code, Node node, Change change) implements Reason {}

    /** The change that it is about, if it is about one. */
    default Optional<Change> about() {
        return Optional.ofNullable(
                this instanceof OfChange of
                        ? of.change()
                        : this instanceof OfUnseenChange of
                                ? of.change()
                                : this instanceof OfNextRun of ? of.change() : null);
    }

    /** @param names the inputs or the settings that it is about */
    record OfNames(Code code, Node node, List<String> names) implements Reason {}

    /** @param message the engine's, which holds no cell value */
    record OfFailure(Code code, Node node, String message) implements Reason {}

    /**
     * A change that only production's incremental runs use. {@code why} tells why measuring the next run proved
     * nothing.
     */
    record OfUnseenChange(Node node, Change change, Reason why) implements Reason {
        @Override
        public Code code() {
            return Code.BRANCH_NOT_RUN;
        }
    }

    /** A change that makes production's next run do something else. */
    record OfNextRun(Node node, Change change, Deploy.NextRun run) implements Reason {
        @Override
        public Code code() {
            return Code.NEXT_RUN_CHANGED;
        }
    }

    /** Programs read each {@link #key} from the JSON report, so a key never changes. */
    enum Code {
        // CI's build does not show the change. These block by themselves.
        OVERWROTE_PRODUCTION(Notice.Level.ERROR, NoticeCode.SAME_RELATION),
        PARSED_AGAIN(Notice.Level.ERROR, NoticeCode.BUILT_FROM_OLDER_CODE),
        SQL_REFUSED(Notice.Level.ERROR, NoticeCode.SQL_REFUSED),
        COMPILE_FAILED(Notice.Level.ERROR, NoticeCode.COMPILE_FAILED),
        BUILT_FROM_OLDER_CODE(Notice.Level.REVIEW, NoticeCode.BUILT_FROM_OLDER_CODE),
        NOT_BUILT(Notice.Level.REVIEW, NoticeCode.UPSTREAM_NOT_BUILT),
        BRANCH_NOT_RUN(Notice.Level.REVIEW, NoticeCode.BRANCH_NOT_RUN),
        RAN_INCREMENTALLY(Notice.Level.REVIEW, NoticeCode.RAN_INCREMENTALLY),
        NOT_REPLACED(Notice.Level.REVIEW, NoticeCode.NOT_REPLACED),
        NEVER_REPLACED(Notice.Level.REVIEW, NoticeCode.NOT_REPLACED),
        REUSED(Notice.Level.REVIEW, NoticeCode.NOT_REPLACED),
        SOME_BATCHES(Notice.Level.REVIEW, NoticeCode.NOT_REPLACED),
        READ_PRODUCTION(Notice.Level.REVIEW, NoticeCode.READ_PRODUCTION),
        READ_LEFTOVER(Notice.Level.REVIEW, NoticeCode.READ_LEFTOVER),
        NO_SNAPSHOT_HISTORY(Notice.Level.REVIEW, NoticeCode.HISTORY_NOT_READ),

        // Production's next incremental run does not do what it did.
        NEXT_RUN_CHANGED(Notice.Level.REVIEW, NoticeCode.NEXT_RUN_CHANGED),
        NEXT_RUN_REFUSED(Notice.Level.REVIEW, NoticeCode.NEXT_RUN_FAILS),

        // That run was not measured, or proves too little. These are never an effect's reason.
        NEXT_RUN_NOT_COMPILED,
        NEXT_RUN_ON_OTHER_TABLE,
        NEXT_RUN_SAME_VARS,
        NEXT_RUN_EMPTY,
        NEXT_RUN_CLOCK,
        STRATEGY,
        OWN_MERGE,
        REPEATED_KEY,

        // Before or after cannot be written as a query.
        NOT_MEASURABLE,
        NOT_A_QUERY,
        READS_PARTITION_TIME,
        SNAPSHOT,
        HOOK,
        START_HOOK,
        NO_COMPILED_SQL,
        INCREMENTAL_SQL,
        NEEDS_PR_SQL,
        ASKS_ABOUT_PARENT,
        BRANCH_ON_COMMAND,
        SEED_NOT_READ,
        BAD_NAME,
        OPTED_OUT,

        // The two sides differ, but perhaps not through the PR.
        RUN_CONTEXT,
        CLOCK,
        NONDETERMINISTIC,
        INPUTS_OF_DIFFERENT_AGES,

        // The two sides agree, but that says too little.
        NO_ROWS,
        OTHER_SOURCE,
        NEW_CLOCK,
        VAR_NOT_IN_SQL,
        FILES_UNKNOWN,

        // The measurement was not made.
        SWITCHED_OFF,
        MAX_EVALUATIONS,
        TIME_LIMIT,
        BYTES_BUDGET,
        TOO_LARGE,
        QUERY_FAILED,
        REPLACES_ANOTHER,
        NOT_COMPARED;

        final Notice.Level level;
        final NoticeCode notice;

        Code() {
            this(Notice.Level.INFO, NoticeCode.NOT_ATTRIBUTED);
        }

        Code(Notice.Level level, NoticeCode notice) {
            this.level = level;
            this.notice = notice;
        }

        /** Whether the reason blocks the PR by itself. If not, the plain diff decides. */
        boolean blocks() {
            return level != Notice.Level.INFO;
        }

        /** As {@link #blocks()}, for the key in a report, which may be absent or come from another release. */
        public static boolean blocks(@Nullable String key) {
            return Stream.of(values())
                    .anyMatch(code -> code.blocks() && code.key().equals(key));
        }

        public String key() {
            return name().toLowerCase(Locale.ROOT);
        }
    }
}
