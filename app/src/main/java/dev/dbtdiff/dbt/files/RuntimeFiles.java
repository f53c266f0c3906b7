package dev.dbtdiff.dbt.files;

import static dev.dbtdiff.config.YamlValues.mapping;
import static dev.dbtdiff.dbt.project.NodeSettings.differing;

import dev.dbtdiff.dbt.jinja.Template;
import dev.dbtdiff.dbt.project.Input;
import dev.dbtdiff.dbt.project.NodeSettings;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds the changes to what dbt runs every model with: project flags, the profile, packages and pinned versions. */
final class RuntimeFiles {
    /** Keys of dbt_project.yml that cannot change data, or whose effect is found elsewhere. */
    private static final Pattern IGNORED_KEYS = Pattern.compile(
            "name|version|config-version|require-dbt-version|clean-targets|query-comment|dbt-cloud|restrict-access|.*-paths?"
                    + "|vars|on-run-.*|models|seeds|snapshots|sources|functions|analyses|(data_|unit_)?tests|exposures|metrics"
                    + "|semantic-models|saved-queries|flags|\\+.*");

    private static final Pattern DATA_FLAGS = Pattern.compile(
            ".*(materializ|microbatch|ref_searches|pointer|nulls|iceberg|catalog|full_refresh|schema_name|skip_autocommit|transaction).*");
    private static final Pattern IGNORED_PROFILE_KEYS = Pattern.compile(
            "threads|user|pass(word)?|token|private_key.*|key(file.*|_path)|authenticator|method|(oauth_)?client_.*|.*retr(y|ies).*"
                    + "|.*timeout.*|keepalives.*|ssl.*|query_tags?|warehouse|priority|reuse_connections|maximum_bytes_billed");
    private static final Pattern NON_PRODUCTION_TARGET =
            Pattern.compile("(?i)(dev(elop(ment)?)?|local|ci|pr|test|preview|read_?only)([-_].*)?");

    private final FileVersions files;
    private final Project production;
    private final Project pr;
    private final List<FileInput> found = new ArrayList<>();

    RuntimeFiles(FileVersions files, Project production, Project pr) {
        this.files = files;
        this.production = production;
        this.pr = pr;
    }

    List<FileInput> find(Map<String, FileRole> changed) {
        changed.forEach(this::read);
        return found;
    }

    private void read(String path, FileRole role) {
        String name = FileVersions.name(path);
        boolean inRoot = path.equals(files.root() + name);
        if ((inRoot && name.equals(FileVersions.PROJECT_FILE)) || files.isPackageProjectFile(path, pr)) {
            compare(path, (before, after) -> projectFile(path, before, after));
        } else if (inRoot && name.equals("vars.yml")) {
            compare(path, (before, after) -> {});
        } else if (inRoot && name.equals("catalogs.yml")) {
            compare(path, (before, after) -> addForAllNodes(path, "the catalogs"));
        } else if (inRoot && name.matches("(packages|dependencies|package-lock)\\.yml")) {
            compare(path, (before, after) -> packageFile(path));
        } else if (inRoot && name.equals(".env")) {
            environment(path);
        } else if (role != FileRole.HARMLESS && FileClassifier.isProfile(path)) {
            compare(path, (before, after) -> profiles(path, before, after));
        } else if (role == FileRole.RUNTIME || (role == FileRole.INDIRECT && FileClassifier.installsPackages(path))) {
            pins(path);
        }
    }

    private void compare(
            String path, BiConsumer<Map<String, @Nullable Object>, Map<String, @Nullable Object>> comparison) {
        var before = FileVersions.yaml(files.before(path));
        var after = FileVersions.yaml(files.after(path));
        if (before.isEmpty() || after.isEmpty()) {
            addForAllNodes(path, "something that cannot be read as YAML");
        } else if (!before.equals(after)) {
            comparison.accept(before.get(), after.get());
        }
    }

    private void projectFile(String path, Map<String, @Nullable Object> before, Map<String, @Nullable Object> after) {
        if (!before.isEmpty()) {
            Stream.concat(
                            differing(before, after)
                                    .filter(IGNORED_KEYS.asMatchPredicate().negate()),
                            differing(mapping(before.get("flags")), mapping(after.get("flags")))
                                    .filter(DATA_FLAGS.asMatchPredicate()))
                    .forEach(key -> addForAllNodes(path, "`" + key + "`"));
        }
    }

