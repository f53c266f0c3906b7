package dev.dbtdiff.report.html;

/**
 * How much detail each table gets, so that a page of hundreds of wide models still opens at once. No column, count or
 * total is ever left out, and the page says wherever one of these limits applies.
 *
 * @param charts how many totals are drawn
 * @param distributions how many columns have their statistics shown before and after
 * @param sampleColumns how many columns the sample rows have
 */
record DetailLimits(int charts, int distributions, int sampleColumns) {
    private static final int CHARTS_PER_PAGE = 600;
    private static final int DISTRIBUTIONS_PER_PAGE = 1000;
    private static final int SAMPLE_COLUMNS_PER_PAGE = 5000;

    static DetailLimits among(int tables) {
        int shares = Math.max(1, tables);
        return new DetailLimits(
                Math.max(2, CHARTS_PER_PAGE / shares),
                Math.max(2, DISTRIBUTIONS_PER_PAGE / shares),
                Math.max(12, SAMPLE_COLUMNS_PER_PAGE / shares));
    }
}
