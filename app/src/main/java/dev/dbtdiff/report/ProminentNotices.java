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

/** Which of the models' notices a reader must see without unfolding anything. */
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

    /** A model's notices, without the threshold where it is drift that lets the model pass. */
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

    /** Where the run's own notice says that nothing can be attributed, no model needs to say so again. */
    boolean isAboutAttribution(Notice notice) {
        return notice.is(NoticeCode.FOLLOWS_CLOCK, NoticeCode.HIDDEN_BY_DRIFT)
                || (notice.is(NoticeCode.NOT_ATTRIBUTED) && !noCompiledSql);
    }

    /** The weightiest first. */
    List<Shared> all() {
        return shared(this::isProminent);
    }

    /** Only those on whose difference it is. */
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
