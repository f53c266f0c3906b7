package dev.dbtdiff.core.internal.databricks;

import dev.dbtdiff.core.internal.sql.Sql;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/**
 * Writes a nested value as JSON that is the same exactly when the values are. Spark can neither compare nor hash a MAP
 * or a VARIANT, and its hash of an ARRAY or a STRUCT ignores NULLs and where one element ends.
 */
final class NestedValues {
    /** Left alone, TO_JSON drops NULL fields, keeps only milliseconds and writes in the session's zone. */
    private static final String OPTIONS = "MAP('ignoreNullFields', 'false', 'timeZone', 'UTC',"
            + " 'timestampFormat', 'yyyy-MM-dd HH:mm:ss.SSSSSSXXX', 'timestampNTZFormat', 'yyyy-MM-dd HH:mm:ss.SSSSSS')";

    /** The types that TO_JSON does not write in one way for each value. */
    private static final Pattern NOT_CANONICAL = Pattern.compile("\\b(map|variant|float|double|geography|geometry)\\b");

    private NestedValues() {}

    /** @param type as DESCRIBE gives it */
    static String json(String value, String type) {
        return toJson(type.equals("variant") ? value : canonical(value, type, 0));
    }

    /** For a type that is not nested, and has no family of its own. */
    static String exactText(String value, String type) {
        if (type.startsWith("geography") || type.startsWith("geometry")) {
            return "('SRID=' || ST_SRID(" + value + ") || ';' || HEX(ST_ASBINARY(" + value + ")))";
        }
        return type.equals("binary") ? "HEX(" + value + ")" : Sql.cast(value, "STRING");
    }

    private static String toJson(String value) {
        return "TO_JSON(" + value + ", " + OPTIONS + ")";
    }

    /** A type that cannot be taken apart stays as it is, so at worst equal values count as changed. */
    private static String canonical(String value, String type, int depth) {
        if (!NOT_CANONICAL.matcher(type).find()) {
            return value;
        }
        String item = "dbt_diff_item" + depth;
        String inner = type.endsWith(">") ? type.substring(type.indexOf('<') + 1, type.length() - 1) : "";
        return switch (type.split("[(<]", 2)[0]) {
            case "array" -> "TRANSFORM(" + value + ", " + item + " -> " + canonical(item, inner, depth + 1) + ")";
            case "map" -> map(value, split(inner, ','), item, depth + 1);
            case "struct" -> struct(value, fields(inner), depth);
            // As a string, so that JSON's null is not SQL's.
            case "variant" -> toJson(value);
            case "float", "double" -> "IF(" + value + " = 0, ABS(" + value + "), " + value + ")";
            case "geography", "geometry" -> exactText(value, type);
            default -> value;
        };
    }

    /** Only a string is written faithfully as a key of JSON, so any other map becomes a list of its entries. */
    private static String map(String value, List<String> types, String item, int depth) {
        if (types.size() != 2) {
            return value;
        }
        String entries = "TRANSFORM(ARRAY_SORT(MAP_ENTRIES(" + value + "), (l, r) -> CASE WHEN l.key < r.key THEN -1"
                + " WHEN l.key > r.key THEN 1 ELSE 0 END), " + item + " -> NAMED_STRUCT('key', "
                + canonical(item + ".key", types.get(0), depth) + ", 'value', "
                + canonical(item + ".value", types.get(1), depth) + "))";
        return types.get(0).equals("string") ? "MAP_FROM_ENTRIES(" + entries + ")" : entries;
    }

    private record Field(String name, String type) {}

    private static String struct(String value, List<Field> fields, int depth) {
        if (fields.isEmpty()) {
            return value;
        }
        String members = Sql.list(fields, field -> {
            String member = value + "." + new DatabricksDialect().quote(field.name());
            return DatabricksDialect.string(field.name()) + ", " + canonical(member, field.type(), depth);
        });
        return "IF(" + value + " IS NULL, NULL, NAMED_STRUCT(" + members + "))";
    }

    /**
     * A struct's fields. Empty if they cannot be told apart, since their names come without quotes, and may hold
     * anything or repeat.
     */
    private static List<Field> fields(String list) {
        List<Field> fields = new ArrayList<>();
        for (String definition : split(list, ',')) {
            List<String> parts = split(definition, ':');
            if (parts.size() != 2 || fields.stream().map(Field::name).anyMatch(parts.get(0)::equalsIgnoreCase)) {
                return List.of();
            }
            fields.add(new Field(parts.get(0), parts.get(1)));
        }
        return fields;
    }

    /** Splits at each separator that is outside brackets. Empty if the brackets do not pair up. */
    private static List<String> split(String text, char separator) {
        List<String> parts = new ArrayList<>();
        int open = 0;
        int start = 0;
        for (int i = 0; i < text.length() && open >= 0; i++) {
            char next = text.charAt(i);
            open += next == '<' || next == '(' ? 1 : next == '>' || next == ')' ? -1 : 0;
            if (next == separator && open == 0) {
                parts.add(text.substring(start, i));
                start = i + 1;
            }
        }
        parts.add(text.substring(start));
        return open == 0 ? parts : List.of();
    }
}
