package dev.dbtdiff.core.internal.explain;

/**
 * Keeps the sort of a large table's values short. Each group of equal values is kept with a chance in proportion to its
 * rows, decided by its hash, so the common ones always are, and the same ones in every run.
 *
 * @param step the rows from which a group is always kept
 */
record WeightedSampling(int step) {

    static final WeightedSampling NONE = new WeightedSampling(1);

    private static final long MAX_EXACT_ROWS = 100_000;
    private static final long KEPT = 10_000;

    static WeightedSampling of(long rows) {
        return rows <= MAX_EXACT_ROWS ? NONE : new WeightedSampling((int) Math.min(rows / KEPT, 1 << 30));
    }

    boolean thins() {
        return step > 1;
    }

    /** @param hash a number from 0 to {@code 2^30} that the group's value decides */
    String keeps(String hash, String rows) {
        return "MOD(" + hash + ", " + step + ") < " + rows;
    }
}
