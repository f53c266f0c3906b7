package dev.dbtdiff.report.words;

import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.gate.verdict.Diffs;
import dev.dbtdiff.gate.verdict.ModelReport;
import java.util.Optional;

/** The SQL that a reviewer can paste to list a diff's rows, and the title that goes above it. */
public final class InspectQuery {
    private static final int MAX_SQL_ROWS = 100;

    private InspectQuery() {}

    /** A query for the rows that the PR changes, or failing that for those that differ from production. Empty if there are none. */
    public static String sql(ModelReport model) {
        return diffToList(model).map(InspectQuery::sql).orElse("");
    }

    public static String sql(TableDiff diff) {
        return Diffs.onBestKey(diff).rows().differing() == 0
                ? ""
                : Diffs.onBestKey(diff).inspectSql();
    }

    /** Which rows that query lists, and whether it stops short of them all. */
    public static String title(ModelReport model) {
        return diffToList(model)
                .map(diff -> title(
                        diff,
                        model.effectDiff().filter(diff::equals).isPresent()
                                ? "that the PR changes"
                                : "that differ from production" + (model.blame() == null ? "" : ", drift included")))
                .orElse("");
    }

    /** @param which such as "that the edit changes" */
    public static String title(TableDiff diff, String which) {
        return "SQL for the rows " + which
                + (Diffs.onBestKey(diff).rows().differing() > MAX_SQL_ROWS
                        ? ". It stops at " + MAX_SQL_ROWS + ": remove the last line to see all"
                        : "");
    }

    /** The effect, or else the diff against production. An effect has no query when its SQL may hold a secret. */
    private static Optional<TableDiff> diffToList(ModelReport model) {
        return model.effectDiff()
                .filter(effect -> effect.rows().differing() == 0 || !sql(effect).isEmpty())
                .or(() -> Optional.ofNullable(model.diff()));
    }
}
