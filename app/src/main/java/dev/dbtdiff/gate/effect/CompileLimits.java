package dev.dbtdiff.gate.effect;

import dev.dbtdiff.dbt.project.Input;
import dev.dbtdiff.dbt.project.RunContext;
import dev.dbtdiff.gate.change.Change;
import dev.dbtdiff.gate.effect.Reason.Code;
import dev.dbtdiff.gate.plan.Compiles;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.manifest.Node;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Refuses SQL that was only compiled, where a build might run other SQL. In a compile, Jinja sees only the tables that
 * already exist, and takes no branch that tests for {@code dbt run}.
 */
final class CompileLimits {
    private CompileLimits() {}

    /** @throws Unprovable if SQL that was compiled for this run may not be what a build would run */
    static void check(
            RunFacts facts,
            Node node,
            List<Change> ownChanges,
            List<Node> parents,
            Function<String, @Nullable Evidence> evidence)
            throws Unprovable {
        checkSql(facts, node, ownChanges, parents, evidence);
        refuseIf(facts.isPreview() && node.kind() == Node.Kind.SNAPSHOT && !ownChanges.isEmpty(), Code.SNAPSHOT, node);
    }

    /**
     * As {@link #check}, but an edited snapshot passes, since its query still gives the rows that its next run would
     * read.
     */
    static void checkSql(
            RunFacts facts,
            Node node,
            List<Change> ownChanges,
            List<Node> parents,
            Function<String, @Nullable Evidence> evidence)
            throws Unprovable {
        Node baseNode = facts.changes().pairing().predecessor(node);
        if (facts.isPreview() || (baseNode != null && facts.sql().isCompiledNow(baseNode))) {
            Set<RunContext> context = RunContext.readBy(facts.pr(), node);
            boolean queries = context.contains(RunContext.QUERY);
            boolean readsCatalog = context.contains(RunContext.CATALOG);
            Predicate<Node> misleads =
                    parent -> evidence.apply(parent.uniqueId()) instanceof Evidence.Different different
                            ? queries || (readsCatalog && different.changesColumns())
                            : facts.isPreview()
                                    && (queries || readsCatalog)
                                    && facts.productionOwner(parent).isEmpty();
            List<String> asked =
                    parents.stream().filter(misleads).map(Node::name).toList();
            if (!asked.isEmpty()) {
                throw new Unprovable(new Reason.OfNames(Code.ASKS_ABOUT_PARENT, node, asked));
            }
        }
        if (facts.request().compiles() instanceof Compiles.Preview preview) {
            refuseIf(
                    facts.pr().withInlined(node).stream()
                            .anyMatch(part -> preview.failed().contains(part.uniqueId())),
                    Code.COMPILE_FAILED,
                    node);
            refuseIf(facts.sql().branchesOnCommand(node), Code.BRANCH_ON_COMMAND, node);
            refuseIf(ownChanges.stream().anyMatch(change -> change.is(Input.Kind.HOOK)), Code.HOOK, node);
            refuseIf(
                    node.kind() == Node.Kind.SEED && !preview.seeds().containsKey(node.uniqueId()),
                    Code.SEED_NOT_READ,
                    node);
        }
    }

    private static void refuseIf(boolean condition, Code code, Node node) throws Unprovable {
        if (condition) {
            throw new Unprovable(code, node);
        }
    }
}
