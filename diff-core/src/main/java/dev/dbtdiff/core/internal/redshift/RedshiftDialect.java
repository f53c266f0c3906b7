package dev.dbtdiff.core.internal.redshift;

import dev.dbtdiff.core.internal.sql.ColumnType;
import dev.dbtdiff.core.internal.sql.ColumnType.Family;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.Operand;
import dev.dbtdiff.core.internal.sql.RecursiveCtes;
import dev.dbtdiff.core.internal.sql.Sql;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** SUPER, shapes and bytes are read as text straight from the table, since most operations refuse them. */
final class RedshiftDialect implements Dialect {
    static final String IGNORING_CASE = " collate case_insensitive";
    private static final ColumnType CASELESS_TEXT = ColumnType.of("varchar" + IGNORING_CASE, Family.TEXT);

    /** Holds any number, time or hash. */
    private static final String SHORT_TEXT = "VARCHAR(48)";

    /** Keeps a row's text far below the 65,535 bytes that a VARCHAR holds. */
    private static final int COLUMNS_PER_HASH = 200;

    @Override
    public String name() {
        return "redshift";
    }

    @Override
    public String statement(String sql) {
        return RecursiveCtes.lift(sql, this);
    }

    @Override
    public int maxStatementLength() {
        return 16_000_000;
    }

    /** A backslash escapes in every string but one between dollar signs. */
    @Override
    public String quotedText() {
        return Sql.ESCAPED_STRING + "|" + Sql.DOLLAR_STRING + "|" + Dialect.super.quotedText();
    }

    @Override
    public ColumnType type(String name) {
        return switch (name.replaceFirst("\\(.*|" + IGNORING_CASE, "")) {
            case "smallint", "integer", "bigint" -> ColumnType.exact(name, 19, 0);
            // Only an expression has no size. A bare cast to it would round to whole numbers.
            case "numeric" -> ColumnType.decimal(name.contains("(") ? name : "numeric(38,18)");
            case "real", "double precision" -> ColumnType.of(name, Family.FLOAT);
            case "varchar", "char" -> name.endsWith(IGNORING_CASE) ? CASELESS_TEXT : textType();
            case "boolean" -> ColumnType.of(name, Family.BOOLEAN);
            case "date" -> ColumnType.of(name, Family.DATE);
            case "timestamp" -> ColumnType.of(name, Family.TIMESTAMP);
            case "timestamptz" -> ColumnType.of(name, Family.INSTANT);
            case "time" -> ColumnType.of(name, Family.TIME);
            case "super" -> ColumnType.of(name, Family.JSON);
            default -> ColumnType.of(name, Family.OTHER);
        };
    }

    @Override
    public boolean joinable(ColumnType type) {
        return !type.is(Family.JSON) && !type.is(Family.OTHER);
    }

    @Override
    public String read(String column, ColumnType own, ColumnType compared) {
        String value = switch (own.name()) {
            // Its text takes the database's collation, which no column's metadata tells.
            case "super" -> withCase("JSON_SERIALIZE(" + column + ")");
            case "geometry", "geography" -> "ST_AsEWKT(" + column + ", 17)";
            case "varbyte" -> "FROM_VARBYTE(" + column + ", 'hex')";
            // The cast also takes the padding off a CHAR.
            default -> own.is(Family.OTHER) || own.is(Family.TEXT) ? Sql.cast(column, "VARCHAR") : column;
        };
        if (own.equals(CASELESS_TEXT)) {
            // Even if both sides ignore case, since an explanation puts several columns' values into one, where
            // collations cannot mix.
            return withCase(value);
        }
        if (own.is(Family.INSTANT) && compared.is(Family.TIMESTAMP)) {
            return inUtc(value);
        }
        return Dialect.super.read(value, own, compared);
    }

    /** Equality, grouping and sorting all ignore trailing blanks, so a mark after the text keeps them inside it. */
    @Override
    public String comparable(String value, ColumnType type) {
        return isText(type) ? "(" + value + " || '|')" : value;
    }

    /** The session is in dbt's time zone, which a plain cast would use. */
    private static String inUtc(String instant) {
        return "(" + instant + " AT TIME ZONE 'UTC')";
    }

    private static String withCase(String text) {
        return "COLLATE(" + text + ", 'case_sensitive')";
    }

    private static boolean isText(ColumnType type) {
        return type.is(Family.TEXT) || type.is(Family.JSON) || type.is(Family.OTHER);
    }

    @Override
    public String text(String value, ColumnType type) {
        if (type.is(Family.BOOLEAN)) {
            return "CASE WHEN " + value + " THEN 'true' WHEN NOT " + value + " THEN 'false' END";
        }
        if (type.is(Family.INSTANT)) {
            return "(" + Sql.cast(inUtc(value), SHORT_TEXT) + " || '+00')";
        }
        return isText(type) ? value : Sql.cast(value, SHORT_TEXT);
    }

    @Override
    public String literal(@Nullable String text, String type) {
        String escaped = text == null ? null : text.replace("\\", "\\\\");
        return switch (type) {
            case "varchar" -> Dialect.super.literal(escaped, "VARCHAR(100)");
            case "super" -> "JSON_PARSE(" + literal(text, "varchar") + ")";
            case "shape" -> "ST_GeomFromText(" + literal(text, "varchar") + ")";
            case "hex" -> "FROM_HEX(" + literal(text, "varchar") + ")";
            default -> Dialect.super.literal(escaped, type);
        };
    }

    /** FNV_HASH chained through its seed would hash the columns as if they were joined with nothing between them. */
    @Override
    public String hash(List<Operand> operands) {
        if (operands.size() > COLUMNS_PER_HASH) {
            return hash(Sql.batches(operands, COLUMNS_PER_HASH).stream()
                    .map(batch -> new Operand(hash(batch), ColumnType.BIGINT))
                    .toList());
        }
        List<String> fields = Sql.each(operands, operand -> "COALESCE(" + field(operand) + ", 'null')");
        return "FARMFINGERPRINT64(" + Sql.chain(" || '|' || ", fields) + ")";
    }

    /** Short text, free of the separator, that tells any two values apart. */
    private String field(Operand operand) {
        String value = operand.sql();
        if (operand.type().is(Family.FLOAT)) {
            // Its text may drop digits, so its bytes are hashed. Adding zero turns -0 into 0.
            return hashedUnlessNull(
                    value, "FNV_HASH(" + Sql.cast(value, doubleType().name()) + " + 0)");
        }
        return isText(operand.type())
                ? hashedUnlessNull(value, "FARMFINGERPRINT64(" + value + ")")
                : text(value, operand.type());
    }

    /** What these functions make of NULL is not documented. */
    private static String hashedUnlessNull(String value, String hash) {
        return "CASE WHEN " + value + " IS NOT NULL THEN " + Sql.cast(hash, SHORT_TEXT) + " END";
    }

    @Override
    public String microsBetween(String from, String to, ColumnType type) {
        // DATEDIFF takes no TIMESTAMPTZ.
        UnaryOperator<String> plain = time -> switch (type.family()) {
            case INSTANT -> inUtc(time);
            case DATE -> Sql.cast(time, "TIMESTAMP");
            default -> time;
        };
        return "DATEDIFF(microsecond, " + plain.apply(from) + ", " + plain.apply(to) + ")";
    }
}
