package dev.dbtdiff.report;

import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.gate.verdict.Attribution;
import dev.dbtdiff.gate.verdict.CodeEdit;
import dev.dbtdiff.gate.verdict.ColumnFlow;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.RootCause;
import dev.dbtdiff.gate.verdict.SqlReach;
import dev.dbtdiff.gate.verdict.Status;
import dev.dbtdiff.gate.verdict.Words;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/**
 * One bullet of the summary: the most important changes to one table. Its text is {@code before + stressed + after},
 * split so that a renderer can put the middle in bold.
 *
 * @param subject the table, with its most severely changed column if it has one: {@code orders.total}
 * @param topic the column and its pattern, or else the table. Of several findings with one topic, only the first is
 *     shown
 * @param weight the rank of the kind of change, plus its {@link Severity}. The heavier finding comes first
 * @param origin a sentence on the macro or config behind a root cause, or empty
 * @param edits the changed expressions behind a root cause, the most relevant first
 * @param editsLeftOut how many more edits the root cause has, which the report only counts
 * @param echoes a sentence on where a root cause shows downstream, or empty
 */
public record Finding(
        String before,
        String stressed,
        String after,
        String subject,
        String topic,
        double weight,
        String origin,
        List<CodeEdit> edits,
        int editsLeftOut,
        String echoes) {
    private static final int MAX_EDITS = 2;

    public static final Comparator<Finding> HEAVIEST_FIRST = Comparator.comparingDouble(finding -> -finding.weight());

    Finding(String before, String stressed, String after, String subject, String topic, double weight) {
        this(before, stressed, after, subject, topic, weight, "", List.of(), 0, "");
    }

    /** Empty if the two sides are identical. */
    public static Optional<Finding> of(String name, TableDiff diff) {
        return new FindingWriter(name, diff, FindingWriter.Context.NONE).finding();
    }

    /** Empty unless the model changed, and the PR may have caused that. */
    public static Optional<Finding> of(ModelReport model) {
        return of(model, column -> 0);
    }

    static Optional<Finding> of(ModelReport model, ToDoubleFunction<String> severity) {
        TableDiff diff = model.shownDiff();
        if (diff == null
                || model.status() == Status.ERROR
                || model.attribution() == Attribution.DRIFT
                || CauseIndex.ciTableLacksChange(model)) {
            return Optional.empty();
        }
        FindingWriter.Context context = new FindingWriter.Context(
                model.lineage() == null ? null : model.lineage().reach(),
                model.attribution() == Attribution.UNKNOWN,
                Severity.totals(model),
                severity);
        return new FindingWriter(model.name(), diff, context).finding();
    }

    /**
     * The finding for a root cause, from its own effect. If that effect was not measured separately, the model's whole
     * diff is used, and no echoes are listed.
     */
    public static Optional<Finding> of(RootCause cause, CauseIndex causeIndex) {
        Severity severity = causeIndex.severity();
        ToDoubleFunction<String> ofColumn = column -> severity.ofColumn(cause, column);
        Optional<ModelReport> own = causeIndex.model(cause.uniqueId());
        TableDiff effect = cause.effect();
        if (effect == null) {
            return own.filter(model -> !cause.edits().isEmpty())
                    .flatMap(model -> of(model, ofColumn)
                            .map(finding -> finding.with(finding.topic, severity.of(cause))
                                    .withEditsOf(cause, Objects.requireNonNull(model.shownDiff()))));
        }
        FindingWriter.Context context = new FindingWriter.Context(
                new SqlReach(
                        cause.edits().stream().anyMatch(CodeEdit::rows),
                        cause.flows().stream().map(ColumnFlow::column).toList()),
                false,
                own.filter(model -> causeIndex.isWholeDiff(cause))
                        .map(Severity::totals)
                        .orElse(List.of()),
                ofColumn);
        return new FindingWriter(cause.name(), effect, context)
                .finding()
                .map(finding -> finding.with(cause.uniqueId(), severity.of(cause))
                        .withEditsOf(cause, effect)
                        .withOriginAndEchoes(List.of(cause), causeIndex));
    }

    private boolean isAbout(String column) {
        return subject.endsWith("." + column);
    }

    Finding with(String newTopic, double extraWeight) {
        return new Finding(
                before, stressed, after, subject, newTopic, weight + extraWeight, origin, edits, editsLeftOut, echoes);
    }

    private Finding withEditsOf(RootCause cause, TableDiff diff) {
        List<CodeEdit> behind = Edits.behind(diff, cause.edits(), this::isAbout);
        return new Finding(
                before, stressed, after, subject, topic, weight, origin, behind, cause.editsLeftOut(), echoes);
    }

    /** @param causes all the root causes that come from one edit, starting with the one that this finding is about */
    Finding withOriginAndEchoes(List<RootCause> causes, CauseIndex causeIndex) {
        return new Finding(
                before,
                stressed,
                after,
                subject,
                topic,
                weight,
                CauseWords.origin(causes, causeIndex).orElse(""),
                edits,
                editsLeftOut,
                causes.get(0).effect() == null
                        ? ""
                        : CauseWords.echoes(causes, causeIndex).orElse(""));
    }

    /**
     * The report's findings, the most severe first: one for each edit, one for each changed model that no edit accounts
     * for, and the worst results downstream.
     *
     * @param most how many edits and models get a finding. One more line names the rest
     */
    public static List<Finding> top(Report report, int most) {
        return new FindingRanking(report).top(most);
    }

    /** The lines below the finding: the macro or config behind it, its first edits, and where it shows downstream. */
    public List<String> supportingLines() {
        return supportingLines(Function.identity(), Edits::place);
    }

    /** @param text escapes a phrase for the output format. {@code place} does the same for an edit's file and line */
    List<String> supportingLines(Function<String, String> text, Function<CodeEdit, String> place) {
        List<List<CodeEdit>> lines = Edits.byLine(edits);
        int more = Math.max(0, lines.size() - MAX_EDITS) + editsLeftOut;
        return Stream.of(
                        Stream.of(text.apply(origin)),
                        lines.stream()
                                .limit(MAX_EDITS)
                                .map(line -> place.apply(line.get(0)) + ": " + text.apply(Edits.phrase(line) + ".")),
                        Stream.of(more > 0 ? "And " + Words.count(more, "more edit") + "." : "", text.apply(echoes)))
                .flatMap(Function.identity())
                .filter(sentence -> !sentence.isEmpty())
                .toList();
    }

    public String sentence() {
        return before + stressed + after;
    }
}
