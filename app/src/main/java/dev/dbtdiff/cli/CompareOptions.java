package dev.dbtdiff.cli;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.config.Percent;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.Tolerance;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags of {@code compare} that match the settings of a model's {@code dbt_diff} block. */
final class CompareOptions {
    private static final Pattern NAME = Pattern.compile("(?:\"[^\"]*\"|[^,])+");

    @Option(
            names = "--key",
            paramLabel = "COLUMNS",
            description = "What identifies a row, with commas between columns. Without it, whole rows are compared.")
    private List<String> key = new ArrayList<>();

    @Option(names = "--columns", paramLabel = "COLUMNS", description = "Compare only these, and the key.")
    private List<String> columns = new ArrayList<>();

    @Option(names = "--exclude-columns", paramLabel = "COLUMNS", description = "Leave these out.")
    private List<String> excluded = new ArrayList<>();

    @Option(names = "--mask-columns", paramLabel = "COLUMNS", description = "Compare these, but never show a value.")
    private List<String> masked = new ArrayList<>();

    @Option(names = "--where", paramLabel = "SQL", description = "A condition for the rows of both sides.")
    private @Nullable String where;

    @Option(
            names = "--tolerance",
            paramLabel = "COL=VALUE",
            description = "A difference that does not count: 0.01, 0.1%% or 1s. Repeatable.")
    private List<String> tolerances = new ArrayList<>();

    @Option(names = "--sample", paramLabel = "PERCENT", description = "Compare this share of the keys, such as 10%%.")
    private @Nullable String sample;

    @Option(
            names = "--event-time",
            paramLabel = "COLUMN",
            description = "Compare only the span of this column that both sides hold.")
    private @Nullable String eventTime;

    DiffOptions diffOptions(EngineOptions engine) {
        DiffOptions.Builder builder = DiffOptions.builder()
                .key(names("--key", key))
                .includeColumns(names("--columns", columns))
                .excludeColumns(names("--exclude-columns", excluded))
                .maskColumns(names("--mask-columns", masked))
                .tolerances(tolerances())
                .where(where == null || where.isBlank() ? null : where)
                .overlapColumn(eventTime == null ? null : unquote(eventTime))
                .explain(engine.explain())
                .sampleRows(engine.sampleRows())
                .countNulls(true);
        String percent = sample;
        if (percent != null) {
            builder.samplePercent(parse("--sample", () -> Percent.parseSample(percent)));
        }
        return builder.build();
    }

    private Map<String, Tolerance> tolerances() {
        Map<String, Tolerance> byColumn = new LinkedHashMap<>();
        for (String entry : tolerances) {
            int equals = entry.lastIndexOf('=');
            if (equals < 1) {
                throw new InputException(
                        "--tolerance takes a column and a value, such as amount=0.01, not '" + entry + "'.");
            }
            byColumn.put(
                    unquote(entry.substring(0, equals)),
                    parse("--tolerance", () -> Tolerance.parse(entry.substring(equals + 1))));
        }
        return byColumn;
    }

    /** A name that holds a comma goes in double quotes. */
    private static List<String> names(String flag, List<String> values) {
        List<String> names = values.stream()
                .flatMap(value -> NAME.matcher(value).results())
                .map(match -> unquote(match.group()))
                .filter(name -> !name.isEmpty())
                .toList();
        if (names.isEmpty() && !values.isEmpty()) {
            throw new InputException(flag + " is empty. Name a column, or leave the flag out.");
        }
        return names;
    }

    private static String unquote(String text) {
        String name = text.strip();
        return name.matches("(?s)\".+\"") ? name.substring(1, name.length() - 1).replace("\"\"", "\"") : name;
    }

    private static <T> T parse(String flag, Supplier<T> parser) {
        try {
            return parser.get();
        } catch (IllegalArgumentException e) {
            throw new InputException(flag + ": " + e.getMessage(), e);
        }
    }
}
