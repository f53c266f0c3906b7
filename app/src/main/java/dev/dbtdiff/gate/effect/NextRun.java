package dev.dbtdiff.gate.effect;

import dev.dbtdiff.config.ModelConfig;
import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.ColumnDiff;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.jinja.Template;
import dev.dbtdiff.dbt.project.ConditionalCode;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.dbt.project.RunContext;
import dev.dbtdiff.gate.deploy.ColumnPlan;
import dev.dbtdiff.gate.deploy.MergeSql;
import dev.dbtdiff.gate.deploy.Strategy;
import dev.dbtdiff.gate.effect.Inquiry.Unanswered;
import dev.dbtdiff.gate.effect.Queries.Side;
import dev.dbtdiff.gate.effect.Question.Purpose;
import dev.dbtdiff.gate.effect.Reason.Code;
import dev.dbtdiff.gate.plan.Compiles;
import dev.dbtdiff.gate.plan.Evaluation;
import dev.dbtdiff.gate.plan.Keys;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.manifest.Node;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** Production's next ordinary run of one incremental model, under the base's code and under the pull request's. */
final class NextRun {
    /**
     * @param before the table that the base's run would leave
     * @param after the same for the pull request's; as it is now if that run fails
     * @param selected the rows that the two would select
     * @param steady whether two runs of the same SQL on the same inputs select the same
     */
    record Result(
            Rows before, Rows after, ColumnPlan oldColumns, ColumnPlan columns, TableDiff selected, boolean steady) {}

    private final RunFacts facts;
    private final Walk.Context context;
    private final Walk.State state;
    private final Inquiry inquiry;
    private final Node node;
    private final Node earlier;
    private final Queries queries;

    NextRun(Walk.Context context, Walk.State state, Inquiry inquiry, Node node, Node earlier) {
        this.facts = context.facts();
        this.context = context;
        this.state = state;
        this.inquiry = inquiry;
        this.node = node;
        this.earlier = earlier;
        queries = new Queries(facts, state::evidence);
    }

    /** Whether the two runs have the same SQL, but for comments and spacing. */
    boolean compilesAlike() throws Unprovable {
        return facts.sql()
                .digest(sql(Side.BEFORE))
                .filter(facts.sql().digest(sql(Side.AFTER)).orElse("")::equals)
                .isPresent();
    }

    /** Whether the two use the current time and random values alike, so that today's rows can speak for tomorrow's. */
    boolean readClockAlike() throws Unprovable {
        return context.unsteadiness()
                .constructs(traceable(Side.BEFORE))
                .equals(context.unsteadiness().constructs(traceable(Side.AFTER)));
    }

    Result measure() throws Unprovable, Unanswered {
        Rows.Table table = queries.productionTable(earlier);
        Strategy oldStrategy = strategy(earlier);
        Strategy strategy = strategy(node);
        Rows.Query was = selection(Side.BEFORE, table);
        Rows.Query now = selection(Side.AFTER, table);
        inquiry.keep(was, now);
        if (!state.start(node.uniqueId(), facts.request().evaluation().maxModels())) {
            throw new Unprovable(Code.MAX_EVALUATIONS, node);
        }
        List<Column> held = inquiry.columns(Purpose.TABLE_COLUMNS, table);
        TableDiff selected = inquiry.diff(Purpose.NEXT_RUN, was, now, options(key()));
        if (strategy.kind() == Strategy.Kind.MERGE
                && inquiry.counts(
                                        Purpose.REPEATED_KEYS,
                                        queries.derived(
                                                node, MergeSql.repeatedKeys(strategy, now.name()), List.of(now)))
                                .get(0)
                        > 0) {
            throw new Unprovable(Code.REPEATED_KEY, node);
        }
        // A diff lists only the columns that it compares.
        ColumnPlan oldColumns = ColumnPlan.of(
                earlier, facts.production().adapter(), held, inquiry.columns(Purpose.NEXT_COLUMNS_BEFORE, was));
        ColumnPlan columns = ColumnPlan.of(
                node, facts.production().adapter(), held, inquiry.columns(Purpose.NEXT_COLUMNS_AFTER, now));
        boolean steady = !context.unsteadiness().mayHaveTies(sql(Side.BEFORE))
                && !unsteady().rows()
                && unsteady().names(true).isEmpty();
        return new Result(
                leftBy(oldStrategy, oldColumns, was, table),
                leftBy(strategy, columns, now, table),
                oldColumns,
                columns,
                selected,
                steady);
    }

    /** The two tables that the runs would leave. With no key, rows that are equal in every column count as duplicates. */
    TableDiff compareTables(Result run) throws Unprovable, Unanswered {
        List<String> compared =
                run.selected().columns().stream().map(ColumnDiff::name).toList();
        return inquiry.diff(
                Purpose.NEXT_TABLE,
                run.before(),
                run.after(),
                options(
                        run.selected().key().isEmpty()
                                ? compared
                                : run.selected().key()));
    }

    private Rows leftBy(Strategy strategy, ColumnPlan columns, Rows.Query selected, Rows.Table table)
            throws Unprovable {
        queries.requirePlainNames(node, columns.result());
        return columns.fails()
                ? table
                : queries.derived(
                                node,
                                new MergeSql(facts.production().syntax(), columns, queries.text(table))
                                        .after(strategy, selected.name()),
                                List.of(selected))
                        .inline();
    }

