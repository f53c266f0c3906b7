package dev.dbtdiff.dbt.files;

import dev.dbtdiff.config.YamlValues;
import dev.dbtdiff.dbt.Digest;
import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.jinja.Template;
import dev.dbtdiff.dbt.project.ConditionalCode;
import dev.dbtdiff.dbt.project.Input;
import dev.dbtdiff.dbt.project.Location;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.lineage.SqlText;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds the vars and environment variables that a repository's files set, before and after a pull request. */
final class VariableFiles {
    /** A file of nothing but vars, for {@code --vars "$(cat file)"}. */
    private static final Pattern VARS_FILE =
            Pattern.compile("(?i)(.*[/_.-])?(vars|variables)([/_.-].*)?\\.(ya?ml|json)");

    private final FileVersions files;
    private final FileClassifier classifier;
    private final Project pr;
    private final Map<Input, List<Declaration>> before = new LinkedHashMap<>();
    private final Map<Input, List<Declaration>> after = new LinkedHashMap<>();

    /** @param scope the package or the script that the value holds for; empty for the whole project */
    private record Declaration(String scope, String value, Location location) {
        String text() {
            return scope + ": " + value;
        }
    }

    VariableFiles(FileVersions files, FileClassifier classifier, Project pr) {
        this.files = files;
        this.classifier = classifier;
        this.pr = pr;
    }

    /**
     * Lists the project's own vars even if they are unchanged, since an approval must lapse when a later merge changes
     * one.
     */
    List<FileInput> find(Map<String, FileRole> changed) {
        List<String> ownFiles = List.of(files.root() + FileVersions.PROJECT_FILE, files.root() + "vars.yml");
        for (String path : ownFiles) {
            boolean edited = changed.containsKey(path);
            if (edited || files.exists(path)) {
                readYaml(before, path, edited ? files.before(path) : files.after(path), yaml -> yaml.get("vars"), "");
                readYaml(after, path, files.after(path), yaml -> yaml.get("vars"), "");
            }
        }
        changed.forEach((path, role) -> {
            if (!ownFiles.contains(path)) {
                read(path, role);
            }
        });
        return Stream.concat(after.keySet().stream(), before.keySet().stream())
                .distinct()
                .map(this::input)
                .toList();
    }

    private void read(String path, FileRole role) {
        boolean outside = role != FileRole.PROJECT && role != FileRole.HARMLESS;
        if (files.isPackageProjectFile(path, pr)) {
            readBoth(path, yaml -> yaml.get("vars"));
        } else if (path.equals(files.root() + ".env") || (outside && classifier.isScript(path))) {
            // A script that is added or deleted takes its environment with it.
            boolean environment = FileVersions.name(path).contains(".env")
                    || (files.before(path).isPresent() && files.after(path).isPresent());
            readScript(before, path, files.scriptBefore(path), environment);
            readScript(after, path, files.scriptAfter(path), environment);
        } else if (outside && VARS_FILE.matcher(path).matches()) {
            readBoth(path, yaml -> yaml);
        }
    }

    private void readBoth(String path, Function<Map<String, @Nullable Object>, @Nullable Object> vars) {
        readYaml(before, path, files.before(path), vars, path);
        readYaml(after, path, files.after(path), vars, path);
    }

    private void readYaml(
            Map<Input, List<Declaration>> side,
            String path,
            Optional<String> text,
            Function<Map<String, @Nullable Object>, @Nullable Object> vars,
            String scope) {
        YamlValues.mapping(vars.apply(FileVersions.yaml(text).orElse(Map.of()))).forEach((name, value) -> {
            declare(side, Input.Kind.VAR, name, new Declaration(scope, describe(value), locate(path, text, name)));
            // A mapping is either one var's value or a package's own vars.
            YamlValues.mapping(value)
                    .forEach((inner, innerValue) -> declare(
                            side,
                            Input.Kind.VAR,
                            inner,
                            new Declaration(scope + name, describe(innerValue), locate(path, text, inner))));
        });
    }

