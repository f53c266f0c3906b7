package dev.dbtdiff.gate.verdict;

import dev.dbtdiff.core.RowCounts;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.core.TableProfile;
import dev.dbtdiff.dbt.Digest;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The outcome for one model.
 *
 * @param diff present when both sides were compared
 * @param profile present for a new model that could be read
 * @param withinThreshold whether the differences are few enough to pass
 * @param blame absent where there is no difference to explain, or no attribution was tried
 * @param effect absent in a plan, for {@code compare}, and in stored reports of releases that measured no effects
 * @param lineage absent unless it was compared with production's version of the same model
 * @param deploy present for a table that keeps its rows, if a change reaches it
 */
public record ModelReport(
        Subject subject,
        Status status,
        @Nullable TableDiff diff,
        @Nullable TableProfile profile,
        boolean withinThreshold,
        List<Notice> notices,
        @Nullable Blame blame,
        @Nullable ModelLineage lineage,
        @Nullable Effect effect,
        @Nullable Deploy deploy) {

    public ModelReport(
            Subject subject,
            Status status,
            @Nullable TableDiff diff,
            @Nullable TableProfile profile,
            boolean withinThreshold,
            List<Notice> notices) {
        this(subject, status, diff, profile, withinThreshold, notices, null, null, null, null);
    }

    public ModelReport with(Blame found, List<Notice> all) {
        return new ModelReport(subject, status, diff, profile, withinThreshold, all, found, lineage, effect, deploy);
    }

    public ModelReport with(ModelLineage traced) {
        return new ModelReport(subject, status, diff, profile, withinThreshold, notices, blame, traced, effect, deploy);
    }

    public ModelReport plus(List<Notice> more) {
        return new ModelReport(
                subject,
                status,
                diff,
                profile,
                withinThreshold,
                Stream.concat(notices.stream(), more.stream()).toList(),
                blame,
                lineage,
                effect,
                deploy);
    }

    public ModelReport with(Effect measured) {
        return new ModelReport(
                subject, status, diff, profile, withinThreshold, notices, blame, lineage, measured, deploy);
    }

    public ModelReport with(Deploy predicted) {
        return new ModelReport(
                subject, status, diff, profile, withinThreshold, notices, blame, lineage, effect, predicted);
    }

    public ModelReport {
        notices = notices.stream()
                .sorted(Comparator.comparing(Notice::level).reversed())
                .toList();
    }

    /** A model that was not queried. */
    public static ModelReport of(Subject subject, Status status, List<Notice> notices) {
        return new ModelReport(subject, status, null, null, false, notices);
    }

    public static ModelReport compared(Subject subject, TableDiff diff, boolean withinThreshold, List<Notice> notices) {
        Status status = diff.identical() ? Status.IDENTICAL : Status.CHANGED;
        return new ModelReport(subject, status, diff, null, withinThreshold && !diff.identical(), notices);
    }

    public String name() {
        return subject.name();
    }

    /** The key as the warehouse spells it, once that is known. */
    public List<String> key() {
        return diff != null ? diff.key() : profile != null ? profile.key() : subject.key();
    }

    public @Nullable Attribution attribution() {
        return blame == null ? null : blame.attribution();
    }

    /** The diff that tells what the PR does: its effect where that has changes, and otherwise the one against production. */
    public @Nullable TableDiff shownDiff() {
        return effectDiff().orElse(diff);
    }

    /** Present if the PR was measured to change it. */
    public Optional<TableDiff> effectDiff() {
        return Optional.ofNullable(effect)
                .filter(found -> found.state() == Effect.State.CHANGED && status != Status.ERROR)
                .map(Effect::diff);
    }

    /** Whether the PR changes its data, or may. That can be so even where its table equals production's. */
    public boolean changedByPr() {
        return blame == null ? status == Status.CHANGED : blame.attribution() != Attribution.DRIFT;
    }

    public boolean onlyAddsColumns() {
        return effectDiff().filter(Diffs::onlyAddsColumns).isPresent();
    }

    public boolean isRenamed() {
        return notices.stream().anyMatch(notice -> notice.is(NoticeCode.RENAMED));
    }

    public boolean differencesBlock() {
        return blame == null ? status == Status.CHANGED && !withinThreshold : blame.blocks();
    }

    public Verdict verdict() {
        Verdict own = switch (status) {
            case ERROR -> Verdict.ERROR;
            case REMOVED -> Verdict.REVIEW;
            case CHANGED, IDENTICAL -> differencesBlock() ? Verdict.REVIEW : Verdict.PASS;
            case NEW, PLANNED, SKIPPED -> Verdict.PASS;
        };
        return Verdict.worst(Stream.concat(Stream.of(own), notices.stream().map(Notice::verdict)));
    }

    /** The message of the notice with the highest level. */
    public @Nullable String message() {
        return notices.isEmpty() ? null : notices.get(0).message();
    }

    /**
     * Identifies this finding: an approval holds while the fingerprint is unchanged. It covers the inputs of the model
     * and its ancestors, the notices that block, and the kinds of change in the effect. Where the effect was not
     * measured, the counts against production are used instead. Cell values, wording and explanations are not part of
     * it.
     */
    public String fingerprint() {
        String found = effectDiff().isPresent() && blame != null
                ? Digest.of(status == Status.ERROR, blame.causeDigest())
                : findings(diff);
        return Digest.of(
                subject.uniqueId(),
                Objects.requireNonNullElse(subject.inputDigest(), subject.codeDigest()),
                found,
                blockingNotices(notice -> true));
    }

    String blockingNotices(Predicate<Notice> among) {
        return Digest.of(notices.stream()
                .filter(notice -> notice.verdict() != Verdict.PASS)
                .filter(among)
                .map(Notice::fingerprint)
                .sorted()
                .toArray());
    }

    /** A digest of the status and of the counts in one of the model's diffs. */
    String findings(@Nullable TableDiff diff) {
        List<String> found = new ArrayList<>();
        if (diff != null) {
            RowCounts rows = diff.rows();
            found.add(Digest.of("rows", rows.added(), rows.removed(), rows.modified()));
            found.add(Digest.of("key", rows.nullKey().pr(), rows.duplicateKey().pr()));
            diff.schema().added().forEach(column -> found.add(Digest.of("added", column.name(), column.type())));
            diff.schema().removed().forEach(column -> found.add(Digest.of("removed", column.name())));
            diff.schema()
                    .retyped()
                    .forEach(column -> found.add(Digest.of("retyped", column.name(), column.from(), column.to())));
            diff.changedColumns().forEach(column -> found.add(Digest.of("changed", column.name(), column.changed())));
        }
        return Digest.of(status, Digest.of(found.stream().sorted().toArray()));
    }

    public ModelReport withoutValues() {
        return new ModelReport(
                subject,
                status,
                diff == null ? null : diff.withoutValues(),
                profile,
                withinThreshold,
                notices.stream().map(notice -> notice.withDetail(null)).toList(),
                blame,
                lineage,
                effect == null ? null : effect.withoutValues(),
                deploy == null ? null : deploy.withoutValues());
    }
}
