package dev.dbtdiff.core.internal.sql;

import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.internal.sql.ColumnType.Family;
import dev.dbtdiff.core.totals.TableTotals.Grain;
import java.math.BigInteger;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The SQL that differs from one warehouse to the next. What is built around it keeps to what all of them run: no FILTER, IS
 * DISTINCT FROM, VALUES or boolean casts, and only equalities of plain columns in a join. Its own aliases are never
 * quoted, and results are read by position.
 *
 * <p>A column is first {@linkplain #read read} as a <em>value</em>. Values are shown with {@link #text}, and compared,
 * grouped, sorted and hashed in their {@link #comparable} form.
 */
public interface Dialect {
    int MAX_PRECISION = 38;

    /** dbt's name for the adapter. */
    String name();

    // Pairing rows

    /**
     * The ways of pairing rows that are worth trying here, before the one that always works. They read a step with a
     * LIMIT and no order more than once, so they need {@link #materialized}.
     */
    default Set<PairingStrategy> shortcuts() {
        return Set.of();
    }

    /** Whether a full join runs on one core, though the branches of a UNION ALL can each have their own. */
    default boolean joinsInHalves() {
        return false;
    }

    // Whole statements

    /**
     * Rewrites a statement where the warehouse would refuse a user's query as a subquery, as some do WITH RECURSIVE.
     */
    default String statement(String sql) {
        return sql;
    }

    /** The most characters that one statement may have. */
    default int maxStatementLength() {
        return Integer.MAX_VALUE;
    }

    /** The most columns that one select list may have. */
    default int maxColumns() {
        return 1600;
    }

    // Names and types

    default String quote(String name) {
        return '"' + name.replace("\"", "\"\"") + '"';
    }

    /** What a name that was written without quotes stands for. */
    default String fold(String bareName) {
        return bareName.toLowerCase(Locale.ROOT);
    }

    /** Whether two quoted names that differ only in case are two names. */
    default boolean caseSensitive() {
        return true;
    }

    /** A regular expression for a string or a quoted name, inside which nothing is a comment or ends a statement. */
    default String quotedText() {
        return "'[^']*'|\"[^\"]*\"";
    }

    /** A regular expression for a comment. */
    default String comment() {
        return "--[^\\n]*|/\\*.*?\\*/";
    }

    /** The source as it stands in a FROM clause, before its alias. */
    default String from(Source source) {
        if (source instanceof Source.Table table) {
            return Sql.join(".", table.name().parts(), part -> quote(part.quoted() ? part.text() : fold(part.text())));
        }
        // The line break ends any trailing comment.
        return "(\n" + Sql.withoutTerminator(((Source.Query) source).sql(), this) + "\n)";
    }

    ColumnType type(String name);

    default ColumnType textType() {
        return ColumnType.of("VARCHAR", Family.TEXT);
    }

    default ColumnType doubleType() {
        return ColumnType.of("DOUBLE PRECISION", Family.FLOAT);
    }

    /** The widest exact type that has this many digits after the point. */
    default ColumnType widestDecimal(int scale) {
        return ColumnType.decimal("DECIMAL(" + MAX_PRECISION + "," + scale + ")");
    }

    /** The type in which a retyped column is compared: as numbers, as times, else as text. */
    default ColumnType common(ColumnType a, ColumnType b) {
        if (a.is(Family.EXACT) && b.is(Family.EXACT)) {
            return widestDecimal(Math.max(a.scale(), b.scale()));
        }
        if (a.isNumber() && b.isNumber()) {
            return doubleType();
        }
        if (a.hasDate() && b.hasDate()) {
            return ColumnType.of("TIMESTAMP", Family.TIMESTAMP);
        }
        return textType();
    }

    /** Whether a column of this type can pass through a FULL JOIN before it has been {@linkplain #read read}. */
    default boolean joinable(ColumnType type) {
        return true;
    }

    // Values

    /** A column's value in the type that it is compared in, which is its own unless it was retyped. */
    default String read(String column, ColumnType own, ColumnType compared) {
        if (own.equals(compared)) {
            return column;
        }
        return compared.is(Family.TEXT) ? text(column, own) : Sql.cast(column, compared.name());
    }

    /** A form on which {@code =} means "the same value". For the family OTHER it is text. */
    String comparable(String value, ColumnType type);

    /** True when two comparable forms are equal or both NULL; otherwise false or NULL. */
    default String same(String a, String b) {
        return "(" + a + " = " + b + " OR (" + a + " IS NULL AND " + b + " IS NULL))";
    }

    /** True only if the value itself is NULL, and not if it is made of NULLs. */
    default String isNull(String value, ColumnType type) {
        return value + " IS NULL";
    }

    /** A value as people read it, and NULL for NULL. */
    default String text(String value, ColumnType type) {
        return Sql.cast(value, textType().name());
    }

    /**
     * A text that tells apart a column's equal values, such as 1.5 and 1.50, 0 and -0, or JSON with its keys in another order. Null
     * for a type that has one way to write each value.
     */
    default @Nullable String spelling(String column, String typeName) {
        ColumnType type = type(typeName);
        if (type.is(Family.FLOAT)) {
            return "CASE WHEN " + column + " = 0 THEN "
                    + Sql.cast(column, textType().name()) + " END";
        }
        boolean anyScale = type.is(Family.EXACT) && type.scale() == ColumnType.UNBOUNDED;
        return anyScale || type.is(Family.JSON) || type.is(Family.OTHER) ? text(read(column, type, type), type) : null;
    }

    /** A text in a form that can stand in one column with any other column's, whatever their collations. */
    default String plainText(String text) {
        return text;
    }

    /** The first characters of a text. */
    default String left(String text, int length) {
        return "LEFT(" + text + ", " + length + ")";
    }

    /** Any constant that can stand beside the type's comparable form in a COALESCE. */
    default String placeholder(ColumnType type) {
        return switch (type.family()) {
            case EXACT, FLOAT -> "0";
            case BOOLEAN -> "FALSE";
            case DATE, TIMESTAMP, INSTANT -> Sql.cast("'2000-01-01'", type.name());
            case TIME -> Sql.cast("'00:00:00'", type.name());
            case TEXT, JSON, OTHER -> "''";
        };
    }

    /** A constant for a number or a time, from the text that {@link #text} gave for it. */
    default String constant(String text, ColumnType type) {
        return Sql.cast("'" + text + "'", type.name());
    }

    /** A constant of a type as the contract cases name it. */
    default String literal(@Nullable String text, String type) {
        return Sql.cast(text == null ? "NULL" : "'" + text.replace("'", "''") + "'", type);
    }

    /** A 64-bit integer, never NULL, that depends on every bit, the order and the borders of one or more operands. */
    String hash(List<Operand> operands);

    /** A faster hash than {@link #hash}, for where a collision costs only time. */
    default String looseHash(List<Operand> operands) {
        return hash(operands);
    }

    /** Spreads rows evenly over the integers from 0 to {@code buckets - 1}. Equal operands must get the same one. */
    default String bucket(List<Operand> operands, int buckets) {
        return "ABS(MOD(" + looseHash(operands) + ", " + buckets + "))";
    }

    /** Whether a bucket is in a list of them, given with commas between. */
    default String inBuckets(String bucket, String list) {
        return bucket + " IN (" + list + ")";
    }

    /** An aggregate that lists integers for {@link #inBuckets}; null where a list of 100,000 would be slow or refused. */
    default @Nullable String listBuckets(String bucket) {
        return null;
    }

    /** An aggregate that counts the different integers of a narrow range faster than grouping them; or null. */
    default @Nullable String countDistinct(String integer, BigInteger min, BigInteger max) {
        return null;
    }

    /** Whether sorting many different integers is a quicker way to count them than grouping them is. */
    default boolean countsBySorting() {
        return false;
    }

    // Arithmetic

    /** An exact number in a type that has room for sums and differences. */
    default String widen(String value, ColumnType type) {
        return Sql.cast(value, widestDecimal(type.scale()).name());
    }

    /** A {@linkplain #widen widened} number in a form whose product with an integer keeps its smallest digits. */
    default String multiplicand(String value, ColumnType type) {
        return value;
    }

    /** Any number in a type in which sums and products of floating-point numbers cannot fail. */
    default String widenFloat(String value) {
        return Sql.cast(value, doubleType().name());
    }

    /** A number or time in a form that sorts by size. */
    default String ordered(String value, ColumnType type) {
        return value;
    }

    /** The expression, or NULL if it overflows, where the warehouse can tell. */
    default String orNull(String arithmetic) {
        return arithmetic;
    }

    /** The microseconds from one time to another, as a number; NULL if either is infinite. */
    String microsBetween(String from, String to, ColumnType type);

    /** The first day of a date's period, as a date. */
    default String truncate(String date, Grain grain) {
        return Sql.cast("DATE_TRUNC('" + grain.name().toLowerCase(Locale.ROOT) + "', " + date + ")", "DATE");
    }

    default String bitAnd(String integer, int bits) {
        return "(" + integer + " & " + bits + ")";
    }

    /**
     * The keyword after AS that has a CTE computed just once. If it is empty, the engine never reads a CTE or a table
     * twice in one statement, and asks as much as it can in each.
     */
    default String materialized() {
        return "";
    }
}
