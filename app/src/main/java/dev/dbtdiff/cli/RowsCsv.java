package dev.dbtdiff.cli;

import dev.dbtdiff.cli.output.AtomicFile;
import dev.dbtdiff.config.InputException;
import dev.dbtdiff.core.Cell;
import dev.dbtdiff.core.RowSink;
import dev.dbtdiff.core.SampleRow;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Writes differing rows as they arrive. A modified row takes two lines, production's and then the PR's. */
final class RowsCsv implements RowSink {
    /** Without it, Excel reads UTF-8 as a legacy code page. */
    private static final String BYTE_ORDER_MARK = "\uFEFF";

    /**
     * The start of a value that a spreadsheet would run as a formula, and that therefore gets an apostrophe in front. A
     * value that starts with an apostrophe gets one too, so that a reader can always strip the first.
     */
    private static final Pattern FORMULA_START = Pattern.compile("['\\t\\r\\n]|[\\s\\p{Z}]*[=+\\-@＝＋－＠]");

    private static final Pattern NUMBER = Pattern.compile("-?\\d+(\\.\\d+)?([eE][+-]?\\d+)?");

    private final Writer out;
    private long rows;

    private RowsCsv(Writer out) {
        this.out = out;
    }

    /** Gives the number of rows. */
    static long write(Path file, Consumer<RowSink> source) {
        AtomicLong written = new AtomicLong();
        try {
            AtomicFile.write(file, out -> {
                out.write(BYTE_ORDER_MARK);
                RowsCsv csv = new RowsCsv(out);
                source.accept(csv);
                written.set(csv.rows);
            });
            return written.get();
        } catch (IOException | UncheckedIOException e) {
            throw new InputException(
                    file + " cannot be written. Check the path, its permissions and the free space.", e);
        }
    }

    @Override
    public void columns(List<String> names) {
        line(
                Stream.of("dbt_diff_status", "dbt_diff_side", "dbt_diff_changed"),
                names.stream().map(RowsCsv::field));
    }

    @Override
    public void row(SampleRow row) {
        rows++;
        if (row.kind() != SampleRow.Kind.ADDED) {
            side(row, "production", row.production());
        }
        if (row.kind() != SampleRow.Kind.REMOVED) {
            side(row, "PR", row.pr());
        }
    }

    private void side(SampleRow row, String side, List<Cell> cells) {
        String changed = row.changed().isEmpty() ? "" : field(String.join(", ", row.changed()));
        line(
                Stream.of(row.kind().name().toLowerCase(Locale.ROOT), side, changed),
                cells.stream().map(RowsCsv::field));
    }

    private void line(Stream<String> ours, Stream<String> theirs) {
        try {
            out.write(Stream.concat(ours, theirs).collect(Collectors.joining(",", "", "\r\n")));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** NULL is an empty field, while the empty string is two quotes. */
    private static String field(Cell cell) {
        String text = cell.text();
        if (text == null) {
            return cell.hidden() ? "****" : "";
        }
        return field(text);
    }

    private static String field(String text) {
        if (NUMBER.matcher(text).matches()) {
            return text;
        }
        return (FORMULA_START.matcher(text).lookingAt() ? "\"'" : "\"") + text.replace("\"", "\"\"") + '"';
    }
}
