package dev.dbtdiff.gate.verdict;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a model's differences are attributed to, and whether they block.
 *
 * @param rootCauses the unique ids of the root causes that reach it, its own among them
 * @param blocks whether the differences need review
 * @param causeDigest identifies the effect in a way that does not depend on the source data; absent unless the effect
 *     was measured
 */
public record Blame(
        Attribution attribution,
        List<String> rootCauses,
        boolean blocks,
        @Nullable String causeDigest) {
    public Blame {
        rootCauses = List.copyOf(rootCauses);
    }
}
