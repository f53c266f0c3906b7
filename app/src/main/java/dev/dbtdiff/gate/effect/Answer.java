package dev.dbtdiff.gate.effect;

import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.gate.totals.TotalsPlan;
import dev.dbtdiff.gate.verdict.ModelReport;
import java.util.List;

/** The warehouse's answer to a {@link Question}. */
public sealed interface Answer {
    record Compared(ModelReport model) implements Answer {}

    record Measured(TableDiff diff) implements Answer {}

    record Described(List<Column> columns) implements Answer {}

    /**
     * The answer to a {@link Question.Read}.
     *
     * @param cells the cells that are not NULL; none if they would reveal a masked column
     */
    record Values(List<String> cells) implements Answer {}

    record Totalled(TotalsPlan.Outcome outcome) implements Answer {}

    /** The question could not be answered. The message holds no cell value. */
    record Failed(Reason.Code code, String message) implements Answer {}
}
