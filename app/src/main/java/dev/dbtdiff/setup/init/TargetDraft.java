package dev.dbtdiff.setup.init;

import dev.dbtdiff.config.UserFiles;
import dev.dbtdiff.dbt.jinja.JinjaLexer;
import dev.dbtdiff.warehouse.CiProfile;
import dev.dbtdiff.warehouse.Secrets;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Writes a target for a job, based on one of the user's own. Every secret in it becomes an environment variable. */
final class TargetDraft {
    private final String side;

    /** @param side CI, PRODUCTION or PREVIEW, which goes into the names of the variables that only this target reads */
    TargetDraft(String side) {
        this.side = side;
    }

    /**
     * Whether the field may hold a secret. This is wider than {@link Secrets#isSecret}, since a false match costs
     * little here.
     */
    static boolean isSecret(String field) {
        return field.matches("(?i).*(pass|pwd|secret|token|key|credential|connection_string).*")
                && !field.matches("(?i).*(_path|file|_ur[il]|_endpoint)");
    }

    static boolean isSecret(String field, String value) {
        return (isSecret(field) && !value.matches("true|false"))
                || !Secrets.IN_URLS.redact(value).equals(value);
    }

    /**
     * A target with credentials of its own. Only the warehouse's address comes from the example, which may sign in as a
     * person or as production.
     */
    Map<Object, Object> withNewCredentials(String type, CiProfile profile, Map<?, ?> example) {
        Map<Object, Object> fields = new LinkedHashMap<>(Map.of("type", type));
        fields.putAll(UserFiles.parseYaml("template", profile.template()));
        if (profile.copiedFields().isEmpty()) {
            fields.putAll(example);
        }
        for (String spellings : Stream.concat(profile.copiedFields().stream(), Stream.of("threads"))
                .toList()) {
            String[] names = spellings.split("\\|", -1);
            Stream.of(names)
                    .map(example::get)
                    .filter(Objects::nonNull)
                    .findFirst()
                    .ifPresent(value -> fields.put(names[0], value));
            if (Stream.of(names).anyMatch(name -> holdsNested(example, name))) {
                // The mapping is copied whole, and dbt refuses a field that is given twice.
                fields.remove(names[0]);
            }
            if (fields.containsKey(names[0]) && fields.get(names[0]) == null) {
                fields.put(names[0], EnvVariable.call("DBT_WAREHOUSE_" + asVariableName(names[0])));
            }
        }
        return withoutSecrets("", fields, true);
    }

    private static boolean holdsNested(Map<?, ?> example, String path) {
        String[] steps = path.split("/", 2);
        return steps.length == 2 && example.get(steps[0]) instanceof Map<?, ?> inner && inner.get(steps[1]) != null;
    }

    Map<Object, Object> copy(Map<?, ?> example) {
        return withoutSecrets("", example, false);
    }

    /** @param place tells apart the same field in several items of a list */
    private Map<Object, Object> withoutSecrets(String place, Map<?, ?> fields, boolean fillBlanks) {
        Map<Object, Object> safe = new LinkedHashMap<>();
        fields.forEach((field, value) -> {
            if (value != null || fillBlanks) {
                safe.put(field, safeValue(place, String.valueOf(field), value, fillBlanks));
            }
        });
        return safe;
    }

    private Object safeValue(String place, String field, @Nullable Object value, boolean fillBlanks) {
        if (value instanceof Map<?, ?> map) {
            return withoutSecrets(place, map, fillBlanks);
        }
        if (value instanceof List<?> list) {
            List<Object> items = new ArrayList<>();
            list.forEach(item -> items.add(safeValue(field + "_" + (items.size() + 1) + "_", field, item, false)));
            return items;
        }
        String text = String.valueOf(value);
        boolean secret = isSecret(field, text);
        if (value != null && !secret) {
            return value;
        }
        // A variable's default may be the secret itself, so only its name is kept.
        return EnvVariable.call(JinjaLexer.pieces(text).stream()
                .findFirst()
                .filter(first -> text.endsWith("}}"))
                .flatMap(EnvVariable::readBy)
                .orElse((secret ? "DBT_ENV_SECRET_" : "DBT_") + side + "_" + asVariableName(place + field)));
    }

    private static String asVariableName(String field) {
        return field.toUpperCase(Locale.ROOT).replaceAll("\\W", "_");
    }
}
