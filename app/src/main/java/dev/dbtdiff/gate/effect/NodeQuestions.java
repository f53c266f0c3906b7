package dev.dbtdiff.gate.effect;

import dev.dbtdiff.config.ModelConfig;
import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.gate.effect.Question.Purpose;
import dev.dbtdiff.gate.effect.Reason.Code;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.gate.verdict.Status;
import dev.dbtdiff.manifest.Node;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Lets the code for one node read as if it called the warehouse directly, although the gate does no I/O.
 *
 * <p>Each method returns the stored answer to its question. If there is none yet, it records the question and throws
 * {@link AnswerPending}. The {@link Walk} runs the node's code again from its start once the answer is in, and the same
 * call then returns it. If the query failed, the call throws {@link Unprovable}.
 */
final class NodeQuestions {
    /** A question has been recorded, and nothing more can be decided about the node until it is answered. */
    static final class AnswerPending extends Exception {
        private static final long serialVersionUID = 1;

        AnswerPending() {
            super(null, null, false, false);
        }
    }

    private final Walk.State state;
    private final Map<Question.Key, Answer> answers;
    private final Node node;
    private final RunFacts facts;

    NodeQuestions(RunFacts facts, Walk.State state, Map<Question.Key, Answer> answers, Node node) {
        this.facts = facts;
        this.state = state;
        this.answers = answers;
        this.node = node;
    }

    /** Diffs the two with counts only, so that no value of either side is read out. */
    TableDiff diff(Purpose purpose, Rows one, Rows other, DiffOptions.Builder options)
            throws Unprovable, AnswerPending {
        DiffOptions counting = options.explain(false)
                .findKey(false)
                .findRespelled(false)
                .maskColumns(masks())
                .build();
        return measure(purpose, one, other, counting, false);
    }

    /** Diffs the two with the options as given. {@code showsValues} is as in {@link Question.Measure}. */
    TableDiff measure(Purpose purpose, Rows one, Rows other, DiffOptions options, boolean showsValues)
            throws Unprovable, AnswerPending {
        Question question = new Question.Measure(key(purpose), node.name(), one, other, options, showsValues);
        return ((Answer.Measured) answer(question)).diff();
    }

    List<Column> columns(Purpose purpose, Rows rows) throws Unprovable, AnswerPending {
        return ((Answer.Described) answer(new Question.Describe(key(purpose), node.name(), rows))).columns();
    }

    /** The cells of a query's only row, all of which are counts. */
    List<Long> counts(Purpose purpose, Rows.Query query) throws Unprovable, AnswerPending {
        return read(purpose, query, List.of()).stream()
                .map(text -> new BigDecimal(text).longValue())
                .toList();
    }

    /**
     * The cells of a query's only row that are not NULL.
     *
     * @param revealed the columns whose values it gives. If one is masked, there are no cells
     */
    List<String> read(Purpose purpose, Rows.Query query, List<String> revealed) throws Unprovable, AnswerPending {
        return masks().stream().anyMatch(mask -> revealed.stream().anyMatch(mask::equalsIgnoreCase))
                ? List.of()
                : ((Answer.Values) answer(new Question.Read(key(purpose), node.name(), query, revealed))).cells();
    }

    /** A diffed model's plain diff, or empty if that failed. The ledger asks for it, so this only waits. */
    Optional<TableDiff> plainDiff() throws AnswerPending {
        for (Purpose purpose : List.of(Purpose.PLAIN, Purpose.PLAIN_EXPLAINED)) {
            if (answers.get(key(purpose)) instanceof Answer.Compared compared) {
                return Optional.ofNullable(compared.model().diff());
            }
        }
        throw new AnswerPending();
    }

    /** Keeps the temporary tables of these rows for the node's later questions. */
    void keep(Rows... needed) {
        state.keep(List.of(needed));
    }

    /** Whether the model's diff against production has been answered without an error. */
    boolean plainDiffSucceeded() {
        return Stream.of(Purpose.PLAIN, Purpose.PLAIN_EXPLAINED)
                .anyMatch(purpose -> answers.get(key(purpose)) instanceof Answer.Compared plain
                        && plain.model().status() != Status.ERROR);
    }

    /** The columns that either the base or the PR masks. */
    List<String> masks() {
        return Stream.concat(Stream.ofNullable(facts.changes().pairing().predecessor(node)), Stream.of(node))
                .flatMap(side -> ModelConfig.of(side).maskColumns().stream())
                .distinct()
                .toList();
    }

    private Question.Key key(Purpose purpose) {
        return new Question.Key(node.uniqueId(), purpose);
    }

    /** The answer to the question, which may be a failure. */
    Answer await(Question question) throws AnswerPending {
        Answer answer = answers.get(question.key());
        if (answer == null) {
            state.ask(question);
            throw new AnswerPending();
        }
        return answer;
    }

    private Answer answer(Question question) throws Unprovable, AnswerPending {
        Answer answer = await(question);
        if (answer instanceof Answer.Failed failed) {
            Code code = failed.code() == Code.SQL_REFUSED
                    ? refusalCode(question.key().purpose())
                    : failed.code();
            throw new Unprovable(new Reason.OfFailure(code, node, failed.message()));
        }
        return answer;
    }

    /**
     * SQL that the warehouse refuses counts against the PR only where dbt has not run it already: for the effect in a
     * preview, and for production's next run. Anywhere else it counts as a failure of dbt-diff's own query.
     */
    private Code refusalCode(Purpose purpose) {
        if (purpose == Purpose.NEXT_RUN) {
            return Code.NEXT_RUN_REFUSED;
        }
        return purpose == Purpose.EFFECT && facts.isPreview() ? Code.SQL_REFUSED : Code.QUERY_FAILED;
    }
}
