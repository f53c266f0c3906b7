package dev.dbtdiff.config;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads parsed YAML whose shape is not certain, and never fails on a wrong one. */
public final class YamlValues {
    private YamlValues() {}

    /** A list's items without its nulls. A single value stands for a list of one. */
    public static Stream<?> items(@Nullable Object value) {
        return value instanceof List<?> list ? list.stream().filter(Objects::nonNull) : Stream.ofNullable(value);
    }

    /** A modifiable copy of a mapping, with its keys as text. Any other value gives an empty one. */
    public static Map<String, @Nullable Object> mapping(@Nullable Object value) {
        Map<String, @Nullable Object> mapping = new LinkedHashMap<>();
        if (value instanceof Map<?, ?> map) {
            map.forEach((key, inner) -> mapping.put(String.valueOf(key), inner));
        }
        return mapping;
    }
}