    /**
     * Finds the changed variables of a .env file that profiles.yml reads, or that choose dbt's target, profile or
     * sample.
     */
    private void environment(String path) {
        Set<Template.Variable> read = Template.of(
                        files.after(files.root() + "profiles.yml").orElse(""))
                .variables();
        Function<Script, Map<String, String>> values = script -> script.assignments().stream()
                .collect(
                        Collectors.toMap(Script.Assignment::name, Script.Assignment::value, (earlier, later) -> later));
        differing(values.apply(files.scriptBefore(path)), values.apply(files.scriptAfter(path)))
                .filter(name -> read.contains(new Template.Variable("env_var", name))
                        || name.matches("DBT_(ENGINE_)?(TARGET|PROFILE|PROFILES_DIR|SAMPLE|EMPTY)"))
                .forEach(name -> addForAllNodes(path, "`" + name + "`"));
    }

    /**
     * A package upgrade normally shows in the manifests. If they hold the same package code although the versions
     * changed, production's is out of date, and every node that uses a package counts as changed.
     */
    private void packageFile(String path) {
        boolean locked = files.after(files.root() + "package-lock.yml").isPresent();
        Function<Optional<String>, String> versions = text ->
                NodeSettings.text(FileVersions.yaml(text).orElse(Map.of()).get("packages"));
        boolean installsOthers = locked == path.endsWith("package-lock.yml")
                && files.before(path).isPresent()
                && !versions.apply(files.before(path)).equals(versions.apply(files.after(path)));
        if (installsOthers && packageCode(production).equals(packageCode(pr))) {
            found.add(FileInput.ofEdit(
                    Input.Kind.STALE_FILE,
                    "the packages",
                    files,
                    path,
                    tables().filter(node -> !pr.owns(node)
                            || pr.macroGraph().of(node).stream().anyMatch(macro -> !pr.owns(macro.packageName())))));
        }
    }

    private static Set<String> packageCode(Project side) {
        return Stream.concat(
                        side.manifest().macros().values().stream()
                                .filter(macro -> !side.owns(macro.packageName()) && !side.isBuiltIn(macro))
                                .map(macro -> macro.uniqueId() + macro.code().digest()),
                        side.nodes().stream()
                                .filter(node -> !side.owns(node))
                                .map(node -> node.uniqueId() + node.code().checksum()))
                .collect(Collectors.toSet());
    }

    private void profiles(String path, Map<String, @Nullable Object> before, Map<String, @Nullable Object> after) {
        Object used = FileVersions.yaml(files.after(files.root() + FileVersions.PROJECT_FILE))
                .orElse(Map.of())
                .get("profile");
        for (String profile : after.keySet()) {
            if (used instanceof String name && !name.contains("{") && !name.equals(profile)) {
                continue;
            }
            Map<String, @Nullable Object> was =
                    mapping(mapping(before.get(profile)).get("outputs"));
            mapping(mapping(after.get(profile)).get("outputs")).forEach((target, fields) -> {
                if (was.containsKey(target)
                        && !NON_PRODUCTION_TARGET.matcher(target).matches()) {
                    differing(mapping(was.get(target)), mapping(fields))
                            .filter(IGNORED_PROFILE_KEYS.asMatchPredicate().negate())
                            .forEach(key -> addForAllNodes(path, "`" + key + "` for the target `" + target + "`"));
                }
            });
        }
    }

    private void pins(String path) {
        String engine = Pattern.quote(pr.manifest().metadata().adapter());
        Pattern pin = Pattern.compile(
                "(?i)(?<![\\w-])(dbt(?:[-_](?:core|oss|adapters|" + engine + "))?(?![\"']?:\\s)|dbt[-_](?:core|"
                        + engine + ")|" + engine + "(?![\"']?:\\s*\\d))"
                        + "(?:\\[[\\w,]*])?[\"']?(?:\\s*+:\\s*+\\{[^}]*?\"version\"|\\s++version)?\\s*+[=<>~^:][\\s=<>~^:\"']*+(\\d[\\w.*,<>=]*+)");
        Function<Optional<String>, Set<String>> pins = text -> pin.matcher(text.orElse(""))
                .results()
                .map(each -> each.group(1) + " " + each.group(2))
                .collect(Collectors.toSet());
        Set<String> before = pins.apply(files.before(path));
        Set<String> after = pins.apply(files.after(path));
        if (!before.isEmpty() && !after.isEmpty() && !before.equals(after)) {
            addForAllNodes(path, "the version of dbt, its adapter or the database");
        } else if (FileClassifier.installsPackages(path) && !files.before(path).equals(files.after(path))) {
            found.add(FileInput.ofEdit(Input.Kind.FILE, path, files, path, tables().filter(Project::isPython)));
        }
    }

    private void addForAllNodes(String path, String what) {
        found.add(FileInput.ofEdit(Input.Kind.PROJECT, what, files, path, tables()));
    }

    private Stream<Node> tables() {
        return pr.nodes().stream().filter(node -> Project.isBuildable(node) && !pr.isStub(node));
    }
}
