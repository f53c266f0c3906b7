package dev.dbtdiff.gate.verdict;

import java.util.List;

/**
 * The full refresh that production needs once the pull request is merged.
 *
 * @param command ready for a shell
 * @param alsoRebuilt the names of the other incremental models that it builds from scratch
 * @param notRebuilt the names of the models downstream that the command selects but dbt will not rebuild, as they have
 *     {@code full_refresh: false}
 */
public record Refresh(String command, List<String> alsoRebuilt, List<String> notRebuilt) {}
