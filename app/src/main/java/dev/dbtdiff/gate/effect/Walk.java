package dev.dbtdiff.gate.effect;

import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.gate.plan.DiffedDag;
import dev.dbtdiff.gate.plan.PlanStep;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.gate.totals.TotalsPlan;
import dev.dbtdiff.manifest.Node;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Measures the PR's effect on each node, parents first, as an incremental build system goes down its DAG.
 *
 * <p>A node's "before" is its rows from the base's code, and its "after" is its rows from the PR's code, on the same
 * source data. A node with no change of its own and no changed parent needs no query. Any other has its before diffed
 * with its after. Where the two are the same, the change goes no further.
 *
 * <p>Each node goes through these classes:
 *
 * <ol>
 * <li>{@link NodeAssessor} decides whether it needs a measurement, and whether one is possible.
 * <li>{@link Versions} picks a table or a query for its before and its after.
 * <li>{@link Measurement} diffs the two.
 * <li>{@link DeployPredictor} works out production's next run, if the table keeps its rows between runs.
 * </ol>
 *
 * <p>The result is an {@link Assessment}, whose {@link Evidence} is what the node's children start from. A node that
 * needs the warehouse records a question and stays unassessed until a later {@link #advance} brings the answer.
 */
public final class Walk {

    /** The nodes assessed so far, and the questions that the next ones are waiting on. */
    public static final class State {
        private final Map<String, Assessment> assessments;
        private final Set<String> started;
        private final List<Question> questions = new ArrayList<>();
        private final List<Rows> kept = new ArrayList<>();

        private State(Map<String, Assessment> assessments, Set<String> started) {
            this.assessments = new HashMap<>(assessments);
            this.started = new HashSet<>(started);
        }

        public static State initial() {
            return new State(Map.of(), Set.of());
        }

        public List<Question> questions() {
            return List.copyOf(questions);
        }

        public boolean isUnproven(String uniqueId) {
            return assessment(uniqueId).flatMap(Assessment::unproven).isPresent();
        }

        /** Whether a change may reach the node's children. See {@link Assessment#propagatesChange}. */
        public boolean propagatesChange(String uniqueId) {
            return assessment(uniqueId).filter(Assessment::propagatesChange).isPresent();
        }

        Optional<Assessment> assessment(String uniqueId) {
            return Optional.ofNullable(assessments.get(uniqueId));
        }

        void ask(Question question) {
            questions.add(question);
        }

        /** Keeps the temporary tables of these rows, for a node that will ask about them in a later round. */
        void keep(List<Rows> rows) {
            kept.addAll(rows);
        }

        /** Counts the model against the limit on evaluated models. False if it would exceed that limit. */
        boolean start(String uniqueId, int maxModels) {
            return started.contains(uniqueId) || (started.size() < maxModels && started.add(uniqueId));
        }

        @Nullable
        Evidence evidence(String uniqueId) {
            return assessment(uniqueId).map(Assessment::evidence).orElse(null);
        }
    }

    /** What the assessments of all nodes share. */
    record Context(RunFacts facts, DiffedDag dag, CiBuildChecks buildChecks, Volatility volatility) {}

    private final Context context;
    private final DiffedDag dag;

    public Walk(RunFacts facts, DiffedDag dag) {
        this.dag = dag;
        this.context = new Context(facts, dag, new CiBuildChecks(facts), new Volatility(facts));
    }

    Context context() {
        return context;
    }

    /** Assesses every node that these answers allow, and records the questions that the next ones need. */
    public State advance(State from, Map<Question.Key, Answer> answers) {
        State state = new State(from.assessments, from.started);
        for (Node node : dag.nodes()) {
            // A node waits for its parents. A parent that comes later in the order is part of a cycle, and is not
            // waited for.
            if (state.assessment(node.uniqueId()).isEmpty()
                    && dag.parents(node.uniqueId()).stream()
                            .allMatch(parent ->
                                    state.assessment(parent.uniqueId()).isPresent()
                                            || dag.indexOf(parent) >= dag.indexOf(node))) {
                new NodeAssessor(context, state, answers, node)
                        .tryAssess()
                        .ifPresent(assessment -> state.assessments.put(node.uniqueId(), assessment));
            }
            if (!answers.containsKey(new Question.Key(node.uniqueId(), Question.Purpose.TOTALS))) {
                totals(node, state).ifPresent(state::ask);
            }
        }
        return state;
    }

    /**
     * The question for a diffed model's totals. It is asked as soon as the model's rows are known to change, while the
     * temporary tables of both sides still exist.
     */
    private Optional<Question> totals(Node node, State state) {
        String id = node.uniqueId();
        TableDiff effect = state.assessment(id)
                .filter(assessment -> assessment.unproven().isEmpty())
                .map(assessment -> assessment.result().reportedDiff())
                .orElse(null);
        if (effect == null
                || effect.rows().differing() == 0
                || !(state.evidence(id) instanceof Evidence.Different different)) {
            return Optional.empty();
        }
        return dag.comparison(id)
                .map(PlanStep.Compare::options)
                .map(options -> new Question.Totals(
                        new Question.Key(id, Question.Purpose.TOTALS),
                        node.name(),
                        different.before(),
                        different.after(),
                        options.maskColumns(),
                        new TotalsPlan(
                                context.facts(),
                                node,
                                effect,
                                Stream.concat(
                                                options.excludeColumns().stream(),
                                                different.volatileParts().columns().keySet().stream())
                                        .toList())));
    }

    /**
     * The queries whose rows may still be needed: by an unassessed child, by an open question, or by a later question
     * of a waiting node.
     */
    public List<Rows.Query> stillNeeded(State state) {
        Stream<Rows> inputs = dag.nodes().stream()
                .filter(node -> state.assessment(node.uniqueId()).isEmpty())
                .flatMap(node -> dag.parents(node.uniqueId()).stream())
                .map(parent -> state.evidence(parent.uniqueId()))
                .flatMap(known -> known instanceof Evidence.Different different
                        ? Stream.of(different.before(), different.after())
                        : known instanceof Evidence.Same same ? Stream.ofNullable(same.substitute()) : Stream.empty());
        return Stream.of(
                        inputs,
                        state.questions.stream().flatMap(question -> question.reads().stream()),
                        state.kept.stream().filter(rows -> !state.questions.isEmpty()))
                .flatMap(Function.identity())
                .filter(Rows.Query.class::isInstance)
                .map(Rows.Query.class::cast)
                .toList();
    }
}
