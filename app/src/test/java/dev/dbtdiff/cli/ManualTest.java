package dev.dbtdiff.cli;

import static dev.dbtdiff.deploy.Shell.ROOT;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import dev.dbtdiff.config.ModelConfig;
import dev.dbtdiff.config.Policy;
import dev.dbtdiff.config.UserFiles;
import dev.dbtdiff.deploy.Shell;
import dev.dbtdiff.gate.plan.WhereGuard;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.testing.ManualPage;
import dev.dbtdiff.testing.Schemas;
import dev.dbtdiff.testing.SketchProject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Holds the manual to the product: its links, its lists, and its examples as the real readers take them. */
class ManualTest {
    private static final List<ManualPage> PAGES = ManualPage.all();
    private static final String WHOLE_TEXT =
            PAGES.stream().map(ManualPage::text).collect(Collectors.joining("\n"));
    private static final Pattern COMMAND = Pattern.compile("(?m)(?:^|&& |\\.\\.\\. )(?:\\./)?dbt-diff ([^#\n]*)");
    private static final Pattern WORD = Pattern.compile("(?:\"[^\"]*\"|'[^']*'|\\S)+");
    private static final Pattern PAGE_NAME = Pattern.compile("docs/[\\w/-]+\\.md(#[\\w-]+)?");

    @Test
    void everyLinkLeadsToAFileAndAHeading() {
        assertThat(PAGES.stream()
                        .flatMap(page -> page.links().stream()
                                .filter(link -> !resolves(page.file(), link))
                                .map(link -> page + ": " + link)))
                .isEmpty();
    }

    @Test
    void everyPageThatTheProductOrAWorkflowNamesExists() throws IOException {
        List<String> named = new ArrayList<>();
        for (String place : List.of("action.yml", ".github", "deploy", "app/src/main", "diff-core/src/main")) {
            try (Stream<Path> files = Files.walk(ROOT.resolve(place))) {
                files.filter(file -> file.toString().matches(".*\\.(java|jte|py|sql|toml|ya?ml)"))
                        .flatMap(file ->
                                PAGE_NAME.matcher(UserFiles.readText(file)).results())
                        .forEach(name -> named.add(name.group()));
            }
        }

        assertThat(named).isNotEmpty().allMatch(link -> resolves(ROOT.resolve("README.md"), link));
    }

    @Test
    void theReadmeListsEveryPage() {
        assertThat(ManualPage.at("README.md").links())
                .containsAll(PAGES.stream()
                        .map(ManualPage::toString)
                        .filter(page -> page.startsWith("docs/"))
                        .toList());
    }

    @Test
    void everyNoticeCodeHasOneEntryWithItsLevelCauseAndRemedy() {
        List<List<String>> entries = ManualPage.at("docs/notices.md").tableRows().stream()
                .filter(row -> row.size() == 4)
                .toList();

        assertThat(entries.stream().map(row -> row.get(0)))
                .containsExactlyInAnyOrderElementsOf(
                        Stream.of(NoticeCode.values()).map(NoticeCode::key).toList());
        assertThat(entries).allSatisfy(row -> assertThat(row).noneMatch(String::isBlank));
    }

    @Test
    void everyFlagAndEveryInputOfTheActionIsDescribed() {
        assertThat(Main.commandLine().getSubcommands().values().stream()
                        .flatMap(command -> command.getCommandSpec().options().stream())
                        .map(option -> option.longestName())
                        .distinct()
                        .filter(flag -> !Pattern.compile(flag + "(?![\\w-])")
                                .matcher(WHOLE_TEXT)
                                .find()))
                .isEmpty();
        assertThat(ManualPage.at("docs/setup/github-actions.md").tableRows().stream()
                        .flatMap(row -> Stream.of(row.get(0).split(", ", -1))))
                .containsAll(actionInputs());
    }

    @Test
    void everyCommandParses() {
        CommandLine parser = Main.commandLine();
        List<String> commands = examples("sh")
                .flatMap(script -> COMMAND.matcher(script.replace("\\\n", " ")).results())
                .map(command -> command.group(1))
                .toList();

        assertThat(commands).isNotEmpty().allSatisfy(command -> {
            String[] words =
                    WORD.matcher(command).results().map(MatchResult::group).toArray(String[]::new);
            assertThatCode(() -> parser.parseArgs(words)).doesNotThrowAnyException();
        });
    }

    @Test
    void everyPolicySatisfiesTheSchemaAndTheParser() {
        assertThat(examples("yaml").filter(yaml -> yaml.startsWith("# " + Policy.PATH)))
                .isNotEmpty()
                .allSatisfy(yaml -> {
                    assertThat(Schemas.violations("policy", tree(yaml))).isEmpty();
                    assertThat(Policy.parse("example", yaml.getBytes(UTF_8))).isNotEqualTo(Policy.DEFAULT);
                });
    }

    @Test
    void everyModelsSettingsAreReadAndItsFilterIsAllowed() {
        List<JsonNode> configs = examples("yaml")
                .filter(yaml -> yaml.contains("dbt_diff:"))
                .flatMap(yaml -> tree(yaml.replace("+meta:", "meta:")).findParents("meta").stream())
                .toList();

        assertThat(configs).isNotEmpty().allSatisfy(config -> {
            ModelConfig read = ModelConfig.of(new SketchProject("prod")
                    .model("m", "{config: %s, meta: %s}".formatted(config, config.get("meta")))
                    .manifest()
                    .nodes()
                    .get("model.p.m"));
            assertThat(read.problems()).isEmpty();
            assertThat(read.optIn()).isEqualTo(ModelConfig.OptIn.YES);
            if (read.where() != null) {
                assertThat(WhereGuard.check(read.where(), Syntax.STANDARD, read.maskColumns()))
                        .isNotEmpty();
            }
        });
    }

    @Test
    void everyStepGivesOnlyTheActionsInputs() {
        assertThat(examples("yaml")
                        .filter(yaml -> yaml.contains("/dbt-diff@"))
                        .flatMap(yaml -> tree(yaml).findValues("with").stream())
                        .flatMap(inputs -> inputs.propertyNames().stream()))
                .isNotEmpty()
                .isSubsetOf(actionInputs());
    }

    private static boolean resolves(Path from, String link) {
        String[] parts = link.split("#", 2);
        Path file = parts[0].isEmpty() ? from : from.resolveSibling(parts[0]);
        return Files.exists(file)
                && (parts.length == 1 || ManualPage.at(file).anchors().contains(parts[1]));
    }

    private static Stream<String> examples(String language) {
        return PAGES.stream().flatMap(page -> page.examples(language).stream());
    }

    private static JsonNode tree(String yaml) {
        return JsonMapper.shared().valueToTree(UserFiles.parseYaml("example", yaml));
    }

    private static List<String> actionInputs() {
        return List.copyOf(Shell.yaml("action.yml").get("inputs").propertyNames());
    }
}
