package dev.dbtdiff.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import dev.dbtdiff.core.ChangePattern;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.report.JsonReport;
import dev.dbtdiff.server.settings.ServiceSettings;
import dev.dbtdiff.testing.Schemas;
import dev.dbtdiff.testing.SketchReports;
import java.io.IOException;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.web.bind.annotation.RequestMapping;
import picocli.CommandLine.Model.CommandSpec;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.dataformat.yaml.YAMLMapper;

/**
 * What programs were written against may grow, but never shrink. Each file in {@code released/} lists what one release
 * offered, and is never edited. A release adds its own with {@code -Dtest=ReleasedSurfaceTest -Dfreeze=VERSION}.
 */
class ReleasedSurfaceTest {
    private static final Path ROOT = Path.of(System.getProperty("project.root"));
    private static final Path RELEASED = ROOT.resolve("app/src/test/resources/released");

    private static final Set<String> offered = new TreeSet<>();

    static List<Path> releases() throws IOException {
        try (Stream<Path> files = Files.list(RELEASED)) {
            return files.toList();
        }
    }

    @BeforeAll
    static void listWhatIsOffered() {
        command(Main.commandLine().getCommandSpec());
        settings("service ", ServiceSettings.class);
        routes();
        action();
        schema("report");
        schema("policy");
        Stream.of(NoticeCode.values()).forEach(code -> offered.add("notice " + code.key()));
    }

    @ParameterizedTest
    @MethodSource("releases")
    void nothingThatWasReleasedHasGone(Path release) throws IOException {
        List<String> released = Files.readAllLines(release);

        assertThat(released).isNotEmpty();
        assertThat(released.stream().filter(line -> !offered.contains(line)))
                .as("gone since %s", release.getFileName())
                .isEmpty();
    }

    /** The only fields that the schema does not require, and so cannot hold in the output. */
    @ParameterizedTest
    @CsvSource({"SCALED, factor", "SHIFTED, amount", "SHIFTED, seconds", "ROUNDED, places", "REMAPPED, values"})
    void aPatternStillGivesItsSize(ChangePattern.Kind kind, String field) {
        ChangePattern pattern = field.equals("seconds")
                ? new ChangePattern(kind, 5, null, Duration.ofSeconds(2))
                : new ChangePattern(kind, 5, BigDecimal.valueOf(2), null);

        JsonNode report = JsonMapper.shared().readTree(JsonReport.render(SketchReports.explained(pattern)));

        assertThat(report.at("/models/0/columns/0/patterns/0/" + field).asInt(0))
                .isEqualTo(2);
    }

    @Test
    @EnabledIfSystemProperty(named = "freeze", matches = ".+", disabledReason = "Writes a release's list, on request")
    void freeze() throws IOException {
        Files.write(
                Files.createDirectories(RELEASED).resolve(System.getProperty("freeze") + ".txt"),
                offered,
                StandardOpenOption.CREATE_NEW);
    }

    private static void command(CommandSpec command) {
        String name = "command " + command.qualifiedName();
        offered.add(name);
        command.positionalParameters()
                .forEach(parameter ->
                        offered.add(name + " argument " + parameter.index().min()));
        command.options().forEach(option -> {
            for (String flag : option.names()) {
                offered.add(name + " " + flag + (option.arity().max() > 0 ? " VALUE" : ""));
                if (option.type().isEnum()) {
                    Stream.of(option.type().getEnumConstants())
                            .forEach(value -> offered.add(name + " " + flag + " "
                                    + ((Enum<?>) value).name().toLowerCase(Locale.ROOT)));
                }
            }
        });
        command.subcommands().values().forEach(below -> command(below.getCommandSpec()));
    }

    private static void settings(String prefix, Type type) {
        if (type instanceof ParameterizedType list) {
            settings(prefix, list.getActualTypeArguments()[0]);
        } else if (type instanceof Class<?> section && section.getSimpleName().endsWith("Settings")) {
            for (RecordComponent setting : section.getRecordComponents()) {
                String name =
                        prefix + setting.getName().replaceAll("[A-Z]", "-$0").toLowerCase(Locale.ROOT);
                offered.add(name);
                settings(name + ".", setting.getGenericType());
            }
        }
    }

    private static void routes() {
        new ClassFileImporter()
                .importPackages("dev.dbtdiff.server").stream()
                        .filter(type -> type.getSimpleName().endsWith("Controller"))
                        .map(JavaClass::reflect)
                        .flatMap(type -> Stream.of(type.getDeclaredMethods()))
                        .map(method -> AnnotatedElementUtils.findMergedAnnotation(method, RequestMapping.class))
                        .filter(Objects::nonNull)
                        .forEach(route -> Stream.of(route.path())
                                .forEach(path -> offered.add(
                                        "route " + route.method()[0] + " " + path.replaceAll("\\{[^/]*}", "*"))));
    }

    private static void action() {
        JsonNode action = YAMLMapper.shared().readTree(ROOT.resolve("action.yml"));
        action.path("inputs")
                .forEachEntry((name, input) -> offered.add(
                        ("action input " + name + " " + input.path("default").asString("")).strip()));
        action.path("outputs").propertyNames().forEach(name -> offered.add("action output " + name));
    }

    /** Other tests hold the product to its schemas, so a field cannot leave the one and stay in the other. */
    private static void schema(String name) {
        JsonNode root = Schemas.read(name);
        fields(name + " ", root, root);
    }

    private static void fields(String path, JsonNode schema, JsonNode root) {
        if (schema.has("$ref")) {
            fields(path, root.at(schema.get("$ref").asString().substring(1)), root);
        }
        schema.path("properties").forEachEntry((name, field) -> {
            offered.add(path + "/" + name);
            fields(path + "/" + name, field, root);
        });
        schema.path("required").forEach(name -> offered.add(path + "/" + name.asString() + " always"));
        schema.path("enum").forEach(value -> offered.add(path + " = " + value));
        Stream.of("oneOf", "anyOf", "allOf")
                .flatMap(choice -> schema.path(choice).valueStream())
                .forEach(option -> fields(path, option, root));
        if (schema.has("items")) {
            fields(path + "/*", schema.get("items"), root);
        }
    }
}
