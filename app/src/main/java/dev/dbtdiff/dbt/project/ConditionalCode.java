package dev.dbtdiff.dbt.project;

import dev.dbtdiff.dbt.Digest;
import dev.dbtdiff.dbt.jinja.Branches;
import dev.dbtdiff.dbt.jinja.Piece;
import dev.dbtdiff.dbt.jinja.Template;
import dev.dbtdiff.manifest.Macro;
import dev.dbtdiff.manifest.Node;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Finds the Jinja, in a node's code and its macros, that may take another branch in production than in CI. */
public final class ConditionalCode {
    private static final Set<String> RUN_KINDS = Set.of("is_incremental", "should_full_refresh");

    /**
     * The conditional part of one template.
     *
     * @param owner the unique id of the node or the macro that it stands in
     * @param pieces the branches, their conditions and the variables that feed them, then the calls that pass arguments into a macro's branches
     * @param macros those that run only there
     */
    public record Part(String owner, String path, List<Piece> pieces, List<Macro> macros, String digest) {}

    private final Project project;
    private final Map<String, Boolean> branching = new HashMap<>();
    private final Map<String, Optional<Part>> ofMacros = new HashMap<>();

    public ConditionalCode(Project project) {
        this.project = project;
    }

    /** Whether the template tests the target, an environment variable, or whether the run is incremental. */
    public static boolean mayDifferInProduction(Template template) {
        return template.tags().anyMatch(tag -> mayDifferInProduction(tag));
    }

    /** As {@link #mayDifferInProduction(Template)}, but a test of {@code flags.WHICH}, dbt's command, counts too. */
    public static boolean hasCondition(Template template) {
        return template.tags().anyMatch(tag -> mayDifferInProduction(tag) || testsCommand(tag, true));
    }

    private static boolean mayDifferInProduction(Piece tag) {
        return testsTarget(tag) || testsRunKind(tag);
    }

    /** Whether the tag depends on the target or on an environment variable. */
    public static boolean testsTarget(Piece tag) {
        boolean tests = isTest(tag);
        return IntStream.range(0, tag.tokens().size()).anyMatch(i -> switch (tag.token(i)) {
            case "target" ->
                tag.isReference(i)
                        && (tag.token(i + 2).matches("'?name")
                                || (tests && !tag.token(i + 2).equals("type")));
            case "env_var" -> tag.isReference(i) && (tag.kind() == Piece.Kind.STATEMENT || tests);
            default -> false;
        });
    }

    private static boolean isTest(Piece tag) {
        return tag.tokens().contains("if") || tag.keyword().equals("elif");
    }

    private static boolean testsRunKind(Piece tag) {
        return IntStream.range(0, tag.tokens().size()).anyMatch(i -> switch (tag.token(i)) {
            case "flags" -> tag.isReference(i) && tag.token(i + 2).equals("FULL_REFRESH");
            case "this" ->
                tag.isReference(i)
                        && tag.tokens().stream().anyMatch(token -> token.matches("(get|load|load_cached)_relation"));
            default -> RUN_KINDS.contains(tag.token(i)) && tag.isReference(i);
        });
    }

    /**
     * Whether the tag reads {@code flags.WHICH}. A package's test for {@code dbt compile} does not count, since
     * packages use it only to write a placeholder, as {@code dbt_utils.star} does.
     */
    private static boolean testsCommand(Piece tag, boolean inOwnProject) {
        int which = Collections.indexOfSubList(tag.tokens(), List.of("flags", ".", "WHICH"));
        return which >= 0
                && (inOwnProject
                        || !tag.token(which + 3).equals("==")
                        || !tag.token(which + 4).equals("'compile"));
    }

    /** The conditional parts of the node's own code, its hooks and its macros. */
    public List<Part> of(Node node) {
        List<Piece> own = Stream.concat(
                        project.template(node.uniqueId()).pieces().stream().filter(this::canChangeData),
                        project.hooks(node).stream().flatMap(hook -> hook.pieces().stream()))
                .toList();
        return Stream.concat(
                        part(node.uniqueId(), node.path(), node.packageName(), own).stream(),
                        project.macroGraph().of(node).stream().flatMap(macro -> of(macro).stream()))
                .toList();
    }

    private boolean canChangeData(Piece piece) {
        return !piece.isConfig()
                || !piece.token(3).equals("=")
                || NodeSettings.decidesPlace(piece.token(2))
                || NodeSettings.affectsData(piece.token(2), project.adapter());
    }

    public Optional<Part> of(Macro macro) {
        return ofMacros.computeIfAbsent(
                macro.uniqueId(),
                id -> part(
                        id,
                        macro.path(),
                        macro.packageName(),
                        project.template(id).pieces()));
    }

