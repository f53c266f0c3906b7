package dev.dbtdiff.gate.effect;

import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.project.Input;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.dbt.project.Relations;
import dev.dbtdiff.gate.change.Change;
import dev.dbtdiff.gate.change.Visibility;
import dev.dbtdiff.gate.effect.Reason.Code;
import dev.dbtdiff.gate.plan.BuildOutcomes;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.manifest.Macro;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Checks whether CI's table for a node was built from the PR's code and the PR's inputs, and gives the reasons if it
 * may not have been.
 */
final class CiBuildChecks {
    /** dbt drops and creates these on every build. */
    private static final Set<String> ALWAYS_REPLACED =
            Set.of("table", "view", "external", "table_function", "metric_view", "function");

    private static final Pattern CREATED = Pattern.compile("(?is)SELECT \\d+|CREATE (TABLE|(MATERIALIZED )?VIEW).*");

    private final RunFacts facts;
    private final BuildOutcomes outcomes;

    CiBuildChecks(RunFacts facts) {
        this.facts = facts;
        this.outcomes = facts.outcomes();
    }

    /** The errors that make the node and all downstream of it unprovable, whether or not the PR changes any of them. */
    List<Reason> errors(Node node) {
        List<Reason> errors = new ArrayList<>();
        if (outcomes.state(node.uniqueId()) == BuildOutcomes.State.BUILT
                && facts.productionOwner(node).isPresent()) {
            errors.add(new Reason.OfNode(Code.OVERWROTE_PRODUCTION, node));
        }
        for (Node part : facts.pr().withInlined(node)) {
            if (facts.changes().isSeenByDbt(part.uniqueId())
                    && outcomes.endedBefore(Objects.requireNonNullElse(
                            part.parsedAt(), facts.pr().manifest().metadata().generatedAt()))) {
                errors.add(new Reason.OfNode(Code.PARSED_AGAIN, part));
            }
        }
        // dbt replaces a function as it builds it, and every model that calls it then gets the PR's.
        facts.pr().inputs(node).stream()
                .filter(input -> input.kind() == Node.Kind.FUNCTION)
                .forEach(function -> errors.addAll(errors(function)));
        return errors;
    }

    /** The changes that no table from this build can show. */
    List<Reason> notRun(Node node, List<Change> ownChanges) {
        return outcomes.isAssumed()
                ? List.of()
                : ownChanges.stream()
                        .filter(change -> change.visibility() == Visibility.IN_PRODUCTION_ONLY
                                || change.is(Input.Kind.UNBUILT_FILE))
                        .<Reason>map(change -> new Reason.OfChange(
                                change.is(Input.Kind.UNBUILT_FILE) ? Code.BUILT_FROM_OLDER_CODE : Code.BRANCH_NOT_RUN,
                                node,
                                change))
                        .toList();
    }

    /**
     * Why CI's table may lack a change that reaches the node. These no longer matter if the node's SQL can be evaluated
     * in place of that table.
     *
     * @param propagatesChange whether a change may reach the children of the node with this unique id
     */
    List<Reason> doubts(Node node, Predicate<String> propagatesChange) {
        if (outcomes.isAssumed() || facts.isPreview() || !facts.isBuilt(node)) {
            return List.of();
        }
        Stream<Reason> kept = (outcomes.ranIncrementally(node) ? Optional.of(Code.RAN_INCREMENTALLY) : keptRows(node))
                .stream().map(code -> new Reason.OfNode(code, node));
        return Stream.concat(
                        kept,
                        facts.sql().reads(node).stream()
                                .flatMap(read -> wrongInput(node, read, propagatesChange).stream()))
                .toList();
    }

