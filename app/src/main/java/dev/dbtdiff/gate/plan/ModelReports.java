package dev.dbtdiff.gate.plan;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.config.Spelling;
import dev.dbtdiff.config.Threshold;
import dev.dbtdiff.core.Column;
import dev.dbtdiff.core.ColumnDiff;
import dev.dbtdiff.core.DiffException;
import dev.dbtdiff.core.RowCounts;
import dev.dbtdiff.core.Scope;
import dev.dbtdiff.core.Sides;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.core.TableProfile;
import dev.dbtdiff.gate.verdict.ModelReport;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.gate.verdict.Status;
import dev.dbtdiff.gate.verdict.Subject;
import dev.dbtdiff.gate.verdict.Words;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Turns a diff, a new table's profile or a failure into a model's report, with its status and notices. */
public final class ModelReports {
    private ModelReports() {}

    public static ModelReport compared(
            Subject subject, TableDiff diff, Threshold threshold, List<Notice> priorNotices) {
        List<Notice> notices = new ArrayList<>(priorNotices);
        RowCounts rows = diff.rows();
        Scope scope = diff.scope();
        if (scope != null
                && rows.production() + rows.pr() == 0
                && scope.leftOut().any()) {
            notices.add(Notice.error(
                    NoticeCode.NOTHING_COMPARED,
                    "Every row was left out by " + limits(scope)
                            + ", so nothing was compared. Change that setting to keep some rows."));
            return new ModelReport(subject, Status.ERROR, diff, null, false, notices);
        }
        if (scope != null) {
            notices.add(Notice.info(
                    NoticeCode.PARTIAL,
                    "Only some rows were compared: " + limits(scope) + " left out " + onSides(scope.leftOut()) + "."));
        }
        if (rows.duplicateKey().any()) {
            notices.add(Notice.warning(
                    NoticeCode.DUPLICATE_KEY,
                    "The key " + Notice.quote(diff.key()) + " repeats in " + onSides(rows.duplicateKey()) + "."));
        }
        if (rows.nullKey().any()) {
            notices.add(Notice.warning(
                    NoticeCode.NULL_KEY,
                    "The key " + Notice.quote(diff.key()) + " holds a NULL in " + onSides(rows.nullKey()) + "."));
        }
        if (scope == null && rows.pr() == 0 && rows.production() > 0) {
            notices.add(Notice.warning(NoticeCode.EMPTY_TABLE, "The PR's table is empty."));
        }
        if (diff.explainFailure() != null) {
            notices.add(Notice.info(NoticeCode.NOT_EXPLAINED, diff.explainFailure()));
        }
        boolean allowed = !diff.identical() && threshold.allows(diff);
        if (allowed) {
            notices.add(Notice.info(
                    NoticeCode.WITHIN_THRESHOLD, "The differences are within its threshold of " + threshold + "."));
        }
        return ModelReport.compared(subject, diff, allowed, notices);
    }

    /**
     * The error for a mask that looks like a misspelt column. A mask may name a column that the model lacks, but a near
     * miss was meant for that column, which would otherwise be shown.
     */
    public static Optional<String> misspeltMask(List<String> masks, TableDiff diff) {
        List<String> columns = Stream.concat(diff.schema().production().stream(), diff.schema().pr().stream())
                .map(Column::name)
                .toList();
        List<String> unmasked = diff.columns().stream()
                .map(ColumnDiff::name)
                .filter(column -> masks.stream().noneMatch(column::equalsIgnoreCase))
                .toList();
        return masks.stream()
                .filter(mask -> columns.stream().noneMatch(mask::equalsIgnoreCase))
                .flatMap(mask -> Spelling.nearMiss(mask, unmasked).stream()
                        .map(near -> "The masked column " + Notice.quote(mask) + " does not exist. Did you mean "
                                + Notice.quote(near) + "?"))
                .findFirst();
    }

    public static ModelReport inspected(Subject subject, TableProfile profile, List<Notice> priorNotices) {
        List<Notice> notices = new ArrayList<>(priorNotices);
        String key = "The key " + Notice.quote(profile.key());
        if (profile.duplicateKey() > 0) {
            notices.add(Notice.review(
                            NoticeCode.DUPLICATE_KEY,
                            key + " repeats in " + Words.count(profile.duplicateKey(), "row")
                                    + ". Fix the model or `primary_keys`.")
                    .identifiedBy(Stream.concat(profile.key().stream(), Stream.of(profile.duplicateKey()))
                            .toList()));
        }
        if (profile.nullKey() > 0) {
            // Rows with a NULL in the key are not checked for repeats, so two of them may be the same.
            Notice.Level level =
                    profile.nullKey() > 1 && profile.key().size() == 1 ? Notice.Level.REVIEW : Notice.Level.WARNING;
            notices.add(Notice.of(
                            level,
                            NoticeCode.NULL_KEY,
                            key + " holds a NULL in " + Words.count(profile.nullKey(), "row") + ".")
                    .identifiedBy(Stream.concat(profile.key().stream(), Stream.of(profile.nullKey()))
                            .toList()));
        }
        if (profile.rows() == 0) {
            notices.add(Notice.warning(NoticeCode.EMPTY_TABLE, "The PR's table is empty."));
        } else if (!profile.key().isEmpty() && profile.duplicateKey() + profile.nullKey() == 0) {
            notices.add(Notice.info(NoticeCode.UNIQUE_KEY, key + " is unique."));
        }
        return new ModelReport(subject, Status.NEW, null, profile, false, notices);
    }

    public static ModelReport failed(Subject subject, RuntimeException failure, List<Notice> priorNotices) {
        return ModelReport.of(
                subject,
                Status.ERROR,
                Stream.concat(Stream.of(notice(failure)), priorNotices.stream()).toList());
    }

    public static Notice notice(RuntimeException failure) {
        if (failure instanceof DiffException known) {
            return Notice.error(code(known.kind()), known.getMessage()).withDetail(known.detail());
        }
        return failure instanceof InputException input
                ? Notice.error(NoticeCode.BAD_INPUT, input.getMessage())
                : Notice.bug(failure);
    }

    private static NoticeCode code(DiffException.Kind kind) {
        return switch (kind) {
            case BAD_OPTIONS -> NoticeCode.BAD_OPTIONS;
            case UNREADABLE -> NoticeCode.UNREADABLE;
            case CONNECTION -> NoticeCode.CONNECTION;
            case TIMED_OUT -> NoticeCode.TIMED_OUT;
            case CANCELLED -> NoticeCode.CANCELLED;
            case QUERY_FAILED -> NoticeCode.QUERY_FAILED;
            case OVER_BUDGET -> NoticeCode.OVER_BUDGET;
        };
    }

    private static String limits(Scope scope) {
        List<String> limits = new ArrayList<>();
        if (scope.where() != null) {
            limits.add("the filter " + Notice.quote(scope.where()));
        }
        if (scope.samplePercent() != null) {
            limits.add("the " + scope.samplePercent().toPlainString() + "% sample");
        }
        if (scope.overlapColumn() != null) {
            limits.add("the overlap of " + Notice.quote(scope.overlapColumn()));
        }
        return String.join(" and ", limits);
    }

    private static String onSides(Sides rows) {
        return Words.count(rows.production(), "row") + " in production and " + Words.number(rows.pr()) + " in the PR";
    }
}