    private Strategy strategy(Node version) throws Unprovable {
        try {
            Strategy strategy = Strategy.of(version, facts.production().adapter());
            // CI's target gave the name of any relation in them.
            if (!facts.isPreview()
                    && strategy.predicates().stream()
                            .anyMatch(predicate ->
                                    !facts.sql().relations().readBy(predicate).isEmpty())) {
                throw new Unprovable(new Reason.OfNames(Code.STRATEGY, node, List.of("incremental_predicates")));
            }
            return strategy;
        } catch (Strategy.UnsupportedSetting unknown) {
            throw new Unprovable(new Reason.OfNames(Code.STRATEGY, node, List.of(unknown.setting())));
        }
    }

    /** A changed {@code unique_key} is judged by the key that the rows had. */
    private List<String> key() {
        Keys.Key now = Keys.of(facts.pr(), node, ModelConfig.of(node));
        List<String> was =
                Keys.of(facts.production(), earlier, ModelConfig.of(earlier)).columns();
        return (now.columns().isEmpty() || now.source().equals("unique_key")) && !was.isEmpty() ? was : now.columns();
    }

    private DiffOptions.Builder options(List<String> key) throws Unprovable {
        List<String> leftOut = unsteady().names(false);
        return DiffOptions.builder()
                .key(
                        key.stream().anyMatch(column -> leftOut.stream().anyMatch(column::equalsIgnoreCase))
                                ? List.of()
                                : key)
                .excludeColumns(leftOut);
    }

    private Unsteadiness.Found unsteady() throws Unprovable {
        return context.unsteadiness().between(node, traceable(Side.BEFORE), traceable(Side.AFTER), state::evidence);
    }

    private String traceable(Side side) throws Unprovable {
        return facts.sql().withClockAsCall(node, sql(side));
    }

    private String sql(Side side) throws Unprovable {
        if ("microbatch".equals(node.configText("incremental_strategy"))) {
            throw new Unprovable(new Reason.OfNames(Code.STRATEGY, node, List.of("incremental_strategy: microbatch")));
        }
        Compiles.NextRun compiled = facts.request().compiles().nextRun();
        Node version = side == Side.BEFORE ? earlier : node;
        Project project = side == Side.BEFORE ? facts.production() : facts.pr();
        String sql = Optional.ofNullable(compiled)
                .filter(any -> facts.request().evaluation().scope() == Evaluation.Scope.ANY_SQL)
                .map(both -> (side == Side.BEFORE ? both.base() : both.pr()).get(version.uniqueId()))
                .orElseThrow(() -> new Unprovable(Code.NEXT_RUN_NOT_COMPILED, node));
        // dbt takes the branch only if it finds the table.
        boolean missedBranch =
                Project.keepsRows(version) && new ConditionalCode(project).provesFullBuild(version, sql, true);
        if (missedBranch || (!facts.isPreview() && asksAboutItsTable(project, version))) {
            throw new Unprovable(Code.NEXT_RUN_ON_OTHER_TABLE, node);
        }
        return side == Side.BEFORE ? facts.sql().withProductionNames(sql) : sql;
    }

    /** Under CI's target the answer would be about CI's table. */
    private static boolean asksAboutItsTable(Project project, Node version) {
        Set<RunContext> read = RunContext.readBy(project, version);
        return read.contains(RunContext.QUERY)
                || (read.contains(RunContext.CATALOG)
                        && project.query(version).stream()
                                .flatMap(Template::tags)
                                .anyMatch(tag -> tag.refersTo("this"::equals)
                                        && tag.tokens().size() > 1));
    }

    /**
     * In production's next run, a changed incremental model upstream holds what its own run leaves, and not what a full refresh would give. The
     * models between that one and this are evaluated on those rows.
     */
    private Rows.Query selection(Side side, Rows.Table table) throws Unprovable {
        Map<String, Evidence> inRun = new HashMap<>(Map.of(node.uniqueId(), new Evidence.Same(table)));
        Queries onRun = new Queries(facts, id -> inRun.containsKey(id) ? inRun.get(id) : state.evidence(id));
        Function<Node, List<Node>> changedParents = each -> context.dag().parents(each.uniqueId()).stream()
                .filter(parent -> state.evidence(parent.uniqueId()) instanceof Evidence.Different)
                .toList();
        Function<String, List<String>> byId = id -> facts.pr().nodes(List.of(id)).stream()
                .flatMap(each -> changedParents.apply(each).stream())
                .map(Node::uniqueId)
                .toList();
        for (Node above : facts.pr().nodes(Graph.ancestorsFirst(byId.apply(node.uniqueId()), byId))) {
            Deployment.Result deployed =
                    state.visit(above.uniqueId()).map(Visit::deployment).orElse(null);
            if (deployed != null) {
                Result run = deployed.requireNextRun();
                inRun.put(above.uniqueId(), new Evidence.Same(side == Side.BEFORE ? run.before() : run.after()));
            } else if (byId.apply(above.uniqueId()).stream().anyMatch(inRun::containsKey)) {
                inRun.put(
                        above.uniqueId(),
                        new Evidence.Same(side == Side.BEFORE ? onRun.ofBase(above, side) : onRun.ofPr(above)));
            }
        }
        return onRun.ofNextRun(node, side, sql(side));
    }
}
