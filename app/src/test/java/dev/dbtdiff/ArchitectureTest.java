package dev.dbtdiff;

import static com.tngtech.archunit.core.domain.JavaCall.Predicates.target;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.belongToAnyOf;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.core.domain.properties.HasName.Predicates.name;
import static com.tngtech.archunit.core.domain.properties.HasOwner.Predicates.With.owner;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import dev.dbtdiff.config.Git;
import dev.dbtdiff.config.UserFiles;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.core.WarehouseSession;
import dev.dbtdiff.core.Warehouses;
import dev.dbtdiff.dbt.build.Build;
import dev.dbtdiff.dbt.files.ChangedFiles;
import dev.dbtdiff.dbt.files.FileChanges;
import dev.dbtdiff.dbt.files.FileTree;
import dev.dbtdiff.dbt.files.GitChanges;
import dev.dbtdiff.manifest.Artifacts;
import dev.dbtdiff.warehouse.SupportedWarehouses;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Holds the boundaries that docs/architecture.md describes. */
class ArchitectureTest {
    private static final String ROOT = "dev.dbtdiff.";
    private static final JavaClasses PRODUCT = new ClassFileImporter()
            .withImportOption(location -> !location.contains("test-classes") && !location.contains("-tests.jar"))
            .importPackages("dev.dbtdiff");

    /** Each package may use only those named beside it, which all stand above it. */
    private static final Map<String, String> MAY_USE = Map.ofEntries(
            Map.entry("manifest", ""),
            Map.entry("core", ""),
            Map.entry("sql", ""),
            Map.entry("config", "manifest core"),
            Map.entry("dbt", "manifest core sql config"),
            Map.entry("gate", "manifest core sql config dbt"),
            Map.entry("warehouse", "core sql config dbt"),
            Map.entry("run", "manifest core sql config dbt gate warehouse"),
            Map.entry("report", "core dbt gate"),
            Map.entry("github", "manifest core config dbt gate warehouse run report"),
            Map.entry("server", "manifest core config dbt gate warehouse run report github"),
            Map.entry("setup", "manifest core sql config dbt gate warehouse run github server"),
            Map.entry("cli", "manifest core sql config dbt gate warehouse run report github server setup"));

    private static final String INTERNAL = ROOT + "core.internal";

    /** The same inside diff-core, where all may use the public types. Any other package there is a warehouse's. */
    private static final Map<String, String> ENGINE_MAY_USE = Map.of(
            "sql",
            "",
            "jdbc",
            "sql",
            "compare",
            "sql jdbc",
            "explain",
            "sql jdbc compare",
            "totals",
            "sql jdbc compare");

    private static final int MAX_FILES = 29;

    /** The only shared classes that may spell a warehouse's name. */
    private static final Set<String> MAY_NAME_A_WAREHOUSE = Set.of(
            // Registers each.
            "Adapters",
            // The demo's own database, and examples in help and errors.
            "DemoCommand",
            "CompareCommand",
            "WarehouseSettings",
            "JtesetupDoneGenerated",
            // Functions that write, which are refused on every warehouse.
            "ReadOnlyCheck",
            // The service's own PostgreSQL, which is no warehouse.
            "Database",
            "DatabaseSettings",
            "Wiring");

    private static final List<JavaClass> TOP_LEVEL = PRODUCT.stream()
            .filter(type -> type.isTopLevelClass() && !type.getName().matches(".*\\.(package-info|Jte\\w+Generated)"))
            .toList();

    private static String packageOf(JavaClass type) {
        String name = type.getPackageName().substring(ROOT.length());
        // The module sql-lineage shares its first name with the package that applies it to a dbt project.
        return name.startsWith("lineage") ? "sql" : name.replaceFirst("\\..*", "");
    }

    @Test
    void eachPackageUsesOnlyWhatItMay() {
        Map<String, Set<String>> used = new TreeMap<>();
        for (JavaClass type : PRODUCT) {
            Set<String> others = used.computeIfAbsent(packageOf(type), name -> new TreeSet<>());
            type.getDirectDependenciesFromSelf().stream()
                    .map(dependency -> dependency.getTargetClass().getBaseComponentType())
                    .filter(target -> target.getPackageName().startsWith(ROOT))
                    .map(ArchitectureTest::packageOf)
                    .filter(target -> !target.equals(packageOf(type)))
                    .forEach(others::add);
        }

        assertThat(used.keySet()).isEqualTo(MAY_USE.keySet());
        assertThat(used)
                .allSatisfy((name, others) ->
                        assertThat(others).as(name).isSubsetOf(MAY_USE.get(name).split(" ", -1)));
    }

    @ParameterizedTest
    @CsvSource({
        "org.springframework, server",
        "org.jooq, server.store",
        "org.flywaydb, server.store",
        "org.kohsuke, github.client",
        "picocli, cli",
        "net.sf.jsqlparser, lineage.internal.parse",
        "java.sql, core server",
        "java.net.http, github server warehouse"
    })
    void aLibraryStaysInItsPackages(String library, String homes) {
        noClasses()
                .that()
                .resideOutsideOfPackages(Stream.of(homes.split(" ", -1))
                        .map(home -> ROOT + home + "..")
                        .toArray(String[]::new))
                .should()
                .dependOnClassesThat()
                .resideInAPackage(library + "..")
                .check(PRODUCT);
    }

