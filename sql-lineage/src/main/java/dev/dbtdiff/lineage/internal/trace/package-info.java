/**
 * Column lineage: what each output column of a query is made from, what decides its rows, and what an edit can reach.
 * {@code QueryTracer} is the entry point. It uses only {@code text} and {@code parse}.
 */
package dev.dbtdiff.lineage.internal.trace;
