package dev.dbtdiff.gate.verdict;

import dev.dbtdiff.core.TableDiff;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A node whose own change alters data, or could not be shown not to.
 *
 * @param path its file, from its package's folder
 * @param effect what that change does by itself, without drift or upstream edits; absent if it could not be measured
 *     separately
 * @param echoes the unique ids of the diffed models downstream that differ
 * @param edits the expressions behind the effect, as far as they were found
 * @param flows where each edited column goes
 * @param editsLeftOut how many more edits were found than {@code edits} lists
 */
public record RootCause(
        String uniqueId,
        String name,
        String path,
        Cause cause,
        @Nullable TableDiff effect,
        List<String> echoes,
        List<CodeEdit> edits,
        List<ColumnFlow> flows,
        int editsLeftOut) {
    public RootCause(
            String uniqueId, String name, String path, Cause cause, @Nullable TableDiff effect, List<String> echoes) {
        this(uniqueId, name, path, cause, effect, echoes, List.of(), List.of(), 0);
    }

    public RootCause {
        echoes = List.copyOf(echoes);
    }

    public RootCause with(List<CodeEdit> found, int leftOut, List<ColumnFlow> traced) {
        return new RootCause(uniqueId, name, path, cause, effect, echoes, found, traced, leftOut);
    }

    public RootCause with(TableDiff measured) {
        return new RootCause(uniqueId, name, path, cause, measured, echoes, edits, flows, editsLeftOut);
    }

    RootCause withoutValues() {
        return effect == null ? this : with(effect.withoutValues());
    }
}
