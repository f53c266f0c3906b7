package dev.dbtdiff.core.internal.databricks;

import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.internal.sql.ColumnType;
import dev.dbtdiff.core.internal.sql.ColumnType.Family;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.Operand;
import dev.dbtdiff.core.internal.sql.Sql;
import dev.dbtdiff.core.totals.TableTotals.Grain;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Spark SQL in ANSI mode. Text is read without its collation, an instant as UTC's wall-clock time, and anything nested
 * as JSON. Nothing here depends on the session's time zone, which stays the one that dbt builds in.
 */
final class DatabricksDialect implements Dialect {
    private static final ColumnType WALL_CLOCK = ColumnType.of("TIMESTAMP_NTZ", Family.TIMESTAMP);

    /** When a decimal result would need more than 38 digits, Spark rounds it, but not to fewer decimals than this. */
    private static final int SAFE_SCALE = 6;

    @Override
    public String name() {
        return "databricks";
    }

    @Override
    public int maxStatementLength() {
        return 16_000_000;
    }

    @Override
    public String quote(String name) {
        if (name.contains("${")) {
            throw new DiffException(
                    DiffException.Kind.BAD_OPTIONS,
                    "Databricks would take part of the name '" + name + "' for a variable. Rename it without the ${,"
                            + " or exclude it if it is a column.");
        }
        return '`' + name.replace("`", "``") + '`';
    }

    @Override
    public boolean caseSensitive() {
        return false;
    }

    /** A backslash escapes in every string but a raw one, and never in a name. */
    @Override
    public String quotedText() {
        return "(?<!\\w)[rR](?:'[^']*+'|\"[^\"]*+\")|" + Sql.ESCAPED_STRING + "|\"(?:[^\"\\\\]++|\\\\.)*+\"|`[^`]*+`";
    }

    /** A backslash carries a line comment on to the next line, and a bracketed comment may hold another. */
    @Override
    public String comment() {
        return "--(?:\\\\\\n|[^\\r\\n])*+|/\\*(?:[^*/]++|/\\*.*?\\*/|/|\\*(?!/))*+\\*/";
    }

    @Override
    public ColumnType type(String name) {
        return switch (name.split("[(< ]", 2)[0]) {
            case "tinyint" -> ColumnType.exact("TINYINT", 3, 0);
            case "smallint" -> ColumnType.exact("SMALLINT", 5, 0);
            case "int" -> ColumnType.exact("INT", 10, 0);
            case "bigint" -> ColumnType.BIGINT;
            case "decimal" -> ColumnType.decimal(name.replace("decimal", "DECIMAL"));
            case "float" -> ColumnType.of("FLOAT", Family.FLOAT);
            case "double" -> doubleType();
            case "string", "varchar", "char" ->
                name.contains(" collate ") ? ColumnType.of(name, Family.TEXT) : textType();
            case "boolean" -> ColumnType.of("BOOLEAN", Family.BOOLEAN);
            case "date" -> ColumnType.of("DATE", Family.DATE);
            case "time" -> ColumnType.of("TIME", Family.TIME);
            case "array", "map", "struct", "variant" -> ColumnType.of(name, Family.JSON);
            // With a precision, a timestamp may have digits that these two would lose.
            default ->
                switch (name) {
                    case "timestamp_ntz" -> WALL_CLOCK;
                    case "timestamp" -> ColumnType.of(WALL_CLOCK.name(), Family.INSTANT);
                    default -> ColumnType.of(name, Family.OTHER);
                };
        };
    }

    @Override
    public ColumnType textType() {
        return ColumnType.of("STRING", Family.TEXT);
    }

    @Override
    public ColumnType doubleType() {
        return ColumnType.of("DOUBLE", Family.FLOAT);
    }

    /** A common decimal type is no wider than it must be, which leaves arithmetic room to stay exact. */
    @Override
    public ColumnType common(ColumnType a, ColumnType b) {
        if (a.is(Family.EXACT) && b.is(Family.EXACT)) {
            return decimal(Math.max(a.integerDigits(), b.integerDigits()), Math.max(a.scale(), b.scale()));
        }
        return a.hasDate() && b.hasDate() ? WALL_CLOCK : Dialect.super.common(a, b);
    }

    private static ColumnType decimal(int integerDigits, int scale) {
        return ColumnType.decimal("DECIMAL(" + Math.min(integerDigits + scale, MAX_PRECISION) + "," + scale + ")");
    }

