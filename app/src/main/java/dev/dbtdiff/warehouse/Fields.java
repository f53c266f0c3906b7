package dev.dbtdiff.warehouse;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.config.YamlValues;
import dev.dbtdiff.dbt.jinja.Jinja;
import dev.dbtdiff.dbt.jinja.JinjaValues;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** A mapping in profiles.yml. A value is rendered when it is asked for, so an unused one may name an unset variable. */
public final class Fields {
    private final String place;
    private final Map<?, ?> values;
    private final Jinja jinja;

    /** @param place the file and the path to this mapping, for messages */
    Fields(String place, Map<?, ?> values, Jinja jinja) {
        this.place = place;
        this.values = values;
        this.jinja = jinja;
    }

    public List<String> names() {
        return values.keySet().stream().map(String::valueOf).toList();
    }

    /** Whether it is given at all, even as empty text. */
    public boolean has(String name) {
        return raw(name).isPresent();
    }

    public boolean holdsList(String name) {
        return raw(name).filter(List.class::isInstance).isPresent();
    }

    public boolean holdsMapping(String name) {
        return raw(name).filter(Map.class::isInstance).isPresent();
    }

    /** An environment variable as dbt's drivers see it, so with those of a .env file. An empty one counts as unset. */
    public Optional<String> variable(String name) {
        return jinja.variable(name).filter(value -> !value.isEmpty());
    }

    /** The first of these spellings that has a value. */
    public Optional<String> text(String... names) {
        return Arrays.stream(names)
                .flatMap(name -> raw(name).map(value -> render(name, value)).stream())
                .filter(value -> !value.isEmpty())
                .findFirst();
    }

    /** As {@link #text}, but without the space at either end, for a value in which that can only be a typo. */
    public Optional<String> word(String... names) {
        return text(names).map(String::strip).filter(value -> !value.isEmpty());
    }

    public String required(String... names) {
        return word(names).orElseThrow(() -> problem("`" + names[0] + "` is missing. Add it"));
    }

    public Optional<Integer> number(String name) {
        return word(name).map(value -> {
            if (!value.matches("\\d{1,9}(\\.0*)?")) {
                throw problem("`" + name + "` must be a whole number");
            }
            return new BigDecimal(value).intValue();
        });
    }

    public boolean flag(String name) {
        return word(name)
                .map(value ->
                        JinjaValues.flag(value).orElseThrow(() -> problem("`" + name + "` must be true or false")))
                .orElse(false);
    }

    public Optional<Fields> mapping(String name) {
        return raw(name).map(value -> nested(name, value));
    }

    /** The plain items of a list. A single value stands for a list of one. */
    public List<String> texts(String name) {
        return items(name).stream()
                .filter(item -> !(item instanceof Map))
                .map(item -> render(name, item))
                .toList();
    }

    /** The items of a list that are mappings. */
    public List<Fields> mappings(String name) {
        return items(name).stream()
                .filter(item -> item instanceof Map)
                .map(item -> nested(name, item))
                .toList();
    }

    public InputException problem(String what) {
        return new InputException(place + ": " + what + ".");
    }

    private List<?> items(String name) {
        return YamlValues.items(raw(name).orElse(null)).toList();
    }

    private Optional<Object> raw(String name) {
        // YAML reads the name of a target such as 2024 as a number.
        return values.entrySet().stream()
                .filter(entry -> String.valueOf(entry.getKey()).equals(name) && entry.getValue() != null)
                .<Object>map(Map.Entry::getValue)
                .findFirst();
    }

    private Fields nested(String name, Object value) {
        if (value instanceof Map<?, ?> map) {
            return new Fields(place + " > " + name, map, jinja);
        }
        throw problem("`" + name + "` must hold indented `name: value` lines");
    }

    private String render(String name, Object value) {
        if (value instanceof Map || value instanceof List) {
            throw problem("`" + name + "` must be a single value. Put quotes around one that starts with {{");
        }
        try {
            return jinja.render(value.toString());
        } catch (Jinja.Failure e) {
            throw problem("`" + name + "` cannot be read: " + e.getMessage());
        }
    }
}
