package dev.dbtdiff.report;

import dev.dbtdiff.gate.verdict.Attribution;
import dev.dbtdiff.gate.verdict.Impact;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.gate.verdict.RootCause;
import dev.dbtdiff.gate.verdict.Total;
import dev.dbtdiff.report.words.Phrases;
import dev.dbtdiff.report.words.TotalWords;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Picks a report's findings and puts them in order. */
final class FindingRanking {
    private static final int MAX_DOWNSTREAM_FINDINGS = 2;
    private static final int MAX_NAMED = 5;

    /**
     * @param cause absent for a model that has no edit of its own
     * @param downstream whether the model is only downstream of a change. Such a finding comes after all others,
     *     whatever its weight
     */
    private record Candidate(
            Finding finding, String uniqueId, @Nullable RootCause cause, boolean downstream) {}

    private final Report report;
    private final CauseIndex causeIndex;
    private final Severity severity;

    FindingRanking(Report report) {
        this.report = report;
        this.causeIndex = new CauseIndex(report);
        this.severity = causeIndex.severity();
    }

    /** Root causes in the order of their findings. */
    static List<RootCause> bySeverity(List<RootCause> causes, CauseIndex causeIndex) {
        Map<String, Double> weights = new HashMap<>();
        causes.forEach(cause -> weights.put(
                cause.uniqueId(),
                Finding.of(cause, causeIndex).map(Finding::weight).orElse(0.0)));
        return causes.stream()
                .sorted(Comparator.comparingDouble(cause -> -weights.getOrDefault(cause.uniqueId(), 0.0)))
                .toList();
    }

    List<Finding> top(int most) {
        List<Candidate> causes = causeIndex.measuredCauses().stream()
                .filter(cause -> causeIndex.reachedBy(cause).stream().anyMatch(ModelReport::differencesBlock))
                .flatMap(cause -> Finding.of(cause, causeIndex).stream()
                        .map(finding -> new Candidate(finding, cause.uniqueId(), cause, false)))
                .toList();
        List<Candidate> all = Stream.concat(
                        causes.stream(),
                        report.models().stream().flatMap(model -> unaccounted(model, !causes.isEmpty()).stream()))
                .sorted(Comparator.comparing(Candidate::downstream)
                        .thenComparing(Candidate::finding, Finding.HEAVIEST_FIRST))
                .toList();
        Set<String> seenTopics = new HashSet<>();
        List<Finding> distinct = oneForEachEdit(all).stream()
                .filter(finding -> seenTopics.add(finding.topic()))
                .toList();
        // If just one finding is left over, it is shown, since a line that names it would be no shorter.
        int shown = distinct.size() - 1 <= most ? distinct.size() : most;
        List<Finding> findings = new ArrayList<>(distinct.subList(0, shown));
        for (Finding finding : downstreamFindings(all)) {
            int place = 0;
            while (place < findings.size() && findings.get(place).weight() >= finding.weight()) {
                place++;
            }
            findings.add(place, finding);
        }
        List<String> rest = distinct.stream().skip(shown).map(Finding::subject).toList();
        if (!rest.isEmpty()) {
            findings.add(
                    new Finding("Also changed: " + Phrases.few(rest, MAX_NAMED, "model") + ".", "", "", "", "", 0));
        }
        return List.copyOf(findings);
    }

    /** A finding for a changed model that no measured root cause accounts for. */
    private Optional<Candidate> unaccounted(ModelReport model, boolean besideCauses) {
        List<RootCause> behind = causeIndex.of(model);
        boolean accounted = !behind.isEmpty()
                && model.attribution() != Attribution.UNKNOWN
                && behind.stream().allMatch(cause -> cause.effect() != null);
        if (accounted
                || !model.changedByPr()
                || model.withinThreshold()
                || causeIndex.own(model).isPresent()) {
            return Optional.empty();
        }
        String id = model.subject().uniqueId();
        // A cause that was neither measured nor diffed has no finding. Where other causes have one, a model below it is
        // ranked as a cause in its place.
        boolean downstream = !model.subject().cause().changesNodeItself()
                && !(besideCauses && behind.stream().anyMatch(this::hasNoDiff));
        Optional<RootCause> own =
                behind.stream().filter(cause -> cause.uniqueId().equals(id)).findFirst();
        return own.flatMap(cause -> Finding.of(cause, causeIndex))
                .or(() -> ofModel(model))
                .map(finding -> new Candidate(finding, id, own.orElse(null), downstream));
    }

    private Optional<Finding> ofModel(ModelReport model) {
        return Finding.of(model, column -> severity.ofColumn(model, column))
                .map(finding -> finding.with(finding.topic(), severity.of(model)));
    }

    private boolean hasNoDiff(RootCause cause) {
        return cause.effect() == null
                && causeIndex.reachedBy(cause).size() == cause.echoes().size();
    }

