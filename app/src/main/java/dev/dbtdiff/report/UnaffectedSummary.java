package dev.dbtdiff.report;

import dev.dbtdiff.gate.verdict.Attribution;
import dev.dbtdiff.gate.verdict.Effect;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.RootCause;
import dev.dbtdiff.gate.verdict.Words;
import dev.dbtdiff.report.words.ModelWords;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * The sentences that follow the findings: how many models are not affected, which have drifted, and which edits show in
 * no diffed model.
 */
public final class UnaffectedSummary {
    private static final int MAX_NAMED_DRIFT = 3;

    private UnaffectedSummary() {}

    public static List<String> of(Report report, CauseIndex causeIndex) {
        List<String> sentences = new ArrayList<>();
        unaffected(report).ifPresent(sentences::add);
        List<ModelReport> blockedByDrift = report.models().stream()
                .filter(model -> model.attribution() == Attribution.DRIFT && model.differencesBlock())
                .toList();
        if (!blockedByDrift.isEmpty()) {
            sentences.add(drift(blockedByDrift, "model") + ". That blocks because the policy says `drift: review`.");
        }
        List<String> alsoDrifted = report.models().stream()
                .filter(model -> ModelWords.driftSentence(model).isPresent())
                .map(ModelReport::name)
                .toList();
        if (!alsoDrifted.isEmpty()) {
            sentences.add((alsoDrifted.size() > MAX_NAMED_DRIFT
                            ? Words.count(alsoDrifted.size(), "changed model")
                            : Notice.quote(alsoDrifted))
                    + (alsoDrifted.size() == 1 ? " has" : " have")
                    + " drifted from production as well, which is not counted here.");
        }
        List<String> unseen = causeIndex.measuredCauses().stream()
                .filter(cause -> causeIndex.reachedBy(cause).isEmpty())
                .map(RootCause::name)
                .toList();
        if (!unseen.isEmpty()) {
            sentences.add(
                    "The PR changes data in " + Notice.quote(unseen) + ", but none of that shows in what is diffed.");
        }
        return sentences;
    }

    /** When the PR changes no model at all, the headline says so, and this mentions only the drift. */
    private static Optional<String> unaffected(Report report) {
        List<ModelReport> unaffected =
                report.models().stream().filter(CauseIndex::isUnaffected).toList();
        List<ModelReport> drifted =
                unaffected.stream().filter(CauseIndex::onlyDrifted).toList();
        if (unaffected.isEmpty() || report.models().stream().noneMatch(ModelReport::changedByPr)) {
            return drifted.isEmpty() ? Optional.empty() : Optional.of(drift(drifted, "model") + ".");
        }
        boolean proven = unaffected.stream()
                .allMatch(model -> model.effect() != null && model.effect().state() == Effect.State.NONE);
        boolean one = unaffected.size() == 1;
        return Optional.of(Words.count(unaffected.size(), "other model")
                + (proven
                        ? (one ? " is" : " are") + " not affected"
                        : (one ? " shows" : " show") + " no change from this PR")
                + (drifted.isEmpty() ? "" : "; " + drift(drifted, "")) + ".");
    }

    /** @param noun what is counted, such as "model". Empty gives "3 of them" */
    private static String drift(List<ModelReport> drifted, String noun) {
        boolean otherCauses = drifted.stream()
                .flatMap(model -> model.notices().stream())
                .anyMatch(notice -> notice.is(NoticeCode.FOLLOWS_CLOCK, NoticeCode.NO_HISTORY));
        String count = noun.isEmpty() ? Words.number(drifted.size()) + " of them" : Words.count(drifted.size(), noun);
        return (drifted.size() > MAX_NAMED_DRIFT
                        ? count
                        : Notice.quote(drifted.stream().map(ModelReport::name).toList()))
                + (drifted.size() == 1 ? " differs" : " differ")
                + (otherCauses
                        ? " for reasons other than this PR (drift)"
                        : " only because the source data has changed since production was built");
    }
}
