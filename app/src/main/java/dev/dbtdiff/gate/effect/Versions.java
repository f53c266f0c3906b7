package dev.dbtdiff.gate.effect;

import dev.dbtdiff.core.RowCounts;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.dbt.project.RunContext;
import dev.dbtdiff.gate.change.Change;
import dev.dbtdiff.gate.effect.Reason.Code;
import dev.dbtdiff.gate.plan.Evaluation;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.manifest.Node;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Picks one node's before and after, and tells what besides the PR could make them differ or agree.
 *
 * <p>Before is the base's SQL as a query on the parents' before (for a seed, production's table). After is CI's table
 * if that can be trusted, and otherwise a query on the parents' after.
 */
final class Versions {
    final RunFacts facts;
    final Node node;
    final boolean edited;
    final List<Evidence.Different> differentInputs;
    final Volatility.Parts volatileParts;
    final Rows before;
    final Rows after;

    private final Volatility volatility;
    private final Queries queries;
    private final Function<String, @Nullable Evidence> evidence;
    private final String beforeSql;
    private final String afterSql;

    /** @param doubts why CI's table cannot serve as the node's after */
    Versions(
            RunFacts facts,
            Volatility volatility,
            Function<String, @Nullable Evidence> evidence,
            Node node,
            List<Change> ownChanges,
            List<Reason> doubts)
            throws Unprovable {
        this.facts = facts;
        this.volatility = volatility;
        this.evidence = evidence;
        this.node = node;
        queries = new Queries(facts, evidence);
        edited = !ownChanges.isEmpty();
        differentInputs = facts.dependencies().builtParents(node).stream()
                .map(parent -> evidence.apply(parent.uniqueId()))
                .filter(Evidence.Different.class::isInstance)
                .map(Evidence.Different.class::cast)
                .toList();
        before = queries.ofBase(node, Queries.Side.BEFORE);
        beforeSql = facts.sql().before(node).orElse("");
        afterSql =
                baseSqlServesBothSides() ? beforeSql : facts.sql().after(node).orElse("");
        volatileParts = volatility.between(node, beforeSql, afterSql, evidence);
        after = chooseAfter(doubts);
    }

    /**
     * Whether the base's SQL can also give the node's after. It cannot for an edited node or a seed. Nor can it if the
     * two sides compile differently and the node's Jinja asks the warehouse about what the PR may change, or branches
     * on dbt's command.
     */
    private boolean baseSqlServesBothSides() {
        Set<RunContext> context = RunContext.readBy(facts.pr(), node);
        return !edited
                && node.kind() != Node.Kind.SEED
                && (facts.sql().isSame(node).orElse(true)
                        || !(context.contains(RunContext.QUERY)
                                || (context.contains(RunContext.CATALOG) && inputsChangeColumns())
                                || facts.sql().branchesOnCommand(node)));
    }

    private boolean inputsChangeColumns() {
        return differentInputs.stream().anyMatch(Evidence.Different::changesColumns);
    }

    /** The base's SQL on the PR's inputs, which differs from after by the node's own edit alone. */
    Rows withoutOwnEdit() throws Unprovable {
        return queries.ofBase(node, Queries.Side.AFTER);
    }

    /** Whether the diff includes something volatile: which rows exist, or a column that the PR may change. */
    private boolean hasVolatilePartsInDiff() {
        return volatileParts.rows() || !volatileParts.touchedColumns().isEmpty();
    }

    /** Whether two runs of the base's SQL on the same inputs can differ. */
    boolean mayBeNoisy() {
        return volatility.mayHaveTies(beforeSql) || hasVolatilePartsInDiff();
    }

    /** Whether the PR changes nothing that the column is computed from. */
    boolean isUntouched(String column) {
        return volatility.isUntouched(column, true, beforeSql, afterSql, node, evidence);
    }

    /**
     * The ways in which after may differ from before that no diff sees, inherited from the parents or caused by the
     * edit.
     *
     * @param orderMattersDownstream whether a model downstream can depend on the order of this node's rows
     */
    Set<Evidence.Trait> traits(boolean orderMattersDownstream) {
        Set<Evidence.Trait> traits = EnumSet.noneOf(Evidence.Trait.class);
        differentInputs.forEach(input -> traits.addAll(input.traits()));
        if (edited
                && Stream.of(beforeSql, afterSql)
                        .flatMap(sql -> facts.sql().relations().lex(sql).stream())
                        .anyMatch(sql -> sql.hasKeyword("collate"))) {
            traits.add(Evidence.Trait.COLLATION);
        }
        if (!orderMattersDownstream) {
            traits.remove(Evidence.Trait.ROW_ORDER);
        } else if (edited && (node.kind() == Node.Kind.SEED || !volatility.orderRowsAlike(beforeSql, afterSql))) {
            traits.add(Evidence.Trait.ROW_ORDER);
        }
        return traits;
    }

    /**
     * CI's table costs nothing to produce, so it is the default. A query is required where that table is missing or in
     * doubt. It is preferred where the table could differ from before for reasons other than the PR, such as the clock.
     */
    private Rows chooseAfter(List<Reason> doubts) throws Unprovable {
        boolean queryRequired =
                facts.isPreview() || !doubts.isEmpty() || node.kind() == Node.Kind.SNAPSHOT || !Project.hasTable(node);
        boolean queryPreferred = volatileParts.rows()
                || facts.outcomes().wasReused(node.uniqueId())
                || !volatileParts.touchedColumns().isEmpty()
                || (baseSqlServesBothSides() && !facts.sql().isSame(node).orElse(true));
        try {
            if ((queryRequired || queryPreferred) && baseSqlServesBothSides()) {
                return queries.ofBase(node, Queries.Side.AFTER);
            }
            if ((queryRequired || queryPreferred)
                    && facts.request().evaluation().scope() == Evaluation.Scope.ANY_SQL) {
                return queries.ofPr(node);
            }
        } catch (Unprovable notAQuery) {
            if (queryRequired && doubts.isEmpty()) {
                throw notAQuery;
            }
        }
        if (queryRequired) {
            throw new Unprovable(doubts.isEmpty() ? new Reason.OfNode(Code.NOT_A_QUERY, node) : doubts.get(0));
        }
        return queries.ciTable(node);
    }

    /**
     * A diff with no differences proves an edit harmless only if the data could have shown one. It could not if there
     * are no rows, if the edit changes how the clock or random values are used, or if CI reads another source table
     * than production.
     */
    void requireConclusiveData(TableDiff diff) throws Unprovable {
        if (!edited || node.kind() == Node.Kind.SEED || facts.sql().isSame(node).orElse(false)) {
            return;
        }
        if (diff.rows().production() == 0) {
            throw new Unprovable(Code.NO_ROWS, node);
        }
        if (!volatility.volatileCalls(beforeSql).equals(volatility.volatileCalls(afterSql))) {
            throw new Unprovable(Code.NEW_CLOCK, node);
        }
        Project pr = facts.pr();
        List<String> otherSources = pr
                .nodes(Graph.reach(
                        node.parents(),
                        id -> pr.nodes(List.of(id)).stream()
                                .filter(above -> above.ephemeral() || facts.isBuilt(above))
                                .flatMap(above -> above.parents().stream())
                                .toList()))
                .stream()
                .filter(source -> source.kind() == Node.Kind.SOURCE
                        && !facts.sql().isRepointed(source)
                        && facts.production().nodes(List.of(source.uniqueId())).stream()
                                .anyMatch(was -> !Objects.equals(was.relationName(), source.relationName())))
                .map(Node::name)
                .toList();
        if (!otherSources.isEmpty()) {
            throw new Unprovable(new Reason.OfNames(Code.OTHER_SOURCE, node, otherSources));
        }
    }

    /** The first doubt about a parent's differences, which then applies to this node's too. */
    Optional<Reason> inheritedDoubt() {
        return differentInputs.stream()
                .flatMap(input -> Stream.ofNullable(input.doubt()))
                .findFirst();
    }

    /** Why these differences, and any that they cause downstream, may not come from the PR. Null if they must. */
    @Nullable
    Reason doubtAbout(TableDiff diff) {
        if (!(baseSqlServesBothSides() && after instanceof Rows.Query)
                && facts.sql().mayDifferByContext(node, edited, inputsChangeColumns())) {
            return new Reason.OfNode(Code.RUN_CONTEXT, node);
        }
        RowCounts rows = diff.rows();
        if (!isAtOneInstant()
                && rows.differing() > 0
                && (volatileParts.rows()
                        || (diff.key().isEmpty()
                                && !volatileParts.touchedColumns().isEmpty()))) {
            return new Reason.OfNode(Code.CLOCK, node);
        }
        if (rows.differing() > 0 && before instanceof Rows.Query query && queries.swapsInputs(node)) {
            Set<String> was = query.lastBuild();
            Set<String> now = queries.lastBuild(facts.pr().inputs(node));
            List<String> onOneSide = Stream.concat(was.stream(), now.stream())
                    .filter(id -> was.contains(id) != now.contains(id))
                    .flatMap(id -> Stream.ofNullable(facts.production().node(id)))
                    .map(Node::name)
                    .sorted()
                    .toList();
            if (!onOneSide.isEmpty()) {
                return new Reason.OfNames(Code.INPUTS_OF_DIFFERENT_AGES, node, onOneSide);
            }
        }
        return inheritedDoubt().orElse(null);
    }

    /**
     * Whether a volatile column differs, so that the clock or chance could be the cause. This doubt is not passed on as
     * a whole: a reader is in doubt only if it uses that column.
     */
    boolean differsInVolatileColumn(TableDiff diff) {
        return !isAtOneInstant()
                && diff.changedColumns().stream()
                        .anyMatch(column -> volatileParts.columns().containsKey(column.name()));
    }

    /** Whether both sides are evaluated together, so that they see the same current time. */
    boolean isAtOneInstant() {
        return after instanceof Rows.Query
                && differentInputs.stream()
                        .allMatch(input ->
                                input.atOneInstant() || input.volatileParts().isEmpty());
    }

    /** The unique ids of the models that either side reads from production's last build. */
    Set<String> lastBuild() {
        return Stream.concat(
                        before instanceof Rows.Query query ? query.lastBuild().stream() : Stream.empty(),
                        queries.lastBuild(facts.pr().inputs(node)).stream())
                .collect(Collectors.toSet());
    }

    /** The unique ids of the models whose SQL the two sides run. */
    Set<String> evaluated() {
        return Stream.of(before, after)
                .filter(Rows.Query.class::isInstance)
                .flatMap(rows -> ((Rows.Query) rows).withAllRead().stream())
                .map(Rows.Query::uniqueId)
                .collect(Collectors.toSet());
    }
}
