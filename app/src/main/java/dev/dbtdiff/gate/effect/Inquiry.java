package dev.dbtdiff.gate.effect;

import dev.dbtdiff.config.ModelConfig;
import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.gate.effect.Question.Purpose;
import dev.dbtdiff.gate.effect.Reason.Code;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.manifest.Node;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Asks the warehouse about one node, a question at a time. The code that asks is run again from its start after each answer. */
final class Inquiry {
    /** The question has been noted, and nothing more can be decided until it is answered. */
    static final class Unanswered extends Exception {
        private static final long serialVersionUID = 1;

        Unanswered() {
            super(null, null, false, false);
        }
    }

    private final Walk.State state;
    private final Map<Question.Key, Answer> answers;
    private final Node node;
    private final RunFacts facts;

    Inquiry(RunFacts facts, Walk.State state, Map<Question.Key, Answer> answers, Node node) {
        this.facts = facts;
        this.state = state;
        this.answers = answers;
        this.node = node;
    }

    /** Counts only: no value of either side is read out. */
    TableDiff diff(Purpose purpose, Rows one, Rows other, DiffOptions.Builder options) throws Unprovable, Unanswered {
        DiffOptions counting = options.explain(false)
                .findKey(false)
                .findRespelled(false)
                .maskColumns(masks())
                .build();
        return ((Answer.Measured) answer(new Question.Measure(key(purpose), node.name(), one, other, counting, false)))
                .diff();
    }

    List<Column> columns(Purpose purpose, Rows rows) throws Unprovable, Unanswered {
        return ((Answer.Described) answer(new Question.Describe(key(purpose), node.name(), rows))).columns();
    }

    /** The cells of a query's only row, all of which are counts. */
    List<Long> counts(Purpose purpose, Rows.Query query) throws Unprovable, Unanswered {
        return read(purpose, query, List.of()).stream()
                .map(text -> new BigDecimal(text).longValue())
                .toList();
    }

    /**
     * The cells of a query's only row that are not NULL.
     *
     * @param revealed the columns whose values it gives. If one is masked, there are no cells
     */
    List<String> read(Purpose purpose, Rows.Query query, List<String> revealed) throws Unprovable, Unanswered {
        return masks().stream().anyMatch(mask -> revealed.stream().anyMatch(mask::equalsIgnoreCase))
                ? List.of()
                : ((Answer.Values) answer(new Question.Read(key(purpose), node.name(), query, revealed))).cells();
    }

    /** A diffed model against production, which the ledger asks for by itself. Empty if that failed. */
    Optional<TableDiff> plainDiff() throws Unanswered {
        for (Purpose purpose : List.of(Purpose.PLAIN, Purpose.PLAIN_EXPLAINED)) {
            if (answers.get(key(purpose)) instanceof Answer.Compared compared) {
                return Optional.ofNullable(compared.model().diff());
            }
        }
        throw new Unanswered();
    }

    /** Keeps their temporary tables while other questions are answered. */
    void keep(Rows... needed) {
        state.keep(List.of(needed));
    }

    private List<String> masks() {
        return Stream.concat(Stream.ofNullable(facts.changes().pairing().predecessor(node)), Stream.of(node))
                .flatMap(side -> ModelConfig.of(side).maskColumns().stream())
                .distinct()
                .toList();
    }

    private Question.Key key(Purpose purpose) {
        return new Question.Key(node.uniqueId(), purpose);
    }

    private Answer answer(Question question) throws Unprovable, Unanswered {
        Answer answer = answers.get(question.key());
        if (answer == null) {
            state.ask(question);
            throw new Unanswered();
        }
        if (answer instanceof Answer.Failed failed) {
            boolean ofPrSql =
                    failed.code() == Code.SQL_REFUSED && question.key().purpose() == Purpose.NEXT_RUN;
            throw new Unprovable(new Reason.OfFailure(
                    ofPrSql
                            ? Code.NEXT_RUN_REFUSED
                            : failed.code() == Code.SQL_REFUSED ? Code.QUERY_FAILED : failed.code(),
                    node,
                    failed.message()));
        }
        return answer;
    }
}
