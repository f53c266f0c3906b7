package dev.dbtdiff.gate.plan;

import dev.dbtdiff.gate.verdict.Notice;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.manifest.Manifest;
import dev.dbtdiff.manifest.Node;
import dev.dbtdiff.manifest.RunResults;
import dev.dbtdiff.manifest.SourceText;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What dbt really did with each node, over all the commands of one CI run. */
public final class BuildOutcomes {
    private static final Set<String> BUILDING = Set.of("build", "run", "seed", "snapshot", "retry");
    private static final String REUSED = "reused";
    private static final String BUILD_AGAIN = "`dbt build --select state:modified+`";

    public enum State {
        BUILT,
        FAILED,
        /** Selected, but passed over after another failure. */
        SKIPPED,
        NOT_BUILT
    }

    private final Map<String, RunResults.Result> latest = new HashMap<>();
    /** Nodes whose last build took only part of the data, with the flag that did it. */
    private final Map<String, String> partial = new TreeMap<>();

    private final Set<String> cloned = new HashSet<>();
    /** The command that last ran each node. */
    private final Map<String, RunResults> runs = new HashMap<>();

    private final Set<String> refreshed = new HashSet<>();
    private final List<Notice> notices = new ArrayList<>();
    private final boolean assumed;

    /** When the last build ended, if another command has written the manifest since. */
    private @Nullable Instant builtBeforeManifest;

    private BuildOutcomes(boolean assumed) {
        this.assumed = assumed;
    }

    /** For a plan that is made before any build. */
    public static BuildOutcomes assumed() {
        BuildOutcomes outcomes = new BuildOutcomes(true);
        outcomes.notices.add(Notice.info(
                NoticeCode.NO_RUN_RESULTS, "There are no run results yet, so this plan assumes " + BUILD_AGAIN + "."));
        return outcomes;
    }

    public static BuildOutcomes of(Manifest manifest, List<RunResults> results) {
        BuildOutcomes outcomes = new BuildOutcomes(false);
        results.forEach(outcomes::add);
        if (results.isEmpty()) {
            outcomes.notices.add(Notice.error(
                    NoticeCode.NO_RUN_RESULTS,
                    "There is no `run_results.json` beside the PR's manifest, so nothing shows what was built. Run "
                            + BUILD_AGAIN + " first."));
        } else if (results.stream().noneMatch(run -> BUILDING.contains(run.command()))) {
            outcomes.notices.add(notABuild(results.get(results.size() - 1)));
        } else if (results.stream()
                .map(run -> run.metadata().invocationId())
                .noneMatch(manifest.metadata().invocationId()::equals)) {
            outcomes.builtBeforeManifest =
                    results.get(results.size() - 1).metadata().generatedAt();
            outcomes.notices.add(Notice.warning(
                    NoticeCode.MIXED_ARTIFACTS,
                    "The manifest and the run results come from different dbt commands, so the tables may not hold"
                            + " the manifest's code. Copy both straight after `dbt build`."));
        }
        return outcomes;
    }

    private static Notice notABuild(RunResults run) {
        String command = run.command().equals("generate") ? "docs generate" : run.command();
        return Notice.error(
                NoticeCode.NOT_A_BUILD,
                "The run results were written by "
                        + (command.isEmpty() ? "an unknown command" : Notice.quote("dbt " + command))
                        + ", which builds none of the PR's models. Each dbt command overwrites `run_results.json`,"
                        + " so copy it straight after `dbt build`.");
    }

    private void add(RunResults run) {
        if (run.command().equals("clone")) {
            run.results().forEach(result -> {
                cloned.add(result.uniqueId());
                latest.remove(result.uniqueId());
                refreshed.remove(result.uniqueId());
            });
        } else if (BUILDING.contains(run.command()) && (run.empty() || run.sampled())) {
            run.results().forEach(result -> partial.put(result.uniqueId(), run.empty() ? "--empty" : "--sample"));
        } else if (BUILDING.contains(run.command()) || run.command().equals("test")) {
            run.results().forEach(result -> {
                if (result.status().equals(REUSED) && state(result.uniqueId()) == State.BUILT) {
                    // The earlier command of this run tells how the table was built.
                    return;
                }
                latest.put(result.uniqueId(), result);
                runs.put(result.uniqueId(), run);
                if (!wasReused(result.uniqueId())) {
                    partial.remove(result.uniqueId());
                }
                if (run.fullRefresh() && state(result.uniqueId()) == State.BUILT && !wasReused(result.uniqueId())) {
                    refreshed.add(result.uniqueId());
                }
            });
        }
    }

