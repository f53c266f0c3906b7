/**
 * Runs jobs from the store's queue, knowing nothing of what they do. A request is committed or rolled back with its
 * transaction. One key never runs twice at once on any replica, and a request during a run causes one more run. A job
 * that fails, or whose process dies, is run again.
 */
package dev.dbtdiff.server.work;
