package dev.dbtdiff.gate.effect;

import dev.dbtdiff.gate.deploy.SnapshotSql;
import dev.dbtdiff.gate.deploy.Strategy;
import dev.dbtdiff.gate.effect.NodeQuestions.AnswerPending;
import dev.dbtdiff.gate.effect.Question.Purpose;
import dev.dbtdiff.gate.effect.Reason.Code;
import dev.dbtdiff.gate.plan.Evaluation;
import dev.dbtdiff.gate.plan.RunFacts;
import dev.dbtdiff.gate.verdict.Deploy;
import dev.dbtdiff.manifest.Node;
import java.util.List;

/** Counts the current rows that a snapshot's next run would close because of the pull request. */
final class SnapshotRun {
    private SnapshotRun() {}

    static Deploy.SnapshotRows measure(
            RunFacts facts, Queries queries, NodeQuestions questions, Node node, Node baseNode, boolean edited)
            throws Unprovable, AnswerPending {
        boolean anySql = facts.request().evaluation().scope() == Evaluation.Scope.ANY_SQL;
        if (edited && !anySql) {
            throw new Unprovable(Code.NEXT_RUN_NOT_COMPILED, node);
        }
        Rows.Table table = queries.productionTable(baseNode);
        Rows before = queries.ofBase(node, Queries.Side.BEFORE);
        Rows after = edited ? queries.ofPr(node) : queries.ofBase(node, Queries.Side.AFTER);
        questions.keep(before, after);
        SnapshotSql sql = new SnapshotSql(
                facts.production().syntax(), queries.text(table), questions.columns(Purpose.TABLE_COLUMNS, table));
        SnapshotSql.Version was = new SnapshotSql.Version(
                baseNode, queries.text(before), questions.columns(Purpose.COLUMNS_BEFORE, before));
        // A snapshot's settings can hold SQL. If the PR's SQL may not be run, production's settings are used for both
        // sides.
        SnapshotSql.Version now = new SnapshotSql.Version(
                anySql ? node : baseNode, queries.text(after), questions.columns(Purpose.COLUMNS_AFTER, after));
        queries.requirePlainNames(node, now.columns());
        try {
            List<Long> counts = questions.counts(
                    Purpose.SNAPSHOT_ROWS, queries.derived(node, sql.ended(was, now), List.of(before, after)));
            return new Deploy.SnapshotRows(counts.get(0), counts.get(1));
        } catch (Strategy.UnsupportedSetting unknown) {
            throw new Unprovable(new Reason.OfNames(Code.STRATEGY, node, List.of(unknown.setting())));
        }
    }
}
