package dev.dbtdiff.report;

import dev.dbtdiff.report.words.Phrases;
import java.io.StringWriter;
import java.math.BigDecimal;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonGenerator;
import tools.jackson.core.ObjectWriteContext;
import tools.jackson.core.PrettyPrinter;
import tools.jackson.core.StreamWriteFeature;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.core.util.DefaultIndenter;
import tools.jackson.core.util.DefaultPrettyPrinter;
import tools.jackson.core.util.Separators;

/** An ordered JSON object. It is written without data binding, which would add a third of a second to each command. */
final class Json {
    private final Map<String, @Nullable Object> fields = new LinkedHashMap<>();

    /** @param value a string, number, boolean, enum, list, Json or null */
    Json put(String name, @Nullable Object value) {
        fields.put(name, value);
        return this;
    }

    <T> Json put(String name, List<T> items, Function<T, Json> toJson) {
        return put(name, items.stream().map(toJson).toList());
    }

    <T> Json putNullable(String name, @Nullable T value, Function<T, Json> toJson) {
        return put(name, value == null ? null : toJson.apply(value));
    }

    String text() {
        ObjectWriteContext indented = new ObjectWriteContext.Base() {
            @Override
            public PrettyPrinter getPrettyPrinter() {
                DefaultIndenter indenter = new DefaultIndenter("  ", "\n");
                return new DefaultPrettyPrinter(Separators.createDefaultInstance()
                                .withObjectNameValueSpacing(Separators.Spacing.AFTER)
                                .withArrayEmptySeparator(""))
                        .withArrayIndenter(indenter)
                        .withObjectIndenter(indenter);
            }
        };
        StringWriter text = new StringWriter();
        JsonFactory factory = JsonFactory.builder()
                .enable(StreamWriteFeature.WRITE_BIGDECIMAL_AS_PLAIN)
                .build();
        try (JsonGenerator out = factory.createGenerator(indented, text)) {
            write(out, this);
        }
        // GitHub's runner reads "##[" in a step's output as a command. The escape hides it there, and is the same
        // string to a JSON parser.
        return text.toString().replace("##[", "##\\u005B") + "\n";
    }

    private static void write(JsonGenerator out, @Nullable Object value) {
        if (value instanceof Json object) {
            out.writeStartObject();
            object.fields.forEach((name, field) -> write(out.writeName(name), field));
            out.writeEndObject();
        } else if (value instanceof List<?> list) {
            out.writeStartArray();
            list.forEach(item -> write(out, item));
            out.writeEndArray();
        } else if (value instanceof BigDecimal decimal) {
            out.writeNumber(decimal.stripTrailingZeros());
        } else if (value instanceof Number number) {
            out.writeNumber(number.longValue());
        } else if (value instanceof Boolean flag) {
            out.writeBoolean(flag);
        } else if (value == null) {
            out.writeNull();
        } else {
            out.writeString(value instanceof Enum<?> constant ? Phrases.lower(constant) : value.toString());
        }
    }
}