    /**
     * Merges the models that one macro or var changes into the finding of the first. A model whose edits all have
     * findings already is merged into the finding of its first edit.
     */
    private List<Finding> oneForEachEdit(List<Candidate> inOrder) {
        Map<String, List<Candidate>> byEdit = new HashMap<>();
        List<List<Candidate>> groups = new ArrayList<>();
        for (Candidate candidate : inOrder) {
            List<String> edits =
                    candidate.cause() == null ? List.of(candidate.uniqueId()) : CauseIndex.editsOf(candidate.cause());
            if (!edits.isEmpty() && byEdit.keySet().containsAll(edits)) {
                Objects.requireNonNull(byEdit.get(edits.get(0))).add(candidate);
            } else {
                List<Candidate> group = new ArrayList<>(List.of(candidate));
                groups.add(group);
                edits.forEach(edit -> byEdit.putIfAbsent(edit, group));
            }
        }
        return groups.stream()
                .map(group -> {
                    List<RootCause> causes = group.stream()
                            .flatMap(candidate -> Stream.ofNullable(candidate.cause()))
                            .toList();
                    Finding first = group.get(0).finding();
                    return causes.size() > 1 ? first.withOriginAndEchoes(causes, causeIndex) : first;
                })
                .toList();
    }

    /**
     * Findings for the worst results downstream, at most one for each set of edits. None outweighs the finding of the
     * edit that causes it.
     */
    private List<Finding> downstreamFindings(List<Candidate> candidate) {
        Map<String, Finding> byNode = new HashMap<>();
        candidate.forEach(each -> byNode.putIfAbsent(each.uniqueId(), each.finding()));
        Set<Set<String>> seen = new HashSet<>();
        List<Finding> downstreamFindings = new ArrayList<>();
        List<ModelReport> candidates = report.models().stream()
                .filter(model -> model.differencesBlock() && model.effectDiff().isPresent())
                .filter(model -> causeIndex
                        .own(model)
                        .map(cause -> !causeIndex.isWholeDiff(cause))
                        .orElse(!byNode.containsKey(model.subject().uniqueId())))
                .sorted(Comparator.comparingDouble(model -> -severity.of(model)))
                .toList();
        for (ModelReport model : candidates) {
            List<RootCause> behind = causeIndex.of(model);
            Set<String> edits = behind.stream()
                    .flatMap(cause -> CauseIndex.editsOf(cause).stream())
                    .collect(Collectors.toSet());
            double ceiling = behind.stream()
                    .flatMap(cause -> Stream.ofNullable(byNode.get(cause.uniqueId())))
                    .mapToDouble(Finding::weight)
                    .max()
                    .orElse(0);
            if (downstreamFindings.size() < MAX_DOWNSTREAM_FINDINGS && !seen.contains(edits)) {
                worseThanItsCauses(model, behind).or(() -> total(model, behind)).ifPresent(finding -> {
                    seen.add(edits);
                    downstreamFindings.add(
                            finding.with(finding.topic(), Math.min(severity.of(model), ceiling - finding.weight())));
                });
            }
        }
        return downstreamFindings;
    }

    /**
     * A finding for a model whose kind of change is worse than its causes'. For example, an edit changes a value
     * upstream, and a join on it loses rows here.
     */
    private Optional<Finding> worseThanItsCauses(ModelReport model, List<RootCause> behind) {
        double worst = behind.stream()
                .flatMap(cause -> Stream.ofNullable(cause.effect()))
                .flatMap(effect -> Finding.of(model.name(), effect).stream())
                .mapToDouble(Finding::weight)
                .max()
                .orElse(0);
        int nextWeightClass =
                worst < FindingWriter.VALUES_OR_NEW_ROWS ? FindingWriter.VALUES_OR_NEW_ROWS : FindingWriter.LOST_ROWS;
        return Finding.of(model, column -> severity.ofColumn(model, column))
                .filter(finding -> worst < nextWeightClass && finding.weight() >= nextWeightClass);
    }

    /**
     * A finding for the model's total that moves most. It is left out if an edited model's total moves by the same
     * amount, unless this model feeds an exposure.
     */
    private Optional<Finding> total(ModelReport model, List<RootCause> behind) {
        Set<String> repeats = behind.stream()
                .filter(causeIndex::isWholeDiff)
                .flatMap(cause -> causeIndex.model(cause.uniqueId()).stream())
                .flatMap(edited -> Severity.totals(edited).stream())
                .map(total -> TotalWords.change(total.movement()))
                .collect(Collectors.toSet());
        List<Impact.Exposure> fed = severity.fedBy(model.subject().uniqueId());
        return Severity.totals(model).stream()
                .filter(Total::moves)
                .findFirst()
                .filter(total -> !fed.isEmpty() || !repeats.contains(TotalWords.change(total.movement())))
                .map(total -> {
                    String subject = model.name() + "." + total.name();
                    return new Finding(
                            Notice.quote(subject) + " ",
                            TotalWords.change(total.movement()),
                            TotalWords.details(total) + "." + feeds(fed),
                            subject,
                            subject,
                            FindingWriter.VALUES_OR_NEW_ROWS);
                });
    }

    private static String feeds(List<Impact.Exposure> exposures) {
        return exposures.stream()
                .findFirst()
                .map(first -> " It feeds the " + first.label().strip() + Phrases.exposureType(first)
                        + Phrases.andMore(exposures.size() - 1, "exposure") + ".")
                .orElse("");
    }
}
