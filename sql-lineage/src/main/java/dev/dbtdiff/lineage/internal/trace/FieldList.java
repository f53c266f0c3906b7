package dev.dbtdiff.lineage.internal.trace;

import dev.dbtdiff.lineage.internal.parse.Tokens;
import dev.dbtdiff.lineage.internal.parse.UntraceableSqlException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Columns in order, and perhaps others whose names are not known. */
final class FieldList {
    static final FieldList NONE = new FieldList(List.of(), List.of());

    final List<Field> listed;
    final List<UnknownColumns> unknown;
    private @Nullable Map<String, List<Field>> byKey;

    FieldList(List<Field> listed, List<UnknownColumns> unknown) {
        this.listed = listed;
        this.unknown = unknown;
    }

    /** The columns of that name, or else the unnamed ones to which a warehouse may have given it. */
    List<Field> find(String key) {
        if (listed.isEmpty()) {
            return List.of();
        }
        if (byKey == null) {
            byKey = new HashMap<>();
            for (Field field : listed) {
                for (String each : field.keys()) {
                    byKey.computeIfAbsent(each, unused -> new ArrayList<>(1)).add(field);
                }
            }
            byKey.values().stream()
                    .filter(same -> same.size() > 1 && same.stream().anyMatch(Field::named))
                    .forEach(same -> same.removeIf(field -> !field.named()));
        }
        return byKey.getOrDefault(key, List.of());
    }

    /**
     * The sets of unknown columns that could hold this name. A table is preferred to a table function, whose columns
     * are rarely used without a qualifier.
     */
    List<UnknownColumns> mayHold(String key) {
        List<UnknownColumns> open =
                unknown.stream().filter(each -> !each.hidden().contains(key)).toList();
        List<UnknownColumns> proven =
                open.stream().filter(each -> each.proven().contains(key)).toList();
        List<UnknownColumns> tables =
                open.stream().filter(each -> each.relation() != null).toList();
        return !proven.isEmpty() ? proven : !tables.isEmpty() ? tables : open;
    }

    /** Whether it is all the columns of one table, and no others, and their names are not known. */
    boolean isOneStar() {
        return listed.isEmpty() && unknown.size() == 1;
    }

    /** Every column, for a caller that goes by position or needs every name. It fails if some are unknown. */
    List<Field> all() {
        if (!unknown.isEmpty()) {
            throw namesUnknown(unknown.get(0));
        }
        return listed;
    }

    static UntraceableSqlException namesUnknown(UnknownColumns columns) {
        return new UntraceableSqlException("the columns of "
                + (columns.relation() == null ? "a table function" : columns.relation()) + " are not known");
    }

    List<Value> values(ValueFactory values) {
        List<Value> all = new ArrayList<>();
        listed.forEach(field -> all.add(field.value()));
        unknown.forEach(more -> all.add(more.all(values)));
        return all;
    }

    /** The whole row as one value, in which the names are keys. */
    Value row(ValueFactory values) {
        return values.step(
                "row " + values.digest(listed.stream().map(Field::name).toList()), null, values(values), List.of());
    }

    FieldList placed(String place, ValueFactory values) {
        return new FieldList(
                listed.stream()
                        .map(field -> field.with(values.placed(field.value(), place)))
                        .toList(),
                unknown.stream().map(each -> each.placed(place, values)).toList());
    }

    /** With its first columns under new names, as after {@code t (a, b)}. */
    FieldList renamed(List<Integer> names, Tokens tokens) {
        if (names.isEmpty()) {
            return this;
        }
        List<Field> fields = new ArrayList<>(all());
        if (names.size() > fields.size()) {
            throw new UntraceableSqlException(
                    "there is no column for the name " + tokens.describe(names.get(fields.size())));
        }
        for (int i = 0; i < names.size(); i++) {
            fields.set(i, Field.named(tokens, names.get(i), fields.get(i).value()));
        }
        return new FieldList(fields, List.of());
    }
}
