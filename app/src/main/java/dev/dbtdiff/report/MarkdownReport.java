package dev.dbtdiff.report;

import dev.dbtdiff.gate.verdict.Attribution;
import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.Verdict;
import dev.dbtdiff.report.layout.SizeBudget;
import dev.dbtdiff.report.layout.Table;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The pull request comment: the verdict, what changed and why, and then the detail, folded away. */
public final class MarkdownReport {
    private static final int OPEN_ROWS = 8;
    private static final int OPEN_BLOCKING_NOTICES = 8;
    private static final int OPEN_NOTICES = 5;
    private static final int DROP_NOTE_BYTES = 200;

    /**
     * What the caller adds to the report, and how large it may be. The note and the hints are Markdown, and are not
     * escaped.
     *
     * @param productionNote which production manifest was used, to follow "against"
     * @param approveHint what to do about differences that are intended
     * @param errorHint what to do about an error
     * @param maxBytes in UTF-8
     * @param repositoryUrl where an edit's line is linked to, at the commit
     */
    public record Context(
            @Nullable String commit,
            @Nullable String productionNote,
            @Nullable String detailsUrl,
            @Nullable String approveHint,
            @Nullable String errorHint,
            boolean reportOnly,
            int maxBytes,
            @Nullable String repositoryUrl) {

        /** Under GitHub's limit for comments and check summaries, with room for a marker. */
        public static final int COMMENT_BYTES = 64_000;

        public static final Context NONE = new Context(null, null, null, null, null, false, COMMENT_BYTES);
        public static final String APPROVE_BY_COMMENT = "Intended? Comment `/dbt-diff approve`.";

        public Context(
                @Nullable String commit,
                @Nullable String productionNote,
                @Nullable String detailsUrl,
                @Nullable String approveHint,
                @Nullable String errorHint,
                boolean reportOnly,
                int maxBytes) {
            this(commit, productionNote, detailsUrl, approveHint, errorHint, reportOnly, maxBytes, null);
        }
    }

    private enum Place {
        HEADLINE,
        BLOCKING_NOTICES,
        FINDINGS,
        MODELS,
        NOTICES,
        DOWNSTREAM,
        DECISIONS,
        MORE_MODELS,
        MORE_NOTICES,
        DETAILS,
        AGAINST_PRODUCTION,
        LINEAGE,
        DROPPED,
        FOOTER
    }

    private final Gate gate;
    private final Report report;
    private final Context context;
    private final CauseIndex causeIndex;

    private final SizeBudget<Place> budget;

    private MarkdownReport(Gate gate, Context context) {
        this.gate = gate;
        this.report = gate.report();
        this.context = context;
        this.causeIndex = new CauseIndex(report);

        this.budget = new SizeBudget<>(context.maxBytes() - DROP_NOTE_BYTES);
    }

    public static String render(Gate gate, Context context) {
        return new MarkdownReport(gate, context).render();
    }

    private String render() {
        List<ModelReport> listed = ModelTables.bySeverity(
                report.models().stream()
                        .filter(model -> !CauseIndex.isUnaffected(model))
                        .toList(),
                gate,
                causeIndex);
        Table table = ModelTables.of(listed, causeIndex, model -> StatusIcons.of(model, gate));
        CommentSummary summary = new CommentSummary(gate, context, causeIndex);
        List<String> blocking = summary.notices(notice -> notice.verdict() != Verdict.PASS);
        List<String> notices = summary.notices(notice -> notice.verdict() == Verdict.PASS);

        budget.offer(Place.HEADLINE, "### " + StatusIcons.of(gate.verdict()) + " " + Headline.of(gate));
        budget.offer(Place.FOOTER, summary.footer());
        Stream<String> moreBlocking = offerLines(Place.BLOCKING_NOTICES, blocking, OPEN_BLOCKING_NOTICES);
        int open = budget.offerSome(
                Place.MODELS,
                Math.min(OPEN_ROWS, listed.size()),
                rows -> caption(listed) + Markdown.table(table.slice(0, rows)));
        budget.offer(Place.FINDINGS, summary.findings());
        List<String> moreNotices = Stream.concat(moreBlocking, offerLines(Place.NOTICES, notices, OPEN_NOTICES))
                .toList();
        budget.offer(Place.DOWNSTREAM, summary.downstream());
        budget.offer(Place.DECISIONS, summary.decisions(listed));
        budget.offerSome(
                Place.MORE_NOTICES,
                moreNotices.size(),
                context.maxBytes() / 4,
                count -> Markdown.folded(
                        MarkdownDetails.someOf(count, moreNotices.size(), "more note"),
                        String.join("\n", moreNotices.subList(0, count))));
        int rest = listed.size() - open;
        budget.offerSome(
                Place.MORE_MODELS,
                rest,
                context.maxBytes() / 3,
                rows -> Markdown.folded(
                        MarkdownDetails.someOf(rows, rest, "more model"),
                        Markdown.table(table.slice(open, open + rows))));
        offerPlainDiffs(listed);
        Mermaid.of(report)
                .ifPresent(graph ->
                        budget.offer(Place.LINEAGE, Markdown.folded("Lineage", Markdown.block("mermaid", graph))));
        boolean allDetails =
                new DetailSections(report, listed, causeIndex).addTo(budget, Place.DETAILS, context.maxBytes());
        if (budget.droppedAny() || !allDetails) {
            String note = "Some detail is left out to "
                    + (budget.droppedAny() ? "fit GitHub's limit" : "keep this short")
                    + ". The HTML report has more, and the JSON report all of it.";
            budget.release(DROP_NOTE_BYTES);
            budget.offer(Place.DROPPED, note);
        }
        return budget.text();
    }

    private static String caption(List<ModelReport> listed) {
        return !ModelTables.haveEffects(listed)
                        && listed.stream().anyMatch(model -> model.attribution() == Attribution.UNKNOWN)
                ? "The PR's effect was not measured. These are the differences from production, which can include drift:\n\n"
                : "";
    }

    /**
     * Adds the folded table of diffs against production, for the models whose row in the main table does not already
     * show that diff.
     */
    private void offerPlainDiffs(List<ModelReport> listed) {
        boolean preview = report.notices().stream().anyMatch(notice -> notice.is(NoticeCode.PREVIEW));
        List<ModelReport> models = Stream.concat(
                        listed.stream()
                                .filter(model -> !preview && ModelTables.haveEffects(listed) && model.diff() != null),
                        report.models().stream().filter(CauseIndex::isUnaffected))
                .toList();
        budget.offerSome(
                Place.AGAINST_PRODUCTION,
                models.size(),
                context.maxBytes() / 4,
                shown -> preview
                        ? MarkdownDetails.unaffected(models, shown)
                        : MarkdownDetails.againstProduction(models, shown));
    }

    /** Adds the first lines to the comment, and returns the others, which go in a folded section. */
    private Stream<String> offerLines(Place place, List<String> lines, int most) {
        int shown = budget.offerSome(
                place, Math.min(most, lines.size()), count -> String.join("\n", lines.subList(0, count)));
        return lines.stream().skip(shown);
    }
}
