package dev.dbtdiff.run.explain;

import dev.dbtdiff.dbt.lineage.ProjectLineage;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.change.Changes;
import dev.dbtdiff.manifest.Node;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** The lineage of both sides of a PR. Nothing is traced until it is asked for. */
final class RunLineage {
    private final BuildFacts facts;
    private final TableColumns tables;
    private final Changes changes;
    private final ProjectLineage before;
    private final ProjectLineage after;

    RunLineage(BuildFacts facts, TableColumns tables) {
        this.facts = facts;
        this.tables = tables;
        this.changes = facts.changes();
        before = new ProjectLineage(changes.production(), this::columnsInProduction, this::earlierSql, allNodes());
        after = with(this::columnsInBuild);
    }

    ProjectLineage before() {
        return before;
    }

    ProjectLineage after() {
        return after;
    }

    /** The lineage of the PR's SQL, if its tables had the given columns. */
    ProjectLineage with(Function<Node, Optional<List<String>>> columns) {
        return new ProjectLineage(changes.pr(), columns, this::sql, allNodes());
    }

    private List<Node> allNodes() {
        return Stream.concat(changes.pr().nodes().stream(), changes.production().nodes().stream())
                .toList();
    }

    Optional<List<String>> columnsInBuild(Node node) {
        return facts.relationRead(node).flatMap(tables::of);
    }

    Optional<List<String>> columnsInProduction(Node productionNode) {
        return facts.relationInProduction(productionNode).flatMap(tables::of);
    }

    /** @param inProduction whether production's version of them will be traced as well */
    void expect(List<Node> nodes, Predicate<Node> inProduction) {
        Project production = changes.production();
        tables.expect(nodes.stream()
                .flatMap(node -> Stream.concat(
                        Stream.concat(Stream.of(node), changes.pr().inputs(node).stream())
                                .map(facts::relationRead),
                        Stream.ofNullable(
                                        inProduction.test(node)
                                                ? changes.pairing().predecessor(node)
                                                : null)
                                .flatMap(known -> Stream.concat(Stream.of(known), production.inputs(known).stream()))
                                .map(facts::relationInProduction)))
                .flatMap(Optional::stream)
                .toList());
    }

    /**
     * A node's compiled SQL in the PR. A manifest has SQL only for the nodes that its command compiled, so production's
     * is used where the code is unchanged.
     */
    Optional<String> sql(Node node) {
        return facts.compiled(node)
                .or(() -> changes.production().compiled(node.uniqueId()).filter(sql -> isUnchanged(node)));
    }

    private Optional<String> earlierSql(Node productionNode) {
        return changes.production()
                .compiled(productionNode.uniqueId())
                .or(() -> facts.run().sql().ofBase(productionNode))
                .or(() -> Optional.ofNullable(changes.pr().node(productionNode.uniqueId()))
                        .filter(this::isUnchanged)
                        .flatMap(facts::compiled));
    }

    boolean isUnchanged(Node node) {
        return changes.pr().withInlined(node).stream().noneMatch(changes::couldChangeData);
    }
}
