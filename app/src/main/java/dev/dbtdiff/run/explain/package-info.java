/**
 * Applies column lineage to a run: which columns an edit can reach, which columns downstream change with it, the edit's
 * line in its file, and which columns inherit a mask. It never skips a diff. Only {@code IgnoredColumnReaders} can
 * change a verdict.
 */
package dev.dbtdiff.run.explain;
