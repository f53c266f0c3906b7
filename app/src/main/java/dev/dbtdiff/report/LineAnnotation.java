package dev.dbtdiff.report;

import dev.dbtdiff.gate.verdict.CodeEdit;
import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.RootCause;
import dev.dbtdiff.gate.verdict.Words;
import dev.dbtdiff.report.words.PhrasePart;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * A finding as plain text, attached to the line of the PR that caused it.
 *
 * @param path from the repository's root
 * @param message may have several lines
 * @param blocks whether it still needs review
 */
public record LineAnnotation(String path, int line, String title, String message, boolean blocks) {
    private static final int MAX_TITLE_CHARS = 120;
    private static final int MAX_FINDING_CHARS = 1000;
    private static final int FINDINGS_PER_LINE = 5;

    private record Place(String path, int line) {}

    private record LocatedFinding(Finding finding, CodeEdit edit, boolean blocks) {}

    /**
     * One annotation for each edited line, those that block first and then by weight. A macro's line may hold several
     * findings.
     */
    public static List<LineAnnotation> of(Gate gate) {
        CauseIndex causeIndex = new CauseIndex(gate.report());
        List<LocatedFinding> all = new ArrayList<>();
        for (RootCause cause : gate.report().rootCauses()) {
            List<ModelReport> reached = causeIndex.reachedBy(cause);
            boolean blocks = reached.stream().anyMatch(gate::blocks);
            Finding.of(cause, causeIndex)
                    .filter(finding -> !reached.isEmpty())
                    .ifPresent(finding ->
                            finding.edits().forEach(edit -> all.add(new LocatedFinding(finding, edit, blocks))));
        }
        all.sort(Comparator.comparing((LocatedFinding located) -> !located.blocks())
                .thenComparing(LocatedFinding::finding, Finding.HEAVIEST_FIRST));

        Map<Place, List<LocatedFinding>> byPlace = new LinkedHashMap<>();
        for (LocatedFinding located : all) {
            Integer line = located.edit().line();
            if (line != null && line > 0) {
                Edits.inRepository(located.edit())
                        .ifPresent(path -> byPlace.computeIfAbsent(new Place(path, line), key -> new ArrayList<>())
                                .add(located));
            }
        }
        return byPlace.entrySet().stream()
                .map(entry -> at(entry.getKey(), entry.getValue()))
                .toList();
    }

    private static LineAnnotation at(Place place, List<LocatedFinding> located) {
        LocatedFinding first = located.get(0);
        List<String> findings = located.stream()
                .map(LocatedFinding::finding)
                .distinct()
                .map(finding -> finding.sentence() + (finding.echoes().isEmpty() ? "" : " " + finding.echoes()))
                .toList();
        List<String> lines = new ArrayList<>(findings.subList(0, Math.min(FINDINGS_PER_LINE, findings.size())));
        if (findings.size() > FINDINGS_PER_LINE) {
            lines.add("And " + Words.count(findings.size() - FINDINGS_PER_LINE, "more model") + ".");
        }
        lines.add("This edit: "
                + Edits.phrase(located.stream()
                        .filter(each -> each.finding().equals(first.finding()))
                        .map(LocatedFinding::edit)
                        .toList()));
        return new LineAnnotation(
                place.path(),
                place.line(),
                plain(first.finding().before() + first.finding().stressed(), MAX_TITLE_CHARS),
                lines.stream().map(line -> plain(line, MAX_FINDING_CHARS)).collect(Collectors.joining("\n")),
                first.blocks());
    }

    private static String plain(String phrase, int most) {
        return Words.shorten(PhrasePart.plain(phrase), most);
    }
}