    @Override
    public String read(String column, ColumnType own, ColumnType compared) {
        String value = switch (own.family()) {
            case TEXT -> own.equals(textType()) ? column : "COLLATE(" + column + ", 'UTF8_BINARY')";
            // A conversion between zones would confuse the two hours that share a name when the clocks go back.
            case INSTANT ->
                "(TIMESTAMP_NTZ '1970-01-01 00:00:00' + UNIX_MICROS(" + column + ") * INTERVAL '0.000001' SECOND)";
            case JSON -> NestedValues.json(column, own.name());
            case OTHER -> NestedValues.exactText(column, own.name());
            default -> column;
        };
        return Dialect.super.read(value, own, compared);
    }

    @Override
    public String comparable(String value, ColumnType type) {
        return value;
    }

    @Override
    public String same(String a, String b) {
        return "(" + a + " <=> " + b + ")";
    }

    @Override
    public String text(String value, ColumnType type) {
        return switch (type.family()) {
            case TEXT, JSON, OTHER -> value;
            case INSTANT -> "(" + text(value, WALL_CLOCK) + " || '+00')";
            default -> Dialect.super.text(value, type);
        };
    }

    /** Beside a bare 0, a number would change its type, and a long decimal would be rounded. */
    @Override
    public String placeholder(ColumnType type) {
        return type.isNumber() ? Sql.cast("0", type.name()) : Dialect.super.placeholder(type);
    }

    @Override
    public String literal(@Nullable String text, String type) {
        String quoted = text == null ? "NULL" : string(text);
        String own = type.replace("varchar", "string")
                .replace("double precision", "double")
                .replace("document", "variant")
                .replaceAll("\\btimestamp\\b", "timestamp_ntz")
                .replace("timestamptz", "timestamp");
        return switch (own) {
            case "variant" -> "PARSE_JSON(" + quoted + ")";
            case "hex" -> "UNHEX(" + quoted + ")";
            case "collated" -> "COLLATE(" + Sql.cast(quoted, "STRING") + ", 'UTF8_LCASE')";
            default ->
                own.endsWith(">") && text != null
                        ? "FROM_JSON(" + quoted + ", " + string(own) + ", MAP('mode', 'FAILFAST'))"
                        : Sql.cast(quoted, own);
        };
    }

    /** Older versions read a doubled quote as the end of one string and the start of another. */
    static String string(String text) {
        return "'" + text.replace("\\", "\\\\").replace("'", "\\'").replace("${", "$\\{") + "'";
    }

    /** XXHASH64 skips NULLs, so (1, NULL) and (NULL, 1) would hash alike. Each operand therefore gets a NULL flag. */
    @Override
    public String hash(List<Operand> operands) {
        return "XXHASH64(" + Sql.list(operands, operand -> "ISNULL(" + operand.sql() + "), " + operand.sql()) + ")";
    }

    /**
     * Spark widens a decimal result by itself, up to 38 digits. A type that already has 38, with more than 6 decimals,
     * gives up one integer digit here, or else a difference would lose its last decimal. A value that needs that digit
     * is then an error.
     */
    @Override
    public String widen(String value, ColumnType type) {
        int room = type.scale() > SAFE_SCALE ? Math.max(0, MAX_PRECISION - 1 - type.scale()) : MAX_PRECISION;
        return Sql.cast(
                value,
                decimal(Math.min(type.integerDigits(), room), type.scale()).name());
    }

    /** A double keeps fifteen digits of a small number, where a long decimal's product could be rounded to zero. */
    @Override
    public String multiplicand(String value, ColumnType type) {
        boolean rounded = type.scale() > SAFE_SCALE && type.integerDigits() + type.scale() > MAX_PRECISION / 2;
        return rounded ? widenFloat(value) : value;
    }

    /** DATE_TRUNC would go through the session's zone. */
    @Override
    public String truncate(String date, Grain grain) {
        return "TRUNC(" + date + ", '" + grain.name() + "')";
    }

    /** TIMESTAMPDIFF would take wall-clock times through the session's zone. */
    @Override
    public String microsBetween(String from, String to, ColumnType type) {
        return type.is(Family.DATE)
                ? "(DATEDIFF(" + to + ", " + from + ") * 86400000000)"
                : Sql.cast(Sql.cast(to + " - " + from, "DECIMAL(19,6)") + " * 1000000", "BIGINT");
    }
}
