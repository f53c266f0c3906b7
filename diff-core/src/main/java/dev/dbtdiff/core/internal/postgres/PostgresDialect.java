package dev.dbtdiff.core.internal.postgres;

import dev.dbtdiff.core.internal.sql.ColumnType;
import dev.dbtdiff.core.internal.sql.ColumnType.Family;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.Operand;
import dev.dbtdiff.core.internal.sql.PairingStrategy;
import dev.dbtdiff.core.internal.sql.Sql;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.Set;
import java.util.function.BinaryOperator;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

final class PostgresDialect implements Dialect {
    private static final ColumnType NUMERIC = ColumnType.decimal("numeric");

    /** Arrays, whose text would show the spelling of their elements. */
    private static final Set<String> ARRAYS_READ_AS_JSON = Set.of("numeric[]", "json[]", "jsonb[]");

    private final boolean parallel;

    /** @param parallel whether a query may use several of the server's cores */
    PostgresDialect(boolean parallel) {
        this.parallel = parallel;
    }

    @Override
    public String name() {
        return "postgres";
    }

    @Override
    public Set<PairingStrategy> shortcuts() {
        return EnumSet.of(PairingStrategy.ONE_JOIN, PairingStrategy.CHECKSUM_FIRST);
    }

    @Override
    public boolean joinsInHalves() {
        return parallel;
    }

    /** A backslash escapes only in a string that starts with E. */
    @Override
    public String quotedText() {
        return "\\b[Ee]" + Sql.ESCAPED_STRING + "|" + Sql.DOLLAR_STRING + "|" + Dialect.super.quotedText();
    }

    @Override
    public ColumnType type(String name) {
        return switch (name.replaceFirst("\\([\\d,-]+\\)$", "")) {
            case "smallint", "integer", "bigint" -> ColumnType.exact(name, 19, 0);
            case "numeric" -> ColumnType.decimal(name);
            case "real", "double precision" -> ColumnType.of(name, Family.FLOAT);
            case "text", "varchar", "character", "name", "citext" -> ColumnType.of(name, Family.TEXT);
            case "boolean" -> ColumnType.of(name, Family.BOOLEAN);
            case "date" -> ColumnType.of(name, Family.DATE);
            case "timestamp" -> ColumnType.of(name, Family.TIMESTAMP);
            case "timestamptz" -> ColumnType.of(name, Family.INSTANT);
            case "time" -> ColumnType.of(name, Family.TIME);
            case "json", "jsonb" -> ColumnType.of(name, Family.JSON);
            default -> ColumnType.of(name, Family.OTHER);
        };
    }

    @Override
    public ColumnType textType() {
        return ColumnType.of("text", Family.TEXT);
    }

    @Override
    public ColumnType common(ColumnType a, ColumnType b) {
        if (a.is(Family.EXACT) && b.is(Family.EXACT)) {
            return a.scale() == 0 && b.scale() == 0 ? ColumnType.exact("numeric", ColumnType.UNBOUNDED, 0) : NUMERIC;
        }
        if (a.is(Family.JSON) && b.is(Family.JSON)) {
            return type("jsonb");
        }
        return Dialect.super.common(a, b);
    }

    @Override
    public String read(String column, ColumnType own, ColumnType compared) {
        boolean toWallClock = own.is(Family.INSTANT) && compared.is(Family.TIMESTAMP);
        return Dialect.super.read(toWallClock ? inUtc(column) : column, own, compared);
    }

    /** An instant is shown in UTC. The session is in dbt's time zone, which views and replays need. */
    @Override
    public String text(String value, ColumnType type) {
        return type.is(Family.INSTANT)
                ? "replace(replace(" + Sql.cast(inUtc(value), "text") + " || '+00', ' BC+00', '+00 BC'), 'y+00', 'y')"
                : Dialect.super.text(value, type);
    }

    /** A bpchar with no length keeps its trailing blanks. A cast to text would drop them, and concat does not. */
    @Override
    public @Nullable String spelling(String column, String typeName) {
        return typeName.equals("character") ? "concat(" + column + ")" : Dialect.super.spelling(column, typeName);
    }

    private static String inUtc(String instant) {
        return "timezone('UTC', " + instant + ")";
    }

    @Override
    public String comparable(String value, ColumnType type) {
        return switch (type.family()) {
            case TEXT -> text(value, type) + " COLLATE \"C\"";
            case JSON -> canonicalJson(Sql.cast(value, "jsonb")) + " COLLATE \"C\"";
            case OTHER -> canonicalText(value, type) + " COLLATE \"C\"";
            default -> value;
        };
    }

    /** Text, because some types have no equality and others a loose one: boxes are equal when their areas are. */
    private String canonicalText(String value, ColumnType type) {
        if (ARRAYS_READ_AS_JSON.contains(type.name())) {
            return "(COALESCE(array_dims(" + value + "), '') || " + canonicalJson("to_jsonb(" + value + ")") + ")";
        }
        return switch (type.name().replaceFirst("\\(\\d\\)$", "")) {
            case "interval" -> text("justify_interval(" + value + ")", type);
            case "timetz" -> text("timezone('UTC', " + value + ")", type);
            case "numrange", "nummultirange" -> withoutTrailingZeros(text(value, type));
            default -> text(value, type);
        };
    }

