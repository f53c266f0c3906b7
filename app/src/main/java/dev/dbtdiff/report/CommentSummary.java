package dev.dbtdiff.report;

import dev.dbtdiff.gate.verdict.Decision;
import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.gate.verdict.Impact;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.Verdict;
import dev.dbtdiff.gate.verdict.Words;
import dev.dbtdiff.report.words.BillWords;
import dev.dbtdiff.report.words.DeployWords;
import dev.dbtdiff.report.words.Phrases;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The parts of the comment that are not folded: notices, findings, what is downstream, approvals and the footer. Each is Markdown. */
final class CommentSummary {
    private static final int FINDINGS = 3;
    private static final int MAX_NAMES = 5;

    private final Gate gate;
    private final Report report;
    private final MarkdownReport.Context context;
    private final CauseIndex causeIndex;
    private final ProminentNotices prominentNotices;

    CommentSummary(Gate gate, MarkdownReport.Context context, CauseIndex causeIndex) {
        this.gate = gate;
        this.report = gate.report();
        this.context = context;
        this.causeIndex = causeIndex;
        this.prominentNotices = new ProminentNotices(report);
    }

    /**
     * A list item for each wanted notice, the highest level first. Within a level, the run's notices come before the
     * models'.
     */
    List<String> notices(Predicate<Notice> wanted) {
        return Stream.concat(
                        report.notices().stream().filter(wanted).map(notice -> Map.entry(notice, runNotice(notice))),
                        prominentNotices.all().stream()
                                .filter(shared -> wanted.test(shared.notice()))
                                .map(shared -> Map.entry(shared.notice(), modelNotice(shared))))
                .sorted(Map.Entry.comparingByKey(
                        Comparator.comparing(Notice::level).reversed()))
                .map(Map.Entry::getValue)
                .toList();
    }

    private String runNotice(Notice notice) {
        return "- " + (gate.clearedBy(notice).isPresent() ? StatusIcons.CLEARED : StatusIcons.of(notice.level())) + " "
                + message(notice);
    }

    private static String modelNotice(ProminentNotices.Shared shared) {
        return "- " + StatusIcons.of(shared.notice().level()) + " "
                + Markdown.text(Phrases.few(shared.models(), MAX_NAMES, "model")) + ": " + message(shared.notice());
    }

    private static String message(Notice notice) {
        String detail = notice.detail();
        return Markdown.text(notice.message())
                + (detail == null ? "" : " " + Markdown.code(detail.strip().replaceAll("\\s+", " ")))
                + Phrases.code(notice)
                        .map(code -> " <sub>" + Markdown.code(code) + "</sub>")
                        .orElse("");
    }

    String findings() {
        Stream<String> found = Finding.top(report, FINDINGS).stream()
                .map(finding -> "- " + Markdown.text(finding.before())
                        + (finding.stressed().isEmpty() ? "" : "**" + Markdown.text(finding.stressed()) + "**")
                        + Markdown.text(finding.after())
                        + supportingLines(finding));
        Stream<String> deploy = DeployWords.of(report).stream().map(sentence -> "- " + Markdown.text(sentence));
        return Stream.concat(found, deploy).collect(Collectors.joining("\n"));
    }

    private String supportingLines(Finding finding) {
        String files = context.repositoryUrl() == null || context.commit() == null
                ? null
                : context.repositoryUrl() + "/blob/" + context.commit();
        List<String> sentences = finding.supportingLines(
                Markdown::text, edit -> Markdown.link(Markdown.text(Edits.shortPlace(edit)), Edits.url(edit, files)));
        return sentences.isEmpty() ? "" : "\n  " + String.join("\n  ", sentences);
    }

    String downstream() {
        Impact impact = report.impact();
        List<String> sentences = new ArrayList<>();
        if (!impact.exposures().isEmpty()) {
            int more = impact.exposures().size() - MAX_NAMES;
            sentences.add(impact.exposures().stream()
                    .limit(MAX_NAMES)
                    .map(CommentSummary::exposure)
                    .collect(Collectors.joining(", ", "Reaches ", Phrases.andMore(more, "exposure") + ".")));
        }
        List<String> undiffed = causeIndex.undiffed();
        if (!undiffed.isEmpty()) {
            sentences.add(
                    "Downstream and not diffed: " + Markdown.text(Phrases.few(undiffed, MAX_NAMES, "model")) + ".");
        }
        UnaffectedSummary.of(report, causeIndex).forEach(sentence -> sentences.add(Markdown.text(sentence)));
        return String.join(" ", sentences);
    }

    private static String exposure(Impact.Exposure exposure) {
        String label = Markdown.text(exposure.label().strip());
        String owner = exposure.owner();
        return "the " + Markdown.link(label, exposure.url())
                + Markdown.text(Phrases.exposureType(exposure))
                + (owner == null ? "" : " (owner: " + Markdown.text(owner) + ")");
    }

    String decisions(List<ModelReport> models) {
        List<String> lines = new ArrayList<>();
        for (Decision decision : gate.inForce()) {
            String reason = decision.reason();
            lines.add("- ☑️ " + (decision.kind() == Decision.Kind.APPROVE ? "Approved" : "Overridden") + " by "
                    + Markdown.code(decision.user()) + " at " + commit(decision.commit())
                    + (reason == null ? "." : ": " + Markdown.code(reason)));
        }
        List<String> open =
                models.stream().filter(gate::blocks).map(ModelReport::name).toList();
        if (!gate.decisions().isEmpty() && !open.isEmpty()) {
            Decision last = gate.decisions().get(gate.decisions().size() - 1);
            lines.add("- ⚠️ New since the last approval at " + commit(last.commit()) + ", or not covered by it: "
                    + Markdown.text(Notice.quote(open)) + ".");
        }
        return String.join("\n", lines);
    }

    String footer() {
        List<String> small = new ArrayList<>();
        if (context.commit() != null || context.productionNote() != null) {
            small.add((context.commit() == null ? "Compared" : commit(context.commit()))
                    + (context.productionNote() == null ? "" : " against " + context.productionNote()));
        }
        if (report.elapsedMs() > 0) {
            small.add(Words.elapsed(report.elapsedMs()));
        }
        if (report.bill() != null) {
            small.add(Markdown.text(BillWords.sentence(report.bill(), BillWords.FEW)));
        }
        if (context.detailsUrl() != null) {
            small.add(Markdown.link("Full report", context.detailsUrl()));
        }
        return Stream.of(nextStep(), small.isEmpty() ? null : "<sub>" + String.join(" · ", small) + "</sub>")
                .filter(Objects::nonNull)
                .collect(Collectors.joining(" "));
    }

    private @Nullable String nextStep() {
        if (gate.verdict() == Verdict.PASS) {
            return null;
        }
        if (context.reportOnly()) {
            return "This repository has `mode: report`, so nothing here blocks the merge.";
        }
        return gate.verdict() == Verdict.ERROR ? context.errorHint() : context.approveHint();
    }

    private static String commit(String sha) {
        return sha.matches("[0-9a-f]{7,64}") ? Words.shortCommit(sha) : Markdown.code(sha);
    }
}
