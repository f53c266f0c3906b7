package dev.dbtdiff.report;

import dev.dbtdiff.dbt.project.ConfigChange;
import dev.dbtdiff.gate.verdict.Attribution;
import dev.dbtdiff.gate.verdict.Cause;
import dev.dbtdiff.gate.verdict.ColumnRef;
import dev.dbtdiff.gate.verdict.ColumnRole;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.RootCause;
import dev.dbtdiff.gate.verdict.Status;
import dev.dbtdiff.gate.verdict.Subject;
import dev.dbtdiff.report.words.DiffWords;
import dev.dbtdiff.report.words.Phrases;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** The words that tie a model to the root causes behind its changes. */
public final class CauseWords {
    private static final int MAX_NAMES = 2;
    private static final int MAX_ECHOES = 4;

    private CauseWords() {}

    /** Why a model differs, in a few words: "edited", "macro `cents`" or "`paid` echoes `payments.amount`". */
    public static String why(ModelReport model, CauseIndex index) {
        if (model.attribution() == Attribution.DRIFT) {
            return model.differencesBlock() ? "drift, which blocks under `drift: review`" : "drift";
        }
        List<RootCause> upstream = index.upstreamCauses(model);
        Optional<RootCause> own = index.own(model);
        if (own.isEmpty() && (upstream.isEmpty() || model.attribution() != Attribution.INHERITED)) {
            return upstream.isEmpty() || index.isRootCause(model)
                    ? unattributed(model)
                    : "downstream of "
                            + few(upstream.stream().map(RootCause::name).toList(), "model");
        }
        List<String> parts = new ArrayList<>();
        own.ifPresent(cause -> parts.add(change(cause.cause())));
        parts.addAll(echoed(model, upstream));
        own.filter(cause -> !index.isWholeDiff(cause))
                .map(RootCause::effect)
                .ifPresent(effect -> parts.add("the edit alone: " + DiffWords.counts(effect)));
        return String.join("; ", parts);
    }

    /**
     * Names the model's columns that are made from edited ones, and then any upstream cause that no such column
     * accounts for.
     */
    private static List<String> echoed(ModelReport model, List<RootCause> upstreamCauses) {
        List<ColumnRole> columns = DownstreamColumns.roles(model, ColumnRole.Role.ECHO).stream()
                .filter(column -> !column.from().isEmpty())
                .toList();
        List<ColumnRef> from = columns.stream()
                .flatMap(column -> column.from().stream())
                .distinct()
                .toList();
        List<String> rest = upstreamCauses.stream()
                .filter(cause ->
                        from.stream().noneMatch(column -> column.uniqueId().equals(cause.uniqueId())))
                .map(RootCause::name)
                .toList();
        List<String> parts = new ArrayList<>();
        if (!columns.isEmpty()) {
            parts.add(few(columns.stream().map(ColumnRole::column).toList(), "column")
                    + (columns.size() == 1 ? " echoes " : " echo ")
                    + few(from.stream().map(DownstreamColumns::name).toList(), "column"));
        }
        if (!rest.isEmpty()) {
            parts.add((columns.isEmpty() ? "echoes " : "also echoes ") + few(rest, "model"));
        }
        return parts;
    }

    private static String unattributed(ModelReport model) {
        Subject subject = model.subject();
        if (model.status() == Status.REMOVED) {
            return "removed";
        }
        if (subject.productionRelation() == null) {
            return "new";
        }
        return switch (subject.cause().kind()) {
            case UPSTREAM -> "downstream of " + names(subject.cause());
            case NONE ->
                model.status() == Status.CHANGED && !subject.codeDigest().isEmpty() ? "not this PR" : "";
            case EDITED, MACRO, FUNCTION, CONFIG -> change(subject.cause());
        };
    }

    /** What the PR changes about a node, such as "edited" or "config changed". */
    public static String change(Cause cause) {
        return switch (cause.kind()) {
            case EDITED -> "edited";
            case MACRO -> "macro " + names(cause);
            case FUNCTION ->
                "function " + (cause.nodes().get(0).startsWith("function.") ? "" : "made by ") + names(cause);
            case CONFIG -> "config changed";
            case UPSTREAM -> "edit to " + names(cause);
            // Only in stored reports of earlier releases. A root cause with no other change is now a CONFIG.
            case NONE -> "compiles to different SQL";
        };
    }

    /**
     * A sentence that names the macro, function or config behind a root cause. Empty when the model's own SQL was
     * edited.
     */
    static Optional<String> origin(List<RootCause> ofOneEdit, CauseIndex index) {
        RootCause root = ofOneEdit.get(0);
        List<String> others = ofOneEdit.stream().skip(1).map(RootCause::name).toList();
        String end = others.isEmpty() ? "." : ", which also changes " + few(others, "model") + ".";
        Cause cause = root.cause();
        List<String> settings = index.model(root.uniqueId()).stream()
                .flatMap(model -> model.subject().configChanges().stream())
                .map(ConfigChange::key)
                .toList();
        return switch (cause.kind()) {
            case EDITED -> Optional.empty();
            case MACRO, FUNCTION, UPSTREAM -> Optional.of("The cause is the " + change(cause) + end);
            case CONFIG ->
                Optional.of("The cause is a change to "
                        + (settings.isEmpty() ? "a config or `var`" : "the config " + Notice.quote(settings)) + end);
            // Only in stored reports of earlier releases, as in change().
            case NONE -> Optional.of("It compiles to different SQL, as it would if a `var` changed" + end);
        };
    }

    /**
     * Where an edit shows downstream, such as "It echoes in `orders.total`, `revenue` and 12 more models.", the most severe first.
     *
     * @param ofOneEdit the root causes that one edit makes, such as all the models that call an edited macro
     */
    static Optional<String> echoes(List<RootCause> ofOneEdit, CauseIndex index) {
        Set<String> own = ofOneEdit.stream().map(RootCause::uniqueId).collect(Collectors.toSet());
        Map<String, Set<String>> namesByModel = new LinkedHashMap<>();
        ofOneEdit.stream()
                .flatMap(cause -> index.changedBy(cause).stream().map(model -> Map.entry(model, cause)))
                .filter(echo -> !own.contains(echo.getKey().subject().uniqueId())
                        && !CauseIndex.ciTableLacksChange(echo.getKey()))
                .sorted(Comparator.comparingDouble(echo -> -index.severity().of(echo.getKey())))
                .forEach(echo -> namesByModel
                        .computeIfAbsent(echo.getKey().subject().uniqueId(), id -> new LinkedHashSet<>())
                        .addAll(DownstreamColumns.in(echo.getKey(), echo.getValue())));
        // The list mixes columns and models. It is cut between models, so that the rest can be counted as models.
        List<String> names = new ArrayList<>();
        int modelsLeft = namesByModel.size();
        for (Set<String> ofModel : namesByModel.values()) {
            if (names.size() >= MAX_ECHOES && modelsLeft > 1) {
                break;
            }
            names.addAll(ofModel);
            modelsLeft--;
        }
        return names.isEmpty()
                ? Optional.empty()
                : Optional.of("It echoes in " + Notice.quote(names) + Phrases.andMore(modelsLeft, "model") + ".");
    }

    private static String names(Cause cause) {
        String noun =
                cause.kind() == Cause.Kind.MACRO ? "macro" : cause.kind() == Cause.Kind.FUNCTION ? "function" : "model";
        return few(cause.nodes().stream().map(Phrases::nameOf).toList(), noun);
    }

    private static String few(List<String> names, String noun) {
        return Phrases.few(names, MAX_NAMES, noun);
    }
}
