package dev.dbtdiff.report;

import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.RootCause;
import dev.dbtdiff.report.layout.SizeBudget;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;

/** Chooses which models get a folded section of details in the comment, and which of those keep their SQL. */
final class DetailSections {
    /** SQL, and the sections of models that are not edited, are added only while the comment stays within this size. */
    private static final int USUAL_BYTES = 9_500;

    /** The size to stay within instead, for each edited model, where that comes to more. */
    private static final int BYTES_PER_EDITED_MODEL = 2_000;

    /** The edited models' sections first, and then the others. Each part has the most severe first. */
    private final List<MarkdownDetails.Section> sections = new ArrayList<>();

    private final int edited;

    /** @param listed the models in the comment's table, in its order */
    DetailSections(Report report, List<ModelReport> listed, CauseIndex causeIndex) {
        ProminentNotices prominentNotices = new ProminentNotices(report);
        Set<ModelReport> done = Collections.newSetFromMap(new IdentityHashMap<>());
        for (RootCause cause : FindingRanking.bySeverity(report.rootCauses(), causeIndex)) {
            TableDiff effect = cause.effect();
            if (effect != null
                    && !causeIndex.isWholeDiff(cause)
                    && !causeIndex.reachedBy(cause).isEmpty()) {
                sections.add(MarkdownDetails.ofEffect(cause.name(), effect));
            }
            causeIndex
                    .model(cause.uniqueId())
                    .filter(model -> !CauseIndex.isUnaffected(model) && done.add(model))
                    .ifPresent(model -> sections.add(MarkdownDetails.of(model, prominentNotices)));
        }
        listed.stream()
                .filter(model -> model.subject().cause().changesNodeItself() && done.add(model))
                .forEach(model -> sections.add(MarkdownDetails.of(model, prominentNotices)));
        edited = sections.size();
        listed.stream().filter(done::add).forEach(model -> sections.add(MarkdownDetails.of(model, prominentNotices)));
    }

    /**
     * Adds the sections to a comment whose other parts are in place. The first is offered in full, and every edited model's at least without
     * its SQL.
     *
     * @return whether every section went in whole
     */
    <P extends Comparable<P>> boolean addTo(SizeBudget<P> budget, P place, int maxBytes) {
        int target = Math.min(maxBytes, Math.max(USUAL_BYTES, edited * BYTES_PER_EDITED_MODEL));
        int used = maxBytes - budget.bytesLeft();
        int reserved = sections.stream()
                .limit(edited)
                .mapToInt(section -> SizeBudget.bytes(section.withoutSql()))
                .sum();
        int spare = target - used - reserved;
        boolean complete = true;
        for (int i = 0; i < sections.size(); i++) {
            String whole = sections.get(i).withSql();
            String brief = sections.get(i).withoutSql();
            spare += i < edited ? SizeBudget.bytes(brief) : 0;
            String text = "";
            if (i == 0 || SizeBudget.bytes(whole) <= spare) {
                text = whole;
            } else if (i < edited || SizeBudget.bytes(brief) <= spare) {
                text = brief;
            }
            spare -= text.isEmpty() ? 0 : SizeBudget.bytes(text);
            complete &= text.equals(whole);
            if (!budget.tryAdd(place, text)) {
                budget.offer(place, brief);
                complete = false;
            }
        }
        return complete;
    }
}
