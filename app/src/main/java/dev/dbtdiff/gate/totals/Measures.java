package dev.dbtdiff.gate.totals;

import dev.dbtdiff.core.totals.TotalsRequest.Measure;
import dev.dbtdiff.lineage.SqlText;
import dev.dbtdiff.lineage.types.Syntax;
import dev.dbtdiff.lineage.types.UnreadableSqlException;
import dev.dbtdiff.manifest.SemanticModel;
import java.util.Optional;
import java.util.Set;

/** Writes a semantic model's measures as SQL, and tells what kind of aggregate a measure is. */
final class Measures {
    private static final Set<String> SUMS_AND_COUNTS = Set.of("sum", "count", "count_if", "countif");

    private Measures() {}

    /** Empty for a median or a percentile, which each warehouse works out in its own way. */
    static Optional<Measure> of(SemanticModel.Measure measure) {
        String template = switch (measure.aggregation()) {
            case "sum" -> "sum(%s)";
            case "count" -> "count(%s)";
            case "count_distinct" -> "count(distinct %s)";
            case "sum_boolean" -> "sum(case when %s then 1 else 0 end)";
            case "min" -> "min(%s)";
            case "max" -> "max(%s)";
            // Some warehouses cut an average of integers to an integer.
            case "average" -> "avg((%s) * 1.0)";
            default -> null;
        };
        return Optional.ofNullable(template)
                .map(sql -> new Measure(measure.name(), sql.formatted(measure.expression())));
    }

    /** Whether all of it is one sum or count, which is zero where there are no rows. */
    static boolean isSumOrCount(Measure measure, Syntax syntax) {
        SqlText text;
        try {
            text = SqlText.of(measure.sql(), syntax);
        } catch (UnreadableSqlException e) {
            return false;
        }
        int depth = 0;
        for (int i = 1; i < text.tokens().size() - 1; i++) {
            depth += text.token(i).is("(") ? 1 : text.token(i).is(")") ? -1 : 0;
            if (depth == 0) {
                return false;
            }
        }
        return text.token(0).isAny(SUMS_AND_COUNTS);
    }
}
