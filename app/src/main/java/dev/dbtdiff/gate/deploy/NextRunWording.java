package dev.dbtdiff.gate.deploy;

import dev.dbtdiff.core.RowCounts;
import dev.dbtdiff.gate.verdict.Deploy;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.Words;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Says how a pull request changes production's next incremental run. The sentences hold no cell value. */
public final class NextRunWording {
    private NextRunWording() {}

    /** @param model its name, quoted */
    public static String changed(String model, Deploy.NextRun run) {
        RowCounts selected = run.selected();
        RowCounts table = run.table();
        String start = "The next run of " + model + " would ";
        long duplicated = run.duplicated();
        if (duplicated > 0) {
            return start + "load " + Words.count(duplicated, "row") + (duplicated == 1 ? " that is" : " that are")
                    + " already there, and " + (run.hasUniqueKey() ? "with these settings " : "with no `unique_key` ")
                    + (duplicated == 1 ? "it is" : "they are") + " duplicated.";
        }
        if (run.wasIncremental() && selected.pr() != selected.production()) {
            return start + "load " + (selected.pr() == 0 ? "no rows" : Words.count(selected.pr(), "row")) + ", and not "
                    + (selected.production() == 0 ? "none" : Words.number(selected.production())) + "."
                    + (table != null && table.differing() == 0 ? " On today's data the table comes out the same." : "");
        }
        if ((run.wasIncremental() && selected.differing() > 0) || table == null) {
            return start + "load " + Words.count(selected.pr(), "row") + " as before, but "
                    + Words.number(selected.added() + selected.modified()) + " of them would differ.";
        }
        String outcome = Stream.of(
                        table.removed() == 0 ? "" : Words.count(table.removed(), "row") + " missing",
                        table.added() == 0 ? "" : Words.count(table.added(), "row") + " extra",
                        table.modified() == 0 ? "" : "other values in " + Words.count(table.modified(), "row"))
                .filter(part -> !part.isEmpty())
                .collect(Collectors.joining(" and "));
        return start + (run.wasIncremental() ? "select the same rows as before, but" : "no longer rebuild it, and")
                + " leave the table with " + outcome + ".";
    }

    /** What the run does about the columns, as the end of a sentence that starts with "its next run". */
    public static String columns(Deploy.SchemaChange change) {
        String setting = Notice.quote("on_schema_change: " + change.setting());
        String added = Notice.quote(change.added());
        String removed = Notice.quote(change.removed());
        String retyped = Notice.quote(change.retyped());
        boolean applied = change.outcome() == Deploy.SchemaChange.Outcome.APPLIED;
        boolean complete = ColumnPlan.isComplete(change);
        Stream<String> parts = change.outcome() == Deploy.SchemaChange.Outcome.FAILS
                ? Stream.of(
                        added.isEmpty() ? "" : "lacks " + added,
                        removed.isEmpty() ? "" : "still has " + removed,
                        retyped.isEmpty() ? "" : "has another type for " + retyped)
                : Stream.of(
                        added.isEmpty()
                                ? ""
                                : applied
                                        ? "adds " + added + ", with NULL in the old rows"
                                        : "ignores the new " + (change.added().size() == 1 ? "column " : "columns ")
                                                + added,
                        removed.isEmpty()
                                ? ""
                                : complete ? "drops " + removed : "keeps " + removed + ", with NULL in the new rows",
                        retyped.isEmpty()
                                ? ""
                                : complete ? "changes the type of " + retyped : "keeps the old type of " + retyped);
        return (change.outcome() == Deploy.SchemaChange.Outcome.FAILS ? "will fail, because the table " : "")
                + parts.filter(part -> !part.isEmpty()).collect(Collectors.joining(", and ")) + " (" + setting + ")";
    }
}
