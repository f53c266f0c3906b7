package dev.dbtdiff.core.internal.totals;

import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.internal.compare.Comparison;
import dev.dbtdiff.core.internal.jdbc.Diagnosis;
import dev.dbtdiff.core.internal.jdbc.Failures;
import dev.dbtdiff.core.internal.jdbc.Session;
import dev.dbtdiff.core.totals.TableTotals;
import dev.dbtdiff.core.totals.TotalsRequest;
import dev.dbtdiff.core.totals.TotalsRequest.Measure;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Function;

/**
 * Totals both sides in one read. A bad measure or an overflow fails that statement, in which case it asks again without
 * whatever may have failed.
 */
public final class TotalsReader {
    /** Runs the steps in a request of their own, since a failed statement can end a transaction. */
    public interface Requests {
        TableTotals run(BiFunction<Session, Comparison, TableTotals> steps);
    }

    private final Requests requests;
    private final Diagnosis diagnosis;

    public TotalsReader(Requests requests, Diagnosis diagnosis) {
        this.requests = requests;
        this.diagnosis = diagnosis;
    }

    public TableTotals totals(TotalsRequest request) {
        try {
            return read(request, Map.of());
        } catch (DiffException failure) {
            if (failure.kind() != DiffException.Kind.BAD_OPTIONS) {
                throw failure;
            }
        }
        Map<String, String> invalid = new HashMap<>();
        for (Measure measure : request.measures()) {
            try {
                ask(query -> {
                    query.types(List.of(measure));
                    return TableTotals.NONE;
                });
            } catch (DiffException failure) {
                if (failure.kind() != DiffException.Kind.BAD_OPTIONS) {
                    throw failure;
                }
                invalid.put(measure.name(), failure.getMessage());
            }
        }
        return read(
                request.withMeasures(request.measures().stream()
                        .filter(measure -> !invalid.containsKey(measure.name()))
                        .toList()),
                invalid);
    }

    private TableTotals read(TotalsRequest request, Map<String, String> invalid) {
        try {
            return ask(query -> query.run(request, false, invalid));
        } catch (DiffException failure) {
            if (failure.kind() != DiffException.Kind.QUERY_FAILED || Failures.isRetryable(failure, diagnosis)) {
                throw failure;
            }
        }
        Map<String, String> failed = new HashMap<>(invalid);
        request.measures()
                .forEach(measure -> failed.put(
                        measure.name(),
                        "The warehouse failed while working out the measures, as it does on an overflow or a division"
                                + " by zero. Divide by NULLIF(x, 0), and cast with care."));
        return ask(query -> query.run(request.withMeasures(List.of()), true, failed));
    }

    private TableTotals ask(Function<TotalsQuery, TableTotals> question) {
        return requests.run((session, comparison) -> question.apply(new TotalsQuery(session, comparison)));
    }
}
