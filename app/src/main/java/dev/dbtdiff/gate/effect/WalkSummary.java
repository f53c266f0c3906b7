package dev.dbtdiff.gate.effect;

import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.gate.plan.Compiles;
import dev.dbtdiff.gate.plan.DiffedDag;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.gate.verdict.Attribution;
import dev.dbtdiff.gate.verdict.Cause;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.gate.verdict.RootCause;
import dev.dbtdiff.gate.verdict.Status;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What the finished walk says about the run as a whole. */
public final class WalkSummary {
    private final RunFacts facts;
    private final DiffedDag dag;
    private final Walk.State state;

    public WalkSummary(Walk walk, Walk.State state) {
        this.facts = walk.context().facts();
        this.dag = walk.context().dag();
        this.state = state;
    }

    /** Each node whose own change alters data, or may be behind a model's differences. Upstream first. */
    public List<RootCause> rootCauses(List<ModelReport> models) {
        Map<String, List<String>> reached = new HashMap<>();
        models.forEach(model -> Stream.ofNullable(model.blame())
                .flatMap(blame -> blame.rootCauses().stream())
                .forEach(cause -> reached.computeIfAbsent(cause, key -> new ArrayList<>())
                        .add(model.subject().uniqueId())));
        // The error may be that production masks the table, and its effect holds the same values unmasked.
        Set<String> failed = models.stream()
                .filter(model -> model.status() == Status.ERROR)
                .map(model -> model.subject().uniqueId())
                .collect(Collectors.toSet());
        List<RootCause> causes = new ArrayList<>();
        for (Node node : dag.nodes()) {
            String id = node.uniqueId();
            TableDiff effect = state.assessment(id)
                    .map(assessment -> assessment.result().ownEffect())
                    .map(own -> failed.contains(id) ? own.withoutValues() : own)
                    .orElse(null);
            Cause cause = facts.changes().cause(id);
            if (effect != null || reached.containsKey(id)) {
                causes.add(new RootCause(
                        id,
                        node.name(),
                        node.path(),
                        cause.kind() == Cause.Kind.NONE ? new Cause(Cause.Kind.CONFIG, List.of(id)) : cause,
                        effect,
                        reached.getOrDefault(id, List.of()).stream()
                                .filter(other -> !other.equals(id))
                                .sorted()
                                .toList()));
            }
        }
        return causes;
    }

    public List<String> evaluated() {
        return ofAllAssessments(Assessment::evaluated);
    }

    public List<String> lastBuild() {
        return ofAllAssessments(Assessment::lastBuild);
    }

    private List<String> ofAllAssessments(Function<Assessment, Set<String>> ids) {
        return dag.nodes().stream()
                .flatMap(node -> state.assessment(node.uniqueId()).stream())
                .flatMap(assessment -> ids.apply(assessment).stream())
                .distinct()
                .sorted()
                .toList();
    }

    /** What the effects were measured on, or why none could be. */
    public List<Notice> notices(List<ModelReport> models) {
        List<Notice> notices = new ArrayList<>();
        List<String> old =
                facts.production().nodes(lastBuild()).stream().map(Node::name).toList();
        if (!old.isEmpty()) {
            notices.add(Notice.info(
                    NoticeCode.LAST_BUILD,
                    "The effect was measured on production's last build of " + Notice.quote(old)
                            + ", and not on newer rows of " + (old.size() == 1 ? "its" : "their") + " sources."));
        }
        List<String> cutDown = dag.nodes().stream()
                .filter(node -> facts.request().compiles() instanceof Compiles.Base
                        && facts.isBuilt(node)
                        && facts.sql().branchesOnTarget(node))
                .map(Node::name)
                .toList();
        // Row counts cannot tell, since `where` and `event_time` cut both tables to the same rows.
        if (!cutDown.isEmpty()) {
            notices.add(Notice.info(
                    NoticeCode.LESS_DATA,
                    "CI may have less data than production, since " + Notice.quote(cutDown)
                            + " can depend on the target. The effect was measured on CI's rows alone."));
        }
        if (!(facts.request().compiles() instanceof Compiles.Base)
                && models.stream().anyMatch(model -> model.attribution() == Attribution.UNKNOWN)
                && facts.production().nodes().stream()
                        .noneMatch(node -> node.kind() == Node.Kind.MODEL
                                && facts.production().compiled(node.uniqueId()).isPresent())) {
            notices.add(
                    Notice.info(
                            NoticeCode.NO_COMPILED_SQL,
                            "Production's manifest has no compiled SQL, so the PR's effect cannot be told from newer source data. Publish the manifest of `dbt compile --full-refresh`."));
        }
        return notices;
    }
}
