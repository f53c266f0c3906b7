package dev.dbtdiff.gate.change;

import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.jinja.Template;
import dev.dbtdiff.dbt.project.ConditionalCode;
import dev.dbtdiff.dbt.project.Input;
import dev.dbtdiff.dbt.project.Location;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.dbt.project.Relations;
import dev.dbtdiff.dbt.project.RunContext;
import dev.dbtdiff.lineage.RelationIndex;
import dev.dbtdiff.lineage.types.Token;
import dev.dbtdiff.manifest.Manifest;
import dev.dbtdiff.manifest.Node;
import java.util.Collections;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The two sides' compiled SQL: what CI ran, what production's manifest holds, and whether the two mean the same. */
public final class CompiledSql {
    private final Changes changes;
    private final Project production;
    private final Project pr;
    private final Relations relations;
    private final @Nullable Project base;
    private final Map<String, String> productionNames = new HashMap<>();
    private final RelationIndex baseNames;
    private final Set<String> belowAChange;
    private final ConditionalCode conditional;
    private final ConditionalCode productionConditional;
    private final Function<String, Optional<String>> ranInCi;
    private final Map<String, String> fullRefresh;
    private final Map<String, List<Relations.Named>> reads = new HashMap<>();
    private final Map<String, Optional<Boolean>> same = new HashMap<>();
    private final Map<String, String> identities = new HashMap<>();

    /**
     * @param ranInCi the SQL in the run results, by a node's unique id
     * @param compiledBase the merge base, if it was compiled just now and for the same target as the PR
     * @param fullRefresh by a node's unique id, the full-refresh SQL to use where CI's own run was incremental
     */
    public CompiledSql(
            Changes changes,
            Function<String, Optional<String>> ranInCi,
            @Nullable Manifest compiledBase,
            Map<String, String> fullRefresh) {
        this.fullRefresh = fullRefresh;
        this.base = compiledBase == null ? null : changes.production().withManifest(compiledBase);
        Stream.ofNullable(compiledBase)
                .flatMap(manifest -> manifest.nodes().values().stream())
                .forEach(node -> changes.production().nodes(List.of(node.uniqueId())).stream()
                        .filter(known -> known.relationName() != null && node.relationName() != null)
                        .forEach(known -> productionNames.put(node.relationName(), known.relationName())));
        this.baseNames =
                RelationIndex.of(productionNames.keySet(), changes.production().syntax());
        this.belowAChange = Graph.reach(
                changes.pr().nodes().stream()
                        .filter(changes::couldChangeData)
                        .flatMap(node -> changes.pr().children(node.uniqueId()).stream())
                        .toList(),
                changes.pr()::children);
        this.changes = changes;
        this.production = changes.production();
        this.pr = changes.pr();
        this.ranInCi = ranInCi;
        this.relations = new Relations(production, pr);
        this.conditional = new ConditionalCode(pr);
        this.productionConditional = new ConditionalCode(production);
    }

    /** The conditional Jinja of the PR's project or of production's. Each side has one, so that its cache is shared. */
    public ConditionalCode conditionalCode(Project side) {
        return side.equals(pr) ? conditional : productionConditional;
    }

    public Relations relations() {
        return relations;
    }

    /** The PR's SQL for a build from scratch, as far as that is known. */
    public Optional<String> after(Node node) {
        return Optional.ofNullable(fullRefresh.get(node.uniqueId())).or(() -> ran(node));
    }

    /** The SQL that CI ran. The run results come first, since a later command may have compiled the manifest again. */
    private Optional<String> ran(Node node) {
        return ranInCi.apply(node.uniqueId()).or(() -> pr.compiled(node.uniqueId()));
    }

    /** Production's SQL for one of the PR's nodes, as it would have come out at the time of CI's run. */
    public Optional<String> before(Node node) {
        Node earlier = changes.pairing().predecessor(node);
        return Optional.ofNullable(earlier)
                .flatMap(known -> ofBase(known)
                        .map(sql -> withCiRunLiterals(known, node, sql).orElse(sql)));
    }

    /** The SQL of one of production's nodes, with production's names in it. */
    public Optional<String> ofBase(Node earlier) {
        return base == null || !isCompiledNow(earlier)
                ? production.compiled(earlier.uniqueId())
                : base.compiled(earlier.uniqueId()).map(this::withProductionNames);
    }

