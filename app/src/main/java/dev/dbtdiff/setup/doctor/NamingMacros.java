package dev.dbtdiff.setup.doctor;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.config.UserFiles;
import dev.dbtdiff.dbt.jinja.MacroCall;
import dev.dbtdiff.dbt.jinja.Piece;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.warehouse.BuildTarget;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Works out the names that dbt would give under any target, by running the project's naming macros or dbt's own. */
final class NamingMacros {
    static final String DATABASE = "generate_database_name";
    static final String SCHEMA = "generate_schema_name";
    static final String ALIAS = "generate_alias_name";

    private static final int MAX_DEPTH = 8;
    private static final Pattern MAY_READ_TARGET =
            Pattern.compile("target|env_var|var|dispatch|context|flags|dbt|builtins|default__\\w+|\\w+_for_env");

    /** @param owner its package, or nothing for the project's own */
    record Definition(String owner, String name, String path, List<Piece> source) {
        @Override
        public String toString() {
            return Notice.quote(name) + " in " + Notice.quote(path);
        }
    }

    /** What a node's name is made from. A setting that it lacks is empty. */
    record Subject(String owner, String name, String version, Map<String, Object> node) {}

    private final Map<String, List<Definition>> byName = new HashMap<>();

    private NamingMacros(Stream<Definition> definitions) {
        definitions.forEach(macro ->
                byName.computeIfAbsent(macro.name(), name -> new ArrayList<>()).add(macro));
    }

    static NamingMacros of(Project project) {
        return new NamingMacros(project.manifest().macros().values().stream()
                .filter(macro -> !project.isBuiltIn(macro))
                .map(macro -> new Definition(
                        project.owns(macro.packageName()) ? "" : macro.packageName(),
                        macro.name(),
                        macro.path().isEmpty() ? macro.packageName() : macro.path(),
                        MacroCall.definitions(project.written(macro.uniqueId()).orElse(""))
                                .getOrDefault(macro.name(), List.of()))));
    }

    /** For a project that dbt has not parsed yet. */
    static NamingMacros in(Path projectDir, List<String> folders) {
        List<Definition> definitions = new ArrayList<>();
        for (String folder : folders) {
            for (Path file : sqlFiles(projectDir.resolve(folder))) {
                String path = projectDir.relativize(file).toString();
                MacroCall.definitions(UserFiles.readText(file))
                        .forEach((name, source) -> definitions.add(new Definition("", name, path, source)));
            }
        }
        return new NamingMacros(definitions.stream());
    }

    /**
     * The user's override of a naming macro. A package's own names that package's nodes. Otherwise the project's does,
     * under any name that dbt dispatches to.
     */
    Optional<Definition> custom(String macro, String owner, String adapter) {
        return find(macro, owner)
                .or(() -> find(macro, ""))
                .or(() -> find(adapter + "__" + macro, ""))
                .or(() -> find("default__" + macro, ""));
    }

    /** The name that a naming macro gives. Empty if the macro uses more Jinja than {@link MacroCall} can run. */
    Optional<String> name(String macro, String setting, Subject subject, BuildTarget target) {
        List<Object> arguments = List.of(setting, subject.node());
        return custom(macro, subject.owner(), target.type())
                .map(definition -> run(definition, arguments, subject, target, 0))
                .orElseGet(() -> builtIn(macro, arguments, subject, target))
                .map(name -> name.toString().strip());
    }

    /** Whether the macro, or one that it calls, has such a tag. */
    boolean mentions(Definition macro, Predicate<Piece> tag) {
        List<Definition> reached = new ArrayList<>(List.of(macro));
        for (int i = 0; i < reached.size(); i++) {
            reached.get(i).source().stream()
                    .flatMap(piece -> IntStream.range(0, piece.tokens().size())
                            .filter(name -> piece.token(name + 1).equals("("))
                            .mapToObj(piece::token))
                    .flatMap(name -> byName.getOrDefault(name, List.of()).stream())
                    .filter(callee -> !reached.contains(callee))
                    .forEach(reached::add);
        }
        return reached.stream().flatMap(each -> each.source().stream()).anyMatch(tag);
    }

    /** Whether it is sure to give one name under every target, whatever that name is. */
    boolean ignoresTarget(Definition macro) {
        return !macro.source().isEmpty()
                && !mentions(macro, tag -> tag.tokens().stream().anyMatch(MAY_READ_TARGET.asMatchPredicate()));
    }

    private Optional<Object> run(
            Definition macro, List<Object> arguments, Subject subject, BuildTarget target, int depth) {
        if (depth > MAX_DEPTH) {
            return Optional.empty();
        }
        Map<String, Object> fields = Map.of(
                "name",
                target.name(),
                "type",
                target.type(),
                "schema",
                target.schema(),
                "database",
                target.database(),
                "dbname",
                target.database());
        MacroCall call = new MacroCall(Map.of("target", fields), System::getenv, (name, given) -> {
            String owner = name.contains(".") ? name.substring(0, name.indexOf('.')) : macro.owner();
            String bare = name.substring(name.indexOf('.') + 1);
            Optional<Definition> callee =
                    owner.equals("dbt") ? Optional.empty() : find(bare, owner).or(() -> find(bare, ""));
            return callee.isPresent()
                    ? run(callee.get(), given, subject, target, depth + 1)
                    : builtIn(bare.replaceFirst("^default__", ""), given, subject, target);
        });
        return call.run(macro.source(), arguments);
    }

    private static Optional<Object> builtIn(String macro, List<Object> arguments, Subject subject, BuildTarget target) {
        String setting = arguments.isEmpty() ? "" : arguments.get(0).toString().strip();
        String version =
                subject.version().isEmpty() ? "" : "_v" + subject.version().replace('.', '_');
        return Optional.ofNullable(
                switch (macro) {
                    case DATABASE -> setting.isEmpty() ? target.database() : setting;
                    case SCHEMA -> setting.isEmpty() ? target.schema() : target.schema() + "_" + setting;
                    case SCHEMA + "_for_env" ->
                        target.name().equals("prod") && !setting.isEmpty() ? setting : target.schema();
                    case ALIAS -> setting.isEmpty() ? subject.name() + version : setting;
                    case "log", "print" -> "";
                    default -> null;
                });
    }

    private Optional<Definition> find(String name, String owner) {
        return byName.getOrDefault(name, List.of()).stream()
                .filter(macro -> macro.owner().equals(owner))
                .findFirst();
    }

    private static List<Path> sqlFiles(Path folder) {
        if (!Files.isDirectory(folder)) {
            return List.of();
        }
        try (Stream<Path> files = Files.walk(folder)) {
            return files.filter(file -> file.toString().endsWith(".sql") && Files.isRegularFile(file))
                    .sorted()
                    .toList();
        } catch (IOException | UncheckedIOException e) {
            throw new InputException(folder + " cannot be listed. Check its permissions.", e);
        }
    }
}
