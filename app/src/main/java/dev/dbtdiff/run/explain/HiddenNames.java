package dev.dbtdiff.run.explain;

import dev.dbtdiff.core.Cell;
import dev.dbtdiff.core.Column;
import dev.dbtdiff.dbt.masks.WrittenText;
import dev.dbtdiff.gate.verdict.CodeEdit;
import dev.dbtdiff.gate.verdict.ColumnRef;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.gate.verdict.Subject;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Replaces the column names that may be masked values, such as those that a pivot makes, by numbered placeholders. */
final class HiddenNames {
    private static final Pattern SQL_PIECE =
            Pattern.compile("'((?:[^']|'')*+)'?|\"((?:[^\"]|\"\")*+)\"?|`([^`]*+)`?|([\\p{L}\\p{N}_]++)");
    private static final Pattern QUOTED = Pattern.compile("`([^`]*+)`");
    private static final Pattern ENUM_LABELS = Pattern.compile("ENUM\\((?:'(?:[^']|'')*+'(?:, )?)++\\)");

    private final WrittenText written;
    private final Map<String, String> placeholders = new LinkedHashMap<>();

    /**
     * @param columns all the names that can appear. Those that occur in the project's code are not data, and are kept
     */
    HiddenNames(Collection<String> columns, WrittenText written) {
        this.written = written;
        new TreeSet<>(columns)
                .stream()
                        .filter(name -> !written.has(name))
                        .forEach(name -> placeholders.put(name, "(hidden " + (placeholders.size() + 1) + ")"));
    }

    /** The names of the columns that a part of a report lists. */
    static Set<String> columnsIn(Object part) {
        Set<String> names = new TreeSet<>();
        RecordCopier.copy(part, (component, value) -> {
            if (value instanceof Column column) {
                names.add(column.name());
            }
            return null;
        });
        return names;
    }

    /** DuckDB spells out all the values of an enum in its type. */
    static <T> T withoutEnumLabels(T part) {
        return RecordCopier.copy(
                part,
                (component, value) -> value instanceof String text && text.contains("ENUM(")
                        ? ENUM_LABELS.matcher(text).replaceAll("ENUM(…)")
                        : value instanceof Cell ? value : null);
    }

    /** Any part of a report, with the names replaced wherever they stand. */
    <T> T in(T part) {
        return RecordCopier.copy(part, (component, value) -> {
            if (value instanceof Cell || value instanceof Subject) {
                return value;
            }
            if (value instanceof Notice notice && notice.is(NoticeCode.VALUES_HIDDEN)) {
                return Notice.info(NoticeCode.VALUES_HIDDEN, inReason(notice.message()));
            }
            if (value instanceof CodeEdit edit) {
                return RecordCopier.copy(
                        edit,
                        (field, text) -> text instanceof String sql && (field.equals("before") || field.equals("after"))
                                ? inSql(sql)
                                : text instanceof String name ? placeholders.getOrDefault(name, name) : null);
            }
            if (!(value instanceof String text)) {
                return null;
            }
            return switch (component) {
                case "uniqueId", "code", "type" -> text;
                case "inspectSql" -> placeholders.isEmpty() ? text : "";
                default -> placeholders.getOrDefault(text, inMessage(text));
            };
        });
    }

    /** Replaces the names only where a {@link ColumnRef} refers to a column of these nodes. */
    <T> T inReferences(T part, Set<String> uniqueIds) {
        return RecordCopier.copy(
                part,
                (component, value) -> value instanceof ColumnRef ref && uniqueIds.contains(ref.uniqueId())
                        ? new ColumnRef(
                                ref.uniqueId(), ref.name(), placeholders.getOrDefault(ref.column(), ref.column()))
                        : null);
    }

    /** Hides the names in a reason why lineage failed, where they are not quoted. */
    String inReason(String reason) {
        String text = reason;
        for (String name : placeholders.keySet().stream()
                .sorted(Comparator.comparing(String::length).reversed())
                .toList()) {
            text = WrittenText.whole(name).matcher(text).replaceAll("…");
        }
        return text;
    }

    /** A message quotes a name alone, or after its model's. */
    private String inMessage(String message) {
        return QUOTED.matcher(message)
                .replaceAll(quoted -> Matcher.quoteReplacement(placeholders.keySet().stream()
                        .filter(name -> quoted.group().equals("`" + name.replace('`', '\'') + "`")
                                || quoted.group(1).endsWith("." + name.replace('`', '\'')))
                        .findFirst()
                        .map(name -> "`"
                                + quoted.group(1).substring(0, quoted.group(1).length() - name.length())
                                + placeholders.get(name) + "`")
                        .orElse(quoted.group())));
    }

    /** Replaces by "…" each word, name and literal that does not occur in the project's code. */
    private String inSql(String sql) {
        return SQL_PIECE.matcher(sql).replaceAll(piece -> {
            String content = Stream.of(1, 2, 3, 4)
                    .<@Nullable String>map(piece::group)
                    .flatMap(Stream::ofNullable)
                    .findFirst()
                    .orElse("");
            return content.isBlank() || written.has(content) ? Matcher.quoteReplacement(piece.group()) : "…";
        });
    }
}
