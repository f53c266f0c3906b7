package dev.dbtdiff.warehouse;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.config.UserFiles;
import dev.dbtdiff.dbt.compile.DbtSetup;
import dev.dbtdiff.dbt.jinja.Jinja;
import dev.dbtdiff.dbt.project.DbtAdapter;
import dev.dbtdiff.dbt.project.DbtAdapters;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds the connection that dbt would use. */
public final class Profiles {
    private static final String PROFILES = "profiles.yml";
    private static final String PROJECT = "dbt_project.yml";

    /** A field of our own, which dbt ignores, and the engine's connection property of the same name. */
    private static final String TRUST_POLICIES = "trust_policies";

    private final DbtEnvironment environment;
    private final Jinja jinja;
    private final Choice choice;

    /** What the command line says. Each part outranks dbt's environment variables and files. */
    public record Choice(
            @Nullable Path projectDir,
            @Nullable Path profilesDir,
            @Nullable String profile,
            @Nullable String target) {}

    /**
     * A target of profiles.yml, ready to connect.
     *
     * @param origin the file, profile and target, for people
     * @param schema where dbt builds
     */
    public record Target(
            String origin,
            ConnectionSettings settings,
            @Nullable String schema,
            Secrets secrets) {}

    public Profiles(Choice choice, DbtEnvironment surroundings) {
        this.choice = choice;
        DbtEnvironment here = surroundings.withDotEnv(surroundings.workingDir());
        this.environment = choice.projectDir() == null
                ? here
                : here.withDotEnv(here.resolve(choice.projectDir().toString()));
        this.jinja = new Jinja(environment.variables()::get);
    }

    /** The folder that holds dbt_project.yml, or the working directory when there is none. */
    public Path projectDir() {
        return folder(choice.projectDir(), "PROJECT_DIR")
                .or(() -> DbtEnvironment.nearest(environment.workingDir(), PROJECT))
                .orElse(environment.workingDir());
    }

    /** A top-level setting of dbt_project.yml, such as its name. Empty too when there is no such file. */
    public Optional<String> projectSetting(String name) {
        Path project = projectDir().resolve(PROJECT);
        return Files.isRegularFile(project) ? read(project).word(name) : Optional.empty();
    }

    /** @throws InputException naming what is missing or wrong, and the fix */
    public Target target() {
        return target(ProjectReads.UNKNOWN);
    }

    /** As {@link #target()}, with a connection that can reach everything that the command will read. */
    public Target target(ProjectReads reads) {
        Path file = profilesFile();
        Fields profiles = read(file);
        String profileName = profileName(profiles);
        Fields profile = profile(profiles);
        Fields outputs = outputs(profile);
        String targetName = givenTarget().orElseGet(() -> defaultTarget(profile));
        Fields output = outputs.mapping(targetName)
                .orElseThrow(() -> profile.problem(
                        "there is no target `" + targetName + "`. Add it" + orChoose("--target", outputs.names())));

        String type = output.required("type").toLowerCase(Locale.ROOT);
        SupportedWarehouse warehouse = SupportedWarehouses.supported(type)
                .orElseThrow(() -> output.problem("the adapter `" + type + "` is not supported. Choose a "
                        + SupportedWarehouses.supportedTypes("or") + " target with --target"));
        List<Fields> others = outputs.names().stream()
                .filter(name -> !name.equals(targetName) && outputs.holdsMapping(name))
                .flatMap(name -> outputs.mapping(name).stream())
                .toList();
        ConnectionSettings settings = warehouse.forProject(
                warehouse.settings(output, this::file),
                new ProjectContext(environment, projectDir(), Optional.of(output), others, this::file, reads));
        if (output.flag(TRUST_POLICIES)) {
            Map<String, String> properties = new HashMap<>(settings.properties());
            properties.put(TRUST_POLICIES, "true");
            settings = new ConnectionSettings(settings.url(), properties);
        }
        Secrets secrets = Secrets.of(settings).and(environment.secretValues()).and(warehouse.secretValues(output));
        String origin = "profile " + profileName + ", target " + targetName + " in " + file;
        return new Target(origin, settings, output.word("schema", "dataset").orElse(null), secrets);
    }

    /**
     * How to start dbt so that it connects as {@link #target} does.
     *
     * @param vars as dbt's flag of that name takes them
     */
    public DbtSetup forDbt(String program, @Nullable String vars, Secrets secrets) {
        Fields profiles = read(profilesFile());
        Fields profile = profile(profiles);
        String target = givenTarget().orElseGet(() -> defaultTarget(profile));
        Optional<Fields> output = outputs(profile).mapping(target);
        List<String> flags = new ArrayList<>(List.of("--profile=" + profileName(profiles), "--target=" + target));
        Optional.ofNullable(vars).ifPresent(given -> flags.add("--vars=" + given));
        return new DbtSetup(
                program,
                projectDir(),
                output.filter(this::namesFileInWorkingDir).isPresent() ? environment.workingDir() : projectDir(),
                profilesFile(),
                flags,
                ActionsTokens.forDbt(environment.variables()),
                secrets.and(environment.secretValues())::redact,
                output.flatMap(fields -> fields.word("type"))
                        .flatMap(type -> SupportedWarehouses.supported(type.toLowerCase(Locale.ROOT)))
                        .filter(SupportedWarehouse::isLockedByDbt)
                        .isPresent());
    }

