package dev.dbtdiff.gate.change;

import dev.dbtdiff.dbt.Digest;
import dev.dbtdiff.dbt.files.FileChanges;
import dev.dbtdiff.dbt.files.FileInput;
import dev.dbtdiff.dbt.jinja.Piece;
import dev.dbtdiff.dbt.jinja.Template;
import dev.dbtdiff.dbt.project.ConditionalCode;
import dev.dbtdiff.dbt.project.FunctionMakers;
import dev.dbtdiff.dbt.project.Input;
import dev.dbtdiff.dbt.project.Location;
import dev.dbtdiff.dbt.project.NodeSettings;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.manifest.Macro;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** For one side of a pull request, gives each node's map from input to digest. */
final class NodeInputs {
    private final Project project;
    private final Project other;
    private final boolean isPr;
    private final FileChanges files;
    private final ConditionalCode conditional;
    private final FunctionMakers functions;
    private final HookIndex hooks;
    private final PropertyInputs properties;
    private final SettingInputs settings;
    private final Map<Input, FileInput> variables = new LinkedHashMap<>();
    private final List<FileInput> changedVariables;
    private final Map<String, List<FileInput>> filesByNode = new HashMap<>();

    NodeInputs(Project project, Project other, boolean isPr, FileChanges files) {
        this.project = project;
        this.other = other;
        this.isPr = isPr;
        this.files = files;
        conditional = new ConditionalCode(project);
        functions = new FunctionMakers(project);
        hooks = new HookIndex(project, other);
        properties = new PropertyInputs(project, other);
        settings = new SettingInputs(project, other, files.isKnown());
        for (FileInput file : files.inputs()) {
            if (file.input().kind() == Input.Kind.VAR || file.input().kind() == Input.Kind.ENV_VAR) {
                variables.put(file.input(), file);
            } else if (isPr) {
                file.nodes()
                        .forEach(id -> filesByNode
                                .computeIfAbsent(id, key -> new ArrayList<>())
                                .add(file));
            }
        }
        changedVariables =
                variables.values().stream().filter(FileInput::isChanged).toList();
    }

    /** @param counterpart the same node on the other side, or the node itself if it has none */
    Map<Input, InputValue> of(Node node, Node counterpart) {
        Map<Input, InputValue> inputs = new LinkedHashMap<>();
        List<ConditionalCode.Part> branches = conditional.of(node);
        addCode(inputs, node, counterpart);
        addMacros(inputs, node, branches);
        addBranches(inputs, node, branches);
        addVariables(inputs, node, branches);
        addHooks(inputs, node);
        addFunctions(inputs, node);
        settings.addTo(inputs, node, counterpart, isPr ? node : counterpart, conditionalSettings(branches));
        properties.addTo(inputs, node);
        node.parents()
                .forEach(parent -> inputs.put(
                        new Input(Input.Kind.PARENT, parent),
                        InputValue.of("", Visibility.IN_SQL, Location.of(node.path()))));
        filesByNode
                .getOrDefault(node.uniqueId(), List.of())
                .forEach(file ->
                        inputs.put(file.input(), InputValue.of(digest(file), Visibility.IN_ROWS, file.location())));
        return inputs;
    }

    /**
     * The digest of a macro, a function or a variable on this side, whichever nodes use it. Empty for an input that
     * belongs to one node.
     */
    Optional<String> shared(Input input) {
        return switch (input.kind()) {
            case TEXT ->
                Optional.ofNullable(project.manifest().macros().get(input.name()))
                        .map(macro -> macro.code().digest());
            case MACRO, BUILD_MACRO ->
                Optional.ofNullable(project.manifest().macros().get(input.name()))
                        .map(project::digest);
            case FUNCTION ->
                Optional.ofNullable(project.manifest().macros().get(input.name()))
                        .map(this::digestWithCallees)
                        .or(() ->
                                Optional.ofNullable(project.node(input.name())).map(this::functionDigest));
            case VAR, ENV_VAR -> Optional.ofNullable(variables.get(input)).map(this::digest);
            default -> Optional.empty();
        };
    }

    HookIndex hooks() {
        return hooks;
    }

    private void addCode(Map<Input, InputValue> inputs, Node node, Node counterpart) {
        boolean hasText =
                !node.code().digest().isEmpty() && !counterpart.code().digest().isEmpty();
        String text = node.kind() == Node.Kind.SOURCE
                ? settings.sourcePlace(node, counterpart)
                : Digest.of(hasText ? node.code().digest() : node.code().checksum(), Project.signature(node));
        boolean isSql = hasText
                && !Project.isPython(node)
                && Project.isBuildable(node)
                && project.written(node.uniqueId()).isPresent()
                && other.written(counterpart.uniqueId()).isPresent();
        Visibility visibility =
                Project.isPython(node) || node.kind() == Node.Kind.SEED ? Visibility.IN_ROWS : Visibility.IN_SQL;
        inputs.put(new Input(Input.Kind.TEXT, ""), InputValue.of(text, Visibility.NOWHERE, Location.of(node.path())));
        inputs.put(
                new Input(Input.Kind.TEMPLATE, ""),
                InputValue.of(
                        isSql ? project.digest(project.template(node.uniqueId())) : text,
                        visibility,
                        Location.of(node.path())));
    }

