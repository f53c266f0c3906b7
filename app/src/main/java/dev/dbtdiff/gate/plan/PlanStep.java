package dev.dbtdiff.gate.plan;

import dev.dbtdiff.config.Threshold;
import dev.dbtdiff.core.DiffOptions;
import dev.dbtdiff.core.RelationName;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.Status;
import dev.dbtdiff.gate.verdict.Subject;
import java.util.List;
import java.util.function.UnaryOperator;

/** What to do about one model. */
public sealed interface PlanStep {

    Subject subject();

    /** The model's report as it stands before any query. */
    ModelReport initialReport();

    default PlanStep withOptions(UnaryOperator<DiffOptions> change) {
        if (this instanceof Compare step) {
            return new Compare(
                    step.subject(),
                    step.production(),
                    step.pr(),
                    change.apply(step.options()),
                    step.filterColumns(),
                    step.threshold(),
                    step.notices(),
                    step.ifRowsDiffer());
        }
        return this instanceof Inspect step
                ? new Inspect(
                        step.subject(), step.pr(), change.apply(step.options()), step.filterColumns(), step.notices())
                : this;
    }

    /**
     * Diff the model against production.
     *
     * @param filterColumns the columns that a new filter reads, which both tables must have before it may run
     * @param ifRowsDiffer notices to add only if the rows differ
     */
    record Compare(
            Subject subject,
            RelationName production,
            RelationName pr,
            DiffOptions options,
            List<String> filterColumns,
            Threshold threshold,
            List<Notice> notices,
            List<Notice> ifRowsDiffer)
            implements PlanStep {
        @Override
        public ModelReport initialReport() {
            return ModelReport.of(subject, Status.PLANNED, notices);
        }
    }

    /** The model is new: count its rows and check its key. */
    record Inspect(
            Subject subject, RelationName pr, DiffOptions options, List<String> filterColumns, List<Notice> notices)
            implements PlanStep {
        @Override
        public ModelReport initialReport() {
            return ModelReport.of(subject, Status.NEW, notices);
        }
    }

    /** The artifacts alone decide the model's report, so it needs no query. */
    record Settled(ModelReport initialReport) implements PlanStep {
        @Override
        public Subject subject() {
            return initialReport.subject();
        }
    }
}
