package dev.dbtdiff.core.internal.compare;

import dev.dbtdiff.core.Tolerance;
import dev.dbtdiff.core.internal.sql.ColumnType;
import dev.dbtdiff.core.internal.sql.ColumnType.Family;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.Sql;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.util.List;

/** The conditions under which a column's two values count as the same. */
public final class Equality {
    /** Below this size, subtracting and scaling doubles cannot overflow, which PostgreSQL treats as an error. */
    private static final double MODERATE = 1e150;

    private final Dialect dialect;

    public Equality(Dialect dialect) {
        this.dialect = dialect;
    }

    /** True when the values are equal or both NULL; otherwise false or NULL. */
    String same(String before, String after, ColumnType type) {
        return dialect.same(dialect.comparable(before, type), dialect.comparable(after, type));
    }

    /** True when two unequal values are within one of the column's tolerances; otherwise false or NULL. */
    String close(String before, String after, ComparedColumn column) {
        return Sql.any(Sql.each(column.tolerances(), tolerance -> within(before, after, column.type(), tolerance)));
    }

    /** True when the value has changed beyond any tolerance; otherwise false. */
    public String changed(String before, String after, ComparedColumn column) {
        String close = column.tolerant() ? " WHEN " + close(before, after, column) + " THEN 0" : "";
        return "CASE WHEN " + same(before, after, column.type()) + " THEN 0" + close + " ELSE 1 END = 1";
    }

    private String within(String before, String after, ColumnType type, Tolerance tolerance) {
        if (tolerance instanceof Tolerance.Time time) {
            return "ABS(" + dialect.microsBetween(before, after, type) + ") <= "
                    + BigDecimal.valueOf(time.span().toNanos(), 3)
                            .stripTrailingZeros()
                            .toPlainString();
        }
        return type.is(Family.FLOAT)
                ? floatsWithin(asDouble(before), asDouble(after), tolerance)
                : dialect.orNull(exactWithin(dialect.widen(before, type), dialect.widen(after, type), type, tolerance));
    }

    private String asDouble(String value) {
        return Sql.cast(value, dialect.doubleType().name());
    }

    /** A double, whatever type the warehouse gives to a bare constant of that size. */
    private String floating(double value) {
        return asDouble("'" + value + "'");
    }

    private String exactWithin(String before, String after, ColumnType type, Tolerance tolerance) {
        String gap = "ABS(" + after + " - " + before + ")";
        if (tolerance instanceof Tolerance.Absolute absolute) {
            BigDecimal amount = absolute.amount();
            boolean finer = type.scale() != ColumnType.UNBOUNDED && amount.scale() > type.scale();
            return gap + " <= " + (finer ? amount.setScale(type.scale(), RoundingMode.DOWN) : amount).toPlainString();
        }
        // Multiplying by integers keeps the decimal scale as it is. Comparing with zero makes NaN and infinity fail.
        BigDecimal fraction = ((Tolerance.Relative) tolerance).fraction().stripTrailingZeros();
        int places = Math.max(0, fraction.scale());
        return dialect.multiplicand(gap, type) + " * " + BigInteger.TEN.pow(places) + " - ABS("
                + dialect.multiplicand(before, type) + ") * "
                + fraction.movePointRight(places).toPlainString() + " <= 0";
    }

    /** NaN sorts above infinity, so neither passes the tests of size. */
    private String floatsWithin(String before, String after, Tolerance tolerance) {
        String moderate =
                "ABS(" + before + ") < " + floating(MODERATE) + " AND ABS(" + after + ") < " + floating(MODERATE);
        String gap = "ABS(" + after + " - " + before + ")";
        if (tolerance instanceof Tolerance.Absolute absolute) {
            return "CASE WHEN " + moderate + " THEN "
                    + Sql.flag(gap + " <= " + floating(absolute.amount().doubleValue())) + " END = 1";
        }
        double fraction = ((Tolerance.Relative) tolerance).fraction().doubleValue();
        String large = Sql.all(Sql.each(
                List.of(before, after), value -> "ABS(" + value + ") BETWEEN 1 AND " + floating(Double.MAX_VALUE)));
        return "CASE WHEN " + moderate + " THEN "
                + Sql.flag(gap + " / " + floating(Math.min(fraction, 1)) + " <= ABS(" + before + ")"
                        + (fraction > 1 ? " * " + floating(fraction) : ""))
                + " WHEN " + large + " THEN "
                + Sql.flag("ABS(" + after + " / 2 - " + before + " / 2) <= ABS(" + before + " / 2) * "
                        + floating(Math.min(fraction, 1)))
                + " END = 1";
    }
}
