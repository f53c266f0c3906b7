package dev.dbtdiff.core.internal.jdbc;

import dev.dbtdiff.core.internal.sql.Aggregation;
import dev.dbtdiff.core.internal.sql.Dialect;
import dev.dbtdiff.core.internal.sql.SharedScanSql;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/** Any number of questions about one relation, which is read once. {@link QueryBatch#scan} starts one. */
public final class SharedScan {

    private final QueryBatch batch;
    private final String from;
    private final List<SharedScanSql.Question> questions = new ArrayList<>();
    private List<QueryBatch.Row> answers = List.of();

    SharedScan(QueryBatch batch, String from) {
        this.batch = batch;
        this.from = from;
    }

    /**
     * The answer, in no order, can be read once the batch has run.
     *
     * @param condition picks the rows that go in
     * @param values one for each of the recipe's inputs
     */
    public Supplier<List<QueryBatch.Row>> ask(Aggregation aggregation, String condition, List<String> values) {
        int number = questions.size();
        questions.add(new SharedScanSql.Question(aggregation, condition, values));
        return () -> answers.stream()
                .filter(row -> row.count(0) == number)
                .map(row -> new QueryBatch.Row(
                        row.cells().subList(1, 1 + aggregation.cells().size())))
                .toList();
    }

    /** An integer as a recipe's cell. */
    public String count(String integer) {
        return batch.count(integer);
    }

    public Dialect dialect() {
        return batch.dialect();
    }

    void addToBatch() {
        if (!questions.isEmpty()) {
            SharedScanSql.Answers sql = new SharedScanSql(batch.with(), questions).over(from);
            List<String> cells = new ArrayList<>(List.of(count(Aggregation.QUESTION)));
            cells.addAll(sql.cells());
            answers = batch.rows(cells, sql.from());
        }
    }
}
