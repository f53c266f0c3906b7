package dev.dbtdiff.run;

import dev.dbtdiff.config.InputException;
import dev.dbtdiff.core.QueryControl;
import dev.dbtdiff.core.Warehouse;
import dev.dbtdiff.dbt.masks.ReadGraph;
import dev.dbtdiff.dbt.project.Project;
import dev.dbtdiff.gate.Ledger;
import dev.dbtdiff.gate.plan.Evaluation;
import dev.dbtdiff.gate.verdict.NoticeCode;
import dev.dbtdiff.gate.verdict.Report;
import dev.dbtdiff.manifest.Manifest;
import dev.dbtdiff.run.explain.BuildFacts;
import dev.dbtdiff.run.explain.RunExplainer;
import dev.dbtdiff.run.explain.TableColumns;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** From artifacts to a report. The commands, the action and the service all go through {@link #run}. */
public final class Pipeline {
    private final Supplier<Warehouse> warehouse;
    private final Settings settings;
    private final Progress progress;

    /**
     * @param parallelism how many models are diffed at once
     * @param tempTables whether each version of a model is kept in a temporary table, where the warehouse allows that
     */
    public record Settings(
            int parallelism, boolean explain, int sampleRows, boolean tempTables, Evaluation evaluation) {
        public static final Settings DEFAULT = new Settings(4, true, 5, true, Evaluation.of(Evaluation.Scope.ANY_SQL));

        public Settings {
            if (parallelism < 1) {
                throw new InputException("At least one model must be diffed at a time, not " + parallelism + ".");
            }
        }
    }

    /** @param warehouse called only if there is something to ask; the run closes what it gives */
    public Pipeline(Supplier<Warehouse> warehouse, Settings settings, Progress progress) {
        this.warehouse = warehouse;
        this.settings = settings;
        this.progress = progress;
    }

    /** What would be diffed and why, with no warehouse. */
    public static Report plan(RunRequest request) {
        return close(Ledger.open(request.read(Evaluation.PLAN_ONLY)), request);
    }

    /**
     * The unique ids of the nodes that a preview or a compiled base needs the SQL of. Each side compiles those that it has.
     *
     * @param nextRuns the incremental models among them, to be compiled as an ordinary run too
     * @param fullRefreshes those for which CI has only the SQL of such a run
     */
    public record ToCompile(Set<String> nodes, Set<String> nextRuns, Set<String> fullRefreshes) {}

    public static ToCompile toCompile(RunRequest parsed) {
        Ledger ledger = Ledger.open(parsed.read(Evaluation.PLAN_ONLY));
        return new ToCompile(ledger.nodesToCompile(), ledger.nextRunsToCompile(), ledger.fullRefreshesToCompile());
    }

    /** Whether dbt's messages about a node may quote a masked value. */
    public static boolean mayReadMasked(String uniqueId, Manifest... sides) {
        return new ReadGraph(
                        Stream.of(sides).map(Project::new).toList(), (side, node) -> side.compiled(node.uniqueId()))
                .isNearAMask(List.of(uniqueId));
    }

    /** @param control its timeout holds for each diff against production and for all the effects together, and its meter for the whole run */
    public Report run(RunRequest request, QueryControl control) {
        long start = System.nanoTime();
        Ledger ledger = Ledger.open(request.read(settings.evaluation()));
        if (!ledger.hasQuestions()) {
            return close(ledger, request);
        }
        try (Warehouse open = warehouse.get();
                Runner runner = new Runner(open, settings, progress, control, ledger, build(ledger, request))) {
            while (ledger.hasQuestions()) {
                ledger = ledger.with(runner.answer(ledger.questions()));
                runner.keepOnly(ledger.stillNeeded());
            }
            return runner.explain(ledger.close(), ledger.ignoredColumns())
                    .took(Duration.ofNanos(System.nanoTime() - start).toMillis());
        }
    }

    private static Report close(Ledger ledger, RunRequest request) {
        RunExplainer explainer = new RunExplainer(build(ledger, request), TableColumns.UNKNOWN);
        Report report = explainer.withLostColumns(ledger.close());
        // With nothing read from the warehouse, only this notice names a column.
        return report.notices().stream().anyMatch(notice -> notice.is(NoticeCode.COLUMN_STILL_READ))
                ? explainer
                        .masks(ledger.facts().pr().manifest().nodes().keySet())
                        .hideNames(report)
                : report;
    }

    private static BuildFacts build(Ledger ledger, RunRequest request) {
        return new BuildFacts(ledger.facts(), request::file, request::repositoryPath);
    }
}