    private void addMacros(Map<Input, InputValue> inputs, Node node, List<ConditionalCode.Part> branches) {
        project.macros(node.code())
                .forEach(macro -> inputs.put(
                        new Input(Input.Kind.TEXT, macro.uniqueId()),
                        InputValue.of(macro.code().digest(), Visibility.NOWHERE, location(macro))));
        Set<Macro> productionOnly =
                branches.stream().flatMap(part -> part.macros().stream()).collect(Collectors.toSet());
        for (Macro macro : project.macroGraph().of(node)) {
            inputs.put(
                    new Input(Input.Kind.MACRO, macro.uniqueId()),
                    InputValue.of(
                            project.digest(macro),
                            productionOnly.contains(macro) ? Visibility.IN_PRODUCTION_ONLY : Visibility.IN_SQL,
                            location(macro)));
        }
        List<Macro> building = project.macroGraph().buildMacros(node);
        Set<Macro> byTarget = building.stream()
                .filter(macro -> ConditionalCode.mayDifferInProduction(project.template(macro.uniqueId())))
                .flatMap(macro -> project.macroGraph().of(macro).stream())
                .collect(Collectors.toSet());
        for (Macro macro : building) {
            // CI builds from scratch, so it does not run the macros that merge into an existing table.
            boolean notRun = byTarget.contains(macro) || (Project.keepsRows(node) && !isNamingMacro(macro));
            inputs.put(
                    new Input(Input.Kind.BUILD_MACRO, macro.uniqueId()),
                    InputValue.of(
                            project.digest(macro),
                            notRun ? Visibility.IN_PRODUCTION_ONLY : Visibility.IN_ROWS,
                            location(macro)));
        }
    }

    private void addBranches(Map<Input, InputValue> inputs, Node node, List<ConditionalCode.Part> branches) {
        for (ConditionalCode.Part part : branches) {
            Integer firstLine = isPr ? files.firstLines().get(part.owner()) : null;
            List<InputValue.Part> lines = new ArrayList<>();
            for (Piece piece : part.pieces()) {
                List<String> texts = piece.kind() == Piece.Kind.TEXT
                        ? piece.text().lines().toList()
                        : List.of(piece.tokens().toString());
                // A piece of a hook has a line within the hook, which is not its line in the file.
                boolean inFile = firstLine != null
                        && project.template(part.owner()).pieces().contains(piece);
                for (int i = 0; i < texts.size(); i++) {
                    if (!texts.get(i).isBlank()) {
                        lines.add(new InputValue.Part(
                                new Location(
                                        part.path(),
                                        firstLine != null && inFile ? firstLine + piece.line() + i - 1 : null),
                                texts.get(i).strip()));
                    }
                }
            }
            inputs.put(
                    new Input(Input.Kind.BRANCH, part.owner().equals(node.uniqueId()) ? "" : part.owner()),
                    new InputValue(part.digest(), Visibility.IN_PRODUCTION_ONLY, lines));
        }
    }

    private static Set<String> conditionalSettings(List<ConditionalCode.Part> branches) {
        return branches.stream()
                .flatMap(part -> part.pieces().stream())
                .filter(Piece::isConfig)
                .map(call -> call.token(2))
                .collect(Collectors.toSet());
    }

    private void addVariables(Map<Input, InputValue> inputs, Node node, List<ConditionalCode.Part> branches) {
        for (FileInput variable : variablesReadBy(project.code(node))) {
            boolean productionOnly = variable.byTarget()
                    || branches.stream()
                            .anyMatch(part ->
                                    conditional.reads(part, variable.input().variable()))
                    || (Project.keepsRows(node) && isReadBySettings(node, variable));
            inputs.put(
                    variable.input(),
                    InputValue.of(
                            digest(variable),
                            productionOnly
                                    ? Visibility.IN_PRODUCTION_ONLY
                                    : isReadBySettings(node, variable) ? Visibility.IN_ROWS : Visibility.IN_SQL,
                            variable.location()));
        }
    }

