package dev.dbtdiff.core.internal.totals;

import dev.dbtdiff.core.totals.TableTotals.Amount;
import dev.dbtdiff.core.totals.TableTotals.Amount.Kind;
import java.math.BigDecimal;
import java.math.RoundingMode;
import org.jspecify.annotations.Nullable;

/**
 * One side's sum or measure over some of its rows.
 *
 * @param value zero unless it is a number
 * @param magnitude for floating point, the sum of the terms' sizes, which bounds the rounding error; zero for an exact number
 */
record Subtotal(Kind kind, BigDecimal value, BigDecimal magnitude) {
    static final Subtotal NULL = of(Kind.NULL);

    /** The later digits of a floating-point sum depend on the order of the rows. */
    private static final int RELIABLE_DIGITS = 12;

    static Subtotal of(Kind kind) {
        return new Subtotal(kind, BigDecimal.ZERO, BigDecimal.ZERO);
    }

    /** From the warehouse's text, in which NaN and the infinities have many spellings. */
    static Subtotal parse(@Nullable String value, @Nullable String magnitude) {
        try {
            return value == null
                    ? NULL
                    : new Subtotal(
                            Kind.NUMBER,
                            new BigDecimal(value),
                            magnitude == null ? BigDecimal.ZERO : new BigDecimal(magnitude).abs());
        } catch (NumberFormatException notFinite) {
            return of(Kind.NOT_FINITE);
        }
    }

    Subtotal plus(Subtotal other) {
        return new Subtotal(
                kind.compareTo(other.kind) >= 0 ? kind : other.kind,
                value.add(other.value),
                magnitude.add(other.magnitude));
    }

    /**
     * This amount without its digits of floating-point noise. If only noise sets it apart from the other side's, both
     * get the smaller value, so that no change is reported.
     */
    Amount roundedAgainst(Subtotal other) {
        if (kind != Kind.NUMBER) {
            return new Amount(kind, null);
        }
        boolean both = other.kind == Kind.NUMBER;
        BigDecimal size = both ? magnitude.max(other.magnitude) : magnitude;
        if (size.signum() == 0) {
            return new Amount(kind, value);
        }
        boolean alike = both && value.subtract(other.value).abs().compareTo(lastReliableDigit(size)) < 0;
        BigDecimal own = alike ? size : magnitude;
        BigDecimal shown = alike ? value.min(other.value) : value;
        return new Amount(
                kind,
                own.signum() == 0
                        ? shown
                        : shown.setScale(lastReliableDigit(own).scale(), RoundingMode.HALF_EVEN)
                                .stripTrailingZeros());
    }

    private static BigDecimal lastReliableDigit(BigDecimal size) {
        return BigDecimal.valueOf(1, RELIABLE_DIGITS - (size.precision() - size.scale()));
    }
}