    /** Replaces CI's relation names with production's, in SQL of the merge base that was compiled for CI's target. */
    public String withProductionNames(String sql) {
        return relations
                .lex(sql)
                .map(text -> text.rewrite(baseNames, name -> productionNames.getOrDefault(name, name)))
                .orElse(sql);
    }

    /**
     * Whether the node's base SQL comes from the merge base that was just compiled, and not from production's manifest.
     *
     * <p>The manifest is preferred where the node's Jinja queries the warehouse below a change. {@code dbt_utils.star},
     * for example, would have read the PR's version of the parent in CI's schema.
     */
    public boolean isCompiledNow(Node earlier) {
        String id = earlier.uniqueId();
        if (base == null || base.compiled(id).isEmpty()) {
            return false;
        }
        boolean queriedChangedParent = belowAChange.contains(id)
                && !Collections.disjoint(
                        RunContext.readBy(production, earlier), EnumSet.of(RunContext.CATALOG, RunContext.QUERY));
        return !queriedChangedParent
                || production.compiled(id).isEmpty()
                || production.compiled(id).equals(base.compiled(id));
    }

    /** Whether it has a branch that a build takes and a compile does not. */
    public boolean branchesOnCommand(Node node) {
        return pr.withInlined(node).stream().anyMatch(conditional::branchesOnCommand);
    }

    public boolean branchesOnTarget(Node node) {
        return pr.withInlined(node).stream().anyMatch(conditional::branchesOnTarget);
    }

    /** Production's SQL with the time and the id of CI's run in place of its own. Empty if they cannot be matched up. */
    private Optional<String> withCiRunLiterals(Node earlier, Node node, String sql) {
        if (!RunContext.readBy(pr, node).contains(RunContext.CLOCK)) {
            return Optional.empty();
        }
        RunLiterals literals = new RunLiterals(production.queryWithInlined(earlier), pr.queryWithInlined(node));
        return changes.ownAndInherited(node).isEmpty() || literals.areWrittenAlike()
                ? literals.copy(after(node).orElse(""), sql)
                : Optional.empty();
    }

    /** Turns the run's literals into {@code current_timestamp}, so that tracing sees which columns follow the clock. Not for running. */
    public String withClockAsCall(Node node, String sql) {
        return RunContext.readBy(pr, node).contains(RunContext.CLOCK)
                ? new RunLiterals(production.queryWithInlined(node), pr.queryWithInlined(node))
                        .replace(sql, () -> "(current_timestamp)")
                : sql;
    }

    /** The relations that CI's SQL names. */
    public List<Relations.Named> reads(Node node) {
        return reads.computeIfAbsent(
                node.uniqueId(), id -> ran(node).map(relations::readBy).orElse(List.of()));
    }

    /**
     * Whether production's SQL and CI's differ at most in comments, spacing and the schemas of the two targets. Empty
     * if either is missing.
     */
    public Optional<Boolean> isSame(Node node) {
        return same.computeIfAbsent(
                node.uniqueId(),
                id -> before(node)
                        .flatMap(this::digest)
                        .flatMap(was -> after(node).flatMap(this::digest).map(was::equals)));
    }

    public Optional<String> digest(String sql) {
        return relations.lex(sql).map(text -> text.digest(relations.index(), this::identity));
    }

    /** The unique id of the node that a name stands for, if it stands for just one. */
    public String identity(String spelling) {
        return identities.computeIfAbsent(spelling, key -> {
            List<String> ids = relations.readBy(spelling).stream()
                    .map(named -> {
                        Node node = named.inProduction() ? changes.pairing().after(named.node()) : named.node();
                        return node == null || isRepointed(node) ? spelling : node.uniqueId();
                    })
                    .distinct()
                    .toList();
            return ids.size() == 1 ? ids.get(0) : spelling;
        });
    }

    /** Whether the PR makes a source name another table. One that differs by the target alone is still the same source. */
    public boolean isRepointed(Node source) {
        Node earlier = production.node(source.uniqueId());
        if (source.kind() != Node.Kind.SOURCE
                || earlier == null
                || Objects.equals(earlier.relationName(), source.relationName())) {
            return false;
        }
        List<Template> code = pr.code(source);
        // A source's database is the target's unless it names one. Any other difference needs Jinja that accounts for
        // it.
        Function<Node, Optional<List<RelationName.Part>>> withinDatabase = node -> Project.relation(node)
                .map(name -> name.parts().stream()
                        .skip(name.database().isPresent() ? 1 : 0)
                        .toList());
        boolean byTarget = withinDatabase.apply(source).isPresent()
                && (withinDatabase.apply(earlier).equals(withinDatabase.apply(source))
                        || code.stream().anyMatch(jinja -> jinja.refersTo("target", "env_var")));
        return !byTarget || changes.couldChangeData(source) || code.stream().anyMatch(jinja -> jinja.refersTo("var"));
    }

