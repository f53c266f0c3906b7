package dev.dbtdiff.gate.verdict;

/** A model's result. The order is the one in which reports list models of the same verdict. */
public enum Status {
    ERROR,
    CHANGED,
    REMOVED,
    NEW,
    PLANNED,
    SKIPPED,
    IDENTICAL
}
