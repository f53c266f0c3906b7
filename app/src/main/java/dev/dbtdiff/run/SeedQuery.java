package dev.dbtdiff.run;

import dev.dbtdiff.config.UserFiles;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.manifest.Manifest;
import dev.dbtdiff.manifest.Node;
import dev.dbtdiff.warehouse.SeedRules;
import dev.dbtdiff.warehouse.SupportedWarehouse;
import dev.dbtdiff.warehouse.SupportedWarehouses;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Writes a seed's file as a query, with the types that dbt would give its columns. It declines where it is not sure of them. */
public final class SeedQuery {
    public static final int MAX_BYTES = 256 * 1024;
    private static final int MAX_UNIONS = 1000;

    private static final Pattern NUMBER = Pattern.compile("[+-]?(\\d+\\.?\\d*|\\.\\d+)");
    private static final Pattern DATE = Pattern.compile("\\d{4}-\\d\\d-\\d\\d");
    private static final Pattern TIME = Pattern.compile("\\d{4}-\\d\\d-\\d\\d[ T]\\d\\d:\\d\\d:\\d\\d");

    /**
     * Text that dbt may read as a number or a time, such as $1,000 and 5%. A column of only such values gets no query.
     */
    private static final Pattern DOUBTFUL = Pattern.compile(
            "(?i)[\\p{Sc}%+-]*([\\p{Nd},._]+(e[+-]?\\d+)?|s?nan|inf(inity)?)[\\p{Sc}%]*|\\d{4}-\\d\\d?-\\d\\d?|\\d{4}[\\dW-]*[ T][\\d:.,+Z-]+");

    private final SupportedWarehouse warehouse;
    private final Node seed;

    private SeedQuery(SupportedWarehouse warehouse, Node seed) {
        this.warehouse = warehouse;
        this.seed = seed;
    }

    /** For those of the nodes that are the project's own seeds, by their unique ids. */
    public static Map<String, String> of(Manifest manifest, Set<String> uniqueIds, Path projectDir) {
        Project project = new Project(manifest);
        Map<String, String> queries = new HashMap<>();
        for (Node node : project.nodes(uniqueIds)) {
            Path file = projectDir.resolve(node.path());
            if (node.kind() == Node.Kind.SEED
                    && project.owns(node)
                    && Files.isRegularFile(file)
                    && file.toFile().length() <= MAX_BYTES) {
                SupportedWarehouses.supported(manifest.metadata().adapter())
                        .flatMap(warehouse -> new SeedQuery(warehouse, node).write(UserFiles.readText(file)))
                        .ifPresent(sql -> queries.put(node.uniqueId(), sql));
            }
        }
        return queries;
    }

    private Optional<String> write(String text) {
        List<List<String>> lines = parse(text, Objects.requireNonNullElse(seed.configText("delimiter"), ","));
        if (lines.isEmpty()
                || text.contains("\0")
                || (escapes() && text.contains("${"))
                || lines.stream().anyMatch(line -> line.size() != lines.get(0).size())
                || (!warehouse.seedRules().hasValuesLists() && lines.size() > MAX_UNIONS)) {
            return Optional.empty();
        }
        List<String> header = lines.get(0);
        List<List<String>> rows = lines.subList(1, lines.size());
        List<String> casts = new ArrayList<>();
        List<List<String>> literals = new ArrayList<>();
        for (int i = 0; i < header.size(); i++) {
            int column = i;
            List<String> values = rows.stream().map(row -> row.get(column)).toList();
            Optional<String> declared = seed.config().get("column_types") instanceof Map<?, ?> types
                    ? Optional.ofNullable(types.get(header.get(i))).map(Object::toString)
                    : Optional.empty();
            Optional<SeedRules.Type> inferred =
                    declared.isPresent() ? Optional.of(SeedRules.Type.TEXT) : typeOf(values);
            Optional<String> name = name(header.get(i));
            if (inferred.isEmpty()
                    || name.isEmpty()
                    || !declared.orElse("x").matches("[\\w ]+(\\([\\d, ]+\\))?[\\w ]*(\\[])?")) {
                return Optional.empty();
            }
            String type = declared.map(warehouse::columnType)
                    .orElseGet(() -> warehouse.seedRules().name(inferred.get(), values));
            casts.add("CAST(c" + i + " AS " + type + ") AS " + name.get());
            literals.add(
                    rows.isEmpty()
                            ? List.of("NULL")
                            : values.stream()
                                    .map(value -> literal(value, inferred.get()))
                                    .toList());
        }
        return Optional.of("SELECT " + String.join(", ", casts) + " FROM " + table(literals)
                + (rows.isEmpty() ? " WHERE 1 = 0" : ""));
    }

