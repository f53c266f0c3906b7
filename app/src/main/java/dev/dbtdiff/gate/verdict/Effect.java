package dev.dbtdiff.gate.verdict;

import dev.dbtdiff.core.TableDiff;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the pull request does to a model: the base's code against the PR's, on the same inputs.
 *
 * <p>A renamed model has one entry, under its new name, whose diffs are against its old table. It is marked by a notice
 * with the code {@link NoticeCode#RENAMED}, which asks for review even where the effect is none.
 *
 * @param diff with the model's settings applied; absent where no query was needed, or the effect could not be measured
 * @param reason why it is unproven, as a code that the manual lists
 * @param why the same as sentences, with the remedy
 * @param totals the one that moves most first; some may not move. Empty unless it is changed
 */
public record Effect(
        State state,
        @Nullable TableDiff diff,
        @Nullable String reason,
        @Nullable String why,
        List<Total> totals) {
    public enum State {
        NONE,
        CHANGED,
        UNPROVEN
    }

    public Effect {
        totals = List.copyOf(totals);
    }

    public Effect(State state, @Nullable TableDiff diff, @Nullable String reason, @Nullable String why) {
        this(state, diff, reason, why, List.of());
    }

    public static Effect of(State state, @Nullable TableDiff diff) {
        return new Effect(state, diff, null, null);
    }

    public Effect with(List<Total> measured) {
        return new Effect(state, diff, reason, why, measured);
    }

    public Effect with(TableDiff measured) {
        return new Effect(state, measured, reason, why, totals);
    }

    public Effect withoutValues() {
        return new Effect(
                state,
                diff == null ? null : diff.withoutValues(),
                reason,
                why,
                totals.stream().map(Total::withoutValues).toList());
    }
}
