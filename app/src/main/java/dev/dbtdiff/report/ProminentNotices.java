package dev.dbtdiff.report;

import dev.dbtdiff.gate.verdict.Attribution;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.gate.verdict.Report;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Picks the models' notices that are shown in the summary, and not only in a model's folded details. */
public final class ProminentNotices {
    private static final Notice NO_HISTORY = Notice.info(
            NoticeCode.NO_HISTORY,
            "A model that production builds incrementally may differ from its own full refresh, and so may those made from it.");

    private final Report report;
    private final boolean noCompiledSql;

    /** Models with the same notice share a line, so that one broken connection is not reported 500 times. */
    public record Shared(List<String> models, Notice notice) {
        /** The notice, with the models' names in front. */
        public Notice named() {
            return new Notice(
                    notice.level(), notice.code(), Notice.quote(models) + ": " + notice.message(), notice.detail());
        }
    }

    public ProminentNotices(Report report) {
        this.report = report;
        this.noCompiledSql = report.notices().stream().anyMatch(notice -> notice.is(NoticeCode.NO_COMPILED_SQL));
    }

    /**
     * A model's notices. One that only drifted loses the notice that it is within its threshold, since that is not why
     * it passes.
     */
    public static List<Notice> of(ModelReport model) {
        return model.notices().stream()
                .filter(notice -> model.attribution() != Attribution.DRIFT || !notice.is(NoticeCode.WITHIN_THRESHOLD))
                .toList();
    }

    boolean isProminent(Notice notice) {
        return notice.level() != Notice.Level.INFO
                || notice.is(
                        NoticeCode.PARTIAL,
                        NoticeCode.SOURCE_MOVED,
                        NoticeCode.WITHIN_THRESHOLD,
                        NoticeCode.VALUES_HIDDEN)
                || isAboutAttribution(notice);
    }

    /**
     * Whether a notice is about telling the PR's effect from drift. A model's "not attributed" does not count when the
     * run's own notice says that of all models.
     */
    boolean isAboutAttribution(Notice notice) {
        return notice.is(NoticeCode.FOLLOWS_CLOCK, NoticeCode.HIDDEN_BY_DRIFT)
                || (notice.is(NoticeCode.NOT_ATTRIBUTED) && !noCompiledSql);
    }

    /** The prominent notices, the highest level first. */
    List<Shared> all() {
        return shared(this::isProminent);
    }

    /** Only the notices about telling the PR's effect from drift. */
    public List<Shared> aboutAttribution() {
        return shared(this::isAboutAttribution);
    }

    private List<Shared> shared(Predicate<Notice> wanted) {
        Map<Notice, List<String>> names = new LinkedHashMap<>();
        for (ModelReport model : report.models()) {
            boolean history = model.blame() != null
                    && model.notices().stream().anyMatch(notice -> notice.is(NoticeCode.NO_HISTORY));
            Stream.concat(of(model).stream().filter(wanted), history ? Stream.of(NO_HISTORY) : Stream.empty())
                    .forEach(notice -> names.computeIfAbsent(notice, key -> new ArrayList<>())
                            .add(model.name()));
        }
        return names.entrySet().stream()
                .sorted(Map.Entry.comparingByKey(
                        Comparator.comparing(Notice::level).reversed()))
                .map(entry -> new Shared(entry.getValue(), entry.getKey()))
                .toList();
    }
}
