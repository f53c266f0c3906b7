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

/** One node's before and after, and what besides the PR can make them differ or agree. */
final class Versions {
    final RunFacts facts;
    final Node node;
    final boolean edited;
    final List<Evidence.Different> differentInputs;
    final Unsteadiness.Found unsteady;
    final Rows before;
    final Rows after;

    private final Unsteadiness unsteadiness;
    private final Queries queries;
    private final Function<String, @Nullable Evidence> evidence;
    private final String beforeSql;
    private final String afterSql;

    /** @param doubts why CI's table cannot serve as the node's after */
    Versions(
            RunFacts facts,
            Unsteadiness unsteadiness,
            Function<String, @Nullable Evidence> evidence,
            Node node,
            List<Change> own,
            List<Reason> doubts)
            throws Unprovable {
        this.facts = facts;
        this.unsteadiness = unsteadiness;
        this.evidence = evidence;
        this.node = node;
        queries = new Queries(facts, evidence);
        edited = !own.isEmpty();
        differentInputs = facts.dependencies().builtParents(node).stream()
                .map(parent -> evidence.apply(parent.uniqueId()))
                .filter(Evidence.Different.class::isInstance)
                .map(Evidence.Different.class::cast)
                .toList();
        before = queries.ofBase(node, Queries.Side.BEFORE);
        beforeSql = facts.sql().before(node).orElse("");
        afterSql = baseSqlServes() ? beforeSql : facts.sql().after(node).orElse("");
        unsteady = unsteadiness.between(node, beforeSql, afterSql, evidence);
        after = chooseAfter(doubts);
    }

    /** The base's SQL is the PR's too, unless the node is edited, asks the warehouse about what the PR changes, or compiles to a placeholder. */
    private boolean baseSqlServes() {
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

    /** Whether something follows the clock or chance that cannot simply be left out. */
    private boolean hasUnsteadyRest() {
        return unsteady.rows() || !unsteady.names(true).isEmpty();
    }

    /** Whether two runs of the base's SQL on the same inputs can differ. */
    boolean mayBeNoisy() {
        return unsteadiness.mayHaveTies(beforeSql) || hasUnsteadyRest();
    }

    boolean isUntouched(String column) {
        return unsteadiness.isUntouched(column, true, beforeSql, afterSql, node, evidence);
    }

    /** @param tiesBelow whether a model downstream can depend on the order of its rows */
    Set<Evidence.Trait> traits(boolean tiesBelow) {
        Set<Evidence.Trait> traits = EnumSet.noneOf(Evidence.Trait.class);
        differentInputs.forEach(input -> traits.addAll(input.traits()));
        if (edited
                && Stream.of(beforeSql, afterSql)
                        .flatMap(sql -> facts.sql().relations().lex(sql).stream())
                        .anyMatch(sql -> sql.hasKeyword("collate"))) {
            traits.add(Evidence.Trait.COLLATION);
        }
        if (!tiesBelow) {
            traits.remove(Evidence.Trait.ROW_ORDER);
        } else if (edited && (node.kind() == Node.Kind.SEED || !unsteadiness.orderRowsAlike(beforeSql, afterSql))) {
            traits.add(Evidence.Trait.ROW_ORDER);
        }
        return traits;
    }

    /** CI's table where that is good evidence, and otherwise a query. */
    private Rows chooseAfter(List<Reason> doubts) throws Unprovable {
        boolean required =
                facts.isPreview() || !doubts.isEmpty() || node.kind() == Node.Kind.SNAPSHOT || !Project.hasTable(node);
        boolean better = unsteady.rows()
                || facts.outcomes().wasReused(node.uniqueId())
                || !unsteady.names(true).isEmpty()
                || (baseSqlServes() && !facts.sql().isSame(node).orElse(true));
        try {
            if ((required || better) && baseSqlServes()) {
                return queries.ofBase(node, Queries.Side.AFTER);
            }
            if ((required || better) && facts.request().evaluation().scope() == Evaluation.Scope.ANY_SQL) {
                return queries.ofPr(node);
            }
        } catch (Unprovable notAQuery) {
            if (required && doubts.isEmpty()) {
                throw notAQuery;
            }
        }
        if (required) {
            throw new Unprovable(doubts.isEmpty() ? new Reason.OfNode(Code.NOT_A_QUERY, node) : doubts.get(0));
        }
        return queries.ciTable(node);
    }

    /** Finding no difference clears an edit only if the data could have shown one. */
    void requireGoodTest(TableDiff diff) throws Unprovable {
        if (!edited || node.kind() == Node.Kind.SEED || facts.sql().isSame(node).orElse(false)) {
            return;
        }
        if (diff.rows().production() == 0) {
            throw new Unprovable(Code.NO_ROWS, node);
        }
        if (!unsteadiness.constructs(beforeSql).equals(unsteadiness.constructs(afterSql))) {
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

    Optional<Reason> inheritedDoubt() {
        return differentInputs.stream()
                .flatMap(input -> Stream.ofNullable(input.doubt()))
                .findFirst();
    }

    /** Why these differences, and so any that they cause downstream, need not be the PR's. */
    @Nullable
    Reason doubtAbout(TableDiff diff) {
        if (!(baseSqlServes() && after instanceof Rows.Query)
                && facts.sql().mayDifferByContext(node, edited, inputsChangeColumns())) {
            return new Reason.OfNode(Code.RUN_CONTEXT, node);
        }
        RowCounts rows = diff.rows();
        if (!isAtOneInstant()
                && rows.differing() > 0
                && (unsteady.rows()
                        || (diff.key().isEmpty() && !unsteady.names(true).isEmpty()))) {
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

    /** Whether a column differs that the clock alone could have changed. Its readers are in doubt only where they use that column. */
    boolean followsClock(TableDiff diff) {
        return !isAtOneInstant()
                && diff.changedColumns().stream()
                        .anyMatch(column -> unsteady.columns().containsKey(column.name()));
    }

    boolean isAtOneInstant() {
        return after instanceof Rows.Query
                && differentInputs.stream()
                        .allMatch(input ->
                                input.atOneInstant() || input.unsteady().isEmpty());
    }

    /** The models whose tables in production either side read. */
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
