package dev.dbtdiff.report;

import dev.dbtdiff.gate.verdict.Attribution;
import dev.dbtdiff.gate.verdict.Decision;
import dev.dbtdiff.gate.verdict.Gate;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.Status;
import dev.dbtdiff.gate.verdict.Verdict;
import dev.dbtdiff.gate.verdict.Words;
import dev.dbtdiff.report.words.Phrases;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/** The verdict in one line of plain text that holds no name or value. */
public final class Headline {
    private Headline() {}

    public static String of(Gate gate) {
        Report report = gate.report();
        if (gate.verdict() == Verdict.ERROR) {
            long blocked = report.models().stream()
                    .filter(model -> model.verdict() == Verdict.ERROR
                            && gate.clearedBy(model).isEmpty())
                    .count();
            return blocked == 0
                    ? "The data could not be compared"
                    : share(blocked, report) + (blocked == 1 ? " has an error" : " have errors");
        }
        if (gate.verdict() == Verdict.REVIEW) {
            return findings(report) + ": review needed";
        }
        if (report.verdict() == Verdict.PASS) {
            return findings(report) + whyItPasses(report);
        }
        boolean overridden = gate.inForce().stream().anyMatch(decision -> decision.kind() == Decision.Kind.OVERRIDE);
        return (report.verdict() == Verdict.ERROR ? "Errors" : findings(report))
                + (overridden ? ": overridden" : ": approved");
    }

    private static String whyItPasses(Report report) {
        List<ModelReport> changed =
                report.models().stream().filter(ModelReport::changedByPr).toList();
        long widened = changed.stream().filter(ModelReport::onlyAddsColumns).count();
        if (widened == 0) {
            return changed.isEmpty() ? "" : ": within the threshold";
        }
        return widened == changed.size() ? ": only new columns" : ": new columns, and rows within the threshold";
    }

    private static String findings(Report report) {
        long planned = count(report, Status.PLANNED);
        if (planned > 0) {
            return Words.count(planned, "model") + " to diff";
        }
        List<ModelReport> changed = report.models().stream()
                .filter(model -> model.changedByPr() || model.status() == Status.REMOVED)
                .toList();
        return changed.isEmpty() ? noChanges(report) : changes(changed, report);
    }

    private static String changes(List<ModelReport> changed, Report report) {
        CauseIndex causeIndex = new CauseIndex(report);
        // A macro is one edit, however many models call it, and a model that calls two edited ones adds none.
        Set<List<String>> behind = changed.stream()
                .flatMap(model -> causeIndex.of(model).stream())
                .filter(root -> root.effect() != null)
                .map(CauseIndex::editsOf)
                .collect(Collectors.toSet());
        long edits = Math.min(
                behind.size(), behind.stream().flatMap(List::stream).distinct().count());
        if (edits > 0
                && changed.stream()
                        .allMatch(model -> model.attribution() == Attribution.OWN
                                || model.attribution() == Attribution.INHERITED)) {
            return Words.count(edits, "edit")
                    + (edits == 1 ? " changes " : " change ")
                    + Words.count(changed.size(), "model");
        }
        boolean unsure = changed.stream()
                .allMatch(model -> model.status() == Status.IDENTICAL || CauseIndex.ciTableLacksChange(model));
        return share(changed.size(), report) + (unsure ? " may change" : changed.size() == 1 ? " changes" : " change");
    }

    private static String noChanges(Report report) {
        long renamed = report.models().stream().filter(ModelReport::isRenamed).count();
        if (renamed > 0) {
            return Words.count(renamed, "model") + " renamed";
        }
        long identical = count(report, Status.IDENTICAL);
        long drifted = count(report, Status.CHANGED);
        List<String> parts = new ArrayList<>();
        if (drifted > 0 && report.verdict() == Verdict.PASS) {
            long compared = identical + drifted;
            parts.add("The PR changes no data in the " + (compared == 1 ? "model" : Words.count(compared, "model"))
                    + " compared");
        } else if (drifted > 0) {
            parts.add(Words.count(drifted, "model") + (drifted == 1 ? " differs" : " differ") + " only by drift");
        } else if (identical > 0) {
            parts.add(Words.count(identical, "model") + " identical");
        }
        for (Status status : List.of(Status.NEW, Status.SKIPPED)) {
            long count = count(report, status);
            if (count > 0) {
                parts.add((parts.isEmpty() ? Words.count(count, "model") : Words.number(count)) + " "
                        + Phrases.lower(status));
            }
        }
        return parts.isEmpty() ? "No models to compare" : String.join(", ", parts);
    }

    private static String share(long part, Report report) {
        int all = report.models().size();
        return part == all ? Words.count(all, "model") : Words.number(part) + " of " + Words.count(all, "model");
    }

    private static long count(Report report, Status status) {
        return report.models().stream()
                .filter(model -> model.status() == status)
                .count();
    }
}
