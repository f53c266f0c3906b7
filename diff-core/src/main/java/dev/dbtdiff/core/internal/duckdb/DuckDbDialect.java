package dev.dbtdiff.core.internal.duckdb;

import dev.dbtdiff.core.internal.sql.ColumnType;
import dev.dbtdiff.core.internal.sql.ColumnType.Family;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.Operand;
import dev.dbtdiff.core.internal.sql.PairingStrategy;
import dev.dbtdiff.core.internal.sql.Sql;
import java.math.BigInteger;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

final class DuckDbDialect implements Dialect {
    /** Wider decimals are stored in 128 bits. */
    private static final int MAX_64_BIT_DIGITS = 18;

    /** Holds, as text without trailing zeros, the numbers of two types that no one decimal type covers. */
    private static final String NUMBER_AS_TEXT = "VARCHAR";

    private static final int SHORT_LIST_CHARACTERS = 200;

    @Override
    public String name() {
        return "duckdb";
    }

    @Override
    public Set<PairingStrategy> shortcuts() {
        return EnumSet.of(PairingStrategy.ONE_JOIN, PairingStrategy.HASH_FIRST, PairingStrategy.CHECKSUM_FIRST);
    }

    @Override
    public boolean caseSensitive() {
        return false;
    }

    @Override
    public String fold(String bareName) {
        return bareName;
    }

    /** A backslash escapes only in a string that starts with E. */
    @Override
    public String quotedText() {
        return "\\b[Ee]" + Sql.ESCAPED_STRING + "|" + Sql.DOLLAR_STRING + "|" + Dialect.super.quotedText();
    }

    @Override
    public ColumnType type(String name) {
        if (name.endsWith("]")) {
            return ColumnType.of(name, Family.OTHER);
        }
        return switch (name.replaceFirst("(?s)\\(.*", "")) {
            case "TINYINT", "UTINYINT", "SMALLINT", "USMALLINT", "INTEGER", "UINTEGER" -> ColumnType.exact(name, 10, 0);
            case "BIGINT", "UBIGINT" -> ColumnType.exact(name, 20, 0);
            case "HUGEINT", "UHUGEINT", "BIGNUM" -> ColumnType.exact(name, MAX_PRECISION + 1, 0);
            case "DECIMAL" -> ColumnType.decimal(name);
            case "FLOAT", "DOUBLE" -> ColumnType.of(name, Family.FLOAT);
            case "VARCHAR", "ENUM" -> ColumnType.of(name, Family.TEXT);
            case "BOOLEAN" -> ColumnType.of(name, Family.BOOLEAN);
            case "DATE" -> ColumnType.of(name, Family.DATE);
            case "TIMESTAMP", "TIMESTAMP_S", "TIMESTAMP_MS", "TIMESTAMP_NS" -> ColumnType.of(name, Family.TIMESTAMP);
            case "TIMESTAMP WITH TIME ZONE", "TIMESTAMPTZ_NS" -> ColumnType.of(name, Family.INSTANT);
            case "TIME", "TIME_NS" -> ColumnType.of(name, Family.TIME);
            case "JSON", "VARIANT" -> ColumnType.of(name, Family.JSON);
            default -> ColumnType.of(name, Family.OTHER);
        };
    }

    @Override
    public ColumnType common(ColumnType a, ColumnType b) {
        if (a.is(Family.EXACT) && b.is(Family.EXACT)) {
            int digits = Math.max(a.integerDigits(), b.integerDigits());
            int scale = Math.max(a.scale(), b.scale());
            return digits + scale > MAX_PRECISION
                    ? ColumnType.exact(NUMBER_AS_TEXT, digits, scale)
                    : ColumnType.decimal("DECIMAL(" + (digits + scale) + "," + scale + ")");
        }
        if (a.is(Family.JSON) && b.is(Family.JSON)) {
            return type("JSON");
        }
        if (a.hasDate() && b.hasDate() && (inNanos(a) || inNanos(b))) {
            return type("TIMESTAMP_NS");
        }
        return Dialect.super.common(a, b);
    }

    @Override
    public String read(String column, ColumnType own, ColumnType compared) {
        if (compared.is(Family.EXACT) && compared.name().equals(NUMBER_AS_TEXT)) {
            String text = text(column, own);
            // A decimal with no digits before its point prints without the leading zero.
            return own.scale() == 0
                    ? text
                    : "regexp_replace(rtrim(rtrim(" + text + ", '0'), '.'), '^(-?)(\\.|$)', '\\10\\2')";
        }
        String value = own.is(Family.INSTANT) && compared.is(Family.TIMESTAMP) ? inUtc(column) : column;
        if (inNanos(compared) && compared.hasDate() && !inNanos(own)) {
            // A date beyond the range of nanoseconds differs from every one within it.
            return "CASE WHEN " + column + " IS NOT NULL THEN COALESCE(TRY(" + Sql.cast(value, compared.name())
                    + "), CAST('infinity' AS TIMESTAMP_NS)) END";
        }
        return Dialect.super.read(value, own, compared);
    }

    /** An instant is shown in UTC. The session is in dbt's time zone, which views and replays need. */
    @Override
    public String text(String value, ColumnType type) {
        return type.is(Family.INSTANT)
                ? "replace(" + Sql.cast(inUtc(value), "VARCHAR") + " || '+00', 'infinity+00', 'infinity')"
                : Dialect.super.text(value, type);
    }

    private static String inUtc(String instant) {
        return "timezone('UTC', " + instant + ")";
    }