    private Location locate(String path, Optional<String> text, String key) {
        Matcher found = Pattern.compile("(?<![\\w+-])['\"]?" + Pattern.quote(key) + "['\"]?\\s*:")
                .matcher(text.orElse(""));
        List<Integer> offsets = found.results().map(MatchResult::start).limit(2).toList();
        return new Location(
                files.displayPath(path), offsets.size() == 1 ? SqlText.line(text.orElse(""), offsets.get(0)) : null);
    }

    private void readScript(Map<Input, List<Declaration>> side, String path, Script script, boolean environment) {
        BiConsumer<Input.Kind, List<Script.Assignment>> declareAll =
                (kind, assignments) -> assignments.forEach(each -> declare(
                        side,
                        kind,
                        each.name(),
                        new Declaration(path, each.value(), new Location(files.displayPath(path), each.line()))));
        declareAll.accept(Input.Kind.VAR, script.vars());
        declareAll.accept(Input.Kind.ENV_VAR, environment ? script.assignments() : List.of());
    }

    private static void declare(
            Map<Input, List<Declaration>> side, Input.Kind kind, String name, Declaration declaration) {
        side.computeIfAbsent(new Input(kind, name), key -> new ArrayList<>()).add(declaration);
    }

    private FileInput input(Input variable) {
        List<Declaration> was = withReferenced(before, variable);
        List<Declaration> now = withReferenced(after, variable);
        List<Declaration> edited = Stream.concat(
                        missing(now, was),
                        missing(was, now)
                                .map(gone -> new Declaration(
                                        gone.scope(),
                                        gone.value(),
                                        Location.of(gone.location().path()))))
                .toList();
        return new FileInput(
                variable,
                Stream.of(edited, now, was)
                        .flatMap(List::stream)
                        .findFirst()
                        .orElseThrow()
                        .location(),
                digest(was),
                digest(now),
                Stream.of(was, now)
                        .flatMap(List::stream)
                        .anyMatch(each -> each.value().contains("{{")
                                && ConditionalCode.mayDifferInProduction(Template.of(each.value()))),
                Set.of());
    }

    /** The variable's declarations, and those of the variables that Jinja in its value reads. */
    private static List<Declaration> withReferenced(Map<Input, List<Declaration>> side, Input variable) {
        return Graph.reach(
                        List.of(variable),
                        each -> side.getOrDefault(each, List.of()).stream()
                                .filter(declared -> declared.value().contains("var("))
                                .flatMap(declared -> Template.of(declared.value()).variables().stream()
                                        .map(Input::of))
                                .toList())
                .stream()
                .flatMap(each -> side.getOrDefault(each, List.of()).stream())
                .toList();
    }

    private static Stream<Declaration> missing(List<Declaration> these, List<Declaration> from) {
        return these.stream()
                .filter(one -> from.stream().noneMatch(other -> other.text().equals(one.text())));
    }

    private static @Nullable String digest(List<Declaration> declarations) {
        return declarations.isEmpty()
                ? null
                : Digest.of(declarations.stream()
                        .sorted(Comparator.comparing(Declaration::scope))
                        .map(Declaration::text)
                        .distinct()
                        .toArray());
    }

    /**
     * The value as text that keeps its type, and the order of a mapping, since Jinja loops over a mapping in the order
     * that it was written.
     */
    static String describe(@Nullable Object value) {
        if (value instanceof Map<?, ?> map) {
            return map.entrySet().stream()
                    .map(entry -> entry.getKey() + ": " + describe(entry.getValue()))
                    .collect(Collectors.joining(", ", "( ", " )"));
        }
        if (value instanceof List<?> list) {
            return list.stream().map(VariableFiles::describe).collect(Collectors.joining(", ", "[", "]"));
        }
        return value instanceof String text ? "`" + text + "`" : String.valueOf(value);
    }
}
