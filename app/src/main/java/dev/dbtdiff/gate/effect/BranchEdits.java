package dev.dbtdiff.gate.effect;

import dev.dbtdiff.dbt.jinja.Piece;
import dev.dbtdiff.dbt.project.ConditionalCode;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.change.Change;
import dev.dbtdiff.gate.change.Visibility;
import dev.dbtdiff.gate.deploy.Strategy;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.manifest.Node;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Tells which of the changes that no build shows are settled by measuring production's next incremental run. */
final class BranchEdits {
    private BranchEdits() {}

    static List<Change> measurable(RunFacts facts, Node node, Node earlier, List<Change> own) {
        boolean codeShows =
                branchesOnlyOnRun(facts, facts.production(), earlier) && branchesOnlyOnRun(facts, facts.pr(), node);
        return own.stream()
                .filter(change -> change.visibility() == Visibility.IN_PRODUCTION_ONLY)
                .filter(change -> switch (change.input().kind()) {
                    case SETTING -> Strategy.reads(change.input().name());
                    case BRANCH -> codeShows && !change.input().name().startsWith("config ");
                    case MACRO -> codeShows;
                    case VAR ->
                        codeShows
                                && facts.changes().files().inputs().stream()
                                        .noneMatch(file ->
                                                file.byTarget() && file.input().equals(change.input()));
                    default -> false;
                })
                .toList();
    }

    /** Whether the project has its own version of a macro with which dbt writes the rows. */
    static boolean writesItsOwnWay(Project project, Node node) {
        return project.macroGraph().buildMacros(node).stream()
                .anyMatch(macro ->
                        macro.name().matches("materialization_.*|.*(incremental|merge|snapshot|schema_change).*"));
    }

    /** A preview compiles for production's own target, so a test of that takes production's way too. */
    private static boolean branchesOnlyOnRun(RunFacts facts, Project project, Node node) {
        Predicate<Piece> differsInProduction = tag -> tag.refersTo("env_var"::equals)
                || tag.tokens().contains("WHICH")
                || (!facts.isPreview() && ConditionalCode.testsTarget(tag));
        return project.hooks(node).stream()
                        .flatMap(hook -> project.withMacros(hook, node.packageName()).stream())
                        .noneMatch(ConditionalCode::hasCondition)
                && project.withInlined(node).stream()
                        .flatMap(part -> new ConditionalCode(project).of(part).stream())
                        .flatMap(part -> Stream.concat(
                                part.pieces().stream(),
                                part.macros().stream()
                                        .flatMap(macro -> project.template(macro.uniqueId())
                                                .tags())))
                        .noneMatch(piece -> piece.isConfig() || differsInProduction.test(piece));
    }
}
