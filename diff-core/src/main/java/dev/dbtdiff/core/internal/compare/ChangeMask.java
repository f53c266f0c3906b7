package dev.dbtdiff.core.internal.compare;

import dev.dbtdiff.core.internal.jdbc.QueryBatch;
import dev.dbtdiff.core.internal.jdbc.SharedScan;
import dev.dbtdiff.core.internal.sql.ColumnType;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.DiffSide;
import dev.dbtdiff.core.internal.sql.Sql;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * Packs what happened to each column of a pair of rows into a few integers, so that a pair stays narrow however wide
 * the table is. A column has two bits: one for "differs within tolerance" and one for "changed".
 */
public final class ChangeMask {
    /** Thirty bits fit a signed 32-bit integer. */
    private static final int COLUMNS_PER_WORD = 15;

    private static final int CHANGED_BITS = 0x2AAAAAAA;

    private final Dialect dialect;
    private final List<ComparedColumn> columns;
    private final Map<ComparedColumn, ColumnSurvey.Found> surveyed;
    private final List<String> words = new ArrayList<>();

    ChangeMask(Dialect dialect, List<ComparedColumn> columns, Map<ComparedColumn, ColumnSurvey.Found> surveyed) {
        this.surveyed = surveyed;
        this.dialect = dialect;
        this.columns = columns;
        for (int i = 0; i < columns.size(); i += COLUMNS_PER_WORD) {
            words.add("m" + words.size());
        }
    }

    /** A column's two values in a pair of rows. */
    record Versions(String before, String after, ColumnType type) {}

    /** Select-list items that compare some columns in two relations, and are zero where {@code unpaired} holds. */
    List<String> select(List<ComparedColumn> tested, String unpaired) {
        return named(words(tested, unpaired, column -> new Versions(column.in("p"), column.in("r"), column.type())));
    }

    /** The SQL for each word, taking all but the tested columns to be equal. */
    List<String> words(List<ComparedColumn> tested, String unpaired, Function<ComparedColumn, Versions> values) {
        Equality equality = new Equality(dialect);
        Set<ComparedColumn> wanted = Set.copyOf(tested);
        return Sql.each(Sql.batches(columns, COLUMNS_PER_WORD), word -> {
            List<String> allSame = new ArrayList<>();
            List<String> states = new ArrayList<>();
            for (int i = 0; i < word.size(); i++) {
                ComparedColumn column = word.get(i);
                ColumnSurvey.Found found = surveyed.getOrDefault(column, ColumnSurvey.Found.BOTH);
                if (wanted.contains(column) && found != ColumnSurvey.Found.NOTHING) {
                    Versions both = values.apply(column);
                    String same = equality.same(both.before(), both.after(), both.type());
                    int differs = found == ColumnSurvey.Found.ONLY_WITHIN_TOLERANCE ? closeBit(i) : changedBit(i);
                    String close = column.tolerant() && found == ColumnSurvey.Found.BOTH
                            ? " WHEN " + equality.close(both.before(), both.after(), column) + " THEN " + closeBit(i)
                            : "";
                    allSame.add(same);
                    states.add("CASE WHEN " + same + " THEN 0" + close + " ELSE " + differs + " END");
                }
            }
            // Most pairs are equal, and one condition settles those faster than a sum does.
            return states.isEmpty()
                    ? "0"
                    : "CASE WHEN " + Sql.all(allSame) + " THEN 0 WHEN " + unpaired + " THEN 0 ELSE "
                            + String.join(" + ", states) + " END";
        });
    }

    List<String> named(List<String> sql) {
        return IntStream.range(0, sql.size())
                .mapToObj(i -> sql.get(i) + " AS " + words.get(i))
                .toList();
    }

    List<String> wordNames() {
        return words;
    }

    /** True where a column that is not in the key has changed. */
    public String changed(ComparedColumn column) {
        int at = columns.indexOf(column);
        return dialect.bitAnd(words.get(at / COLUMNS_PER_WORD), changedBit(at)) + " <> 0";
    }

    String anyDifference() {
        return Sql.any(Sql.each(words, word -> word + " <> 0"));
    }

    String anyChange() {
        return Sql.any(Sql.each(words, word -> dialect.bitAnd(word, CHANGED_BITS) + " <> 0"));
    }

    /** Asks, for each column, how many of the pairs have it changed and how many within tolerance. */
    Supplier<Map<ComparedColumn, Counts>> count(QueryBatch batch, String pairs) {
        List<String> aggregates = new ArrayList<>();
        for (int i = 0; i < columns.size(); i++) {
            aggregates.add(countBit(i, changedBit(i)));
            if (columns.get(i).tolerant()) {
                aggregates.add(countBit(i, closeBit(i)));
            }
        }
        Supplier<QueryBatch.Row> answer = batch.counts(aggregates, pairs);
        return () -> {
            QueryBatch.Row row = answer.get();
            Map<ComparedColumn, Counts> counts = new HashMap<>();
            int at = 0;
            for (ComparedColumn column : columns) {
                long changed = row.count(at++);
                counts.put(column, new Counts(changed, column.tolerant() ? row.count(at++) : 0));
            }
            return counts;
        };
    }

    /** Asks for the same counts in a shared scan of {@link AlignedRows}. */
    Supplier<Map<ComparedColumn, Counts>> count(SharedScan scan, String condition) {
        List<Supplier<BitCounts>> answers =
                Sql.each(words, word -> BitCounts.ask(scan, condition + " AND " + word + " <> 0", word));
        return () -> {
            List<BitCounts> bits = Sql.each(answers, Supplier::get);
            Map<ComparedColumn, Counts> counts = new HashMap<>();
            for (int i = 0; i < columns.size(); i++) {
                BitCounts word = bits.get(i / COLUMNS_PER_WORD);
                int closeBit = 2 * (i % COLUMNS_PER_WORD);
                counts.put(
                        columns.get(i), new Counts(word.of(DiffSide.PR, closeBit + 1), word.of(DiffSide.PR, closeBit)));
            }
            return counts;
        };
    }

    public record Counts(long changed, long withinTolerance) {
        public static final Counts NONE = new Counts(0, 0);
    }

    /** The changes in all the words as one text, for {@link #changedNames}. */
    String asText(List<String> sql) {
        return sql.isEmpty()
                ? "''"
                : Sql.chain(
                        " || ',' || ",
                        Sql.each(sql, word -> dialect.text(dialect.bitAnd(word, CHANGED_BITS), ColumnType.BIGINT)));
    }

    String noChangeAsText() {
        return "'" + Sql.join(",", words, word -> "0") + "'";
    }

    List<String> changedNames(String text) {
        String[] values = text.split(",", -1);
        return IntStream.range(0, columns.size())
                .filter(i -> (Integer.parseInt(values[i / COLUMNS_PER_WORD]) & changedBit(i)) != 0)
                .mapToObj(i -> columns.get(i).name())
                .toList();
    }

    private String countBit(int column, int bit) {
        return Sql.countIf(dialect.bitAnd(words.get(column / COLUMNS_PER_WORD), bit) + " <> 0");
    }

    private static int closeBit(int column) {
        return 1 << (2 * (column % COLUMNS_PER_WORD));
    }

    private static int changedBit(int column) {
        return 2 * closeBit(column);
    }
}
