package dev.dbtdiff.gate.effect;

import dev.dbtdiff.config.ModelConfig;
import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.ColumnDiff;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.dbt.Graph;
import dev.dbtdiff.dbt.jinja.Template;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.dbt.project.RunContext;
import dev.dbtdiff.gate.deploy.ColumnPlan;
import dev.dbtdiff.gate.deploy.MergeSql;
import dev.dbtdiff.gate.deploy.Strategy;
import dev.dbtdiff.gate.effect.NodeQuestions.AnswerPending;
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

/**
 * Simulates production's next ordinary run of one incremental model with queries, under the base's code and under the
 * PR's.
 */
final class NextRunSimulation {
    /**
     * The outcome of the two runs.
     *
     * @param before the table that the base's run would leave
     * @param after the table that the PR's run would leave; the present table if that run fails
     * @param selected the diff of the rows that the two runs would select
     * @param repeatable whether two runs of the same SQL on the same inputs select the same rows
     */
    record Result(
            Rows before,
            Rows after,
            ColumnPlan oldColumns,
            ColumnPlan columns,
            TableDiff selected,
            boolean repeatable) {}

    private final RunFacts facts;
    private final Walk.Context context;
    private final Walk.State state;
    private final NodeQuestions questions;
    private final Node node;
    private final Node baseNode;
    private final Queries queries;

    NextRunSimulation(Walk.Context context, Walk.State state, NodeQuestions questions, Node node, Node baseNode) {
        this.facts = context.facts();
        this.context = context;
        this.state = state;
        this.questions = questions;
        this.node = node;
        this.baseNode = baseNode;
        queries = new Queries(facts, state::evidence);
    }

    /** Whether the two runs have the same SQL, but for comments and spacing. */
    boolean compilesAlike() throws Unprovable {
        return facts.sql()
                .digest(sql(Side.BEFORE))
                .filter(facts.sql().digest(sql(Side.AFTER)).orElse("")::equals)
                .isPresent();
    }

    /**
     * Whether both versions use the current time and random values alike. If not, equal rows today prove nothing about
     * other days.
     */
    boolean useClockAlike() throws Unprovable {
        return context.volatility()
                .volatileCalls(traceable(Side.BEFORE))
                .equals(context.volatility().volatileCalls(traceable(Side.AFTER)));
    }

    Result measure() throws Unprovable, AnswerPending {
        Rows.Table table = queries.productionTable(baseNode);
        Strategy oldStrategy = strategy(baseNode);
        Strategy strategy = strategy(node);
        Rows.Query was = selection(Side.BEFORE, table);
        Rows.Query now = selection(Side.AFTER, table);
        questions.keep(was, now);
        if (!state.start(node.uniqueId(), facts.request().evaluation().maxModels())) {
            throw new Unprovable(Code.MAX_EVALUATIONS, node);
        }
        List<Column> held = questions.columns(Purpose.TABLE_COLUMNS, table);
        TableDiff selected = questions.diff(Purpose.NEXT_RUN, was, now, options(key()));
        if (strategy.kind() == Strategy.Kind.MERGE
                && questions
                                .counts(
                                        Purpose.REPEATED_KEYS,
                                        queries.derived(
                                                node, MergeSql.repeatedKeys(strategy, now.name()), List.of(now)))
                                .get(0)
                        > 0) {
            throw new Unprovable(Code.REPEATED_KEY, node);
        }
        // The columns are asked for separately, because a diff lists only those that it compares.
        ColumnPlan oldColumns = ColumnPlan.of(
                baseNode, facts.production().adapter(), held, questions.columns(Purpose.NEXT_COLUMNS_BEFORE, was));
        ColumnPlan columns = ColumnPlan.of(
                node, facts.production().adapter(), held, questions.columns(Purpose.NEXT_COLUMNS_AFTER, now));
        boolean repeatable = !context.volatility().mayHaveTies(sql(Side.BEFORE))
                && !volatileParts().rows()
                && volatileParts().touchedColumns().isEmpty();
        return new Result(
                leftBy(oldStrategy, oldColumns, was, table),
                leftBy(strategy, columns, now, table),
                oldColumns,
                columns,
                selected,
                repeatable);
    }

    /**
     * Diffs the two tables that the runs would leave. With no key, rows that are equal in every column count as
     * duplicates.
     */
    TableDiff compareTables(Result run) throws Unprovable, AnswerPending {
        List<String> compared =
                run.selected().columns().stream().map(ColumnDiff::name).toList();
        return questions.diff(
                Purpose.NEXT_TABLE,
                run.before(),
                run.after(),
                options(
                        run.selected().key().isEmpty()
                                ? compared
                                : run.selected().key()));
    }

    /** The table after a run that writes the selected rows into it. */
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
            // A predicate that names a relation was rendered for CI's target, so it is not what production would run.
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

    /**
     * The key to pair rows by. If the PR changes {@code unique_key}, it is the old key, which the table's rows have.
     */
    private List<String> key() {
        Keys.Key now = Keys.of(facts.pr(), node, ModelConfig.of(node));
        List<String> was =
                Keys.of(facts.production(), baseNode, ModelConfig.of(baseNode)).columns();
        return (now.columns().isEmpty() || now.source().equals("unique_key")) && !was.isEmpty() ? was : now.columns();
    }

    private DiffOptions.Builder options(List<String> key) throws Unprovable {
        List<String> leftOut = volatileParts().untouchedColumns();
        return DiffOptions.builder()
                .key(
                        key.stream().anyMatch(column -> leftOut.stream().anyMatch(column::equalsIgnoreCase))
                                ? List.of()
                                : key)
                .excludeColumns(leftOut);
    }

    private Volatility.Parts volatileParts() throws Unprovable {
        return context.volatility().between(node, traceable(Side.BEFORE), traceable(Side.AFTER), state::evidence);
    }

    private String traceable(Side side) throws Unprovable {
        return facts.sql().withClockAsCall(node, sql(side));
    }

    private String sql(Side side) throws Unprovable {
        if ("microbatch".equals(node.configText("incremental_strategy"))) {
            throw new Unprovable(new Reason.OfNames(Code.STRATEGY, node, List.of("incremental_strategy: microbatch")));
        }
        Compiles.NextRun compiled = facts.request().compiles().nextRun();
        Node version = side == Side.BEFORE ? baseNode : node;
        Project project = side == Side.BEFORE ? facts.production() : facts.pr();
        String sql = Optional.ofNullable(compiled)
                .filter(any -> facts.request().evaluation().scope() == Evaluation.Scope.ANY_SQL)
                .map(both -> (side == Side.BEFORE ? both.base() : both.pr()).get(version.uniqueId()))
                .orElseThrow(() -> new Unprovable(Code.NEXT_RUN_NOT_COMPILED, node));
        // dbt takes the `is_incremental()` branch only if it finds the table, so the compile may have missed it.
        boolean missedBranch = Project.keepsRows(version)
                && facts.sql().conditionalCode(project).provesFullBuild(version, sql, true);
        if (missedBranch || (!facts.isPreview() && asksAboutItsTable(project, version))) {
            throw new Unprovable(Code.NEXT_RUN_ON_OTHER_TABLE, node);
        }
        return side == Side.BEFORE ? facts.sql().withProductionNames(sql) : sql;
    }

    /**
     * Whether the model's Jinja may query its own table. Compiled for CI's target, it would have seen CI's table and
     * not production's.
     */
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
            DeployPredictor.Result deployed = state.assessment(above.uniqueId())
                    .map(Assessment::deployment)
                    .orElse(null);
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
