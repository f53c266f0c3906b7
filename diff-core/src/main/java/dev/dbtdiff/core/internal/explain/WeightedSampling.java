package dev.dbtdiff.core.internal.explain;

/**
 * Keeps the sort of a large table's values short. Each group of equal values is kept with a chance in proportion to its
 * rows, decided by its hash, so the common ones always are, and the same ones in every run.
 *
 * @param step a group with at least this many rows is always kept
 */
record WeightedSampling(int step) {

    static final WeightedSampling NONE = new WeightedSampling(1);

    private static final long MAX_EXACT_ROWS = 100_000;
    private static final long KEPT = 10_000;

    static WeightedSampling of(long rows) {
        return rows <= MAX_EXACT_ROWS ? NONE : new WeightedSampling((int) Math.min(rows / KEPT, 1 << 30));
    }

    boolean dropsValues() {
        return step > 1;
    }

    /**
     * The condition under which a group is kept.
     *
     * @param hash a number from 0 to {@code 2^30}, computed from the group's value
     */
    String keeps(String hash, String rows) {
        return "MOD(" + hash + ", " + step + ") < " + rows;
    }
}
