package dev.dbtdiff.run;

import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.gate.plan.PlanStep;
import dev.dbtdiff.gate.plan.WhereGuard;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.lineage.types.Syntax;
import java.util.List;

/** Checks a new {@code where} filter against the real columns of each table that it would run on. */
record FilterCheck(Warehouse warehouse, Syntax syntax) {

    /** The reasons to refuse the step's filter. If there is any, no statement with that filter may run. */
    List<Notice> objections(PlanStep step, QueryControl control) {
        try {
            if (step instanceof PlanStep.Compare compare) {
                List<String> names = compare.filterColumns();
                check(names, compare.options(), new TableDescriber("production's", compare.production()), control);
                check(names, compare.options(), new TableDescriber("the PR's", compare.pr()), control);
            } else if (step instanceof PlanStep.Inspect inspect) {
                check(
                        inspect.filterColumns(),
                        inspect.options(),
                        new TableDescriber("the PR's", inspect.pr()),
                        control);
            }
            return List.of();
        } catch (WhereGuard.Refused refused) {
            return List.of(Notice.error(NoticeCode.WHERE_REFUSED, String.valueOf(refused.getMessage())));
        }
    }

    private void check(List<String> names, DiffOptions options, TableDescriber table, QueryControl control)
            throws WhereGuard.Refused {
        String where = options.where();
        if (where != null && !names.isEmpty()) {
            // The plan knew only the model's own masks, and not those that pass down to it.
            WhereGuard.check(where, syntax, options.maskColumns());
            WhereGuard.checkColumns(
                    names,
                    options.maskColumns(),
                    table.columns(
                            warehouse,
                            DiffOptions.builder()
                                    .ingestionTime(options.ingestionTime())
                                    .build(),
                            control),
                    table.toString());
        }
    }
}
