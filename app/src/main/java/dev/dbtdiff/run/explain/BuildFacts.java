package dev.dbtdiff.run.explain;

import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.dbt.project.Relations;
import dev.dbtdiff.gate.change.Changes;
import dev.dbtdiff.gate.plan.BuildOutcomes;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.manifest.Node;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * What tracing needs to know about a PR's build.
 *
 * @param files a file as the PR has it, by its path from the project's folder
 * @param repositoryPaths the same file's path from the repository's root, where the project's place there is known
 */
public record BuildFacts(
        RunFacts run, Function<String, Optional<String>> files, Function<String, Optional<String>> repositoryPaths) {
    Changes changes() {
        return run.changes();
    }

    /** The SQL that CI ran or compiled. */
    Optional<String> compiled(Node node) {
        return run.sql().after(node);
    }

    Relations relations() {
        return run.sql().relations();
    }

    boolean built(Node node) {
        return run.outcomes().state(node.uniqueId()) == BuildOutcomes.State.BUILT;
    }

    /**
     * The relation that CI's build read for one of the PR's nodes: its own, or production's if it was deferred. Empty
     * if it may not be queried.
     */
    Optional<RelationName> relationRead(Node node) {
        Optional<RelationName> own = Project.relation(node).filter(run.allowedSchemas()::allows);
        if (built(node)) {
            return own.filter(name -> Project.hasTable(node));
        }
        Optional<RelationName> deferred =
                Optional.ofNullable(run.production().node(node.uniqueId())).flatMap(this::relationInProduction);
        return node.kind() == Node.Kind.SOURCE
                ? own.or(() -> deferred.filter(name -> !changes().couldChangeData(node)))
                : deferred.filter(name -> !changes().affects(node.uniqueId()));
    }

    /** Both sides' tables of the nodes that a change can reach and of those nodes' inputs, whose columns lineage is likely to need. */
    public List<RelationName> relationsNearChanges() {
        return run.pr().nodes().stream()
                .filter(node -> changes().affects(node.uniqueId()))
                .flatMap(node -> Stream.concat(Stream.of(node), run.pr().inputs(node).stream()))
                .flatMap(node -> Stream.of(
                        relationRead(node),
                        Optional.ofNullable(run.production().node(node.uniqueId()))
                                .flatMap(this::relationInProduction)))
                .flatMap(Optional::stream)
                .distinct()
                .toList();
    }

    Optional<RelationName> relationInProduction(Node productionNode) {
        return Project.relation(productionNode)
                .filter(name -> Project.hasTable(productionNode) || productionNode.kind() == Node.Kind.SOURCE);
    }
}
