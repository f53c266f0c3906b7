package dev.dbtdiff.gate.plan;

import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.manifest.DbtTest;
import dev.dbtdiff.manifest.Node;
import dev.dbtdiff.manifest.RunResults;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The models and tests that failed in CI's build, and the notices that report them. */
final class BuildFailures {
    private final Project pr;
    private final BuildOutcomes outcomes;
    private final Function<String, List<String>> failuresAbove;

    BuildFailures(Project pr, BuildOutcomes outcomes) {
        this.pr = pr;
        this.outcomes = outcomes;
        this.failuresAbove = pr.ancestry().all(id -> !failures(id).isEmpty());
    }

    /**
     * The error for a model that dbt skipped. It blocks even if the failure is on a model that is not diffed, which
     * would otherwise go unseen.
     */
    Notice skippedByDbt(Node node) {
        List<String> culprits = failuresAbove.apply(node.uniqueId()).stream()
                .flatMap(id -> failures(id).stream())
                .distinct()
                .toList();
        String after = culprits.isEmpty() ? "another failure" : Notice.quote(culprits) + " failed";
        return Notice.error(NoticeCode.SKIPPED_BY_DBT, "dbt skipped it after " + after + ". Fix that and push again.");
    }

    List<Notice> failedTests(Node node) {
        return failingTests(node)
                .map(test -> Notice.error(
                                NoticeCode.TEST_FAILED,
                                "Its dbt test " + Notice.quote(test.name()) + " failed. Fix the model or the test.")
                        .identifiedBy(List.of(test.name()))
                        .withDetail(dbtMessage(test.uniqueId())))
                .toList();
    }

    Stream<DbtTest> failingTests(Node node) {
        return pr.tests(node.uniqueId()).stream()
                .filter(test -> failed(test.uniqueId()))
                .sorted(Comparator.comparing(DbtTest::name));
    }

    @Nullable
    String dbtMessage(String uniqueId) {
        return outcomes.result(uniqueId).map(RunResults.Result::message).orElse(null);
    }

    /** The node's name if it failed, else the names of its tests that did. */
    private List<String> failures(String uniqueId) {
        Node node = pr.node(uniqueId);
        if (node == null) {
            return List.of();
        }
        return failed(uniqueId)
                ? List.of(node.name())
                : failingTests(node).map(DbtTest::name).toList();
    }

    private boolean failed(String uniqueId) {
        return outcomes.state(uniqueId) == BuildOutcomes.State.FAILED;
    }
}
