package dev.dbtdiff.core.internal.compare;

/**
 * Where some rows can be found again, as a condition on each side's source. It may let in a few more rows, but never just
 * one of a pair. It names addresses or buckets of a hash, and so gives no key away.
 *
 * @param direct whether the rows can be had without a scan
 */
public record RowLocations(String production, String pr, boolean direct) {}
