package dev.dbtdiff.gate.plan;

import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.project.DbtAdapter;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * A question for the warehouse: whether a node's two relations are names for the same files.
 *
 * @param models the unique ids of the node and all that read it, whose comparisons then mean nothing
 */
public record StorageCheck(String name, Test test, Set<String> models) {

    public sealed interface Test {}

    /** The manifests already show that the files are the same. */
    public record Known() implements Test {}

    /** A query that returns a row if the files are the same. */
    public record Query(String sql) implements Test {}

    /** The files are the same if the catalog gives both relations one location. */
    public record Locations(RelationName production, RelationName pr) implements Test {}

    public static List<StorageCheck> of(RunFacts facts) {
        Project pr = facts.changes().pr();
        List<StorageCheck> checks = new ArrayList<>();
        for (Node node : pr.nodes()) {
            Node before = facts.changes().pairing().before(node);
            if (before != null && facts.outcomes().state(node.uniqueId()) == BuildOutcomes.State.BUILT) {
                Project.relation(before)
                        .flatMap(one -> Project.relation(node)
                                .filter(facts.allowedSchemas()::allows)
                                .flatMap(other -> test(facts.production().adapter(), before, one, node, other)))
                        .map(test -> new StorageCheck(
                                node.name(), test, Graph.reach(List.of(node.uniqueId()), pr::children)))
                        .ifPresent(checks::add);
            }
        }
        return checks;
    }

    private static Optional<Test> test(
            DbtAdapter adapter, Node before, RelationName one, Node node, RelationName other) {
        Optional<String> location = adapter.storageLocation(node.config(), other);
        if (location.isPresent() && location.equals(adapter.storageLocation(before.config(), one))) {
            return Optional.of(new Known());
        }
        String materialization = Project.materialization(node);
        // One name on both sides has a notice of its own.
        return adapter.placesFiles() && !materialization.equals("view") && !one.equals(other)
                ? Optional.of(new Locations(one, other))
                : adapter.sharedStorageQuery(materialization, one, other).map(Query::new);
    }

    public Notice notice() {
        return Notice.error(
                NoticeCode.SAME_RELATION,
                "Production's " + Notice.quote(name)
                        + " and the PR's are stored in the same file, which CI has overwritten,"
                        + " so there is nothing to compare. Give each target its own `external_root`, `location`, `location_root` or storage root in catalogs.yml, and build production again.");
    }
}
