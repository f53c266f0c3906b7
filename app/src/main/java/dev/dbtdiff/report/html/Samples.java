package dev.dbtdiff.report.html;

import dev.dbtdiff.core.SampleRow;
import dev.dbtdiff.core.TableDiff;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * A model's sample rows, with the key first, then the columns that change in them, then some of the rest.
 *
 * @param leftOut how many columns did not fit
 * @param hidesChanges whether any of those may differ in these rows
 */
record Samples(List<Field> fields, List<SampleRow> rows, int leftOut, boolean hidesChanges) {
    private static final int MAX_UNCHANGED = 20;

    /** @param index the column's place among a row's cells */
    record Field(String name, int index) {}

    static Samples of(TableDiff diff, int mostColumns) {
        Set<String> changed =
                diff.samples().stream().flatMap(row -> row.changed().stream()).collect(Collectors.toSet());
        // Without a key it is not known which columns of a row changed, so all of them are relevant.
        int relevant = diff.key().isEmpty() ? diff.columns().size() : diff.key().size() + changed.size();
        List<Field> fields = IntStream.range(0, diff.columns().size())
                .mapToObj(index -> new Field(diff.columns().get(index).name(), index))
                .sorted(Comparator.comparing((Field field) -> !diff.key().contains(field.name()))
                        .thenComparing(field -> !changed.contains(field.name())))
                .limit(Math.min(mostColumns, relevant + MAX_UNCHANGED))
                .toList();
        return new Samples(fields, diff.samples(), diff.columns().size() - fields.size(), fields.size() < relevant);
    }
}