    private Optional<Part> part(String owner, String path, String packageName, List<Piece> pieces) {
        Branches found = branches(pieces, packageName);
        List<Piece> guarded = found.guarded();
        if (guarded.isEmpty() && found.calls().isEmpty()) {
            return Optional.empty();
        }
        List<Macro> macros = Stream.concat(
                        project.macroGraph().of(guarded.stream().filter(tag -> !tag.isConfig()), packageName).stream(),
                        found.calls().stream().flatMap(call -> arguments(call, packageName)))
                .distinct()
                .toList();
        return Optional.of(new Part(
                owner,
                path,
                Stream.concat(guarded.stream(), found.calls().stream()).toList(),
                macros,
                Digest.of(
                        Template.digest(Template.foldCase(guarded), project.syntax()),
                        Template.digest(found.calls(), project.syntax()))));
    }

    /** Whether a part reads the variable, itself or through its macros. */
    public boolean reads(Part part, Template.Variable variable) {
        return Stream.concat(
                        part.pieces().stream().filter(tag -> !tag.isConfig()),
                        part.macros().stream()
                                .flatMap(macro ->
                                        project.template(macro.uniqueId()).tags()))
                .anyMatch(tag -> Template.reads(tag, variable.function(), variable.name(), any -> true));
    }

    /** Whether two compiles of a node may have taken different branches because of their target or their command. */
    public boolean mayHaveTakenDifferentBranches(Node node, String oneSql, String otherSql) {
        for (Part part : of(node)) {
            boolean inQuery = part.owner().equals(node.uniqueId())
                    || project.query(node).contains(project.template(part.owner()));
            List<Piece> pieces = part.pieces().stream()
                    .filter(piece -> inQuery && !piece.isConfig())
                    .toList();
            List<Piece> conditions = pieces.stream()
                    .filter(tag -> testsTarget(tag)
                            || testsCommand(tag, project.owns(part.owner().split("\\.", 3)[1])))
                    .toList();
            // If a branch holds only text, the compiled SQL shows whether it was taken.
            boolean showsInText = conditions.stream()
                            .allMatch(tag -> tag.keyword().matches("if|elif"))
                    && pieces.stream().noneMatch(piece -> piece.keyword().matches("set|do"))
                    && pieces.stream().anyMatch(piece -> !piece.text().isBlank());
            boolean sameTexts =
                    pieces.stream().allMatch(piece -> containsText(oneSql, piece) == containsText(otherSql, piece));
            if (!conditions.isEmpty() && !(showsInText && sameTexts)) {
                return true;
            }
        }
        return false;
    }

    public boolean branchesOnCommand(Node node) {
        return project.template(node.uniqueId()).tags().anyMatch(tag -> testsCommand(tag, project.owns(node)))
                || project.macroGraph().of(project.template(node.uniqueId()), node.packageName()).stream()
                        .anyMatch(macro -> project.template(macro.uniqueId())
                                .tags()
                                .anyMatch(tag -> testsCommand(tag, project.owns(macro.packageName()))));
    }

    public boolean branchesOnTarget(Node node) {
        return project.query(node).stream()
                .flatMap(Template::tags)
                .anyMatch(tag -> !tag.isConfig() && isTest(tag) && testsTarget(tag));
    }

    private static boolean containsText(String sql, Piece text) {
        return sql.replace("\r\n", "\n").contains(text.text().strip());
    }

    /**
     * Whether the run was certainly a full build: its SQL lacks something that an incremental run of this model always
     * has.
     */
    public boolean provesFullBuild(Node node, String compiled, boolean readsItself) {
        return whenIncremental(node).stream()
                .anyMatch(piece -> piece.kind() == Piece.Kind.TEXT
                        ? !containsText(compiled, piece)
                        : piece.tokens().equals(List.of("this")) && !readsItself);
    }

    public boolean hasIncrementalBranch(Node node) {
        return whenIncremental(node).stream().anyMatch(piece -> !piece.text().isBlank());
    }

    private List<Piece> whenIncremental(Node node) {
        return branches(project.template(node.uniqueId()).pieces(), node.packageName())
                .whenIncremental();
    }

    /** The macros whose results a call may pass into the branches of another. */
    private Stream<Macro> arguments(Piece call, String packageName) {
        List<String> inside = call.tokens()
                .subList(call.tokens().indexOf("(") + 1, call.tokens().size());
        return call.tokens().contains("dispatch")
                ? Stream.empty()
                : project.macroGraph().of(Stream.of(new Piece(call.kind(), "", inside)), packageName).stream()
                        .filter(macro -> !hasBranch(macro));
    }

    private Branches branches(List<Piece> pieces, String packageName) {
        return new Branches(
                pieces,
                tag -> tag.kind() != Piece.Kind.TEXT
                        && (mayDifferInProduction(tag) || testsCommand(tag, project.owns(packageName))),
                tag -> project.macroGraph().of(Stream.of(tag), packageName).stream()
                        .anyMatch(this::hasBranch));
    }

    private boolean hasBranch(Macro macro) {
        return branching.computeIfAbsent(macro.uniqueId(), id -> mayDifferInProduction(project.template(id)));
    }
}
