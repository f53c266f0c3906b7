package dev.dbtdiff.gate.plan;

import dev.dbtdiff.config.ModelConfig;
import dev.dbtdiff.dbt.project.NodeSettings;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.manifest.DbtTest;
import dev.dbtdiff.manifest.Node;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Finds the columns that identify a model's rows. */
public final class Keys {
    private static final Set<String> UNIQUENESS_TESTS = Set.of(
            "unique",
            "unique_combination_of_columns",
            "expect_column_values_to_be_unique",
            "expect_compound_columns_to_be_unique");
    private static final Pattern NAME = Pattern.compile("[\\p{L}\\p{M}\\p{N}_$]+|\"[^\"]+\"");

    /** @param source meta, primary-key, constraint, test, unique_key or none */
    public record Key(List<String> columns, String source) {}

    private Keys() {}

    public static Key of(Project project, Node node, ModelConfig config) {
        // A column is excluded because it differs between builds, which would make every row look new.
        List<String> excluded = Loosening.excluded(node, config);
        Predicate<List<String>> stable = columns -> columns.stream()
                .map(Keys::unquote)
                .noneMatch(name -> excluded.stream().anyMatch(name::equalsIgnoreCase));
        UnaryOperator<List<String>> ifStable = columns -> stable.test(columns) ? columns : List.of();
        return Stream.of(
                        new Key(config.primaryKeys(), "meta"),
                        new Key(ModelConfig.taggedKey(node), "primary-key"),
                        new Key(ifStable.apply(node.primaryKey()), "constraint"),
                        new Key(tested(project, node, stable), "test"),
                        new Key(ifStable.apply(uniqueKey(node)), "unique_key"))
                .filter(key -> !key.columns().isEmpty())
                .map(key -> new Key(key.columns().stream().map(Keys::unquote).toList(), key.source()))
                .findFirst()
                .orElse(new Key(List.of(), "none"));
    }

    static boolean hasUniquenessTest(Project project, Node node) {
        return project.tests(node.uniqueId()).stream().anyMatch(test -> UNIQUENESS_TESTS.contains(test.generic()));
    }

    /**
     * The columns of one uniqueness test: each test is a key of its own. One that is also tested for nulls wins, then
     * one that looks like an id, then the shorter, then the column that the model declares first.
     */
    private static List<String> tested(Project project, Node node, Predicate<List<String>> stable) {
        List<DbtTest> tests = project.tests(node.uniqueId()).stream()
                .filter(test -> !test.filtered() && !test.columns().isEmpty())
                .toList();
        Set<String> notNull = tests.stream()
                .filter(test -> test.generic().equals("not_null"))
                .flatMap(test -> test.columns().stream())
                .collect(Collectors.toSet());
        List<String> declared =
                node.columns().stream().map(Node.DeclaredColumn::name).toList();
        return tests.stream()
                .filter(test -> UNIQUENESS_TESTS.contains(test.generic()))
                .map(DbtTest::columns)
                .filter(columns -> areNames(node, columns) && stable.test(columns))
                .min(Comparator.<List<String>, Boolean>comparing(columns -> !notNull.containsAll(columns))
                        .thenComparing(columns -> !columns.get(0).matches("(?i)(.*_)?(id|key|pk|sk)"))
                        .thenComparingInt(List::size)
                        .thenComparing(columns -> declared.indexOf(columns.get(0)), Integer::compareUnsigned)
                        .thenComparing(List::toString))
                .orElse(List.of());
    }

    private static List<String> uniqueKey(Node node) {
        List<String> columns = NodeSettings.uniqueKey(node);
        return columns.isEmpty() || !areNames(node, columns) ? List.of() : Snapshots.versionKey(node, columns);
    }

    /** A test or a unique_key may hold a SQL expression, which is no use as a key. */
    private static boolean areNames(Node node, List<String> columns) {
        return columns.stream()
                .allMatch(name -> NAME.matcher(name).matches()
                        || node.columns().stream()
                                .anyMatch(column -> column.name().equals(name)));
    }

    private static String unquote(String name) {
        return name.length() > 2 && name.startsWith("\"") && name.endsWith("\"")
                ? name.substring(1, name.length() - 1).replace("\"\"", "\"")
                : name;
    }
}
