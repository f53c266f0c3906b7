package dev.dbtdiff.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;
import tools.jackson.dataformat.yaml.YAMLMapper;

/** Inputs that table-diff tools tend to get wrong, as real tables and through the whole command. */
class CompareCasesTest {
    private static final Path CASES = Path.of(System.getProperty("corpus.dir")).resolveSibling("cases/diff-cases.yaml");

    @TempDir
    Path folder;

    @TestFactory
    Stream<DynamicTest> everyCaseOnBothDatabases() {
        assumeTrue(Files.exists(CASES), CASES + " is absent");
        List<JsonNode> cases = YAMLMapper.shared().readTree(CASES).valueStream().toList();
        String tables = cases.stream()
                .map(each -> create(each, "production") + create(each, "pr"))
                .collect(Collectors.joining());
        return Stream.of(Databases.duckDb(folder.resolve("cases.duckdb"), tables), Databases.postgres(tables))
                .flatMap(url -> cases.stream()
                        .map(each ->
                                DynamicTest.dynamicTest(table(each, url.split(":", 3)[1]), () -> check(each, url))));
    }

    private static String table(JsonNode each, String side) {
        return "\"" + each.get("name").asString() + " " + side + "\"";
    }

    private static String create(JsonNode each, String side) {
        String columns = each.get(each.has(side + "_columns") ? side + "_columns" : "columns")
                .asString();
        return "CREATE TABLE " + table(each, side) + " (" + columns + ");"
                + each.get(side)
                        .valueStream()
                        .map(row -> "INSERT INTO " + table(each, side) + " VALUES (" + row.asString() + ");")
                        .collect(Collectors.joining());
    }

    private static void check(JsonNode each, String url) {
        List<String> arguments = new ArrayList<>(
                List.of("compare", table(each, "production"), table(each, "pr"), "--url", url, "--format", "json"));
        if (each.has("key")) {
            arguments.addAll(List.of("--key", each.get("key").asString()));
        }
        arguments.addAll(texts(each.path("options")));

        Cli result = Cli.run(arguments.toArray());

        JsonNode model = result.json().at("/models/0");
        if (each.has("error_names")) {
            assertThat(result.exit()).isEqualTo(2);
            assertThat(model.get("message").asString())
                    .contains("'" + each.get("error_names").asString() + "'");
            return;
        }
        assertThat(Stream.of("added", "removed", "modified", "unchanged")
                        .map(kind -> model.at("/rows/" + kind).asString()))
                .as(result.out())
                .isEqualTo(texts(each.get("rows")));
        assertThat(model.get("columns")
                        .valueStream()
                        .filter(column -> column.get("changed").asInt() > 0)
                        .map(column -> Map.entry(column.get("name").asString(), column.get("changed"))))
                .containsExactlyInAnyOrderElementsOf(each.get("changed").properties());
        for (String check : List.of("null_key", "duplicate_key")) {
            assertThat(texts(model.at("/rows/" + check)))
                    .isEqualTo(each.has(check) ? texts(each.get(check)) : List.of("0", "0"));
        }
        for (String change : List.of("added", "removed", "retyped")) {
            assertThat(model.at("/schema/" + change).findValuesAsString("name")).isEqualTo(texts(each.path(change)));
        }
    }

    private static List<String> texts(JsonNode values) {
        return values.valueStream().map(JsonNode::asString).toList();
    }
}
