package dev.dbtdiff.core.internal.bigquery;

import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.core.Source;
import dev.dbtdiff.core.internal.sql.ColumnType;
import dev.dbtdiff.core.internal.sql.ColumnType.Family;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.Operand;
import dev.dbtdiff.core.internal.sql.RecursiveCtes;
import dev.dbtdiff.core.internal.sql.Sql;
import dev.dbtdiff.core.totals.TableTotals.Grain;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** GoogleSQL. Text is read without its collation. A type that has no equality is read as lossless text. */
final class BigQueryDialect implements Dialect {
    private static final ColumnType WALL_CLOCK = ColumnType.of("DATETIME", Family.TIMESTAMP);
    private static final String WIDEST = "BIGNUMERIC";
    private static final String GEOGRAPHY = "GEOGRAPHY";

    /** The types whose JSON, inside another value, can differ for equal values or be the same for different ones. */
    private static final Set<String> NOT_CANONICAL = Set.of("ARRAY", "FLOAT64", "JSON", GEOGRAPHY);

    @Override
    public String name() {
        return "bigquery";
    }

    @Override
    public String statement(String sql) {
        return RecursiveCtes.lift(sql, this);
    }

    @Override
    public int maxStatementLength() {
        return 1_024_000;
    }

    @Override
    public int maxColumns() {
        return 10_000;
    }

    @Override
    public String quote(String name) {
        return quoted(name, "`");
    }

    static String quoted(String text, String mark) {
        return mark
                + text.replace("\\", "\\\\")
                        .replace(mark, "\\" + mark)
                        .replace("\n", "\\n")
                        .replace("\r", "\\r")
                + mark;
    }

    @Override
    public String fold(String bareName) {
        return bareName;
    }

    @Override
    public boolean caseSensitive() {
        return false;
    }

    /** A backslash keeps the next quote from ending anything, even in a raw string. */
    @Override
    public String quotedText() {
        return Stream.of("'".repeat(3), "\"".repeat(3), "'", "\"", "`")
                .map(mark -> mark + "(?:\\\\.|(?!" + mark + ")[^\\\\])*+" + mark)
                .collect(Collectors.joining("|"));
    }

    @Override
    public String comment() {
        return "#[^\\n]*|" + Dialect.super.comment();
    }

    /**
     * Refuses a dot in a dataset's or table's name. It separates names even inside quotes, and so would point to
     * another dataset.
     */
    @Override
    public String from(Source source) {
        if (source instanceof Source.Table table) {
            RelationName name = table.name();
            if (name.schema().isEmpty()
                    || name.schema().orElseThrow().text().contains(".")
                    || name.table().text().contains(".")) {
                throw new DiffException(
                        DiffException.Kind.BAD_OPTIONS,
                        name + " is not the name of a BigQuery table. Write dataset.table or project.dataset.table.");
            }
        }
        return Dialect.super.from(source);
    }

    @Override
    public ColumnType type(String name) {
        String kind = name.replaceFirst("(?s)[(<].*", "");
        return switch (kind) {
            case "INT64" -> ColumnType.exact(kind, 19, 0);
            case "NUMERIC" -> decimal(name, ColumnType.exact(kind, 29, 9));
            case WIDEST -> decimal(name, ColumnType.exact(kind, 39, 38));
            case "FLOAT64" -> doubleType();
            case "STRING" -> textType();
            case "BOOL" -> ColumnType.of(kind, Family.BOOLEAN);
            case "DATE" -> ColumnType.of(kind, Family.DATE);
            case "DATETIME" -> WALL_CLOCK;
            case "TIMESTAMP" -> ColumnType.of(kind, Family.INSTANT);
            case "TIME" -> ColumnType.of(kind, Family.TIME);
            case "JSON" -> ColumnType.of(kind, Family.JSON);
            case "ARRAY", "STRUCT" -> ColumnType.of(name, Family.OTHER);
            default -> ColumnType.of(kind, Family.OTHER);
        };
    }

    /** A column may have a size, which a cast may not name. */
    private static ColumnType decimal(String name, ColumnType unsized) {
        ColumnType sized = ColumnType.decimal(name);
        return name.contains("(") ? ColumnType.exact(unsized.name(), sized.integerDigits(), sized.scale()) : unsized;
    }

    @Override
    public ColumnType textType() {
        return ColumnType.of("STRING", Family.TEXT);
    }

    @Override
    public ColumnType doubleType() {
        return ColumnType.of("FLOAT64", Family.FLOAT);
    }

    @Override
    public ColumnType widestDecimal(int scale) {
        return ColumnType.exact(WIDEST, MAX_PRECISION, scale);
    }

    @Override
    public ColumnType common(ColumnType a, ColumnType b) {
        return a.hasDate() && b.hasDate() ? WALL_CLOCK : Dialect.super.common(a, b);
    }

    @Override
    public String read(String column, ColumnType own, ColumnType compared) {
        if (compared.equals(WALL_CLOCK) && !own.equals(WALL_CLOCK)) {
            // A project can have another default zone.
            return "DATETIME(" + column + (own.is(Family.INSTANT) ? ", 'UTC')" : ")");
        }
        String value = switch (own.family()) {
            case TEXT -> "COLLATE(" + column + ", '')";
            case JSON, OTHER -> readOther(column, GoogleSqlType.parse(own.name()));
            default -> column;
        };
        return Dialect.super.read(value, own, compared);
    }

