package dev.dbtdiff.gate.verdict;

/** What caused a model's differences. */
public enum Attribution {
    /** The PR's change to this very model has an effect. */
    OWN,
    /** The PR's change to an ancestor has an effect on it. */
    INHERITED,
    /** The PR has no effect on it, so the sources or the clock have moved. */
    DRIFT,
    UNKNOWN
}
