package dev.dbtdiff.core.internal.bigquery;

import dev.dbtdiff.core.ByteMeter;
import dev.dbtdiff.core.DiffException;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Holds each job to the profile's limit and to what is left of the run's budget, and records the bytes that it billed.
 */
final class ByteLimits {
    private static final Pattern REQUIRED = Pattern.compile("(\\d{1,18}) or higher required");
    private static final String READ_LESS = "compare less with where, event_time or exclude_columns.";

    private final @Nullable Long perJob;
    private final ByteMeter meter;

    ByteLimits(@Nullable Long perJob, @Nullable ByteMeter meter) {
        this.perJob = perJob;
        this.meter = meter == null ? ByteMeter.unlimited() : meter;
    }

    boolean needsEstimate() {
        return meter.budget().isPresent();
    }

    /** @throws DiffException if the budget has no room for the estimate */
    Charge charge(long estimate) {
        if (!meter.reserve(estimate)) {
            throw overBudget(estimate);
        }
        return new Charge(estimate);
    }

    private DiffException overBudget(long estimate) {
        return new DiffException(
                DiffException.Kind.OVER_BUDGET,
                "Its next query would bill about " + ByteMeter.format(estimate) + ", and "
                        + ByteMeter.format(meter.left().orElseThrow()) + " is left of the run's budget of "
                        + ByteMeter.format(meter.budget().orElseThrow())
                        + ". Raise the budget, or " + READ_LESS);
    }

    /** One job's reservation in the budget. It counts as its estimate unless BigQuery says what it billed. */
    final class Charge implements AutoCloseable {
        private final long estimate;
        private final @Nullable Long ceiling;
        private long billed;

        private Charge(long estimate) {
            this.estimate = estimate;
            billed = estimate;
            // An estimate can be too low, as for an external table, so the budget is enforced by BigQuery as well.
            OptionalLong left = meter.left();
            long room = Math.max(1, estimate + left.orElse(0));
            ceiling = left.isPresent() && (perJob == null || room < perJob) ? Long.valueOf(room) : perJob;
        }

        @Nullable
        Long ceiling() {
            return ceiling;
        }

        void billed(long bytes) {
            billed = bytes;
        }

        /** For a job that BigQuery refused, at no charge, because of its {@link #ceiling}. */
        DiffException exceeded(String words) {
            billed = 0;
            Matcher required = REQUIRED.matcher(words);
            long needed = required.find() ? Long.parseLong(required.group(1)) : estimate;
            if (ceiling != null && !ceiling.equals(perJob)) {
                meter.refuse(needed);
                return overBudget(needed);
            }
            return new DiffException(
                    DiffException.Kind.OVER_BUDGET,
                    "A query would bill " + (needed == 0 ? "" : "about " + ByteMeter.format(needed) + ", ")
                            + "more than `maximum_bytes_billed` allows"
                            + (perJob == null ? "" : " (" + ByteMeter.format(perJob) + ")") + ". Raise that, or "
                            + READ_LESS);
        }

        @Override
        public void close() {
            meter.settle(estimate, billed);
        }
    }
}