    public List<Notice> notices() {
        Stream<Notice> partialBuilds = partial.values().stream()
                .distinct()
                .map(flag -> Notice.error(
                                NoticeCode.PARTIAL_BUILD,
                                "dbt ran with `" + flag + "`, so the PR's tables do not hold all their rows."
                                        + " Build without that flag.")
                        .identifiedBy(List.of(flag)));
        return Stream.concat(notices.stream(), partialBuilds).toList();
    }

    /** Whether there are no results, and every affected model is taken as built. */
    public boolean isAssumed() {
        return assumed;
    }

    public boolean wasCloned(String uniqueId) {
        return cloned.contains(uniqueId);
    }

    /** Whether dbt State kept or cloned a table that the same code had built earlier, perhaps from older data. */
    public boolean wasReused(String uniqueId) {
        return result(uniqueId).filter(result -> result.status().equals(REUSED)).isPresent();
    }

    /** Whether dbt added to a table that was already there, as far as the results show. */
    public boolean ranIncrementally(Node node) {
        String id = node.uniqueId();

        return "incremental".equals(node.configText("materialized"))
                && state(id) == State.BUILT
                && !fullyRefreshed(node)
                && !wasReused(id)
                && (wasCloned(id)
                        || result(id).filter(RunResults.Result::readsItself).isPresent());
    }

    public boolean fullyRefreshed(Node node) {
        return node.config().get("full_refresh") instanceof Boolean forced
                ? forced
                : refreshed.contains(node.uniqueId());
    }

    /** Whether these commands built it, cloned it, or found it up to date. */
    public boolean isUpToDate(String uniqueId) {
        return state(uniqueId) == State.BUILT
                || wasCloned(uniqueId)
                || result(uniqueId)
                        .filter(result -> result.status().equals("no-op"))
                        .isPresent();
    }

    /** Whether the command that last ran the node was limited to a window of event time. */
    public boolean windowed(String uniqueId) {
        return Optional.ofNullable(runs.get(uniqueId))
                .filter(RunResults::windowed)
                .isPresent();
    }

    public Optional<String> compiled(String uniqueId) {
        return execution(uniqueId).map(RunResults.Execution::compiled).map(SourceText::get);
    }

    /** The warehouse's response to the statement that built the node, such as {@code SELECT 12}, or empty. */
    public String response(String uniqueId) {
        return execution(uniqueId).map(RunResults.Execution::response).orElse("");
    }

    private Optional<RunResults.Execution> execution(String uniqueId) {
        return Optional.ofNullable(runs.get(uniqueId))
                .map(run -> run.executions().get(uniqueId));
    }

    /** Whether another command wrote the manifest, and the build ended before this time of parsing. */
    public boolean endedBefore(Instant parsed) {
        return builtBeforeManifest != null && builtBeforeManifest.isBefore(parsed);
    }

    public Optional<RunResults.Result> result(String uniqueId) {
        return Optional.ofNullable(latest.get(uniqueId));
    }

    /** For a test, BUILT means that it passed. An unknown status counts as a failure. */
    public State state(String uniqueId) {
        return switch (result(uniqueId).map(RunResults.Result::status).orElse("no-op")) {
            // Fusion gives warn to a model that built with a warning.
            case "success", "pass", "warn", REUSED -> State.BUILT;
            case "skipped" -> State.SKIPPED;
            case "no-op" -> State.NOT_BUILT;
            default -> State.FAILED;
        };
    }

    /** For a preview, which builds nothing. */
    public static BuildOutcomes none() {
        BuildOutcomes outcomes = new BuildOutcomes(false);
        outcomes.notices.add(
                Notice.info(NoticeCode.PREVIEW, "This is a preview: nothing was built, and dbt's tests did not run."));
        return outcomes;
    }
}
