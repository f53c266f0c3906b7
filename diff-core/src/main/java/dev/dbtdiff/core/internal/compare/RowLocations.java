package dev.dbtdiff.core.internal.compare;

/**
 * Where some rows can be found again, as a condition on each side's source. It may match a few other rows too, but
 * never just one row of a pair. It lists row addresses or hash buckets, and so reveals no key.
 *
 * @param direct whether the rows can be fetched without a scan
 */
public record RowLocations(String production, String pr, boolean direct) {}