    /**
     * Why the table may still hold something from an earlier build. Empty if it is known to hold only what this build's
     * SQL gave.
     */
    private Optional<Code> keptRows(Node node) {
        String materialization = Project.materialization(node);
        if (ALWAYS_REPLACED.contains(materialization)) {
            return Optional.empty();
        }
        if (outcomes.wasReused(node.uniqueId()) && node.kind() != Node.Kind.SEED) {
            return Optional.of(Code.REUSED);
        }
        if ("microbatch".equals(node.configText("incremental_strategy")) && outcomes.windowed(node.uniqueId())) {
            return Optional.of(Code.SOME_BATCHES);
        }
        boolean snapshot = node.kind() == Node.Kind.SNAPSHOT;
        if ((!snapshot && outcomes.fullyRefreshed(node))
                || CREATED.matcher(outcomes.response(node.uniqueId())).matches()) {
            return Optional.empty();
        }
        if (node.kind() == Node.Kind.SEED) {
            // dbt empties a seed's table and loads it again, so only its column types can be old.
            return facts.changes().of(node).stream()
                    .filter(change -> change.is(Input.Kind.SETTING))
                    .findAny()
                    .map(change -> Code.NOT_REPLACED);
        }
        if (materialization.equals("incremental") && facts.sql().provesFullBuild(node)) {
            return Optional.empty();
        }
        return Optional.of(
                snapshot || Boolean.FALSE.equals(node.config().get("full_refresh"))
                        ? Code.NEVER_REPLACED
                        : Code.NOT_REPLACED);
    }

    /**
     * Present if CI's SQL read production's copy of a changed input, or a table in the PR's schema that this build did
     * not produce.
     */
    private Optional<Reason> wrongInput(Node node, Relations.Named read, Predicate<String> propagatesChange) {
        Node input = read.inProduction() ? facts.changes().pairing().after(read.node()) : read.node();
        if (input == null
                || input.equals(node)
                || input.kind() == Node.Kind.SOURCE
                || facts.pr().isStub(input)
                || facts.productionOwner(input).isPresent()) {
            return Optional.empty();
        }
        boolean changed = input.kind() == Node.Kind.FUNCTION
                ? !facts.changes().ownAndInherited(input).isEmpty()
                : propagatesChange.test(input.uniqueId());
        if (changed && facts.needsBuilding(input) && !facts.isBuilt(input)) {
            // The input is reported as not built, which is the cause to mend.
            return Optional.empty();
        }
        boolean wrong = read.inProduction() ? changed : !outcomes.isUpToDate(input.uniqueId());
        return wrong
                ? Optional.of(new Reason.OfNames(
                        read.inProduction() ? Code.READ_PRODUCTION : Code.READ_LEFTOVER, node, List.of(input.name())))
                : Optional.empty();
    }

    /**
     * The views that show a change of the PR's in production too, because both sides read the same file, source or
     * function. A table downstream of them still holds the old rows.
     */
    Set<String> changedInProductionToo() {
        return Graph.reach(
                facts.pr().nodes().stream()
                        .filter(node -> facts.changes().of(node).stream().anyMatch(change -> isShared(node, change)))
                        .map(Node::uniqueId)
                        .filter(this::storesNoRows)
                        .toList(),
                id -> facts.production().children(id).stream()
                        .filter(this::storesNoRows)
                        .toList());
    }

    /**
     * Whether both sides read the changed thing: a data file, a source's rows, or a function that has one name for
     * every target.
     */
    private boolean isShared(Node node, Change change) {
        Project pr = facts.pr();
        Macro maker = change.is(Input.Kind.FUNCTION)
                ? pr.manifest().macros().get(change.input().name())
                : null;
        return (change.is(Input.Kind.FILE) && !Project.isPython(node))
                || (change.is(Input.Kind.HOOK) && node.kind() == Node.Kind.SOURCE)
                || (maker != null
                        && pr.withMacros(pr.template(maker.uniqueId()), maker.packageName()).stream()
                                .noneMatch(code -> code.refersTo("target", "this", "schema", "var", "env_var")));
    }

    private boolean storesNoRows(String uniqueId) {
        Node before = facts.production().node(uniqueId);
        return before != null && Project.materialization(before).matches("source|view|ephemeral|table_function");
    }
}
