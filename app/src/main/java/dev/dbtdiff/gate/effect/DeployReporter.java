package dev.dbtdiff.gate.effect;

import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.deploy.NextRunWording;
import dev.dbtdiff.gate.deploy.RefreshCommand;
import dev.dbtdiff.gate.plan.DiffedDag;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.gate.verdict.Blame;
import dev.dbtdiff.gate.verdict.Deploy;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.gate.verdict.Refresh;
import dev.dbtdiff.gate.verdict.Status;
import dev.dbtdiff.manifest.Node;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Adds to the report what the merge does to the tables that keep their rows. */
public final class DeployReporter {
    private final RunFacts facts;
    private final DiffedDag dag;
    private final Walk.State state;

    public DeployReporter(Walk walk, Walk.State state) {
        this.facts = walk.context().facts();
        this.dag = walk.context().dag();
        this.state = state;
    }

    /**
     * Adds the model's prediction. If the next run of an undiffed model fails, each nearest diffed model downstream
     * gets the notice.
     */
    public ModelReport addTo(ModelReport model) {
        String id = model.subject().uniqueId();
        if (model.status() == Status.ERROR || dag.comparison(id).isEmpty()) {
            return model;
        }
        Function<String, List<String>> undiffedParents = each -> dag.parents(each).stream()
                .map(Node::uniqueId)
                .filter(parent -> dag.comparison(parent).isEmpty())
                .toList();
        List<Notice> failures = facts.pr().nodes(Graph.reach(List.of(id), undiffedParents)).stream()
                .flatMap(node -> failure(node).stream())
                .toList();
        return of(id).map(deploy -> withoutHistoryNote(model).with(deploy))
                .orElse(model)
                .plus(failures);
    }

    /**
     * Drops the notice that CI's table lacks production's history. It explains the plain diff, and would only confuse
     * once the effect is measured.
     */
    private static ModelReport withoutHistoryNote(ModelReport model) {
        Blame blame = model.blame();
        return blame == null || model.effectDiff().isEmpty()
                ? model
                : model.with(
                        blame,
                        model.notices().stream()
                                .filter(notice -> !notice.is(NoticeCode.NO_HISTORY))
                                .toList());
    }

    private Optional<Notice> failure(Node node) {
        return of(node.uniqueId())
                .map(Deploy::schemaChange)
                .filter(change -> change.outcome() == Deploy.SchemaChange.Outcome.FAILS)
                .map(change -> Notice.review(
                                NoticeCode.NEXT_RUN_FAILS,
                                "Production's next run of " + Notice.quote(node.name()) + " "
                                        + NextRunWording.columns(change)
                                        + ". Deploy with a full refresh, or set `on_schema_change: sync_all_columns`.")
                        .identifiedBy(
                                Stream.of(List.of(node.name()), change.added(), change.removed(), change.retyped())
                                        .flatMap(List::stream)
                                        .toList()));
    }

    /**
     * The full-refresh command to deploy with, or null if no table needs one. It includes the incremental models that
     * are not diffed, wherever changed rows reach them.
     */
    public @Nullable Refresh refresh() {
        Predicate<String> outsideWalk = id -> state.assessment(id).isEmpty();
        Stream<String> measured = dag.nodes().stream()
                .map(Node::uniqueId)
                .filter(id -> of(id).filter(Deploy::needsFullRefresh).isPresent());
        List<String> changed = dag.nodes().stream()
                .map(Node::uniqueId)
                .filter(id -> state.evidence(id) instanceof Evidence.Different different
                        && different.diff().rows().differing() > 0)
                .toList();
        Stream<String> unmeasured = facts
                .pr()
                .nodes(Graph.reach(
                        changed,
                        id -> facts.pr().children(id).stream()
                                .filter(outsideWalk)
                                .toList()))
                .stream()
                .filter(node -> outsideWalk.test(node.uniqueId()) && node.kind() == Node.Kind.MODEL)
                .filter(node -> Optional.ofNullable(facts.changes().pairing().predecessor(node))
                        .filter(baseNode -> DeployPredictor.applies(node, baseNode))
                        .isPresent())
                .map(Node::uniqueId);
        return new RefreshCommand(facts.pr())
                .of(
                        Stream.concat(measured, unmeasured).toList(),
                        this::isChanged,
                        node -> dag.comparison(node.uniqueId()).isPresent()
                                && of(node.uniqueId())
                                        .filter(Deploy::needsFullRefresh)
                                        .isPresent())
                .orElse(null);
    }

    /** The new columns that production's tables will lack after their next run, by the models' unique ids. */
    public Map<String, List<String>> ignoredColumns() {
        Map<String, List<String>> ignored = new HashMap<>();
        dag.nodes()
                .forEach(node -> of(node.uniqueId())
                        .map(Deploy::schemaChange)
                        .ifPresent(change -> ignored.put(node.uniqueId(), change.ignoredColumns())));
        return ignored;
    }

    /**
     * Whether the command should rebuild this node too. A table that keeps its rows is left out, since it is refreshed
     * only if it needs that itself.
     */
    private boolean isChanged(Node node) {
        return !Project.keepsRows(node)
                && facts.changes().affects(node.uniqueId())
                && (facts.changes().pairing().predecessor(node) == null
                        || !facts.changes().ownAndInherited(node).isEmpty()
                        || !(state.evidence(node.uniqueId()) instanceof Evidence.Same));
    }

    private Optional<Deploy> of(String uniqueId) {
        return state.assessment(uniqueId).map(Assessment::deployment).map(DeployPredictor.Result::deploy);
    }
}
