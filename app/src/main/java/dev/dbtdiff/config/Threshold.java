package dev.dbtdiff.config;

import dev.dbtdiff.core.Scope;
import dev.dbtdiff.core.TableDiff;
import java.math.BigDecimal;
import java.math.RoundingMode;
import org.jspecify.annotations.Nullable;

/** How many differing rows a model may have and still pass. */
public record Threshold(BigDecimal amount, boolean percent) {
    public static final Threshold NONE = new Threshold(BigDecimal.ZERO, false);

    private static final BigDecimal HUNDRED = BigDecimal.valueOf(100);

    static Threshold parse(String text) {
        if (text.endsWith("%")) {
            return new Threshold(Percent.parse(text), true);
        }
        if (!text.matches("\\d{1,18}(\\.0+)?")) {
            throw new IllegalArgumentException("'" + text + "' is neither a row count (100) nor a percentage (0.5%).");
        }
        return new Threshold(new BigDecimal(text).setScale(0, RoundingMode.UNNECESSARY), false);
    }

    /**
     * @param samplePercent when given, a row count shrinks with it, since the sample holds only that share of the
     *     differences
     */
    public boolean allows(long differing, long productionRows, @Nullable BigDecimal samplePercent) {
        BigDecimal hundredfold = percent
                ? amount.multiply(BigDecimal.valueOf(productionRows))
                : amount.multiply(samplePercent == null ? HUNDRED : samplePercent);
        return BigDecimal.valueOf(differing).multiply(HUNDRED).compareTo(hundredfold) <= 0;
    }

    /** Whether the diff is within the threshold. A changed schema never is. */
    public boolean allows(TableDiff diff) {
        return !diff.schema().changed() && allowsRows(diff);
    }

    public boolean allowsRows(TableDiff diff) {
        Scope scope = diff.scope();
        return allows(diff.rows().differing(), diff.rows().production(), scope == null ? null : scope.samplePercent());
    }

    /** Whether this might let through what the other does not. */
    public boolean looserThan(Threshold other) {
        return amount.signum() > 0 && (percent != other.percent || amount.compareTo(other.amount) > 0);
    }

    @Override
    public String toString() {
        return amount.toPlainString() + (percent ? "%" : amount.compareTo(BigDecimal.ONE) == 0 ? " row" : " rows");
    }
}