    /**
     * A safety net for inputs that {@link NodeInputs} does not know: if the compiled SQL differs although no input
     * changed, that counts as a change, unless the run's context (the target, the clock, a query) explains it.
     */
    public Optional<Change> missedInput(Node node) {
        if (!changes.ownAndInherited(node).isEmpty() || isSame(node).orElse(true)) {
            return Optional.empty();
        }
        boolean filesKnown = changes.files().isKnown();
        boolean mayReadAnEdit =
                !filesKnown && pr.queryWithInlined(node).stream().anyMatch(code -> code.refersTo("var", "env_var"));
        boolean byContext = !RunContext.readBy(pr, node).isEmpty()
                || writesItsSchema(node)
                || (filesKnown && !changes.hasSameDbt());
        return byContext && !mayReadAnEdit
                ? Optional.empty()
                : Optional.of(new Change(
                        new Input(Input.Kind.COMPILED_SQL, ""), Visibility.IN_SQL, Location.of(node.path())));
    }

    /**
     * Whether production's SQL may differ from what the base's code would compile to in CI's run, so that a difference in the rows need not be the PR's.
     *
     * @param inputsChangeColumns whether the PR changes the columns of a model that it reads
     */
    public boolean mayDifferByContext(Node node, boolean edited, boolean inputsChangeColumns) {
        Node earlier = changes.pairing().predecessor(node);
        if (earlier == null || isSame(node).orElse(true)) {
            return false;
        }
        Set<RunContext> context = RunContext.readBy(pr, node);
        context.addAll(RunContext.readBy(production, earlier));
        String was = ofBase(earlier).orElse("");
        boolean otherTime = context.contains(RunContext.CLOCK)
                && withCiRunLiterals(earlier, node, was).isEmpty();
        if (isCompiledNow(earlier)) {
            return otherTime || branchesOnCommand(node);
        }
        return !(edited || (inputsChangeColumns && context.contains(RunContext.CATALOG)))
                || context.contains(RunContext.QUERY)
                || writesItsSchema(node)
                || otherTime
                || pr.withInlined(node).stream()
                        .anyMatch(part -> conditional.mayHaveTakenDifferentBranches(
                                part, was, after(node).orElse("")));
    }

    /**
     * Whether CI's SQL has a schema's or a database's name in a string that production's lacks. {@code '{{ this }}'}
     * and {@code dbt_utils.union_relations} put such names into the rows.
     */
    private boolean writesItsSchema(Node node) {
        Function<Optional<String>, Set<String>> wordsInStrings = sql -> sql.flatMap(relations::lex).stream()
                .flatMap(text -> text.tokens().stream())
                .filter(token -> token.kind() == Token.Kind.STRING)
                .flatMap(
                        token -> Stream.of(token.text().toLowerCase(Locale.ROOT).split("[^\\p{L}\\p{N}_$-]+")))
                .collect(Collectors.toSet());
        Set<String> inCi = wordsInStrings.apply(after(node));
        inCi.removeAll(wordsInStrings.apply(before(node)));
        return Stream.concat(Stream.of(node), pr.inputs(node).stream())
                .flatMap(each -> Project.relation(each).stream())
                .flatMap(name -> Stream.concat(name.database().stream(), name.schema().stream()))
                .anyMatch(part -> inCi.contains(part.text().toLowerCase(Locale.ROOT)));
    }

    /** Whether the SQL may be that of an incremental run, which selects only the new rows. */
    public boolean isIncrementalRun(Project side, Node node, String sql) {
        boolean readsItself =
                relations.readBy(sql).stream().anyMatch(named -> named.node().equals(node));
        ConditionalCode code = conditionalCode(side);
        return readsItself
                || (Project.materialization(node).equals("incremental")
                        && code.hasIncrementalBranch(node)
                        && !code.provesFullBuild(node, sql, false));
    }

    /** Whether CI's run was certainly a full build: its SQL lacks something that an incremental run always has. */
    public boolean provesFullBuild(Node node) {
        return ran(node)
                .filter(sql -> conditional.provesFullBuild(
                        node,
                        sql,
                        reads(node).stream().anyMatch(read -> read.node().equals(node))))
                .isPresent();
    }
}