    @Test
    void noPackagesFormACycle() {
        slices().matching("dev.dbtdiff.(**)").should().beFreeOfCycles().check(PRODUCT);
    }

    @Test
    void theEnginesPackagesUseOnlyWhatTheyMay() {
        for (JavaClass type : PRODUCT.that(resideInAPackage(INTERNAL + ".*"))) {
            String own = type.getPackageName().substring(INTERNAL.length() + 1);
            assertThat(type.getDirectDependenciesFromSelf().stream()
                            .map(dependency -> dependency
                                    .getTargetClass()
                                    .getBaseComponentType()
                                    .getPackageName())
                            .filter(target -> target.startsWith(INTERNAL)))
                    .as(type.getName())
                    .isSubsetOf(Stream.of((own + " " + ENGINE_MAY_USE.getOrDefault(own, "sql jdbc")).split(" ", -1))
                            .map(name -> INTERNAL + "." + name)
                            .toList());
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"manifest", "core", "lineage"})
    void noOtherModuleUsesALibrarysInternals(String library) {
        noClasses()
                .that()
                .resideOutsideOfPackage(ROOT + library + "..")
                .should()
                .dependOnClassesThat()
                .resideInAPackage(ROOT + library + "..internal..")
                .check(PRODUCT);
    }

    @Test
    void nothingOutsideTheEnginesInternalsUsesThem() {
        noClasses()
                .that()
                .resideOutsideOfPackage(INTERNAL + "..")
                .should()
                .dependOnClassesThat()
                .resideInAPackage(INTERNAL + "..")
                .check(PRODUCT);
    }

    @Test
    void aDialectOnlyWritesSql() {
        noClasses()
                .that()
                .resideInAPackage(INTERNAL + ".sql")
                .or()
                .implement(INTERNAL + ".sql.Dialect")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("java.sql..", INTERNAL + ".jdbc")
                .check(PRODUCT);
    }

    /** A class file holds every name and string of its source, and none of its comments. */
    @Test
    void sharedCodeNamesNoWarehouse() throws IOException {
        String names = SupportedWarehouses.supportedTypes("or").replaceAll(", | or ", "|");
        Pattern name = Pattern.compile(names, Pattern.CASE_INSENSITIVE);
        Set<String> naming = new TreeSet<>();
        for (JavaClass type : PRODUCT) {
            try (InputStream file =
                    type.getSource().orElseThrow().getUri().toURL().openStream()) {
                if (!name.matcher(type.getPackageName()).find()
                        && name.matcher(new String(file.readAllBytes(), StandardCharsets.ISO_8859_1))
                                .find()) {
                    naming.add(type.getName().replaceAll(".*\\.|\\$.*", ""));
                }
            }
        }

        assertThat(naming).contains("Adapters").isSubsetOf(MAY_NAME_A_WAREHOUSE);
    }

    @Test
    void noTwoTopLevelClassesShareAName() {
        assertThat(TOP_LEVEL).extracting(JavaClass::getSimpleName).doesNotHaveDuplicates();
    }

    @Test
    void noPackageIsCrowded() {
        assertThat(TOP_LEVEL.stream().collect(Collectors.groupingBy(JavaClass::getPackageName, Collectors.counting())))
                .allSatisfy((name, files) -> assertThat(files).as(name).isLessThanOrEqualTo(MAX_FILES));
    }

    @Test
    void eachPackageSaysWhatItIsFor() throws IOException {
        try (Stream<Path> modules = Files.list(Path.of(System.getProperty("project.root")))) {
            List<Path> roots =
                    modules.map(module -> module.resolve("src/main/java")).toList();

            assertThat(TOP_LEVEL.stream()
                            .map(JavaClass::getPackageName)
                            .distinct()
                            .filter(name -> roots.stream()
                                    .noneMatch(root ->
                                            Files.exists(root.resolve(name.replace('.', '/') + "/package-info.java")))))
                    .as("packages with no package-info.java")
                    .isEmpty();
        }
    }

    /** It is given everything that it decides from, and asks the warehouse only by returning questions. */
    @Test
    void theGateIsPure() {
        noClasses()
                .that()
                .resideInAPackage(ROOT + "gate..")
                .should()
                .dependOnClassesThat(resideInAnyPackage(
                                "java.io..", "java.nio.file..", "java.net..", "java.sql..", "java.util.concurrent..")
                        .or(belongToAnyOf(
                                Warehouse.class,
                                WarehouseSession.class,
                                Warehouses.class,
                                Artifacts.class,
                                ChangedFiles.class,
                                FileTree.class,
                                GitChanges.class,
                                UserFiles.class,
                                Git.class,
                                Thread.class,
                                System.class,
                                Clock.class)))
                .orShould()
                .callMethod(Instant.class, "now")
                .orShould()
                .callMethodWhere(target(name("read")).and(target(owner(belongToAnyOf(FileChanges.class, Build.class)))))
                .check(PRODUCT);
    }
}
