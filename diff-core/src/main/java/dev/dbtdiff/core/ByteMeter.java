package dev.dbtdiff.core;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * Adds up the bytes that a warehouse bills, and holds them to a budget. A warehouse that does not bill by the byte leaves
 * it untouched. Safe to use from several threads.
 */
public final class ByteMeter {
    private static final List<String> UNITS = List.of("B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB");

    private final @Nullable ByteMeter whole;
    private final OptionalLong budget;
    private OptionalLong billed = OptionalLong.empty();
    private OptionalLong refused = OptionalLong.empty();
    private long reserved;

    private ByteMeter(@Nullable ByteMeter whole, OptionalLong budget) {
        this.whole = whole;
        this.budget = budget;
    }

    public static ByteMeter unlimited() {
        return new ByteMeter(null, OptionalLong.empty());
    }

    public static ByteMeter limitedTo(long bytes) {
        return new ByteMeter(null, OptionalLong.of(bytes));
    }

    /** A meter for some of the work, whose bytes count here too, and against this budget. */
    public ByteMeter part() {
        return new ByteMeter(this, budget);
    }

    public OptionalLong budget() {
        return budget;
    }

    /** Empty until a statement has been metered. */
    public synchronized OptionalLong billed() {
        return billed;
    }

    /** The estimates of all the statements for which the budget had no room. Empty if there was none. */
    public synchronized OptionalLong refused() {
        return refused;
    }

    /** What is neither billed nor reserved. Empty without a budget. */
    public synchronized OptionalLong left() {
        if (whole != null) {
            return whole.left();
        }
        return budget.isEmpty()
                ? budget
                : OptionalLong.of(Math.max(0, budget.getAsLong() - billed.orElse(0) - reserved));
    }

    /**
     * Called by a warehouse before a statement. Sets the estimate aside until {@link #settle}, or returns false if the
     * budget has no room for it.
     */
    public synchronized boolean reserve(long estimate) {
        boolean fits = whole != null ? whole.reserve(estimate) : estimate <= left().orElse(Long.MAX_VALUE);
        if (fits) {
            reserved += estimate;
        } else {
            refused = plus(refused, estimate);
        }
        return fits;
    }

    /** For a warehouse, after a statement that it reserved for. */
    public synchronized void settle(long estimate, long bytes) {
        reserved -= estimate;
        billed = plus(billed, bytes);
        if (whole != null) {
            whole.settle(estimate, bytes);
        }
    }

    /** For a warehouse that finds a statement too large for the budget only when it starts it. */
    public synchronized void refuse(long estimate) {
        refused = plus(refused, estimate);
        if (whole != null) {
            whole.refuse(estimate);
        }
    }

    private static OptionalLong plus(OptionalLong total, long bytes) {
        return OptionalLong.of(total.orElse(0) + bytes);
    }

    /** As in {@code 1.25 GiB}. */
    public static String format(long bytes) {
        int power = bytes <= 0 ? 0 : (Long.SIZE - 1 - Long.numberOfLeadingZeros(bytes)) / 10;
        BigDecimal amount = BigDecimal.valueOf(bytes).divide(BigDecimal.valueOf(1L << (10 * power)));
        int digits = amount.compareTo(BigDecimal.valueOf(1000)) < 0 ? 3 : 4;
        return amount.round(new MathContext(digits)).stripTrailingZeros().toPlainString() + " " + UNITS.get(power);
    }
}
