package dev.dbtdiff.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.ColumnDiff;
import dev.dbtdiff.core.SchemaDiff;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.gate.verdict.CodeEdit;
import dev.dbtdiff.gate.verdict.Diffs;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.report.words.Phrases;
import java.net.URLEncoder;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Which of a root cause's edits account for its effect, and where they are. */
public final class Edits {
    private static final int PER_LINE = 2;

    private Edits() {}

    /**
     * The edits that account for a diff, in the order in which the finding describes their effects. All the edits, if
     * none can be tied to the diff.
     *
     * @param leads whether a column is the one that the finding is mainly about
     */
    static List<CodeEdit> behind(TableDiff declared, List<CodeEdit> edits, Predicate<String> leads) {
        TableDiff diff = Diffs.onBestKey(declared);
        List<String> columns = Stream.of(
                        diff.changedColumns().stream().map(ColumnDiff::name),
                        diff.schema().removed().stream().map(Column::name),
                        diff.schema().retyped().stream().map(SchemaDiff.Retyped::name),
                        diff.schema().added().stream().map(Column::name))
                .flatMap(Function.identity())
                .sorted(Comparator.comparing(column -> !leads.test(column)))
                .toList();
        List<CodeEdit> ofRows = edits.stream().filter(CodeEdit::rows).toList();
        List<CodeEdit> ofColumns = columns.stream()
                .flatMap(column -> ofColumn(column, edits).stream())
                .toList();
        List<CodeEdit> ordered = (Diffs.addsOrRemovesRows(diff)
                        ? Stream.of(ofRows, ofColumns)
                        : Stream.of(ofColumns, ofRows))
                .flatMap(List::stream)
                .distinct()
                .toList();
        return ordered.isEmpty() ? edits : ordered;
    }

    public static List<CodeEdit> ofColumn(String column, List<CodeEdit> edits) {
        return edits.stream()
                .filter(edit -> edit.columns().stream().anyMatch(column::equalsIgnoreCase))
                .toList();
    }

    /** In their order, with those on one line together: a join and its condition are one edit to a reader. */
    static List<List<CodeEdit>> byLine(List<CodeEdit> edits) {
        return List.copyOf(edits.stream()
                .collect(Collectors.groupingBy(
                        edit -> edit.line() == null ? (Object) edit : place(edit),
                        LinkedHashMap::new,
                        Collectors.toList()))
                .values());
    }

    /** What the edits on one line do. */
    static String phrase(List<CodeEdit> onOneLine) {
        List<String> phrases = onOneLine.stream()
                .map(edit -> ExpressionDiff.of(edit).phrase())
                .distinct()
                .toList();
        int more = phrases.size() - PER_LINE;
        return phrases.stream()
                .limit(PER_LINE)
                .collect(Collectors.joining("; ", "", more > 0 ? ";" + Phrases.andMore(more, "edit") : ""));
    }

    /** Such as "`models/orders.sql`, line 7". */
    public static String place(CodeEdit edit) {
        return place(edit.path(), edit.line());
    }

    /** Like {@link #place(CodeEdit)}, with only the file's name. */
    static String shortPlace(CodeEdit edit) {
        return place(edit.path().substring(edit.path().lastIndexOf('/') + 1), edit.line());
    }

    private static String place(String file, @Nullable Integer line) {
        return Notice.quote(file) + (line == null ? "" : ", line " + line);
    }

    /** The file's path in the repository, unless it is unknown or leads out of it. */
    static Optional<String> inRepository(CodeEdit edit) {
        return Optional.ofNullable(edit.repositoryPath())
                .filter(path -> Stream.of(path.split("/", -1)).noneMatch(part -> part.matches("\\.{0,2}")));
    }

    /** @param files the address of the repository's files at the PR's commit */
    static @Nullable String url(CodeEdit edit, @Nullable String files) {
        return files == null
                ? null
                : inRepository(edit)
                        .map(path -> files + "/"
                                + URLEncoder.encode(path, UTF_8)
                                        .replace("+", "%20")
                                        .replace("%2F", "/")
                                + (edit.line() == null ? "" : "#L" + edit.line()))
                        .orElse(null);
    }
}