    @Override
    public String comparable(String value, ColumnType type) {
        return switch (type.family()) {
            case TEXT -> (type.name().equals("VARCHAR") ? value : text(value, type)) + " COLLATE \"binary\"";
            case JSON -> canonicalJson(Sql.cast(value, "JSON"));
            case OTHER -> canonicalText(value, type);
            default -> value;
        };
    }

    private String canonicalText(String value, ColumnType type) {
        if (type.name().equals("INTERVAL")) {
            return text("normalized_interval(" + value + ")", type);
        }
        if (type.name().equals("TIME WITH TIME ZONE")) {
            return text("timezone(INTERVAL 0 SECOND, " + value + ")", type);
        }
        // Plain text would show the order of keys, and hide which member of a union is set.
        boolean asJson = Pattern.compile("\\b(JSON|VARIANT)\\b|\\b(MAP|UNION)\\(")
                .matcher(type.name())
                .find();
        if (!asJson) {
            return text(value, type);
        }
        String json = canonicalJson("to_json(" + value + ")");
        // JSON rounds a long exact number to a double, so those follow in full, in an order of their own.
        return Pattern.compile("DECIMAL\\(|HUGEINT|BIGNUM").matcher(type.name()).find()
                ? "(" + json + " || CAST(list_sort(regexp_extract_all(" + text(value, type)
                        + ", '[0-9.]{16,}')) AS VARCHAR))"
                : json;
    }

    /** Sorts the keys, then drops the ".0" of whole numbers outside strings. */
    private static String canonicalJson(String json) {
        return "regexp_replace(json_normalize(" + json + "), '(\"(?:[^\"\\\\]|\\\\.)*\")|\\.0\\b', '\\1', 'g')";
    }

    @Override
    public String placeholder(ColumnType type) {
        return type.is(Family.EXACT) ? Sql.cast("0", type.name()) : Dialect.super.placeholder(type);
    }

    /** The outer call mixes in the last operand, which the inner one only XORs. */
    @Override
    public String hash(List<Operand> operands) {
        return "hash(hash(" + Sql.list(operands, this::hashInputs) + "))";
    }

    /**
     * Works around two weaknesses of DuckDB's hash. It XORs the halves of a 128-bit number, so 0 and -1 collide: such a
     * number is hashed as text. And a change in a string's 8th byte can be cancelled out by one in its 16th, so a
     * string is hashed a second time, shifted by four bytes.
     */
    private String hashInputs(Operand operand) {
        ColumnType type = operand.type();
        String value = operand.sql();
        if (type.is(Family.EXACT) && is128Bit(type)) {
            value = text(value, type);
        } else if (!type.is(Family.TEXT) && !type.is(Family.JSON) && !type.is(Family.OTHER)) {
            return value;
        }
        return value + ", '....' || " + value;
    }

    private static boolean is128Bit(ColumnType type) {
        return type.name().startsWith("DECIMAL")
                ? type.integerDigits() + type.scale() > MAX_64_BIT_DIGITS
                : type.integerDigits() + type.scale() > MAX_PRECISION;
    }

    @Override
    public String looseHash(List<Operand> operands) {
        return "hash(hash(" + Sql.list(operands, Operand::sql) + "))";
    }

    @Override
    public String bucket(List<Operand> operands, int buckets) {
        return "CAST(" + looseHash(operands) + " % " + buckets + " AS INTEGER)";
    }

    /** A short list is tested inside the scan, which then skips the other columns. A long one is joined. */
    @Override
    public String inBuckets(String bucket, String list) {
        return list.length() < SHORT_LIST_CHARACTERS
                ? "list_position([" + list + "], " + bucket + ") IS NOT NULL"
                : bucket + " IN (SELECT unnest(CAST('[" + list + "]' AS INTEGER[])))";
    }

    @Override
    public String listBuckets(String bucket) {
        return "string_agg(" + bucket + ", ',')";
    }

    @Override
    public String countDistinct(String integer, BigInteger min, BigInteger max) {
        return "bit_count(bitstring_agg(CAST(" + integer + " - (" + min + ") AS BIGINT), 0, " + max.subtract(min)
                + "))";
    }

    @Override
    public boolean countsBySorting() {
        return true;
    }

    @Override
    public String plainText(String text) {
        return text + " COLLATE \"binary\"";
    }

    @Override
    public String same(String a, String b) {
        return "(" + a + " IS NOT DISTINCT FROM " + b + ")";
    }

    @Override
    public String widen(String value, ColumnType type) {
        // Casting a BIGNUM that does not fit straight to HUGEINT is a fatal error, which ends the database.
        String number = type.name().equals("BIGNUM") ? text(value, type) : value;
        return type.scale() == 0 ? "TRY_CAST(" + number + " AS HUGEINT)" : "TRY_" + Dialect.super.widen(value, type);
    }

    @Override
    public String ordered(String value, ColumnType type) {
        return type.name().equals(NUMBER_AS_TEXT) ? widen(value, type) : value;
    }

    @Override
    public String orNull(String arithmetic) {
        return "TRY(" + arithmetic + ")";
    }

    @Override
    public String microsBetween(String from, String to, ColumnType type) {
        return inNanos(type)
                ? "TRY((epoch_ns(" + to + ") - epoch_ns(" + from + ")) / 1000)"
                : "TRY(epoch_us(" + to + ") - epoch_us(" + from + "))";
    }

    private static boolean inNanos(ColumnType type) {
        return type.name().endsWith("_NS");
    }

    @Override
    public String materialized() {
        return "MATERIALIZED ";
    }
}
