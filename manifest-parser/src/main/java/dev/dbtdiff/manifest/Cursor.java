package dev.dbtdiff.manifest;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;

/**
 * Walks a JSON stream. Each read consumes the current value whole, and a value of an unexpected type reads as
 * absent, because dbt's schemas change without notice.
 */
final class Cursor {
    private static final long MAX_KEPT_BYTES = 192L << 20;
    private static final long PLAIN_SOURCE_BYTES = 24L << 20;
    private static final long MAX_SOURCE_BYTES = 64L << 20;
    private static final int BYTES_PER_OBJECT = 48;
    private static final int BYTES_PER_REFERENCE = 8;

    private final String file;
    private final JsonParser parser;
    private final @Nullable Object[] recent = new Object[1 << 14];
    private long keptBytes;
    private long sourceBytes;

    Cursor(String file, JsonParser parser) {
        this.file = file;
        this.parser = parser;
    }

    /** Calls the reader at each field's value. It skips whatever the reader leaves unread. */
    void fields(Consumer<String> reader) {
        if (parser.currentToken() != JsonToken.START_OBJECT) {
            parser.skipChildren();
            return;
        }
        while (parser.nextToken() == JsonToken.PROPERTY_NAME) {
            String name = parser.currentName();
            parser.nextToken();
            reader.accept(name);
            parser.skipChildren();
        }
    }

    void field(String wanted, Runnable reader) {
        fields(name -> {
            if (name.equals(wanted)) {
                reader.run();
            }
        });
    }

    void items(Runnable reader) {
        if (parser.currentToken() != JsonToken.START_ARRAY) {
            parser.skipChildren();
            return;
        }
        while (parser.nextToken() != JsonToken.END_ARRAY) {
            reader.run();
            parser.skipChildren();
        }
    }

    boolean atObject() {
        return parser.currentToken() == JsonToken.START_OBJECT;
    }

    boolean atArray() {
        return parser.currentToken() == JsonToken.START_ARRAY;
    }

    /**
     * The current value as text, neither shared nor counted against the memory limit. For text that the caller
     * discards.
     */
    String transientText() {
        JsonToken token = parser.currentToken();
        if (token.isScalarValue() && token != JsonToken.VALUE_NULL) {
            return parser.getString();
        }
        parser.skipChildren();
        return "";
    }

    String text() {
        return keep(transientText());
    }

    @Nullable
    String textOrNull() {
        String text = text();
        return text.isEmpty() ? null : text;
    }

    boolean hasText() {
        return parser.currentToken() == JsonToken.VALUE_STRING && parser.getStringLength() > 0;
    }

    /** A list of strings, or one string in its place. */
    List<String> texts() {
        List<String> texts = new ArrayList<>();
        if (atArray()) {
            items(() -> texts.add(text()));
        } else {
            texts.add(text());
        }
        texts.removeIf(String::isEmpty);
        return keep(List.copyOf(texts));
    }

    Map<String, @Nullable Object> map() {
        Map<String, @Nullable Object> map = new LinkedHashMap<>();
        fields(name -> {
            countMemory(BYTES_PER_REFERENCE, map.size());
            map.put(keep(name), value());
        });
        return keep(map);
    }

    /** A String, Boolean, BigDecimal, List, Map or null. NaN and the infinities come as strings. */
    @Nullable
    Object value() {
        return switch (parser.currentToken()) {
            case START_OBJECT -> map();
            case START_ARRAY -> list();
            case VALUE_TRUE, VALUE_FALSE -> parser.getBooleanValue();
            case VALUE_NUMBER_INT, VALUE_NUMBER_FLOAT -> number();
            case VALUE_NULL -> null;
            default -> text();
        };
    }

    private Object number() {
        try {
            BigDecimal number = new BigDecimal(parser.getString());
            // 1e999999999 is short to write, but not to print.
            return Math.abs((long) number.scale()) > 1000 ? text() : number;
        } catch (NumberFormatException notFinite) {
            return text();
        }
    }

    private List<@Nullable Object> list() {
        List<@Nullable Object> list = new ArrayList<>();
        items(() -> {
            countMemory(BYTES_PER_REFERENCE, list.size());
            list.add(value());
        });
        return keep(list.isEmpty() ? List.of() : Collections.unmodifiableList(list));
    }

    /**
     * Stores SQL or Jinja. Null for blank text, and for all text past the limit: such a project is still diffed, but
     * nothing is replayed.
     */
    @Nullable
    SourceText keepSource(String text) {
        if (text.isBlank() || sourceBytes > MAX_SOURCE_BYTES) {
            return null;
        }
        SourceText kept = sourceBytes < PLAIN_SOURCE_BYTES ? SourceText.plain(text) : SourceText.packed(text);
        sourceBytes += kept.size() + BYTES_PER_OBJECT;
        return kept;
    }

    String keep(String text) {
        return share(text, text.length());
    }

    <T> List<T> keep(List<T> list) {
        return share(list, (long) list.size() * BYTES_PER_REFERENCE);
    }

    Map<String, @Nullable Object> keep(Map<String, @Nullable Object> map) {
        return map.isEmpty()
                ? Collections.emptyMap()
                : share(Collections.unmodifiableMap(map), (long) map.size() * BYTES_PER_OBJECT);
    }

    /**
     * Returns an equal value that was seen recently, if there is one, so that nodes share it. A table of every value
     * would share little more, and would not fit the processor's cache.
     */
    @SuppressWarnings("unchecked")
    <T> T share(T value, long bytes) {
        int hash = value.hashCode();
        int slot = (hash ^ (hash >>> 16)) & (recent.length - 1);
        Object known = recent[slot];
        if (known != null && known.equals(value)) {
            countMemory(BYTES_PER_REFERENCE, 0);
            return (T) known;
        }
        recent[slot] = value;
        countMemory(bytes + 2 * BYTES_PER_OBJECT, 0);
        return value;
    }

    /** Keeps a rough count of the memory held, so that a hostile file ends in an error and not in an exhausted heap. */
    private void countMemory(long bytes, int collectionSize) {
        keptBytes += bytes;
        if (keptBytes > MAX_KEPT_BYTES || collectionSize >= 100_000) {
            throw problem("is past a limit. The limits are 192 MiB of names and settings,"
                    + " and 100,000 entries in one setting.");
        }
    }

    ArtifactException problem(String problem) {
        return new ArtifactException(file, problem);
    }
}
