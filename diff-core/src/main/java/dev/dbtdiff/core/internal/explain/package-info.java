/**
 * Says what happened to rows that differ: patterns, segments, renames, distributions, and a diff on another key. A
 * failure here costs only the explanation. It may use the public types, {@code sql}, {@code jdbc} and {@code compare}.
 */
package dev.dbtdiff.core.internal.explain;
