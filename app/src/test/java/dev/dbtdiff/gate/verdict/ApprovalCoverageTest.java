package dev.dbtdiff.gate.verdict;

import static dev.dbtdiff.gate.verdict.Decision.Kind.APPROVE;
import static dev.dbtdiff.testing.SketchReports.explained;
import static org.assertj.core.api.Assertions.assertThat;

import dev.dbtdiff.core.ChangePattern;
import dev.dbtdiff.core.TableDiff;
import dev.dbtdiff.testing.SketchReports;
import java.math.BigDecimal;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ApprovalCoverageTest {
    @Test
    void wordingIsNoPartOfAFinding() {
        Notice stored = stored(
                NoticeCode.RAN_INCREMENTALLY,
                "`a`, `b` ran incrementally, so the rows do not show it. Build with `--full-refresh`.");
        Notice reworded = Notice.review(NoticeCode.RAN_INCREMENTALLY, "2 models kept old rows. Try `dbt build -f`.");

        assertThat(reworded.identifiedBy(List.of("b", "a")).withDetail(null).fingerprint())
                .isEqualTo(stored.fingerprint());
        assertThat(reworded.identifiedBy(List.of("a", "c")).fingerprint()).isNotEqualTo(stored.fingerprint());
        assertThat(Notice.error(NoticeCode.NOT_BUILT, "Select `orders+`.").fingerprint())
                .isEqualTo(Notice.error(NoticeCode.NOT_BUILT, "dbt did not build it.")
                        .fingerprint())
                .isNotEqualTo(Notice.error(NoticeCode.BUILD_FAILED, "dbt did not build it.")
                        .fingerprint());
    }

    @Test
    void anotherFilterOrNumberIsAnotherFinding() {
        assertThat(Stream.of(
                                "filters rows by `id > 1`",
                                "filters rows by `id > 2`",
                                "samples 5% of the rows",
                                "samples 0.5% of the rows",
                                "sets the threshold to 5")
                        .map(way ->
                                stored(NoticeCode.LOOSENED, "It " + way + ".").fingerprint()))
                .doesNotHaveDuplicates();
    }

    @Test
    void explanationsComeAndGoUnderAnApproval() {
        Report rounded = explained(pattern(ChangePattern.Kind.ROUNDED, "2"));
        Report scaled = explained(pattern(ChangePattern.Kind.SCALED, "10"));

        for (Report now : List.of(rounded, scaled, explained(), explained(pattern(ChangePattern.Kind.REMAPPED, "3")))) {
            Set<String> findings = Gate.of(now).coverable(APPROVE);
            assertThat(findings).hasSize(1);
            assertThat(ApprovalCoverage.atTheSameCommit(APPROVE, rounded, now)).isEqualTo(findings);
            assertThat(ApprovalCoverage.afterAPush(APPROVE, rounded, now)).isEqualTo(findings);
            assertThat(ApprovalCoverage.afterAPush(APPROVE, scaled, now)).isEqualTo(findings);
        }
    }

    @Test
    void aPushThatChangesOnlyTheFactorNeedsANewApproval() {
        Report tenfold = explained(pattern(ChangePattern.Kind.SCALED, "10"));

        assertThat(ApprovalCoverage.afterAPush(APPROVE, tenfold, explained(pattern(ChangePattern.Kind.SCALED, "10.0"))))
                .hasSize(1);
        assertThat(ApprovalCoverage.afterAPush(APPROVE, tenfold, explained(pattern(ChangePattern.Kind.SCALED, "100"))))
                .isEmpty();
    }

    @Test
    void aSecondLookLapsesNoApprovalUnlessItsOwnFactorChanges() {
        Report misread = explained(pattern(ChangePattern.Kind.SHIFTED, "7"));
        Report tenfold = rekeyed(explained(pattern(ChangePattern.Kind.SCALED, "10")));
        Report hundredfold = rekeyed(explained(pattern(ChangePattern.Kind.SCALED, "100")));

        assertThat(ApprovalCoverage.afterAPush(APPROVE, misread, tenfold)).hasSize(1);
        assertThat(ApprovalCoverage.afterAPush(APPROVE, tenfold, tenfold)).hasSize(1);
        assertThat(ApprovalCoverage.afterAPush(APPROVE, tenfold, hundredfold)).isEmpty();
    }

    private static Report rekeyed(Report second) {
        ModelReport first = explained().models().get(0);
        TableDiff diff =
                SketchReports.rekeyed(first.diff(), second.models().get(0).diff());
        return SketchReports.report(List.of(ModelReport.compared(first.subject(), diff, false, List.of())));
    }

    private static ChangePattern pattern(ChangePattern.Kind kind, String amount) {
        return new ChangePattern(kind, 5, new BigDecimal(amount), null);
    }

    /** As the first release stored it, with nothing but its words to tell it from another. */
    private static Notice stored(NoticeCode code, String message) {
        return new Notice(Notice.Level.REVIEW, code.key(), message, null, null, null);
    }
}
