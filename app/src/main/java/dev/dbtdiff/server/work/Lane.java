package dev.dbtdiff.server.work;

/**
 * Which pool of worker threads runs a job. Diffs have their own, so that slow ones never delay a comment or an
 * approval. The metrics carry it as the tag {@code lane}.
 */
public enum Lane {
    QUICK,
    DIFF
}
