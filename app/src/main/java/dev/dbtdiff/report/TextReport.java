package dev.dbtdiff.report;

import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.gate.verdict.Impact;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.RootCause;
import dev.dbtdiff.gate.verdict.Status;
import dev.dbtdiff.gate.verdict.Verdict;
import dev.dbtdiff.gate.verdict.Words;
import dev.dbtdiff.report.layout.Table;
import dev.dbtdiff.report.words.BillWords;
import dev.dbtdiff.report.words.DeployWords;
import dev.dbtdiff.report.words.ModelWords;
import dev.dbtdiff.report.words.PhrasePart;
import dev.dbtdiff.report.words.Phrases;
import dev.dbtdiff.report.words.SafeText;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The report for a terminal. */
public final class TextReport {
    private static final int FINDINGS = 3;
    private static final String BOLD = "1";
    private static final String DIM = "2";
    private static final String CYAN = "36";

    private final boolean colour;
    private final CauseIndex causeIndex;
    private final ProminentNotices prominentNotices;
    private final StringBuilder out = new StringBuilder();

    private TextReport(Report report, boolean colour) {
        this.causeIndex = new CauseIndex(report);
        this.prominentNotices = new ProminentNotices(report);
        this.colour = colour;
    }

    public static String render(Report report, boolean colour) {
        TextReport text = new TextReport(report, colour);
        // The summary comes last, where a terminal leaves it in sight.
        List<ModelReport> bestFirst = new ArrayList<>(report.models());
        Collections.reverse(bestFirst);
        bestFirst.forEach(model -> text.details(model, report.models().size() == 1));
        text.causeIndex.measuredCauses().forEach(text::effect);
        text.summary(report);
        return text.out.toString();
    }

    private void summary(Report report) {
        boolean effects = ModelTables.haveEffects(report.models());
        List<ModelReport> listed = report.models().stream()
                .filter(model -> !(effects ? CauseIndex.isUnaffected(model) : CauseIndex.onlyDrifted(model)))
                .toList();
        if (!listed.isEmpty()) {
            table(
                    "",
                    ModelTables.of(
                            ModelTables.bySeverity(listed, Gate.of(report), causeIndex), causeIndex, TextReport::mark));
            out.append('\n');
        }
        int start = out.length();
        report.notices().stream().filter(TextReport::blocks).forEach(notice -> notice("", notice));
        prominentNotices.all().stream()
                .filter(shared -> blocks(shared.notice()) && report.models().size() > 1)
                .forEach(shared -> notice("", shared.named()));
        for (Finding finding : Finding.top(report, FINDINGS)) {
            line(phrase(finding.before()) + paint(BOLD, finding.stressed()) + phrase(finding.after()));
            finding.supportingLines().forEach(sentence -> line("  " + phrase(sentence)));
        }
        DeployWords.of(report).forEach(sentence -> line(phrase(sentence)));
        for (Impact.Exposure exposure : report.impact().exposures()) {
            line(SafeText.visible("Reaches the " + exposure.label() + Phrases.exposureType(exposure)
                    + (exposure.owner() == null ? "" : " (owner: " + exposure.owner() + ")")
                    + (exposure.url() == null ? "." : ": " + exposure.url())));
        }
        if (!causeIndex.undiffed().isEmpty()) {
            line(phrase("Downstream and not diffed: " + Notice.quote(causeIndex.undiffed()) + "."));
        }
        UnaffectedSummary.of(report, causeIndex).forEach(sentence -> line(phrase(sentence)));
        prominentNotices.aboutAttribution().forEach(shared -> notice("", shared.named()));
        report.notices().stream().filter(notice -> !blocks(notice)).forEach(notice -> notice("", notice));
        if (out.length() > start) {
            out.append('\n');
        }
        if (report.bill() != null) {
            line(paint(DIM, Words.printable(BillWords.sentence(report.bill(), BillWords.FEW))));
        }
        String time = report.elapsedMs() == 0 ? "" : paint(DIM, " (" + Words.elapsed(report.elapsedMs()) + ")");
        line(paint(BOLD + ";" + colourOf(report.verdict()), Headline.of(Gate.of(report))) + time);
    }

    private static boolean blocks(Notice notice) {
        return notice.verdict() != Verdict.PASS;
    }