    private static String canonicalJson(String jsonb) {
        return withoutTrailingZeros(Sql.cast(jsonb, "text"));
    }

    /** Makes 1.50 into 1.5 and 1.0 into 1, outside quoted strings. */
    private static String withoutTrailingZeros(String text) {
        return "regexp_replace(" + text + ", '(\"(?:[^\"\\\\]|\\\\.)*\")|(\\.\\d*[1-9])0+\\y|\\.0+\\y', '\\1\\2', 'g')";
    }

    /**
     * Each input has its own seed, so that swapping values between columns changes the hash. The outer hash mixes the
     * XOR of the inputs, so that swapping values between rows changes the sum of the rows' hashes.
     */
    @Override
    public String hash(List<Operand> operands) {
        Random seeds = new Random(1);
        List<String> hashes = operands.stream()
                .flatMap(operand -> hashes(operand.sql(), operand.type(), seeds).stream())
                .map(hash -> "COALESCE(" + hash + ", 0)")
                .toList();
        return "hashint4extended(0, " + Sql.chain(" # ", hashes) + ")";
    }

    /**
     * Works around two weaknesses of PostgreSQL's hashes: a numeric's leaves out the sign, and that of a bigint or a
     * time XORs its two halves.
     */
    private static List<String> hashes(String value, ColumnType type, Random seeds) {
        BinaryOperator<String> call = (function, input) -> function + "(" + input + ", " + seeds.nextLong() + ")";
        Supplier<String> anyType = () -> call.apply("hash_array_extended", "ARRAY[" + value + "]");
        return switch (type.family()) {
            case EXACT ->
                switch (type.name().toLowerCase(Locale.ROOT)) {
                    case "smallint", "integer" -> List.of(call.apply("hashint4extended", value));
                    case "bigint" ->
                        List.of(
                                call.apply("hashint8extended", value),
                                call.apply("hashint8extended", Sql.cast(value, "bigint") + " >> 32"));
                    // Only a numeric with no scale can be infinite, which hashes as NaN does.
                    default ->
                        List.of(
                                type.scale() == ColumnType.UNBOUNDED
                                        ? call.apply("hashtextextended", Sql.cast("trim_scale(" + value + ")", "text"))
                                        : "hashint4extended(" + Sql.cast(value + " > 0", "integer") + ", "
                                                + call.apply("hash_numeric_extended", value) + ")");
                };
            case FLOAT -> List.of(call.apply("hashfloat8extended", value));
            case BOOLEAN -> List.of(call.apply("hashint4extended", Sql.cast(value, "integer")));
            case DATE -> List.of(anyType.get());
            case TIMESTAMP, INSTANT, TIME ->
                List.of(
                        type.is(Family.TIMESTAMP) ? call.apply("timestamp_hash_extended", value) : anyType.get(),
                        call.apply("hashfloat8extended", "date_part('epoch', " + value + ")"));
            case TEXT, JSON, OTHER -> List.of(call.apply("hashtextextended", value));
        };
    }

    @Override
    public String looseHash(List<Operand> operands) {
        String hash = "0";
        if (operands.size() > 8) {
            return hash(operands);
        }
        for (Operand operand : operands) {
            String function = switch (operand.type().family()) {
                case EXACT ->
                    operand.type().name().startsWith("numeric")
                            ? "hash_numeric_extended(" + operand.sql()
                            : "hashint8extended(" + operand.sql();
                case FLOAT -> "hashfloat8extended(" + operand.sql();
                default -> "hashtextextended(" + Sql.cast(operand.sql(), "text");
            };
            hash = "COALESCE(" + function + ", " + hash + "), 1)";
        }
        return hash;
    }

    @Override
    public String inBuckets(String bucket, String list) {
        return bucket + " = ANY (CAST('{" + list + "}' AS bigint[]))";
    }

    @Override
    public String listBuckets(String bucket) {
        return "string_agg(CAST(" + bucket + " AS text), ',')";
    }

    @Override
    public String plainText(String text) {
        return text + " COLLATE \"C\"";
    }

    @Override
    public String same(String a, String b) {
        return "(" + a + " IS NOT DISTINCT FROM " + b + ")";
    }

    /** IS NULL is also true of a composite value whose fields are all NULL. */
    @Override
    public String isNull(String value, ColumnType type) {
        return type.is(Family.OTHER) ? "num_nulls(" + value + ") = 1" : Dialect.super.isNull(value, type);
    }

    @Override
    public String widen(String value, ColumnType type) {
        return Sql.cast(value, "numeric");
    }

    @Override
    public String widenFloat(String value) {
        return Sql.cast(value, "numeric");
    }

    @Override
    public String microsBetween(String from, String to, ColumnType type) {
        if (type.is(Family.DATE)) {
            return finite(from, to, "CAST(" + to + " - " + from + " AS numeric) * 86400000000");
        }
        String micros = "EXTRACT(EPOCH FROM " + to + " - " + from + ") * 1000000";
        return type.is(Family.TIME) ? "(" + micros + ")" : finite(from, to, micros);
    }

    private static String finite(String from, String to, String difference) {
        return "CASE WHEN isfinite(" + from + ") AND isfinite(" + to + ") THEN " + difference + " END";
    }

    @Override
    public String materialized() {
        return "MATERIALIZED ";
    }
}