    private String table(List<List<String>> columns) {
        boolean list = warehouse.seedRules().hasValuesLists();
        Stream<String> rows = IntStream.range(0, columns.get(0).size())
                .mapToObj(row -> IntStream.range(0, columns.size())
                        .mapToObj(i -> columns.get(i).get(row) + (list ? "" : " AS c" + i))
                        .collect(Collectors.joining(", ")));
        return list
                ? rows.collect(Collectors.joining("),\n(", "(VALUES (", ")) AS seed "))
                        + IntStream.range(0, columns.size())
                                .mapToObj(i -> "c" + i)
                                .collect(Collectors.joining(", ", "(", ")"))
                : rows.collect(Collectors.joining("\nUNION ALL SELECT ", "(SELECT ", ") AS seed"));
    }

    private static Optional<SeedRules.Type> typeOf(List<String> column) {
        List<String> values = column.stream()
                .filter(value -> !isNull(value))
                .map(String::strip)
                .toList();
        if (values.stream().allMatch(NUMBER.asMatchPredicate())) {
            return Optional.of(
                    values.stream()
                                    .allMatch(value -> new BigDecimal(value)
                                                    .stripTrailingZeros()
                                                    .scale()
                                            <= 0)
                            ? SeedRules.Type.INTEGER
                            : SeedRules.Type.FLOAT);
        }
        if (values.stream().allMatch(value -> DATE.matcher(value).matches() && isTime(value + "T00:00"))) {
            return Optional.of(SeedRules.Type.DATE);
        }
        if (values.stream()
                .allMatch(value -> TIME.matcher(value).matches()
                        && isTime(value)
                        && value.charAt(10) == values.get(0).charAt(10))) {
            return Optional.of(SeedRules.Type.TIMESTAMP);
        }
        if (values.stream().allMatch(value -> value.matches("(?i)true|false"))) {
            return Optional.of(SeedRules.Type.BOOLEAN);
        }
        return Optional.of(SeedRules.Type.TEXT).filter(text -> !values.stream().allMatch(DOUBTFUL.asMatchPredicate()));
    }

    private static boolean isTime(String text) {
        try {
            return LocalDateTime.parse(text.replace(' ', 'T')).getYear() > 0;
        } catch (DateTimeParseException noSuchDay) {
            return false;
        }
    }

    private static boolean isNull(String value) {
        return value.isBlank() || value.strip().equalsIgnoreCase("null");
    }

    private String literal(String value, SeedRules.Type type) {
        boolean asWritten = type == SeedRules.Type.TEXT
                && warehouse.seedRules().copiesTheFile()
                && !Boolean.FALSE.equals(seed.config().get("fast"));
        if (asWritten ? value.isEmpty() : isNull(value)) {
            return "NULL";
        }
        String text = switch (type) {
            case TEXT -> value;
            case INTEGER -> new BigDecimal(value.strip()).toBigInteger().toString();
            default -> value.strip();
        };
        return "'"
                + (escapes()
                        ? text.replace("\\", "\\\\")
                                .replace("'", "\\'")
                                .replace("\n", "\\n")
                                .replace("\r", "\\r")
                        : text.replace("'", "''"))
                + "'";
    }

    private boolean escapes() {
        return warehouse.syntax().has(Syntax.Rule.BACKSLASH_ESCAPES);
    }

    /**
     * A column's name in SQL. By default, dbt leaves a seed's column names unquoted where the warehouse folds names to
     * upper case.
     */
    private Optional<String> name(String header) {
        boolean quoted = seed.config().get("quote_columns") instanceof Boolean given
                ? given
                : warehouse.syntax().casing() != Syntax.Casing.UPPER;
        return Optional.of(header)
                .filter(name -> name.matches(quoted ? "[^\\\\\\p{Cntrl}]+" : "\\w+"))
                .map(name -> quoted ? warehouse.syntax().quote(name) : name);
    }

    /** Empty for a file that is not plain CSV. */
    private static List<List<String>> parse(String text, String delimiter) {
        Matcher field = Pattern.compile("(?:\"((?:[^\"]++|\"\")*+)\"|(?!\")([^\\r\\n%1$s]*+))(%1$s|\\r?\\n|\\z)"
                        .formatted(Pattern.quote(delimiter)))
                .matcher(text);
        List<List<String>> lines = new ArrayList<>();
        List<String> line = new ArrayList<>();
        for (int at = 0; at < text.length() || !line.isEmpty(); at = field.end()) {
            if (!field.region(at, text.length()).lookingAt()) {
                return List.of();
            }
            line.add(field.group(1) == null ? field.group(2) : field.group(1).replace("\"\"", "\""));
            if (!field.group(3).equals(delimiter)) {
                lines.add(line);
                line = new ArrayList<>();
            }
        }
        return lines;
    }
}
