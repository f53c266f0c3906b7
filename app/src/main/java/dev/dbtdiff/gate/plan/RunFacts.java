package dev.dbtdiff.gate.plan;

import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.masks.ReadGraph;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.dbt.project.Relations;
import dev.dbtdiff.gate.change.Change;
import dev.dbtdiff.gate.change.Changes;
import dev.dbtdiff.gate.change.CompiledSql;
import dev.dbtdiff.gate.change.Dependencies;
import dev.dbtdiff.manifest.Node;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * What the artifacts and the files say about one run, worked out once.
 *
 * @param previewed in a preview, the nodes that a build of everything which the PR touches would have built
 */
public record RunFacts(
        GateRequest request,
        Changes changes,
        CompiledSql sql,
        Dependencies dependencies,
        BuildOutcomes outcomes,
        Selection selection,
        Set<String> previewed) {

    public static RunFacts of(GateRequest request, BuildOutcomes outcomes) {
        Changes changes = new Changes(request.production(), request.pr(), request.files());
        CompiledSql sql = new CompiledSql(
                changes,
                request.compiles() instanceof Compiles.Preview preview
                        ? id -> Optional.ofNullable(preview.seeds().get(id))
                        : outcomes::compiled,
                request.compiles() instanceof Compiles.Base base
                        ? base.manifest()
                        : request.compiles() instanceof Compiles.Preview
                                ? request.production().manifest()
                                : null,
                request.compiles() instanceof Compiles.Base base ? base.fullRefresh() : Map.of());
        Dependencies dependencies = new Dependencies(changes, sql);
        Selection selection = new Selection(request, changes);
        Stream<Node> touched = request.pr().nodes().stream()
                .filter(node -> request.compiles() instanceof Compiles.Preview
                        && (changes.affects(node.uniqueId())
                                || selection.names(node)
                                || changes.pairing().replacesAnotherNode(node)));
        return new RunFacts(
                request,
                changes,
                sql,
                dependencies,
                outcomes,
                selection,
                Graph.reach(touched.map(Node::uniqueId).toList(), dependencies::readers));
    }

    public Project production() {
        return request.production();
    }

    public Project pr() {
        return request.pr();
    }

    public AllowedSchemas allowedSchemas() {
        return request.allowedSchemas();
    }

    public BuildOutcomes.State state(Node node) {
        boolean wouldBeBuilt = outcomes.isAssumed()
                && (changes.selectedByDbt(node.uniqueId())
                        || selection.names(node)
                        || changes.pairing().replacesAnotherNode(node));
        return wouldBeBuilt || (previewed.contains(node.uniqueId()) && !pr().isStub(node))
                ? BuildOutcomes.State.BUILT
                : outcomes.state(node.uniqueId());
    }

    public boolean isBuilt(Node node) {
        return state(node) == BuildOutcomes.State.BUILT;
    }

    /** Whether a build of this project would create something for the node, unlike for an ephemeral model or a stub. */
    public boolean needsBuilding(Node node) {
        return Dependencies.isBuilt(node) && !pr().isStub(node);
    }

    /** The changes that show in the node's own table. If it has none but compiles to other SQL, that counts as one. */
    public List<Change> ownChanges(Node node) {
        return isBuilt(node)
                ? sql.missedInput(node).map(List::of).orElseGet(() -> changes.ownAndInherited(node))
                : changes.ownAndInherited(node);
    }

    /** The node in production whose table or function has the same name as this node's in the PR's manifest. */
    public Optional<Node> productionOwner(Node node) {
        return Relations.spellings(node).stream()
                .limit(1)
                .flatMap(name -> sql.relations().readBy(name).stream())
                .filter(named -> named.inProduction() && named.node().kind() != Node.Kind.SOURCE)
                .map(Relations.Named::node)
                .findFirst();
    }

    public boolean isPlanOnly() {
        return request.evaluation().scope() == Evaluation.Scope.NO_QUERY;
    }

    /** How data can pass between the nodes of both sides, for following masks. */
    public ReadGraph readGraph() {
        return new ReadGraph(
                List.of(production(), pr()), (side, node) -> side.equals(pr()) ? sql.after(node) : sql.ofBase(node));
    }

    public boolean isPreview() {
        return request.compiles() instanceof Compiles.Preview;
    }
}