    private String readOther(String column, GoogleSqlType type) {
        return switch (type.kind()) {
            case GEOGRAPHY -> column;
            case "BYTES" -> "TO_HEX(" + column + ")";
            case "INTERVAL" -> Sql.cast(column, "STRING");
            case "ARRAY" -> "TO_JSON_STRING(" + canonical(column, type, 0) + ")";
            case "JSON" -> canonical(column, type, 0);
            default -> unlessNull(column, "TO_JSON_STRING(" + canonical(column, type, 0) + ")");
        };
    }

    /** The value in a form whose JSON is the same exactly when the value is. A table holds a NULL array as an empty one. */
    private String canonical(String value, GoogleSqlType type, int depth) {
        if (!needsCanonicalForm(type)) {
            return value;
        }
        return switch (type.kind()) {
            case "FLOAT64" -> withoutNegativeZero(value);
            case "JSON" -> unlessNull(value, "TO_JSON_STRING(" + value + ")");
            case GEOGRAPHY -> "ST_ASBINARY(" + value + ")";
            case "ARRAY" ->
                needsCanonicalForm(type.element())
                        ? canonicalElements(value, type, depth)
                        : "IFNULL(" + value + ", [])";
            default ->
                unlessNull(
                        value,
                        "STRUCT("
                                + Sql.list(
                                        type.members(),
                                        field -> canonical(value + "." + quote(field.name()), field.type(), depth)
                                                + " AS " + quote(field.name()))
                                + ")");
        };
    }

    private String canonicalElements(String array, GoogleSqlType type, int depth) {
        String element = "dbt_diff_element" + depth;
        String place = "dbt_diff_place" + depth;
        return "ARRAY(SELECT " + canonical(element, type.element(), depth + 1) + " FROM UNNEST(" + array + ") AS "
                + element + " WITH OFFSET AS " + place + " ORDER BY " + place + ")";
    }

    private static boolean needsCanonicalForm(GoogleSqlType type) {
        return NOT_CANONICAL.contains(type.kind())
                || type.members().stream().anyMatch(member -> needsCanonicalForm(member.type()));
    }

    private static String unlessNull(String value, String form) {
        return "IF(" + value + " IS NULL, NULL, " + form + ")";
    }

    private static String withoutNegativeZero(String value) {
        return "IF(" + value + " = 0, 0, " + value + ")";
    }

    /** NaN is not equal to itself here, and a float cannot partition a window. Its text keeps every digit. */
    @Override
    public String comparable(String value, ColumnType type) {
        if (type.is(Family.FLOAT)) {
            return text(withoutNegativeZero(value), type);
        }
        return type.name().equals(GEOGRAPHY) ? "TO_HEX(ST_ASBINARY(" + value + "))" : value;
    }

    @Override
    public String text(String value, ColumnType type) {
        return switch (type.family()) {
            case TEXT, JSON, OTHER -> type.name().equals(GEOGRAPHY) ? "ST_ASTEXT(" + value + ")" : value;
            case INSTANT -> "STRING(" + value + ", 'UTC')";
            default -> Dialect.super.text(value, type);
        };
    }

    @Override
    public String placeholder(ColumnType type) {
        return switch (type.family()) {
            case FLOAT -> "''";
            case DATE, TIMESTAMP, INSTANT -> type.name() + " '2000-01-01'";
            case TIME -> "TIME '00:00:00'";
            default -> Dialect.super.placeholder(type);
        };
    }

    @Override
    public String literal(@Nullable String text, String type) {
        return BigQueryLiterals.of(text, type);
    }

    /** Each field is named, or it would take the name of its column, whose case can differ between the sides. */
    @Override
    public String hash(List<Operand> operands) {
        return IntStream.range(0, operands.size())
                .mapToObj(i -> operands.get(i).sql() + " AS f" + i)
                .collect(Collectors.joining(", ", "FARM_FINGERPRINT(TO_JSON_STRING(STRUCT(", ")))"));
    }

    /**
     * Overflow is an error in BigQuery, but arithmetic on infinity is not, so numbers beyond 1e280 are turned into
     * infinity.
     */
    @Override
    public String widenFloat(String value) {
        String number = Dialect.super.widenFloat(value);
        return "IF(ABS(" + number + ") > 1e280, IEEE_DIVIDE(" + number + ", 0), " + number + ")";
    }

    @Override
    public String truncate(String date, Grain grain) {
        return "DATE_TRUNC(" + date + ", " + (grain == Grain.WEEK ? "ISOWEEK" : grain.name()) + ")";
    }

    @Override
    public String microsBetween(String from, String to, ColumnType type) {
        return type.is(Family.DATE)
                ? "(DATE_DIFF(" + to + ", " + from + ", DAY) * 86400000000)"
                : type.name() + "_DIFF(" + to + ", " + from + ", MICROSECOND)";
    }
}
