package dev.dbtdiff.report.html;

import dev.dbtdiff.core.RowCounts;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.dbt.Digest;
import dev.dbtdiff.gate.verdict.Attribution;
import dev.dbtdiff.gate.verdict.Decision;
import dev.dbtdiff.gate.verdict.Diffs;
import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.Status;
import dev.dbtdiff.gate.verdict.Total;
import dev.dbtdiff.gate.verdict.Verdict;
import dev.dbtdiff.gate.verdict.Words;
import dev.dbtdiff.report.CauseIndex;
import dev.dbtdiff.report.CauseWords;
import dev.dbtdiff.report.words.DiffWords;
import dev.dbtdiff.report.words.ModelWords;
import dev.dbtdiff.report.words.SafeText;
import dev.dbtdiff.report.words.TotalWords;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * One model as the page shows it.
 *
 * @param anchor a digest, since a name could be anything and a position changes from run to run
 * @param cleared whether someone has approved or overridden its findings
 */
record ModelView(ModelReport report, String anchor, Optional<Decision> cleared, String why) {
    private static final int ANCHOR_LENGTH = 12;

    static ModelView of(ModelReport report, Gate gate, CauseIndex causeIndex) {
        return new ModelView(
                report,
                anchor("model", report.subject().uniqueId()),
                report.verdict() == Verdict.PASS ? Optional.empty() : gate.clearedBy(report),
                CauseWords.why(report, causeIndex));
    }

    static String anchor(String kind, String uniqueId) {
        return kind + "-" + Digest.of(uniqueId).substring(0, ANCHOR_LENGTH);
    }

    String uniqueId() {
        return report.subject().uniqueId();
    }

    String name() {
        return SafeText.visible(report.name());
    }

    String tone() {
        if (cleared.isPresent()) {
            return Tone.PASS;
        }
        boolean unread = report.status() == Status.SKIPPED || report.status() == Status.PLANNED;
        return unread && report.verdict() == Verdict.PASS ? Tone.PLAIN : Tone.of(report.verdict());
    }

    String result() {
        if (cleared.isPresent()) {
            return cleared.get().kind() == Decision.Kind.APPROVE ? "Approved" : "Overridden";
        }
        if (report.verdict() == Verdict.ERROR) {
            return "Error";
        }
        if (CauseIndex.onlyDrifted(report)) {
            return "Drift";
        }
        if (report.verdict() == Verdict.PASS) {
            if (report.onlyAddsColumns()) {
                return "New columns";
            }
            return report.withinThreshold() ? "Within threshold" : PageFormats.capitalized(report.status());
        }
        boolean differs =
                report.status() == Status.CHANGED || report.changedByPr() || report.status() == Status.REMOVED;
        return differs ? PageFormats.capitalized(ModelWords.state(report)) : "Review";
    }

    boolean isUnaffected() {
        return CauseIndex.isUnaffected(report);
    }

    /**
     * The diff that is shown first: the effect, or the diff against production where the effect is not known. Empty if
     * the model only drifted, or has no diff.
     */
    Optional<DiffView> primaryDiff() {
        if (report.effectDiff().isPresent()) {
            return Optional.of(new DiffView(report.effectDiff().get(), uniqueId(), DiffView.Role.EFFECT));
        }
        return Optional.ofNullable(report.diff())
                .filter(diff -> report.attribution() != Attribution.DRIFT)
                .map(diff -> new DiffView(diff, uniqueId(), DiffView.Role.PLAIN));
    }

    /** The diff against production, where it is not the primary diff and its counts differ from that one's. */
    Optional<DiffView> secondaryDiff() {
        return Optional.ofNullable(report.diff())
                .filter(plain -> primaryDiff()
                        .filter(first -> Diffs.countAlike(first.declared(), plain))
                        .isEmpty())
                .map(plain -> new DiffView(plain, uniqueId(), DiffView.Role.SECONDARY));
    }

    /** Those that move most come first. */
    List<Total> totals() {
        return Stream.ofNullable(report.effect())
                .flatMap(effect -> effect.totals().stream())
                .sorted(Comparator.comparing((Total total) -> -total.movement().magnitude())
                        .thenComparing(total -> !total.moves()))
                .toList();
    }

    /** What the PR does to it, for its line in the list. */
    String summary() {
        TableDiff diff = primaryDiff().map(DiffView::declared).orElse(null);
        if (diff != null && !diff.identical()) {
            return DiffWords.counts(diff) + " (" + rows(diff) + ")";
        }
        if (report.verdict() != Verdict.PASS && report.message() != null) {
            return report.message();
        }
        if (report.diff() != null) {
            return rows(report.diff());
        }
        return report.profile() == null ? "" : Words.count(report.profile().rows(), "row");
    }

    private static String rows(TableDiff diff) {
        RowCounts rows = diff.rows();
        return (rows.production() == rows.pr() ? "" : Words.number(rows.production()) + " → ")
                + Words.count(rows.pr(), "row")
                + (diff.scope() == null ? "" : " (part)");
    }

    /** Equal for models that change in the same columns, for the same reason. */
    List<Object> groupKey() {
        return List.of(
                result(),
                why,
                primaryDiff()
                        .map(first -> Diffs.changedOrNewColumns(first.diff()).stream()
                                .sorted()
                                .toList()),
                primaryDiff().map(first -> Diffs.addsOrRemovesRows(first.diff())),
                report.notices().stream()
                        .filter(notice -> notice.verdict() != Verdict.PASS)
                        .map(Notice::code)
                        .toList());
    }

    /** How far one total moves across a group of models: "+5%", or "+2% to +9%". */
    static String range(List<ModelView> models, String total) {
        List<Total.Movement> moves = models.stream()
                .flatMap(model -> model.totals().stream())
                .filter(each -> each.name().equals(total))
                .map(Total::movement)
                .filter(movement -> movement.percent() != null)
                .sorted(Comparator.comparing(movement -> Objects.requireNonNull(movement.percent())))
                .toList();
        return moves.size() < models.size()
                ? "varies"
                : Stream.of(moves.get(0), moves.get(moves.size() - 1))
                        .map(TotalWords::brief)
                        .distinct()
                        .collect(Collectors.joining(" to "));
    }
}
