/**
 * BigQuery, through Google's client behind a small JDBC facade. The adapter, the dialect and the diagnosis link none of
 * the client's classes, so they load without it.
 */
package dev.dbtdiff.core.internal.bigquery;