    private boolean namesFileInWorkingDir(Fields output) {
        return Stream.concat(Stream.of(output), output.mappings("attach").stream())
                .flatMap(fields -> fields.names().stream()
                        .filter(name -> name.matches(".*(path|file|key|cert)")
                                && !fields.holdsMapping(name)
                                && !fields.holdsList(name))
                        .flatMap(name -> fields.word(name).stream()))
                .anyMatch(path -> !new File(path).isAbsolute()
                        && new File(environment.workingDir().toFile(), path).isFile());
    }

    /** Adds the project's session settings to a URL that is given in place of a profile. */
    public ConnectionSettings forProject(ConnectionSettings settings, ProjectReads reads) {
        ProjectContext context =
                new ProjectContext(environment, projectDir(), Optional.empty(), List.of(), this::file, reads);
        return SupportedWarehouses.forUrl(settings.url())
                .map(warehouse -> warehouse.forProject(settings, context))
                .orElse(settings);
    }

    /** The target that a flag or dbt's variable names. */
    public Optional<String> givenTarget() {
        return Optional.ofNullable(choice.target()).or(() -> environment.setting("TARGET"));
    }

    /** The target that has one of production's usual names. */
    public Optional<BuildTarget> productionTarget() {
        return buildTargets().stream()
                .filter(target -> target.name().matches("(?i)" + BuildTarget.PRODUCTION))
                .findFirst();
    }

    public String defaultTarget() {
        return defaultTarget(profile(read(profilesFile())));
    }

    /** Where each of the profile's targets builds. It needs no secret, and no variable to be set. */
    public List<BuildTarget> buildTargets() {
        Map<String, String> known = environment.variables();
        Fields outputs = outputs(new Jinja(known::get));
        Fields symbolic = outputs(new Jinja(name -> "$" + name));
        Fields filledIn = outputs(new Jinja(name -> known.getOrDefault(name, "$" + name)));
        return outputs.names().stream()
                .filter(name -> outputs.mapping(name).isPresent())
                .map(name -> {
                    boolean varies = symbolic.mapping(name)
                            .flatMap(output -> output.word("schema", "dataset"))
                            .orElse("")
                            .contains("$");
                    try {
                        return buildTarget(name, outputs, varies);
                    } catch (InputException unset) {
                        return buildTarget(name, filledIn, varies);
                    }
                })
                .toList();
    }

    private static BuildTarget buildTarget(String name, Fields outputs, boolean schemaVaries) {
        Fields output = outputs.mapping(name).orElseThrow();
        DbtAdapter adapter = DbtAdapters.of(output.word("type").orElse("").toLowerCase(Locale.ROOT));
        return new BuildTarget(
                name,
                adapter.type(),
                adapter instanceof SupportedWarehouse supported
                        ? supported.database(output)
                        : output.word("database", "dbname").orElse(""),
                output.word("schema", "dataset").orElse(adapter.defaultSchema()),
                schemaVaries,
                output.word("external_root").orElse(""));
    }

    private Fields outputs(Jinja renderer) {
        return outputs(profile(read(profilesFile(), renderer)));
    }

    private static Fields outputs(Fields profile) {
        return profile.mapping("outputs").orElseThrow(() -> profile.problem("`outputs` is missing. Add it"));
    }

    private static String defaultTarget(Fields profile) {
        return profile.word("target").orElse("default");
    }

    private Fields profile(Fields profiles) {
        String name = profileName(profiles);
        return profiles.mapping(name)
                .orElseThrow(() -> profiles.problem(
                        "there is no profile `" + name + "`. Add it" + orChoose("--profile", profileNames(profiles))));
    }

    /**
     * Finds a file that a target names. dbt resolves a relative path from where it runs, which is often the project's
     * folder.
     */
    private Path file(String path) {
        Path here = environment.resolve(path);
        Path inProject = projectDir().resolve(path).normalize();
        return !Files.exists(here) && Files.exists(inProject) ? inProject : here;
    }

    public Path profilesFile() {
        List<Path> folders = folder(choice.profilesDir(), "PROFILES_DIR")
                .map(List::of)
                .orElseGet(() -> Stream.of(
                                environment.workingDir(), environment.home().resolve(".dbt"), projectDir())
                        .distinct()
                        .toList());
        return folders.stream()
                .map(folder -> Files.isRegularFile(folder) ? folder : folder.resolve(PROFILES))
                .filter(Files::isRegularFile)
                .findFirst()
                .orElseThrow(() -> new InputException("There is no profiles.yml in "
                        + folders.stream().map(Path::toString).collect(Collectors.joining(" or "))
                        + ". Give its folder with --profiles-dir, or connect with --url."));
    }

    private String profileName(Fields profiles) {
        return Optional.ofNullable(choice.profile())
                .or(() -> environment.setting("PROFILE"))
                .or(() -> projectSetting("profile"))
                .orElseThrow(() -> new InputException("No dbt_project.yml in " + projectDir() + " names a profile."
                        + " Give the project's folder with --project-dir"
                        + orChoose("--profile", profileNames(profiles)) + "."));
    }

    private static String orChoose(String flag, List<String> names) {
        return names.isEmpty() ? "" : ", or give " + flag + " one of: " + String.join(", ", names);
    }

    private static List<String> profileNames(Fields profiles) {
        return profiles.names().stream().filter(name -> !name.equals("config")).toList();
    }

    private Optional<Path> folder(@Nullable Path given, String setting) {
        return Optional.ofNullable(given)
                .map(Path::toString)
                .or(() -> environment.setting(setting))
                .map(environment::resolve);
    }

    private Fields read(Path file) {
        return read(file, jinja);
    }

    private static Fields read(Path file, Jinja jinja) {
        return new Fields(file.toString(), UserFiles.parseDbtYaml(file.toString(), UserFiles.readText(file)), jinja);
    }
}
