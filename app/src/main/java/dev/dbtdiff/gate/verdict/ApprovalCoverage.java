package dev.dbtdiff.gate.verdict;

import dev.dbtdiff.core.ChangePattern;
import dev.dbtdiff.core.ColumnDiff;
import dev.dbtdiff.core.Rekeyed;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.dbt.Digest;
import java.math.BigDecimal;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Works out which findings of a new report are covered by an approval or override of an earlier report. Both reports
 * are fingerprinted with the current code, so a release can change what goes into a fingerprint without cancelling
 * stored approvals.
 */
public final class ApprovalCoverage {
    private static final Set<ChangePattern.Kind> SIZED = Set.of(ChangePattern.Kind.SCALED, ChangePattern.Kind.SHIFTED);

    private ApprovalCoverage() {}

    /** The fingerprints that stay cleared when the commit that was decided on is diffed again. */
    public static Set<String> atTheSameCommit(Decision.Kind kind, Report decidedOn, Report now) {
        Set<String> covered = Gate.of(decidedOn).coverable(kind);
        Map<String, ModelReport> byEarlierRelease = decidedOn.models().stream()
                .filter(model -> model.subject().inputDigest() == null && covered.contains(model.fingerprint()))
                .collect(Collectors.toMap(model -> model.subject().uniqueId(), model -> model, (first, same) -> first));
        Stream<String> asShown = now.models().stream()
                .filter(model -> {
                    ModelReport shown = byEarlierRelease.get(model.subject().uniqueId());
                    return shown != null && hasSameFindings(shown, decidedOn, model, now);
                })
                .map(ModelReport::fingerprint);
        // An earlier release may have named the same unbuilt change by another file, or other models below it.
        boolean unbuiltApproved = decidedOn.notices().stream()
                .anyMatch(notice -> notice.is(NoticeCode.CHANGE_NOT_COMPARED) && notice.about() == null);
        Stream<String> unbuilt = now.notices().stream()
                .filter(notice -> unbuiltApproved && notice.is(NoticeCode.CHANGE_NOT_COMPARED))
                .map(Notice::fingerprint);
        // An earlier release showed a rename as the removal of the old table.
        Set<String> removed = decidedOn.models().stream()
                .filter(model -> model.status() == Status.REMOVED && covered.contains(model.fingerprint()))
                .flatMap(model -> Stream.ofNullable(model.subject().productionRelation()))
                .collect(Collectors.toSet());
        Stream<String> renamed = now.models().stream()
                .filter(model -> removed.contains(model.subject().productionRelation()) && isOnlyRenamed(model))
                .map(ModelReport::fingerprint);
        return Stream.of(covered.stream(), asShown, unbuilt, renamed)
                .flatMap(Function.identity())
                .collect(Collectors.toUnmodifiableSet());
    }

    private static boolean isOnlyRenamed(ModelReport model) {
        return !model.differencesBlock()
                && model.notices().stream()
                        .filter(notice -> notice.verdict() != Verdict.PASS)
                        .map(Notice::code)
                        .toList()
                        .equals(List.of(NoticeCode.RENAMED.key()));
    }

    /**
     * Compares a model with its entry in a stored report of a release that had no input digests. They match if the code
     * and the blocking notices are the same, and so are either the counts or the kinds of change at the root causes.
     * Notices about CI's build are ignored: that release worked them out differently, and the build is the same.
     */
    private static boolean hasSameFindings(ModelReport shown, Report decidedOn, ModelReport model, Report now) {
        Predicate<Notice> stable = notice -> !notice.is(
                NoticeCode.NOT_REPLACED,
                NoticeCode.READ_PRODUCTION,
                NoticeCode.READ_LEFTOVER,
                NoticeCode.BRANCH_NOT_RUN,
                NoticeCode.NEXT_RUN_FAILS,
                NoticeCode.MOVED,
                NoticeCode.RAN_INCREMENTALLY,
                NoticeCode.UPSTREAM_NOT_BUILT,
                NoticeCode.HISTORY_NOT_READ);
        boolean sameCauses = shown.blame() != null
                && shown.blame().causeDigest() != null
                && model.effectDiff().isPresent()
                && rootShapes(shown, decidedOn).containsAll(rootShapes(model, now));
        boolean sameCounts = Stream.concat(
                        Stream.of(model.findings(model.diff())), model.effectDiff().map(model::findings).stream())
                .anyMatch(shown.findings(shown.diff())::equals);
        return shown.subject().codeDigest().equals(model.subject().codeDigest())
                && shown.blockingNotices(stable).equals(model.blockingNotices(stable))
                && (sameCauses || sameCounts);
    }

    private static Set<String> rootShapes(ModelReport model, Report report) {
        List<String> roots = model.blame() == null ? List.of() : model.blame().rootCauses();
        return report.rootCauses().stream()
                .filter(cause -> roots.contains(cause.uniqueId()))
                .map(cause ->
                        cause.uniqueId() + (cause.effect() == null ? "" : Diffs.shape(Diffs.onBestKey(cause.effect()))))
                .collect(Collectors.toSet());
    }

    /**
     * The fingerprints that stay cleared at a later commit. The run's own notices never do, because only a model's
     * fingerprint includes its inputs.
     */
    public static Set<String> afterAPush(Decision.Kind kind, Report decidedOn, Report now) {
        Set<String> covered = Gate.of(decidedOn).coverable(kind);
        Map<String, ModelReport> shown = decidedOn.models().stream()
                .filter(model -> model.subject().inputDigest() != null)
                .collect(Collectors.toMap(ModelReport::fingerprint, model -> model, (first, same) -> first));
        return now.models().stream()
                .filter(model -> {
                    ModelReport before = shown.get(model.fingerprint());
                    return before != null
                            && (model.effectDiff().isPresent() || !factorOrShiftChanged(before.diff(), model.diff()));
                })
                .map(ModelReport::fingerprint)
                .filter(covered::contains)
                .collect(Collectors.toUnmodifiableSet());
    }

    /**
     * Whether a column is scaled or shifted by another amount than the one that was approved. A {@code var} from
     * outside the repository can turn "10× larger" into "100× larger" with the same inputs and counts. A column with no
     * such pattern in one of the diffs does not count.
     */
    private static boolean factorOrShiftChanged(@Nullable TableDiff before, @Nullable TableDiff now) {
        if (before == null || now == null) {
            return false;
        }
        Map<String, Set<String>> shown = sizes(before);
        return sizes(now).entrySet().stream()
                .anyMatch(column -> Collections.disjoint(
                        column.getValue(), shown.getOrDefault(column.getKey(), column.getValue())));
    }

    private static Map<String, Set<String>> sizes(TableDiff diff) {
        Map<String, Set<String>> sizes = new HashMap<>();
        // Patterns from a key that the engine found are comparable only with patterns from that same key.
        Rekeyed rekeyed = diff.rekeyed();
        if (rekeyed != null) {
            sizes(rekeyed.diff())
                    .forEach((column, found) ->
                            sizes.put(Digest.of(rekeyed.diff().key(), column), found));
        }
        for (ColumnDiff column : diff.changedColumns()) {
            for (ChangePattern pattern : column.patterns()) {
                if (SIZED.contains(pattern.kind())) {
                    BigDecimal amount = pattern.amount();
                    sizes.computeIfAbsent(column.name(), name -> new HashSet<>())
                            .add(Digest.of(
                                    pattern.kind(),
                                    amount == null ? null : amount.stripTrailingZeros(),
                                    pattern.interval()));
                }
            }
        }
        return sizes;
    }
}
