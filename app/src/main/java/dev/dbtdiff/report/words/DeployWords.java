package dev.dbtdiff.report.words;

import dev.dbtdiff.gate.deploy.NextRunWording;
import dev.dbtdiff.gate.effect.Reason;
import dev.dbtdiff.gate.verdict.Deploy;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.gate.verdict.Refresh;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.Words;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/** Words what happens to incremental models and snapshots after the merge. */
public final class DeployWords {
    private static final int MAX_MODELS = 10;

    private DeployWords() {}

    /**
     * A line for each table that has something to report, those with the most stale rows first, and then the command to
     * run.
     */
    public static List<String> of(Report report) {
        List<String> models = report.models().stream()
                .sorted(Comparator.comparingLong(model -> -Optional.ofNullable(model.deploy())
                        .map(Deploy::stale)
                        .map(Deploy.StaleRows::rows)
                        .orElse(0L)))
                .flatMap(model -> of(model).stream())
                .toList();
        List<String> lines = new ArrayList<>(models.subList(0, Math.min(models.size(), MAX_MODELS)));
        if (models.size() > MAX_MODELS) {
            lines.add(
                    "The JSON report has the same for " + Words.count(models.size() - MAX_MODELS, "more table") + ".");
        }
        Optional.ofNullable(report.refresh()).map(DeployWords::command).ifPresent(lines::add);
        return lines;
    }

    public static Optional<String> of(ModelReport model) {
        Deploy deploy = model.deploy();
        if (deploy == null) {
            return Optional.empty();
        }
        String name = Notice.quote(model.name());
        Deploy.SnapshotRows snapshot = deploy.snapshot();
        // Why the next run was not measured is left out when it was only not compiled, since "up to N rows" shows the
        // uncertainty, and when a notice already gives the reason.
        Optional<String> gap = Optional.ofNullable(deploy.notMeasured())
                .filter(found -> !found.reason().equals(Reason.Code.NEXT_RUN_NOT_COMPILED.key()))
                .map(Deploy.NotMeasured::why)
                .filter(why -> model.notices().stream()
                        .noneMatch(notice -> notice.is(NoticeCode.BRANCH_NOT_RUN, NoticeCode.NEXT_RUN_FAILS)));
        if (model.subject().uniqueId().startsWith("snapshot.")) {
            return snapshot != null
                    ? snapshot(name, snapshot)
                    : gap.map(why -> name + " is a snapshot, and what the PR does to its history is not known. " + why);
        }
        List<String> sentences = new ArrayList<>();
        Deploy.StaleRows stale = deploy.stale();
        if (stale != null && stale.rows() > 0) {
            sentences.add(stale(stale));
        }
        Deploy.SchemaChange columns = deploy.schemaChange();
        // A run that fails has a notice of its own.
        if (columns != null && columns.outcome() != Deploy.SchemaChange.Outcome.FAILS) {
            sentences.add("its next run " + NextRunWording.columns(columns) + ".");
        }
        boolean unknown = deploy.fullRefresh() == null;
        if (unknown) {
            sentences.add(
                    "any old rows that the PR changes stay as they are until a full refresh, and they could not be counted.");
        }
        if (deploy.refreshForbidden() && (unknown || deploy.needsFullRefresh())) {
            sentences.add(
                    "it has `full_refresh: false`, so dbt will not rebuild it. Update the old rows yourself, or lift that setting for one run.");
        }
        if (deploy.needsFullRefresh() && deploy.lostRows() != null && deploy.lostRows() > 0) {
            sentences.add("a full refresh would lose " + Words.count(deploy.lostRows(), "row")
                    + " that its sources no longer have.");
        }
        return sentences.stream()
                .reduce((all, next) -> all + " " + next.substring(0, 1).toUpperCase(Locale.ROOT) + next.substring(1))
                .map(text -> name + " is incremental: " + text
                        + gap.map(why -> " " + why).orElse(""));
    }

    private static String stale(Deploy.StaleRows stale) {
        boolean one = stale.rows() == 1;
        String state = stale.outdated() == stale.rows()
                ? (one ? " keeps its old values" : " keep their old values")
                : stale.outdated() == 0
                        ? (one ? " stays" : " stay") + " wrongly there or missing"
                        : " stay outdated, wrongly there or missing";
        String period = stale.from() == null
                ? ""
                : stale.from().equals(stale.to())
                        ? " (all from " + stale.from() + ")"
                        : " (from " + stale.from() + " to " + stale.to() + ")";
        return (stale.exact() ? "" : "up to ") + Words.count(stale.rows(), "row") + state + " until a full refresh"
                + period + ".";
    }

    private static Optional<String> snapshot(String name, Deploy.SnapshotRows rows) {
        return Stream.of(
                        rows.reopened() == 0
                                ? ""
                                : "close " + Words.count(rows.reopened(), "row") + " and open "
                                        + (rows.reopened() == 1 ? "it" : "them") + " again",
                        rows.closed() == 0 ? "" : "close " + Words.count(rows.closed(), "row") + " as deleted")
                .filter(part -> !part.isEmpty())
                .reduce((one, other) -> one + ", and " + other)
                .map(what -> name + " is a snapshot: because of this PR, its next run would " + what
                        + ". That stays in its history.");
    }

    private static String command(Refresh refresh) {
        return "After the merge, run " + Notice.quote(refresh.command()) + " in production."
                + (refresh.alsoRebuilt().isEmpty()
                        ? ""
                        : " That also rebuilds " + Notice.quote(refresh.alsoRebuilt())
                                + " from scratch, so check that no old rows would be lost there.")
                + (refresh.notRebuilt().isEmpty()
                        ? ""
                        : " `full_refresh: false` keeps it from rebuilding " + Notice.quote(refresh.notRebuilt())
                                + ".");
    }
}
