package dev.dbtdiff.gate.deploy;

import dev.dbtdiff.dbt.jinja.Piece;
import dev.dbtdiff.dbt.project.ConditionalCode;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.change.Change;
import dev.dbtdiff.gate.change.Visibility;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.manifest.Node;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Finds the changes that only production's incremental runs use, such as an edit inside {@code is_incremental()}, and
 * that measuring the next run can judge.
 */
public final class BranchEdits {
    private BranchEdits() {}

    public static List<Change> measurable(RunFacts facts, Node node, Node baseNode, List<Change> ownChanges) {
        boolean compileShowsBranches = branchesOnlyOnRunKind(facts, facts.production(), baseNode)
                && branchesOnlyOnRunKind(facts, facts.pr(), node);
        return ownChanges.stream()
                .filter(change -> change.visibility() == Visibility.IN_PRODUCTION_ONLY)
                .filter(change -> switch (change.input().kind()) {
                    case SETTING -> Strategy.reads(change.input().name());
                    case BRANCH ->
                        compileShowsBranches && !change.input().name().startsWith("config ");
                    case MACRO -> compileShowsBranches;
                    case VAR ->
                        compileShowsBranches
                                && facts.changes().files().inputs().stream()
                                        .noneMatch(file ->
                                                file.byTarget() && file.input().equals(change.input()));
                    default -> false;
                })
                .toList();
    }

    /** Whether the project has its own version of a macro with which dbt writes the rows. */
    public static boolean overridesWriteMacros(Project project, Node node) {
        return project.macroGraph().buildMacros(node).stream()
                .anyMatch(macro ->
                        macro.name().matches("materialization_.*|.*(incremental|merge|snapshot|schema_change).*"));
    }

    /**
     * Whether the node's conditional Jinja would take the same branches in our compile of the next run as in
     * production. A test of the target is safe only in a preview, which compiles for production's target.
     */
    private static boolean branchesOnlyOnRunKind(RunFacts facts, Project project, Node node) {
        Predicate<Piece> differsInProduction = tag -> tag.refersTo("env_var"::equals)
                || tag.tokens().contains("WHICH")
                || (!facts.isPreview() && ConditionalCode.testsTarget(tag));
        return project.hooks(node).stream()
                        .flatMap(hook -> project.withMacros(hook, node.packageName()).stream())
                        .noneMatch(ConditionalCode::hasCondition)
                && project.withInlined(node).stream()
                        .flatMap(part -> facts.sql().conditionalCode(project).of(part).stream())
                        .flatMap(part -> Stream.concat(
                                part.pieces().stream(),
                                part.macros().stream()
                                        .flatMap(macro -> project.template(macro.uniqueId())
                                                .tags())))
                        .noneMatch(piece -> piece.isConfig() || differsInProduction.test(piece));
    }
}
