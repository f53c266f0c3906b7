package dev.dbtdiff.gate.plan;

import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.project.FunctionMakers;
import dev.dbtdiff.dbt.project.Input;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.change.Change;
import dev.dbtdiff.gate.change.Dependencies;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.manifest.Macro;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** The changes that reach a diffed model which dbt did not build, each with the selection that would build it. */
public final class UnbuiltChanges {
    private static final int MAX_SELECTORS = 25;

    private final RunFacts facts;
    private final Project pr;
    private final Predicate<String> propagatesChange;
    private final Predicate<Node> blocksAlready;

    /**
     * Takes the outcome of the walk.
     *
     * @param propagatesChange whether a change may reach the children of the node with this unique id
     * @param blocksAlready whether the node already has an error, and so needs no further notice
     */
    public UnbuiltChanges(RunFacts facts, Predicate<String> propagatesChange, Predicate<Node> blocksAlready) {
        this.facts = facts;
        this.pr = facts.pr();
        this.propagatesChange = propagatesChange;
        this.blocksAlready = blocksAlready;
    }

    public List<Notice> notices() {
        Map<String, Change> changes = new TreeMap<>();
        Map<String, Set<String>> touched = new HashMap<>();
        Map<Macro, List<Node>> callers = new LinkedHashMap<>();
        for (Node node : pr.nodes()) {
            for (Change change : facts.changes().of(node)) {
                Macro maker = change.is(Input.Kind.FUNCTION)
                        ? pr.manifest().macros().get(change.input().name())
                        : null;
                if (maker != null
                        && !facts.isPreview()
                        && facts.outcomes().state(node.uniqueId()) != BuildOutcomes.State.BUILT) {
                    callers.computeIfAbsent(maker, key -> new ArrayList<>()).add(node);
                } else if (!blocksAlready.test(node)) {
                    // An edit to a model's file is reported once, however many of its inputs it changes.
                    String key = change.location().path()
                            + (change.location().path().equals(node.path())
                                    ? ""
                                    : " " + change.input().name());
                    changes.putIfAbsent(key, change);
                    touched.computeIfAbsent(key, unused -> new HashSet<>()).add(node.uniqueId());
                }
            }
        }
        boolean anyMissed =
                pr.nodes().stream().anyMatch(node -> propagatesChange.test(node.uniqueId()) && isMissed(node));
        return Stream.concat(
                        callers.entrySet().stream().flatMap(each -> staleCallers(each.getKey(), each.getValue())),
                        changes.entrySet().stream()
                                .filter(each -> anyMissed)
                                .flatMap(each ->
                                        notice(each.getValue(), touched.getOrDefault(each.getKey(), Set.of()))
                                                .stream()))
                .toList();
    }

    private boolean isMissed(Node node) {
        return Project.hasTable(node)
                && !pr.isStub(node)
                && !facts.isBuilt(node)
                && facts.selection().selects(node)
                && !blocksAlready.test(node);
    }

    private Optional<Notice> notice(Change change, Set<String> touched) {
        Predicate<String> open = id -> !Dependencies.isBuilt(pr.node(id)) || propagatesChange.test(id);
        Set<String> flow = Graph.reach(
                touched.stream().filter(open).toList(),
                id -> facts.dependencies().readers(id).stream().filter(open).toList());
        List<Node> models = pr.nodes(flow).stream().filter(this::isMissed).toList();
        List<String> names = models.stream().map(Node::name).sorted().toList();
        return models.isEmpty()
                ? Optional.empty()
                : Optional.of(Notice.review(
                                NoticeCode.CHANGE_NOT_COMPARED,
                                change.sentence() + ". That can change " + Notice.quote(names)
                                        + ", which dbt did not build, so nothing was compared. "
                                        + selection(models, flow))
                        .identifiedBy(Stream.concat(Stream.of(change.location().path()), names.stream())
                                .toList()));
    }

    /** The topmost nodes between the change and the models, each with all that is downstream of it. */
    private String selection(List<Node> models, Set<String> flow) {
        Set<String> needed = Graph.reach(
                models.stream().map(Node::uniqueId).toList(),
                id -> pr.parents(id).stream().filter(flow::contains).toList());
        List<String> selectors = pr.nodes(needed).stream()
                .filter(node -> Collections.disjoint(node.parents(), needed))
                .map(node -> (node.kind() == Node.Kind.SOURCE ? "source:" : "") + node.name() + "+")
                .sorted()
                .toList();
        return selectors.isEmpty() || selectors.size() > MAX_SELECTORS
                ? "Build the whole project, with no `--select`."
                : "Build with " + Notice.quote("--select state:modified+ " + String.join(" ", selectors)) + ".";
    }

    /** dbt does not know that a model depends on a function that a hook or a run-operation creates. */
    private Stream<Notice> staleCallers(Macro maker, List<Node> unbuilt) {
        FunctionMakers functions = new FunctionMakers(pr);
        return maker.creates().stream().flatMap(function -> {
            List<String> stale = unbuilt.stream()
                    .filter(node -> Project.isBuildable(node) && functions.calls(node, function))
                    .map(Node::name)
                    .sorted()
                    .toList();
            return stale.isEmpty()
                    ? Stream.empty()
                    : Stream.of(Notice.review(
                                    NoticeCode.FUNCTION_CALLERS_NOT_REBUILT,
                                    "This PR changes " + Notice.quote(maker.name()) + ", which creates the function "
                                            + Notice.quote(function)
                                            + ". dbt did not rebuild its callers, so their data was not compared: "
                                            + Notice.quote(stale) + ". Add them to the build's `--select`.")
                            .identifiedBy(Stream.concat(Stream.of(maker.name(), function), stale.stream())
                                    .toList()));
        });
    }
}