    /**
     * Whether the variable is read outside the query: by a setting in YAML, of which the manifest keeps only the Jinja,
     * or by a macro that builds the table.
     */
    private boolean isReadBySettings(Node node, FileInput variable) {
        Stream<Template> written = node.unrenderedConfig().entrySet().stream()
                .filter(setting -> !setting.getKey().endsWith("hook")
                        && NodeSettings.affectsData(setting.getKey(), project.adapter()))
                .flatMap(setting -> NodeSettings.strings(setting.getValue()))
                .filter(text -> text.contains("var("))
                .map(Template::of);
        Stream<Template> building = project.macroGraph().buildMacros(node).stream()
                .filter(macro -> !isNamingMacro(macro))
                .map(macro -> project.template(macro.uniqueId()));
        return Project.reads(
                Stream.concat(written, building).toList(), variable.input().variable());
    }

    /**
     * The variables that the code reads. Matching a computed name, as in {@code var('rate_' ~ country)}, is slow, so it
     * is tried only for the variables that the PR changes.
     */
    private List<FileInput> variablesReadBy(List<Template> code) {
        return Stream.concat(
                        code.stream()
                                .flatMap(template -> template.variables().stream())
                                .flatMap(name -> Stream.ofNullable(variables.get(Input.of(name)))),
                        changedVariables.stream()
                                .filter(variable -> variable.input().name().equals(FileInput.ANY_VAR)
                                        ? code.stream().anyMatch(template -> template.refersTo("var"))
                                        : Project.reads(code, variable.input().variable())))
                .distinct()
                .toList();
    }

    private String digest(FileInput file) {
        return Objects.toString(isPr ? file.after() : file.before(), "");
    }

    private void addHooks(Map<Input, InputValue> inputs, Node node) {
        addHooks(inputs, new Input(Input.Kind.HOOK, ""), node, hooks.altering(node));
        addHooks(
                inputs,
                new Input(Input.Kind.PROJECT, "a hook that can alter any model"),
                node,
                Project.isBuildable(node) ? hooks.alteringAll() : List.of());
    }

    private void addHooks(Map<Input, InputValue> inputs, Input input, Node node, List<HookIndex.Hook> found) {
        // The branches of a node's own hooks are inputs by themselves.
        boolean productionOnly = found.stream()
                .filter(hook -> !node.equals(hook.owner()))
                .flatMap(hook -> hooks.code(hook).stream())
                .anyMatch(ConditionalCode::mayDifferInProduction);
        if (!found.isEmpty()) {
            inputs.put(
                    input,
                    InputValue.of(
                            productionOnly ? Visibility.IN_PRODUCTION_ONLY : Visibility.IN_ROWS,
                            found.stream()
                                    .map(hook -> new InputValue.Part(
                                            Location.of(
                                                    hook.owner() == null
                                                            ? "dbt_project.yml"
                                                            : hook.owner().path()),
                                            Digest.of(
                                                    project.digest(hook.template(), hook.packageName()),
                                                    hook.owner() == null
                                                            ? hook.runsFirst()
                                                            : NodeSettings.strings(hook.owner()
                                                                            .config()
                                                                            .get("pre-hook"))
                                                                    .anyMatch(hook.template()
                                                                            .source()::equals),
                                                    variablesReadBy(hooks.code(hook)).stream()
                                                            .map(this::digest)
                                                            .sorted()
                                                            .toList())))
                                    .toList()));
        }
    }

    private void addFunctions(Map<Input, InputValue> inputs, Node node) {
        project.nodes(node.parents()).stream()
                .filter(parent -> parent.kind() == Node.Kind.FUNCTION)
                .forEach(function -> inputs.put(
                        new Input(Input.Kind.FUNCTION, function.uniqueId()),
                        InputValue.of(functionDigest(function), Visibility.IN_ROWS, Location.of(function.path()))));
        functions
                .calledBy(node)
                .forEach(maker -> inputs.put(
                        new Input(Input.Kind.FUNCTION, maker.uniqueId()),
                        InputValue.of(digestWithCallees(maker), Visibility.IN_ROWS, location(maker))));
    }

    private String functionDigest(Node function) {
        return Digest.of(
                function.code().digest(),
                function.code().checksum(),
                Project.signature(function),
                project.macroGraph().of(function).stream()
                        .map(project::digest)
                        .sorted()
                        .toList());
    }

    private String digestWithCallees(Macro macro) {
        List<Macro> all = project.macroGraph().of(macro);
        return Digest.of(
                all.stream().map(project::digest).sorted().toList(),
                variablesReadBy(all.stream()
                                .map(each -> project.template(each.uniqueId()))
                                .toList())
                        .stream()
                        .map(this::digest)
                        .sorted()
                        .toList());
    }

    private static boolean isNamingMacro(Macro macro) {
        return macro.name().matches(".*generate_\\w+_name");
    }

    private static Location location(Macro macro) {
        return Location.of(macro.path().isEmpty() ? macro.uniqueId() : macro.path());
    }
}