    /**
     * @param alone whether it is the only model. If not, its blocking notices are left to the summary, which merges
     *     equal ones
     */
    private void details(ModelReport model, boolean alone) {
        TableDiff diff = model.shownDiff();
        List<Notice> notices = ProminentNotices.of(model).stream()
                .filter(notice -> !notice.is(NoticeCode.NOT_ATTRIBUTED) && !prominentNotices.isAboutAttribution(notice))
                .filter(notice -> alone || !blocks(notice))
                .toList();
        if (CauseIndex.onlyDrifted(model) && notices.stream().noneMatch(prominentNotices::isProminent)) {
            return;
        }
        if (model.status() == Status.IDENTICAL
                && !model.changedByPr()
                && !alone
                && model.notices().isEmpty()
                && model.subject().configChanges().isEmpty()) {
            return;
        }
        line(paint(BOLD, SafeText.visible(model.name())) + " "
                + paint(colourOf(model.verdict()), ModelWords.state(model)));
        notices.forEach(notice -> notice("  ", notice));
        if (causeIndex.own(model).filter(causeIndex::isWholeDiff).isPresent()) {
            line("  All of this is the edit's own effect.");
        }
        if (model.status() == Status.PLANNED) {
            line("  "
                    + SafeText.visible(model.subject().productionRelation() + " against "
                            + model.subject().prRelation()));
        }
        body(
                DiffTables.facts(model),
                diff == null || CauseIndex.ciTableLacksChange(model) ? List.of() : DiffTables.details(diff));
    }

    /**
     * Prints a root cause's own effect, unless that is its model's whole diff, which has been printed with the model.
     */
    private void effect(RootCause cause) {
        TableDiff effect = cause.effect();
        if (effect != null && !causeIndex.isWholeDiff(cause)) {
            line(paint(BOLD, SafeText.visible(cause.name())) + " " + paint(colourOf(Verdict.REVIEW), "root cause"));
            body(DiffTables.facts(effect), DiffTables.details(effect));
        }
    }

    private void body(List<String> facts, List<Table> tables) {
        facts.forEach(fact -> line("  " + phrase(fact)));
        for (Table table : tables) {
            out.append('\n');
            table("  ", table);
        }
        out.append('\n');
    }

    private void notice(String indent, Notice notice) {
        String label = switch (notice.level()) {
            case INFO -> "";
            case WARNING -> paint(colourOf(Verdict.REVIEW), "warning: ");
            case REVIEW -> paint(colourOf(Verdict.REVIEW), "review: ");
            case ERROR -> paint(colourOf(Verdict.ERROR), "error: ");
        };
        String code =
                Phrases.code(notice).map(key -> paint(DIM, " [" + key + "]")).orElse("");
        line(indent + label + phrase(notice.message()) + code);
        if (notice.detail() != null) {
            notice.detail().strip().lines().forEach(words -> line(indent + "  " + paint(DIM, SafeText.visible(words))));
        }
    }

    private void table(String indent, Table table) {
        List<String> titles = IntStream.range(0, table.headers().size())
                .mapToObj(table::title)
                .toList();
        int[] widths = IntStream.range(0, titles.size())
                .map(column -> Stream.concat(Stream.of(titles), table.rows().stream())
                        .mapToInt(row -> width(row.get(column)))
                        .max()
                        .orElse(0))
                .toArray();
        line(indent + paint(DIM, row(table, titles, widths)));
        table.rows().forEach(cells -> line(indent + row(table, cells, widths)));
    }

    private String row(Table table, List<String> cells, int[] widths) {
        StringJoiner row = new StringJoiner("  ");
        for (int column = 0; column < widths.length; column++) {
            String cell = cells.get(column);
            String padding = " ".repeat(widths[column] - width(cell));
            row.add(table.numeric(column) ? padding + phrase(cell) : phrase(cell) + padding);
        }
        return row.toString().stripTrailing();
    }

    private static int width(String cell) {
        String shown = PhrasePart.plain(cell);
        return shown.codePointCount(0, shown.length());
    }

    /** Names lose their backticks, and gain a colour where there is one. */
    private String phrase(String phrase) {
        return PhrasePart.of(phrase).stream()
                .map(part -> part.quoted() ? paint(CYAN, SafeText.visible(part.text())) : SafeText.visible(part.text()))
                .collect(Collectors.joining());
    }

    private static String mark(ModelReport model) {
        return switch (model.verdict()) {
            case ERROR -> "✗";
            case REVIEW -> "!";
            case PASS -> model.status() == Status.SKIPPED || model.status() == Status.PLANNED ? "·" : "✓";
        };
    }

    private static String colourOf(Verdict verdict) {
        return switch (verdict) {
            case PASS -> "32";
            case REVIEW -> "33";
            case ERROR -> "31";
        };
    }

    private String paint(String style, String text) {
        return colour && !text.isEmpty() ? "\033[" + style + "m" + text + "\033[0m" : text;
    }

    /** A line that starts with two colons would be a command to GitHub's runner. */
    private void line(String text) {
        out.append(SafeText.withoutRunnerCommands(text).replaceFirst("(?U)^(\\s*:):", "$1 :"))
                .append('\n');
    }
}
